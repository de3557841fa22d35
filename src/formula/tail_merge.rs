//! Tail merging: a choice between two recursive calls becomes one call with chosen arguments.
//!
//! Lanes that call from different places run apart, so a recursion that branches soon has one lane
//! to a call. Merged, they stay together, and bounds follow one path and not all that may be taken.

use super::function::{Call, Callee, Function, Operation};
use super::graph::Term;
use super::interpretation::interpreted;
use super::rewrite::Rewrite;

/// The calls may lie under this many operations that both branches have, as in `F(x) / 2 + 1`.
const MAX_DEPTH: u32 = 4;

impl Function {
    /// The same function, with as few recursive calls as tail merging leaves.
    pub fn tail_merged(&self) -> Self {
        interpreted::<TailMerging>(self)
    }
}

/// The [`Rewrite`] of each `select` between recursive calls.
struct TailMerging;

impl Rewrite for TailMerging {
    fn select<'g>(test: Term<'g>, yes: Term<'g>, no: Term<'g>) -> Term<'g> {
        merged(test, yes, no, MAX_DEPTH).unwrap_or_else(|| test.select(yes, no))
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
