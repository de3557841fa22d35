//! The distance from outside to the solid of a power, by its escape potential.
//!
//! Far from the origin `G = ln|h(k)| / p^k` no longer depends on k, and the surface is its level
//! `G0`. By Koebe's distortion theorem that level is at least `G (1 - (G0 / G)²) / (2 |G'|)` away.
//! The theorem holds for connected sets in the complex plane; the tests compare the other cases
//! with brute force.

use std::f64::consts::LN_2;

use nalgebra::Complex;

use crate::simd::elementary::rough_log2;
use crate::simd::{Real, Scalar};

/// Orbits are followed to this many times the bailout, where G has nearly settled.
const ESCAPE_RADIUS_IN_BAILOUTS: f64 = 8.0;

/// The constants of the distance bound from G, for one solid.
#[derive(Clone, Copy, Debug)]
pub struct EscapePotential {
    bailout_squared: f64,
    /// The logarithm of that square.
    bailout_log2: f64,
    /// The squared length at which an orbit is left.
    pub escape_norm: f64,
    /// Added to the squared slope of each step. Outside a disconnected set G has saddles, where
    /// the true slope vanishes and would promise an endless step.
    pub slope_floor: f64,
}

impl EscapePotential {
    /// `None` unless an orbit that passes the bailout never comes back.
    pub fn new(
        power: i32,
        constants: &[Complex<f64>],
        bailout: f64,
        iterations: u32,
    ) -> Option<Self> {
        let longest = constants.iter().map(|c| c.norm()).fold(0.0, f64::max);
        let escapes = bailout > 1.0 && bailout.powi(power) - longest >= bailout;
        let farthest =
            |far: f64, c: &Complex<f64>| far.max(critical_value_distance(power, *c, iterations));
        (escapes && bailout < 1e10).then(|| Self {
            bailout_squared: bailout * bailout,
            bailout_log2: (bailout * bailout).log2(),
            escape_norm: (ESCAPE_RADIUS_IN_BAILOUTS * bailout).powi(2),
            slope_floor: constants.iter().fold(0.0, farthest).powf(2.0 - 2.0 / f64::from(power)),
        })
    }

    /// The signed distance, from the last iterate's squared length and half that length's slope.
    /// Inside, it is only an estimate.
    #[inline(always)]
    pub fn distance_bound<V: Real>(&self, norm: V, half_slope: V) -> V {
        // How many times the squared length is past the bailout's, in powers of two.
        let excess = rough_log2(norm * self.bailout_squared.recip());
        let log = excess.max(0.0) + self.bailout_log2;
        let bound = excess * (log + self.bailout_log2) * norm * (LN_2 / 4.0) / (log * half_slope);
        // A vanishing slope or an overflow promises nothing.
        let size = V::select(bound.abs().lt(1e6), bound.abs(), bound.constant(0.0));
        V::select(norm.le(self.bailout_squared), -size, size + V::Scalar::TINY)
    }
}

/// About how far `c`, the image of the critical point, lies outside its own set.
fn critical_value_distance(power: i32, c: Complex<f64>, iterations: u32) -> f64 {
    let mut z = c;
    let mut slope = 1.0;
    for _ in 0..iterations + 8 {
        if z.norm() > 100.0 {
            return (z.norm() * z.norm().ln() / slope).min(c.norm());
        }
        slope *= f64::from(power) * z.norm().powi(power - 1);
        z = z.powi(power) + c;
    }
    0.0
}
