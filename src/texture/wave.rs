//! Periodic functions of one number.

use std::f64::consts::PI;

use super::kernel::{floor, fraction, kernel, power};
use super::soa::Scalars;
use crate::scene::texture::{Wave, WaveShape};
use crate::simd::{Level, Real};

/// A little over 1, as in POV-Ray, so that a pattern can reach 1 without wrapping round to 0.
pub const PERIOD: f64 = 1.00001;

/// Rises from 0 at each whole number to 1 halfway to the next.
#[inline(always)]
pub fn triangle<V: Real>(x: V) -> V {
    (x - x.round()).abs() * 2.0
}

/// The sine of `x` whole turns, to within 1e-7, and never beyond ±1.
#[inline(always)]
pub fn sine<V: Real>(x: V) -> V {
    // Folded into a quarter turn on either side of 0, Taylor's series needs six terms. The last
    // one is negative, so the sum falls short of the sine.
    let angle = (triangle(x + 0.25) - 0.5) * PI;
    let square = angle * angle;
    let series = square.mul_add(-1.0 / 39_916_800.0, 1.0 / 362_880.0);
    let series = series.mul_add(square, -1.0 / 5040.0);
    let series = series.mul_add(square, 1.0 / 120.0);
    let series = series.mul_add(square, -1.0 / 6.0);
    angle * series.mul_add(square, 1.0)
}

/// The smoothstep from 0 to 1, without its clamp.
#[inline(always)]
pub fn cubic<V: Real>(t: V) -> V {
    t * t * t.mul_add(-2.0, 3.0)
}

/// Takes a pattern's raw values through its frequency, phase and wave shape.
pub fn apply(level: Level, wave: &Wave, values: &Scalars) -> Scalars {
    let wave = *wave;
    kernel!(Scalars, level, [values], |value| shape(wave.shape, wrap(&wave, value)))
}

#[inline(always)]
fn wrap<V: Real>(wave: &Wave, mut value: V) -> V {
    if wave.frequency != 0.0 {
        value = value.mul_add(wave.frequency, wave.phase);
        let periods = floor(value.abs() * PERIOD.recip()).copysign(value);
        value = periods.mul_add(-PERIOD, value);
    }
    V::select(value.lt(0.0), fraction(value), value)
}

#[inline(always)]
fn shape<V: Real>(shape: WaveShape, value: V) -> V {
    match shape {
        WaveShape::Ramp => value,
        WaveShape::Triangle => triangle(value),
        WaveShape::Sine => sine(value).mul_add(0.5, 0.5),
        WaveShape::Scallop => sine(value * 0.5).abs(),
        WaveShape::Cubic => cubic(value),
        WaveShape::Poly(exponent) => power(value, exponent),
    }
}
