//! Rays against the initiator of an `ifs` solid, in its own space.

use crate::fractal::ifs::tree::{LeafHits, LeafRays, SolidInitiator};
use crate::geometry::kernels::register_starts;
use crate::geometry::node::Geometry;
use crate::geometry::packet::{LaneMask, Packet, PacketLanes, each_lane, get_lane, set_lane};
use crate::geometry::point_query::InitiatorNode;
use crate::geometry::query::{RayKind, RayQuery};
use crate::geometry::shapes::kernel::{Kernel, RayLanes, transform_normals};
use crate::geometry::surface::{InheritedState, PLACEHOLDER_TEXTURE, Surface};
use crate::geometry::traversal::Traversal;
use crate::math::{Ray, Transform};
use crate::simd::{Mask, Real, Register, Simd, Xyz, dispatch};

/// A hit on an initiator is found again from this many of its pixel widths away, which is beyond
/// the error of the first search.
const RETRACE_MARGIN: f64 = 2.0;

impl SolidInitiator for InitiatorNode<'_> {
    fn intersect(&self, rays: &LeafRays, lanes: LaneMask, hits: &mut LeafHits) -> LaneMask {
        match &self.node.shape.geometry {
            Geometry::Primitive { kernel: Some(kernel), .. } if !self.node.inverse => {
                let transform = &self.node.transform;
                dispatch!(self.level, simd => intersect_kernel(simd, kernel, transform, rays, lanes, hits))
            }
            _ => self.intersect_by_traversal(rays, lanes, hits),
        }
    }
}

/// Intersects a plain shape that `transform` places, a register of lanes at a time.
#[inline(always)]
fn intersect_kernel<S: Simd>(
    simd: S,
    kernel: &impl Kernel,
    transform: &Transform,
    rays: &LeafRays,
    lanes: LaneMask,
    hits: &mut LeafHits,
) -> LaneMask {
    let is_moved = !transform.is_identity();
    let mut found = 0;
    for start in register_starts(simd, lanes) {
        let near = Register::<S>::load(simd, &rays.near[start..]);
        let is_used = Register::<S>::mask(simd, (lanes >> start).into());
        let far =
            Real::select(is_used, near.constant(f64::INFINITY), near.constant(f64::NEG_INFINITY));
        let [x, y, z] = &rays.origin;
        let origin = Xyz::load_at(simd, [x, y, z], start);
        let [x, y, z] = &rays.direction;
        let direction = Xyz::load_at(simd, [x, y, z], start);
        let ray = RayLanes { origin, direction, near, far };
        let ray = if is_moved { ray.in_space_of(transform) } else { ray };

        let (t, normal) = kernel.hit(ray.origin, ray.direction, near, far);
        let normal = if is_moved { transform_normals(transform, normal) } else { normal };
        found |= (Real::lt(t, far).bits() as LaneMask) << start;
        t.store(&mut hits.t[start..]);
        let [x, y, z] = &mut hits.normal;
        normal.store_at(&mut [x, y, z], start);
    }
    found
}

impl<'w> InitiatorNode<'w> {
    /// Intersects any kind of initiator.
    fn intersect_by_traversal(
        &self,
        rays: &LeafRays,
        lanes: LaneMask,
        hits: &mut LeafHits,
    ) -> LaneMask {
        let mut packet = Packet { origin: rays.origin, active: lanes, ..Packet::default() };
        packet.far.fill(f64::INFINITY);
        packet.width.fill(self.pixel_width() as f32);
        for lane in each_lane(lanes) {
            let direction = get_lane(&rays.direction, lane);
            let length = direction.norm();
            hits.t[lane] = length.recip();
            set_lane(&mut packet.direction, lane, direction * hits.t[lane]);
            packet.near[lane] = rays.near[lane] * length;
        }
        self.trace(&mut packet);
        for lane in each_lane(packet.hit) {
            hits.t[lane] *= packet.far[lane];
            set_lane(&mut hits.normal, lane, get_lane(&packet.normal, lane).cast::<f64>());
        }
        packet.hit
    }

    /// Stops a packet's active rays at their hits, and gives the surfaces that those index.
    fn trace(&self, packet: &mut Packet) -> Vec<Surface<'w>> {
        let query =
            RayQuery { kind: RayKind::Geometry, spread: 0.0, exact: false, secondary: false };
        let state = InheritedState::root(&PLACEHOLDER_TEXTURE);
        let rays = PacketLanes { packet: 0, lanes: packet.active };
        let mut surfaces = Vec::new();
        let packets = std::slice::from_mut(packet);
        let mut traversal = Traversal::new(packets, &mut surfaces, query, self.level);
        traversal.enter(self.node, &state, &mut smallvec::smallvec![rays]);
        surfaces
    }

    /// The surface at the origin of `ray`, if a texture within the initiator covers it. Only a
    /// compound initiator needs this search; a primitive can have no texture but its node's.
    pub(super) fn textured_surface_at(&self, ray: Ray) -> Option<Surface<'w>> {
        if !self.node.shape.summary.textured {
            return None;
        }
        let margin = RETRACE_MARGIN * self.pixel_width();
        let direction = ray.direction.normalize();
        let backed_off = Ray { origin: ray.origin - direction * margin, direction };
        let mut packet = Packet::default();
        packet.set_ray(0, &backed_off, 2.0 * margin, self.pixel_width());
        let surfaces = self.trace(&mut packet);
        if packet.hit == 0 {
            return None;
        }
        let surface = surfaces[packet.surface[0] as usize];
        let is_textured = !std::ptr::eq(surface.texture, &*PLACEHOLDER_TEXTURE.texture);
        is_textured.then_some(surface)
    }

    /// The surface that the initiator has as a whole, in its own space, if it has a texture.
    pub(super) fn overall_surface(&self, state: &InheritedState<'w, '_>) -> Option<Surface<'w>> {
        let state = InheritedState {
            texture: self.node.texture.as_deref()?,
            texture_to_world: &self.node.transform,
            interior: self.node.interior.as_deref(),
            ..*state
        };
        Some(state.surface(true))
    }
}
