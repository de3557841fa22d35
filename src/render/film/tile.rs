//! A tile's pixels in floating point, and the search for edges among them.

use crate::geometry::{LANES, LaneMask};
use crate::render::camera::BLOCK_SIDE;
use crate::render::radiance::Radiance;
use crate::scene::Region;
use crate::simd::{F32x16, Level, Mask, Real, Simd, dispatch};

/// A colour, already multiplied by its opacity, and the share of the background that shows.
pub type Rgba = nalgebra::Vector4<f32>;

/// Short for `FilmTile::SIDE`.
const SIDE: usize = FilmTile::SIDE;
/// The length of a channel's plane. Vector loads may run up to `LANES` past the last row.
const PLANE_LEN: usize = SIDE * SIDE + LANES;
/// A pixel is on an edge if its second difference along either axis is larger than this, in square
/// roots of light, which are close to what the eye sees. Smooth shading is left alone.
const EDGE_THRESHOLD: f64 = 0.06;

/// The pixels of one tile and its apron. They are addressed by their places in the picture.
pub struct FilmTile {
    area: Region,
    /// One for each channel of an `Rgba`, in rows of `SIDE`.
    planes: Box<[[f32; PLANE_LEN]; 4]>,
}

impl Default for FilmTile {
    fn default() -> Self {
        let area = Region { x: 0, y: 0, width: 0, height: 0 };
        Self { area, planes: Box::new([[0.0; PLANE_LEN]; 4]) }
    }
}

impl FilmTile {
    /// The most pixels along a side. A `u64` has a bit for each pixel of a row.
    pub const SIDE: usize = 64;

    #[inline]
    fn index(&self, x: u32, y: u32) -> usize {
        (y - self.area.y) as usize * SIDE + (x - self.area.x) as usize
    }

    #[inline]
    pub fn get(&self, x: u32, y: u32) -> Rgba {
        let index = self.index(x, y);
        Rgba::from_fn(|channel, _| self.planes[channel][index])
    }

    #[inline]
    pub fn set(&mut self, x: u32, y: u32, color: Rgba) {
        let index = self.index(x, y);
        for (plane, value) in self.planes.iter_mut().zip(&color) {
            plane[index] = *value;
        }
    }

    #[inline]
    pub fn add(&mut self, x: u32, y: u32, color: Rgba) {
        self.set(x, y, self.get(x, y) + color);
    }

    /// One channel from the pixel at `x`, `y` on. A vector load may start at any pixel of the row.
    #[inline(always)]
    pub(super) fn channel_from(&self, channel: usize, x: u32, y: u32) -> &[f32] {
        &self.planes[channel][self.index(x, y)..]
    }

    /// Moves to `area`, with all pixels zero.
    pub fn clear(&mut self, area: Region) {
        self.area = area;
        self.planes.as_flattened_mut().fill(0.0);
    }

    /// Moves to `area`, with one colour for each row of the picture.
    pub fn fill_rows(&mut self, area: Region, row_color: impl Fn(u32) -> Rgba) {
        self.area = area;
        for (row, color) in (area.y..area.y + area.height).map(row_color).enumerate() {
            for (plane, value) in self.planes.iter_mut().zip(&color) {
                plane[row * SIDE..][..SIDE].fill(*value);
            }
        }
    }

    /// Moves to `area`, with the values of its `pixel_centers`.
    pub fn fill_blocks(&mut self, area: Region, blocks: &[Radiance]) {
        self.area = area;
        let blocks_per_row = (area.width as usize).div_ceil(BLOCK_SIDE);
        for (row, blocks) in blocks.chunks(blocks_per_row).enumerate() {
            for (column, block) in blocks.iter().enumerate() {
                let corner = (row * SIDE + column) * BLOCK_SIDE;
                for (plane, channel) in self.planes.iter_mut().zip(block.channels()) {
                    let lines = &mut plane[corner..][..(BLOCK_SIDE - 1) * SIDE + BLOCK_SIDE];
                    for (line, values) in channel.chunks_exact(BLOCK_SIDE).enumerate() {
                        lines[line * SIDE..][..BLOCK_SIDE].copy_from_slice(values);
                    }
                }
            }
        }
    }

    /// The pixels that lie on an edge.
    pub fn edges(&self, level: Level) -> PixelSet {
        let mut edges = PixelSet::new(self.area);
        dispatch!(level, simd => for plane in self.planes.iter() {
            self.mark_edges(simd, plane, &mut edges.row_masks);
        });
        edges
    }

    /// Sets a bit in each row's mask for each pixel that is on an edge in `plane`.
    #[inline(always)]
    fn mark_edges<S: Simd>(&self, simd: S, plane: &[f32; PLANE_LEN], row_masks: &mut [u64; SIDE]) {
        let width = self.area.width as usize;
        let height = self.area.height as usize;

        // Each row is padded with a copy of its end pixels.
        let mut roots = [[0.0; SIDE + 2]; SIDE];
        for (row, roots) in roots.iter_mut().enumerate().take(height) {
            for x in (0..SIDE).step_by(LANES) {
                let light = F32x16::load(simd, &plane[row * SIDE + x..]);
                light.clamp(0.0, 1.0).sqrt().store(&mut roots[x + 1..]);
            }
            roots[0] = roots[1];
            roots[width + 1] = roots[width];
        }

        for (row, mask) in row_masks.iter_mut().enumerate().take(height) {
            let above = &roots[row.saturating_sub(1)];
            let here = &roots[row];
            let below = &roots[(row + 1).min(height - 1)];
            for x in (0..SIDE).step_by(LANES) {
                let twice = F32x16::load(simd, &here[x + 1..]) * 2.0;
                let across = F32x16::load(simd, &here[x..]) + F32x16::load(simd, &here[x + 2..]);
                let down =
                    F32x16::load(simd, &above[x + 1..]) + F32x16::load(simd, &below[x + 1..]);
                let second_difference = (across - twice).abs().max((down - twice).abs());
                *mask |= second_difference.gt(EDGE_THRESHOLD).bits() << x;
            }
        }
    }
}

/// The lanes in which two samples differ as much as those on the two sides of an edge.
#[inline(always)]
pub fn differing_lanes<S: Simd>(simd: S, first: &Radiance, second: &Radiance) -> LaneMask {
    let mut lanes = 0;
    for (first, second) in first.channels().into_iter().zip(second.channels()) {
        let first = F32x16::load(simd, first).clamp(0.0, 1.0).sqrt();
        let second = F32x16::load(simd, second).clamp(0.0, 1.0).sqrt();
        lanes |= (first - second).abs().gt(EDGE_THRESHOLD).bits() as LaneMask;
    }
    lanes
}

/// Some of the pixels of a `FilmTile`.
pub struct PixelSet {
    area: Region,
    /// A bit for each pixel.
    row_masks: [u64; SIDE],
}

impl PixelSet {
    /// None of the pixels of `area`.
    pub fn new(area: Region) -> Self {
        Self { area, row_masks: [0; SIDE] }
    }

    /// Adds a pixel and the eight around it.
    pub fn insert_around(&mut self, x: u32, y: u32) {
        let bit = 1 << (x - self.area.x);
        let row = (y - self.area.y) as usize;
        for mask in &mut self.row_masks[row.saturating_sub(1)..SIDE.min(row + 2)] {
            *mask |= bit << 1 | bit | bit >> 1;
        }
    }

    /// Adds the pixels of another set over the same area.
    pub fn merge(&mut self, other: &Self) {
        for (mask, other) in self.row_masks.iter_mut().zip(other.row_masks) {
            *mask |= other;
        }
    }

    /// Those that lie in `tile`. They are listed column by column within bands of a few rows, so
    /// that neighbours in the list make coherent packets.
    pub fn within(&self, tile: Region) -> Vec<[u32; 2]> {
        let mut pixels = Vec::new();
        for (band, row_masks) in self.row_masks.chunks(BLOCK_SIDE).enumerate() {
            let mut columns = row_masks.iter().fold(0, |all, mask| all | mask);
            while columns != 0 {
                let column = columns.trailing_zeros();
                columns &= columns - 1;
                for (row, mask) in row_masks.iter().enumerate() {
                    let x = self.area.x + column;
                    let y = self.area.y + (band * BLOCK_SIDE + row) as u32;
                    if mask >> column & 1 == 1 && tile.contains(x, y) {
                        pixels.push([x, y]);
                    }
                }
            }
        }
        pixels
    }
}
