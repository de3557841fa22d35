//! Ordered dithering: each colour is shown as a Bayer pattern of two of a palette's. A pixel that
//! keeps its colour keeps its index, so nothing flickers, as it would with error diffusion.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::palette::{COLORS, ColorHistogram, GifPalette, argmin, dot, is_opaque, offset, point};
use crate::render::Film;
use crate::simd::{Level, dispatch};

/// The index of no colour.
pub const TRANSPARENT: u8 = COLORS as u8;
/// How much the grain of a pattern counts, against an error in its mean colour.
const GRAIN: f32 = 0.08;
/// A squared error that the eye can see.
const POOR: f32 = 36.0;
/// A frame with a greater share of such errors may need a palette of its own.
const POOR_SHARE: f64 = 0.004;
/// A frame takes its own palette if that leaves this many times fewer such errors.
const OWN_PALETTE_GAIN: usize = 4;
/// The base-2 logarithm of the number of colours whose pairs are remembered.
const MEMO_BITS: u32 = 18;
/// 2^32 over the golden ratio, for Fibonacci hashing.
const HASH_FACTOR: u32 = 0x9e37_79b1;

/// Bayer's matrix of 8 x 8, from 0 to 63.
const THRESHOLDS: [[u8; 8]; 8] = {
    let mut matrix = [[0; 8]; 8];
    let mut cell = 0;
    while cell < 64 {
        let x = cell % 8;
        let y = cell / 8;
        let mut bit = 0;
        while bit < 3 {
            matrix[y][x] = matrix[y][x] << 2 | (((x ^ y) >> bit & 1) << 1 | y >> bit & 1) as u8;
            bit += 1;
        }
        cell += 1;
    }
    matrix
};

/// A frame as indices into a palette.
pub struct Indexed {
    pub palette: Arc<GifPalette>,
    pub pixels: Vec<u8>,
}

/// Turns frames into indices of one palette, on any thread.
pub struct Dither {
    pub(super) palette: Arc<GifPalette>,
    /// Recent colours in the high halves, and their pairs in the low ones.
    memo: Vec<AtomicU64>,
}

/// The two palette entries whose pattern shows a colour.
#[derive(Clone, Copy)]
struct DitherPair {
    near: u8,
    far: u8,
    /// In 64ths.
    far_share: u8,
    is_poor: bool,
}

impl Dither {
    pub fn new(histogram: &ColorHistogram) -> Self {
        let memo = std::iter::repeat_with(|| AtomicU64::new(u64::MAX)).take(1 << MEMO_BITS);
        Self { palette: Arc::new(histogram.palette()), memo: memo.collect() }
    }

    /// A frame whose colours the histogram missed gets its own palette, if that is far better.
    pub fn index(&self, film: &Film) -> Indexed {
        let (shared, poor) = self.apply(film);
        if poor as f64 <= POOR_SHARE * shared.pixels.len() as f64 {
            return shared;
        }
        let mut histogram = ColorHistogram::default();
        histogram.count(film);
        let (own, still_poor) = Self::new(&histogram).apply(film);
        if OWN_PALETTE_GAIN * still_poor < poor { own } else { shared }
    }

    /// Also counts the pixels that are shown poorly.
    fn apply(&self, film: &Film) -> (Indexed, usize) {
        let width = film.region.width as usize;
        let channels = film.format.channels();
        let mut pixels = vec![TRANSPARENT; film.region.pixel_count()];
        let mut poor = 0;
        let rows = pixels.chunks_exact_mut(width).zip(film.bytes().chunks_exact(width * channels));
        for ((indices, row), thresholds) in rows.zip(THRESHOLDS.iter().cycle()) {
            for (x, (index, pixel)) in
                indices.iter_mut().zip(row.chunks_exact(channels)).enumerate()
            {
                if is_opaque(pixel) {
                    let pair = self.pair([pixel[0], pixel[1], pixel[2]]);
                    *index = if thresholds[x % 8] < pair.far_share { pair.far } else { pair.near };
                    poor += usize::from(pair.is_poor);
                }
            }
        }
        (Indexed { palette: Arc::clone(&self.palette), pixels }, poor)
    }

    #[inline(always)]
    fn pair(&self, color: [u8; 3]) -> DitherPair {
        let key = u32::from_le_bytes([color[0], color[1], color[2], 0]);
        let slot = &self.memo[(key.wrapping_mul(HASH_FACTOR) >> (32 - MEMO_BITS)) as usize];
        let known = slot.load(Relaxed);
        if (known >> 32) as u32 == key {
            let [near, far, far_share, is_poor] = (known as u32).to_le_bytes();
            return DitherPair { near, far, far_share, is_poor: is_poor != 0 };
        }
        let pair = self.search(color);
        let packed = u32::from_le_bytes([pair.near, pair.far, pair.far_share, pair.is_poor.into()]);
        slot.store(u64::from(key) << 32 | u64::from(packed), Relaxed);
        pair
    }

    #[inline(never)]
    fn search(&self, color: [u8; 3]) -> DitherPair {
        // Every level gives the same numbers, since nothing here is fused or reordered.
        dispatch!(Level::best(), _ => best_pair(&self.palette, color))
    }
}

#[inline(always)]
fn best_pair(palette: &GifPalette, color: [u8; 3]) -> DitherPair {
    let near = palette.nearest(point(color));
    let from = palette.point(near);
    let missing = offset(from, point(color));
    let far = argmin(
        #[inline(always)]
        |index| blend(missing, offset(from, palette.point(index))).1,
    );
    let (share, error) = blend(missing, offset(from, palette.point(far)));
    DitherPair {
        near: near as u8,
        far: far as u8,
        far_share: (share * 64.0 + 0.5) as u8,
        is_poor: error > POOR,
    }
}

/// The share of `step` that best makes up for `missing`, and the error that is left.
#[inline(always)]
fn blend(missing: [f32; 3], step: [f32; 3]) -> (f32, f32) {
    let length = dot(step, step);
    let share = (dot(missing, step) / (length + 1e-6)).clamp(0.0, 1.0);
    let left = offset([share * step[0], share * step[1], share * step[2]], missing);
    (share, dot(left, left) + GRAIN * share * (1.0 - share) * length)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::render::{PixelData, PixelFormat};
    use crate::scene::Size;

    const SIDE: usize = 256;

    fn film(color: impl Fn(u8, u8) -> [u8; 3]) -> Film {
        let bytes = (0..SIDE * SIDE).flat_map(|at| color(at as u8, (at / SIDE) as u8)).collect();
        let region = Size { width: SIDE as u32, height: SIDE as u32 }.whole();
        Film {
            region,
            format: PixelFormat::Color8 { alpha: false },
            samples: PixelData::Bytes(bytes),
        }
    }

    fn dither_for(film: &Film) -> Dither {
        let mut histogram = ColorHistogram::default();
        histogram.count(film);
        Dither::new(&histogram)
    }

    /// The root mean square error in the mean colours of 8 x 8 blocks, which is what banding is.
    fn banding(film: &Film, shown: &Indexed) -> f64 {
        let mut errors = vec![0.0; SIDE * SIDE / 64 * 3];
        for (at, &index) in shown.pixels.iter().enumerate() {
            let block = at / SIDE / 8 * (SIDE / 8) + at % SIDE / 8;
            for (channel, &value) in shown.palette.colors[usize::from(index)].iter().enumerate() {
                let error = f64::from(value) - f64::from(film.bytes()[3 * at + channel]);
                errors[3 * block + channel] += error / 64.0;
            }
        }
        (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
    }

    #[test]
    fn few_colours_are_kept_exactly() {
        let few = film(|x, y| [x / 32 * 30, y / 16 * 3, 200]);
        assert_eq!(banding(&few, &dither_for(&few).index(&few)), 0.0);
    }

    #[test]
    fn a_sheet_of_colours_shows_no_bands() {
        let sheet = film(|x, y| [x, y, 255 - x / 2]);
        let error = banding(&sheet, &dither_for(&sheet).index(&sheet));
        assert!(error < 1.5, "{error}");
    }

    #[test]
    fn only_a_frame_of_unforeseen_colours_gets_its_own_palette() {
        let dither = dither_for(&film(|x, y| [x, y / 8, 0]));
        let alike = film(|x, y| [y, x / 8, 0]);
        let unlike = film(|x, y| [0, y / 8, x]);
        assert!(Arc::ptr_eq(&dither.index(&alike).palette, &dither.palette));
        assert!(banding(&unlike, &dither.index(&unlike)) < 1.5);
    }
}
