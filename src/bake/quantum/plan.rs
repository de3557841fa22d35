//! How finely and how long to sample, where the scene does not say.

use crate::bake::{Context, Placed, Values};
use crate::fractal::quantum::{Chart, Grid, Hemisphere, Process};
use crate::scene::View;
use crate::scene::quantum::{Method, Quantum};
use crate::simd::Level;

/// With this many hits in the average cell, noise moves its `loglog` tone by under a grey level.
const HITS_PER_CELL: u64 = 256;
const MIN_JUMPS: u64 = 1 << 22;
/// The automatic resolution of a fractal that is far away.
const MIN_RESOLUTION: f64 = 16.0;
/// In a close-up, it grows to this many times that of the image, and to this many cells.
const MAX_ZOOM: f64 = 4.0;
const MAX_ZOOMED_CELLS: u32 = 1 << 24;

/// All that a histogram depends on.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub grid: Grid,
    /// With `markov`, the number of jumps whose hits are expected for toning.
    pub jumps: u64,
    pub markov: Option<u32>,
    seed: u64,
    level: Level,
    process: Process,
}

impl Plan {
    pub fn for_picture(quantum: &Quantum, resolution: u32, context: Context) -> Self {
        Self::new(quantum, Grid::new(quantum.chart, quantum.hemisphere, resolution), context)
    }

    /// The cells of a globe have no rows that a reader could use, so it is counted as seen along z.
    pub fn for_counts(quantum: &Quantum, placed: &Placed, context: Context) -> Self {
        let chart = if quantum.is_flat() { quantum.chart } else { Chart::Orthographic };
        let resolution = resolution(quantum, placed, context.view);
        Self::new(quantum, Grid::new(chart, quantum.hemisphere, resolution), context)
    }

    fn new(quantum: &Quantum, grid: Grid, context: Context) -> Self {
        let unseen = if grid.hemisphere() == Hemisphere::Both { 1 } else { 2 };
        let enough = (HITS_PER_CELL * unseen * grid.cell_count() as u64).max(MIN_JUMPS);
        let (jumps, markov) = match quantum.method {
            Method::Jumps(jumps) => (jumps.unwrap_or(enough), None),
            Method::Markov(steps) => (enough, Some(steps)),
        };
        let Context { seed, level, .. } = context;
        Self { grid, jumps, markov, seed, level, process: quantum.process.clone() }
    }

    pub fn values(&self, context: Context) -> Values {
        let run = context.run();
        match self.markov {
            Some(steps) => Values::Probabilities(self.process.probabilities(steps, self.grid, run)),
            None => Values::Hits(self.process.hits(self.jumps, self.grid, run)),
        }
    }

    /// The hits in each cell, counted or expected.
    pub fn hits(&self, context: Context) -> Vec<f32> {
        match self.values(context) {
            Values::Hits(hits) => hits.iter().map(|&hits| hits as f32).collect(),
            Values::Probabilities(shares) => {
                shares.iter().map(|share| (share * self.jumps as f64) as f32).collect()
            }
        }
    }
}

/// The scene's resolution, or one at which no cell of this copy is larger than a pixel.
///
/// That one is the image's own times a power of √2. So it depends on nothing but the frame, and
/// yet a moving camera seldom calls for a new sample.
pub fn resolution(quantum: &Quantum, placed: &Placed, view: &View) -> u32 {
    let &Quantum { resolution, chart, hemisphere, .. } = quantum;
    resolution.unwrap_or_else(|| {
        let fitting = view.size.height.min(view.size.width / chart.aspect(hemisphere)).max(1);
        let zoom = (pixels_high(quantum, placed, view) / f64::from(fitting)).min(MAX_ZOOM);
        // A cell that is a few percent too large is as sharp, and costs half as much.
        let zoom = ((2.0 * zoom.log2() - 0.1).ceil() / 2.0).exp2();
        let most = chart.resolution_within(MAX_ZOOMED_CELLS, hemisphere).max(fitting);
        ((f64::from(fitting) * zoom).max(MIN_RESOLUTION).round() as u32).min(most)
    })
}

/// How many pixels the fractal's height would span if all of it were as near as its nearest point.
fn pixels_high(quantum: &Quantum, placed: &Placed, view: &View) -> f64 {
    let eye = placed.to_world.inverse_point(view.camera.location);
    let bounds = quantum.bounds();
    let (nearest, axes, height) = if quantum.is_flat() {
        (eye.sup(&bounds.min).inf(&bounds.max), 2, 2.0)
    } else {
        // The sphere's area 4π is shared by (2J)² cells.
        (eye.try_normalize(0.0).unwrap_or(bounds.max), 3, std::f64::consts::PI.sqrt())
    };
    let stretches = placed.to_world.linear().column_iter().take(axes).map(|axis| axis.norm());
    let distance = (placed.to_world.point(nearest) - view.camera.location).norm();
    height * stretches.fold(0.0, f64::max) / view.pixel_width(distance)
}
