//! Widens the points of a cloud, which are counted into single pixels, to round dots.

use super::coverage::{CoverageBuffer, bands};
use crate::bake::context::BakeContext;
use crate::parallel;
use crate::scene::Region;

/// The share of each pixel that an antialiased disc covers, around the pixel at its centre.
struct DiscKernel {
    /// The most pixels from the centre, along either axis.
    radius: u32,
    /// By rows.
    shares: Vec<f32>,
}

impl DiscKernel {
    fn new(width: f64) -> Self {
        let outer_radius = width / 2.0 + 0.5;
        let radius = outer_radius as i32;
        let share = |x: i32, y: i32| (outer_radius - f64::from(x).hypot(y.into())).clamp(0.0, 1.0);
        let row = |y| (-radius..=radius).map(move |x| share(x, y) as f32);
        Self { radius: radius as u32, shares: (-radius..=radius).flat_map(row).collect() }
    }

    /// Adds to `target` what it holds of the disc around one pixel of `source`.
    fn splat(&self, source: &CoverageBuffer, x: u32, y: u32, target: &mut CoverageBuffer) {
        let index = source.index(x, y);
        let weight = source.weights[index];
        let color = source.colors.get(index).copied().unwrap_or_default();
        let z = source.depths.get(index).copied().unwrap_or(0.0);
        let has_weights_only = source.colors.is_empty() && source.depths.is_empty();

        let band = target.region;
        let side = 2 * self.radius + 1;
        let left = x.saturating_sub(self.radius).max(band.x);
        let right = (x + self.radius + 1).min(band.x + band.width);
        let top = y.saturating_sub(self.radius).max(band.y);
        let bottom = (y + self.radius + 1).min(band.y + band.height);
        for row in top..bottom {
            let first_share = (row + self.radius - y) * side + left + self.radius - x;
            let shares = &self.shares[first_share as usize..][..(right - left) as usize];
            let first = target.index(left, row);
            if has_weights_only {
                for (sum, share) in target.weights[first..].iter_mut().zip(shares) {
                    *sum += weight * share;
                }
            } else {
                for (index, share) in (first..).zip(shares).filter(|(_, share)| **share > 0.0) {
                    target.add(index, weight * share, color, z);
                }
            }
        }
    }
}

/// Each pixel's hits as a disc that is `width` across.
pub fn splat_discs(source: CoverageBuffer, width: f64, context: BakeContext) -> CoverageBuffer {
    let kernel = DiscKernel::new(width);
    let whole = source.region;
    let draw_band = |band: Region| {
        let mut target = source.empty_like(band);
        let top = band.y.saturating_sub(kernel.radius).max(whole.y);
        let bottom = (band.y + band.height + kernel.radius).min(whole.y + whole.height);
        for y in (top..bottom).take_while(|_| !context.is_cancelled()) {
            let weights = &source.weights[source.index(whole.x, y)..][..whole.width as usize];
            for (x, _) in (whole.x..).zip(weights).filter(|(_, weight)| **weight > 0.0) {
                kernel.splat(&source, x, y, &mut target);
            }
        }
        target
    };
    let bands = bands(whole);
    let widened = parallel::map(bands.len(), |index| draw_band(bands[index]));
    CoverageBuffer::stacked(widened).unwrap_or(source)
}
