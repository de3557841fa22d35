//! The grid of samples within pixels, and where dots and polygons lie on it.

use super::rect::ScreenRect;
use crate::math::Vec2;
use crate::scene::Region;

/// Samples along each side of a pixel, so that its mask is one `u64`.
pub const SUBPIXELS: i64 = 8;
/// The samples in a pixel. They are numbered by rows, from the lowest bit of its mask.
pub const MASK_BITS: i64 = SUBPIXELS * SUBPIXELS;
/// A dot's least radius, in samples. It is just over √½, so any dot covers the four around it.
const MIN_DOT_RADIUS: f64 = 0.75;

/// The samples that a dot covers, for each corner of a sample that it can be centred on.
pub struct DotMasks {
    pub by_subpixel: Vec<Vec<PixelMask>>,
}

/// Some samples of a pixel that lies so many pixels from the one that holds a dot's centre.
#[derive(Clone, Copy)]
pub struct PixelMask {
    pub right: i64,
    pub down: i64,
    pub mask: u64,
}

/// Where an edge of a polygon crosses a row of a band's samples. These sort into scanline order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct EdgeCrossing {
    pub row: i64,
    /// The first sample to the right of the edge.
    pub column: i64,
    /// 1 if the edge runs down, and -1 if it runs up.
    pub winding: i8,
}

impl DotMasks {
    /// For dots that are `width` pixels across.
    pub fn new(width: f64) -> Self {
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

/// A rectangle around the edges of a polygon that touch a band's rows, if any do.
pub fn extent_in_band(corners: &[Vec2], band: Region) -> Option<ScreenRect> {
    let rows = ScreenRect::from(band);
    let edges = corners.iter().zip(corners.iter().skip(1).chain(corners.first()));
    edges
        .filter(|(from, to)| from.y.max(to.y) >= rows.min.y && from.y.min(to.y) <= rows.max.y)
        .map(|(from, to)| ScreenRect::at(*from).union(ScreenRect::at(*to)))
        .reduce(ScreenRect::union)
}

/// Replaces `crossings` with those of a polygon in a band, sorted. Those that lie beside the band
/// move to its edge, where they still count for the winding number.
pub fn find_crossings(corners: &[Vec2], band: Region, crossings: &mut Vec<EdgeCrossing>) {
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
pub fn nearest_sample_corner(coordinate: f64) -> i64 {
    /// Counting from well outside the picture lets a cast round down, faster than `floor` does.
    const BIAS: i64 = 1 << 20;
    (coordinate * SUBPIXELS as f64 + (BIAS as f64 + 0.5)) as i64 - BIAS
}
