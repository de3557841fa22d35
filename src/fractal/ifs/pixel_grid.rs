//! From points in vector lanes to the pixels in which they are counted.

use fearless_simd::prelude::*;

/// The pixels in which the images of points are counted.
#[derive(Clone, Copy, Debug)]
pub struct PixelGrid {
    pub columns: u32,
    pub rows: u32,
    /// Whether x and y are divided by z to give a cell.
    pub perspective: bool,
    /// Points with a lesser z are not counted.
    pub near: f32,
    /// Whether the least z in each cell is recorded.
    pub wants_depth: bool,
}

impl PixelGrid {
    /// Finds each point's cell, or `u32::MAX` off the grid, and its depth if that is wanted.
    ///
    /// `projection` has the `Affine::rows` of the map to the grid. `points` has a column for each
    /// axis, and all columns are of the same whole number of vectors.
    #[inline(always)]
    pub(super) fn project<S: Simd, const D: usize>(
        self,
        simd: S,
        projection: [f32; 12],
        points: [&[f32]; D],
        cells: &mut [u32],
        depths: &mut [f32],
    ) {
        let lanes = S::f32s::LEN;
        let mut first = 0;
        while first < cells.len() {
            let mut image = [S::f32s::splat(simd, 0.0); 3];
            for row in 0..3 {
                let factors = &projection[row * (D + 1)..];
                image[row] = S::f32s::splat(simd, factors[D]);
                for axis in 0..D {
                    let coordinate = S::f32s::from_slice(simd, &points[axis][first..first + lanes]);
                    image[row] = coordinate.mul_add(factors[axis], image[row]);
                }
            }
            let [mut x, mut y, z] = image;
            if self.perspective {
                x /= z;
                y /= z;
            }
            let inside = x.min(y).simd_ge(0.0)
                & x.simd_lt(self.columns as f32)
                & y.simd_lt(self.rows as f32)
                & z.simd_ge(self.near);
            let cell = y.to_int::<S::i32s>() * self.columns as i32 + x.to_int::<S::i32s>();
            let cell = inside.select(cell, S::i32s::splat(simd, -1));
            cell.bitcast::<S::u32s>().store_slice(&mut cells[first..first + lanes]);
            if self.wants_depth {
                z.store_slice(&mut depths[first..first + lanes]);
            }
            first += lanes;
        }
    }
}
