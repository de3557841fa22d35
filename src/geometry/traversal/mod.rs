//! Ray stream traversal: takes a batch of packets down the graph of objects.
//!
//! The rays stay in world space, and all of them visit a node together, so that a leaf gets as
//! many as possible to fill its lanes with. This file has the step that all nodes share and the
//! simple leaves; each of the others continues the recursion for one kind of node.

mod classification;
mod crossings;
mod csg;
mod group;
mod hit_filter;
mod ifs;
mod leaves;

pub use crossings::{CrossingCallback, Crossings};

use super::bvh::Bvh;
use super::cull::{cull, cull_unless_met};
use super::march::HitDetail;
use super::node::{Geometry, ObjectNode};
use super::packet::{LaneMask, Packet, PacketLanes, RaySubset, each_lane};
use super::query::{RayKind, RayQuery};
use super::summary::CsgOperation;
use super::surface::{InheritedState, Surface};
use crate::math::{Bounds, Transform};
use crate::scene::{Primitive, Texture};
use crate::simd::Level;

/// One search for the hits of a batch of rays.
///
/// `'w` borrows from the world, and `'b` borrows the batch.
pub struct Traversal<'w, 'b> {
    packets: &'b mut [Packet],
    /// What the packets' `surface` columns index.
    surfaces: &'b mut Vec<Surface<'w>>,
    query: RayQuery,
    level: Level,
    /// Whether an opaque hit ends a ray at once, as in an any-hit query.
    ends_at_opaque: bool,
}

impl<'w, 'b> Traversal<'w, 'b> {
    /// A search for what `query` asks: shadow rays end at any opaque surface.
    pub fn new(
        packets: &'b mut [Packet],
        surfaces: &'b mut Vec<Surface<'w>>,
        query: RayQuery,
        level: Level,
    ) -> Self {
        let ends_at_opaque = query.kind == RayKind::Shadow;
        Self { packets, surfaces, query, level, ends_at_opaque }
    }

    /// Stops the rays at their nearest hits on `node`.
    fn intersect(
        &mut self,
        node: &'w ObjectNode,
        parent: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        let mut rays = self.cull_for(node, parent.to_world, rays);
        if !rays.is_empty() {
            self.enter(node, parent, &mut rays);
        }
    }

    /// The same, without a test of the node's bounds. It uses `rays` as scratch space.
    pub fn enter(
        &mut self,
        node: &'w ObjectNode,
        parent: &InheritedState<'w, '_>,
        rays: &mut RaySubset,
    ) {
        if !self.query.sees(node.visibility) {
            return;
        }
        let to_world = &node.transform.then(parent.to_world);
        let mut state = parent.within(to_world, node.texture.as_deref(), node.interior.as_deref());
        state.inverse ^= node.inverse;

        // A leaf with one surface leaves in `rays` those that hit it. The other nodes record their
        // surfaces themselves.
        match &node.shape.geometry {
            Geometry::Primitive { kernel: Some(kernel), .. } => {
                kernel.intersect(self.level, to_world, self.query.spread, self.packets, rays);
            }
            Geometry::Primitive { primitive, kernel: None } => match primitive.downcast_ref() {
                Some(mesh) => self.intersect_mesh(mesh, &state, rays),
                None => self.intersect_one_by_one(&**primitive, to_world, rays),
            },
            Geometry::Marched(solid) => {
                state.julia = solid.julia.as_ref().map(|julia| (julia, to_world));
                let detail = self.hit_detail(&state.texture.texture);
                let Self { level, query, ref mut packets, .. } = *self;
                match &solid.roots {
                    Some(roots) => roots.intersect(level, to_world, query, detail, packets, rays),
                    None => solid.tracer.intersect(level, to_world, query, detail, packets, rays),
                }
            }
            Geometry::Ifs(solid) => return self.intersect_ifs(solid, &state, rays),
            Geometry::Sampled { .. } => return,
            Geometry::Group(group) if group.operation == CsgOperation::Union && !state.inverse => {
                return self.intersect_union(group, &state, rays);
            }
            Geometry::Group(group) => return self.intersect_csg(group, &state, rays),
            Geometry::Clipped { object, clips } => {
                return self.intersect_clipped(object, clips, &state, rays);
            }
        }
        if rays.iter().any(|entry| entry.lanes != 0) {
            self.record_surface(state.surface(node.summary.closed), state.inverse, rays);
        }
    }

    /// The active ones among `rays` that may meet a box.
    fn cull(&self, bounds: &Bounds, to_world: &Transform, rays: &[PacketLanes]) -> RaySubset {
        cull(self.level, &bounds.transformed(to_world), self.packets, rays)
    }

    /// The same with the bounds of `node`.
    fn cull_for(&self, node: &ObjectNode, to_world: &Transform, rays: &[PacketLanes]) -> RaySubset {
        let bounds = node.summary.bounds.transformed(to_world);
        match node.shape.geometry {
            // It has a bounding ball too.
            Geometry::Marched(_) => cull_unless_met(self.level, &bounds, self.packets, rays),
            _ => cull(self.level, &bounds, self.packets, rays),
        }
    }

    /// The same with the bounds of `bvh`, whose root has boxes too.
    fn cull_for_bvh(&self, bvh: &Bvh, to_world: &Transform, rays: &[PacketLanes]) -> RaySubset {
        cull_unless_met(self.level, &bvh.bounds().transformed(to_world), self.packets, rays)
    }

    /// Stops the rays that hit `primitive`, and leaves only their lanes in `rays`.
    fn intersect_one_by_one(
        &mut self,
        primitive: &dyn Primitive,
        to_world: &Transform,
        rays: &mut [PacketLanes],
    ) {
        for entry in rays {
            let packet = &mut self.packets[entry.packet];
            for lane in each_lane(entry.lanes) {
                let ray = to_world.inverse_ray(&packet.ray(lane));
                match primitive.intersect(&ray, packet.near[lane]..packet.far[lane]) {
                    Some(hit) => {
                        let normal = to_world.normal(hit.normal);
                        packet.record_hit(lane, hit.t, normal, self.query.spread);
                    }
                    None => entry.lanes &= !(1 << lane),
                }
            }
        }
    }

    /// How much the marcher has to find out about hits on a solid that has `texture`.
    fn hit_detail(&self, texture: &Texture) -> HitDetail {
        if texture.is_opaque() {
            if self.ends_at_opaque { HitDetail::Occlusion } else { HitDetail::NearSide }
        } else if self.query.kind == RayKind::Shadow && texture.as_plain().is_some() {
            HitDetail::Coarse
        } else {
            HitDetail::BothSides
        }
    }

    /// Notes that `rays` were stopped by `surface`, and turns their normals if it is `inverse`.
    fn record_surface(&mut self, surface: Surface<'w>, inverse: bool, rays: &[PacketLanes]) {
        if self.ends_at_opaque && surface.is_opaque() {
            for entry in rays {
                self.packets[entry.packet].active &= !entry.lanes;
            }
            return;
        }
        if !self.surfaces.last().is_some_and(|last| last.shades_like(&surface)) {
            self.surfaces.push(surface);
        }
        let index = self.surfaces.len() as u32 - 1;
        for entry in rays {
            let packet = &mut self.packets[entry.packet];
            packet.hit |= entry.lanes;
            if entry.lanes == LaneMask::MAX {
                packet.surface.fill(index);
            } else {
                each_lane(entry.lanes).for_each(|lane| packet.surface[lane] = index);
            }
            if inverse {
                for column in &mut packet.normal {
                    each_lane(entry.lanes).for_each(|lane| column[lane] = -column[lane]);
                }
            }
        }
    }
}
