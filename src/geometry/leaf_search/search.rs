//! The state of a search, and what happens at an item: the same for a packet and for a single ray.

use super::aggregate::{Aggregate, AggregateItems, LeafHit};
use crate::geometry::bvh::Postponed;
use crate::geometry::node::{LeafShape, UnionLeaf};
use crate::geometry::packet::{Column, Columns, LaneMask};
use crate::geometry::query::RayQuery;
use crate::geometry::shapes::kernel::{Kernel, RayLanes, transform_normals};
use crate::interrupt::checkpoint;
use crate::math::Transform;
use crate::simd::{F32x16, F64x16, Mask, Real, Simd, Xyz};

/// So many tests of leaves or nodes take about as long as entering a group, which checkpoints count.
const TESTS_PER_ENTRY: usize = 8;
/// The end of a ray that has met something opaque in an any-hit query. No test passes after it.
pub(super) const OCCLUDED: f64 = f64::NEG_INFINITY;
/// Hits are compared as if each were farther by as many roundings as its leaf's rank, which is under
/// this. So one of two flush faces wins throughout, whichever a packet comes to first.
const RANKS: usize = 64;

/// The rays that come to an item together. Both methods return the lanes that they have stopped.
pub(super) trait SearchRays<S: Simd>: Copy {
    /// Tests them against a shape, whose space `transform` leads out of.
    fn test(
        self,
        search: &mut LeafSearch<'_, S>,
        scope: &SearchScope,
        shape: &impl Kernel,
        transform: Option<&Transform>,
    ) -> LaneMask;

    /// Takes them through the aggregate of `scope`, whose space `transform` leads out of.
    fn enter<'w>(
        self,
        search: &mut LeafSearch<'w, S>,
        scope: &SearchScope<'w>,
        transform: Option<&Transform>,
        stack: &mut [Postponed<S>],
    ) -> LaneMask;
}

/// An aggregate that rays have entered, and what its items inherit.
#[derive(Clone, Copy)]
pub(super) struct SearchScope<'w> {
    pub aggregate: Aggregate<'w>,
    /// As in [`LeafHit`].
    instance: Option<u32>,
    /// Whether the inherited texture lets no light through.
    opaque: bool,
    /// That of the instance; see [`RANKS`].
    rank: usize,
}

impl<'w> SearchScope<'w> {
    /// That of the outermost aggregate, which inherits a texture that may be `opaque`.
    #[inline(always)]
    pub fn outermost(aggregate: Aggregate<'w>, opaque: bool) -> Self {
        Self { aggregate, instance: None, opaque, rank: 0 }
    }

    /// With the opacity and the rank of `leaf`, which is its item with this index.
    #[inline(always)]
    fn at(&self, item: usize, leaf: &UnionLeaf) -> Self {
        let opaque = leaf.material.opaque.unwrap_or(self.opaque);
        Self { opaque, rank: (self.rank + item) % RANKS, ..*self }
    }
}

/// The search for one packet after another.
#[repr(C, align(64))]
pub struct LeafSearch<'w, S> {
    pub(super) near: Column<f64>,
    /// Shrinks to the nearest hit as it is compared, or becomes [`OCCLUDED`].
    pub(super) far: Column<f64>,
    /// Where the nearest hit really is.
    t: Column<f64>,
    /// At the nearest hit, in the space of the aggregate that is being searched.
    pub(super) normal: Columns<f64>,
    /// Each leaf that was the nearest so far for some lanes, in the order in which they were found.
    pub hits: Vec<(LeafHit<'w>, LaneMask)>,
    /// The instances of unions that the packet has entered.
    pub instances: Vec<LeafHit<'w>>,
    /// How many leaves and nodes have been tested since the last checkpoint.
    pub(super) tests: usize,
    query: RayQuery,
    ends_at_opaque: bool,
    pub(super) simd: S,
}

impl<'w, S: Simd> LeafSearch<'w, S> {
    #[inline(always)]
    pub fn new(simd: S, query: RayQuery, ends_at_opaque: bool) -> Self {
        Self {
            near: Column::default(),
            far: Column::default(),
            t: Column::default(),
            normal: Columns::default(),
            hits: Vec::new(),
            instances: Vec::new(),
            tests: 0,
            query,
            ends_at_opaque,
            simd,
        }
    }

    /// Forgets the last packet.
    #[inline(always)]
    pub fn start(&mut self, near: &Column<f64>, far: &Column<f64>) {
        self.near = *near;
        self.far = *far;
        self.hits.clear();
        self.instances.clear();
    }

    /// The lanes that an any-hit query has ended.
    #[inline(always)]
    pub fn occluded(&self) -> LaneMask {
        F64x16::load(self.simd, &self.far).le(OCCLUDED).bits() as LaneMask
    }

    /// The `t` and the unit normal of each hit. Where there is no normal, it faces the ray.
    #[inline(always)]
    pub fn results(&self, direction: &Columns<f64>) -> (F64x16<S>, Xyz<F32x16<S>>) {
        // Scaling first keeps the squared length within single precision's range.
        let normal = Xyz::<F64x16<S>>::load(self.simd, &self.normal);
        let normal = normal.scaled(normal.abs().largest().recip()).narrow();
        let length = normal.length();
        let facing_ray = -Xyz::<F64x16<S>>::load(self.simd, direction).narrow();
        let normal = Xyz::select(length.gt(0.5), normal.scaled(length.recip()), facing_ray);
        (F64x16::load(self.simd, &self.t), normal)
    }

    /// The checkpoint at an aggregate. Among overlapping copies, a ray tests all leaves of each.
    #[inline(always)]
    pub(super) fn count_entry(&mut self) {
        checkpoint(1 + std::mem::take(&mut self.tests) / TESTS_PER_ENTRY);
    }

    /// Returns those of `rays` that are stopped by the item of `scope` with this index.
    #[inline(always)]
    pub(super) fn visit(
        &mut self,
        scope: &SearchScope<'w>,
        item: usize,
        rays: impl SearchRays<S>,
        stack: &mut [Postponed<S>],
    ) -> LaneMask {
        let leaf = match scope.aggregate.items {
            AggregateItems::Leaves(leaves) => &leaves[item],
            AggregateItems::Faces(faces) => return rays.test(self, scope, &faces[item], None),
        };
        if !self.query.sees(leaf.visibility) {
            return 0;
        }
        let transform = leaf.transform.as_deref();
        let scope = &scope.at(item, leaf);
        let hit = match Aggregate::within(leaf) {
            Some(aggregate) => {
                let inner = self.inner_scope(scope, leaf, aggregate);
                rays.enter(self, &inner, transform, stack)
            }
            None => rays.test(self, scope, &leaf.shape, transform),
        };
        self.log(scope, leaf, hit);
        hit
    }

    /// The scope within `leaf`, which is an instance of `aggregate`.
    #[inline(always)]
    fn inner_scope(
        &mut self,
        scope: &SearchScope<'w>,
        leaf: &'w UnionLeaf,
        aggregate: Aggregate<'w>,
    ) -> SearchScope<'w> {
        let index = self.instances.len() as u32;
        self.instances.push(LeafHit { leaf, instance: scope.instance });
        SearchScope { aggregate, instance: Some(index), ..*scope }
    }

    /// Notes the lanes that have hit a leaf, unless they need no surface or have one already.
    #[inline(always)]
    fn log(&mut self, scope: &SearchScope<'w>, leaf: &'w UnionLeaf, lanes: LaneMask) {
        let is_union = matches!(leaf.shape, LeafShape::Union(_) | LeafShape::Distant(_));
        if lanes != 0 && !is_union && !(scope.opaque && self.ends_at_opaque) {
            self.hits.push((LeafHit { leaf, instance: scope.instance }, lanes));
        }
    }

    /// Shortens the rays that hit a shape, and returns them. Their lanes are counted from `first`.
    #[inline(always)]
    pub(super) fn test<V: Real<Simd = S, Scalar = f64>>(
        &mut self,
        shape: &impl Kernel,
        transform: Option<&Transform>,
        scope: &SearchScope,
        mut rays: RayLanes<V>,
        first: usize,
    ) -> LaneMask {
        if let Some(transform) = transform {
            rays = rays.in_space_of(transform);
        }
        self.tests += 1;
        let (t, mut normal) = shape.hit(rays.origin, rays.direction, rays.near, rays.far);
        let ranked = t * (1.0 + scope.rank as f64 * f64::EPSILON);
        let is_hit = ranked.lt(rays.far);
        if !is_hit.any() {
            return 0;
        }
        if scope.opaque && self.ends_at_opaque {
            t.constant(OCCLUDED).store_where(is_hit, &mut self.far[first..]);
        } else {
            ranked.store_where(is_hit, &mut self.far[first..]);
            t.store_where(is_hit, &mut self.t[first..]);
            if let Some(transform) = transform {
                normal = transform_normals(transform, normal);
            }
            self.store_normals(is_hit, normal, first);
        }
        is_hit.bits() as LaneMask
    }

    #[inline(always)]
    pub(super) fn store_normals<V: Real<Scalar = f64>>(
        &mut self,
        mask: V::Mask,
        normal: Xyz<V>,
        first: usize,
    ) {
        let [x, y, z] = &mut self.normal;
        normal.x.store_where(mask, &mut x[first..]);
        normal.y.store_where(mask, &mut y[first..]);
        normal.z.store_where(mask, &mut z[first..]);
    }
}
