//! Samples a quantum fractal, and chooses how finely and how long where the scene does not say.

use std::f64::consts::PI;

use crate::bake::context::BakeContext;
use crate::bake::counts::CellValues;
use crate::bake::state::InstanceState;
use crate::fractal::quantum::{Chart, ChartGrid, Hemisphere, Process};
use crate::scene::View;
use crate::scene::quantum::{Quantum, QuantumMethod};
use crate::simd::Level;

/// With this many hits in the average cell, noise moves its `loglog` tone by under a grey level.
const HITS_PER_CELL: u64 = 256;
/// So few jumps take next to no time, and keep the thin parts of a small histogram clean.
const MIN_JUMPS: u64 = 1 << 22;
/// The automatic resolution of a fractal that is far away.
const MIN_RESOLUTION: f64 = 16.0;
/// In a close-up it grows to this many times that of the image, since time goes by its square.
const MAX_ZOOM: f64 = 4.0;
/// It grows to no more than this many cells, which bounds the memory of a close-up.
const MAX_ZOOMED_CELLS: u32 = 1 << 24;
/// A cell may be this share of a step of √2 too large: it is as sharp, and costs half as much.
const ZOOM_TOLERANCE: f64 = 0.1;

/// All that a histogram depends on, which makes it the key in a cache.
#[derive(Clone, Debug, PartialEq)]
pub struct HistogramSpec {
    pub grid: ChartGrid,
    /// With `markov`, the number of jumps whose hits are expected for toning.
    pub jumps: u64,
    /// The steps of the Markov operator, if the distribution is computed and not sampled.
    pub markov: Option<u32>,
    seed: u64,
    level: Level,
    process: Process,
}

impl HistogramSpec {
    pub fn for_texture(quantum: &Quantum, resolution: u32, context: BakeContext) -> Self {
        Self::new(quantum, ChartGrid::new(quantum.chart, quantum.hemisphere, resolution), context)
    }

    /// The cells of a globe have no rows that a reader could use, so it is counted as seen along z.
    pub fn for_counts(quantum: &Quantum, state: &InstanceState, context: BakeContext) -> Self {
        let chart = if quantum.is_flat() { quantum.chart } else { Chart::Orthographic };
        let resolution = resolution(quantum, state, context.view);
        Self::new(quantum, ChartGrid::new(chart, quantum.hemisphere, resolution), context)
    }

    fn new(quantum: &Quantum, grid: ChartGrid, context: BakeContext) -> Self {
        // About half of all jumps miss a grid of one hemisphere.
        let jumps_per_hit = if grid.hemisphere() == Hemisphere::Both { 1 } else { 2 };
        let hits = HITS_PER_CELL * grid.cell_count() as u64;
        let default_jumps = (hits * jumps_per_hit).max(MIN_JUMPS);
        let (jumps, markov) = match quantum.method {
            QuantumMethod::Jumps(jumps) => (jumps.unwrap_or(default_jumps), None),
            QuantumMethod::Markov(steps) => (default_jumps, Some(steps)),
        };
        let BakeContext { seed, level, .. } = context;
        Self { grid, jumps, markov, seed, level, process: quantum.process.clone() }
    }

    /// Samples or computes the histogram.
    pub fn values(&self, context: BakeContext) -> CellValues {
        let sampling = context.sampling();
        match self.markov {
            Some(steps) => {
                CellValues::Probabilities(self.process.probabilities(steps, self.grid, sampling))
            }
            None => CellValues::Hits(self.process.hits(self.jumps, self.grid, sampling)),
        }
    }

    /// The same as the hits in each cell, counted or expected.
    pub fn hits(&self, context: BakeContext) -> Vec<f32> {
        match self.values(context) {
            CellValues::Hits(hits) => hits.iter().map(|&hits| hits as f32).collect(),
            CellValues::Probabilities(shares) => {
                shares.iter().map(|share| (share * self.jumps as f64) as f32).collect()
            }
        }
    }
}

/// The scene's resolution, or one at which no cell of this instance is larger than a pixel.
///
/// That one is the image's own times a power of √2. So it depends on nothing but the frame, and
/// yet a moving camera seldom calls for a new histogram.
pub fn resolution(quantum: &Quantum, state: &InstanceState, view: &View) -> u32 {
    if let Some(given) = quantum.resolution {
        return given;
    }
    let &Quantum { chart, hemisphere, .. } = quantum;
    let of_image = view.size.height.min(view.size.width / chart.aspect(hemisphere)).max(1);
    let zoom = (pixels_high(quantum, state, view) / f64::from(of_image)).min(MAX_ZOOM);
    let half_octaves = (2.0 * zoom.log2() - ZOOM_TOLERANCE).ceil();
    let zoomed = f64::from(of_image) * (half_octaves / 2.0).exp2();
    let limit = chart.resolution_within(MAX_ZOOMED_CELLS, hemisphere).max(of_image);
    (zoomed.max(MIN_RESOLUTION).round() as u32).min(limit)
}

/// How many pixels the fractal's height would span if all of it were as near as its nearest point.
fn pixels_high(quantum: &Quantum, state: &InstanceState, view: &View) -> f64 {
    let to_world = &state.to_world;
    let eye = to_world.inverse_point(view.camera.location);
    let bounds = quantum.bounds();
    let (nearest, axes, height) = if quantum.is_flat() {
        (eye.sup(&bounds.min).inf(&bounds.max), 2, 2.0)
    } else {
        // At a resolution of n, the sphere's area 4π is shared by (2n)² cells.
        (eye.try_normalize(0.0).unwrap_or(bounds.max), 3, PI.sqrt())
    };
    let scales = to_world.linear().column_iter().take(axes).map(|axis| axis.norm());
    let distance = (to_world.point(nearest) - view.camera.location).norm();
    height * scales.fold(0.0, f64::max) / view.pixel_width(distance)
}
