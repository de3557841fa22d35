//! The layers of a `sky_sphere`, composited for a batch of directions.

use super::lanes::Rgbx16;
use crate::geometry::LANES;
use crate::scene::texture::MapEntry;
use crate::scene::{Color, Rgb, Sky};
use crate::simd::{F32x16, Level, Real, Simd, Xyz, dispatch};
use crate::texture::{self, Colors, Scalars, Soa, SurfacePoints, TextureContext, Vectors};

/// What the sky does in each direction of a batch.
pub struct SkySamples {
    /// Its own light.
    pub radiance: Soa<f32, 3>,
    /// The share that it leaves of the background.
    pub transmittance: Soa<f32, 3>,
}

impl SkySamples {
    /// A pixel is `width` wide on the sky's unit sphere.
    pub fn new(level: Level, sky: &Sky, directions: &Vectors, width: f64) -> Self {
        let len = directions.len();
        let mut surface = SurfacePoints::default();
        if sky.pigments.iter().any(|pigment| pigment.summary().reads_surface) {
            surface = SurfacePoints {
                positions: directions.clone(),
                normals: Vectors::from_rows((0..len).map(|row| -directions.vector(row))),
                views: directions.clone(),
                widths: Scalars::uniform(len, [width]),
            };
        }
        let context = TextureContext::new(level, &surface);

        let mut samples = Self { radiance: Soa::zeros(len), transmittance: Soa::zeros(len) };
        // The layers so far, from the nearest outwards, as one colour.
        let transmit = if sky.multiplies_layers { 1.0 } else { 0.0 };
        let clear = Color { rgb: Rgb::repeat(1.0), filter: 1.0, transmit };
        let mut nearer = Colors::uniform(len, clear.into());
        for (index, pigment) in sky.pigments.iter().rev().enumerate() {
            let colors = texture::pigment_colors(pigment, directions, &context);
            dispatch!(level, simd => for row in (0..len).step_by(LANES) {
                let layer = ColorLanes::load(simd, &colors, row);
                let before = ColorLanes::load(simd, &nearer, row);
                let (visible, after) = match sky.multiplies_layers {
                    true if index == 0 => (before.rgb, layer),
                    true => before.multiplied_by(layer),
                    false => before.over(layer),
                };
                let opacity = -(layer.filter + layer.transmit) + 1.0;
                let emitted = layer.rgb.scaled(opacity) * Xyz::splat(simd, sky.emission);
                let radiance = samples.radiance.load(simd, row) + emitted * visible;
                samples.radiance.store(row, radiance);
                samples.transmittance.store(row, after.transmittance());
                after.store(&mut nearer, row);
            });
        }
        samples
    }
}

/// Sixteen `Color`s.
#[derive(Clone, Copy)]
struct ColorLanes<S: Simd> {
    rgb: Rgbx16<S>,
    filter: F32x16<S>,
    transmit: F32x16<S>,
}

impl<S: Simd> ColorLanes<S> {
    #[inline(always)]
    fn load(simd: S, colors: &Colors, row: usize) -> Self {
        Self {
            rgb: Xyz::load_at(simd, [colors.column(0), colors.column(1), colors.column(2)], row),
            filter: colors.load_column(simd, 3, row),
            transmit: colors.load_column(simd, 4, row),
        }
    }

    #[inline(always)]
    fn store(self, colors: &mut Colors, row: usize) {
        let channels = [self.rgb.x, self.rgb.y, self.rgb.z, self.filter, self.transmit];
        for (channel, &lanes) in channels.iter().enumerate() {
            colors.store_column(channel, row, lanes);
        }
    }

    #[inline(always)]
    fn transmittance(self) -> Rgbx16<S> {
        Xyz::uniform(self.transmit).plus(self.rgb, self.filter)
    }

    /// How much of a farther layer shows through this pure filter, and the filter that both make.
    #[inline(always)]
    fn over(self, farther: Self) -> (Rgbx16<S>, Self) {
        (self.rgb, Self { rgb: self.rgb * farther.transmittance(), ..self })
    }

    /// The same by the old rule: layers do not tint each other, and all five channels multiply.
    #[inline(always)]
    fn multiplied_by(self, farther: Self) -> (Rgbx16<S>, Self) {
        let product = Self {
            rgb: self.rgb * farther.rgb,
            filter: self.filter * farther.filter,
            transmit: self.transmit * farther.transmit,
        };
        (Xyz::uniform(self.filter.abs() + self.transmit.abs()), product)
    }
}
