//! The search itself, for a packet and for each ray that leaves it.

use super::aggregate::{Aggregate, AggregateItems, LeafHit};
use crate::geometry::bvh::{BoxPacket, BoxRay, ChildLink, PacketVisitor, Postponed};
use crate::geometry::kernels::{Register, register_starts};
use crate::geometry::node::{LeafShape, UnionLeaf};
use crate::geometry::packet::{Column, Columns, LANES, LaneMask, each_lane, get_lane, set_lane};
use crate::geometry::query::RayQuery;
use crate::geometry::shapes::kernel::{Kernel, RayLanes, transform_normals};
use crate::interrupt::checkpoint;
use crate::math::{Ray, Transform};
use crate::simd::{F32x16, F64x16, Mask, Real, Simd, Single, Xyz};

/// Up to this many rays enter an instance one by one: a packet costs more to move into its space.
const MAX_SINGLE_RAYS: u32 = 3;
/// So many tests of leaves or nodes take about as long as entering a group, which checkpoints count.
const TESTS_PER_ENTRY: usize = 8;
/// The end of a ray that has met something opaque in an any-hit query. No test passes after it.
const OCCLUDED: f64 = f64::NEG_INFINITY;
/// Hits are compared as if each were farther by as many roundings as its leaf's rank, which is under
/// this. So one of two flush faces wins throughout, whichever a packet comes to first.
const RANKS: usize = 64;

/// The origins and directions of a packet's rays in some space.
#[derive(Clone, Copy)]
pub struct RayColumns<'r> {
    pub origin: &'r Columns<f64>,
    pub direction: &'r Columns<f64>,
}

impl RayColumns<'_> {
    #[inline(always)]
    fn ray(self, lane: usize) -> Ray {
        Ray { origin: get_lane(self.origin, lane), direction: get_lane(self.direction, lane) }
    }
}

/// An aggregate that rays have entered, and what its items inherit.
#[derive(Clone, Copy)]
struct SearchScope<'w> {
    aggregate: Aggregate<'w>,
    /// As in [`LeafHit`].
    instance: Option<u32>,
    /// Whether the inherited texture lets no light through.
    opaque: bool,
    /// That of the instance; see [`RANKS`].
    rank: usize,
}

impl SearchScope<'_> {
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
    near: Column<f64>,
    /// Shrinks to the nearest hit as it is compared, or becomes [`OCCLUDED`].
    far: Column<f64>,
    /// Where the nearest hit really is.
    t: Column<f64>,
    /// At the nearest hit, in the space of the aggregate that is being searched.
    normal: Columns<f64>,
    /// Each leaf that was the nearest so far for some lanes, in the order in which they were found.
    pub hits: Vec<(LeafHit<'w>, LaneMask)>,
    /// The instances of unions that the packet has entered.
    pub instances: Vec<LeafHit<'w>>,
    /// How many leaves and nodes have been tested since the last checkpoint.
    tests: usize,
    query: RayQuery,
    ends_at_opaque: bool,
    simd: S,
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

    /// Returns those of `lanes` that hit `aggregate`, which inherits a texture that may be `opaque`.
    #[inline(always)]
    pub fn run(
        &mut self,
        aggregate: Aggregate<'w>,
        opaque: bool,
        to_world: Option<&Transform>,
        rays: RayColumns,
        lanes: LaneMask,
        stack: &mut [Postponed<S>],
    ) -> LaneMask {
        let scope = SearchScope { aggregate, instance: None, opaque, rank: 0 };
        self.enter_packet(&scope, to_world, rays, lanes, stack)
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

    /// Takes some lanes into an aggregate, whose space `transform` leads out of. Returns those that
    /// hit it.
    fn enter_packet(
        &mut self,
        scope: &SearchScope<'w>,
        transform: Option<&Transform>,
        rays: RayColumns,
        lanes: LaneMask,
        stack: &mut [Postponed<S>],
    ) -> LaneMask {
        self.simd.vectorize(
            #[inline(always)]
            || {
                if lanes.count_ones() > MAX_SINGLE_RAYS {
                    return self.descend_packet(scope, transform, rays, lanes, stack);
                }
                let mut hit = 0;
                for lane in each_lane(lanes) {
                    let is_hit = self.enter_ray(scope, transform, &rays.ray(lane), lane, stack);
                    hit |= LaneMask::from(is_hit) << lane;
                }
                hit
            },
        )
    }

    /// The checkpoint at an aggregate. Among overlapping copies, a ray tests all leaves of each.
    #[inline(always)]
    fn count_entry(&mut self) {
        checkpoint(1 + std::mem::take(&mut self.tests) / TESTS_PER_ENTRY);
    }

    #[inline(always)]
    fn descend_packet(
        &mut self,
        scope: &SearchScope<'w>,
        transform: Option<&Transform>,
        rays: RayColumns,
        lanes: LaneMask,
        stack: &mut [Postponed<S>],
    ) -> LaneMask {
        self.count_entry();
        let simd = self.simd;
        let [mut local_origin, mut local_direction];
        let mut rays = RayColumns { ..rays };
        if let Some(transform) = transform {
            [local_origin, local_direction] = [Columns::default(); 2];
            for first in (0..LANES).step_by(Register::<S>::LANES) {
                let local = self.register(rays, first).in_space_of(transform);
                store_register(local.origin, &mut local_origin, first);
                store_register(local.direction, &mut local_direction, first);
            }
            rays = RayColumns { origin: &local_origin, direction: &local_direction };
        }

        let bvh = scope.aggregate.bvh;
        let origin = Xyz::<F64x16<S>>::load(simd, rays.origin);
        let direction = Xyz::load(simd, rays.direction);
        let mut box_rays = BoxPacket::default();
        let lanes = lanes & box_rays.set_rays(bvh, origin, direction, false, &self.near, &self.far);
        if lanes == 0 {
            return 0;
        }
        let mut visitor = ScopeVisitor { search: self, scope, rays, hit: 0 };
        bvh.descend_packet(simd, &mut box_rays, lanes, stack, &mut visitor);
        let hit = visitor.hit;

        if let Some(transform) = transform
            && hit & !self.occluded() != 0
        {
            for first in (0..LANES).step_by(Register::<S>::LANES) {
                let mask = Register::<S>::mask(simd, (hit >> first).into());
                let normal = load_register(simd, &self.normal, first);
                self.store_normals(mask, transform_normals(transform, normal), first);
            }
        }
        hit
    }

    /// The same for one lane, whose ray is `ray`.
    #[inline(always)]
    fn enter_ray(
        &mut self,
        scope: &SearchScope<'w>,
        transform: Option<&Transform>,
        ray: &Ray,
        lane: usize,
        stack: &mut [Postponed<S>],
    ) -> bool {
        self.count_entry();
        let ray = transform.map_or(*ray, |transform| transform.inverse_ray(ray));
        let Some(box_ray) = BoxRay::new(self.simd, scope.aggregate.bvh, &ray, self.near[lane])
        else {
            return false;
        };
        let is_hit = self.descend_ray(scope, ChildLink::ROOT, &ray, &box_ray, lane, stack);
        if let Some(transform) = transform
            && is_hit
            && self.far[lane] != OCCLUDED
        {
            let normal = transform.normal(get_lane(&self.normal, lane));
            set_lane(&mut self.normal, lane, normal);
        }
        is_hit
    }

    /// Takes one lane through all that is below `start`, and says whether it hit anything.
    fn descend_ray(
        &mut self,
        scope: &SearchScope<'w>,
        start: ChildLink,
        ray: &Ray,
        box_ray: &BoxRay,
        lane: usize,
        stack: &mut [Postponed<S>],
    ) -> bool {
        let simd = self.simd;
        simd.vectorize(
            #[inline(always)]
            || {
                let lane = lane % LANES;
                let far = self.far[lane];
                let bvh = scope.aggregate.bvh;
                let nodes_tested = bvh.descend_ray(
                    simd,
                    start,
                    box_ray,
                    far,
                    stack,
                    #[inline(always)]
                    |item, stack| {
                        self.visit_with_ray(scope, item, ray, lane, stack).then(|| self.far[lane])
                    },
                );
                self.tests += nodes_tested;
                self.far[lane] < far
            },
        )
    }

    #[inline(always)]
    fn visit_with_ray(
        &mut self,
        scope: &SearchScope<'w>,
        item: usize,
        ray: &Ray,
        lane: usize,
        stack: &mut [Postponed<S>],
    ) -> bool {
        let leaf = match scope.aggregate.items {
            AggregateItems::Leaves(leaves) => &leaves[item],
            AggregateItems::Faces(faces) => {
                return self.test_ray(&faces[item], None, scope, ray, lane);
            }
        };
        if !self.query.sees(leaf.visibility) {
            return false;
        }
        let transform = leaf.transform.as_deref();
        let scope = &scope.at(item, leaf);
        let is_hit = match Aggregate::within(leaf) {
            Some(aggregate) => {
                let inner = self.inner_scope(scope, leaf, aggregate);
                self.enter_ray(&inner, transform, ray, lane, stack)
            }
            None => self.test_ray(&leaf.shape, transform, scope, ray, lane),
        };
        self.log(scope, leaf, LaneMask::from(is_hit) << lane);
        is_hit
    }

    #[inline(always)]
    fn visit_with_packet(
        &mut self,
        scope: &SearchScope<'w>,
        item: usize,
        rays: RayColumns,
        lanes: LaneMask,
        stack: &mut [Postponed<S>],
    ) -> LaneMask {
        let leaf = match scope.aggregate.items {
            AggregateItems::Leaves(leaves) => &leaves[item],
            AggregateItems::Faces(faces) => {
                return self.test_packet(&faces[item], None, scope, rays, lanes);
            }
        };
        if !self.query.sees(leaf.visibility) {
            return 0;
        }
        let transform = leaf.transform.as_deref();
        let scope = &scope.at(item, leaf);
        let hit = match Aggregate::within(leaf) {
            Some(aggregate) => {
                let inner = self.inner_scope(scope, leaf, aggregate);
                self.enter_packet(&inner, transform, rays, lanes, stack)
            }
            None => self.test_packet(&leaf.shape, transform, scope, rays, lanes),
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
        let is_union = matches!(leaf.shape, LeafShape::Union(_));
        if lanes != 0 && !is_union && !(scope.opaque && self.ends_at_opaque) {
            self.hits.push((LeafHit { leaf, instance: scope.instance }, lanes));
        }
    }

    #[inline(always)]
    fn test_ray(
        &mut self,
        shape: &impl Kernel,
        transform: Option<&Transform>,
        scope: &SearchScope,
        ray: &Ray,
        lane: usize,
    ) -> bool {
        let ray = RayLanes {
            origin: Xyz::splat(self.simd, ray.origin),
            direction: Xyz::splat(self.simd, ray.direction),
            near: Single::splat(self.simd, self.near[lane]),
            far: Single::splat(self.simd, self.far[lane]),
        };
        self.test(shape, transform, scope, ray, lane) != 0
    }

    /// Tests one register of lanes after another, and skips the empty ones.
    #[inline(always)]
    fn test_packet(
        &mut self,
        shape: &impl Kernel,
        transform: Option<&Transform>,
        scope: &SearchScope,
        rays: RayColumns,
        lanes: LaneMask,
    ) -> LaneMask {
        let mut hit = 0;
        for first in register_starts(self.simd, lanes) {
            let mut rays = self.register(rays, first);
            let is_live = Register::<S>::mask(self.simd, (lanes >> first).into());
            rays.far = Real::select(is_live, rays.far, rays.far.constant(OCCLUDED));
            hit |= self.test(shape, transform, scope, rays, first) << first;
        }
        hit
    }

    /// The rays in the register that begins at the lane `first`.
    #[inline(always)]
    fn register(&self, rays: RayColumns, first: usize) -> RayLanes<Register<S>> {
        RayLanes {
            origin: load_register(self.simd, rays.origin, first),
            direction: load_register(self.simd, rays.direction, first),
            near: Real::load(self.simd, &self.near[first..]),
            far: Real::load(self.simd, &self.far[first..]),
        }
    }

    /// Shortens the rays that hit a shape, and returns them. Their lanes are counted from `first`.
    #[inline(always)]
    fn test<V: Real<Simd = S, Scalar = f64>>(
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
    fn store_normals<V: Real<Scalar = f64>>(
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

/// A packet's descent of the BVH of one scope.
struct ScopeVisitor<'w, 'a, S> {
    search: &'a mut LeafSearch<'w, S>,
    scope: &'a SearchScope<'w>,
    rays: RayColumns<'a>,
    /// The lanes that have hit something within the scope.
    hit: LaneMask,
}

impl<S: Simd> PacketVisitor<S> for ScopeVisitor<'_, '_, S> {
    #[inline(always)]
    fn far(&self) -> &Column<f64> {
        &self.search.far
    }

    #[inline(always)]
    fn visit(&mut self, item: usize, lanes: LaneMask, stack: &mut [Postponed<S>]) -> bool {
        let hit = self.search.visit_with_packet(self.scope, item, self.rays, lanes, stack);
        self.hit |= hit;
        hit != 0
    }

    #[inline(always)]
    fn descend_alone(
        &mut self,
        start: ChildLink,
        lane: usize,
        box_ray: &BoxRay,
        stack: &mut [Postponed<S>],
    ) -> bool {
        let ray = self.rays.ray(lane);
        let is_hit = self.search.descend_ray(self.scope, start, &ray, box_ray, lane, stack);
        self.hit |= LaneMask::from(is_hit) << lane;
        is_hit
    }
}

#[inline(always)]
fn load_register<S: Simd>(simd: S, [x, y, z]: &Columns<f64>, first: usize) -> Xyz<Register<S>> {
    Xyz::load_at(simd, [x, y, z], first)
}

#[inline(always)]
fn store_register<V: Real<Scalar = f64>>(v: Xyz<V>, [x, y, z]: &mut Columns<f64>, first: usize) {
    v.store_at(&mut [x, y, z], first);
}
