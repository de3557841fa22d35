//! The descent of one ray that has left its packet.

use super::search::{LeafSearch, OCCLUDED, SearchRays, SearchScope};
use crate::geometry::bvh::{BoxRay, ChildLink, Postponed};
use crate::geometry::packet::{LANES, LaneMask, get_lane, set_lane};
use crate::geometry::shapes::kernel::{Kernel, RayLanes};
use crate::math::{Ray, Transform};
use crate::simd::{Real, Simd, Single, Xyz};

/// One lane of a packet, with its ray in some space.
#[derive(Clone, Copy)]
pub(super) struct SingleRay<'r> {
    pub ray: &'r Ray,
    pub lane: usize,
}

impl<S: Simd> SearchRays<S> for SingleRay<'_> {
    #[inline(always)]
    fn test(
        self,
        search: &mut LeafSearch<'_, S>,
        scope: &SearchScope,
        shape: &impl Kernel,
        transform: Option<&Transform>,
    ) -> LaneMask {
        let Self { ray, lane } = self;
        let ray = RayLanes {
            origin: Xyz::splat(search.simd, ray.origin),
            direction: Xyz::splat(search.simd, ray.direction),
            near: Single::splat(search.simd, search.near[lane]),
            far: Single::splat(search.simd, search.far[lane]),
        };
        search.test(shape, transform, scope, ray, lane) << lane
    }

    #[inline(always)]
    fn enter<'w>(
        self,
        search: &mut LeafSearch<'w, S>,
        scope: &SearchScope<'w>,
        transform: Option<&Transform>,
        stack: &mut [Postponed<S>],
    ) -> LaneMask {
        let Self { ray, lane } = self;
        search.count_entry();
        let ray = &transform.map_or(*ray, |transform| transform.inverse_ray(ray));
        let bvh = scope.aggregate.bvh;
        let Some(box_ray) = BoxRay::new(search.simd, bvh, ray, search.near[lane]) else { return 0 };
        let local = SingleRay { ray, lane };
        let is_hit = search.descend_ray(scope, ChildLink::ROOT, local, &box_ray, stack);
        if let Some(transform) = transform
            && is_hit
            && search.far[lane] != OCCLUDED
        {
            let normal = transform.normal(get_lane(&search.normal, lane));
            set_lane(&mut search.normal, lane, normal);
        }
        LaneMask::from(is_hit) << lane
    }
}

impl<'w, S: Simd> LeafSearch<'w, S> {
    /// Takes one ray through all that is below `start`, and says whether it hit anything.
    pub(super) fn descend_ray(
        &mut self,
        scope: &SearchScope<'w>,
        start: ChildLink,
        ray: SingleRay,
        box_ray: &BoxRay,
        stack: &mut [Postponed<S>],
    ) -> bool {
        let simd = self.simd;
        simd.vectorize(
            #[inline(always)]
            || {
                // The remainder spares the columns their bounds checks.
                let lane = ray.lane % LANES;
                let ray = SingleRay { lane, ..ray };
                let far = self.far[lane];
                let nodes_tested = scope.aggregate.bvh.descend_ray(
                    simd,
                    start,
                    box_ray,
                    far,
                    stack,
                    #[inline(always)]
                    |item, stack| {
                        (self.visit(scope, item, ray, stack) != 0).then(|| self.far[lane])
                    },
                );
                self.tests += nodes_tested;
                self.far[lane] < far
            },
        )
    }
}
