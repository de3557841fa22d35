//! Elementary functions for arguments that a user's formula may give: infinite, NaN, or outside
//! the domain. They agree with the standard library there, at the cost of a few selections.

use super::elementary::{self, by_precision, exp_in_range, small_sinh};
use super::real::{Real, Scalar};

#[inline(always)]
pub fn floor<V: Real>(x: V) -> V {
    let size = x.abs();
    let nearest = ((size + V::Scalar::WHOLE) - V::Scalar::WHOLE).copysign(x);
    let below = nearest - x.constant(1.0).only(nearest.gt(x));
    V::select(size.lt(V::Scalar::WHOLE), below, x)
}

/// A result within a factor of three of the limits of normal numbers becomes 0 or infinite.
#[inline(always)]
pub fn exp<V: Real>(x: V) -> V {
    let lowest = by_precision::<V, _>(-86.9, -708.0);
    let highest = by_precision::<V, _>(88.3, 709.4);
    let finite = exp_in_range(x.clamp(lowest, highest)).only(x.ge(lowest));
    V::select(x.le(highest), finite, x * f64::INFINITY)
}

/// A subnormal number counts as about the least normal one.
#[inline(always)]
pub fn ln<V: Real>(x: V) -> V {
    let is_ordinary = x.gt(0.0) & x.lt(f64::INFINITY);
    let at_most_zero = V::select(x.lt(0.0), x.constant(f64::NAN), x.constant(f64::NEG_INFINITY));
    V::select(is_ordinary, elementary::ln(x), V::select(x.le(0.0), at_most_zero, x))
}

#[inline(always)]
pub fn sinh_cosh<V: Real>(x: V) -> (V, V) {
    let rising = exp(x.abs()) * 0.5;
    let falling = x.constant(0.25) / rising;
    let sinh = V::select(x.abs().lt(1.0), small_sinh(x), (rising - falling).copysign(x));
    (sinh, rising + falling)
}

/// An `x` of -0 counts as 0, and two infinities give NaN.
#[inline(always)]
pub fn atan2<V: Real>(y: V, x: V) -> V {
    let size = x.abs() + y.abs();
    V::select(size.ge(0.0), elementary::atan2(y, x), size)
}
