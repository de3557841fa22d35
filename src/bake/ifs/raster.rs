//! Scan-converts marks into pixels, with coverage masks as in an A-buffer.
//!
//! Each pixel is a word of 8 x 8 samples, so marks that overlap are counted once, and copies that
//! touch leave no seam. The first mark to cover a sample gives it its colour.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::coloring::{ColorSource, FigureColoring, StraightRgba};
use super::coverage::{CoverageBuffer, bands};
use super::rect::ScreenRect;
use super::subpixels::{
    DotMasks, EdgeCrossing, MASK_BITS, PixelMask, SUBPIXELS, extent_in_band, find_crossings,
    nearest_sample_corner,
};
use super::tessellator::{MarkSink, Tessellator};
use crate::bake::context::BakeContext;
use crate::fractal::ifs::{Address, SURE_EXCESS};
use crate::math::{Vec2, Vec3};
use crate::parallel;
use crate::scene::Region;
use crate::scene::ifs::Ifs;

/// A line in space is cut into segments of this many pixels, each with its own depth.
const DEPTH_SEGMENT_PIXELS: f64 = 3.0;
/// A band gives up after visiting this many parts for each of its pixels: only heavy overlap
/// needs more.
const PARTS_PER_PIXEL: usize = 200;
/// It may visit this many besides, so that a small picture is not refused sooner than a large one.
const SPARE_PARTS: usize = 1 << 22;
/// Overlapping leaves that span this many rows of pixels together would take many minutes.
const MAX_LEAF_ROWS: f64 = 4e8;

/// Draws a figure's marks, band by band in parallel. `None` if there are too many parts.
pub fn rasterize(
    tessellator: &Tessellator,
    coloring: &FigureColoring,
    context: BakeContext,
) -> Option<CoverageBuffer> {
    let whole = tessellator.projection.region;
    let bands = bands(whole);
    if is_surely_too_heavy(tessellator, &bands) {
        return None;
    }
    let dot_masks = DotMasks::new(tessellator.width);
    let over_budget = AtomicBool::new(false);
    let draw_band = |region: Region| {
        let mut rasterizer = BandRasterizer {
            tessellator,
            coloring,
            dot_masks: &dot_masks,
            buffer: CoverageBuffer::new(region, tessellator.projection, coloring),
            masks: vec![0; region.pixel_count()],
            covered_spans: vec![0..0; region.height as usize * SUBPIXELS as usize],
            crossings: Vec::new(),
            parts_left: part_budget(region),
            stop_flags: [&over_budget, context.cancel],
        };
        if !tessellator.draw(region.into(), &mut rasterizer) && !context.is_cancelled() {
            over_budget.store(true, Ordering::Relaxed);
        }
        rasterizer.buffer
    };
    let buffers = parallel::map(bands.len(), |index| draw_band(bands[index]));
    if over_budget.into_inner() {
        return None;
    }
    CoverageBuffer::stacked(buffers)
}

/// The most parts that a band may visit.
fn part_budget(band: Region) -> usize {
    PARTS_PER_PIXEL * band.pixel_count() + SPARE_PARTS
}

/// Whether an estimate shows that drawing would run out of its budget, or never end.
fn is_surely_too_heavy(tessellator: &Tessellator, bands: &[Region]) -> bool {
    let workload = |region: Region| {
        tessellator.subdivision(region.into()).map(|parts| parts.workload()).unwrap_or_default()
    };
    let is_over_budget =
        |&band: &Region| workload(band).parts > SURE_EXCESS * part_budget(band) as f64;
    let whole = workload(tessellator.projection.region);
    whole.rows > max_leaf_rows(tessellator.ifs, bands)
        || (whole.parts > SPARE_PARTS as f64 && bands.par_iter().any(is_over_budget))
}

/// The most rows of pixels that the leaves may span together. A large picture has room for as many
/// as it may visit parts, and only copies that have to overlap are limited at all.
pub(super) fn max_leaf_rows(ifs: &Ifs, bands: &[Region]) -> f64 {
    if !ifs.must_overlap() {
        return f64::INFINITY;
    }
    MAX_LEAF_ROWS.max(bands.iter().map(|&band| part_budget(band) as f64).sum())
}

/// Draws the marks that touch one band of rows.
struct BandRasterizer<'a> {
    tessellator: &'a Tessellator<'a>,
    coloring: &'a FigureColoring,
    dot_masks: &'a DotMasks,
    buffer: CoverageBuffer,
    /// The samples of each pixel that are covered so far.
    masks: Vec<u64>,
    /// For each row of samples, the longest run that is known to be covered, if that hides what
    /// comes later. Copies that overlap heavily then cost only where they stick out.
    covered_spans: Vec<Range<i64>>,
    /// Scratch space for one polygon.
    crossings: Vec<EdgeCrossing>,
    parts_left: usize,
    /// Either one ends the drawing.
    stop_flags: [&'a AtomicBool; 2],
}

impl BandRasterizer<'_> {
    fn color(&self, address: Option<Address>) -> StraightRgba {
        if self.coloring.is_by_part() {
            self.coloring.of_part(self.tessellator.ifs, address)
        } else {
            self.coloring.base
        }
    }

    #[inline]
    fn counts_overlaps(&self) -> bool {
        matches!(self.coloring.source, ColorSource::Density(_))
    }

    /// Covers some samples of one pixel.
    #[inline]
    fn cover(&mut self, index: usize, mask: u64, color: StraightRgba, z: f32) {
        let counted = if self.counts_overlaps() { mask } else { mask & !self.masks[index] };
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
        if extent_in_band(corners, self.buffer.region).is_none_or(|rect| self.is_hidden(rect)) {
            return;
        }
        let mut crossings = std::mem::take(&mut self.crossings);
        find_crossings(corners, self.buffer.region, &mut crossings);
        // The winding number is back at 0 after each row's last crossing.
        let mut winding = 0;
        for pair in crossings.windows(2) {
            let EdgeCrossing { row, column: start, .. } = pair[0];
            let end = pair[1].column;
            winding += i32::from(pair[0].winding);
            if winding != 0 && start < end {
                for span in self.newly_covered(row, start..end) {
                    self.cover_span(row, span, color, z);
                }
            }
        }
        self.crossings = crossings;
    }

    /// Notes that a span is covered, and gives what lies before and after the known run.
    #[inline]
    fn newly_covered(&mut self, row: i64, span: Range<i64>) -> [Range<i64>; 2] {
        if self.counts_overlaps() || !self.tessellator.projection.is_flat {
            return [span, 0..0];
        }
        let known = &mut self.covered_spans[row as usize];
        let outside = [span.start..span.end.min(known.start), span.start.max(known.end)..span.end];
        if span.start <= known.end && known.start <= span.end {
            *known = span.start.min(known.start)..span.end.max(known.end);
        } else if span.end - span.start > known.end - known.start {
            *known = span;
        }
        outside
    }

    /// Covers a span of one of the band's rows of samples.
    #[inline]
    fn cover_span(&mut self, row: i64, span: Range<i64>, color: StraightRgba, z: f32) {
        let Range { start, end } = span;
        if start >= end {
            return;
        }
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
        self.parts_left > 0 && !self.stop_flags.iter().any(|flag| flag.load(Ordering::Relaxed))
    }

    fn is_hidden(&self, rect: ScreenRect) -> bool {
        let band = self.buffer.region;
        let Some(pixels) = rect.pixels_of(band) else { return true };
        let samples = |first: u32, count: u32| {
            i64::from(first) * SUBPIXELS..i64::from(first + count) * SUBPIXELS
        };
        let columns = samples(pixels.x - band.x, pixels.width);
        samples(pixels.y - band.y, pixels.height).all(|row| {
            let known = &self.covered_spans[row as usize];
            known.start <= columns.start && columns.end <= known.end
        })
    }
}
