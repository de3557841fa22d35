//! Sums, products, quotients and extremes of intervals.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Interval, MAYBE, either_undefined, is_nonnegative};
use crate::formula::graph::Term;
use crate::formula::op::BinaryOp;

impl Neg for Interval<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.with_bounds(-self.high, -self.low)
    }
}

impl Add for Interval<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let undefined = either_undefined(self.undefined, other.undefined);
        Self { low: self.low + other.low, high: self.high + other.high, undefined }
    }
}

impl Sub for Interval<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

/// Zero times a number that is unbounded, or only perhaps NaN, is zero. So a recursion that ends
/// on a product with its counter ends here too, however little is known of the other factor.
impl Mul for Interval<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (low, high) = match (self.as_constant(), other.as_constant()) {
            (_, Some(factor)) => return self.scaled(BinaryOp::Mul, factor),
            (Some(factor), _) => return other.scaled(BinaryOp::Mul, factor),
            _ => self.corners(BinaryOp::Mul, other),
        };
        let undefined =
            either_undefined(self.undefined_beside(other), other.undefined_beside(self));
        Self { low, high, undefined }.saturated()
    }
}

impl Div for Interval<'_> {
    type Output = Self;

    fn div(self, divisor: Self) -> Self {
        if let Some(constant) = divisor.as_constant().filter(|constant| *constant != 0.0) {
            return self.scaled(BinaryOp::Div, constant);
        }
        // A bound of zero has the sign of the numbers beside it, and so gives their infinity.
        let signed = divisor.with_bounds(
            divisor.low.equals(0.0).select(0.0, divisor.low),
            divisor.high.equals(0.0).select(-0.0, divisor.high),
        );
        let (low, high) = self.corners(BinaryOp::Div, signed);
        let has_pole = divisor.low.lt(0.0) & divisor.high.gt(0.0);
        let zero_by_zero = (self.contains_zero() & divisor.contains_zero()) * MAYBE;
        let inherited = either_undefined(self.undefined, divisor.undefined);
        Self {
            low: has_pole.select(f64::NEG_INFINITY, low),
            high: has_pole.select(f64::INFINITY, high),
            undefined: either_undefined(inherited, zero_by_zero),
        }
        .saturated()
    }
}

impl<'g> Interval<'g> {
    pub fn abs(self) -> Self {
        if is_nonnegative(self.low) {
            return self;
        }
        self.with_bounds(self.low.max(-self.high).max(0.0), self.high.max(-self.low))
    }

    pub fn min(self, other: Self) -> Self {
        -(-self).max(-other)
    }

    /// Where one operand is NaN, the result may be either.
    pub fn max(self, other: Self) -> Self {
        let low = self.is_defined().select(self.low, other.low.min(self.low));
        let other_low = other.is_defined().select(other.low, other.low.min(self.low));
        Self {
            low: low.max(other_low),
            high: self.high.max(other.high),
            undefined: (self.undefined + other.undefined) * 0.5,
        }
    }

    /// How many whole times `divisor` goes into this, counted towards zero.
    pub(in crate::formula) fn whole_quotient(self, divisor: Self) -> Self {
        let quotient = self / divisor;
        quotient.with_bounds(quotient.low.trunc(), quotient.high.trunc())
    }

    /// With the sign of the dividend.
    pub(super) fn remainder(self, divisor: Self) -> Self {
        let times = self.whole_quotient(divisor);
        let has_no_jump = times.low.equals(times.high);
        let rest = self - times * divisor;
        let limit = divisor.abs().high;
        let by_zero = divisor.contains_zero() * MAYBE;
        Self {
            low: has_no_jump.select(rest.low, self.low.clamp(-limit, 0.0)),
            high: has_no_jump.select(rest.high, self.high.clamp(0.0, limit)),
            undefined: either_undefined(times.undefined, by_zero),
        }
    }

    /// The product with a constant, or the quotient by one.
    fn scaled(self, op: BinaryOp, constant: f64) -> Self {
        let unsigned = if constant < 0.0 { -self } else { self };
        let scale = |bound: Term<'g>| bound.binary(op, constant.abs());
        self.with_bounds(scale(unsigned.low), scale(unsigned.high)).saturated()
    }

    /// The least and the greatest product or quotient of two bounds. One that is NaN, as zero times
    /// infinity is, counts as zero.
    fn corners(self, op: BinaryOp, other: Self) -> (Term<'g>, Term<'g>) {
        let corner = |a: Term<'g>, b: Term<'g>| {
            let result = a.binary(op, b);
            result.equals(result).select(result, 0.0)
        };
        let [a, b] = [other.low, other.high].map(|bound| corner(self.low, bound));
        let [c, d] = [other.low, other.high].map(|bound| corner(self.high, bound));
        (a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
    }

    /// What this factor adds to the `undefined` of its product with `other`.
    fn undefined_beside(self, other: Self) -> Term<'g> {
        let is_zero = other.low.equals(0.0) & other.high.equals(0.0);
        is_zero.select(self.undefined.floor(), self.undefined)
    }
}
