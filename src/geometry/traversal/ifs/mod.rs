//! Rays against an `ifs` solid, whose tree of instances takes them a packet at a time.

mod initiator;
mod surfaces;

use self::surfaces::CopySurfaces;
use super::Traversal;
use crate::fractal::ifs::tree::{RayMode, RaySearch, TreeRays};
use crate::geometry::kernels::PacketHits;
use crate::geometry::node::IfsSolid;
use crate::geometry::packet::{Packet, PacketLanes};
use crate::geometry::point_query::InitiatorNode;
use crate::geometry::query::RayQuery;
use crate::geometry::shapes::kernel::{RayLanes, transform_normals};
use crate::geometry::surface::InheritedState;
use crate::math::Transform;
use crate::simd::{F32x16, F64x16, Real, Simd, Xyz, dispatch};

/// A ray that leaves a surface sees parts of this fraction of a pixel. They are slightly finer
/// than those that its parent found, so they lie within those and cannot block it at its origin.
const SECONDARY_FOOTPRINT: f64 = 0.9;
/// An exact query divides parts down to this fraction of a pixel, since an attractor has no exact
/// surface to find.
const EXACT_FOOTPRINT: f64 = 1.0 / 8.0;

impl<'w> Traversal<'w, '_> {
    /// Inlined, its large frame would be part of every level of the traversal's recursion.
    #[inline(never)]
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
        let initiator = InitiatorNode { node: &solid.initiator, level: self.level };
        let surfaces = CopySurfaces::new(solid, &initiator, state);
        let any_hit = self.ends_at_opaque && solid.is_opaque && state.texture.texture.is_opaque();
        let mode = RayMode {
            spread: if secondary { 0.0 } else { spread * footprint_scale },
            any_hit,
            leaves_surface: secondary,
            wants_parts: surfaces.differ() && !any_hit,
        };

        let mut search = RaySearch::new(&solid.tree, &initiator);
        let mut tree_rays = TreeRays::default();
        let mut packet_hits = PacketHits::default();
        for entry in rays.iter().filter(|entry| entry.lanes != 0) {
            let packet = &mut self.packets[entry.packet];
            dispatch!(self.level, simd => {
                store_tree_rays(simd, packet, state.to_world, footprint_scale, &mut tree_rays);
            });
            let hits = search.intersect(&tree_rays, entry.lanes, mode);
            if hits.lanes == 0 {
                continue;
            }
            let lanes = dispatch!(self.level, simd => {
                let t = F64x16::load(simd, &hits.t);
                let lanes = hits.lanes & packet.in_range(t);
                if !any_hit {
                    let normal = transform_normals(state.to_world, Xyz::<F64x16<_>>::load(simd, &hits.normal));
                    // The maps' inverses can make a normal too long for single precision.
                    let normal = normal.scaled(normal.abs().largest().recip());
                    packet_hits.lanes = 0;
                    packet_hits.store(0, F64x16::mask(simd, lanes.into()), t, normal);
                    packet_hits.record(simd, packet, spread);
                }
                lanes
            });
            if any_hit {
                packet.active &= !lanes;
                continue;
            }
            let mut lanes_left = lanes;
            while lanes_left != 0 {
                let packet = &self.packets[entry.packet];
                let (surface, lanes) = surfaces.first(&hits.parts, packet, lanes_left);
                self.record_surface(surface, state.inverse, &[PacketLanes { lanes, ..*entry }]);
                lanes_left &= !lanes;
            }
        }
    }
}

/// Takes a packet's rays out of the world, into the space of a tree.
#[inline(always)]
fn store_tree_rays<S: Simd>(
    simd: S,
    packet: &Packet,
    to_world: &Transform,
    footprint_scale: f64,
    tree_rays: &mut TreeRays,
) {
    let rays = RayLanes {
        origin: Xyz::load(simd, &packet.origin),
        direction: Xyz::load(simd, &packet.direction),
        near: F64x16::load(simd, &packet.near),
        far: F64x16::load(simd, &packet.far),
    };
    let rays = if to_world.is_identity() { rays } else { rays.in_space_of(to_world) };
    rays.origin.store(&mut tree_rays.origin);
    rays.direction.store(&mut tree_rays.direction);
    rays.near.store(&mut tree_rays.near);
    rays.far.store(&mut tree_rays.far);
    (F32x16::load(simd, &packet.width).widen() * footprint_scale).store(&mut tree_rays.width);
}
