//! The patterns whose formulas take a few lines each.

use std::f64::consts::FRAC_1_PI;

use super::context::TextureContext;
use super::kernel::{cell, fraction, hypot, kernel, normalized_or, spread, turns};
use super::noise;
use super::soa::{Scalars, Vectors};
use super::wave::sine;
use crate::math::Vec3;
use crate::scene::texture::{Slope, Turbulence};
use crate::simd::elementary::atan2;
use crate::simd::{Level, Real, Xyz};

/// From 1 at the distance 0 down to 0 at the distance 1.
#[inline(always)]
pub fn falloff<V: Real>(distance: V) -> V {
    (-distance + 1.0).max(0.0)
}

/// A ramp along `direction`, which reaches 1 before it first wraps.
#[inline(always)]
pub fn gradient<V: Real>(direction: Vec3, point: Xyz<V>) -> V {
    wrap_above_one(point.dot(spread(direction, point)))
}

/// Takes the whole part off a value above 1.
#[inline(always)]
pub fn wrap_above_one<V: Real>(value: V) -> V {
    V::select(value.gt(1.0), fraction(value), value)
}

/// Rises by 1 with each unit along and away from the z axis, and by `arms` with each turn round it.
#[inline(always)]
pub fn spiral<V: Real>(arms: f64, point: Xyz<V>) -> V {
    turns(-point.y, point.x).mul_add(arms, point.z + hypot(point.x, point.y))
}

/// The angle with this cosine, in half turns.
#[inline(always)]
pub fn half_turns<V: Real>(cosine: V) -> V {
    let sine = (-cosine).mul_add(cosine, 1.0).max(0.0).sqrt();
    atan2(sine, cosine) * FRAC_1_PI
}

/// The distance from the z axis, with turbulence that bends the rings.
pub fn wood(level: Level, turbulence: &Turbulence, points: &Vectors) -> Scalars {
    let amount = turbulence.amount;
    if amount == Vec3::zeros() {
        return kernel!(Scalars, level, [points], |point| hypot(point.x, point.y));
    }
    let noises = noise::vector_turbulence(level, points, turbulence);
    kernel!(Scalars, level, [points, noises], |point, noise| {
        let bend = (point + noise) * spread(amount, point);
        hypot(point.x + sine(bend.x), point.y + sine(bend.y))
    })
}

/// The offset from the middle of a unit cube, scaled by a cubic Bézier curve of its length with
/// the two inner control values.
pub fn quilt(level: Level, [first, second]: [f64; 2], points: &Vectors) -> Vectors {
    let half_diagonal = 0.75f64.sqrt();
    kernel!(Vectors, level, [points], |point| {
        let offset = point - cell(point) - spread([0.5; 3], point);
        let t = offset.length();
        let s = -t + 1.0;
        let bezier = t * t * t + t * s * (s * first + t * second) * 3.0;
        offset.scaled(bezier * half_diagonal.recip())
    })
}

/// The normal's angle to a direction, mixed with the point's altitude.
pub fn slope(slope: &Slope, points: &Vectors, context: &TextureContext) -> Scalars {
    let Slope { toward, point_at, slopes, altitude, altitudes } = *slope;
    let altitude_weight = altitude.norm();
    let up = altitude.try_normalize(0.0).unwrap_or_default();
    let positions = &context.surface.positions;
    kernel!(Scalars, context.level, [points, positions, context.normals], |point, at, normal| {
        let toward = if point_at { spread(toward, at) - at } else { spread(toward, at) };
        let cosine = normal.dot(normalized_or(toward, spread([0.0; 3], at)));
        let mut value = inverse_lerp(-half_turns(cosine) + 1.0, slopes);
        if altitude_weight > 0.0 {
            let height = inverse_lerp(point.dot(spread(up, point)), altitudes);
            let weight = (toward.length() + altitude_weight).recip() * altitude_weight;
            value = (height - value).mul_add(weight, value);
        }
        Real::select(value.ge(1.0) & value.le(1.0), value, fraction(value))
    })
}

#[inline(always)]
fn inverse_lerp<V: Real>(value: V, [low, high]: [f64; 2]) -> V {
    (value - low) / value.constant(high - low)
}
