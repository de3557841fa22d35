//! The chaos game, with a walker in every vector lane.
//!
//! Walkers keep to coordinates in which the figure is about the unit box, where single precision
//! is enough. A zoom comes from the `PointRequest` that projects them.
//!
//! A step costs several times what it costs to plot a point. So a walker is plotted many times
//! between steps, once through each word of a prefix code. Every word gets its exact share of the
//! points, which is stratified sampling, and no two plots of a walk have the same address.

use fearless_simd::prelude::*;

use super::affine::Affine;
use super::alias::alias_table;
use super::hull::nonzero_length;
use super::pixel_grid::PixelGrid;
use super::prefix_code::{MapWord, tunstall_code};
use super::system::{MapDomain, System};
use crate::fractal::density::{Chunk, LaneTable, LocalHistogram, RandomLanes};
use crate::math::{Bounds, Mat3, Vec3};
use crate::simd::{Level, dispatch};

/// Enough independent walkers to hide the latency of a step.
const WALKERS: usize = 256;
/// The relative precision of the walkers' coordinates.
const PRECISION: f64 = 1e7;

/// A system, prepared for random walks in vector lanes.
pub struct ChaosGame {
    /// The alias table of the maps' probabilities.
    choices: LaneTable<2>,
    maps: MapTable,
    /// The likeliest first.
    words: Vec<MapWord>,
    /// From the walkers' coordinates to the figure's.
    to_figure: Affine,
    /// Where samples start, in the walkers' coordinates.
    range: Bounds,
    /// The steps that a walker takes to forget its start.
    burn_in: u32,
}

/// Each map's matrix by rows, with the translation at the end of each row.
enum MapTable {
    Plane(Box<LaneTable<6>>),
    Volume(Box<LaneTable<12>>),
}

/// Some points to make, and where they go.
#[derive(Clone, Copy, Debug)]
pub struct PointRequest {
    pub points: usize,
    /// From the figure's coordinates to the grid's.
    pub to_grid: Affine,
    /// Each point takes this many steps from the range. With `None`, a walk goes on and on.
    pub steps: Option<u32>,
    /// The number of the points' colour, if colours are counted.
    pub shade: Option<u32>,
}

/// The share of a request's points that one word plots.
struct WordPlot {
    /// The rows of the map from a walker's coordinates to the grid.
    projection: [f32; 12],
    points: usize,
}

impl ChaosGame {
    /// `bounds` is about where the figure lies, and walks start in `range`.
    pub fn new(system: &System, bounds: &Bounds, range: &Bounds) -> Self {
        let center = bounds.center();
        let scale = nonzero_length(bounds);
        let to_walkers = |point: Vec3| (point - center) / scale;
        let conjugate = |map: &Affine| Affine { offset: to_walkers(map.point(center)), ..*map };
        let maps = system.maps().iter().map(conjugate);
        let maps = match system.domain() {
            MapDomain::Plane => {
                MapTable::Plane(Box::new(LaneTable::new(maps.map(|map| map.rows(2)))))
            }
            MapDomain::Volume => {
                MapTable::Volume(Box::new(LaneTable::new(maps.map(|map| map.rows(3)))))
            }
        };
        let range = Bounds { min: to_walkers(range.min), max: to_walkers(range.max) };
        Self {
            choices: LaneTable::new(alias_table(system.probabilities())),
            maps,
            words: tunstall_code(system),
            to_figure: Affine { linear: Mat3::identity() * scale, offset: center },
            range,
            burn_in: system.burn_in_steps(PRECISION * (1.0 + range.min.amax())),
        }
    }

    /// Makes and counts the points of one chunk, request by request.
    pub fn play(
        &self,
        level: Level,
        chunk: Chunk,
        requests: &[PointRequest],
        grid: PixelGrid,
        histogram: &mut LocalHistogram,
    ) {
        match &self.maps {
            MapTable::Plane(maps) => dispatch!(level, simd => {
                let walkers = WalkerBatch::<_, 2, 6>::new(simd, self, maps, chunk);
                walkers.run(requests, grid, histogram);
            }),
            MapTable::Volume(maps) => dispatch!(level, simd => {
                let walkers = WalkerBatch::<_, 3, 12>::new(simd, self, maps, chunk);
                walkers.run(requests, grid, histogram);
            }),
        }
    }

    /// The steps that each point of a request takes from the range, unless a walk can go on and on.
    /// More than the burn-in leave no trace of the start, just as an endless walk does.
    pub fn steps_per_point(&self, steps: Option<u32>) -> Option<u32> {
        steps.filter(|&steps| steps < self.burn_in)
    }

    /// Shares a request among the words, by systematic sampling from `offset` in [0, 1). This
    /// scalar work is kept out of the kernel, which is compiled for each level and each domain.
    #[inline(never)]
    fn share(&self, request: &PointRequest, axes: usize, offset: f32, plots: &mut Vec<WordPlot>) {
        let is_endless = self.steps_per_point(request.steps).is_none();
        let fills_batches = request.points >= self.words.len() * WALKERS / 2;
        let words = if is_endless && fills_batches { &self.words[..] } else { &[MapWord::EMPTY] };
        let mut cumulative = f64::from(offset);
        let mut shared = 0;
        plots.clear();
        for (number, word) in words.iter().enumerate() {
            cumulative += word.probability * request.points as f64;
            let is_last = number + 1 == words.len();
            let end =
                if is_last { request.points } else { request.points.min(cumulative as usize) };
            let projection = request.to_grid.after(&word.map).after(&self.to_figure).rows(axes);
            plots.push(WordPlot { projection, points: end - shared });
            shared = end;
        }
        plots.sort_by_key(|plot| std::cmp::Reverse(plot.points));
    }
}

/// One chunk's walkers, with `D` coordinates each and `C` numbers in a map.
struct WalkerBatch<'a, S: Simd, const D: usize, const C: usize> {
    simd: S,
    game: &'a ChaosGame,
    maps: &'a LaneTable<C>,
    random: RandomLanes<S>,
    /// By axis, and then by walker.
    positions: [[f32; WALKERS]; D],
}

impl<'a, S: Simd, const D: usize, const C: usize> WalkerBatch<'a, S, D, C> {
    #[inline(always)]
    fn new(simd: S, game: &'a ChaosGame, maps: &'a LaneTable<C>, chunk: Chunk) -> Self {
        let random = RandomLanes::new(simd, chunk);
        Self { simd, game, maps, random, positions: [[0.0; WALKERS]; D] }
    }

    #[inline(always)]
    fn run(mut self, requests: &[PointRequest], grid: PixelGrid, histogram: &mut LocalHistogram) {
        let burn_in = self.game.burn_in;
        let mut on_attractor = false;
        let mut cells = [0; WALKERS];
        let mut depths = [0.0; WALKERS];
        let mut plots = Vec::new();
        for request in requests {
            let steps = self.game.steps_per_point(request.steps);
            let shades = [request.shade.unwrap_or(0); WALKERS];
            self.game.share(request, D, self.random.unit()[0], &mut plots);
            for first in (0..plots[0].points).step_by(WALKERS) {
                let restart = steps.is_some() || !on_attractor;
                if restart {
                    self.scatter();
                }
                // One loop for both cases, so that `step` is inlined once.
                let batch_steps = if restart { steps.unwrap_or(burn_in) } else { 1 };
                for _ in 0..batch_steps {
                    self.step();
                }
                on_attractor = steps.is_none();

                for plot in &plots {
                    if plot.points <= first {
                        break;
                    }
                    let points = self.positions.each_ref().map(|axis| axis.as_slice());
                    grid.project(self.simd, plot.projection, points, &mut cells, &mut depths);
                    let cells = &cells[..WALKERS.min(plot.points - first)];
                    if request.shade.is_some() {
                        histogram.add_shaded(cells, &shades);
                    } else {
                        histogram.add(cells);
                    }
                    if grid.wants_depth {
                        histogram.add_depths(cells, &depths);
                    }
                }
            }
        }
    }

    /// Spreads the walkers uniformly over the range.
    #[inline(always)]
    fn scatter(&mut self) {
        let range = &self.game.range;
        for (axis, positions) in self.positions.iter_mut().enumerate() {
            let low = range.min[axis] as f32;
            let width = range.size()[axis] as f32;
            for lanes in positions.chunks_exact_mut(S::f32s::LEN) {
                let position = self.random.unit() * width + low;
                position.store_slice(lanes);
            }
        }
    }

    #[inline(always)]
    fn step(&mut self) {
        let Self { simd, game, maps, random, positions } = self;
        let choices = &game.choices;
        let lanes = S::f32s::LEN;
        // In its own copy of the loop, tables of one vector stay in registers.
        #[expect(clippy::if_same_then_else)]
        if choices.len() <= lanes && maps.len() <= lanes {
            apply_random_maps(*simd, choices, maps, random, positions);
        } else {
            apply_random_maps(*simd, choices, maps, random, positions);
        }
    }
}

/// Sends every walker through a map of its own, drawn by the alias method.
#[inline(always)]
fn apply_random_maps<S: Simd, const D: usize, const C: usize>(
    simd: S,
    choices: &LaneTable<2>,
    maps: &LaneTable<C>,
    random: &mut RandomLanes<S>,
    positions: &mut [[f32; WALKERS]; D],
) {
    let lanes = S::f32s::LEN;
    let count = choices.len() as f32;
    for first in (0..WALKERS / lanes).map(|vector| vector * lanes) {
        // The whole part of one draw picks the row, and its fraction picks within the row.
        let draw = random.unit() * count;
        let own = draw.to_int::<S::i32s>();
        let [chance, alias] = choices.row(simd, own.bitcast());
        let takes_own = (draw - own.to_float::<S::f32s>()).simd_lt(chance);
        let number = takes_own.select(own.bitcast::<S::f32s>(), alias);
        let map = maps.row(simd, number.bitcast());

        let position = load(simd, positions, first);
        for (axis, row) in positions.iter_mut().zip(map.chunks_exact(D + 1)) {
            let mut sum = row[D];
            for (&coordinate, &factor) in position.iter().zip(row) {
                sum = coordinate.mul_add(factor, sum);
            }
            sum.store_slice(&mut axis[first..first + lanes]);
        }
    }
}

/// The coordinates of one vector of walkers, from number `first` on.
#[inline(always)]
fn load<S: Simd, const D: usize>(
    simd: S,
    positions: &[[f32; WALKERS]; D],
    first: usize,
) -> [S::f32s; D] {
    let mut position = [S::f32s::splat(simd, 0.0); D];
    for (coordinate, axis) in position.iter_mut().zip(positions) {
        *coordinate = S::f32s::from_slice(simd, &axis[first..first + S::f32s::LEN]);
    }
    position
}
