//! Turns a drawing's marks into pixels.
//!
//! Each pixel is a word of 8 x 8 samples, so marks that overlap are counted once, and copies that
//! touch leave no seam. The first mark to cover a sample gives it its colour.

use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;

use super::drawing::{Drawing, Pen};
use super::paint::{Paint, Scheme, Tint};
use super::sheet::Sheet;
use crate::bake::Context;
use crate::fractal::ifs::Address;
use crate::math::{Vec2, Vec3};
use crate::scene::Region;

/// Samples along each side of a pixel.
const FINE: i64 = 8;
/// The rows of pixels that one thread draws at a time.
const BAND_ROWS: u32 = 32;
/// A band gives up after visiting this many parts for each of its pixels, and `SPARE_PARTS` more.
const PARTS_PER_PIXEL: usize = 200;
const SPARE_PARTS: usize = 1 << 22;

/// `None` if there are too many parts.
pub fn sheet(drawing: &Drawing, paint: &Paint, context: Context) -> Option<Sheet> {
    let whole = drawing.lens.region;
    let stamps = Stamps::new(drawing.width);
    let given_up = AtomicBool::new(false);
    let draw_band = |number: u32| {
        let top = number * BAND_ROWS;
        let region =
            Region { y: whole.y + top, height: BAND_ROWS.min(whole.height - top), ..whole };
        let mut band = Band {
            drawing,
            paint,
            stamps: &stamps,
            sheet: Sheet::blank(region, drawing.lens, paint),
            covered: vec![0; region.pixel_count()],
            crossings: Vec::new(),
            parts_left: PARTS_PER_PIXEL * region.pixel_count() + SPARE_PARTS,
        };
        let wanted = !given_up.load(Ordering::Relaxed) && !context.run().is_cancelled();
        if wanted && !drawing.draw(region.into(), &mut band) {
            given_up.store(true, Ordering::Relaxed);
        }
        band.sheet
    };
    let bands: Vec<Sheet> =
        (0..whole.height.div_ceil(BAND_ROWS)).into_par_iter().map(draw_band).collect();
    let joined = bands.into_iter().reduce(|mut above, below| {
        above.extend(&below);
        above
    });
    joined.filter(|_| !given_up.into_inner())
}

/// The samples that a dot covers in the pixels around it, for each place within a pixel.
struct Stamps {
    /// Pixels to the right, pixels down, and samples.
    by_place: Vec<Vec<(i64, i64, u64)>>,
}

impl Stamps {
    fn new(width: f64) -> Self {
        // Any dot covers the four samples around it.
        let radius = (width / 2.0 * FINE as f64).max(0.75);
        let reach = (width / 2.0).ceil() as i64;
        let stamp = |place: i64| {
            let pixels = (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| (x, y)));
            let samples = |(x, y): (i64, i64)| {
                let inside = |&bit: &i64| {
                    let right = (x * FINE + bit % FINE - place % FINE) as f64 + 0.5;
                    let down = (y * FINE + bit / FINE - place / FINE) as f64 + 0.5;
                    right * right + down * down <= radius * radius
                };
                (x, y, (0..FINE * FINE).filter(inside).map(|bit| 1 << bit).sum())
            };
            pixels.map(samples).filter(|&(_, _, samples)| samples != 0).collect()
        };
        Self { by_place: (0..FINE * FINE).map(stamp).collect() }
    }
}

struct Band<'a> {
    drawing: &'a Drawing<'a>,
    paint: &'a Paint,
    stamps: &'a Stamps,
    sheet: Sheet,
    covered: Vec<u64>,
    /// Where a polygon's sides cross the rows of samples: row, column, and which way.
    crossings: Vec<(i64, i64, i8)>,
    parts_left: usize,
}

/// The first sample whose centre lies at or after a place, in pixels.
fn sample_after(place: f64) -> i64 {
    (place * FINE as f64 - 0.5).ceil() as i64
}

impl Band<'_> {
    fn tint(&self, address: Option<Address>) -> Tint {
        self.paint.part(self.drawing.ifs, address.filter(|_| self.paint.is_by_part()))
    }

    #[inline]
    fn cover(&mut self, index: usize, samples: u64, tint: Tint, z: f32) {
        let layered = matches!(self.paint.scheme, Scheme::Density(_));
        let counted = if layered { samples } else { samples & !self.covered[index] };
        self.covered[index] |= samples;
        self.sheet.add(index, counted.count_ones() as f32 / (FINE * FINE) as f32, tint, z);
    }

    #[inline]
    fn stamp(&mut self, at: Vec3, tint: Tint) {
        let Region { x, y, width, height } = self.sheet.region;
        // Counting from well outside the picture makes truncation round down.
        const OUTSIDE: i64 = 1 << 20;
        let sample = |place: f64| (place * FINE as f64 + (OUTSIDE as f64 + 0.5)) as i64 - OUTSIDE;
        let (column, row) = (sample(at.x), sample(at.y));
        let place = row.rem_euclid(FINE) * FINE + column.rem_euclid(FINE);
        let (left, top) =
            (column.div_euclid(FINE) - i64::from(x), row.div_euclid(FINE) - i64::from(y));
        for &(right, down, samples) in &self.stamps.by_place[place as usize] {
            let (x, y) = (left + right, top + down);
            if (0..i64::from(width)).contains(&x) && (0..i64::from(height)).contains(&y) {
                self.cover((y * i64::from(width) + x) as usize, samples, tint, at.z as f32);
            }
        }
    }

    /// Covers what lies in this band of a polygon.
    fn polygon(&mut self, corners: &[Vec2], tint: Tint, z: f32) {
        let Region { x, y, width, height } = self.sheet.region;
        let (left, top) = (i64::from(x) * FINE, i64::from(y) * FINE);
        let (right, bottom) = (left + i64::from(width) * FINE, top + i64::from(height) * FINE);
        let mut crossings = std::mem::take(&mut self.crossings);
        crossings.clear();
        for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let (upper, lower, way) = if from.y < to.y { (from, to, 1) } else { (to, from, -1) };
            let slope = (lower.x - upper.x) / (lower.y - upper.y);
            // An end that is far off the picture is too coarse to measure from.
            let known = if upper.y.abs() < lower.y.abs() { upper } else { lower };
            for row in sample_after(upper.y).max(top)..sample_after(lower.y).min(bottom) {
                let place = known.x + slope * ((row as f64 + 0.5) / FINE as f64 - known.y);
                crossings.push((row - top, sample_after(place).clamp(left, right) - left, way));
            }
        }
        crossings.sort_unstable();
        let mut winding = 0;
        for pair in crossings.windows(2) {
            let [(row, from, way), (_, to, _)] = [pair[0], pair[1]];
            winding += i32::from(way);
            if winding != 0 && from < to {
                for pixel in from / FINE..=(to - 1) / FINE {
                    let before =
                        |column: i64| (1_u64 << (column - pixel * FINE).clamp(0, FINE)) - 1;
                    let samples = (before(to) & !before(from)) << (row % FINE * FINE);
                    self.cover((row / FINE * i64::from(width) + pixel) as usize, samples, tint, z);
                }
            }
        }
        self.crossings = crossings;
    }
}

impl Pen for Band<'_> {
    fn dot(&mut self, at: Vec3, address: Address) {
        self.stamp(at, self.tint(Some(address)));
    }

    fn line(&mut self, from: Vec3, to: Vec3, address: Address) {
        let (tint, width) = (self.tint(Some(address)), self.drawing.width);
        let along = (to - from).xy();
        let length = along.norm();
        self.stamp(from, tint);
        self.stamp(to, tint);
        if length <= self.drawing.grain {
            if length > 0.5 * width {
                self.stamp(from.lerp(&to, 0.5), tint);
            }
            return;
        }
        let aside = Vec2::new(-along.y, along.x) * (width / 2.0 / length);
        // In space, each stretch of a few pixels has its own depth.
        let stretches = if self.drawing.lens.flat { 1.0 } else { (length / 3.0).ceil() };
        for stretch in 0..stretches as u32 {
            let [a, b] = [0, 1].map(|end| from.lerp(&to, f64::from(stretch + end) / stretches));
            let corners = [a.xy() + aside, b.xy() + aside, b.xy() - aside, a.xy() - aside];
            self.polygon(&corners, tint, f64::midpoint(a.z, b.z) as f32);
        }
    }

    fn fill(&mut self, corners: &[Vec2], address: Option<Address>) {
        if address.is_some() || self.paint.fills_curves() {
            self.polygon(corners, self.tint(address), 0.0);
        }
    }

    fn goes_on(&mut self) -> bool {
        self.parts_left -= 1;
        self.parts_left > 0
    }
}
