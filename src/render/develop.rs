//! A tile's pixels as amounts of light, and their conversion to a film's format.

use super::shade::Exposure;
use super::shots::{BLOCK, SIDE};
use super::{Film, Format, Samples};
use crate::geometry::LANES;
use crate::scene::{Gamma, Region, srgb_encode};
use crate::simd::{F32x16, Level, Mask, Real, Simd, dispatch};

/// A colour, already multiplied by its opacity, and the share of the background that shows.
pub type Rgba = nalgebra::Vector4<f32>;

/// A pixel is on an edge if it lies this far off the line through its neighbours on either side,
/// in square roots of light, which are close to what the eye sees. Smooth shading is left alone.
const EDGE: f64 = 0.06;
/// The table of bytes has an entry for this many square roots of light.
const STEPS: usize = 8192;
/// Vector loads may run this far past the last row.
const PLANE: usize = SIDE * SIDE + LANES;

pub struct Canvas {
    area: Region,
    /// One for each part of an `Rgba`, in rows of `SIDE`.
    planes: Box<[[f32; PLANE]; 4]>,
}

impl Default for Canvas {
    fn default() -> Self {
        let area = Region { x: 0, y: 0, width: 0, height: 0 };
        Self { area, planes: Box::new([[0.0; PLANE]; 4]) }
    }
}

impl Canvas {
    #[inline]
    fn index(&self, x: u32, y: u32) -> usize {
        (y - self.area.y) as usize * SIDE + (x - self.area.x) as usize
    }

    #[inline]
    pub fn get(&self, x: u32, y: u32) -> Rgba {
        let index = self.index(x, y);
        Rgba::from_fn(|plane, _| self.planes[plane][index])
    }

    #[inline]
    pub fn set(&mut self, x: u32, y: u32, color: Rgba) {
        let index = self.index(x, y);
        self.planes.iter_mut().zip(&color).for_each(|(plane, value)| plane[index] = *value);
    }

    #[inline]
    pub fn add(&mut self, x: u32, y: u32, color: Rgba) {
        self.set(x, y, self.get(x, y) + color);
    }

    pub fn clear(&mut self, area: Region) {
        self.area = area;
        self.planes.as_flattened_mut().fill(0.0);
    }

    pub fn fill_rows(&mut self, area: Region, color: impl Fn(u32) -> Rgba) {
        self.area = area;
        for (row, color) in (area.y..area.y + area.height).map(color).enumerate() {
            for (plane, value) in self.planes.iter_mut().zip(&color) {
                plane[row * SIDE..][..SIDE].fill(*value);
            }
        }
    }

    /// From the exposures of the shots that cover `area`.
    pub fn fill(&mut self, area: Region, exposures: &[Exposure]) {
        self.area = area;
        for (row, exposures) in exposures.chunks((area.width as usize).div_ceil(BLOCK)).enumerate()
        {
            for (column, Exposure { color: [red, green, blue], clear }) in
                exposures.iter().enumerate()
            {
                let corner = (row * SIDE + column) * BLOCK;
                for (plane, block) in self.planes.iter_mut().zip([red, green, blue, clear]) {
                    let lines = &mut plane[corner..][..(BLOCK - 1) * SIDE + BLOCK];
                    for (line, values) in block.chunks_exact(BLOCK).enumerate() {
                        lines[line * SIDE..][..BLOCK].copy_from_slice(values);
                    }
                }
            }
        }
    }

    /// The pixels of `tile` that lie on an edge, with neighbours close together in the list.
    pub fn edges(&self, tile: Region, level: Level) -> Vec<[u32; 2]> {
        let mut marks = [0; SIDE];
        dispatch!(level, simd => for plane in self.planes.iter() {
            self.mark_edges(simd, plane, &mut marks);
        });
        let (mut pixels, area) = (Vec::new(), self.area);
        for (band, rows) in marks.chunks(BLOCK).enumerate() {
            let mut columns = rows.iter().fold(0, |all, row| all | row);
            while columns != 0 {
                let column = columns.trailing_zeros();
                columns &= columns - 1;
                let marked = (0..BLOCK).filter(|&row| rows[row] >> column & 1 == 1);
                let places =
                    marked.map(|row| [area.x + column, area.y + (band * BLOCK + row) as u32]);
                pixels.extend(places.filter(|&[x, y]| tile.contains(x, y)));
            }
        }
        pixels
    }

    /// Sets a bit in each row's mark for each of its pixels on an edge.
    #[inline(always)]
    fn mark_edges<S: Simd>(&self, simd: S, plane: &[f32; PLANE], marks: &mut [u64; SIDE]) {
        const STRIDE: usize = SIDE + 2;
        let (width, height) = (self.area.width as usize, self.area.height as usize);
        // Each row gets a copy of its end pixels beyond them.
        let mut seen = [[0.0; STRIDE]; SIDE];
        for (row, seen) in seen.iter_mut().enumerate().take(height) {
            for at in (0..SIDE).step_by(LANES) {
                let light = F32x16::load(simd, &plane[row * SIDE + at..]);
                light.clamp(0.0, 1.0).sqrt().store(&mut seen[at + 1..]);
            }
            (seen[0], seen[width + 1]) = (seen[1], seen[width]);
        }
        for (row, mark) in marks.iter_mut().enumerate().take(height) {
            let (above, below) = (&seen[row.saturating_sub(1)], &seen[(row + 1).min(height - 1)]);
            for at in (0..SIDE).step_by(LANES) {
                let twice = F32x16::load(simd, &seen[row][at + 1..]) * 2.0;
                let across =
                    F32x16::load(simd, &seen[row][at..]) + F32x16::load(simd, &seen[row][at + 2..]);
                let down =
                    F32x16::load(simd, &above[at + 1..]) + F32x16::load(simd, &below[at + 1..]);
                *mark |= (across - twice).abs().max((down - twice).abs()).gt(EDGE).bits() << at;
            }
        }
    }
}

pub struct Developer {
    format: Format,
    gamma: Gamma,
    level: Level,
    /// The sRGB byte for each step of a value's square root.
    bytes: Box<[u8; STEPS]>,
}

impl Developer {
    pub fn new(format: Format, gamma: Gamma, level: Level) -> Self {
        let mut bytes = Box::new([0; STEPS]);
        for byte in 1..=u8::MAX {
            let least = gamma.working_value((f32::from(byte) - 0.5) / 255.0);
            bytes[(least.sqrt() * (STEPS - 1) as f32).round() as usize..].fill(byte);
        }
        Self { format, gamma, level, bytes }
    }

    /// A sample as it counts towards a mean. One far brighter than the file can hold would make a
    /// jagged edge.
    #[inline]
    pub fn clipped(&self, color: Rgba) -> Rgba {
        match self.format {
            Format::Light { .. } => color,
            _ => color.map(|value| value.clamp(0.0, 1.0)),
        }
    }

    pub fn develop(&self, canvas: &Canvas, tile: Region) -> Film {
        let rows = tile.y..tile.y + tile.height;
        let pixels =
            rows.flat_map(|y| (tile.x..tile.x + tile.width).map(move |x| canvas.get(x, y)));
        let channels = self.format.channels();
        let samples = match self.format {
            Format::Color8 { alpha: false } => Samples::Bytes(self.opaque_bytes(canvas, tile)),
            Format::Color8 { alpha: true } => {
                let bytes = |pixel| self.display(pixel).map(|value| (value * 255.0).round() as u8);
                Samples::Bytes(pixels.flat_map(bytes).collect())
            }
            Format::Color16 { .. } => {
                let values =
                    pixels.flat_map(|pixel| self.display(pixel).into_iter().take(channels));
                Samples::Words(values.map(|value| (value * 65535.0).round() as u16).collect())
            }
            _ => Samples::Floats(
                pixels.flat_map(|pixel| self.light(pixel).into_iter().take(channels)).collect(),
            ),
        };
        Film { region: tile, format: self.format, samples }
    }

    /// The amounts of light without their opacity, and that opacity.
    fn straight(&self, pixel: Rgba) -> ([f32; 3], f32) {
        let alpha = (1.0 - pixel.w).clamp(0.0, 1.0);
        // Sums of shares leave a hair of opacity on a clear pixel.
        if alpha < 1e-5 {
            return ([0.0; 3], 0.0);
        }
        ([pixel.x, pixel.y, pixel.z].map(|value| self.gamma.light(value / alpha)), alpha)
    }

    fn light(&self, pixel: Rgba) -> [f32; 4] {
        let ([red, green, blue], alpha) = self.straight(pixel);
        [red * alpha, green * alpha, blue * alpha, alpha]
    }

    fn display(&self, pixel: Rgba) -> [f32; 4] {
        let (light, alpha) = self.straight(pixel);
        let [red, green, blue] = light.map(|light| srgb_encode(light.clamp(0.0, 1.0)));
        [red, green, blue, alpha]
    }

    /// The common case, by table.
    fn opaque_bytes(&self, canvas: &Canvas, tile: Region) -> Vec<u8> {
        // Adding this leaves a number's whole part in its lowest bits.
        const WHOLE: f64 = 8_388_608.0;
        let width = tile.width as usize;
        let mut bytes = vec![0; 3 * tile.pixel_count()];
        dispatch!(self.level, simd => for (y, row) in (tile.y..).zip(bytes.chunks_exact_mut(3 * width)) {
            let mut steps = [[0.0_f32; SIDE]; 3];
            for (plane, steps) in canvas.planes.iter().zip(&mut steps) {
                for at in (0..width).step_by(LANES) {
                    let value = F32x16::load(simd, &plane[canvas.index(tile.x, y) + at..]);
                    let root = value.only(value.gt(0.0)).min(1.0).sqrt();
                    root.mul_add((STEPS - 1) as f64, WHOLE).store(&mut steps[at..]);
                }
            }
            for (x, pixel) in (0..SIDE).zip(row.as_chunks_mut::<3>().0) {
                for (byte, steps) in pixel.iter_mut().zip(&steps) {
                    *byte = self.bytes[steps[x].to_bits() as usize % STEPS];
                }
            }
        });
        bytes
    }
}
