//! A system with curved maps, and its chaos game.

use rand::SeedableRng;
use rand::rngs::StdRng;

use super::rules::{MAX_WALKERS, Schedule, WalkRules};
use super::survey;
use super::walkers::{Coordinate, CurvedPoints, CurvedWalkers, MAX_EFFORT};
use crate::formula::algebra::Formula;
use crate::fractal::density::{
    self, Chunk, ChunkPlan, Histogram, HistogramLayout, LocalHistogram, SamplingContext,
};
use crate::fractal::ifs::address::Address;
use crate::fractal::ifs::affine::Affine;
use crate::fractal::ifs::orbit::OrbitPoint;
use crate::fractal::ifs::pixel_grid::PixelGrid;
use crate::fractal::ifs::system::System;
use crate::math::Bounds;
use crate::parallel;
use crate::simd::{Level, dispatch};

/// A burn-in is this many Lyapunov times, in which a gap shrinks or grows by e to that power. It is
/// twice what `f32` needs, for the walks that draw the weakest maps.
const LYAPUNOV_TIMES: f64 = 32.0;
/// It has at least this many steps, since a chaotic map may stretch faster than it attracts.
const MIN_BURN_IN: f64 = 64.0;
/// The most steps of all walkers together, for maps that hardly stretch or shrink. It lets Lorenz's
/// flow, in steps of 0.001, leave the spiral in which it spends its first 20 units of time.
const MAX_BURN_IN_WORK: usize = 1 << 23;
/// Where walkers seldom last that long, the burn-in is halved as often as it stays this long.
const MIN_SHORTENED_BURN_IN: u32 = 4;
/// A chunk is at least this many times as long as its burn-in.
const BURN_INS_PER_CHUNK: u64 = 8;
/// The points in a chunk that is kept in memory, which take 5 MB.
const POINTS_PER_STREAM: u64 = 1 << 17;
/// So many such chunks are made side by side before their points are handed on.
const STREAMS_PER_BATCH: usize = 8;
/// A figure smaller than this share of its range is a fixed point that walkers are still nearing.
const POINT_TOLERANCE: f64 = 1e-10;

/// An iterated function system of which some maps are formulas, with what trials have shown of it.
#[derive(Debug)]
pub struct CurvedSystem {
    rules: WalkRules,
    formula_count: usize,
    bounds: Bounds,
    is_transient: bool,
}

/// The precision of walkers' coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    Single,
    Double,
}

impl CurvedSystem {
    /// Each of the system's maps is followed by its entry of `formulas`. A point takes `steps` from
    /// a start in `range`, or else walks go on and on from there.
    ///
    /// `None` if nearly all walkers escape before they give a point.
    pub fn new(
        system: &System,
        formulas: &[Option<Formula>],
        steps: Option<u32>,
        range: Bounds,
    ) -> Option<Self> {
        let mut rules =
            WalkRules::new(system, formulas, range, Schedule::Steps(steps.unwrap_or(0)));
        let (points, is_transient) = match steps {
            Some(_) => (survey::trial_points(&rules)?, false),
            None => {
                let exponent = survey::lyapunov_exponent(system, &rules)?;
                rules.is_chaotic = exponent > 0.0;
                let longest = (MAX_BURN_IN_WORK / rules.walkers()) as f64;
                let full = (LYAPUNOV_TIMES / exponent.abs()).clamp(MIN_BURN_IN, longest) as u32;
                let halvings = std::iter::successors(Some(full), |burn_in| Some(burn_in / 2));
                let points =
                    halvings.take_while(|&it| it >= MIN_SHORTENED_BURN_IN).find_map(|burn_in| {
                        rules.schedule = Schedule::Endless { burn_in };
                        survey::trial_points(&rules)
                    })?;
                (points, rules.is_chaotic && rules.schedule.delay() < full)
            }
        };
        let mut bounds = survey::robust_bounds(&points);
        if steps.is_none() && bounds.size().max() < POINT_TOLERANCE * range.size().max() {
            bounds = Bounds::around([bounds.center()]);
        }
        let formula_count = formulas.iter().flatten().count();
        Some(Self { rules, formula_count, bounds, is_transient })
    }

    /// How many of the maps are formulas.
    pub fn formula_count(&self) -> usize {
        self.formula_count
    }

    pub fn steps(&self) -> Option<u32> {
        match self.rules.schedule {
            Schedule::Steps(steps) => Some(steps),
            Schedule::Endless { .. } => None,
        }
    }

    /// Where walkers start.
    pub fn range(&self) -> Bounds {
        self.rules.range
    }

    /// A box around all but the outliers.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// Whether the maps expand and walkers soon escape, so that the points only show their way out.
    pub fn is_transient(&self) -> bool {
        self.is_transient
    }

    /// How many of its last maps a point's address tells.
    pub fn history_length(&self) -> usize {
        self.rules.history_code().length()
    }

    /// The addresses that [`count`](Self::count) needs a shade for, in order.
    pub fn addresses(&self) -> impl Iterator<Item = Address> {
        let code = self.rules.history_code();
        (0..code.end()).map(move |history| code.address(history))
    }

    /// `count` points in double precision, in batches. They end early once the work is cancelled.
    pub fn samples(
        &self,
        count: u64,
        context: SamplingContext,
    ) -> impl Iterator<Item = Vec<OrbitPoint>> {
        let code = self.rules.history_code();
        let stream = move |chunk: Chunk| {
            let mut samples = Vec::with_capacity(chunk.points);
            self.walk::<f64>(chunk, true, context, &mut |columns, count| {
                samples.extend((0..count).map(|index| OrbitPoint {
                    point: columns.point(index),
                    address: code.address(columns.histories[index]),
                }));
            });
            samples
        };
        let mut chunks =
            ChunkPlan { points: count, per_chunk: POINTS_PER_STREAM }.chunks(context.seed);
        std::iter::from_fn(move || {
            let batch: Vec<Chunk> = chunks.by_ref().take(STREAMS_PER_BATCH).collect();
            let goes_on = !batch.is_empty() && !context.is_cancelled();
            goes_on.then(|| parallel::map(batch.len(), |index| stream(batch[index])).concat())
        })
    }

    /// Counts `points` in the cells of `grid`, to which `to_grid` takes them.
    pub fn count(
        &self,
        points: u64,
        precision: Precision,
        to_grid: &Affine,
        grid: PixelGrid,
        layout: HistogramLayout,
        context: SamplingContext,
    ) -> Histogram {
        let is_shaded = !layout.shades.is_empty();
        density::sample(layout, self.plan(points), context, |chunk, histogram| {
            let mut plotter = Plotter::new(context.level, grid, is_shaded, histogram);
            match precision {
                Precision::Single => self.walk(chunk, is_shaded, context, &mut |columns, count| {
                    plotter.plot(to_grid, &columns.coordinates, &columns.histories[..count]);
                }),
                // Pixels need no more than single precision, once the points have been moved there.
                Precision::Double => {
                    let mut moved = [[0.0; MAX_WALKERS]; 3];
                    self.walk::<f64>(chunk, is_shaded, context, &mut |columns, count| {
                        for index in 0..count {
                            let point = to_grid.point(columns.point(index));
                            for (column, coordinate) in moved.iter_mut().zip(&point) {
                                column[index] = *coordinate as f32;
                            }
                        }
                        plotter.plot(&Affine::IDENTITY, &moved, &columns.histories[..count]);
                    });
                }
            }
        })
    }

    /// Chunks of about the usual work, but long enough to pay for their start.
    fn plan(&self, points: u64) -> ChunkPlan {
        let schedule = self.rules.schedule;
        let start = self.rules.walkers() as u64 * u64::from(schedule.delay());
        let steps = ChunkPlan::new(points).per_chunk.max(BURN_INS_PER_CHUNK * start);
        ChunkPlan { points, per_chunk: steps / u64::from(schedule.steps_per_point()) }
    }

    fn walk<E: Coordinate>(
        &self,
        chunk: Chunk,
        keeps_histories: bool,
        context: SamplingContext,
        sink: &mut dyn FnMut(&CurvedPoints<E>, usize),
    ) {
        let key = [context.seed, chunk.index, 0, 0].map(u64::to_le);
        let random = StdRng::from_seed(bytemuck::cast(key));
        let mut walkers = CurvedWalkers::new(&self.rules, context.level, random, keeps_histories);
        walkers.walk(chunk.points, MAX_EFFORT, context.cancel, sink);
    }
}

/// Projects batches of points, and counts them in a histogram.
struct Plotter<'a, 'total> {
    level: Level,
    grid: PixelGrid,
    is_shaded: bool,
    histogram: &'a mut LocalHistogram<'total>,
    cells: [u32; MAX_WALKERS],
    depths: [f32; MAX_WALKERS],
}

impl<'a, 'total> Plotter<'a, 'total> {
    /// The lanes of the widest vector there is.
    const VECTOR_LANES: usize = 16;

    fn new(
        level: Level,
        grid: PixelGrid,
        is_shaded: bool,
        histogram: &'a mut LocalHistogram<'total>,
    ) -> Self {
        Self { level, grid, is_shaded, histogram, cells: [0; _], depths: [0.0; _] }
    }

    /// Counts as many of the points as there are `histories`.
    fn plot(&mut self, to_grid: &Affine, points: &[[f32; MAX_WALKERS]; 3], histories: &[u32]) {
        let Self { level, grid, is_shaded, histogram, cells, depths } = self;
        let projection = to_grid.rows(3);
        let points = points.each_ref().map(|column| column.as_slice());
        let whole_vectors = &mut cells[..histories.len().next_multiple_of(Self::VECTOR_LANES)];
        dispatch!(level, simd => grid.project(simd, projection, points, whole_vectors, depths));

        let cells = &cells[..histories.len()];
        if *is_shaded {
            histogram.add_shaded(cells, histories);
        } else {
            histogram.add(cells);
        }
        if grid.wants_depth {
            histogram.add_depths(cells, depths);
        }
    }
}
