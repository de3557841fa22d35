//! Finds where a packet's rays pass into and out of a tree's solid.

use smallvec::SmallVec;

use super::intervals::{IntervalSet, Tolerances};
use super::search::{IntervalSearch, leaf_normals};
use super::tree::CsgTree;
use crate::geometry::kernels::{PacketHits, load_rays, vector_starts};
use crate::geometry::packet::{Column, LANES, LaneMask, Packet};
use crate::geometry::shapes::kernel::{Interval, RayLanes, transform_normals};
use crate::interrupt::checkpoint;
use crate::math::Transform;
use crate::simd::{F32x16, Level, Mask, Pair, Real, Register, Simd, Xyz, dispatch};

/// The first search along a ray may test about this many operands: enough for a few clusters. Each
/// later one may test twice as many as the last did, so that repeated work adds only a constant
/// factor.
const FIRST_BUDGET: usize = 8;

/// The rays that are searched together. One register would wait for each division and each branch,
/// and a whole packet would carry too many empty lanes.
type SearchLanes<S> = Pair<Register<S>>;

/// What is to be found out.
#[derive(Clone, Copy)]
pub struct BoundaryQuery {
    /// Whether all boundaries are wanted, and not only each ray's first.
    pub all: bool,
    pub normals: bool,
    /// Whether the rays see the group's inverse. That does not turn the normals.
    pub inverse: bool,
    /// As in `RayQuery`.
    pub spread: f64,
}

/// At most one boundary for each ray of a packet.
#[derive(Clone, Default)]
pub struct Boundaries {
    pub hits: PacketHits,
    /// For each hit, the number of the leaf that it lies on.
    pub leaf: Column<f64>,
}

/// Searches one instance of a tree, a packet at a time.
pub struct BoundarySearch<'t> {
    tree: &'t CsgTree,
    to_world: &'t Transform,
    query: BoundaryQuery,
    /// What the last packet's rays meet, in order along each. There is always one entry, and only
    /// one unless the query is for all.
    pub found: SmallVec<[Boundaries; 1]>,
    /// The rays of the last packet that start inside the solid that they see.
    pub starts_inside: LaneMask,
    /// How many operands have been tested against a vector of rays.
    pub tests: usize,
}

impl<'t> BoundarySearch<'t> {
    #[inline]
    pub fn new(tree: &'t CsgTree, to_world: &'t Transform, query: BoundaryQuery) -> Self {
        let found = SmallVec::from_buf([Boundaries::default()]);
        Self { tree, to_world, query, found, starts_inside: 0, tests: 0 }
    }

    /// Looks from `near` to `far` along the `lanes` of `packet`.
    pub fn run(&mut self, level: Level, packet: &Packet, lanes: LaneMask) {
        self.found.truncate(1);
        self.found[0].hits.lanes = 0;
        self.starts_inside = 0;
        let earlier_tests = self.tests;
        dispatch!(level, simd => self.search_packet(simd, packet, lanes));
        self.starts_inside &= lanes;
        checkpoint(self.tests - earlier_tests);
    }

    #[inline(always)]
    fn search_packet<S: Simd>(&mut self, simd: S, packet: &Packet, lanes: LaneMask) {
        let mut widths = [0.0; LANES];
        F32x16::load(simd, &packet.width).widen().store(&mut widths);
        for start in vector_starts::<SearchLanes<S>>(lanes) {
            let ray = load_rays::<SearchLanes<S>>(simd, packet, lanes, start);
            let width = Real::load(simd, &widths[start..]);
            let tolerances = Tolerances::new(width, self.query.spread, ray.origin.abs().largest());
            self.search_vector(start, ray.in_space_of(self.to_world), tolerances);
        }
    }

    /// Searches on from horizon to horizon, for the vector that begins at lane `start`.
    #[inline(always)]
    fn search_vector<V: Real<Scalar = f64>>(
        &mut self,
        start: usize,
        mut ray: RayLanes<V>,
        tolerances: Tolerances<V>,
    ) {
        let is_void = self.tree.is_complement != self.query.inverse;
        let ended = ray.far.constant(f64::NEG_INFINITY);
        let mut budget = FIRST_BUDGET;
        let mut rank = 0;
        let mut set = IntervalSet::new(tolerances.for_intervals(is_void));
        for round in 0_u32.. {
            let mut search = IntervalSearch::new(&ray, tolerances, budget);
            search.run(self.tree, &ray, is_void, &mut set);
            self.tests += search.tests;
            if round == 0 {
                let is_in_set = set.overlaps(Interval { entry: ray.near, exit: ray.near });
                let is_inside = if is_void { !is_in_set } else { is_in_set };
                self.starts_inside |= (is_inside.bits() as LaneMask) << start;
            }

            loop {
                let (t, leaf) = set.next_boundary(ray.near);
                let is_found = t.le(search.horizon) & t.lt(ray.far);
                if !is_found.any() {
                    break;
                }
                let normal = self.normals(&ray, t, leaf, is_found);
                if rank == self.found.len() {
                    self.found.push(Boundaries::default());
                }
                self.found[rank].hits.store(start, is_found, t, normal);
                leaf.store_where(is_found, &mut self.found[rank].leaf[start..]);
                if !self.query.all {
                    ray.far = V::select(is_found, ended, ray.far);
                    break;
                }
                ray.near = V::select(is_found, t, ray.near);
                rank += 1;
            }

            let goes_on = search.horizon.lt(ray.far);
            if !goes_on.any() {
                return;
            }
            ray.near = V::select(goes_on, search.horizon, ray.near);
            ray.far = V::select(goes_on, ray.far, ended);
            budget = 2 * search.tests;
        }
    }

    /// The group's outward normals in world space, for the `lanes` that hit their `leaf` at `t`.
    #[inline(always)]
    fn normals<V: Real>(&self, ray: &RayLanes<V>, t: V, leaf: V, mut lanes: V::Mask) -> Xyz<V> {
        let mut normal = Xyz::uniform(t.constant(0.0));
        if !self.query.normals {
            return normal;
        }
        while lanes.any() {
            let last_leaf = leaf.only(lanes).highest();
            let is_on_it = lanes & leaf.ge(last_leaf);
            normal = Xyz::select(is_on_it, leaf_normals(self.tree, last_leaf, ray, &t), normal);
            lanes = lanes & !is_on_it;
        }
        transform_normals(self.to_world, if self.tree.is_complement { -normal } else { normal })
    }
}
