//! The distance from outside to the solid of a power, by its escape potential.
//!
//! Far from the origin `G = ln|h(k)| / p^k` no longer depends on k, and the surface is its level
//! `G0`. By Koebe's distortion theorem that level is at least `G (1 - (G0 / G)²) / (2 |G'|)` away.
//! The theorem holds for connected sets in the complex plane; the tests compare the other cases
//! with brute force.

use std::f64::consts::LN_2;

use nalgebra::Complex;

use crate::fractal::distance_field::SurfaceSide;
use crate::simd::elementary::rough_log2;
use crate::simd::{Real, Scalar};

/// Orbits are followed to this many times the bailout, where G has nearly settled.
const ESCAPE_RADIUS_IN_BAILOUTS: f64 = 2.0;
/// For that, they also have to be far out beside c.
const MIN_ESCAPE_RADIUS: f64 = 8.0;
/// An estimate follows orbits to this many times the bailout, where G has settled further.
const ESTIMATE_RADIUS_IN_BAILOUTS: f64 = 8.0;

/// Where an orbit was left.
#[derive(Clone, Copy)]
pub struct Escape<V> {
    /// The squared length of the iterate.
    pub norm: V,
    /// A bound on the squared length of its derivative.
    pub slope: V,
    /// At least the binary logarithm that `norm` would have on the surface.
    pub surface_log: V,
}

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
    /// Whether an orbit is left at its first iterate past `escape_norm`, which then counts as its
    /// last. Otherwise it may go a step further, and the steps that are left out count too.
    pub is_estimate: bool,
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
            escape_norm: (ESCAPE_RADIUS_IN_BAILOUTS * bailout).max(MIN_ESCAPE_RADIUS).powi(2),
            slope_floor: constants.iter().fold(0.0, farthest).powf(2.0 - 2.0 / f64::from(power)),
            is_estimate: false,
        })
    }

    /// The potential for bounds that have to hold on `side`, if it serves there.
    ///
    /// Automatic framing and occlusion are calibrated to the more cautious estimate. A sharper one
    /// would move the camera of every scene that has none.
    pub fn for_side(self, side: SurfaceSide) -> Option<Self> {
        match side {
            SurfaceSide::Outside => Some(self),
            SurfaceSide::Inside => None,
            SurfaceSide::Neither => {
                let escape_norm = ESTIMATE_RADIUS_IN_BAILOUTS.powi(2) * self.bailout_squared;
                Some(Self { escape_norm, is_estimate: true, ..self })
            }
        }
    }

    /// From the squared length of the last iterate that was computed, and that of its derivative.
    /// An orbit that is not `complete` was left at least one step before its last iterate.
    #[inline(always)]
    pub fn escape<V: Real>(&self, norm: V, slope: V, complete: V::Mask) -> Escape<V> {
        // Each step that is left out would have multiplied the logarithm by the power, 2 or more.
        let surface_log = norm.constant(self.bailout_log2);
        let if_left_early = surface_log * if self.is_estimate { 1.0 } else { 0.5 };
        Escape { norm, slope, surface_log: V::select(complete, surface_log, if_left_early) }
    }

    /// The signed distance. Inside, it is only an estimate.
    #[inline(always)]
    pub fn distance_bound<V: Real>(&self, escape: Escape<V>) -> V {
        let Escape { norm, slope, surface_log } = escape;
        // Measured from the bailout, where the rough logarithm is exact.
        let excess = rough_log2(norm * self.bailout_squared.recip());
        let log = excess.max(0.0) + self.bailout_log2;
        let squares = (excess - (surface_log - self.bailout_log2)) * (log + surface_log);
        let bound = squares.abs() * (LN_2 / 4.0) * (norm / (slope * log * log)).sqrt();
        // A vanishing slope or an overflow promises nothing.
        let size = bound.only(bound.lt(1e6));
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
