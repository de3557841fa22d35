//! What all rays of one search share.

use std::sync::OnceLock;

use super::beam::BeamTracer;
use super::iteration::Iteration;
use super::jump::JumpProber;
use super::local::LocalSpace;
use super::normal::gradient_pass;
use super::step::{StepParameters, side_pass, step_pass};
use crate::fractal::isosurface::ImplicitFunction;
use crate::geometry::query::RayQuery;
use crate::simd::Level;

/// The minimum step for a picture: thinner parts would hardly show.
const MIN_STEP_IN_PIXELS: f64 = 1.0;
/// The minimum step for exact queries, whose results are measured and not only seen.
const EXACT_MIN_STEP_IN_PIXELS: f64 = 0.125;
/// The widest bracket for a picture, in minimum steps. Most are far narrower.
const BRACKET: f64 = 0.5;
/// The same for an exact query.
const EXACT_BRACKET: f64 = 1e-7;

/// The loops of one function's searches, each compiled when it is first needed.
pub struct Passes {
    function: ImplicitFunction,
    beams: OnceLock<BeamTracer>,
    sides: OnceLock<Iteration>,
    steps: OnceLock<Iteration>,
    gradients: OnceLock<Iteration>,
    jumps: OnceLock<JumpProber>,
}

impl Passes {
    pub fn new(function: ImplicitFunction) -> Self {
        Self {
            function,
            beams: OnceLock::new(),
            sides: OnceLock::new(),
            steps: OnceLock::new(),
            gradients: OnceLock::new(),
            jumps: OnceLock::new(),
        }
    }

    pub fn beams(&self) -> &BeamTracer {
        self.beams.get_or_init(|| BeamTracer::new(&self.function))
    }

    pub fn sides(&self) -> &Iteration {
        self.sides.get_or_init(|| side_pass(&self.function))
    }

    pub fn steps(&self) -> &Iteration {
        self.steps.get_or_init(|| step_pass(&self.function))
    }

    pub fn gradients(&self) -> &Iteration {
        self.gradients.get_or_init(|| gradient_pass(&self.function))
    }

    pub fn jumps(&self) -> &JumpProber {
        self.jumps.get_or_init(|| JumpProber::new(&self.function))
    }
}

/// What all rays of one search share.
#[derive(Clone, Copy)]
pub struct SearchContext<'a> {
    pub passes: &'a Passes,
    pub space: &'a LocalSpace,
    pub level: Level,
    pub query: RayQuery,
    /// Whether it only matters if there is a hit, and not where.
    pub is_occlusion: bool,
    /// Whether the container's faces are part of the surface.
    pub is_closed: bool,
    /// The most that a minimum step may be at first.
    pub accuracy: f64,
    /// The smallest step that the search's precision resolves.
    pub resolution: f64,
    /// The same for `f32` if the next ray may be traced in that, and otherwise 0.
    pub next_resolution: f64,
    /// Whether packets that need smaller steps are left for a finer precision.
    pub defers_fine_packets: bool,
}

impl SearchContext<'_> {
    pub fn min_step_in_pixels(&self) -> f64 {
        if self.query.exact { EXACT_MIN_STEP_IN_PIXELS } else { MIN_STEP_IN_PIXELS }
    }

    pub fn step_parameters(&self) -> StepParameters {
        let bracket = if self.query.exact { EXACT_BRACKET } else { BRACKET };
        StepParameters {
            spread: self.min_step_in_pixels() * self.query.spread,
            min_step_limit: self.accuracy,
            bracket_in_min_steps: if self.is_occlusion { f64::INFINITY } else { bracket },
            resolution: self.resolution,
        }
    }
}
