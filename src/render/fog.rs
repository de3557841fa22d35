//! What fog does to the light along a ray.

use super::lanes::{Rgbx16, Vec3x16};
use crate::geometry::{Column, Columns, LANES};
use crate::scene::Fog;
use crate::simd::elementary::{atan2, exp};
use crate::simd::{F32x16, F64x16, Level, Real, Xyz, dispatch};

/// How far a ray that hits nothing goes through fog.
const MAX_FOG_DISTANCE: f64 = 1e7;
/// A ray that climbs less than this, in units of a ground fog's altitude, counts as level.
const MIN_FOG_CLIMB: f64 = 1e-9;

/// What fog does along a stretch of each ray of a packet.
#[repr(C, align(64))]
pub struct FogSegments {
    /// The fog's own light.
    pub radiance: Columns<f32>,
    /// The share that it leaves of the light from beyond.
    pub transmittance: Columns<f32>,
}

impl FogSegments {
    /// For all of `fogs` together, over each ray's `length`.
    #[inline(never)]
    pub fn new(
        level: Level,
        fogs: &[Fog],
        origin: &Columns<f64>,
        direction: &Columns<f64>,
        length: &Column<f64>,
    ) -> Self {
        let mut segments = Self { radiance: [[0.0; LANES]; 3], transmittance: [[1.0; LANES]; 3] };
        dispatch!(level, simd => for fog in fogs {
            let origin = Vec3x16::load(simd, origin);
            let direction = Vec3x16::load(simd, direction);
            let length = F64x16::load(simd, length).min(MAX_FOG_DISTANCE);
            let density = mean_density(fog, origin, direction, length);

            // The Beer-Lambert law, with the fog's `transmit` as a floor.
            let optical_depth: F32x16<_> = (length * density * fog.distance.recip()).narrow();
            let left = exp(-optical_depth).max(f64::from(fog.color.transmit));
            let tint = (fog.color.rgb * fog.color.filter).add_scalar(1.0 - fog.color.filter);
            let radiance = Rgbx16::load(simd, &segments.radiance);
            let transmittance = Rgbx16::load(simd, &segments.transmittance);
            radiance.plus(Xyz::splat(simd, fog.color.rgb), -left + 1.0).store(&mut segments.radiance);
            (transmittance * Xyz::splat(simd, tint).scaled(left)).store(&mut segments.transmittance);
        });
        segments
    }
}

/// Ground fog has the density `1 / (1 + h²)` at the height h, in units of its altitude, and 1 below
/// its offset.
#[inline(always)]
fn mean_density<V: Real>(fog: &Fog, origin: Xyz<V>, direction: Xyz<V>, length: V) -> V {
    let Some(ground) = &fog.ground else { return length.constant(1.0) };
    let up = Xyz::splat(length.simd(), ground.up);
    let start = (origin.dot(up) - ground.offset) * ground.altitude.recip();
    let climb = direction.dot(up) * length * ground.altitude.recip();
    let end = start + climb;

    // Above the offset the integral is a difference of two arc tangents, which is one arc tangent.
    let low = start.max(0.0);
    let high = end.max(0.0);
    let integral = atan2(high - low, low.mul_add(high, 1.0)) + (end.min(0.0) - start.min(0.0));
    let on_the_level = low.mul_add(low, 1.0).recip();
    V::select(climb.abs().gt(MIN_FOG_CLIMB), integral / (end - start), on_the_level)
}
