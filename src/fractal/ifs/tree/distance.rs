//! How far points are from the solid, as ambient occlusion asks.

use std::cell::Cell;

use super::lanes::{Lanes, VectorLanes, WIDTH};
use super::nearest::{NearestLeafSearch, ProbedNode};
use super::node::InstanceTree;
use super::query::InitiatorVolume;
use crate::interrupt::checkpoint;
use crate::math::Vec3;
use crate::simd::{F32x16, F64x16, Mask, Real, Simd, dispatch};

/// Ambient occlusion sees no detail finer than this share of its radius.
const OCCLUDING_DETAIL: f64 = 0.4;
/// Nothing is sought in this outermost share of the radius. The ball around a probe touches the
/// surface that it stands on, and would otherwise lead down to a leaf every time.
const RIM: f64 = 0.04;
/// The least unit of length, as a share of the tree's. Its square is within single precision.
const MIN_UNIT: f64 = 1e-15;
/// The points along each side of the grid that tells whether the initiator fills its hull.
const FILL_GRID: u32 = 12;
/// They may be outside it by this share of its length.
const FILL_TOLERANCE: f64 = 1e-3;

thread_local! {
    /// The memory of a path from above the root down, which is kept between queries.
    static PATH: Cell<Vec<ProbedNode>> = const { Cell::new(Vec::new()) };
}

impl InstanceTree {
    /// About how far each point is from the solid: continuous, 0 inside, and at most the radius that
    /// comes with the point. Neighbours in the list should be neighbours in space.
    pub fn distances(
        &self,
        mut balls: impl ExactSizeIterator<Item = (Vec3, f64)>,
        initiator: &dyn InitiatorVolume,
    ) -> Vec<f64> {
        let mut path = PATH.take();
        let mut distances = Vec::with_capacity(balls.len());
        let mut points = VectorLanes::default();
        let mut radii = [0.0; WIDTH];
        while balls.len() > 0 {
            checkpoint(0);
            let count = balls.len().min(WIDTH);
            for (lane, (point, radius)) in (0..WIDTH).zip(&mut balls) {
                [points[0][lane], points[1][lane], points[2][lane]] = point.into();
                radii[lane] = radius;
            }
            let lanes = u16::MAX >> (WIDTH - count);
            let found = dispatch!(self.level, simd => {
                self.packet_distances(simd, &points, &radii, lanes, initiator, &mut path)
            });
            distances.extend_from_slice(&found[..count]);
        }
        PATH.set(path);
        distances
    }

    /// Whether every point of a grid in the initiator's hull is in the initiator, as with a box or a
    /// tetrahedron. Distances to its copies then need no more than their k-DOPs.
    #[inline]
    fn initiator_fills_hull(&self, initiator: &dyn InitiatorVolume) -> bool {
        *self.initiator_fills_hull.get_or_init(|| {
            let hull = &self.classes[0].hull;
            let tolerance = FILL_TOLERANCE * hull.length;
            let grid_point = |number: u32| {
                let step = |axis: usize| f64::from(number / FILL_GRID.pow(axis as u32) % FILL_GRID);
                let shares = Vec3::from_fn(|axis, _| step(axis) / f64::from(FILL_GRID - 1));
                hull.bounds.min + hull.bounds.size().component_mul(&shares)
            };
            let is_filled = |point| initiator.signed_distance(point, 2.0 * tolerance) <= tolerance;
            let grid = (0..FILL_GRID.pow(3)).map(grid_point);
            grid.filter(|&point| {
                hull.slabs.iter().all(|slab| slab.grown(tolerance / 4.0).contains(point))
            })
            .all(is_filled)
        })
    }

    #[inline(always)]
    fn packet_distances<S: Simd>(
        &self,
        simd: S,
        points: &VectorLanes<f64>,
        radii: &Lanes<f64>,
        lanes: u16,
        initiator: &dyn InitiatorVolume,
        path: &mut Vec<ProbedNode>,
    ) -> Lanes<f64> {
        let length = self.root_hull().length;
        let unit = radii[0].max(MIN_UNIT * length).min(length);
        let radius = F64x16::load(simd, radii);
        let search_radius = (radius * ((1.0 - RIM) / unit)).narrow();
        let limit = search_radius * search_radius;
        let mut search = NearestLeafSearch {
            points: *points,
            nearest: [0.0; WIDTH],
            detail: [0.0; WIDTH],
            root_length: length / unit,
            tree: self,
            initiator,
            initiator_fills_hull: self.steps != u32::MAX && self.initiator_fills_hull(initiator),
        };
        limit.store(&mut search.nearest);
        (radius * (OCCLUDING_DETAIL / length)).narrow().store(&mut search.detail);
        search.run(simd, lanes, path);

        let nearest = F32x16::load(simd, &search.nearest);
        let distance = nearest.sqrt().widen() * unit;
        // Just inside the rim it grows twice as fast, so as to arrive at `radius` with no jump.
        let distance = distance + (distance - radius * (1.0 - 2.0 * RIM)).max(0.0);
        let is_found = F64x16::mask(simd, nearest.lt(limit).bits());
        let mut distances = *radii;
        distance.store_where(is_found, &mut distances);
        distances
    }
}
