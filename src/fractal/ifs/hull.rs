//! The support function of a figure, found by branch and bound without expanding the figure.
//!
//! The support along d is the largest `d . p` over the figure's points. After n steps it is the
//! largest, over the maps `T v + c`, of `d . c` plus the support after n - 1 steps along `Tᵀ d`.
//! That search branches with every step, so branches with the same direction are merged, and those
//! that cannot win are pruned. A ball around the figure bounds each branch from above and below.

use std::ops::RangeInclusive;

use super::affine::Affine;
use crate::math::{Bounds, Vec3};

/// A support may be too large by this share of the figure's size.
const TOLERANCE: f64 = 1e-13;
/// The same for a `rough` hull.
const ROUGH_TOLERANCE: f64 = 1e-3;
/// The most branches at one depth. Past this and the next two limits, a search's answer is safe
/// but looser.
const MAX_BRANCHES: usize = 8192;
/// At this depth, every branch is replaced by its upper bound.
const MAX_DEPTH: u32 = 2000;
/// A search that has visited this many branches goes on as a beam search.
const MAX_VISITS: usize = 150_000;
/// The branches that it then follows.
const BEAM_WIDTH: usize = 8;
/// Branches are merged if their directions differ by no more than this share.
const MERGE_TOLERANCE: f64 = 1e-14;
/// Sorting along any skew direction brings equal directions together.
const SORT_DIRECTION: Vec3 = Vec3::new(1.0, 0.739_085, 0.567_143);

/// How many products of maps are tried to show that all long ones contract.
const MAX_PRODUCTS: usize = 20_000;
/// Once that is shown, this many products make the ball around the attractor tight enough.
const ENOUGH_PRODUCTS: usize = 128;
/// A product contracts if it stretches by less than this.
const MAX_CONTRACTION_RATIO: f64 = 1.0 - 1e-9;
/// A product that stretches by more than this is taken to show that the maps diverge.
const DIVERGENT_STRETCH: f64 = 1e6;

/// So many of the maps' fixed points serve as an attractor's initiator.
const MAX_FIXED_POINTS: usize = 8;
/// Figures of more steps than this are so alike that one hull serves them all.
const DISTINCT_STEPS: u32 = 20;
/// Every number of steps. For an attractor, that is the attractor itself.
const ALL_STEPS: RangeInclusive<u32> = 0..=u32::MAX;

/// The convex hulls of the figures that a set of maps makes of some points.
#[derive(Clone, Debug)]
pub struct FigureHull {
    maps: Vec<Affine>,
    initiator: Vec<Vec3>,
    center: Vec3,
    /// Entry n is the radius around `center` of all figures of up to n steps. The last entry
    /// also holds for every later step.
    radii: Vec<f64>,
    /// `None` for an attractor.
    steps: Option<u32>,
    contracts: bool,
    tolerance: f64,
}

/// The rest of a search: `offset` plus the support along `direction`.
#[derive(Clone, Copy)]
struct SupportBranch {
    direction: Vec3,
    offset: f64,
}

/// A ball around a given centre that holds the attractor.
struct InvariantBall {
    radius: f64,
    /// The most that any product of the maps stretches.
    max_stretch: f64,
}

/// A product of maps, as a candidate in the search for an `InvariantBall`.
struct MapProduct {
    map: Affine,
    /// The most that it stretches.
    stretch: f64,
    /// Of the least ball that it takes into itself; infinite unless it contracts.
    radius: f64,
}

impl FigureHull {
    /// For the images of `initiator` after at most `steps` steps, or with none for the attractor.
    pub fn new(maps: &[Affine], initiator: Vec<Vec3>, steps: Option<u32>) -> Option<Self> {
        match steps {
            Some(steps) => Some(Self::of_steps(maps, initiator, steps)),
            None => Self::of_attractor(maps),
        }
    }

    /// `None` unless every long enough product of the maps contracts.
    pub fn of_attractor(maps: &[Affine]) -> Option<Self> {
        let fixed_points: Vec<Vec3> =
            maps.iter().map(Affine::fixed_point).collect::<Option<_>>()?;
        let center = Bounds::around(fixed_points.iter().copied()).center();
        let ball = InvariantBall::around(center, maps)?;
        // The images of a fixed point lie on the attractor, and are dense in it.
        let initiator = fixed_points.into_iter().take(MAX_FIXED_POINTS).collect();
        Some(Self {
            maps: maps.to_vec(),
            initiator,
            center,
            radii: vec![ball.radius],
            steps: None,
            contracts: true,
            tolerance: TOLERANCE,
        })
    }

    /// The maps need not contract.
    fn of_steps(maps: &[Affine], initiator: Vec<Vec3>, steps: u32) -> Self {
        let center = Bounds::around(initiator.iter().copied()).center();
        let distances = initiator.iter().map(|point| (point - center).norm());
        let first_radius = distances.fold(0.0, f64::max);
        let max_radius = match InvariantBall::around(center, maps) {
            Some(ball) => ball.radius + ball.max_stretch * (ball.radius + first_radius),
            None => f64::INFINITY,
        };

        let shifts_and_stretches: Vec<(f64, f64)> = maps
            .iter()
            .map(|map| ((map.point(center) - center).norm(), map.singular_values().x))
            .collect();
        let next_radius = |&radius: &f64| {
            let images =
                shifts_and_stretches.iter().map(|(shift, stretch)| shift + stretch * radius);
            Some(images.fold(radius, f64::max).min(max_radius))
        };
        let radii = std::iter::successors(Some(first_radius), next_radius);
        let radii = radii.take(steps as usize + 1).collect();
        Self {
            maps: maps.to_vec(),
            initiator,
            center,
            radii,
            steps: Some(steps),
            contracts: max_radius.is_finite(),
            tolerance: TOLERANCE,
        }
    }

    /// The same hulls, found sooner and a little too large.
    #[must_use]
    pub fn rough(&self) -> Self {
        Self { tolerance: ROUGH_TOLERANCE, ..self.clone() }
    }

    /// Whether every long enough product of the maps contracts.
    pub fn contracts(&self) -> bool {
        self.contracts
    }

    /// The numbers of steps of the whole figure.
    pub fn whole(&self) -> RangeInclusive<u32> {
        self.steps.map_or(ALL_STEPS, |steps| steps..=steps)
    }

    /// The numbers of steps that the figure's parts have left, from 0 up, in classes that can
    /// share one hull.
    pub fn step_classes(&self) -> Vec<RangeInclusive<u32>> {
        let Some(steps) = self.steps else { return vec![ALL_STEPS] };
        let last = if self.contracts { steps.min(DISTINCT_STEPS) } else { steps };
        (0..last).map(|left| left..=left).chain([last..=steps]).collect()
    }

    /// The box around the figures of all these numbers of steps.
    pub fn bounds(&self, steps: RangeInclusive<u32>) -> Bounds {
        self.bounds_under(&Affine::IDENTITY, steps)
    }

    /// The box around their images under `map`.
    pub fn bounds_under(&self, map: &Affine, steps: RangeInclusive<u32>) -> Bounds {
        let face = |axis: usize, sign: f64| {
            let direction = map.linear.row(axis).transpose() * sign;
            map.offset[axis] + sign * self.support(direction, steps.clone())
        };
        Bounds {
            min: Vec3::from_fn(|axis, _| face(axis, -1.0)),
            max: Vec3::from_fn(|axis, _| face(axis, 1.0)),
        }
    }

    /// The largest `direction . p` over the figures of all these numbers of steps.
    pub fn support(&self, direction: Vec3, steps: RangeInclusive<u32>) -> f64 {
        let mut branches = vec![SupportBranch { direction, offset: 0.0 }];
        // The largest value of a branch that has ended.
        let mut best = f64::NEG_INFINITY;
        // What the answer is known to be at least, even before any branch has ended.
        let mut incumbent = f64::NEG_INFINITY;
        let mut visits = 0;
        for depth in 0.. {
            if depth >= *steps.start() {
                best = self.initiator_support(&branches, best);
            }
            if depth == *steps.end() || branches.is_empty() {
                break;
            }
            let steps_left = (steps.end() - depth) as usize;
            let radius = self.radii[steps_left.min(self.radii.len() - 1)];
            if !radius.is_finite() {
                return f64::INFINITY;
            }

            let estimate = |it: &SupportBranch| it.offset + it.direction.dot(&self.center);
            let error_bound = |it: &SupportBranch| it.direction.norm() * radius;
            let lower_bound = |it: &SupportBranch| estimate(it) - error_bound(it);
            let upper_bound = |it: &SupportBranch| estimate(it) + error_bound(it);
            incumbent = branches.iter().map(lower_bound).fold(incumbent.max(best), f64::max);
            branches.retain(|branch| upper_bound(branch) >= incumbent);

            // A branch that is dropped from here on ends at its upper bound, which is safe.
            visits += branches.len();
            let limit = self.branch_limit(depth, visits);
            if branches.len() > limit {
                branches.sort_unstable_by(|a, b| upper_bound(b).total_cmp(&upper_bound(a)));
                best = best.max(upper_bound(&branches[limit]));
                branches.truncate(limit);
            }
            branches.retain(|branch| {
                let has_converged = branch.direction.norm() <= self.tolerance * direction.norm();
                if has_converged {
                    best = best.max(upper_bound(branch));
                }
                !has_converged
            });
            branches = self.expand(&branches);
        }
        best
    }

    /// The largest of `best` and the values of the branches, if they end at the initiator here.
    fn initiator_support(&self, branches: &[SupportBranch], mut best: f64) -> f64 {
        for SupportBranch { direction, offset } in branches {
            for point in &self.initiator {
                best = best.max(offset + direction.dot(point));
            }
        }
        best
    }

    /// How many branches a search may expand at `depth`, after so many visits.
    fn branch_limit(&self, depth: u32, visits: usize) -> usize {
        if depth >= MAX_DEPTH {
            0
        } else if visits >= MAX_VISITS {
            BEAM_WIDTH
        } else {
            (MAX_BRANCHES / self.maps.len()).max(BEAM_WIDTH)
        }
    }

    /// The branches one step on, with those of the same direction merged.
    fn expand(&self, branches: &[SupportBranch]) -> Vec<SupportBranch> {
        let mut children = Vec::with_capacity(branches.len() * self.maps.len());
        for SupportBranch { direction, offset } in branches {
            children.extend(self.maps.iter().map(|map| SupportBranch {
                direction: map.linear.tr_mul(direction),
                offset: offset + direction.dot(&map.offset),
            }));
        }
        let key = |branch: &SupportBranch| branch.direction.dot(&SORT_DIRECTION);
        children.sort_unstable_by(|a, b| key(a).total_cmp(&key(b)));
        children.dedup_by(|later, kept| {
            let difference = (later.direction - kept.direction).amax();
            let is_same = difference <= MERGE_TOLERANCE * kept.direction.amax();
            if is_same {
                kept.offset = kept.offset.max(later.offset);
            }
            is_same
        });
        children
    }
}

impl InvariantBall {
    /// Single maps may stretch, so the worst product is replaced by its continuations until all of
    /// them contract. Each then takes the ball into itself. `None` if that does not happen.
    fn around(center: Vec3, maps: &[Affine]) -> Option<Self> {
        let mut products: Vec<_> = maps.iter().map(|map| MapProduct::new(*map, center)).collect();
        let mut max_stretch: f64 = 1.0;
        for tried in (maps.len()..).step_by(maps.len()) {
            let by_radius =
                |&a: &usize, &b: &usize| products[a].radius.total_cmp(&products[b].radius);
            let index = (0..products.len()).max_by(by_radius)?;
            let worst = products.swap_remove(index);
            if worst.radius.is_finite() && tried >= ENOUGH_PRODUCTS {
                return Some(Self { radius: worst.radius, max_stretch });
            }
            if tried >= MAX_PRODUCTS || worst.stretch > DIVERGENT_STRETCH {
                break;
            }
            max_stretch = max_stretch.max(worst.stretch);
            products.extend(maps.iter().map(|map| MapProduct::new(worst.map.after(map), center)));
        }
        None
    }
}

impl MapProduct {
    fn new(map: Affine, center: Vec3) -> Self {
        let stretch = map.singular_values().x;
        let shift = (map.point(center) - center).norm();
        let contracts = stretch < MAX_CONTRACTION_RATIO;
        let radius = if contracts { shift / (1.0 - stretch) } else { f64::INFINITY };
        Self { map, stretch, radius }
    }
}

/// The longest edge of a figure's box, or a tiny length for a figure that is one point and has no
/// size to go by.
pub fn nonzero_length(bounds: &Bounds) -> f64 {
    /// As a share of the point's coordinates.
    const MIN_RELATIVE_LENGTH: f64 = 1e-9;
    /// For a point at the origin.
    const MIN_LENGTH: f64 = 1e-30;
    bounds.size().max().max(MIN_RELATIVE_LENGTH * bounds.center().amax()).max(MIN_LENGTH)
}
