//! Turns a formula over lanes into a kernel over a batch, and holds what such formulas share.

use std::f64::consts::TAU;

use crate::math::Mat3;
use crate::simd::{Real, Register, Simd, Xyz, elementary};

/// The `$output` that `$formula` gives for each row of the inputs, which are `Scalars` or
/// `Vectors` of one length.
macro_rules! kernel {
    ($output:ty, $level:expr, [$($input:expr),+ $(,)?], |$($name:ident),+| $formula:expr $(,)?) => {{
        $(let $name = $input;)+
        let len = [$($name.len()),+][0];
        let mut output = <$output>::zeros(len);
        $crate::simd::dispatch!($level, simd => {
            let lanes = $crate::texture::kernel::register_lanes(simd);
            let mut row = 0;
            while row < len {
                $(let $name = $name.load::<$crate::simd::Register<_>>(simd, row);)+
                output.store(row, $formula);
                row += lanes;
            }
        });
        output
    }};
}
pub(super) use kernel;

/// How many rows a kernel takes at once.
#[inline(always)]
pub fn register_lanes<S: Simd>(_: S) -> usize {
    Register::<S>::LANES
}

/// Rounds down, for magnitudes below 2⁵⁰.
#[inline(always)]
pub fn floor<V: Real>(x: V) -> V {
    let nearest = x.round();
    nearest - x.constant(1.0).only(nearest.gt(x))
}

/// The lowest corner of the unit cube that holds `point`.
#[inline(always)]
pub fn cell<V: Real>(point: Xyz<V>) -> Xyz<V> {
    Xyz::new(floor(point.x), floor(point.y), floor(point.z))
}

/// From 0 up to 1, also for negative numbers.
#[inline(always)]
pub fn fraction<V: Real>(x: V) -> V {
    x - floor(x)
}

/// What is left of a whole number after division by a whole `divisor`, from 0 up.
#[inline(always)]
pub fn remainder<V: Real>(whole: V, divisor: f64) -> V {
    // The half keeps the quotient's rounding away from whole numbers.
    ((whole + 0.5).mul_add(divisor.recip(), -0.5)).round().mul_add(-divisor, whole)
}

/// The angle of `(x, y)` in whole turns, from 0 up to 1.
#[inline(always)]
pub fn turns<V: Real>(x: V, y: V) -> V {
    fraction(elementary::atan2(y, x) / x.constant(TAU))
}

#[inline(always)]
pub fn hypot<V: Real>(x: V, y: V) -> V {
    x.mul_add(x, y * y).sqrt()
}

/// For `base >= 0`, and exact at 0.
#[inline(always)]
pub fn power<V: Real>(base: V, exponent: f64) -> V {
    let at_zero = match exponent {
        0.0 => 1.0,
        ..0.0 => f64::INFINITY,
        _ => 0.0,
    };
    V::select(base.gt(0.0), elementary::pow(base, exponent), base.constant(at_zero))
}

/// `vector` in each of the lanes of `like`.
#[inline(always)]
pub fn spread<V: Real>(vector: impl Into<[f64; 3]>, like: Xyz<V>) -> Xyz<V> {
    Xyz::splat(like.x.simd(), vector)
}

/// `matrix * vector`
#[inline(always)]
pub fn transformed<V: Real>(matrix: &Mat3, vector: Xyz<V>) -> Xyz<V> {
    Xyz::new(
        vector.linear(&[matrix.m11, matrix.m12, matrix.m13, 0.0]),
        vector.linear(&[matrix.m21, matrix.m22, matrix.m23, 0.0]),
        vector.linear(&[matrix.m31, matrix.m32, matrix.m33, 0.0]),
    )
}

/// `vector` at unit length, or `fallback` where it has no direction.
#[inline(always)]
pub fn normalized_or<V: Real>(vector: Xyz<V>, fallback: Xyz<V>) -> Xyz<V> {
    let length = vector.length();
    let has_direction = length.gt(f64::MIN_POSITIVE) & length.lt(f64::INFINITY);
    Xyz::select(has_direction, vector.scaled(length.recip()), fallback)
}
