//! A number for each pixel of a tile, written block by block and read with the pixels around.

use std::array::from_fn;

use crate::geometry::Column;
use crate::render::camera::BLOCK_SIDE;
use crate::scene::Region;

/// A block with a margin of one pixel.
const WINDOW_SIDE: usize = BLOCK_SIDE + 2;

/// A number for each of an area's `pixel_centers`, with a margin of zeros around them.
#[derive(Default)]
pub struct BlockGrid {
    blocks_per_row: usize,
    /// Row by row, the margin included.
    values: Vec<f32>,
}

impl BlockGrid {
    /// Covers `area` with zeros.
    pub fn reset(&mut self, area: Region) {
        self.blocks_per_row = (area.width as usize).div_ceil(BLOCK_SIDE);
        let rows = (area.height as usize).next_multiple_of(BLOCK_SIDE) + 2;
        self.values.clear();
        self.values.resize(rows * self.stride(), 0.0);
    }

    pub fn set_block(&mut self, block: usize, values: &Column<f32>) {
        let stride = self.stride();
        let corner = self.window_corner(block) + stride + 1;
        for (row, values) in values.chunks_exact(BLOCK_SIDE).enumerate() {
            self.values[corner + row * stride..][..BLOCK_SIDE].copy_from_slice(values);
        }
    }

    /// The rows of a block and of the pixels that touch it.
    #[inline]
    pub fn window(&self, block: usize) -> [&[f32]; WINDOW_SIDE] {
        let corner = self.window_corner(block);
        from_fn(|row| &self.values[corner + row * self.stride()..][..WINDOW_SIDE])
    }

    fn stride(&self) -> usize {
        self.blocks_per_row * BLOCK_SIDE + 2
    }

    fn window_corner(&self, block: usize) -> usize {
        let row = block / self.blocks_per_row;
        let column = block % self.blocks_per_row;
        (row * self.stride() + column) * BLOCK_SIDE
    }
}
