//! Rewrites a function in the operations that have instructions.

use std::f64::consts::LOG10_E;

use crate::formula::graph::Term;
use crate::formula::op::{BinaryOp, UnaryOp};
use crate::formula::rewrite::Rewrite;

/// Whole powers up to this are multiplied out, in at most 18 products.
const MAX_MULTIPLIED_POWER: f64 = 1024.0;
/// From here on `tanh` rounds to 1, also in `f64`.
const TANH_SATURATION: f64 = 20.0;
/// From here on `sqrt(x² + 1)` rounds to x, whose square may overflow.
const ROOT_SATURATION: f64 = 1e9;
/// Under this, four terms of the series of `asinh` are exact in `f64`.
const SMALL_ASINH: f64 = 1.0 / 64.0;

/// The [`Rewrite`] into primitive operations.
pub struct Lowering;

impl Rewrite for Lowering {
    fn unary(op: UnaryOp, x: Term<'_>) -> Term<'_> {
        let one_minus_square = || (1.0 - x) * (1.0 + x);
        match op {
            UnaryOp::Log10 => x.ln() * LOG10_E,
            UnaryOp::Tan => x.sin() / x.cos(),
            UnaryOp::Asin => x.atan2(one_minus_square().sqrt()),
            UnaryOp::Acos => one_minus_square().sqrt().atan2(x),
            UnaryOp::Atan => x.atan2(1.0),
            UnaryOp::Tanh => {
                let is_saturated = x.abs().gt(TANH_SATURATION);
                is_saturated.select(x.constant(1.0).copysign(x), x.sinh() / x.cosh())
            }
            UnaryOp::Asinh => asinh(x),
            UnaryOp::Acosh => (x + (x - 1.0).sqrt() * (x + 1.0).sqrt()).ln(),
            UnaryOp::Atanh => ((1.0 + x) / (1.0 - x)).ln() * 0.5,
            _ => x.unary(op),
        }
    }

    fn binary<'g>(op: BinaryOp, a: Term<'g>, b: Term<'g>) -> Term<'g> {
        match (op, b.as_constant()) {
            (BinaryOp::Sub, _) if a.as_constant() == Some(0.0) => -b,
            // Other reciprocals are rounded, and would spoil `floor(n / 7)`.
            (BinaryOp::Div, Some(divisor)) if is_power_of_two(divisor) => a * divisor.recip(),
            (BinaryOp::Rem, Some(0.0)) => a.constant(f64::NAN),
            (BinaryOp::Rem, _) => a - Self::binary(BinaryOp::Div, a, b).trunc() * b,
            (BinaryOp::Pow, Some(power)) => constant_power(a, power),
            (BinaryOp::Pow, None) => variable_power(a, b),
            (BinaryOp::And, _) => a.select(b.differs(0.0), 0.0),
            (BinaryOp::Or, _) => a.select(1.0, b.differs(0.0)),
            _ => a.binary(op, b),
        }
    }
}

/// Near 0 the logarithm would lose the relative accuracy, which Taylor's series keeps.
fn asinh(x: Term<'_>) -> Term<'_> {
    let square = x.square();
    let series = ((square * (-5.0 / 112.0) + 3.0 / 40.0) * square - 1.0 / 6.0) * square + 1.0;
    let root = x.abs().gt(ROOT_SATURATION).select(x.abs(), (square + 1.0).sqrt());
    x.abs().lt(SMALL_ASINH).select(x * series, (x.abs() + root).ln().copysign(x))
}

fn is_power_of_two(number: f64) -> bool {
    number.is_normal() && number.abs() == number.abs().log2().round().exp2()
}

fn constant_power(base: Term<'_>, power: f64) -> Term<'_> {
    let size = power.abs();
    if size > MAX_MULTIPLIED_POWER {
        return variable_power(base, base.constant(power));
    }
    let positive = match size.fract() {
        0.0 => whole_power(base, size as u32),
        0.5 => whole_power(base, size as u32) * base.sqrt(),
        _ => return (base.ln() * power).exp(),
    };
    if power < 0.0 { 1.0 / positive } else { positive }
}

/// Exponentiation by squaring.
fn whole_power(base: Term<'_>, power: u32) -> Term<'_> {
    match power {
        0 => base.constant(1.0),
        _ if power % 2 == 1 => whole_power(base, power - 1) * base,
        _ => whole_power(base, power / 2).square(),
    }
}

/// As in C, a negative base has only whole powers, and the power 0 of anything is 1.
fn variable_power<'g>(base: Term<'g>, power: Term<'g>) -> Term<'g> {
    let size = (base.abs().ln() * power).exp();
    let parity = power - (power * 0.5).floor() * 2.0;
    let sign = parity.equals(0.0).select(1.0, parity.equals(1.0).select(-1.0, f64::NAN));
    power.equals(0.0).select(1.0, size * base.lt(0.0).select(sign, 1.0))
}
