//! The value of each pattern.

use std::f64::consts::{PI, TAU};

use nalgebra::Complex;

use super::wave::{self, fraction, sine, triangle};
use super::{TextureContext, blocks, brightness, color_at, crackle, image, noise, rings, warp};
use crate::math::{Vec3, Vec4};
use crate::scene::texture::{EscapeTime, Kind, Pattern, Slope, Trap};

/// Moves `point` by the pattern's own turbulence, which marble and wood use in other ways.
#[inline]
pub fn stir(pattern: &Pattern, point: Vec3) -> Vec3 {
    if is_calm(pattern) || matches!(pattern.kind, Kind::Marble | Kind::Wood) {
        point
    } else {
        warp::stir(&pattern.turbulence, point)
    }
}

fn is_calm(pattern: &Pattern) -> bool {
    pattern.turbulence.amount == Vec3::zeros()
}

/// The key that the pattern looks up in its map at a stirred point.
pub fn value(pattern: &Pattern, point: Vec3, site: &TextureContext) -> f64 {
    let generator = pattern.generator;
    let turbulence = |amount: f64| match amount {
        0.0 => 0.0,
        _ => amount * noise::scalar_turbulence(point, &pattern.turbulence, generator),
    };
    let spiral = |arms: f64| {
        let turns = fraction(point.x.atan2(-point.y) / TAU);
        point.z + point.xy().norm() + arms * turns + turbulence(pattern.turbulence.amount.x)
    };
    let fading = |distance: f64| (1.0 - distance).max(0.0);
    let raw = match &pattern.kind {
        Kind::Average => 0.0,
        Kind::Blocks(blocks) => return f64::from(blocks::number(blocks, point)),
        Kind::Agate { turbulence: amount } => {
            let band = 0.5 + 0.5 * sine(1.3 * turbulence(*amount) + 1.1 * point.z);
            f64::from((band as f32).clamp(0.0, 1.0).powf(0.77))
        }
        Kind::Aoi => site.normal.dot(&site.view).clamp(-1.0, 1.0).acos() / PI,
        Kind::Boxed => fading(point.amax()),
        Kind::Bozo | Kind::Bumps | Kind::Spotted => noise::scalar(point, generator),
        Kind::Cells => noise::of_cell(point.add_scalar(1e-6)).x,
        Kind::Crackle(crackle) => crackle::value(crackle, point, generator),
        Kind::Cylindrical => fading(point.xz().norm()),
        Kind::Dents => noise::scalar(point, generator).powi(3),
        Kind::EscapeTime(fractal) => escape_time(fractal, Complex::new(point.x, point.y)),
        Kind::Gradient(direction) => wrapped_above_one(point.dot(direction)),
        Kind::Granite => noise::granite(point, generator),
        Kind::Image { map, alpha } => image::locate(map, point).map_or(0.0, |place| {
            let color = image::color_at(map, place);
            match (alpha, map.image.has_alpha) {
                (true, true) => 1.0 - f64::from(color.transmit),
                (true, false) => f64::from(color.rgb.x),
                (false, _) => brightness(color.rgb),
            }
        }),
        Kind::Leopard => (point.map(|x| sine(x / TAU)).sum() / 3.0).powi(2),
        Kind::Marble => point.x + turbulence(pattern.turbulence.amount.x),
        Kind::Onion => fraction(point.norm()),
        Kind::OrbitTrap { trap, reach } => {
            let alone = [point.push(0.0)];
            let orbit = if site.orbit.is_empty() { &alone } else { site.orbit };
            (nearest_approach(trap, orbit) / reach).min(1.0)
        }
        Kind::Pigment(pigment) => brightness(color_at(pigment, point, site).rgb),
        Kind::Planar => fading(point.y.abs()),
        Kind::Quilted { controls } => quilt(point, *controls).abs().sum() / 3.0,
        Kind::Radial => 0.75 + point.x.atan2(point.z) / TAU,
        Kind::Ripples { sources } => {
            0.5 + 0.5 * rings::sum(point, &pattern.wave, *sources, false).w
        }
        Kind::Slope(slope) => steepness(slope, point, site),
        Kind::Spherical => fading(point.norm()),
        Kind::Spiral1 { arms } => spiral(*arms),
        Kind::Spiral2 { arms } => triangle(point.xy().norm()) + triangle(spiral(*arms)),
        Kind::Waves { sources } => 0.5 + 0.2 * rings::sum(point, &pattern.wave, *sources, true).w,
        Kind::Wood if is_calm(pattern) => point.xy().norm(),
        Kind::Wood => {
            let stirred = point + noise::vector_turbulence(point, &pattern.turbulence);
            (point + stirred.component_mul(&pattern.turbulence.amount).map(sine)).xy().norm()
        }
        Kind::Wrinkles => noise::wrinkles(point, generator),
    };
    wave::fold(&pattern.wave, raw)
}

fn wrapped_above_one(value: f64) -> f64 {
    if value > 1.0 { fraction(value) } else { value }
}

fn nearest_approach(trap: &Trap, orbit: &[Vec4]) -> f64 {
    let least = |measure: &dyn Fn(&Vec4) -> f64| orbit.iter().map(measure).fold(f64::MAX, f64::min);
    match trap {
        Trap::Point(center) => least(&|z| (z - center).norm_squared()).sqrt(),
        Trap::Plane { normal, distance } => least(&|z| (z.dot(normal) - distance).abs()),
    }
}

/// The way from the middle of a unit cube, scaled by a cubic curve of its length.
pub fn quilt(point: Vec3, [first, second]: [f64; 2]) -> Vec3 {
    let offset = point.map(|x| fraction(x) - 0.5);
    let (t, s) = (offset.norm(), 1.0 - offset.norm());
    offset * ((t * t * t + 3.0 * t * s * (s * first + t * second)) / 0.75f64.sqrt())
}

fn steepness(slope: &Slope, point: Vec3, site: &TextureContext) -> f64 {
    let within = |value: f64, [low, high]: [f64; 2]| (value - low) / (high - low);
    let toward = if slope.point_at { slope.toward - site.point } else { slope.toward };
    let cosine = site.normal.dot(&toward.try_normalize(0.0).unwrap_or_default());
    let mut value = within(0.5 + cosine.clamp(-1.0, 1.0).asin() / PI, slope.slopes);
    if let Some(up) = slope.altitude.try_normalize(0.0) {
        let share = slope.altitude.norm() / (slope.altitude.norm() + toward.norm());
        value += share * (within(point.dot(&up), slope.altitudes) - value);
    }
    if value == 1.0 { value } else { fraction(value) }
}

fn escape_time(fractal: &EscapeTime, start: Complex<f64>) -> f64 {
    let c = fractal.c.map_or(start, |c| Complex::new(c.x, c.y));
    let (mut z, mut nearest) = (start, start.norm_sqr());
    let escape = (0..fractal.iterations).find(|_| {
        z = z.powu(fractal.exponent) + c;
        nearest = nearest.min(z.norm_sqr());
        z.norm_sqr() > 4.0
    });
    let (way, factor) = if escape.is_some() { fractal.exterior } else { fractal.interior };
    match (way, escape) {
        (0, _) => factor,
        (1, Some(step)) => f64::from(step) / f64::from(fractal.iterations),
        (1, None) => factor * nearest.sqrt(),
        (2, _) => factor * z.re,
        (3, _) => factor * z.im,
        (4, _) => factor * z.re * z.re,
        (5, _) => factor * z.im * z.im,
        (7, Some(step)) => f64::from(step) % factor.trunc().max(1.0) / factor,
        (8, Some(step)) => f64::from(step) % (factor.trunc() + 1.0) / factor,
        _ => factor * z.norm(),
    }
}
