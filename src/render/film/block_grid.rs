//! A number for each pixel of a tile, written block by block and read with the pixels around.

use crate::geometry::LANES;
use crate::render::camera::BLOCK_SIDE;
use crate::scene::Region;
use crate::simd::{F32x16, Real, Simd};

/// A number for each of an area's `pixel_centers`, with a margin of one pixel around them.
#[derive(Default)]
pub struct BlockGrid {
    /// The length of a row of `values`.
    stride: usize,
    /// For each block, the index of the value above and to the left of it.
    corners: Vec<usize>,
    /// Row by row, the margin included.
    values: Vec<f32>,
}

impl BlockGrid {
    /// Covers `area` and the margin with `value`.
    pub fn reset(&mut self, area: Region, value: f32) {
        let width = (area.width as usize).next_multiple_of(BLOCK_SIDE);
        let height = (area.height as usize).next_multiple_of(BLOCK_SIDE);
        self.stride = width + 2;
        self.corners.clear();
        for top in (0..height).step_by(BLOCK_SIDE) {
            self.corners
                .extend((0..width).step_by(BLOCK_SIDE).map(|left| top * self.stride + left));
        }
        self.values.clear();
        self.values.resize((height + 2) * self.stride, value);
    }

    /// Copies the outermost pixels of `area` to those just outside it.
    pub fn repeat_rim(&mut self, area: Region) {
        let width = area.width as usize;
        for row in self.values.chunks_exact_mut(self.stride) {
            row[0] = row[1];
            row[width + 1] = row[width];
        }
        let last_row = area.height as usize * self.stride;
        self.values.copy_within(self.stride..2 * self.stride, 0);
        self.values.copy_within(last_row..last_row + self.stride, last_row + self.stride);
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, block: usize, values: F32x16<S>) {
        let mut lanes = [0.0; LANES];
        values.store(&mut lanes);
        let first = self.corners[block] + self.stride + 1;
        for (row, lanes) in lanes.chunks_exact(BLOCK_SIDE).enumerate() {
            self.values[first + row * self.stride..][..BLOCK_SIDE].copy_from_slice(lanes);
        }
    }

    /// For each pixel of a block, one of the 3 x 3 values around it. `[1, 1]` is its own.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, block: usize, [x, y]: [usize; 2]) -> F32x16<S> {
        let mut lanes = [0.0; LANES];
        let first = self.corners[block] + y * self.stride + x;
        for (row, lanes) in lanes.chunks_exact_mut(BLOCK_SIDE).enumerate() {
            lanes.copy_from_slice(&self.values[first + row * self.stride..][..BLOCK_SIDE]);
        }
        F32x16::load(simd, &lanes)
    }

    /// The sum of the 3 x 3 values around each pixel of a block, weighted by `taps` along each axis.
    #[inline(always)]
    pub fn convolve<S: Simd>(&self, simd: S, block: usize, taps: [f64; 3]) -> F32x16<S> {
        let mut sum = F32x16::splat(simd, 0.0);
        for (y, row_tap) in taps.into_iter().enumerate() {
            for (x, tap) in taps.into_iter().enumerate() {
                sum = self.load(simd, block, [x, y]).mul_add(row_tap * tap, sum);
            }
        }
        sum
    }

    /// The least of the 3 x 3 values around each pixel of a block.
    #[inline(always)]
    pub fn erode<S: Simd>(&self, simd: S, block: usize) -> F32x16<S> {
        let mut least = F32x16::splat(simd, f64::INFINITY);
        for y in 0..3 {
            for x in 0..3 {
                least = least.min(self.load(simd, block, [x, y]));
            }
        }
        least
    }
}
