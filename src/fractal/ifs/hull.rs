//! The support function of a figure, found by branch and bound without expanding the figure.
//!
//! The support along d is the largest `d . p` over the figure's points. After n steps it is the
//! largest, over the maps `T v + c`, of `d . c` plus the support after n - 1 steps along `Tᵀ d`.
//! That search branches with every step, so branches with the same direction are merged, and those
//! that cannot win are pruned. A ball around the figure bounds each branch from above and below.
//! Where the maps overlap, too many branches are left. A beam search then follows the best by a
//! `SupportTable`, whose bounds are far tighter.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use super::affine::Affine;
use super::invariant_ball::InvariantBall;
use super::support_table::{MAX_ROUNDS, SupportTable};
use crate::interrupt::checkpoint;
use crate::math::{Bounds, Vec3};

/// A support may be too large by this share of the figure's size.
const TOLERANCE: f64 = 1e-13;
/// The same for a `rough` hull.
const ROUGH_TOLERANCE: f64 = 1e-3;
/// The most branches at one depth. Past this and the next four limits, a search's answer is safe
/// but may be looser.
const MAX_BRANCHES: usize = 8192;
/// At this depth, every branch is replaced by its upper bound.
const MAX_DEPTH: u32 = 2000;
/// The same once it has visited its class's share of this many branches.
const MAX_VISITS: usize = 400_000;
/// A search that has made its class's share of this many branches goes on as a beam search.
const WIDE_BRANCHES: usize = 100_000;
/// The same for a `rough` hull.
const ROUGH_WIDE_BRANCHES: usize = 2000;
/// The branches that a beam search follows.
const BEAM_WIDTH: usize = 16;
/// Branches are merged if their directions differ by no more than this share.
const MERGE_TOLERANCE: f64 = 1e-14;
/// Sorting along any skew direction brings equal directions together.
const SORT_DIRECTION: Vec3 = Vec3::new(1.0, 0.739_085, 0.567_143);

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
    /// `WIDE_BRANCHES`, or less.
    wide_branches: usize,
    /// One for each of `step_classes`, made when a search first has too many branches.
    tables: Arc<OnceLock<Vec<SupportTable>>>,
}

/// The rest of a search: `offset` plus the support along `direction`.
#[derive(Clone, Copy)]
struct SupportBranch {
    direction: Vec3,
    offset: f64,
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
            wide_branches: WIDE_BRANCHES,
            tables: Arc::default(),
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
            wide_branches: WIDE_BRANCHES,
            tables: Arc::default(),
        }
    }

    /// The same hulls, found sooner and a little too large.
    #[must_use]
    pub fn rough(&self) -> Self {
        Self { tolerance: ROUGH_TOLERANCE, wide_branches: ROUGH_WIDE_BRANCHES, ..self.clone() }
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
        let last = self.last_class();
        (0..last).map(|left| left..=left).chain([last..=steps]).collect()
    }

    /// The number of the last of `step_classes`.
    fn last_class(&self) -> u32 {
        let steps = self.steps.unwrap_or(0);
        if self.contracts { steps.min(DISTINCT_STEPS) } else { steps }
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

    /// The radius of a ball around `center` that holds those figures, a little too large.
    pub fn radius(&self, center: Vec3, steps: RangeInclusive<u32>) -> f64 {
        self.tables(steps).iter().map(|table| table.radius(center)).fold(0.0, f64::max)
    }

    /// The largest `direction . p` over the figures of all these numbers of steps.
    pub fn support(&self, direction: Vec3, steps: RangeInclusive<u32>) -> f64 {
        checkpoint(0);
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
                let steps_left = steps.start().saturating_sub(depth)..=steps.end() - depth;
                best = best.max(self.truncate(&mut branches, limit, steps_left, upper_bound));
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
        let visits_of_all_classes = visits * (self.last_class() as usize + 1);
        if depth >= MAX_DEPTH || visits_of_all_classes >= MAX_VISITS {
            0
        } else if visits_of_all_classes * self.maps.len() >= self.wide_branches {
            BEAM_WIDTH
        } else {
            (MAX_BRANCHES / self.maps.len()).max(BEAM_WIDTH)
        }
    }

    /// Keeps the `limit` most promising branches, and gives an upper bound on the others.
    fn truncate(
        &self,
        branches: &mut Vec<SupportBranch>,
        limit: usize,
        steps_left: RangeInclusive<u32>,
        by_ball: impl Fn(&SupportBranch) -> f64,
    ) -> f64 {
        let tables = self.tables(steps_left);
        let with_bound = |branch: SupportBranch| {
            let bounds = tables.iter().map(|table| table.upper_bound(branch.direction));
            let by_table = branch.offset + bounds.fold(f64::NEG_INFINITY, f64::max);
            let bound = if by_table.is_finite() { by_table } else { f64::INFINITY };
            (bound.min(by_ball(&branch)), branch)
        };
        let mut ranked: Vec<_> = branches.drain(..).map(with_bound).collect();
        let (kept, first_dropped, _) =
            ranked.select_nth_unstable_by(limit, |a, b| b.0.total_cmp(&a.0));
        branches.extend(kept.iter().map(|&(_, branch)| branch));
        first_dropped.0
    }

    /// The tables of the classes that these numbers of steps are in.
    fn tables(&self, steps: RangeInclusive<u32>) -> &[SupportTable] {
        let class = |steps: &u32| self.last_class().min(*steps) as usize;
        &self.tables.get_or_init(|| self.tabulate())[class(steps.start())..=class(steps.end())]
    }

    /// A table for each of `step_classes`.
    fn tabulate(&self) -> Vec<SupportTable> {
        let radius = self.radii[self.radii.len() - 1];
        let of_ball = |direction: Vec3| direction.dot(&self.center) + direction.norm() * radius;
        let Some(steps) = self.steps else {
            let ball = SupportTable::new(MAX_ROUNDS * self.maps.len(), of_ball);
            return vec![ball.converged(&self.maps, radius)];
        };
        let last = self.last_class() as usize;
        let images = last * self.maps.len();
        let step_by_step = |first: SupportTable| {
            let next = |table: &SupportTable| Some(table.next_step(&self.maps));
            std::iter::successors(Some(first), next).take(last + 1)
        };
        let of_initiator = |direction: Vec3| {
            self.initiator_support(&[SupportBranch { direction, offset: 0.0 }], f64::NEG_INFINITY)
        };
        let mut tables: Vec<_> = step_by_step(SupportTable::new(images, of_initiator)).collect();
        if steps as usize > last {
            // The ball holds every figure, so its images hold all from the last class on.
            tables.truncate(last);
            tables.extend(step_by_step(SupportTable::new(images, of_ball)).last());
        }
        tables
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

/// The longest edge of a figure's box, or a tiny length for a figure that is one point and has no
/// size to go by.
pub fn nonzero_length(bounds: &Bounds) -> f64 {
    /// As a share of the point's coordinates.
    const MIN_RELATIVE_LENGTH: f64 = 1e-9;
    /// For a point at the origin.
    const MIN_LENGTH: f64 = 1e-30;
    bounds.size().max().max(MIN_RELATIVE_LENGTH * bounds.center().amax()).max(MIN_LENGTH)
}
