//! Interpretations whose values are plain terms, and so rewrite a function.

use std::sync::Arc;

use super::graph::Term;
use super::interpretation::Interpretation;
use super::intrinsic::Intrinsic;
use super::op::{BinaryOp, UnaryOp};

/// An [`Interpretation`] that computes the same numbers in another way. An operation that it has
/// no rule for is copied.
pub trait Rewrite {
    fn unary(op: UnaryOp, x: Term<'_>) -> Term<'_> {
        x.unary(op)
    }

    fn binary<'g>(op: BinaryOp, a: Term<'g>, b: Term<'g>) -> Term<'g> {
        a.binary(op, b)
    }

    fn select<'g>(test: Term<'g>, yes: Term<'g>, no: Term<'g>) -> Term<'g> {
        test.select(yes, no)
    }
}

impl<R: Rewrite> Interpretation for R {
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
        <R as Rewrite>::unary(op, x)
    }

    fn binary<'g>(op: BinaryOp, a: Self::Value<'g>, b: Self::Value<'g>) -> Self::Value<'g> {
        <R as Rewrite>::binary(op, a, b)
    }

    fn select<'g>(
        test: Self::Value<'g>,
        yes: Self::Value<'g>,
        no: Self::Value<'g>,
    ) -> Self::Value<'g> {
        <R as Rewrite>::select(test, yes, no)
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
