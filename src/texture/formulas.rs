//! The patterns whose formulas take a few lines each.

use std::f64::consts::PI;

use nalgebra::Complex;

use super::context::TextureContext;
use super::noise;
use super::wave::{fraction, sine};
use crate::math::{Vec2, Vec3, Vec4};
use crate::scene::texture::{EscapeTime, OrbitTrap, Slope, Turbulence};

/// An orbit of zⁿ + c that gets farther than 2 from the origin goes to infinity.
const ESCAPE_RADIUS_SQUARED: f64 = 4.0;

/// A ramp along `direction`, which reaches 1 before it first wraps.
pub fn gradient(direction: &Vec3, point: Vec3) -> f64 {
    let value = point.dot(direction);
    if value > 1.0 { fraction(value) } else { value }
}

/// The distance from the z axis, with turbulence that bends the rings.
pub fn wood(turbulence: &Turbulence, point: Vec3) -> f64 {
    let displaced = point + noise::vector_turbulence(point, turbulence);
    let bend = displaced.component_mul(&turbulence.amount).map(sine);
    (point + bend).xy().norm()
}

/// The offset from the middle of a unit cube, scaled by a cubic Bézier curve of its length with
/// the two inner control values.
pub fn quilt(point: Vec3, [first, second]: [f64; 2]) -> Vec3 {
    let offset = point.map(|x| fraction(x) - 0.5);
    let t = offset.norm();
    let s = 1.0 - t;
    let bezier = t * t * t + 3.0 * t * s * (s * first + t * second);
    let half_diagonal = 0.75f64.sqrt();
    offset * (bezier / half_diagonal)
}

/// How near `orbit` comes to `trap`. Off a Julia solid there is no orbit, and `point` counts alone.
pub fn trap_distance(trap: &OrbitTrap, point: Vec3, orbit: &[Vec4]) -> f64 {
    let alone = [point.push(0.0)];
    let iterates = if orbit.is_empty() { &alone } else { orbit }.iter();
    match trap {
        OrbitTrap::Point(center) => {
            iterates.map(|z| (z - center).norm_squared()).fold(f64::MAX, f64::min).sqrt()
        }
        OrbitTrap::Plane { normal, distance } => {
            iterates.map(|z| (z.dot(normal) - distance).abs()).fold(f64::MAX, f64::min)
        }
    }
}

/// The normal's angle to a direction, mixed with the point's altitude.
pub fn slope(slope: &Slope, point: Vec3, context: &TextureContext) -> f64 {
    let inverse_lerp = |value: f64, [low, high]: [f64; 2]| (value - low) / (high - low);
    let toward = if slope.point_at { slope.toward - context.point } else { slope.toward };
    let cosine = context.normal.dot(&toward.try_normalize(0.0).unwrap_or_default());
    let steepness = 0.5 + cosine.clamp(-1.0, 1.0).asin() / PI;
    let mut value = inverse_lerp(steepness, slope.slopes);
    if let Some(up) = slope.altitude.try_normalize(0.0) {
        let altitude = inverse_lerp(point.dot(&up), slope.altitudes);
        let weight = slope.altitude.norm() / (slope.altitude.norm() + toward.norm());
        value += weight * (altitude - value);
    }
    if value == 1.0 { value } else { fraction(value) }
}

/// The escape-time algorithm for the Mandelbrot set or a Julia set.
pub fn escape_time(fractal: &EscapeTime, point: Vec2) -> f64 {
    let mut z = Complex::new(point.x, point.y);
    let c = fractal.c.map_or(z, |c| Complex::new(c.x, c.y));
    let mut least_norm_squared = z.norm_sqr();
    let mut escaped_at = None;
    for step in 0..fractal.iterations {
        z = z.powu(fractal.exponent) + c;
        least_norm_squared = least_norm_squared.min(z.norm_sqr());
        if z.norm_sqr() > ESCAPE_RADIUS_SQUARED {
            escaped_at = Some(step);
            break;
        }
    }

    // The methods are numbered as in POV-Ray's `exterior` and `interior`.
    let (method, factor) = if escaped_at.is_some() { fractal.exterior } else { fractal.interior };
    match (method, escaped_at) {
        (0, _) => factor,
        (1, Some(step)) => f64::from(step) / f64::from(fractal.iterations),
        (1, None) => factor * least_norm_squared.sqrt(),
        (2, _) => factor * z.re,
        (3, _) => factor * z.im,
        (4, _) => factor * z.re * z.re,
        (5, _) => factor * z.im * z.im,
        (7, Some(step)) => f64::from(step) % factor.trunc().max(1.0) / factor,
        (8, Some(step)) => f64::from(step) % (factor.trunc() + 1.0) / factor,
        _ => factor * z.norm(),
    }
}
