//! Converts a tile's floating-point pixels to a film's format.

use super::pixels::{Film, PixelData, PixelFormat};
use super::tile::{FilmTile, Rgba};
use crate::geometry::LANES;
use crate::scene::{Gamma, Region, srgb_encode};
use crate::simd::{F32x16, Level, Real, dispatch};

/// The table of sRGB bytes has an entry for this many square roots of light.
const TABLE_LEN: usize = 8192;
/// 2²³. Adding this to an `f32` leaves its nearest whole number in the lowest bits.
const ROUNDING_BIAS: f64 = 8_388_608.0;
/// Less opacity than this is none: a sum of weighted samples leaves a little on a clear pixel.
const MIN_ALPHA: f32 = 1e-5;

/// Takes pixels from the scene's working colours to one format.
pub struct FilmEncoder {
    format: PixelFormat,
    gamma: Gamma,
    level: Level,
    /// The sRGB byte for each step of a value's square root.
    srgb_table: Box<[u8; TABLE_LEN]>,
}

impl FilmEncoder {
    pub fn new(format: PixelFormat, gamma: Gamma, level: Level) -> Self {
        let mut srgb_table = Box::new([0; TABLE_LEN]);
        for byte in 1..=u8::MAX {
            let least_value = gamma.working_value((f32::from(byte) - 0.5) / 255.0);
            let first_step = (least_value.sqrt() * (TABLE_LEN - 1) as f32).round() as usize;
            srgb_table[first_step..].fill(byte);
        }
        Self { format, gamma, level, srgb_table }
    }

    /// The range to which a sample is clamped before it counts towards a mean. One far brighter
    /// than the file can hold would make a jagged edge.
    #[inline]
    pub fn sample_range(&self) -> [f32; 2] {
        match self.format {
            PixelFormat::Linear { .. } => [f32::NEG_INFINITY, f32::INFINITY],
            _ => [0.0, 1.0],
        }
    }

    /// A sample within the `sample_range`.
    #[inline]
    pub fn clamp_sample(&self, color: Rgba) -> Rgba {
        let [low, high] = self.sample_range();
        color.map(|value| value.max(low).min(high))
    }

    /// The pixels of `film` that lie in `region`.
    pub fn encode(&self, film: &FilmTile, region: Region) -> Film {
        let samples = match self.format {
            PixelFormat::Color8 { alpha: false } => {
                PixelData::Bytes(self.opaque_bytes(film, region))
            }
            PixelFormat::Color8 { alpha: true } => {
                PixelData::Bytes(self.convert(film, region, |pixel| {
                    self.straight_srgb(pixel).map(|value| (value * 255.0).round() as u8)
                }))
            }
            PixelFormat::Color16 { .. } => PixelData::Words(self.convert(film, region, |pixel| {
                self.straight_srgb(pixel).map(|value| (value * 65535.0).round() as u16)
            })),
            PixelFormat::Linear { .. } => PixelData::Floats(
                self.convert(film, region, |pixel| self.premultiplied_linear(pixel)),
            ),
            PixelFormat::Depth | PixelFormat::Normal => {
                PixelData::Floats(self.convert(film, region, Rgba::into))
            }
        };
        Film { region, format: self.format, samples }
    }

    /// Converts pixel by pixel, and keeps as many channels as the format has.
    fn convert<T>(
        &self,
        film: &FilmTile,
        region: Region,
        convert_pixel: impl Fn(Rgba) -> [T; 4],
    ) -> Vec<T> {
        let channels = self.format.channels();
        let mut values = Vec::with_capacity(region.pixel_count() * channels);
        for y in region.y..region.y + region.height {
            for x in region.x..region.x + region.width {
                for value in convert_pixel(film.get(x, y)).into_iter().take(channels) {
                    values.push(value);
                }
            }
        }
        values
    }

    /// The amounts of light, not multiplied by alpha, and alpha.
    ///
    /// A highlight or a reflection on clear glass adds light and hides nothing. Straight alpha
    /// cannot say that, so the pixel becomes just opaque enough to carry its light.
    fn straight_linear(&self, pixel: Rgba) -> ([f32; 3], f32) {
        let brightest = pixel.x.max(pixel.y).max(pixel.z);
        let alpha = opacity(pixel).max(brightest.min(1.0));
        if alpha < MIN_ALPHA {
            return ([0.0; 3], 0.0);
        }
        let light = [pixel.x, pixel.y, pixel.z].map(|value| self.gamma.light(value / alpha));
        (light, alpha)
    }

    /// Here light may exceed alpha, which stays the share of the background that is hidden.
    fn premultiplied_linear(&self, pixel: Rgba) -> [f32; 4] {
        let ([red, green, blue], alpha) = self.straight_linear(pixel);
        [red * alpha, green * alpha, blue * alpha, opacity(pixel)]
    }

    fn straight_srgb(&self, pixel: Rgba) -> [f32; 4] {
        let (light, alpha) = self.straight_linear(pixel);
        let [red, green, blue] = light.map(|light| srgb_encode(light.clamp(0.0, 1.0)));
        [red, green, blue, alpha]
    }

    /// The common case, by table.
    fn opaque_bytes(&self, film: &FilmTile, region: Region) -> Vec<u8> {
        let width = region.width as usize;
        let mut bytes = vec![0; 3 * region.pixel_count()];
        let rows = (region.y..).zip(bytes.chunks_exact_mut(3 * width));
        dispatch!(self.level, simd => for (y, row) in rows {
            let mut steps = [[0.0_f32; FilmTile::SIDE]; 3];
            for (channel, steps) in steps.iter_mut().enumerate() {
                let values = film.channel_from(channel, region.x, y);
                for x in (0..width).step_by(LANES) {
                    let value = F32x16::load(simd, &values[x..]);
                    // The comparison also turns NaN into black.
                    let root = value.only(value.gt(0.0)).min(1.0).sqrt();
                    root.mul_add((TABLE_LEN - 1) as f64, ROUNDING_BIAS).store(&mut steps[x..]);
                }
            }
            for (x, pixel) in (0..FilmTile::SIDE).zip(row.as_chunks_mut::<3>().0) {
                for (byte, steps) in pixel.iter_mut().zip(&steps) {
                    *byte = self.srgb_table[steps[x].to_bits() as usize % TABLE_LEN];
                }
            }
        });
        bytes
    }
}

/// The share of the background that a pixel hides.
fn opacity(pixel: Rgba) -> f32 {
    let opacity = (1.0 - pixel.w).min(1.0);
    if opacity < MIN_ALPHA { 0.0 } else { opacity }
}
