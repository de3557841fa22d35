//! Counts the points of the random algorithm in each pixel, by stratified sampling.

use super::coloring::FigureColoring;
use super::coverage::CoverageBuffer;
use super::curved_cloud::CurvedCloud;
use super::dots::MAX_DOTS;
use super::projection::FigureProjection;
use super::rect::ScreenRect;
use super::splat::splat_discs;
use super::strata::{self, Stratum};
use super::width::hairline;
use crate::bake::context::BakeContext;
use crate::fractal::density::{self, ChunkPlan, Histogram, HistogramLayout, SamplingContext};
use crate::fractal::ifs::{ChaosGame, PointRequest};
use crate::scene::Region;
use crate::scene::ifs::{Ifs, IfsMethod};

/// With `samples` left out, there are this many for each pixel that the figure spreads over, which
/// leaves a tenth of noise in a pixel's hits. Points that grow with the picture are fewer.
const SAMPLES_PER_PIXEL: f64 = 100.0;
/// A thin stratum is oversampled by a power of this, and each hit counts for as much less. Every
/// power needs a histogram of its own, so they are far apart.
const OVERSAMPLING_BASE: f64 = 4.0;
/// The highest such power, at which a hit's weight is still well within single precision.
const MAX_OVERSAMPLING_POWER: i32 = 40;
/// Points are single pixels until a hairline is this wide, since a narrower disc only blurs them.
const MIN_SPLAT_WIDTH: f64 = 1.5;
/// A chunk whose points take more steps than this each has fewer points, so as to be as brief.
const MAX_STEPS_PER_POINT: u32 = 32;

/// Whether a figure has too many random samples to draw each as a dot.
pub fn is_dense(ifs: &Ifs) -> bool {
    match ifs.method {
        IfsMethod::Random { samples, .. } => samples.is_none_or(|samples| samples > MAX_DOTS),
        _ => false,
    }
}

/// The figure's density in the picture.
pub fn density(
    ifs: &Ifs,
    projection: &FigureProjection,
    coloring: &FigureColoring,
    context: BakeContext,
) -> CoverageBuffer {
    let hairline = hairline(projection.view.size);
    let is_widened = ifs.style.width.is_none() && hairline >= MIN_SPLAT_WIDTH;
    let default_width = if is_widened { hairline } else { 1.0 };
    let samples_per_pixel = SAMPLES_PER_PIXEL / (default_width * default_width);
    let buffer = match CurvedCloud::new(ifs, projection, samples_per_pixel, context) {
        Some(cloud) => cloud.density(coloring),
        None => stratified_density(ifs, projection, coloring, samples_per_pixel, context),
    };
    let width = ifs.style.width.unwrap_or(default_width);
    if width > 1.0 { splat_discs(buffer, width, context) } else { buffer }
}

fn stratified_density(
    ifs: &Ifs,
    projection: &FigureProjection,
    coloring: &FigureColoring,
    samples_per_pixel: f64,
    context: BakeContext,
) -> CoverageBuffer {
    let sampler = CloudSampler { samples_per_pixel, ..CloudSampler::new(ifs, projection, context) };
    let is_adaptive = sampler.given_samples.is_none();
    let strata = strata::in_view(ifs, projection, is_adaptive, context);
    let samples = sampler.total_samples(&strata);

    let mut buffer = CoverageBuffer::of_hits(projection, coloring);
    for (power, group) in (0..).zip(sampler.grouped_by_oversampling(&strata, samples)) {
        sampler.accumulate(&group, samples, power, coloring, &mut buffer);
    }
    buffer
}

/// The hits in each pixel of the whole picture. No stratum is oversampled, so they are true counts.
pub fn counts(ifs: &Ifs, projection: &FigureProjection, context: BakeContext) -> Vec<u64> {
    if let Some(cloud) = CurvedCloud::new(ifs, projection, SAMPLES_PER_PIXEL, context) {
        return cloud.counts();
    }
    let sampler = CloudSampler::new(ifs, projection, context);
    let strata = strata::in_view(ifs, projection, false, context);
    let whole = projection.view.size.whole();
    let layout = HistogramLayout::counts(whole.pixel_count());
    sampler.count(&strata, sampler.total_samples(&strata), whole, layout, 0).hits
}

/// Plays one figure's chaos game into histograms.
struct CloudSampler<'a> {
    ifs: &'a Ifs,
    projection: &'a FigureProjection,
    game: ChaosGame,
    /// The scene's `samples`.
    given_samples: Option<u64>,
    /// Without those.
    samples_per_pixel: f64,
    sampling: SamplingContext<'a>,
}

impl<'a> CloudSampler<'a> {
    fn new(ifs: &'a Ifs, projection: &'a FigureProjection, context: BakeContext<'a>) -> Self {
        let bounds = ifs.root_bounds();
        let (given_samples, range) = match ifs.method {
            IfsMethod::Random { samples, range } => (samples, range),
            _ => (None, bounds),
        };
        let game = ChaosGame::new(&ifs.system, &bounds, &range);
        Self {
            ifs,
            projection,
            game,
            given_samples,
            samples_per_pixel: SAMPLES_PER_PIXEL,
            sampling: context.sampling(),
        }
    }

    /// The samples of the whole figure, in view or not.
    fn total_samples(&self, strata: &[Stratum]) -> f64 {
        if let Some(samples) = self.given_samples {
            return samples as f64;
        }
        let mass_in_view: f64 = strata.iter().map(|stratum| stratum.mass).sum();
        self.samples_per_pixel * self.covered_pixels(strata) / mass_in_view
    }

    /// About how many pixels the strata spread over together.
    fn covered_pixels(&self, strata: &[Stratum]) -> f64 {
        total_area(strata).min(self.projection.region.pixel_count() as f64)
    }

    /// The strata, by the power with which they are oversampled. Where the number of samples is
    /// free, each gets at least half of its share of them by area.
    fn grouped_by_oversampling(&self, strata: &[Stratum], samples: f64) -> Vec<Vec<Stratum>> {
        if self.given_samples.is_some() {
            return vec![strata.to_vec()];
        }
        let covered_pixels = self.covered_pixels(strata);
        let total_area = total_area(strata);
        let mut groups = vec![Vec::new(); MAX_OVERSAMPLING_POWER as usize + 1];
        for stratum in strata {
            let wanted = self.samples_per_pixel / 2.0 * covered_pixels * stratum.area / total_area;
            let by_mass = samples * stratum.mass;
            let power = (wanted / by_mass).log(OVERSAMPLING_BASE).round() as i32;
            groups[power.clamp(0, MAX_OVERSAMPLING_POWER) as usize].push(*stratum);
        }
        groups
    }

    /// Adds to `buffer` the strata's share of `samples`, oversampled with one `power`.
    fn accumulate(
        &self,
        strata: &[Stratum],
        samples: f64,
        power: i32,
        coloring: &FigureColoring,
        buffer: &mut CoverageBuffer,
    ) {
        let Some(region) = self.touched_pixels(strata) else { return };
        let shades = coloring.shades(self.ifs, strata.iter().map(|stratum| stratum.part.address()));

        let has_depth = !self.projection.is_flat;
        let layout = HistogramLayout {
            cells: region.pixel_count(),
            shades: &shades.colors,
            depth: has_depth,
        };
        let oversampling = OVERSAMPLING_BASE.powi(power);
        let histogram = self.count(strata, samples * oversampling, region, layout, power as u64);
        buffer.add_histogram(&histogram, region, oversampling as f32, shades.opacity);
    }

    /// The pixels that the strata can touch, with half a pixel for the walkers' rounding.
    fn touched_pixels(&self, strata: &[Stratum]) -> Option<Region> {
        let rect = strata.iter().map(|stratum| stratum.rect).reduce(ScreenRect::union)?;
        rect.grown(0.5).pixels_of(self.projection.region)
    }

    /// Counts the strata's share of `samples` in the pixels of `region`. Each `stream` has random
    /// numbers of its own.
    fn count(
        &self,
        strata: &[Stratum],
        samples: f64,
        region: Region,
        layout: HistogramLayout,
        stream: u64,
    ) -> Histogram {
        // The points are numbered through all strata, and a chunk takes a run of those numbers.
        let mut starts = vec![0];
        let mut mass = 0.0;
        for stratum in strata {
            mass += stratum.mass;
            starts.push((mass * samples).round() as u64);
        }
        let mut plan = ChunkPlan::new(starts[strata.len()]);
        let steps = self.game.steps_per_point(self.ifs.steps).unwrap_or(0);
        plan.per_chunk /= u64::from(steps.div_ceil(MAX_STEPS_PER_POINT).max(1));
        let grid = self.projection.pixel_grid(region, layout.depth);
        let camera_to_grid = self.projection.camera_to_grid(region);
        // In the top byte, a stream's number cannot cancel against a small seed.
        let sampling =
            SamplingContext { seed: self.sampling.seed ^ stream.rotate_right(8), ..self.sampling };

        density::sample(layout, plan, sampling, |chunk, histogram| {
            let chunk_start = chunk.index * plan.per_chunk;
            let chunk_end = chunk_start + chunk.points as u64;
            let request = |number: usize| {
                let part = &strata[number].part;
                let start = starts[number].max(chunk_start);
                let end = starts[number + 1].min(chunk_end);
                PointRequest {
                    points: (end - start) as usize,
                    to_grid: camera_to_grid.after(&part.map),
                    steps: self.ifs.steps.map(|steps| steps - part.depth),
                    shade: (!layout.shades.is_empty()).then_some(number as u32),
                }
            };
            let first = starts.partition_point(|&start| start <= chunk_start) - 1;
            let numbers = (first..strata.len()).take_while(|&number| starts[number] < chunk_end);
            let requests: Vec<PointRequest> = numbers.map(request).collect();
            self.game.play(sampling.level, chunk, &requests, grid, histogram);
        })
    }
}

fn total_area(strata: &[Stratum]) -> f64 {
    strata.iter().map(|stratum| stratum.area).sum()
}
