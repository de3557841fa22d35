//! Sums, products, quotients and extremes of intervals.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{IntervalBounds, MAYBE, SATURATION, either_undefined, is_nonnegative};
use crate::formula::graph::Term;
use crate::formula::op::{BinaryOp, UnaryOp};

/// Saturated bounds have room for a few factors up to this, before they overflow.
const MAX_HARMLESS_FACTOR: f64 = 100.0;

impl Neg for IntervalBounds<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.with_bounds(-self.high, -self.low)
    }
}

impl Add for IntervalBounds<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let undefined = either_undefined(self.undefined, other.undefined);
        Self { low: self.low + other.low, high: self.high + other.high, undefined }
    }
}

impl Sub for IntervalBounds<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

/// Zero times a number that is unbounded, or only perhaps NaN, is zero. So a recursion that ends
/// on a product with its counter ends here too, however little is known of the other factor.
impl Mul for IntervalBounds<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let bounds = match (self.as_constant(), other.as_constant()) {
            (_, Some(factor)) => return self.scaled(BinaryOp::Mul, factor),
            (Some(factor), _) => return other.scaled(BinaryOp::Mul, factor),
            _ if let Some(size) = other.as_symmetric() => self.times_symmetric(size),
            _ if let Some(size) = self.as_symmetric() => other.times_symmetric(size),
            _ => self.corners(BinaryOp::Mul, other).saturated(),
        };
        let undefined =
            either_undefined(self.undefined_beside(other), other.undefined_beside(self));
        Self { undefined, ..bounds }
    }
}

impl Div for IntervalBounds<'_> {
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
        let Self { low, high, .. } = self.corners(BinaryOp::Div, signed);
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

impl<'g> IntervalBounds<'g> {
    pub fn abs(self) -> Self {
        if is_nonnegative(self.low) {
            return self;
        }
        self.with_bounds(self.low.max(-self.high).max(0.0), self.high.max(-self.low))
    }

    pub fn square(self) -> Self {
        if is_nonnegative(self.low) {
            return self.increasing(UnaryOp::Square);
        }
        let nearest = self.low.max(self.high.min(0.0)).square().min(SATURATION);
        self.with_bounds(nearest, self.low.square().max(self.high.square()))
    }

    /// Where one operand is NaN, the result may be either.
    pub fn min(self, other: Self) -> Self {
        let high = self.is_defined().select(self.high, other.high.max(self.high));
        let other_high = other.is_defined().select(other.high, other.high.max(self.high));
        Self {
            low: self.low.min(other.low),
            high: high.min(other_high),
            undefined: (self.undefined + other.undefined) * 0.5,
        }
    }

    /// Likewise.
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
        let [first, last] = [self.low, self.high].map(|bound| bound.binary(op, constant));
        let (low, high) = if constant < 0.0 { (last, first) } else { (first, last) };
        let scaled = self.with_bounds(low, high);
        if op.apply(1.0, constant).abs() > MAX_HARMLESS_FACTOR {
            scaled.saturated()
        } else {
            scaled
        }
    }

    /// Its upper bound, if that is a finite constant and the lower is its negative, as for a sine.
    fn as_symmetric(self) -> Option<f64> {
        let high = self.high.as_constant().filter(|high| high.is_finite())?;
        (self.low.as_constant() == Some(-high)).then_some(high)
    }

    /// The bounds of its product with a number of at most this size.
    fn times_symmetric(self, size: f64) -> Self {
        let high = self.abs().high * size;
        Self::new(-high, high)
    }

    /// The least and the greatest product or quotient of two bounds. One that is NaN, as zero times
    /// infinity is, counts as zero.
    fn corners(self, op: BinaryOp, other: Self) -> Self {
        let corner = |a: Term<'g>, b: Term<'g>| {
            let result = a.binary(op, b);
            result.equals(result).select(result, 0.0)
        };
        let [a, b] = [other.low, other.high].map(|bound| corner(self.low, bound));
        let [c, d] = [other.low, other.high].map(|bound| corner(self.high, bound));
        Self::new(a.min(b).min(c.min(d)), a.max(b).max(c.max(d)))
    }

    /// What this factor adds to the `undefined` of its product with `other`.
    fn undefined_beside(self, other: Self) -> Term<'g> {
        let is_zero = other.low.equals(0.0) & other.high.equals(0.0);
        is_zero.select(self.undefined.floor(), self.undefined)
    }
}
