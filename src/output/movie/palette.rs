//! Chooses the colours of a GIF.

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
const MOST_SHADES: usize = 30_000;
const REFINEMENTS: usize = 5;

/// A colour in the space where distances are measured.
pub type Point = [f32; 3];

#[inline(always)]
pub fn point(color: [u8; 3]) -> Point {
    [0, 1, 2].map(|channel| f32::from(color[channel]) * WEIGHTS[channel])
}

/// Whether a pixel of three or four channels shows in a format that has no partial alpha.
pub fn is_opaque(pixel: &[u8]) -> bool {
    pixel.get(3).is_none_or(|&alpha| alpha >= 128)
}

/// How often each colour occurs in some frames.
#[derive(Default)]
pub struct Census(FxHashMap<[u8; 3], u32>);

#[derive(Clone, Copy)]
struct Shade {
    at: Point,
    weight: f32,
}

impl Census {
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
    pub fn palette(&self) -> Palette {
        let mut shades = self.shades();
        let mut cells = vec![(spread(&shades), shades.as_mut_slice())];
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
                cell.partition_point(|shade| shade.at[axis] < middle).clamp(1, cell.len() - 1);
            let (low, high) = cell.split_at_mut(cut);
            cells.extend([(spread(low), low), (spread(high), high)]);
        }
        let mut palette = Palette::new(cells.iter().map(|(_, cell)| mean(cell)));
        for _ in 0..REFINEMENTS {
            palette = palette.refined(&shades);
        }
        palette
    }

    fn shades(&self) -> Vec<Shade> {
        let mut counts: Vec<_> = self.0.iter().map(|(&color, &count)| (color, count)).collect();
        let mut dropped_bits = 0;
        counts.sort_unstable();
        while counts.len() > MOST_SHADES {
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
            .map(|&(color, count)| Shade { at: point(color), weight: weight(count) })
            .collect()
    }
}

fn mean(shades: &[Shade]) -> Point {
    let total: f64 = shades.iter().map(|shade| f64::from(shade.weight)).sum();
    [0, 1, 2].map(|axis| {
        let sum: f64 = shades.iter().map(|shade| f64::from(shade.weight * shade.at[axis])).sum();
        (sum / total.max(1.0)) as f32
    })
}

/// The squared error along each axis, were the shades all shown as their mean.
fn spread(shades: &[Shade]) -> [f32; 3] {
    let mean = mean(shades);
    let error = |shade: &Shade, axis: usize| shade.weight * (shade.at[axis] - mean[axis]).powi(2);
    [0, 1, 2].map(|axis| shades.iter().map(|shade| error(shade, axis)).sum())
}

pub struct Palette {
    /// From 1 to `COLORS` of them.
    pub colors: Vec<[u8; 3]>,
    /// Their points, axis by axis, filled up with copies of the first.
    pub axes: [[f32; 256]; 3],
}

impl Palette {
    fn new(points: impl Iterator<Item = Point>) -> Self {
        let color = |at: Point| [0, 1, 2].map(|axis| (at[axis] / WEIGHTS[axis]).round() as u8);
        let colors: Vec<_> = points.map(color).collect();
        let at = |index: usize| point(*colors.get(index).unwrap_or(&colors[0]));
        let axes = [0, 1, 2].map(|axis| std::array::from_fn(|index| at(index)[axis]));
        Self { colors, axes }
    }

    #[inline(always)]
    pub fn point(&self, index: usize) -> Point {
        [self.axes[0][index], self.axes[1][index], self.axes[2][index]]
    }

    #[inline(always)]
    pub fn nearest(&self, to: Point) -> usize {
        cheapest(
            #[inline(always)]
            |index| {
                let offset = offset(to, self.point(index));
                dot(offset, offset)
            },
        )
    }

    fn refined(&self, shades: &[Shade]) -> Self {
        let nearest = |shade: &Shade| dispatch!(Level::best(), _ => self.nearest(shade.at));
        let owners: Vec<_> = shades.par_iter().with_min_len(1024).map(nearest).collect();
        let mut cells = vec![Vec::new(); self.colors.len()];
        owners.into_iter().zip(shades).for_each(|(owner, &shade)| cells[owner].push(shade));
        let center = |(index, cell): (usize, &Vec<Shade>)| match cell.is_empty() {
            true => self.point(index),
            false => mean(cell),
        };
        Self::new(cells.iter().enumerate().map(center))
    }
}

/// The first index below 256 of least cost, which must not be negative. The index rides in the
/// cost's last bits, which makes the search a plain minimum that compiles to vector code.
#[inline(always)]
pub fn cheapest(cost: impl Fn(usize) -> f32) -> usize {
    let mut least = u32::MAX;
    for index in 0..256 {
        least = least.min(cost(index).to_bits() & !0xff | index as u32);
    }
    (least & 0xff) as usize
}

#[inline(always)]
pub fn offset(from: Point, to: Point) -> Point {
    [to[0] - from[0], to[1] - from[1], to[2] - from[2]]
}

#[inline(always)]
pub fn dot(a: Point, b: Point) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}
