//! Forward-mode automatic differentiation, by dual numbers.
//!
//! A jump has no derivative, and is passed over. Where a function's slope is infinite at the end of
//! its domain it counts as 0, so that `sqrt(max(x, 0))` is flat for negative x and not NaN.

use std::array;
use std::f64::consts::LN_10;
use std::sync::Arc;

use super::graph::Term;
use super::interpretation::Interpretation;
use super::intrinsic::Intrinsic;
use super::op::{BinaryOp, UnaryOp};

/// Half the width of a central difference. Noise and patterns have features of size 1, and are
/// computed in `f32`, so a smaller step would show their rounding.
const DIFFERENCE_STEP: f64 = 1.0 / 2048.0;
/// A one-sided difference that is this many times the other is taken to span a jump.
const JUMP_RATIO: f64 = 4.0;

/// A number with its derivatives in `N` directions.
#[derive(Clone, Copy, Debug)]
pub struct Dual<'g, const N: usize> {
    pub value: Term<'g>,
    pub tangent: [Term<'g>; N],
}

/// The [`Interpretation`] on [`Dual`] numbers.
pub struct Derivative<const N: usize>;

impl<'g, const N: usize> Dual<'g, N> {
    /// The variable that direction number `direction` changes.
    pub fn variable(value: Term<'g>, direction: usize) -> Self {
        Self { value, tangent: array::from_fn(|k| value.constant(f64::from(k == direction))) }
    }

    /// The chain rule, from each operand with the partial derivative of `value` by it.
    fn chained(value: Term<'g>, partials: &[(Self, Term<'g>)]) -> Self {
        let add_along = |k: usize| {
            move |sum, (operand, slope): &(Self, Term<'g>)| sum + operand.tangent[k] * *slope
        };
        let tangent = array::from_fn(|k| partials.iter().fold(value.constant(0.0), add_along(k)));
        Self { value, tangent }
    }

    /// `value`, with the derivatives of `yes` where `test` holds and of `no` elsewhere.
    fn following(value: Term<'g>, test: Term<'g>, yes: Self, no: Self) -> Self {
        Self { value, tangent: array::from_fn(|k| test.select(yes.tangent[k], no.tangent[k])) }
    }
}

impl<const N: usize> Interpretation for Derivative<N> {
    type Value<'g> = Dual<'g, N>;

    const WIDTH: usize = N + 1;

    fn to_terms<'g>(dual: Self::Value<'g>) -> Vec<Term<'g>> {
        [&[dual.value], &dual.tangent[..]].concat()
    }

    fn from_terms<'g>(terms: &[Term<'g>]) -> Dual<'g, N> {
        Dual { value: terms[0], tangent: array::from_fn(|k| terms[k + 1]) }
    }

    fn fixed(value: Term<'_>) -> Dual<'_, N> {
        Dual::chained(value, &[])
    }

    fn unary(op: UnaryOp, x: Self::Value<'_>) -> Self::Value<'_> {
        Dual::chained(x.value.unary(op), &[(x, slope(op, x.value))])
    }

    fn binary<'g>(op: BinaryOp, left: Self::Value<'g>, right: Self::Value<'g>) -> Self::Value<'g> {
        let a = left.value;
        let b = right.value;
        let value = a.binary(op, b);
        let one = a.constant(1.0);
        let (by_a, by_b) = match op {
            BinaryOp::Add => (one, one),
            BinaryOp::Sub => (one, -one),
            BinaryOp::Mul => (b, a),
            BinaryOp::Div => (1.0 / b, -value * (1.0 / b)),
            BinaryOp::Rem => (one, -(a / b).trunc()),
            BinaryOp::Pow => {
                let by_base = b * a.pow(b - 1.0);
                let is_smooth = b.as_constant().is_some_and(|power| power >= 1.0);
                let by_base = if is_smooth { by_base } else { a.equals(0.0).select(0.0, by_base) };
                (by_base, a.gt(0.0).select(value * a.ln(), 0.0))
            }
            BinaryOp::Atan2 => {
                let scale = reciprocal_or_zero(a.square() + b.square());
                (b * scale, -a * scale)
            }
            BinaryOp::Copysign => (one.copysign(a) * one.copysign(b), a.constant(0.0)),
            BinaryOp::Min => return Dual::following(value, a.lt(b), left, right),
            BinaryOp::Max => return Dual::following(value, a.lt(b), right, left),
            BinaryOp::Less
            | BinaryOp::LessEqual
            | BinaryOp::Equal
            | BinaryOp::NotEqual
            | BinaryOp::And
            | BinaryOp::Or => return Self::fixed(value),
        };
        Dual::chained(value, &[(left, by_a), (right, by_b)])
    }

    fn select<'g>(
        test: Self::Value<'g>,
        yes: Self::Value<'g>,
        no: Self::Value<'g>,
    ) -> Self::Value<'g> {
        Dual::following(test.value.select(yes.value, no.value), test.value, yes, no)
    }

    fn may_hold(guard: Self::Value<'_>) -> Term<'_> {
        guard.value
    }

    fn intrinsic<'g>(
        intrinsic: &Arc<dyn Intrinsic>,
        guard: Term<'g>,
        arguments: &[Self::Value<'g>],
    ) -> Vec<Self::Value<'g>> {
        let point: Vec<Term> = arguments.iter().map(|argument| argument.value).collect();
        let rows = match intrinsic.with_gradient() {
            Some(exact) => guard.graph().intrinsic(&exact, guard, &point),
            None => with_central_differences(intrinsic, guard, &point),
        };
        let dual = |row: &[Term<'g>]| {
            let partials: Vec<_> = arguments.iter().copied().zip(row[1..].to_vec()).collect();
            Dual::chained(row[0], &partials)
        };
        rows.chunks(arguments.len() + 1).map(dual).collect()
    }
}

/// The derivative of `op` at `x`.
pub fn slope(op: UnaryOp, x: Term<'_>) -> Term<'_> {
    let value = x.unary(op);
    let one_minus_square = (1.0 - x) * (1.0 + x);
    match op {
        UnaryOp::Neg => x.constant(-1.0),
        UnaryOp::Abs => x.constant(1.0).copysign(x),
        UnaryOp::Square => x * 2.0,
        UnaryOp::Sqrt => value.gt(0.0).select(0.5 / value, 0.0),
        UnaryOp::Floor => x.constant(0.0),
        UnaryOp::Exp => value,
        UnaryOp::Ln => 1.0 / x,
        UnaryOp::Log10 => LN_10.recip() / x,
        UnaryOp::Sin => x.cos(),
        UnaryOp::Cos => -x.sin(),
        UnaryOp::Tan => value.square() + 1.0,
        UnaryOp::Asin => reciprocal_or_zero(one_minus_square.sqrt()),
        UnaryOp::Acos => -reciprocal_or_zero(one_minus_square.sqrt()),
        UnaryOp::Atan => 1.0 / (x.square() + 1.0),
        UnaryOp::Sinh => x.cosh(),
        UnaryOp::Cosh => x.sinh(),
        UnaryOp::Tanh => 1.0 / x.cosh().square(),
        UnaryOp::Asinh => 1.0 / (x.square() + 1.0).sqrt(),
        UnaryOp::Acosh => reciprocal_or_zero((-one_minus_square).sqrt()),
        UnaryOp::Atanh => 1.0 / one_minus_square,
    }
}

/// For an `x` that is not negative.
fn reciprocal_or_zero(x: Term<'_>) -> Term<'_> {
    x.gt(0.0).select(1.0 / x, 0.0)
}

/// What [`Intrinsic::with_gradient`] would give. Beside a jump it takes the difference on the other
/// side, as a slope limiter does, or the jump would pass for a steep slope in a wrong direction.
fn with_central_differences<'g>(
    intrinsic: &Arc<dyn Intrinsic>,
    guard: Term<'g>,
    point: &[Term<'g>],
) -> Vec<Term<'g>> {
    let moved = |axis: usize, step: f64| {
        let mut point = point.to_vec();
        point[axis] = point[axis] + step;
        guard.graph().intrinsic(intrinsic, guard, &point)
    };
    let values = guard.graph().intrinsic(intrinsic, guard, point);
    let mut rows = Vec::new();
    for (output, value) in values.into_iter().enumerate() {
        rows.push(value);
        for axis in 0..point.len() {
            let ahead = moved(axis, DIFFERENCE_STEP)[output] - value;
            let behind = value - moved(axis, -DIFFERENCE_STEP)[output];
            let mut rise = (ahead + behind) * 0.5;
            if intrinsic.lipschitz().is_infinite() {
                rise = ahead.abs().gt(behind.abs() * JUMP_RATIO).select(behind, rise);
                rise = behind.abs().gt(ahead.abs() * JUMP_RATIO).select(ahead, rise);
            }
            rows.push(rise / DIFFERENCE_STEP);
        }
    }
    rows
}
