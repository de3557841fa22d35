//! Tail merging: a choice between two recursive calls becomes one call with chosen arguments.
//!
//! Lanes that call from different places run apart, so a recursion that branches soon has one lane
//! to a call. Merged, they stay together, and bounds follow one path and not all that may be taken.

use std::sync::Arc;

use super::function::{Call, Callee, Function, Operation};
use super::graph::Term;
use super::interpretation::{Interpretation, interpreted};
use super::intrinsic::Intrinsic;
use super::op::{BinaryOp, UnaryOp};

/// The calls may lie under this many operations that both branches have, as in `F(x) / 2 + 1`.
const MAX_DEPTH: u32 = 4;

impl Function {
    /// The same function, with as few recursive calls as tail merging leaves.
    pub fn tail_merged(&self) -> Self {
        interpreted::<TailMerging>(self)
    }
}

/// The [`Interpretation`] that copies every operation but `select`.
struct TailMerging;

impl Interpretation for TailMerging {
    type Value<'g> = Term<'g>;

    const WIDTH: usize = 1;

    fn to_terms<'g>(value: Self::Value<'g>) -> Vec<Term<'g>> {
        vec![value]
    }

    fn from_terms<'g>(terms: &[Term<'g>]) -> Term<'g> {
        terms[0]
    }

    fn fixed(number: Term<'_>) -> Term<'_> {
        number
    }

    fn unary(op: UnaryOp, x: Self::Value<'_>) -> Self::Value<'_> {
        x.unary(op)
    }

    fn binary<'g>(op: BinaryOp, a: Self::Value<'g>, b: Self::Value<'g>) -> Self::Value<'g> {
        a.binary(op, b)
    }

    fn select<'g>(
        test: Self::Value<'g>,
        yes: Self::Value<'g>,
        no: Self::Value<'g>,
    ) -> Self::Value<'g> {
        merged(test, yes, no, MAX_DEPTH).unwrap_or_else(|| test.select(yes, no))
    }

    fn may_hold(guard: Self::Value<'_>) -> Term<'_> {
        guard
    }

    fn intrinsic<'g>(
        intrinsic: &Arc<dyn Intrinsic>,
        guard: Term<'g>,
        arguments: &[Self::Value<'g>],
    ) -> Vec<Self::Value<'g>> {
        guard.graph().intrinsic(intrinsic, guard, arguments)
    }
}

/// The choice between two terms, if they have recursive calls within `depth` like operations.
fn merged<'g>(test: Term<'g>, yes: Term<'g>, no: Term<'g>, depth: u32) -> Option<Term<'g>> {
    let graph = test.graph();
    let chosen = |yes, no| test.select(graph.term(yes), graph.term(no));
    let below = |yes, no| merged(test, graph.term(yes), graph.term(no), depth.checked_sub(1)?);
    match (yes.operation(), no.operation()) {
        (Operation::Output(yes, position), Operation::Output(no, other)) if position == other => {
            let yes = as_recursion(graph.term(yes))?;
            let no = as_recursion(graph.term(no))?;
            let pairs = yes.arguments.iter().zip(&no.arguments);
            let arguments: Vec<Term> = pairs.map(|(yes, no)| chosen(*yes, *no)).collect();
            Some(graph.recurse(chosen(yes.guard, no.guard), &arguments, yes.outputs)[position])
        }
        (Operation::Unary(op, yes), Operation::Unary(other, no)) if op == other => {
            Some(below(yes, no)?.unary(op))
        }
        (Operation::Binary(op, a, b), Operation::Binary(other, c, d)) if op == other => {
            let left = below(a, c);
            let right = below(b, d);
            left.or(right)?;
            Some(left.unwrap_or(chosen(a, c)).binary(op, right.unwrap_or(chosen(b, d))))
        }
        _ => None,
    }
}

fn as_recursion(call: Term) -> Option<Box<Call>> {
    match call.operation() {
        Operation::Call(call) if call.callee == Callee::Recursion => Some(call),
        _ => None,
    }
}
