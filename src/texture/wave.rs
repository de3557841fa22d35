//! Periodic functions of one number.

use std::f64::consts::TAU;

use crate::scene::texture::{Wave, WaveShape};

/// A little over 1, as in POV-Ray, so that a pattern can reach 1 without wrapping round to 0.
const PERIOD: f64 = 1.00001;

/// Rounds down. `f64::floor` is a library call on x86-64 without SSE4.1, as in a plain build.
#[inline]
pub fn floor(x: f64) -> f64 {
    /// A sum with this has no bits left for a fraction.
    const ROUNDING: f64 = 1.5 * (1u64 << 52) as f64;
    let nearest = (x + ROUNDING) - ROUNDING;
    nearest - if nearest > x { 1.0 } else { 0.0 }
}

/// From 0 up to 1, also for negative numbers.
#[inline]
pub fn fraction(x: f64) -> f64 {
    x - floor(x)
}

/// Rises from 0 at each whole number to 1 halfway to the next.
pub fn triangle(x: f64) -> f64 {
    1.0 - (2.0 * fraction(x) - 1.0).abs()
}

/// The sine of `x` whole turns, to within 1e-7.
#[inline]
pub fn sine(x: f64) -> f64 {
    // Folded into a quarter turn on either side of 0, Taylor's series needs six terms.
    let angle = (triangle(x + 0.25) - 0.5) * (TAU / 2.0);
    let factors = [1.0 / 110.0, 1.0 / 72.0, 1.0 / 42.0, 1.0 / 20.0, 1.0 / 6.0];
    angle * factors.iter().fold(1.0, |rest, factor| 1.0 - angle * angle * factor * rest)
}

/// The scalar smoothstep from 0 to 1, without its clamp.
#[inline]
pub fn cubic(t: f64) -> f64 {
    t * t * (3.0 - 2.0 * t)
}

/// Takes a pattern's raw value through its frequency, phase and wave shape.
#[inline]
pub fn apply(wave: &Wave, mut value: f64) -> f64 {
    if wave.frequency != 0.0 {
        value = value * wave.frequency + wave.phase;
        if value.abs() >= PERIOD {
            value -= (value / PERIOD) as i64 as f64 * PERIOD;
        }
    }
    if value < 0.0 {
        value = fraction(value);
    }
    match wave.shape {
        WaveShape::Ramp => value,
        WaveShape::Triangle => triangle(value),
        WaveShape::Sine => 0.5 + 0.5 * sine(value),
        WaveShape::Scallop => sine(value / 2.0).abs(),
        WaveShape::Cubic => cubic(value),
        WaveShape::Poly(exponent) => value.powf(exponent),
    }
}
