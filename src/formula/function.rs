//! A finished function: its operations in static single assignment form.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use smallvec::SmallVec;

use super::intrinsic::Intrinsic;
use super::op::{BinaryOp, UnaryOp};

/// The most calls that may be running at once, as in POV-Ray.
pub const MAX_CALL_DEPTH: usize = 1024;

/// The place of an operation in its graph or function, and so the name of its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

impl Node {
    pub(super) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// How a number is computed from earlier ones.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Constant(Constant),
    /// An argument of the function, by its position.
    Input(usize),
    Unary(UnaryOp, Node),
    Binary(BinaryOp, Node, Node),
    /// The second if the first is not 0, and otherwise the third.
    Select(Node, Node, Node),
    /// It has no value of its own. Its `Output`s follow it directly.
    Call(Box<Call>),
    /// A result of a `Call`, by its position.
    Output(Node, usize),
}

/// A number that is compared by its bits, so that it can be hashed.
#[derive(Clone, Copy, Debug)]
pub struct Constant(pub f64);

/// A call that is made only where its guard is not 0. Elsewhere its results are 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub callee: Callee,
    pub guard: Node,
    pub arguments: Vec<Node>,
    pub outputs: usize,
}

/// What is called. Two are equal if they are the same object.
#[derive(Clone, Debug)]
pub enum Callee {
    Function(Function),
    /// The function that holds the call.
    Recursion,
    Intrinsic(Arc<dyn Intrinsic>),
}

/// A function from numbers to numbers. Cloning shares it.
#[derive(Clone, Debug, PartialEq)]
pub struct Function(Arc<FunctionBody>);

/// What the clones of a [`Function`] share.
#[derive(Clone, Debug, PartialEq)]
struct FunctionBody {
    inputs: usize,
    /// Each comes after its operands, and some output needs it.
    operations: Vec<Operation>,
    outputs: Vec<Node>,
    /// The same as a loop, if the operations are those of a series.
    series: Option<SeriesLoop>,
}

/// A series, for the evaluator that can loop. Its function's arguments are the counter's limit,
/// those of the first term, and the count of terms.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct SeriesLoop {
    /// Its last argument is the counter.
    pub term: Function,
    pub op: BinaryOp,
    /// The operations of `term` that each term repeats. The others are loop-invariant.
    pub varying: Vec<Node>,
}

impl Operation {
    pub fn operands(&self) -> SmallVec<[Node; 4]> {
        match *self {
            Self::Constant(_) | Self::Input(_) => SmallVec::new(),
            Self::Unary(_, a) | Self::Output(a, _) => SmallVec::from_slice(&[a]),
            Self::Binary(_, a, b) => SmallVec::from_slice(&[a, b]),
            Self::Select(test, yes, no) => SmallVec::from_slice(&[test, yes, no]),
            Self::Call(ref call) => call.arguments.iter().copied().chain([call.guard]).collect(),
        }
    }

    /// The same operation on other operands.
    pub(super) fn renamed(&self, name: impl Fn(Node) -> Node) -> Self {
        match *self {
            Self::Constant(_) | Self::Input(_) => self.clone(),
            Self::Unary(op, a) => Self::Unary(op, name(a)),
            Self::Binary(op, a, b) => Self::Binary(op, name(a), name(b)),
            Self::Select(test, yes, no) => Self::Select(name(test), name(yes), name(no)),
            Self::Output(call, position) => Self::Output(name(call), position),
            Self::Call(ref call) => Self::Call(Box::new(Call {
                callee: call.callee.clone(),
                guard: name(call.guard),
                arguments: call.arguments.iter().copied().map(&name).collect(),
                outputs: call.outputs,
            })),
        }
    }
}

impl Function {
    /// Keeps those of `operations` that `outputs` need.
    pub(super) fn new(inputs: usize, operations: &[Operation], outputs: &[Node]) -> Self {
        let mut is_needed = vec![false; operations.len()];
        outputs.iter().for_each(|output| is_needed[output.index()] = true);
        for (index, operation) in operations.iter().enumerate().rev() {
            if is_needed[index] {
                operation.operands().iter().for_each(|operand| is_needed[operand.index()] = true);
            }
        }

        let mut kept = Vec::new();
        let mut names = Vec::with_capacity(operations.len());
        for (operation, is_needed) in operations.iter().zip(is_needed) {
            names.push(Node::at(kept.len()));
            if is_needed {
                kept.push(operation.renamed(|node| names[node.index()]));
            }
        }
        let outputs = outputs.iter().map(|output| names[output.index()]).collect();
        Self(Arc::new(FunctionBody { inputs, operations: kept, outputs, series: None }))
    }

    /// Notes that this function combines values of `term` by `op`.
    pub(super) fn marked_as_series(mut self, term: &Self, op: BinaryOp) -> Self {
        let varying = term.varying_with(term.inputs() - 1);
        Arc::make_mut(&mut self.0).series = Some(SeriesLoop { term: term.clone(), op, varying });
        self
    }

    /// The operations that depend on the argument at `position` or on a call, in order. Calls are
    /// made for each term so that they use as much fuel as they do in lanes.
    fn varying_with(&self, position: usize) -> Vec<Node> {
        let mut depends = Vec::with_capacity(self.operations().len());
        for operation in self.operations() {
            let varies =
                *operation == Operation::Input(position) || matches!(operation, Operation::Call(_));
            depends.push(varies || operation.operands().iter().any(|it| depends[it.index()]));
        }
        (0..depends.len()).filter(|index| depends[*index]).map(Node::at).collect()
    }

    pub(super) fn as_series(&self) -> Option<&SeriesLoop> {
        self.0.series.as_ref()
    }

    pub fn inputs(&self) -> usize {
        self.0.inputs
    }

    /// Each comes after its operands.
    #[inline]
    pub fn operations(&self) -> &[Operation] {
        &self.0.operations
    }

    pub fn outputs(&self) -> &[Node] {
        &self.0.outputs
    }

    /// The calls that have not been inlined.
    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.operations().iter().filter_map(|operation| match operation {
            Operation::Call(call) => Some(&**call),
            _ => None,
        })
    }

    /// Whether it calls itself.
    pub fn is_recursive(&self) -> bool {
        self.calls().any(|call| call.callee == Callee::Recursion)
    }

    /// Tells it from every other function that exists at the same time.
    pub(super) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl Callee {
    fn address(&self) -> usize {
        match self {
            Self::Function(function) => function.address(),
            Self::Recursion => 0,
            Self::Intrinsic(intrinsic) => Arc::as_ptr(intrinsic).addr(),
        }
    }
}

impl PartialEq for Callee {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address()
    }
}

impl Eq for Callee {}

impl Hash for Callee {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}

impl PartialEq for Constant {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Constant {}

impl Hash for Constant {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}
