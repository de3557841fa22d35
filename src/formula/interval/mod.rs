//! Interval arithmetic (Moore, 1966): bounds on a function over a box.
//!
//! The bounds hold up to rounding. They are never NaN, and may be infinite. Whether the number
//! itself may be NaN is kept beside them, as the decorations of IEEE 1788 do.

mod arithmetic;
mod elementary;
mod logic;

use std::sync::Arc;

use super::function::Operation;
use super::graph::{Graph, Term};
use super::interpretation::{Interpretation, interpret};
use super::intrinsic::Intrinsic;
use super::op::{BinaryOp, UnaryOp};
use super::tape::Lowering;

pub(super) use elementary::domain;
pub(super) use logic::Truth;

/// No lower bound is above this, and no upper bound below its negative. So one that overflows
/// cannot meet the opposite infinity in a sum, in either precision.
const SATURATION: f64 = 1e30;
/// [`IntervalBounds::undefined`] for a number that may or may not be NaN.
const MAYBE: f64 = 0.5;
/// How many operations deep the sign of a term is looked for. It reaches through a sum of squares.
const SIGN_SEARCH_DEPTH: u32 = 10;

/// Bounds on a number.
#[derive(Clone, Copy, Debug)]
pub struct IntervalBounds<'g> {
    pub low: Term<'g>,
    pub high: Term<'g>,
    /// 0 if the number is never NaN, 1 if it always is, and between them if that is not known.
    pub undefined: Term<'g>,
}

/// The [`Interpretation`] on [`IntervalBounds`].
pub struct IntervalArithmetic;

impl<'g> IntervalBounds<'g> {
    pub fn new(low: Term<'g>, high: Term<'g>) -> Self {
        Self { low, high, undefined: low.constant(0.0) }
    }

    pub fn around(center: Term<'g>, radius: Term<'g>) -> Self {
        Self::new(center - radius, center + radius)
    }

    /// The same number with other bounds.
    pub(super) fn with_bounds(self, low: Term<'g>, high: Term<'g>) -> Self {
        Self { low, high, ..self }
    }

    /// Cuts the bounds down to others that also hold, unless those are NaN. It stays within its
    /// own, so a single number is not moved by the others' rounding.
    pub(super) fn narrowed(self, low: Term<'g>, high: Term<'g>) -> Self {
        let low = self.low.lt(low).select(low, self.low).min(self.high);
        let high = high.lt(self.high).select(high, self.high).max(self.low);
        self.with_bounds(low, high)
    }

    /// For the result of an operation that can overflow.
    fn saturated(self) -> Self {
        self.with_bounds(self.low.min(SATURATION), self.high.max(-SATURATION))
    }

    pub fn middle(self) -> Term<'g> {
        (self.low + self.high) * 0.5
    }

    pub fn radius(self) -> Term<'g> {
        (self.high - self.low) * 0.5
    }

    /// The one number that it holds, if that depends on no input.
    pub fn as_constant(self) -> Option<f64> {
        let is_defined = self.undefined.as_constant() == Some(0.0);
        if is_defined && self.low == self.high { self.low.as_constant() } else { None }
    }

    pub fn is_defined(self) -> Term<'g> {
        self.undefined.le(0.0)
    }

    pub fn is_undefined(self) -> Term<'g> {
        self.undefined.ge(1.0)
    }

    fn contains_zero(self) -> Term<'g> {
        self.low.le(0.0) & self.high.ge(0.0)
    }

    /// Bounds on the results of an intrinsic at all arguments. Those that may be NaN may make it so.
    pub(super) fn of_intrinsic(intrinsic: &dyn Intrinsic, graph: &'g Graph, at: &[Self]) -> Self {
        let (low, high) = intrinsic.range().into_inner();
        let undefined = at.iter().map(|argument| argument.undefined * MAYBE);
        Self {
            low: graph.constant(low),
            high: graph.constant(high),
            undefined: undefined.fold(graph.constant(0.0), either_undefined),
        }
    }
}

impl Interpretation for IntervalArithmetic {
    type Value<'g> = IntervalBounds<'g>;

    const WIDTH: usize = 3;

    fn to_terms<'g>(value: Self::Value<'g>) -> Vec<Term<'g>> {
        vec![value.low, value.high, value.undefined]
    }

    fn from_terms<'g>(terms: &[Term<'g>]) -> IntervalBounds<'g> {
        IntervalBounds { low: terms[0], high: terms[1], undefined: terms[2] }
    }

    fn fixed(number: Term<'_>) -> IntervalBounds<'_> {
        match number.as_constant() {
            Some(constant) if constant.is_nan() => {
                let zero = number.constant(0.0);
                IntervalBounds { low: zero, high: zero, undefined: number.constant(1.0) }
            }
            Some(_) => IntervalBounds::new(number, number).saturated(),
            None => IntervalBounds::new(number, number),
        }
    }

    fn unary(op: UnaryOp, x: Self::Value<'_>) -> Self::Value<'_> {
        match op {
            UnaryOp::Neg => -x,
            UnaryOp::Abs => x.abs(),
            UnaryOp::Square => x.square(),
            UnaryOp::Cosh => x.abs().increasing(op),
            UnaryOp::Sin => x.sin(),
            UnaryOp::Cos => x.cos(),
            UnaryOp::Tan => x.sin() / x.cos(),
            UnaryOp::Acos => {
                let reversed = x.increasing(op);
                reversed.with_bounds(reversed.high, reversed.low)
            }
            UnaryOp::Sqrt
            | UnaryOp::Floor
            | UnaryOp::Exp
            | UnaryOp::Ln
            | UnaryOp::Log10
            | UnaryOp::Asin
            | UnaryOp::Atan
            | UnaryOp::Sinh
            | UnaryOp::Tanh
            | UnaryOp::Asinh
            | UnaryOp::Acosh
            | UnaryOp::Atanh => x.increasing(op),
        }
    }

    fn binary<'g>(op: BinaryOp, a: Self::Value<'g>, b: Self::Value<'g>) -> Self::Value<'g> {
        match op {
            BinaryOp::Add => a + b,
            BinaryOp::Sub => a - b,
            BinaryOp::Mul => a * b,
            BinaryOp::Div => a / b,
            BinaryOp::Rem => a.remainder(b),
            BinaryOp::Pow => power::<Self>(a.low.graph(), a, b, b.as_constant()),
            BinaryOp::Min => a.min(b),
            BinaryOp::Max => a.max(b),
            BinaryOp::Atan2 => a.atan2(b),
            BinaryOp::Copysign => b.has_minus_sign().select(-a.abs(), a.abs()),
            BinaryOp::Less | BinaryOp::LessEqual => a.compare(op, b).into(),
            BinaryOp::Equal => a.equals(b).into(),
            BinaryOp::NotEqual => (!a.equals(b)).into(),
            BinaryOp::And | BinaryOp::Or => a.truth().combine(op, b.truth()).into(),
        }
    }

    fn select<'g>(
        test: Self::Value<'g>,
        yes: Self::Value<'g>,
        no: Self::Value<'g>,
    ) -> Self::Value<'g> {
        test.truth().select(yes, no)
    }

    fn may_hold(guard: Self::Value<'_>) -> Term<'_> {
        guard.truth().possibly
    }

    /// The value at the middle, give or take the Lipschitz bound.
    fn intrinsic<'g>(
        intrinsic: &Arc<dyn Intrinsic>,
        guard: Term<'g>,
        arguments: &[Self::Value<'g>],
    ) -> Vec<Self::Value<'g>> {
        let graph = guard.graph();
        let whole = IntervalBounds::of_intrinsic(&**intrinsic, graph, arguments);
        let radius = norm(graph, arguments.iter().map(|argument| argument.radius()));
        let change = radius * intrinsic.lipschitz();
        let is_useful = change.lt(whole.high - whole.low) & whole.is_defined();
        let change = is_useful.select(change, f64::INFINITY);

        let middle: Vec<Term> = arguments.iter().map(|argument| argument.middle()).collect();
        let values = graph.intrinsic(intrinsic, guard & is_useful, &middle);
        values.into_iter().map(|value| whole.narrowed(value - change, value + change)).collect()
    }
}

/// A power under the interpretation `I`, in the operations by which a tape computes it.
pub(super) fn power<'g, I: Interpretation>(
    graph: &'g Graph,
    base: I::Value<'g>,
    exponent: I::Value<'g>,
    constant_exponent: Option<f64>,
) -> I::Value<'g> {
    let scratch = Graph::new();
    let [x, y] = scratch.inputs();
    let y = constant_exponent.map_or(y, |constant| scratch.constant(constant));
    let lowered = scratch.function(2, &[Lowering::binary(BinaryOp::Pow, x, y)]);
    interpret::<I>(graph, &lowered, &[base, exponent])[0]
}

/// The Euclidean length of a vector.
pub(super) fn norm<'g>(graph: &'g Graph, components: impl Iterator<Item = Term<'g>>) -> Term<'g> {
    components.fold(graph.constant(0.0), |sum, component| sum + component.square()).sqrt()
}

/// [`IntervalBounds::undefined`] for a result that is NaN if either operand is.
fn either_undefined<'g>(a: Term<'g>, b: Term<'g>) -> Term<'g> {
    match (a.as_constant(), b.as_constant()) {
        (Some(0.0), _) => b,
        (_, Some(0.0)) => a,
        _ => a.max(b),
    }
}

/// Whether the way in which a bound is computed shows that it is never negative. That spares most
/// square roots the test of their domain, and all that follows them the handling of NaN.
pub(super) fn is_nonnegative(bound: Term) -> bool {
    fn search(term: Term, depth: u32) -> bool {
        let is = |node| depth > 0 && search(term.graph().term(node), depth - 1);
        match term.operation() {
            Operation::Constant(constant) => constant.0 >= 0.0,
            Operation::Unary(op, _) => {
                matches!(op, UnaryOp::Abs | UnaryOp::Square | UnaryOp::Sqrt | UnaryOp::Exp)
            }
            Operation::Binary(BinaryOp::Max, a, b) => is(a) || is(b),
            Operation::Binary(
                BinaryOp::Add | BinaryOp::Mul | BinaryOp::Div | BinaryOp::Min,
                a,
                b,
            ) => is(a) && is(b),
            // The greater of two numbers, as `narrowed` takes it.
            Operation::Select(test, yes, no) => {
                let test = term.graph().term(test).operation();
                test == Operation::Binary(BinaryOp::Less, no, yes) && is(no)
            }
            _ => false,
        }
    }
    search(bound, SIGN_SEARCH_DEPTH)
}
