//! Scan-converts marks into pixels, with coverage masks as in an A-buffer.
//!
//! Each pixel is a word of 8 x 8 samples, so marks that overlap are counted once, and copies that
//! touch leave no seam. The first mark to cover a sample gives it its colour.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::coloring::{ColorSource, FigureColoring, StraightRgba};
use super::coverage::CoverageBuffer;
use super::tessellator::{MarkSink, Tessellator};
use crate::bake::context::BakeContext;
use crate::fractal::ifs::Address;
use crate::math::{Vec2, Vec3};
use crate::scene::Region;

/// Samples along each side of a pixel, so that its mask is one `u64`.
const SUBPIXELS: i64 = 8;
/// The samples in a pixel. They are numbered by rows, from the lowest bit of its mask.
const MASK_BITS: i64 = SUBPIXELS * SUBPIXELS;
/// A dot's least radius, in samples. It is just over √½, so any dot covers the four around it.
const MIN_DOT_RADIUS: f64 = 0.75;
/// A line in space is cut into segments of this many pixels, each with its own depth.
const DEPTH_SEGMENT_PIXELS: f64 = 3.0;
/// The rows of pixels that one thread draws at a time. Each band descends from the root.
const BAND_ROWS: u32 = 32;
/// A band gives up after visiting this many parts for each of its pixels: only heavy overlap
/// needs more.
const PARTS_PER_PIXEL: usize = 200;
/// It may visit this many besides, so that a small picture is not refused sooner than a large one.
const SPARE_PARTS: usize = 1 << 22;

/// Draws a figure's marks, band by band in parallel. `None` if there are too many parts.
pub fn rasterize(
    tessellator: &Tessellator,
    coloring: &FigureColoring,
    context: BakeContext,
) -> Option<CoverageBuffer> {
    let whole = tessellator.projection.region;
    let dot_masks = DotMasks::new(tessellator.width);
    let over_budget = AtomicBool::new(false);
    let draw_band = |number: u32| {
        let top = number * BAND_ROWS;
        let height = BAND_ROWS.min(whole.height - top);
        let region = Region { y: whole.y + top, height, ..whole };
        let mut rasterizer = BandRasterizer {
            tessellator,
            coloring,
            dot_masks: &dot_masks,
            buffer: CoverageBuffer::new(region, tessellator.projection, coloring),
            masks: vec![0; region.pixel_count()],
            crossings: Vec::new(),
            parts_left: PARTS_PER_PIXEL * region.pixel_count() + SPARE_PARTS,
        };
        let is_wanted = !over_budget.load(Ordering::Relaxed) && !context.is_cancelled();
        if is_wanted && !tessellator.draw(region.into(), &mut rasterizer) {
            over_budget.store(true, Ordering::Relaxed);
        }
        rasterizer.buffer
    };
    let numbers = 0..whole.height.div_ceil(BAND_ROWS);
    let bands: Vec<CoverageBuffer> = numbers.into_par_iter().map(draw_band).collect();
    if over_budget.into_inner() {
        return None;
    }
    bands.into_iter().reduce(|mut above, below| {
        above.extend(&below);
        above
    })
}

/// The samples that a dot covers, for each corner of a sample that it can be centred on.
struct DotMasks {
    by_subpixel: Vec<Vec<PixelMask>>,
}

/// Some samples of a pixel that lies so many pixels from the one that holds a dot's centre.
#[derive(Clone, Copy)]
struct PixelMask {
    right: i64,
    down: i64,
    mask: u64,
}

/// Where an edge of a polygon crosses a row of a band's samples. These sort into scanline order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct EdgeCrossing {
    row: i64,
    /// The first sample to the right of the edge.
    column: i64,
    /// 1 if the edge runs down, and -1 if it runs up.
    winding: i8,
}

/// Draws the marks that touch one band of rows.
struct BandRasterizer<'a> {
    tessellator: &'a Tessellator<'a>,
    coloring: &'a FigureColoring,
    dot_masks: &'a DotMasks,
    buffer: CoverageBuffer,
    /// The samples of each pixel that are covered so far.
    masks: Vec<u64>,
    /// Scratch space for one polygon.
    crossings: Vec<EdgeCrossing>,
    parts_left: usize,
}

impl DotMasks {
    /// For dots that are `width` pixels across.
    fn new(width: f64) -> Self {
        let radius = (width / 2.0 * SUBPIXELS as f64).max(MIN_DOT_RADIUS);
        let pixel_radius = (width / 2.0).ceil() as i64;
        let masks_around = |center: i64| {
            let mut masks = Vec::new();
            for down in -pixel_radius..=pixel_radius {
                for right in -pixel_radius..=pixel_radius {
                    let is_inside = |&bit: &i64| {
                        let x = right * SUBPIXELS + bit % SUBPIXELS - center % SUBPIXELS;
                        let y = down * SUBPIXELS + bit / SUBPIXELS - center / SUBPIXELS;
                        let [x, y] = [x as f64 + 0.5, y as f64 + 0.5];
                        x * x + y * y <= radius * radius
                    };
                    let mask = (0..MASK_BITS).filter(is_inside).map(|bit| 1 << bit).sum();
                    if mask != 0 {
                        masks.push(PixelMask { right, down, mask });
                    }
                }
            }
            masks
        };
        Self { by_subpixel: (0..MASK_BITS).map(masks_around).collect() }
    }
}

impl BandRasterizer<'_> {
    fn color(&self, address: Option<Address>) -> StraightRgba {
        if self.coloring.is_by_part() {
            self.coloring.of_part(self.tessellator.ifs, address)
        } else {
            self.coloring.base
        }
    }

    /// Covers some samples of one pixel.
    #[inline]
    fn cover(&mut self, index: usize, mask: u64, color: StraightRgba, z: f32) {
        let counts_overlaps = matches!(self.coloring.source, ColorSource::Density(_));
        let counted = if counts_overlaps { mask } else { mask & !self.masks[index] };
        self.masks[index] |= mask;
        self.buffer.add(index, counted.count_ones() as f32 / MASK_BITS as f32, color, z);
    }

    /// Covers what lies in this band of a dot.
    #[inline]
    fn cover_dot(&mut self, center: Vec3, color: StraightRgba) {
        let region = self.buffer.region;
        let width = i64::from(region.width);
        let height = i64::from(region.height);
        let column = nearest_sample_corner(center.x);
        let row = nearest_sample_corner(center.y);
        let subpixel = row.rem_euclid(SUBPIXELS) * SUBPIXELS + column.rem_euclid(SUBPIXELS);
        let center_x = column.div_euclid(SUBPIXELS) - i64::from(region.x);
        let center_y = row.div_euclid(SUBPIXELS) - i64::from(region.y);
        for &PixelMask { right, down, mask } in &self.dot_masks.by_subpixel[subpixel as usize] {
            let x = center_x + right;
            let y = center_y + down;
            if (0..width).contains(&x) && (0..height).contains(&y) {
                self.cover((y * width + x) as usize, mask, color, center.z as f32);
            }
        }
    }

    /// Covers what lies in this band of a polygon: a scanline fill, by the nonzero rule.
    fn cover_polygon(&mut self, corners: &[Vec2], color: StraightRgba, z: f32) {
        let mut crossings = std::mem::take(&mut self.crossings);
        find_crossings(corners, self.buffer.region, &mut crossings);
        // The winding number is back at 0 after each row's last crossing.
        let mut winding = 0;
        for pair in crossings.windows(2) {
            let EdgeCrossing { row, column: start, .. } = pair[0];
            let end = pair[1].column;
            winding += i32::from(pair[0].winding);
            if winding != 0 && start < end {
                self.cover_span(row, start, end, color, z);
            }
        }
        self.crossings = crossings;
    }

    /// Covers the samples from `start` up to `end` in one of the band's rows of samples.
    #[inline]
    fn cover_span(&mut self, row: i64, start: i64, end: i64, color: StraightRgba, z: f32) {
        let first_of_row = row / SUBPIXELS * i64::from(self.buffer.region.width);
        let shift = row % SUBPIXELS * SUBPIXELS;
        for pixel in start / SUBPIXELS..=(end - 1) / SUBPIXELS {
            let bits_before = |column: i64| {
                let count = (column - pixel * SUBPIXELS).clamp(0, SUBPIXELS);
                (1_u64 << count) - 1
            };
            let mask = (bits_before(end) & !bits_before(start)) << shift;
            self.cover((first_of_row + pixel) as usize, mask, color, z);
        }
    }
}

impl MarkSink for BandRasterizer<'_> {
    fn dot(&mut self, at: Vec3, address: Address) {
        self.cover_dot(at, self.color(Some(address)));
    }

    /// A line is a rectangle with a dot at each end, and a short one is only dots.
    fn line(&mut self, from: Vec3, to: Vec3, address: Address) {
        let color = self.color(Some(address));
        let width = self.tessellator.width;
        let along = (to - from).xy();
        let length = along.norm();
        self.cover_dot(from, color);
        self.cover_dot(to, color);
        if length <= self.tessellator.leaf_length {
            if length > 0.5 * width {
                self.cover_dot(from.lerp(&to, 0.5), color);
            }
            return;
        }

        let aside = Vec2::new(-along.y, along.x) * (width / 2.0 / length);
        let is_flat = self.tessellator.projection.is_flat;
        let segments = if is_flat { 1.0 } else { (length / DEPTH_SEGMENT_PIXELS).ceil() };
        for segment in 0..segments as u32 {
            let [a, b] = [0, 1].map(|end| from.lerp(&to, f64::from(segment + end) / segments));
            let corners = [a.xy() + aside, b.xy() + aside, b.xy() - aside, a.xy() - aside];
            self.cover_polygon(&corners, color, f64::midpoint(a.z, b.z) as f32);
        }
    }

    fn fill(&mut self, corners: &[Vec2], address: Option<Address>) {
        if address.is_some() || self.coloring.fills_curves() {
            // Only flat figures are filled, and those keep no depth.
            self.cover_polygon(corners, self.color(address), 0.0);
        }
    }

    fn count_part(&mut self) -> bool {
        self.parts_left -= 1;
        self.parts_left > 0
    }
}

/// Replaces `crossings` with those of a polygon in a band, sorted. Those that lie beside the band
/// move to its edge, where they still count for the winding number.
fn find_crossings(corners: &[Vec2], band: Region, crossings: &mut Vec<EdgeCrossing>) {
    let left = i64::from(band.x) * SUBPIXELS;
    let top = i64::from(band.y) * SUBPIXELS;
    let right = left + i64::from(band.width) * SUBPIXELS;
    let bottom = top + i64::from(band.height) * SUBPIXELS;
    crossings.clear();
    for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (upper, lower, winding) = if from.y < to.y { (from, to, 1) } else { (to, from, -1) };
        let slope = (lower.x - upper.x) / (lower.y - upper.y);
        // An end that is far off the picture is too coarse to measure from.
        let origin = if upper.y.abs() < lower.y.abs() { upper } else { lower };
        for row in first_sample_from(upper.y).max(top)..first_sample_from(lower.y).min(bottom) {
            let y = (row as f64 + 0.5) / SUBPIXELS as f64;
            let x = origin.x + slope * (y - origin.y);
            let column = first_sample_from(x).clamp(left, right);
            crossings.push(EdgeCrossing { row: row - top, column: column - left, winding });
        }
    }
    crossings.sort_unstable();
}

/// The first sample whose centre lies at or after a coordinate in pixels.
fn first_sample_from(coordinate: f64) -> i64 {
    (coordinate * SUBPIXELS as f64 - 0.5).ceil() as i64
}

/// The sample whose top left corner is nearest to a coordinate in pixels.
#[inline]
fn nearest_sample_corner(coordinate: f64) -> i64 {
    /// Counting from well outside the picture lets a cast round down, faster than `floor` does.
    const BIAS: i64 = 1 << 20;
    (coordinate * SUBPIXELS as f64 + (BIAS as f64 + 0.5)) as i64 - BIAS
}
