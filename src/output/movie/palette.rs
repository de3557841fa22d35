//! Chooses the colours of a GIF: variance-based splitting, refined by Lloyd's algorithm.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::render::Film;
use crate::simd::{Level, dispatch};

/// The last of a GIF's 256 indices is kept for pixels that are clear or unchanged.
pub const COLORS: usize = 255;
/// How much the eye makes of a step in red, green and blue.
const WEIGHTS: [f32; 3] = [0.55, 0.75, 0.37];
/// About this many pixels of a frame are counted.
const PIXELS_COUNTED: usize = 60_000;
/// With more distinct colours than this, near ones are counted as one.
const MAX_DISTINCT_COLORS: usize = 30_000;
/// Rounds of Lloyd's algorithm.
const REFINEMENTS: usize = 5;

/// A colour in the space where distances are measured.
pub type ColorPoint = [f32; 3];

#[inline(always)]
pub fn point(color: [u8; 3]) -> ColorPoint {
    [0, 1, 2].map(|channel| f32::from(color[channel]) * WEIGHTS[channel])
}

/// Whether a pixel of three or four channels shows in a format that has no partial alpha.
pub fn is_opaque(pixel: &[u8]) -> bool {
    pixel.get(3).is_none_or(|&alpha| alpha >= 128)
}

/// How often each colour occurs in some frames.
#[derive(Default)]
pub struct ColorHistogram(FxHashMap<[u8; 3], u32>);

/// A colour of the histogram, and how much its error counts.
#[derive(Clone, Copy)]
struct WeightedColor {
    at: ColorPoint,
    weight: f32,
}

impl ColorHistogram {
    pub fn count(&mut self, film: &Film) {
        let pixels = film.bytes().chunks_exact(film.format.channels());
        // A prime stride does not keep to a few columns.
        let strides = [1, 3, 7, 13, 31, 61, 127, 251];
        let stride = strides.into_iter().find(|stride| pixels.len() / stride <= PIXELS_COUNTED);
        for pixel in pixels.step_by(stride.unwrap_or(509)).filter(|pixel| is_opaque(pixel)) {
            *self.0.entry([pixel[0], pixel[1], pixel[2]]).or_default() += 1;
        }
    }

    /// Splits the colours where that lessens the error most, then moves each to its cell's mean.
    pub fn palette(&self) -> GifPalette {
        let mut colors = self.colors();
        let mut cells = vec![(squared_errors(&colors), colors.as_mut_slice())];
        while cells.len() < COLORS {
            let splittable = (0..cells.len()).filter(|&index| cells[index].1.len() > 1);
            let error = |&index: &usize| cells[index].0.iter().sum::<f32>();
            let Some(worst) = splittable.max_by(|a, b| error(a).total_cmp(&error(b))) else {
                break;
            };
            let (errors, cell) = cells.swap_remove(worst);
            let axis = (0..3).max_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0);
            cell.sort_by(|a, b| a.at[axis].total_cmp(&b.at[axis]));
            let middle = mean(cell)[axis];
            let cut =
                cell.partition_point(|color| color.at[axis] < middle).clamp(1, cell.len() - 1);
            let (low, high) = cell.split_at_mut(cut);
            cells.extend([(squared_errors(low), low), (squared_errors(high), high)]);
        }
        let mut palette = GifPalette::new(cells.iter().map(|(_, cell)| mean(cell)));
        for _ in 0..REFINEMENTS {
            palette = palette.refined(&colors);
        }
        palette
    }

    fn colors(&self) -> Vec<WeightedColor> {
        let mut counts: Vec<_> = self.0.iter().map(|(&color, &count)| (color, count)).collect();
        let mut dropped_bits = 0;
        counts.sort_unstable();
        while counts.len() > MAX_DISTINCT_COLORS {
            dropped_bits += 1;
            let bin = |color: [u8; 3]| color.map(|value| value >> dropped_bits);
            // The commonest colour of a bin speaks for it, so that a flat background stays exact.
            counts.sort_unstable_by_key(|&(color, count)| (bin(color), u32::MAX - count, color));
            counts.dedup_by(|next, kept| {
                let same = bin(next.0) == bin(kept.0);
                kept.1 += if same { next.1 } else { 0 };
                same
            });
        }
        // Less than in proportion, or a backdrop would take the colours that a highlight needs.
        let weight = |count: u32| (count as f32 * (count as f32).sqrt()).sqrt();
        counts
            .iter()
            .map(|&(color, count)| WeightedColor { at: point(color), weight: weight(count) })
            .collect()
    }
}

fn mean(colors: &[WeightedColor]) -> ColorPoint {
    let total: f64 = colors.iter().map(|color| f64::from(color.weight)).sum();
    [0, 1, 2].map(|axis| {
        let sum: f64 = colors.iter().map(|color| f64::from(color.weight * color.at[axis])).sum();
        (sum / total.max(1.0)) as f32
    })
}

/// The squared error along each axis, were the colors all shown as their mean.
fn squared_errors(colors: &[WeightedColor]) -> [f32; 3] {
    let mean = mean(colors);
    let error =
        |color: &WeightedColor, axis: usize| color.weight * (color.at[axis] - mean[axis]).powi(2);
    [0, 1, 2].map(|axis| colors.iter().map(|color| error(color, axis)).sum())
}

/// A GIF's table of colours, ready for searches.
pub struct GifPalette {
    /// From 1 to `COLORS` of them.
    pub colors: Vec<[u8; 3]>,
    /// Their points, axis by axis, filled up with copies of the first.
    pub axes: [[f32; 256]; 3],
}

impl GifPalette {
    fn new(points: impl Iterator<Item = ColorPoint>) -> Self {
        let color = |at: ColorPoint| [0, 1, 2].map(|axis| (at[axis] / WEIGHTS[axis]).round() as u8);
        let colors: Vec<_> = points.map(color).collect();
        let at = |index: usize| point(*colors.get(index).unwrap_or(&colors[0]));
        let axes = [0, 1, 2].map(|axis| std::array::from_fn(|index| at(index)[axis]));
        Self { colors, axes }
    }

    #[inline(always)]
    pub fn point(&self, index: usize) -> ColorPoint {
        [self.axes[0][index], self.axes[1][index], self.axes[2][index]]
    }

    #[inline(always)]
    pub fn nearest(&self, to: ColorPoint) -> usize {
        argmin(
            #[inline(always)]
            |index| {
                let offset = offset(to, self.point(index));
                dot(offset, offset)
            },
        )
    }

    fn refined(&self, colors: &[WeightedColor]) -> Self {
        let nearest = |color: &WeightedColor| dispatch!(Level::best(), _ => self.nearest(color.at));
        let owners: Vec<_> = colors.par_iter().with_min_len(1024).map(nearest).collect();
        let mut cells = vec![Vec::new(); self.colors.len()];
        owners.into_iter().zip(colors).for_each(|(owner, &color)| cells[owner].push(color));
        let center = |(index, cell): (usize, &Vec<WeightedColor>)| {
            if cell.is_empty() { self.point(index) } else { mean(cell) }
        };
        Self::new(cells.iter().enumerate().map(center))
    }
}

/// The first index below 256 of least cost, which must not be negative. The index rides in the
/// cost's last bits, which makes the search a plain minimum that compiles to vector code.
#[inline(always)]
pub fn argmin(cost: impl Fn(usize) -> f32) -> usize {
    let mut least = u32::MAX;
    for index in 0..256 {
        least = least.min(cost(index).to_bits() & !0xff | index as u32);
    }
    (least & 0xff) as usize
}

#[inline(always)]
pub fn offset(from: ColorPoint, to: ColorPoint) -> ColorPoint {
    [to[0] - from[0], to[1] - from[1], to[2] - from[2]]
}

#[inline(always)]
pub fn dot(a: ColorPoint, b: ColorPoint) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
