//! Rays against an `ifs` solid, whose tree of instances takes them one at a time.

use std::ops::Range;

use super::Traversal;
use crate::fractal::ifs::tree::{Footprint, SolidInitiator, TreeHit};
use crate::geometry::node::IfsSolid;
use crate::geometry::packet::{Packet, PacketLanes, each_lane, get_lane};
use crate::geometry::point_query::InitiatorNode;
use crate::geometry::query::{RayKind, RayQuery};
use crate::geometry::surface::{InheritedState, PLACEHOLDER_TEXTURE, Surface};
use crate::math::{Intersection, Ray, Transform, Vec3};
use crate::scene::Shape;

/// A ray that leaves a surface sees parts of this fraction of a pixel. They are slightly finer
/// than those that its parent found, so they lie within those and cannot block it at its origin.
const SECONDARY_FOOTPRINT: f64 = 0.9;
/// An exact query divides parts down to this fraction of a pixel, since an attractor has no exact
/// surface to find.
const EXACT_FOOTPRINT: f64 = 1.0 / 8.0;
/// A hit on an initiator is found again from this many of its pixel widths away, which is beyond
/// the error of the first search.
const RETRACE_MARGIN: f64 = 2.0;

impl<'w> Traversal<'w, '_> {
    pub(super) fn intersect_ifs(
        &mut self,
        solid: &'w IfsSolid,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        let RayQuery { spread, exact, secondary, .. } = self.query;
        let footprint_scale = state.to_world.inverse().mean_scale()
            * if exact { EXACT_FOOTPRINT } else { 1.0 }
            * if secondary { SECONDARY_FOOTPRINT } else { 1.0 };
        let footprint_spread = if secondary { 0.0 } else { spread * footprint_scale };
        let initiator = InitiatorNode { node: &solid.initiator, level: self.level };
        let common_surface = state.surface(true);

        for entry in rays {
            let mut common_lanes = 0;
            for lane in each_lane(entry.lanes) {
                let packet = &mut self.packets[entry.packet];
                let ray = state.to_world.inverse_ray(&packet.ray(lane));
                let span = packet.near[lane]..packet.far[lane];
                let width = f64::from(packet.width[lane]) * footprint_scale;
                let footprint = Footprint { width, spread: footprint_spread };
                let Some(hit) = solid.tree.intersect(&ray, span, footprint, &initiator) else {
                    continue;
                };
                let normal = state.to_world.normal(hit.intersection.normal);
                packet.record_hit(lane, hit.intersection.t, normal, spread);
                match surface_of_copy(solid, &initiator, &hit, packet.end_point(lane), state) {
                    Some(surface) => {
                        let this_ray = PacketLanes { lanes: 1 << lane, ..*entry };
                        self.record_surface(surface, state.inverse, &[this_ray]);
                    }
                    None => common_lanes |= 1 << lane,
                }
            }
            if common_lanes != 0 {
                let common_rays = PacketLanes { lanes: common_lanes, ..*entry };
                self.record_surface(common_surface, state.inverse, &[common_rays]);
            }
        }
    }
}

impl SolidInitiator for InitiatorNode<'_> {
    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let Some(primitive) = self.as_primitive() else {
            return self.trace(ray, span).map(|(hit, _)| hit);
        };
        let transform = &self.node.transform;
        let hit = primitive.intersect(&transform.inverse_ray(ray), span)?;
        Some(Intersection { normal: transform.normal(hit.normal), ..hit })
    }
}

impl<'w> InitiatorNode<'w> {
    /// Intersects any kind of initiator, by a traversal with a batch of one ray.
    fn trace(&self, ray: &Ray, span: Range<f64>) -> Option<(Intersection, Surface<'w>)> {
        let length = ray.direction.norm();
        let unit_ray = Ray { direction: ray.direction / length, ..*ray };
        let mut packet = Packet::default();
        packet.set_ray(0, &unit_ray, span.end * length, self.pixel_width());
        packet.near[0] = span.start * length;

        let query =
            RayQuery { kind: RayKind::Geometry, spread: 0.0, exact: false, secondary: false };
        let state = InheritedState::root(&PLACEHOLDER_TEXTURE);
        let packets = std::slice::from_mut(&mut packet);
        let mut surfaces = Vec::new();
        let mut traversal = Traversal::new(packets, &mut surfaces, query, self.level);
        traversal.intersect(self.node, &state, &[PacketLanes { packet: 0, lanes: 1 }]);
        if packet.hit == 0 {
            return None;
        }
        let hit =
            Intersection { t: packet.far[0] / length, normal: get_lane(&packet.normal, 0).cast() };
        Some((hit, surfaces[packet.surface[0] as usize]))
    }

    /// The surface at the origin of `ray`, if a texture within the initiator covers it. Only a
    /// compound initiator needs this search; a primitive can have no texture but its node's.
    fn textured_surface_at(&self, ray: Ray) -> Option<Surface<'w>> {
        if !self.node.summary.textured || self.as_primitive().is_some() {
            return None;
        }
        let margin = RETRACE_MARGIN * self.pixel_width() / ray.direction.norm();
        let backed_off = Ray { origin: ray.at(-margin), ..ray };
        let (_, surface) = self.trace(&backed_off, 0.0..2.0 * margin)?;
        let is_textured = !std::ptr::eq(surface.texture, &*PLACEHOLDER_TEXTURE.texture);
        is_textured.then_some(surface)
    }

    /// The surface that the initiator has as a whole, in its own space, if it has a texture.
    fn overall_surface(&self, state: &InheritedState<'w, '_>) -> Option<Surface<'w>> {
        let state = InheritedState {
            texture: self.node.texture.as_deref()?,
            texture_to_world: &self.node.transform,
            interior: self.node.interior.as_deref(),
            ..*state
        };
        Some(state.surface(true))
    }
}

/// The surface of a hit at `point`, if its part's colour or the initiator's textures make it
/// differ from the whole solid's.
fn surface_of_copy<'w>(
    solid: &'w IfsSolid,
    initiator: &InitiatorNode<'w>,
    hit: &TreeHit,
    point: Vec3,
    state: &InheritedState<'w, '_>,
) -> Option<Surface<'w>> {
    let part = match &*solid.shape {
        Shape::Ifs(ifs) if ifs.has_part_colors() => Some((&**ifs, hit.address)),
        _ => None,
    };
    let on_initiator = hit
        .on_initiator
        .and_then(|ray| initiator.textured_surface_at(ray))
        .or_else(|| initiator.overall_surface(state));
    let Some(surface) = on_initiator else {
        return part.map(|part| Surface { part: Some(part), ..state.surface(true) });
    };

    // Each copy has the initiator's pattern, moved so that the two points agree.
    let initiator_point = match hit.on_initiator {
        Some(ray) => ray.origin,
        None => initiator.node.summary.bounds.center(),
    };
    let shift = Transform::translation(point - initiator_point);
    Some(Surface {
        placement: surface.placement.then(&shift),
        interior: surface.interior.or(state.interior),
        julia: surface.julia.map(|(julia, to_initiator)| (julia, to_initiator.then(&shift))),
        part,
        ..surface
    })
}
