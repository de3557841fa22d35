//! The stepping rule of a ray.
//!
//! A ray is clear up to `t`, and bounds its function on the next `segment`. It also samples the
//! function in the middle of that, because bounds cannot decide at a jump or a pole, however short
//! the segment. It may leave its *minimum step* unchecked on the way to a sample on its own side,
//! so it never stalls. Only a point on the other side counts as a crossing, so loose bounds do not
//! fatten the solid. After one, `end` is that point, and the ray closes in on it.

use super::iteration::{Iteration, Layout};
use super::segment::{Band, RaySegment, bounds};
use crate::formula::Graph;
use crate::fractal::isosurface::ImplicitFunction;

/// Each step widens the minimum step by this factor, which ends the longest crawls.
const MIN_STEP_GROWTH: f64 = 1.002;
/// At first only this share of it goes unchecked, and each skip doubles that. So a lone sheet is
/// found though it is far thinner, and bounds that stay loose cost only a few more steps.
pub const FIRST_SKIP_SHARE: f64 = 1.0 / 32.0;
/// A sample is near enough within this many minimum steps, which allows for rounding.
const SAMPLE_REACH: f64 = 1.25;

/// The columns of a ray's row. Each pass over the rows reads those up to its own state.
pub mod column {
    /// Three columns.
    pub const ORIGIN: usize = 0;
    /// 1 for a ray that starts outside, and -1 for one that starts inside.
    pub const SIDE: usize = 3;
    /// Three columns, of unit length.
    pub const DIRECTION: usize = 4;
    pub const T: usize = 7;
    pub const END: usize = 8;
    pub const MIN_STEP: usize = 9;
    /// 1 if `END` is on the other side.
    pub const HAS_CROSSED: usize = 10;
    /// Of the next segment.
    pub const LENGTH: usize = 11;
    pub const MAX_GROWTH: usize = 12;
    /// The share of the minimum step that may go unchecked.
    pub const SKIP_SHARE: usize = 13;
    pub const COUNT: usize = 14;
    /// Three columns, which take the place of others once the steps are done.
    pub const NORMAL: usize = HAS_CROSSED;
}

/// What all the rays of a search share, in their steps.
pub struct StepParameters {
    /// How much the minimum step widens along each unit of a ray.
    pub spread: f64,
    /// The most that it widens to.
    pub min_step_limit: f64,
    /// A bracket is narrow enough at this many minimum steps,
    pub bracket_in_min_steps: f64,
    /// or at this length.
    pub resolution: f64,
}

impl StepParameters {
    pub fn to_array(&self) -> [f64; 4] {
        [self.spread, self.min_step_limit, self.bracket_in_min_steps, self.resolution]
    }
}

/// The pass that finds on which side each ray starts.
pub fn side_pass(function: &ImplicitFunction) -> Iteration {
    let graph = Graph::new();
    let side = function.value(graph.inputs()).lt(0.0).select(-1.0, 1.0);
    let layout = Layout { state: column::SIDE..column::SIDE + 1, results: 1, parameters: 0 };
    Iteration::new(layout, None, &[side], graph.constant(0.0))
}

/// The pass that steps each ray until it ends, or has the surface between `T` and `END`.
pub fn step_pass(function: &ImplicitFunction) -> Iteration {
    let layout = Layout { state: column::T..column::COUNT, results: 4, parameters: 4 };
    let graph = Graph::new();
    let [x, y, z, side, dx, dy, dz, t, end, min_step, rest @ ..] = graph.inputs::<18>();
    let [has_crossed, length, max_growth, skip_share, parameters @ ..] = rest;
    let [spread, min_step_limit, bracket_in_min_steps, resolution] = parameters;

    let skip = (min_step * has_crossed.select(1.0, skip_share)).max(resolution);
    let segment = RaySegment::new(t, length.max(skip * 2.0), end);
    let coordinates = [(x, dx), (y, dy), (z, dz)].map(|(at, rate)| segment.coordinate(at, rate));
    let (bounds, prelude) = bounds(function, coordinates, &layout);
    let band = Band::new(bounds, side);
    // A ray that leaves a surface skips its whole minimum step, to get clear of it.
    let first_skip = t.gt(0.0).select(skip, min_step) / segment.half_length;
    let progress = band.progress(first_skip.min(1.0) - 1.0, max_growth);

    let sample = function.value(coordinates.map(|coordinate| coordinate.center));
    let is_across = sample.lt(0.0).select(side, -side).gt(0.0);
    let reaches_sample = (progress.place * segment.half_length + skip * SAMPLE_REACH).ge(0.0);
    let near = reaches_sample.select(progress.place.max(0.0), progress.place);
    let far = is_across.select(band.crossing().min(0.0), band.crossing()).max(-1.0);
    let crosses = far.le(1.0);
    // Where the sample is all that is known of a crossing, the ray gets no nearer to it.
    let near = is_across.select(progress.place, near).min(far);

    let next_t = segment.at(near).max(t);
    let next_end = crosses.select(segment.at(far), end);
    let has_crossed = crosses.select(1.0, has_crossed);
    let next_length = segment.half_length * 2.0 * progress.growth;
    let widened = (min_step + (next_t - t) * spread).min(min_step_limit);
    let next_min_step = min_step.max(widened) * MIN_STEP_GROWTH;

    let in_min_steps = has_crossed.select(bracket_in_min_steps, bracket_in_min_steps.min(1.0));
    let continues = (next_end - next_t).gt((min_step * in_min_steps).max(resolution));
    let skip_share = progress.place.lt(near).select((skip_share * 2.0).min(1.0), skip_share);
    let next = [
        next_t,
        next_end,
        next_min_step,
        has_crossed,
        next_length,
        progress.max_growth,
        skip_share,
    ];
    Iteration::new(layout, prelude, &next, continues)
}
