//! Calls in a graph: inlining, recursion, intrinsics and series.
//!
//! A graph has no branches, so each call has a guard: the condition under which its result is used.

use std::sync::Arc;

use super::function::{Call, Callee, Function, Node, Operation};
use super::graph::{Graph, Term};
use super::intrinsic::Intrinsic;
use super::op::BinaryOp;

/// A function of more operations than this is not inlined. Its work dwarfs that of a call, and
/// functions that each call the one before twice do not grow exponentially.
const MAX_INLINED_OPERATIONS: usize = 1000;
/// Nothing is inlined into a graph of more operations than this, so that memory follows the text.
const MAX_OPERATIONS_FOR_INLINING: usize = 100_000;

/// How the terms of a series are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SeriesOp {
    Sum,
    Product,
}

impl SeriesOp {
    /// The value of a series with no terms.
    pub fn identity(self) -> f64 {
        f64::from(self == Self::Product)
    }

    fn binary(self) -> BinaryOp {
        match self {
            Self::Sum => BinaryOp::Add,
            Self::Product => BinaryOp::Mul,
        }
    }

    pub fn combine<'g>(self, a: Term<'g>, b: Term<'g>) -> Term<'g> {
        a.binary(self.binary(), b)
    }

    /// The `result` of a call where its guard holds, and the identity elsewhere.
    fn guarded<'g>(self, guard: Term<'g>, result: Term<'g>) -> Term<'g> {
        guard.select(result, self.identity())
    }
}

impl Graph {
    /// The outputs of `function`. They mean nothing where `guard` is 0.
    pub fn call<'g>(
        &'g self,
        function: &Function,
        guard: Term<'g>,
        arguments: &[Term<'g>],
    ) -> Vec<Term<'g>> {
        let is_too_large = function.operations().len() > MAX_INLINED_OPERATIONS
            || self.size() > MAX_OPERATIONS_FOR_INLINING;
        if is_too_large || function.is_recursive() {
            let callee = Callee::Function(function.clone());
            return self.guarded_call(callee, guard, arguments, function.outputs().len());
        }
        self.inline(function, guard, arguments, &mut |call, guard, passed| {
            self.guarded_call(call.callee.clone(), guard, passed, call.outputs)
        })
    }

    /// The `outputs` results of the function that this graph becomes, or zeros where `guard` is 0.
    pub fn recurse<'g>(
        &'g self,
        guard: Term<'g>,
        arguments: &[Term<'g>],
        outputs: usize,
    ) -> Vec<Term<'g>> {
        self.guarded_call(Callee::Recursion, guard, arguments, outputs)
    }

    /// The results of `intrinsic`, or zeros where `guard` is 0.
    pub fn intrinsic<'g>(
        &'g self,
        intrinsic: &Arc<dyn Intrinsic>,
        guard: Term<'g>,
        arguments: &[Term<'g>],
    ) -> Vec<Term<'g>> {
        let callee = Callee::Intrinsic(intrinsic.clone());
        self.guarded_call(callee, guard, arguments, intrinsic.outputs())
    }

    /// The series of `term`, whose arguments are `captured` and then a counter that goes from
    /// `first` in steps of 1 while it is at most `last`.
    pub fn series<'g>(
        &'g self,
        op: SeriesOp,
        term: &Function,
        guard: Term<'g>,
        captured: &[Term<'g>],
        [first, last]: [Term<'g>; 2],
    ) -> Term<'g> {
        let count = term_count(first, last);
        let guard = guard & count.gt(0.0);
        let arguments = [&[last], captured, &[first, count]].concat();
        op.guarded(guard, self.call(&nonempty_series(op, term), guard, &arguments)[0])
    }

    fn guarded_call<'g>(
        &'g self,
        callee: Callee,
        guard: Term<'g>,
        arguments: &[Term<'g>],
        outputs: usize,
    ) -> Vec<Term<'g>> {
        if guard.as_constant() == Some(0.0) {
            return vec![self.constant(0.0); outputs];
        }
        let arguments = arguments.iter().map(|argument| argument.node()).collect();
        let call = Box::new(Call { callee, guard: guard.node(), arguments, outputs });
        let call = self.add(|table| table.intern(Operation::Call(call))).node();
        let output = |position| self.add(|table| table.intern(Operation::Output(call, position)));
        (0..outputs).map(output).collect()
    }

    /// Adds the operations of a function. `make_call` gets each call with its guard and arguments.
    pub(super) fn inline<'g>(
        &'g self,
        function: &Function,
        guard: Term<'g>,
        arguments: &[Term<'g>],
        make_call: &mut impl FnMut(&Call, Term<'g>, &[Term<'g>]) -> Vec<Term<'g>>,
    ) -> Vec<Term<'g>> {
        let mut terms: Vec<Term> = Vec::with_capacity(function.operations().len());
        let mut results = Vec::new();
        for operation in function.operations() {
            let term = |node: &Node| terms[node.index()];
            terms.push(match operation {
                Operation::Constant(value) => self.constant(value.0),
                Operation::Input(position) => arguments[*position],
                Operation::Unary(op, x) => term(x).unary(*op),
                Operation::Binary(op, a, b) => term(a).binary(*op, term(b)),
                Operation::Select(test, yes, no) => term(test).select(term(yes), term(no)),
                Operation::Output(_, position) => results[*position],
                Operation::Call(call) => {
                    let guard = guard & term(&call.guard);
                    let passed: Vec<Term> = call.arguments.iter().map(term).collect();
                    results = make_call(call, guard, &passed);
                    guard
                }
            });
        }
        function.outputs().iter().map(|output| terms[output.index()]).collect()
    }
}

/// How many of `first`, `first + 1` and so on are at most `last`, if any is.
fn term_count<'g>(first: Term<'g>, last: Term<'g>) -> Term<'g> {
    let count = (last - first).floor() + 1.0;
    match first.as_constant() {
        Some(first) if first.fract() == 0.0 => count,
        // 4.1 - 0.1 rounds to less than 4, though 0.1 + 4 is 4.1.
        _ => count + (first + count).le(last),
    }
}

/// The function that combines a positive count of terms, with the arguments of a `SeriesLoop`. It
/// takes the first and recurses into each half of the rest, so its depth is the count's logarithm.
fn nonempty_series(op: SeriesOp, term: &Function) -> Function {
    let graph = Graph::new();
    let arguments: Vec<Term> = (0..=term.inputs()).map(|position| graph.input(position)).collect();
    let unchanged = &arguments[..term.inputs()];
    let first = arguments[term.inputs()];
    let rest = graph.input(arguments.len()) - 1.0;
    // Neither is found from the other, so that bounds on the count shrink too.
    let lower_half = (rest * 0.5).floor();
    let upper_half = (rest * 0.5).ceil();

    let mut total = graph.call(term, graph.constant(1.0), &arguments[1..])[0];
    for (start, count) in [(first + 1.0, lower_half), (first + 1.0 + lower_half, upper_half)] {
        let has_terms = count.gt(0.0);
        let half = graph.recurse(has_terms, &[unchanged, &[start, count]].concat(), 1)[0];
        total = op.combine(total, op.guarded(has_terms, half));
    }
    graph.function(arguments.len() + 1, &[total]).marked_as_series(term, op.binary())
}
