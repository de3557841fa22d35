//! A formula: one step of an iteration, and the graph in which it is built.

use super::element::Element;
use super::kind::Algebra;
use crate::formula::function::Function;
use crate::formula::graph::{Graph, Term};

/// One step from an iterate to the next. Cloning shares it.
///
/// The constant is an input, so one formula serves every constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    algebra: Algebra,
    function: Function,
}

/// A graph in which a [`Formula`] is being built, and the source of its first elements.
#[derive(Clone, Copy)]
pub struct ElementGraph<'g> {
    graph: &'g Graph,
    algebra: Algebra,
}

impl Formula {
    /// The first of the iterate's four inputs.
    pub const ITERATE: usize = 0;
    /// The first of the constant's four inputs.
    pub const CONSTANT: usize = 4;
    /// The input that is 0 in the first step, and counts from there.
    pub const ITERATION: usize = 8;
    pub const INPUTS: usize = 9;

    /// `step` gets the iterate, the constant and the iteration.
    pub fn new(
        algebra: Algebra,
        step: impl for<'g> FnOnce(Element<'g>, Element<'g>, Term<'g>) -> Element<'g>,
    ) -> Self {
        let graph = Graph::new();
        let elements = ElementGraph::new(&graph, algebra);
        elements.finish(step(elements.iterate(), elements.constant(), elements.iteration()))
    }

    pub fn algebra(&self) -> Algebra {
        self.algebra
    }

    /// It has [`INPUTS`](Self::INPUTS) inputs and four outputs. Beyond the algebra's dimension, it
    /// reads no components and gives zeros.
    pub fn function(&self) -> &Function {
        &self.function
    }
}

impl<'g> ElementGraph<'g> {
    pub fn new(graph: &'g Graph, algebra: Algebra) -> Self {
        Self { graph, algebra }
    }

    /// `h`
    pub fn iterate(self) -> Element<'g> {
        Element::from_fn(self.algebra, |axis| self.graph.input(Formula::ITERATE + axis))
    }

    /// `c`
    pub fn constant(self) -> Element<'g> {
        Element::from_fn(self.algebra, |axis| self.graph.input(Formula::CONSTANT + axis))
    }

    pub fn iteration(self) -> Term<'g> {
        self.graph.input(Formula::ITERATION)
    }

    /// Pads `components` with zeros, and drops any beyond the algebra's dimension.
    pub fn vector(self, components: &[Term<'g>]) -> Element<'g> {
        let zero = self.graph.constant(0.0);
        Element::from_fn(self.algebra, |axis| components.get(axis).copied().unwrap_or(zero))
    }

    /// The element that a number counts as in a sum.
    pub fn real(self, number: Term<'g>) -> Element<'g> {
        self.vector(&[number])
    }

    /// The element whose every component is `number`.
    pub fn splat(self, number: Term<'g>) -> Element<'g> {
        self.vector(&[number; 4])
    }

    /// The formula whose next iterate is `next`.
    pub fn finish(self, next: Element) -> Formula {
        let function = self.graph.function(Formula::INPUTS, &next.components());
        Formula { algebra: self.algebra, function }
    }
}
