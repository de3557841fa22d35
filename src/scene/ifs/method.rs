//! The three algorithms that make a figure of a system, and the bounds of what each makes.

use super::initiator::{DrawnInitiator, Polyline};
use crate::fractal::ifs::{Chain, FigureHull, System};
use crate::math::Bounds;

/// After this many steps, random samples are framed as the chaos game's are: without outliers.
const CONVERGED_STEPS: u32 = 16;

/// An algorithm with what it starts from. `S` is the type of a solid initiator.
#[derive(Clone, Debug)]
pub enum IfsMethodOf<S> {
    /// The absolute algorithm on an object, whose box is `extent`.
    Solid { initiator: S, extent: Bounds },
    /// The absolute algorithm on lines or a flat shape.
    Absolute(DrawnInitiator),
    /// The relative algorithm, which puts a curve on each side of `initiator`.
    Relative { chain: Chain, initiator: Polyline },
    /// With steps, the samples start in `range`. `None` takes enough for a clean picture.
    Random { samples: Option<u64>, range: Bounds },
}

impl<S> IfsMethodOf<S> {
    /// The hull of the figure, or of the curve on one side. `None` if that has no useful bound.
    pub(super) fn hull(&self, system: &System, steps: Option<u32>) -> Option<FigureHull> {
        let corners = match self {
            Self::Solid { extent, .. } => extent.corners().to_vec(),
            Self::Absolute(initiator) => initiator.corners(),
            Self::Relative { chain, .. } => vec![chain.start, chain.end],
            Self::Random { range, .. } => {
                let hull = FigureHull::new(&system.chosen_maps(), range.corners().to_vec(), steps)?;
                let has_few_steps = steps.is_some_and(|steps| steps < CONVERGED_STEPS);
                return (hull.contracts() || has_few_steps).then_some(hull);
            }
        };
        FigureHull::new(system.maps(), corners, steps)
    }

    /// The box to frame the figure by. `None` if it runs off to infinity.
    pub(super) fn bounds(&self, system: &System, steps: Option<u32>) -> Option<Bounds> {
        match (self.hull(system, steps), self) {
            (Some(hull), Self::Relative { chain, initiator }) => {
                let side_bounds =
                    |(from, to)| hull.bounds_under(&chain.onto(from, to), hull.whole());
                initiator.sides().map(side_bounds).reduce(|a, b| a.union(&b))
            }
            (Some(hull), _) => Some(hull.bounds(hull.whole())),
            (None, Self::Random { .. }) if system.contracts_on_average() => {
                Some(system.likely_bounds())
            }
            (None, _) => None,
        }
    }
}
