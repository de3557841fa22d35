//! A function under construction, and the handles of its numbers.

use std::cell::RefCell;
use std::fmt;

use super::function::{Function, Node, Operation};
use super::op::{BinaryOp, UnaryOp};
use super::table::NodeTable;

/// A directed acyclic graph of operations. It folds constants and shares equal terms as it grows.
#[derive(Default)]
pub struct Graph {
    table: RefCell<NodeTable>,
}

/// A number in a [`Graph`]. Arithmetic on terms adds to the graph.
#[derive(Clone, Copy)]
pub struct Term<'g> {
    graph: &'g Graph,
    node: Node,
}

/// An operand beside a [`Term`]: another term, or a constant.
pub trait IntoTerm<'g>: Copy {
    fn into_term(self, graph: &'g Graph) -> Term<'g>;
}

impl Graph {
    pub fn new() -> Self {
        Self::default()
    }

    /// How many operations it holds, needed or not.
    pub fn size(&self) -> usize {
        self.table.borrow().operations().len()
    }

    pub fn term(&self, node: Node) -> Term<'_> {
        Term { graph: self, node }
    }

    pub fn constant(&self, value: f64) -> Term<'_> {
        self.add(|table| table.constant(value))
    }

    /// The argument at this position.
    pub fn input(&self, position: usize) -> Term<'_> {
        self.add(|table| table.intern(Operation::Input(position)))
    }

    /// The first `N` arguments.
    pub fn inputs<const N: usize>(&self) -> [Term<'_>; N] {
        std::array::from_fn(|position| self.input(position))
    }

    /// The function of `inputs` arguments that gives `outputs`, with only the operations it needs.
    pub fn function(&self, inputs: usize, outputs: &[Term]) -> Function {
        let outputs: Vec<Node> = outputs.iter().map(|output| output.node).collect();
        Function::new(inputs, self.table.borrow().operations(), &outputs)
    }

    pub(super) fn add(&self, operation: impl FnOnce(&mut NodeTable) -> Node) -> Term<'_> {
        self.term(operation(&mut self.table.borrow_mut()))
    }
}

impl<'g> Term<'g> {
    pub fn graph(self) -> &'g Graph {
        self.graph
    }

    pub fn node(self) -> Node {
        self.node
    }

    pub fn operation(self) -> Operation {
        self.graph.table.borrow().operation(self.node).clone()
    }

    /// Its value, if that depends on no input.
    pub fn as_constant(self) -> Option<f64> {
        self.graph.table.borrow().as_constant(self.node)
    }

    /// `value` in the same graph.
    pub fn constant(self, value: f64) -> Self {
        self.graph.constant(value)
    }

    pub fn unary(self, op: UnaryOp) -> Self {
        self.graph.add(|table| table.unary(op, self.node))
    }

    pub fn binary(self, op: BinaryOp, other: impl IntoTerm<'g>) -> Self {
        let other = other.into_term(self.graph);
        self.graph.add(|table| table.binary(op, self.node, other.node))
    }

    /// `yes` where this is not 0, and `no` elsewhere. Both are computed.
    pub fn select(self, yes: impl IntoTerm<'g>, no: impl IntoTerm<'g>) -> Self {
        let yes = yes.into_term(self.graph);
        let no = no.into_term(self.graph);
        self.graph.add(|table| table.select(self.node, yes.node, no.node))
    }
}

impl<'g> IntoTerm<'g> for Term<'g> {
    fn into_term(self, _: &'g Graph) -> Self {
        self
    }
}

impl<'g> IntoTerm<'g> for f64 {
    fn into_term(self, graph: &'g Graph) -> Term<'g> {
        graph.constant(self)
    }
}

/// Terms of one graph are equal if they are computed in the same way.
impl PartialEq for Term<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.node == other.node
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?} = {:?}", self.node, self.operation())
    }
}
