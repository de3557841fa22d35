//! What the copies of an `ifs` solid's initiator look like.

use crate::fractal::ifs::tree::HitPart;
use crate::geometry::node::IfsSolid;
use crate::geometry::packet::{LaneMask, Packet, each_lane};
use crate::geometry::point_query::InitiatorNode;
use crate::geometry::surface::{InheritedState, Surface};
use crate::math::{Transform, Vec3};
use crate::scene::ifs::{ColorBy, Ifs};
use crate::scene::{Interior, Shape};

/// The surfaces of a solid's copies, which their parts' colours and the initiator's textures may
/// make differ.
pub struct CopySurfaces<'w, 'i> {
    initiator: &'i InitiatorNode<'w>,
    /// That of the initiator as a whole, or else that of the solid.
    common: Surface<'w>,
    /// Set if parts differ in colour.
    colored: Option<&'w Ifs>,
    /// Whether the initiator has several textures, or a pattern.
    varies_within_copy: bool,
    /// Whether `common` is the initiator's, and so in that one's space.
    is_initiators: bool,
    interior: Option<&'w Interior>,
}

impl<'w, 'i> CopySurfaces<'w, 'i> {
    pub fn new(
        solid: &'w IfsSolid,
        initiator: &'i InitiatorNode<'w>,
        state: &InheritedState<'w, '_>,
    ) -> Self {
        let overall = initiator.overall_surface(state);
        let has_pattern = overall.is_some_and(|surface| surface.texture.as_plain().is_none());
        let common = overall.unwrap_or_else(|| state.surface(true));
        Self {
            initiator,
            common: Surface { interior: common.interior.or(state.interior), ..common },
            colored: match &*solid.shape {
                Shape::Ifs(ifs) if ifs.has_part_colors() => Some(ifs),
                _ => None,
            },
            varies_within_copy: has_pattern || initiator.node.shape.summary.textured,
            is_initiators: overall.is_some(),
            interior: state.interior,
        }
    }

    /// Whether a hit's surface depends on its part.
    pub fn differ(&self) -> bool {
        self.colored.is_some() || self.varies_within_copy
    }

    /// The surface of the first of some lanes' hits, and those of the lanes that share it.
    pub fn first(
        &self,
        parts: &[HitPart],
        packet: &Packet,
        lanes: LaneMask,
    ) -> (Surface<'w>, LaneMask) {
        if !self.differ() {
            return (self.common, lanes);
        }
        let lane = lanes.trailing_zeros() as usize;
        let address = parts[lane].address;
        let part = self.colored.map(|ifs| (ifs, address));
        if self.varies_within_copy {
            return (Surface { part, ..self.at(&parts[lane], packet.end_point(lane)) }, 1 << lane);
        }
        let is_by_path =
            self.colored.is_some_and(|ifs| ifs.style.color_by() == Some(ColorBy::Path));
        let is_alike = |&other: &usize| {
            let other = parts[other].address;
            if is_by_path { other == address } else { other.map == address.map }
        };
        let alike = each_lane(lanes).filter(is_alike).fold(1 << lane, |all, lane| all | 1 << lane);
        (Surface { part, ..self.common }, alike)
    }

    /// The surface of a hit at `point`. Each copy has the initiator's pattern, moved so that the
    /// two points agree.
    fn at(&self, part: &HitPart, point: Vec3) -> Surface<'w> {
        let within = part.on_initiator.and_then(|ray| self.initiator.textured_surface_at(ray));
        let Some(surface) = within.or(self.is_initiators.then_some(self.common)) else {
            return self.common;
        };
        let initiator_point = match part.on_initiator {
            Some(ray) => ray.origin,
            None => self.initiator.node.summary.bounds.center(),
        };
        let shift = Transform::translation(point - initiator_point);
        Surface {
            placement: surface.placement.then(&shift),
            interior: surface.interior.or(self.interior),
            julia: surface.julia.map(|(julia, to_initiator)| (julia, to_initiator.then(&shift))),
            ..surface
        }
    }
}
