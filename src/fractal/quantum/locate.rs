//! Finds the cells of many points at once.

use std::f32::consts::{FRAC_1_PI, FRAC_2_PI};

use fearless_simd::prelude::*;

use super::grid::{Chart, ChartGrid, Hemisphere};
use super::walkers::{WALKERS, WalkerPoints};
use crate::simd::{Level, Register, dispatch, elementary};

/// Draws in a coordinate that rounding has put just beyond ±1, for less than a clamp would cost.
const INWARDS: f32 = 1.0 - 4.0 * f32::EPSILON;

/// A grid, and room for the work on one round of points.
pub struct CellLocator {
    grid: ChartGrid,
    level: Level,
    /// Where each point lies in its panel, from -1 to 1 along both axes, and its z.
    projected: WalkerPoints,
    cells: [u32; WALKERS],
}

impl CellLocator {
    pub fn new(grid: ChartGrid, level: Level) -> Self {
        Self { grid, level, projected: WalkerPoints::ZERO, cells: [0; WALKERS] }
    }

    /// The cells of the first `count` points, but for those in a hemisphere that is not shown.
    pub fn cells(&mut self, points: &WalkerPoints, count: usize) -> &[u32] {
        let Self { grid, level, projected, cells } = self;
        let places = if grid.chart() == Chart::Orthographic {
            points
        } else {
            dispatch!(*level, simd => project(simd, *grid, points, count, projected));
            projected
        };
        let found = dispatch!(*level, simd => cell_indices(simd, *grid, places, count, cells));
        &cells[..found]
    }
}

/// Writes the cells of the `places` that are shown, and returns how many those are.
#[inline(always)]
fn cell_indices<S: Simd>(
    simd: S,
    grid: ChartGrid,
    places: &WalkerPoints,
    count: usize,
    cells: &mut [u32; WALKERS],
) -> usize {
    let lanes = S::f32s::LEN;
    let count = count.min(WALKERS);
    let rows = grid.rows() as i32;
    let columns = grid.columns() as i32;
    let second_disc = if grid.has_two_discs() { rows } else { 0 };
    let width = columns - second_disc;
    let middle = rows / 2 * columns + width / 2;
    let shown_side = shown_sign(grid);
    let mut found = 0;
    for vector in 0..count.div_ceil(lanes) {
        let first = vector * lanes;
        let [u, v, z] = places.load(simd, first);
        let cell =
            from_middle::<S>(v, -1.0, rows) * columns + from_middle::<S>(u, 1.0, width) + middle;
        if grid.hemisphere() == Hemisphere::Both {
            let cell = z.simd_lt(0.0).select(cell + second_disc, cell);
            cell.cast_unsigned().store_slice(&mut cells[first..first + lanes]);
            found = count;
        } else {
            let shown = (z * shown_side).simd_gt(0.0);
            cell.compress(shown).cast_unsigned().store_slice(&mut cells[found..found + lanes]);
            let counted = (1 << (count - first).min(lanes)) - 1;
            found += (shown.to_bitmask() & counted).count_ones() as usize;
        }
    }
    found
}

/// In which of `count` equal steps from -1 to 1 a coordinate lies, counted from step `count / 2`.
/// Counting from one end would lose the sign of the many walkers that all but lie on a middle edge.
#[inline(always)]
fn from_middle<S: Simd>(coordinate: S::f32s, direction: f32, count: i32) -> S::i32s {
    let scale = direction * INWARDS * count as f32 / 2.0;
    coordinate.mul_add(scale, (count % 2) as f32 / 2.0).floor().to_int()
}

/// The sign of z in the hemisphere that is shown.
fn shown_sign(grid: ChartGrid) -> f32 {
    if grid.hemisphere() == Hemisphere::South { -1.0 } else { 1.0 }
}

/// Writes where each point lies in its panel.
#[inline(always)]
fn project<S: Simd>(
    simd: S,
    grid: ChartGrid,
    points: &WalkerPoints,
    count: usize,
    places: &mut WalkerPoints,
) {
    for first in (0..count).step_by(S::f32s::LEN) {
        let [x, y, z] = points.load(simd, first);
        let [u, v] = match grid.chart() {
            Chart::Orthographic => [x, y],
            Chart::Stereographic => {
                let shrink = (z.abs() + 1.0).recip();
                [x * shrink, y * shrink]
            }
            Chart::Equirectangular => {
                let height = atan2(simd, z, x.mul_add(x, y * y).sqrt()) * FRAC_2_PI;
                let whole = grid.hemisphere() == Hemisphere::Both;
                let v = if whole { height } else { height * 2.0 - shown_sign(grid) };
                [atan2(simd, y, x) * FRAC_1_PI, v]
            }
            // As `sphere_to_square` does it.
            Chart::Spherical => {
                let from_pole = (x.mul_add(x, y * y) / (z.abs() + 1.0)).sqrt();
                let v = from_pole * atan2(simd, y.abs(), x.abs()) * FRAC_2_PI;
                let u = from_pole - v;
                let south = z.simd_lt(0.0);
                [south.select(-v + 1.0, u).copysign(x), south.select(-u + 1.0, v).copysign(y)]
            }
        };
        places.store::<S>(first, [u.max(-1.0).min(1.0), v.max(-1.0).min(1.0), z]);
    }
}

/// [`elementary::atan2`] for the bare vectors of `fearless_simd`.
#[inline(always)]
fn atan2<S: Simd>(simd: S, y: S::f32s, mut x: S::f32s) -> S::f32s {
    use crate::simd::Real;
    let angle = elementary::atan2(
        Register::<S, f32>::load(simd, y.as_slice()),
        Register::<S, f32>::load(simd, x.as_slice()),
    );
    angle.store(x.as_mut_slice());
    x
}
