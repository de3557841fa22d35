//! The descent of a packet, which is where a search begins.

use super::aggregate::Aggregate;
use super::search::{LeafSearch, OCCLUDED, SearchRays, SearchScope};
use super::single::SingleRay;
use crate::geometry::bvh::{BoxPacket, BoxRay, ChildLink, PacketVisitor, Postponed};
use crate::geometry::kernels::register_starts;
use crate::geometry::packet::{Column, Columns, LANES, LaneMask, each_lane, get_lane};
use crate::geometry::shapes::kernel::{Kernel, RayLanes, transform_normals};
use crate::math::{Ray, Transform};
use crate::simd::{Real, Register, Simd, Xyz};

/// Up to this many rays enter an instance one by one: a packet costs more to move into its space.
const MAX_SINGLE_RAYS: u32 = 3;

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

/// Some lanes of a packet.
#[derive(Clone, Copy)]
struct PacketRays<'r> {
    columns: RayColumns<'r>,
    lanes: LaneMask,
}

impl<S: Simd> SearchRays<S> for PacketRays<'_> {
    /// Tests one register of lanes after another, and skips the empty ones.
    #[inline(always)]
    fn test(
        self,
        search: &mut LeafSearch<'_, S>,
        scope: &SearchScope,
        shape: &impl Kernel,
        transform: Option<&Transform>,
    ) -> LaneMask {
        let mut hit = 0;
        for first in register_starts(search.simd, self.lanes) {
            let mut rays = search.register(self.columns, first);
            let is_live = Register::<S>::mask(search.simd, (self.lanes >> first).into());
            rays.far = Real::select(is_live, rays.far, rays.far.constant(OCCLUDED));
            hit |= search.test(shape, transform, scope, rays, first) << first;
        }
        hit
    }

    fn enter<'w>(
        self,
        search: &mut LeafSearch<'w, S>,
        scope: &SearchScope<'w>,
        transform: Option<&Transform>,
        stack: &mut [Postponed<S>],
    ) -> LaneMask {
        let Self { columns, lanes } = self;
        search.simd.vectorize(
            #[inline(always)]
            || {
                if lanes.count_ones() > MAX_SINGLE_RAYS {
                    return search.descend_packet(scope, transform, columns, lanes, stack);
                }
                let mut hit = 0;
                for lane in each_lane(lanes) {
                    let ray = SingleRay { ray: &columns.ray(lane), lane };
                    hit |= ray.enter(search, scope, transform, stack);
                }
                hit
            },
        )
    }
}

impl<'w, S: Simd> LeafSearch<'w, S> {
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
        let scope = SearchScope::outermost(aggregate, opaque);
        PacketRays { columns: rays, lanes }.enter(self, &scope, to_world, stack)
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
                local.origin.store_from(&mut local_origin, first);
                local.direction.store_from(&mut local_direction, first);
            }
            rays = RayColumns { origin: &local_origin, direction: &local_direction };
        }

        let bvh = scope.aggregate.bvh;
        let lines = [rays.origin, rays.direction];
        let mut box_rays = BoxPacket::default();
        let lanes = lanes & box_rays.set_rays(simd, bvh, lines, false, &self.near, &self.far);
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
                let normal = Xyz::<Register<S>>::load_from(simd, &self.normal, first);
                self.store_normals(mask, transform_normals(transform, normal), first);
            }
        }
        hit
    }

    /// The rays in the register that begins at the lane `first`.
    #[inline(always)]
    fn register(&self, rays: RayColumns, first: usize) -> RayLanes<Register<S>> {
        RayLanes {
            origin: Xyz::load_from(self.simd, rays.origin, first),
            direction: Xyz::load_from(self.simd, rays.direction, first),
            near: Real::load(self.simd, &self.near[first..]),
            far: Real::load(self.simd, &self.far[first..]),
        }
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
        let rays = PacketRays { columns: self.rays, lanes };
        let hit = self.search.visit(self.scope, item, rays, stack);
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
        let ray = SingleRay { ray: &self.rays.ray(lane), lane };
        let is_hit = self.search.descend_ray(self.scope, start, ray, box_ray, stack);
        self.hit |= LaneMask::from(is_hit) << lane;
        is_hit
    }
}
