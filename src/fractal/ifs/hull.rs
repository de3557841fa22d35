//! How far a figure reaches in each direction, found without expanding it.
//!
//! The reach of the figure after n steps along d is the largest, over the maps `T v + c`, of
//! `d . c` plus the reach after n - 1 steps along `Tᵀ d`. That search branches with every step, so
//! branches with the same direction are merged, and those that cannot win are cut off.

use std::ops::RangeInclusive;

use super::Affine;
use crate::math::{Bounds, Vec3};

/// A reach may be too long by this share of the figure's size.
const TOLERANCE: f64 = 1e-13;
const ROUGH_TOLERANCE: f64 = 1e-3;
/// Past these limits on a search, its answer is safe but looser.
const MAX_BRANCHES: usize = 8192;
const MAX_DEPTH: u32 = 2000;
const MAX_VISITS: usize = 150_000;
/// How many products of maps are tried to show that all long ones contract.
const MAX_PRODUCTS: usize = 20_000;
/// Once that is shown, this many products make the ball around the attractor tight enough.
const ENOUGH_PRODUCTS: usize = 128;

/// Figures of more steps than this are so alike that one hull serves them all.
const DISTINCT_STEPS: u32 = 20;

/// The convex hulls of the figures that a set of maps makes of some points.
#[derive(Clone, Debug)]
pub struct Hull {
    maps: Vec<Affine>,
    seed: Vec<Vec3>,
    center: Vec3,
    /// Entry n is the radius around `center` of all figures of up to n steps. The last entry
    /// also holds for every later step.
    radii: Vec<f64>,
    steps: Option<u32>,
    contracts: bool,
    tolerance: f64,
}

/// The rest of a search: `offset` plus the reach along `direction`.
#[derive(Clone, Copy)]
struct Branch {
    direction: Vec3,
    offset: f64,
}

impl Hull {
    /// Every number of steps. For an attractor, that is the attractor itself.
    const LIMIT: RangeInclusive<u32> = 0..=u32::MAX;

    /// `None` unless every long enough product of the maps contracts.
    pub fn of_attractor(maps: &[Affine]) -> Option<Self> {
        let seed: Vec<Vec3> = maps.iter().map(Affine::fixed_point).collect::<Option<_>>()?;
        let center = Bounds::around(seed.iter().copied()).center();
        let (radius, _) = invariant_ball(maps, center)?;
        // The images of a fixed point lie on the attractor, and come as near as we like to all of it.
        let seed = seed.into_iter().take(8).collect();
        Some(Self {
            maps: maps.to_vec(),
            seed,
            center,
            radii: vec![radius],
            steps: None,
            contracts: true,
            tolerance: TOLERANCE,
        })
    }

    /// For the images of `seed` after at most `steps` steps. The maps need not contract.
    fn of_steps(maps: &[Affine], seed: Vec<Vec3>, steps: u32) -> Self {
        let center = Bounds::around(seed.iter().copied()).center();
        let start = seed.iter().map(|point| (point - center).norm()).fold(0.0, f64::max);
        let limit = invariant_ball(maps, center)
            .map_or(f64::INFINITY, |(radius, stretch)| radius + stretch * (radius + start));
        let moves: Vec<(f64, f64)> = maps
            .iter()
            .map(|map| ((map.point(center) - center).norm(), map.stretches().x))
            .collect();
        let next = |&radius: &f64| {
            let grown = moves.iter().map(|(shift, stretch)| shift + stretch * radius);
            Some(grown.fold(radius, f64::max).min(limit))
        };
        let radii = std::iter::successors(Some(start), next).take(steps as usize + 1).collect();
        Self {
            maps: maps.to_vec(),
            seed,
            center,
            radii,
            steps: Some(steps),
            contracts: limit.is_finite(),
            tolerance: TOLERANCE,
        }
    }

    /// `of_steps`, or with no steps `of_attractor`.
    pub fn new(maps: &[Affine], seed: Vec<Vec3>, steps: Option<u32>) -> Option<Self> {
        steps.map_or_else(|| Self::of_attractor(maps), |n| Some(Self::of_steps(maps, seed, n)))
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
        self.steps.map_or(Self::LIMIT, |steps| steps..=steps)
    }

    /// The numbers of steps that the figure's parts have left, from 0 up, in groups that can
    /// share one hull.
    pub fn tiers(&self) -> Vec<RangeInclusive<u32>> {
        let Some(steps) = self.steps else { return vec![Self::LIMIT] };
        let last = if self.contracts { steps.min(DISTINCT_STEPS) } else { steps };
        (0..last).map(|left| left..=left).chain([last..=steps]).collect()
    }

    /// The box around the figures of all these numbers of steps.
    pub fn bounds(&self, steps: RangeInclusive<u32>) -> Bounds {
        self.placed(&Affine::IDENTITY, steps)
    }

    /// The box around their images under `placement`.
    pub fn placed(&self, placement: &Affine, steps: RangeInclusive<u32>) -> Bounds {
        let reach = |axis: usize, sign: f64| {
            let direction = placement.linear.row(axis).transpose() * sign;
            placement.offset[axis] + sign * self.reach(direction, steps.clone())
        };
        Bounds {
            min: Vec3::from_fn(|axis, _| reach(axis, -1.0)),
            max: Vec3::from_fn(|axis, _| reach(axis, 1.0)),
        }
    }

    /// The largest `direction . p` over the figures of all these numbers of steps.
    pub fn reach(&self, direction: Vec3, steps: RangeInclusive<u32>) -> f64 {
        let mut branches = vec![Branch { direction, offset: 0.0 }];
        let mut best = f64::NEG_INFINITY;
        // What the answer is known to be at least, before any branch has ended.
        let mut floor = f64::NEG_INFINITY;
        let mut visits = 0;
        for depth in 0.. {
            if depth >= *steps.start() {
                for Branch { direction, offset } in &branches {
                    best = self.seed.iter().map(|p| offset + direction.dot(p)).fold(best, f64::max);
                }
            }
            if depth == *steps.end() || branches.is_empty() {
                break;
            }
            let radius = self.radii[((steps.end() - depth) as usize).min(self.radii.len() - 1)];
            if !radius.is_finite() {
                return f64::INFINITY;
            }
            let middle = |branch: &Branch| branch.offset + branch.direction.dot(&self.center);
            let doubt = |branch: &Branch| branch.direction.norm() * radius;
            let most = |branch: &Branch| middle(branch) + doubt(branch);
            floor = branches.iter().map(|b| middle(b) - doubt(b)).fold(floor.max(best), f64::max);
            branches.retain(|branch| most(branch) >= floor);

            visits += branches.len();
            // A search that has gone on for long follows only its best few branches.
            let most_branches =
                if visits < MAX_VISITS { MAX_BRANCHES / self.maps.len() } else { 0 };
            let room = if depth < MAX_DEPTH { most_branches.max(8) } else { 0 };
            if branches.len() > room {
                branches.sort_unstable_by(|a, b| most(b).total_cmp(&most(a)));
                best = best.max(most(&branches[room]));
                branches.truncate(room);
            }
            branches.retain(|branch| {
                let settled = branch.direction.norm() <= self.tolerance * direction.norm();
                if settled {
                    best = best.max(most(branch));
                }
                !settled
            });
            branches = self.branch_out(&branches);
        }
        best
    }

    fn branch_out(&self, branches: &[Branch]) -> Vec<Branch> {
        let mut next = Vec::with_capacity(branches.len() * self.maps.len());
        for Branch { direction, offset } in branches {
            next.extend(self.maps.iter().map(|map| Branch {
                direction: map.linear.tr_mul(direction),
                offset: offset + direction.dot(&map.offset),
            }));
        }
        // Any skew projection brings equal directions together.
        let key = |branch: &Branch| branch.direction.dot(&Vec3::new(1.0, 0.739_085, 0.567_143));
        next.sort_unstable_by(|a, b| key(a).total_cmp(&key(b)));
        next.dedup_by(|later, kept| {
            let same = (later.direction - kept.direction).amax() <= 1e-14 * kept.direction.amax();
            if same {
                kept.offset = kept.offset.max(later.offset);
            }
            same
        });
        next
    }
}

/// The radius of a ball around `center` that holds the attractor, and the most that any product of
/// the maps stretches.
///
/// Single maps may stretch, so the worst product is replaced by its continuations until all of
/// them contract. Each then takes the ball into itself.
fn invariant_ball(maps: &[Affine], center: Vec3) -> Option<(f64, f64)> {
    let rated = |product: Affine| {
        let stretch = product.stretches().x;
        let shift = (product.point(center) - center).norm();
        let radius = if stretch < 1.0 - 1e-9 { shift / (1.0 - stretch) } else { f64::INFINITY };
        (radius, stretch, product)
    };
    let mut products: Vec<_> = maps.iter().copied().map(rated).collect();
    let mut most_stretch: f64 = 1.0;
    for tried in (maps.len()..).step_by(maps.len()) {
        let worst = (0..products.len()).max_by(|&a, &b| products[a].0.total_cmp(&products[b].0))?;
        let (radius, stretch, product) = products.swap_remove(worst);
        if radius.is_finite() && tried >= ENOUGH_PRODUCTS {
            return Some((radius, most_stretch));
        }
        if tried >= MAX_PRODUCTS || stretch > 1e6 {
            break;
        }
        most_stretch = most_stretch.max(stretch);
        products.extend(maps.iter().map(|map| rated(product.after(map))));
    }
    None
}
