//! Counts the points of a system with curved maps in each pixel.
//!
//! Such a figure cannot be cut into strata, so all of it is sampled, whatever is in view.

use super::coloring::FigureColoring;
use super::coverage::CoverageBuffer;
use super::projection::FigureProjection;
use super::rect::ScreenRect;
use crate::bake::context::BakeContext;
use crate::fractal::density::{Histogram, HistogramLayout, SamplingContext};
use crate::fractal::ifs::{CurvedSystem, OrbitPoint, Precision};
use crate::math::Vec3;
use crate::scene::ifs::{Ifs, IfsMethod};

/// To make up for the points that land out of view, at most this many times as many are made.
pub const MAX_ZOOM_EFFORT: u64 = 8;
/// So many points tell what share is in view, to a tenth where that share is an eighth.
const PILOT_POINTS: u64 = 1024;
/// A figure counts as at least this many pixels, so that one out of view still shows its outliers.
const MIN_COVERED_PIXELS: usize = 1024;
/// Points that take more `steps` than this are fewer by default, in proportion.
const MAX_FULL_STEPS: u32 = 8;
/// But they are no fewer than this for each pixel.
const MIN_SAMPLES_PER_PIXEL: f64 = 2.0;
/// Single precision serves while its rounding is under this share of a pixel. That leaves room for
/// the errors of many operations and steps to add up.
const MAX_ROUNDING_PIXELS: f64 = 1.0 / 256.0;
/// It also needs coordinates whose squares and higher powers stay within its range.
const SINGLE_MAGNITUDES: std::ops::Range<f64> = 1e-3..1e4;

/// Plays the chaos game of one curved figure into histograms of the whole picture.
pub struct CurvedCloud<'a> {
    ifs: &'a Ifs,
    system: &'a CurvedSystem,
    projection: &'a FigureProjection,
    /// Without the scene's `samples`.
    samples_per_pixel: f64,
    sampling: SamplingContext<'a>,
}

impl<'a> CurvedCloud<'a> {
    /// `None` if all the figure's maps are affine.
    pub fn new(
        ifs: &'a Ifs,
        projection: &'a FigureProjection,
        samples_per_pixel: f64,
        context: BakeContext<'a>,
    ) -> Option<Self> {
        let system = ifs.curved()?;
        Some(Self { ifs, system, projection, samples_per_pixel, sampling: context.sampling() })
    }

    pub fn density(&self, coloring: &FigureColoring) -> CoverageBuffer {
        let shades = coloring.shades(self.ifs, self.system.addresses());
        let histogram = self.count(&shades.colors, !self.projection.is_flat);
        let mut buffer = CoverageBuffer::of_hits(self.projection, coloring);
        buffer.add_histogram(&histogram, self.projection.region, 1.0, shades.opacity);
        buffer
    }

    pub fn counts(&self) -> Vec<u64> {
        self.count(&[], false).hits
    }

    fn count(&self, shades: &[[f32; 3]], depth: bool) -> Histogram {
        let region = self.projection.region;
        let layout = HistogramLayout { cells: region.pixel_count(), shades, depth };
        let grid = self.projection.pixel_grid(region, depth);
        let to_grid = self.projection.camera_to_grid(region).after(&self.projection.to_camera);
        let samples = match self.ifs.method {
            IfsMethod::Random { samples: Some(samples), .. } => samples,
            _ => self.default_samples(),
        };
        self.system.count(samples, self.precision(), &to_grid, grid, layout, self.sampling)
    }

    /// Enough for the pixels that the figure's box covers.
    fn default_samples(&self) -> u64 {
        let extent = self.projection.to_camera.bounds(&self.ifs.bounds());
        let rect = self.projection.project_bounds(&extent);
        let covered = rect.and_then(|rect| rect.pixels_of(self.projection.region));
        let pixels = covered.map_or(0, |region| region.pixel_count()).max(MIN_COVERED_PIXELS);

        let cost = self.ifs.steps.unwrap_or(0).div_ceil(MAX_FULL_STEPS).max(1);
        let per_pixel = (self.samples_per_pixel / f64::from(cost)).max(MIN_SAMPLES_PER_PIXEL);
        let effort = self.share_in_view().recip().min(MAX_ZOOM_EFFORT as f64);
        (pixels as f64 * per_pixel * effort) as u64
    }

    fn share_in_view(&self) -> f64 {
        let window = ScreenRect::from(self.projection.region);
        let is_in_view = |sample: &OrbitPoint| {
            let projected = self.projection.project_from_figure(sample.point);
            projected.z >= self.projection.near && window.contains(projected.xy())
        };
        let pilot = self.system.samples(PILOT_POINTS, self.sampling).flatten();
        pilot.filter(is_in_view).count() as f64 / PILOT_POINTS as f64
    }

    /// Double for a close-up, and for a figure far from its own origin.
    fn precision(&self) -> Precision {
        let bounds = self.ifs.bounds();
        let magnitude = bounds.min.amax().max(bounds.max.amax());
        let to_camera = &self.projection.to_camera;
        let nearest_z = to_camera.bounds(&bounds).min.z.max(self.projection.near);
        let pixels_per_unit =
            to_camera.linear.fixed_rows::<2>(0).amax() / self.projection.w(Vec3::z() * nearest_z);
        let rounding = magnitude * f64::from(f32::EPSILON) * pixels_per_unit;
        if rounding <= MAX_ROUNDING_PIXELS && SINGLE_MAGNITUDES.contains(&magnitude) {
            Precision::Single
        } else {
            Precision::Double
        }
    }
}
