//! Elementary functions on lanes, to a few units in the last place of `f32` or `f64`.
//!
//! Each reduces its argument to a short interval and sums a Taylor series there; the precision
//! only decides how many terms.

use std::f64::consts::{FRAC_1_PI, FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};

use super::real::{Real, Scalar};

/// The length of the longest series, that of the arc tangent in `f64`.
const TERMS: usize = 20;

/// `sign^k / (first + stride * k)!`
const fn factorial_series(first: usize, stride: usize, sign: f64) -> [f64; TERMS] {
    let mut series = [0.0; TERMS];
    let mut term = 1.0;
    let mut n = 0;
    let mut k = 0;
    while k < TERMS {
        while n < first + stride * k {
            n += 1;
            term /= n as f64;
        }
        series[k] = term;
        term *= sign;
        k += 1;
    }
    series
}

/// `1 / (2k + 1)`
const ODD_RECIPROCALS: [f64; TERMS] = {
    let mut series = [0.0; TERMS];
    let mut k = 0;
    while k < TERMS {
        series[k] = 1.0 / (2 * k + 1) as f64;
        k += 1;
    }
    series
};
/// The Taylor series of `exp(x)`, in powers of x.
const EXP: [f64; TERMS] = factorial_series(0, 1, 1.0);
/// That of `sin(x) / x`, in powers of x².
const SIN: [f64; TERMS] = factorial_series(1, 2, -1.0);
/// That of `cos(x)`, in powers of x².
const COS: [f64; TERMS] = factorial_series(0, 2, -1.0);

#[inline(always)]
pub(super) fn by_precision<V: Real, T>(single: T, double: T) -> T {
    if V::Scalar::FRACTION_BITS < 32 { single } else { double }
}

/// The sum of a series' first `terms`, by Horner's rule.
#[inline(always)]
fn polynomial<V: Real>(x: V, series: &[f64; TERMS], mut terms: usize) -> V {
    let mut sum = x.constant(series[terms - 1]);
    while terms > 1 {
        terms -= 1;
        sum = sum.mul_add(x, series[terms - 1]);
    }
    sum
}

/// `x - count * period`, by Cody and Waite's reduction. The period's leading part has so few bits
/// that its product is exact; `error` is what the true period has beyond the `f64`.
#[inline(always)]
fn reduce<V: Real>(x: V, count: V, period: f64, error: f64) -> V {
    let grid = by_precision::<V, _>(2048.0, 4_294_967_296.0);
    let leading = (period * grid) as i64 as f64 / grid;
    count.mul_add(leading - period - error, count.mul_add(-leading, x))
}

/// Saturates where the result's square would leave the range of normal numbers.
#[inline(always)]
pub fn exp<V: Real>(x: V) -> V {
    let limit = by_precision::<V, _>(42.0, 350.0);
    exp_in_range(x.clamp(-limit, limit))
}

/// For an `x` whose result is a normal number.
#[inline(always)]
pub(super) fn exp_in_range<V: Real>(x: V) -> V {
    let doublings = (x * LOG2_E).round();
    let rest = reduce(x, doublings, LN_2, 2.319_046_813_846_299_6e-17);
    polynomial(rest, &EXP, by_precision::<V, _>(7, 14)) * doublings.whole_power_of_two()
}

/// For `x >= 0`. Zero gives the logarithm of a tiny number.
#[inline(always)]
pub fn ln<V: Real>(x: V) -> V {
    let scaled = x * SQRT_2;
    let (mantissa, exponent) = scaled.split_exponent();
    let near_one = mantissa * (1.0 / SQRT_2);
    let ratio = (near_one - 1.0) / (near_one + 1.0);
    let series = polynomial(ratio * ratio, &ODD_RECIPROCALS, by_precision::<V, _>(4, 10));
    (ratio + ratio).mul_add(series, exponent * LN_2)
}

/// `log2(x)` to within 0.01, and to within 9% as `x` nears 1 from either side.
#[inline(always)]
pub fn rough_log2<V: Real>(x: V) -> V {
    let (mantissa, exponent) = x.split_exponent();
    let fraction = mantissa - 1.0;
    fraction.mul_add(fraction.mul_add(-0.34, 1.34), exponent)
}

/// For `base >= 0`.
#[inline(always)]
pub fn pow<V: Real>(base: V, power: f64) -> V {
    exp(ln(base) * power)
}

#[inline(always)]
pub fn sin_cos<V: Real>(x: V) -> (V, V) {
    let quarters = (x * FRAC_2_PI).round();
    let rest = reduce(x, quarters, FRAC_PI_2, 6.123_233_995_736_766e-17);
    let terms = by_precision::<V, _>(5, 9);
    let sin = rest * polynomial(rest * rest, &SIN, terms);
    let cos = polynomial(rest * rest, &COS, terms);
    // The quarter turns, as a number from -2 to 2, have a sine and cosine of -1, 0 or 1.
    let turn = (quarters * 0.25).round().mul_add(-4.0, quarters);
    let turn_cos = -turn.abs() + 1.0;
    let turn_sin = turn * (turn_cos + 1.0);
    (sin.mul_add(turn_cos, cos * turn_sin), cos.mul_add(turn_cos, -(sin * turn_sin)))
}

/// Half the work of [`sin_cos`].
#[inline(always)]
pub fn sin<V: Real>(x: V) -> V {
    let half_turns = (x * FRAC_1_PI).round();
    sin_past(x, half_turns) * alternating_sign(half_turns)
}

/// Half the work of [`sin_cos`].
#[inline(always)]
pub fn cos<V: Real>(x: V) -> V {
    let half_turns = x.mul_add(FRAC_1_PI, 0.5).round();
    sin_past(x, half_turns - 0.5) * alternating_sign(half_turns)
}

/// `sin(x - half_turns π)`, where that angle is at most a quarter turn.
#[inline(always)]
fn sin_past<V: Real>(x: V, half_turns: V) -> V {
    let rest = reduce(x, half_turns, PI, 1.224_646_799_147_353_2e-16);
    rest * polynomial(rest * rest, &SIN, by_precision::<V, _>(6, 11))
}

/// `(-1)^n`, for a whole `n`.
#[inline(always)]
fn alternating_sign<V: Real>(n: V) -> V {
    let parity = (n * 0.5).round().mul_add(-2.0, n).abs();
    parity.mul_add(-2.0, 1.0)
}

/// `sinh(x)` for `|x| <= 1`, where the difference of two exponentials would cancel.
#[inline(always)]
pub(super) fn small_sinh<V: Real>(x: V) -> V {
    x * polynomial(-(x * x), &SIN, by_precision::<V, _>(5, 9))
}

#[inline(always)]
pub fn sinh_cosh<V: Real>(x: V) -> (V, V) {
    let rising = exp(x) * 0.5;
    let falling = x.constant(0.25) / rising;
    (rising - falling, rising + falling)
}

#[inline(always)]
pub fn atan2<V: Real>(y: V, x: V) -> V {
    let small = y.abs().min(x.abs());
    let large = y.abs().max(x.abs()) + V::Scalar::TINY;
    let past_eighth = small.gt(large * (SQRT_2 - 1.0));
    let tangent = (small - large.only(past_eighth)) / (large + small.only(past_eighth));
    let series = polynomial(-(tangent * tangent), &ODD_RECIPROCALS, by_precision::<V, _>(8, 20));
    let octant = tangent.mul_add(series, x.constant(FRAC_PI_4).only(past_eighth));
    let quadrant = V::select(y.abs().gt(x.abs()), -octant + FRAC_PI_2, octant);
    V::select(x.lt(0.0), -quadrant + PI, quadrant).copysign(y)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{Level, Simd, dispatch};

    fn compare<E: Scalar, S: Simd>(simd: S) {
        for step in -400..=400 {
            let x = E::of(f64::from(step) * 0.0731).wide();
            let lanes = E::Register::<S>::splat(simd, x);
            let cases = [
                ("exp", exp(lanes), x.exp()),
                ("ln", ln(lanes.abs() + 0.125), E::of(x.abs() + 0.125).wide().ln()),
                ("sin", sin_cos(lanes).0, x.sin()),
                ("cos", sin_cos(lanes).1, x.cos()),
                ("sinh", sinh_cosh(lanes).0, x.sinh()),
                ("atan2", atan2(lanes, lanes.constant(-3.0)), x.atan2(-3.0)),
                ("atan2", atan2(lanes.constant(2.0), lanes), 2.0_f64.atan2(x)),
            ];
            for (name, ours, exact) in cases {
                let error = (ours.lowest() - exact).abs() / exact.abs().max(1.0);
                assert!(error < 4.0 * E::EPSILON, "{name}({x}) is off by {error:e}");
            }
            let positive = x.abs() + 0.125;
            assert!((rough_log2(lanes.constant(positive)).lowest() - positive.log2()).abs() < 0.01);
        }
    }

    #[test]
    fn functions_match_the_standard_library() {
        for level in Level::all() {
            dispatch!(level, simd => {
                compare::<f32, _>(simd);
                compare::<f64, _>(simd);
            });
        }
    }
}
