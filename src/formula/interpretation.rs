//! Abstract interpretation: running a function on values that are more than numbers.
//!
//! The values are made of terms, so the run computes nothing. It adds to a graph what will.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::function::{Call, Callee, Function, Node, Operation};
use super::graph::{Graph, Term};
use super::intrinsic::Intrinsic;
use super::op::{BinaryOp, UnaryOp};

/// What stands in place of a number, such as a dual number or an interval, and how each operation
/// acts on it.
pub trait Interpretation {
    type Value<'g>: Copy;

    /// How many terms a value has.
    const WIDTH: usize;

    /// A value's terms, as they are passed to a call.
    fn to_terms<'g>(value: Self::Value<'g>) -> Vec<Term<'g>>;
    fn from_terms<'g>(terms: &[Term<'g>]) -> Self::Value<'g>;

    /// A number that does not vary.
    fn fixed(number: Term<'_>) -> Self::Value<'_>;
    fn unary(op: UnaryOp, x: Self::Value<'_>) -> Self::Value<'_>;
    fn binary<'g>(op: BinaryOp, a: Self::Value<'g>, b: Self::Value<'g>) -> Self::Value<'g>;
    fn select<'g>(
        test: Self::Value<'g>,
        yes: Self::Value<'g>,
        no: Self::Value<'g>,
    ) -> Self::Value<'g>;

    /// A term that is 0 only where a call with this guard need not be made.
    fn may_hold(guard: Self::Value<'_>) -> Term<'_>;

    /// The results of an intrinsic. They are used only where `guard` is not 0.
    fn intrinsic<'g>(
        intrinsic: &Arc<dyn Intrinsic>,
        guard: Term<'g>,
        arguments: &[Self::Value<'g>],
    ) -> Vec<Self::Value<'g>>;
}

/// Adds to `graph` the outputs of `function` on `arguments`, under the interpretation `I`.
pub fn interpret<'g, I: Interpretation>(
    graph: &'g Graph,
    function: &Function,
    arguments: &[I::Value<'g>],
) -> Vec<I::Value<'g>> {
    let mut callees = Callees::default();
    if !function.is_recursive() {
        return callees.run::<I>(graph, function, arguments);
    }
    let interpreted = callees.interpreted::<I>(function);
    let results = graph.call(&interpreted, graph.constant(1.0), &flatten::<I>(arguments));
    unflatten::<I>(&results)
}

/// The function that takes and gives the terms of `function`'s values under `I`.
pub fn interpreted<I: Interpretation>(function: &Function) -> Function {
    Callees::default().interpreted::<I>(function)
}

/// The interpreted forms of the functions that have been called, by their addresses.
#[derive(Default)]
struct Callees(FxHashMap<usize, Function>);

impl Callees {
    fn interpreted<I: Interpretation>(&mut self, function: &Function) -> Function {
        if let Some(known) = self.0.get(&function.address()) {
            return known.clone();
        }
        let graph = Graph::new();
        let inputs: Vec<Term> =
            (0..function.inputs() * I::WIDTH).map(|position| graph.input(position)).collect();
        let outputs = self.run::<I>(&graph, function, &unflatten::<I>(&inputs));
        let interpreted = graph.function(inputs.len(), &flatten::<I>(&outputs));
        self.0.insert(function.address(), interpreted.clone());
        interpreted
    }

    fn run<'g, I: Interpretation>(
        &mut self,
        graph: &'g Graph,
        function: &Function,
        arguments: &[I::Value<'g>],
    ) -> Vec<I::Value<'g>> {
        let mut values: Vec<I::Value<'g>> = Vec::with_capacity(function.operations().len());
        let mut results = Vec::new();
        for operation in function.operations() {
            let value = |node: &Node| values[node.index()];
            values.push(match operation {
                Operation::Constant(constant) => I::fixed(graph.constant(constant.0)),
                Operation::Input(position) => arguments[*position],
                Operation::Unary(op, x) => I::unary(*op, value(x)),
                Operation::Binary(op, a, b) => I::binary(*op, value(a), value(b)),
                Operation::Select(test, yes, no) => I::select(value(test), value(yes), value(no)),
                Operation::Output(_, position) => results[*position],
                Operation::Call(call) => {
                    let guard = value(&call.guard);
                    let passed: Vec<_> = call.arguments.iter().map(value).collect();
                    results = self.call::<I>(call, I::may_hold(guard), &passed);
                    guard
                }
            });
        }
        function.outputs().iter().map(|output| values[output.index()]).collect()
    }

    fn call<'g, I: Interpretation>(
        &mut self,
        call: &Call,
        guard: Term<'g>,
        arguments: &[I::Value<'g>],
    ) -> Vec<I::Value<'g>> {
        let graph = guard.graph();
        let passed = flatten::<I>(arguments);
        let results = match &call.callee {
            Callee::Intrinsic(intrinsic) => return I::intrinsic(intrinsic, guard, arguments),
            Callee::Function(callee) => graph.call(&self.interpreted::<I>(callee), guard, &passed),
            Callee::Recursion => graph.recurse(guard, &passed, call.outputs * I::WIDTH),
        };
        unflatten::<I>(&results)
    }
}

fn flatten<'g, I: Interpretation>(values: &[I::Value<'g>]) -> Vec<Term<'g>> {
    values.iter().flat_map(|value| I::to_terms(*value)).collect()
}

fn unflatten<'g, I: Interpretation>(terms: &[Term<'g>]) -> Vec<I::Value<'g>> {
    terms.chunks(I::WIDTH).map(I::from_terms).collect()
}
