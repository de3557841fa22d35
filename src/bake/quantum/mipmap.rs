//! A toned histogram as a mipmap, read with a box filter as wide as the pixel.

use std::f64::consts::PI;

use rayon::prelude::*;

use crate::fractal::density::{Tone, ToneCurve};
use crate::fractal::quantum::{Chart, ChartGrid, sphere_to_square};
use crate::math::{Vec2, Vec3};

/// A filter that is wider than this many cells reads a coarser level, which bounds its cost.
const MAX_FILTER_CELLS: f64 = 4.0;
/// A narrower filter is widened to this many cells, so that it has an area to divide by.
const MIN_FILTER_CELLS: f64 = 1e-3;
/// A filter that ends within this share of a cell past a border does not read the next cell.
const BORDER_TOLERANCE: f64 = 1e-9;
/// Fewer rows are not worth a thread's while.
const MIN_ROWS_PER_TASK: usize = 16;

/// The tone of every cell, and of ever coarser cells over the same area.
pub struct ToneMipmap {
    /// The finest first. There is at least one.
    levels: Vec<ToneLevel>,
}

/// One resolution of a mipmap.
struct ToneLevel {
    rows: usize,
    columns: usize,
    /// Whether this is a globe's octahedral square, each of whose sides is joined to its own
    /// mirror image.
    is_folded: bool,
    tones: Vec<f32>,
}

impl ToneMipmap {
    pub fn new(grid: ChartGrid, hits: &[f32], tone: Tone) -> Self {
        let curve = ToneCurve::new(tone, hits.iter().copied());
        let is_folded = grid.chart() == Chart::Spherical;
        // The empty cells around a disc would darken and fray its rim.
        let finest = ToneLevel::from_fn(grid.rows(), grid.columns(), is_folded, |x, y| {
            curve.tone(hits[grid.nearest_on_sphere(y, x)])
        });
        let coarser = |level: &ToneLevel| (level.rows > 1).then(|| level.halved());
        Self { levels: std::iter::successors(Some(finest), coarser).collect() }
    }

    /// The mean tone around `point`, over about `width`; both are in the fractal's own space.
    pub fn lookup(&self, point: Vec3, width: f64) -> f32 {
        let finest = &self.levels[0];
        // The position runs from -1 to 1, and the filter's size is a share of the height.
        let (position, size) = if finest.is_folded {
            let on_sphere = point.try_normalize(0.0).unwrap_or(Vec3::z());
            let size = width / (4.0 * PI).sqrt();
            // At least a cell, since the borders of a globe's cells would mean nothing to a viewer.
            (sphere_to_square(on_sphere), size.max(1.0 / finest.rows as f64))
        } else {
            let x = point.x * finest.rows as f64 / finest.columns as f64;
            (Vec2::new(x, point.y), width / 2.0)
        };
        let uv = Vec2::new(1.0 + position.x, 1.0 - position.y) / 2.0;
        let size = size.min(1.0);

        let is_coarse_enough = |level: &&ToneLevel| size * level.rows as f64 <= MAX_FILTER_CELLS;
        let level = self.levels.iter().find(is_coarse_enough).unwrap_or(finest);
        let cells = (size * level.rows as f64).max(MIN_FILTER_CELLS);
        level.box_filter(uv, Vec2::repeat(cells))
    }
}

impl ToneLevel {
    /// Computes the rows in parallel, from the tone at each column and row.
    fn from_fn(
        rows: usize,
        columns: usize,
        is_folded: bool,
        tone_at: impl Fn(usize, usize) -> f32 + Sync,
    ) -> Self {
        let mut tones = vec![0.0; rows * columns];
        let tasks = tones.par_chunks_mut(columns).with_min_len(MIN_ROWS_PER_TASK);
        tasks.enumerate().for_each(|(y, row)| {
            for (x, tone) in row.iter_mut().enumerate() {
                *tone = tone_at(x, y);
            }
        });
        Self { rows, columns, is_folded, tones }
    }

    /// The next coarser level. An odd size is rounded up, so its cells cover fractions of these.
    fn halved(&self) -> Self {
        let rows = self.rows.div_ceil(2);
        let columns = self.columns.div_ceil(2);
        let count = Vec2::new(columns as f64, rows as f64);
        let cell_size = Vec2::new(self.columns as f64, self.rows as f64).component_div(&count);
        Self::from_fn(rows, columns, self.is_folded, |x, y| {
            let uv = Vec2::new(x as f64 + 0.5, y as f64 + 0.5).component_div(&count);
            self.box_filter(uv, cell_size)
        })
    }

    /// The mean over a box. Its centre is `uv`, in shares of the level from the top left, and its
    /// size is in cells.
    #[inline]
    fn box_filter(&self, uv: Vec2, size: Vec2) -> f32 {
        let mut sum = 0.0;
        for (y, height) in overlaps(uv.y, size.y, self.rows) {
            for (x, width) in overlaps(uv.x, size.x, self.columns) {
                sum += width * height * f64::from(self.tone(x, y));
            }
        }
        (sum / size.product()) as f32
    }

    /// A cell, which may lie beyond an edge. A globe goes on there, and a flat picture is clamped.
    #[inline]
    fn tone(&self, mut x: isize, mut y: isize) -> f32 {
        let right = self.columns as isize - 1;
        let bottom = self.rows as isize - 1;
        let mirrored =
            |index: isize, last| if index < 0 { -1 - index } else { 2 * last + 1 - index };
        if self.is_folded && !(0..=right).contains(&x) {
            x = mirrored(x, right);
            y = bottom - y;
        }
        if self.is_folded && !(0..=bottom).contains(&y) {
            x = right - x;
            y = mirrored(y, bottom);
        }
        let row = y.min(bottom).max(0);
        let column = x.min(right).max(0);
        self.tones[(row * (right + 1) + column) as usize]
    }
}

/// The cells under a filter along an axis of `count` cells, and how much of each it covers.
#[inline]
fn overlaps(center: f64, size: f64, count: usize) -> impl Iterator<Item = (isize, f64)> {
    let start = center.clamp(0.0, 1.0) * count as f64 - size / 2.0;
    let end = start + size;
    // A cast rounds towards zero, so the numbers are made positive for it.
    let floor = |position: f64| (position + MAX_FILTER_CELLS) as isize - MAX_FILTER_CELLS as isize;
    let cells = floor(start)..floor(end - BORDER_TOLERANCE) + 1;
    cells.map(move |cell| (cell, end.min(cell as f64 + 1.0) - start.max(cell as f64)))
}
