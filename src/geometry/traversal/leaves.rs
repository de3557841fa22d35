//! Rays against the leaves of a flattened union, or the faces of a mesh.
//!
//! These are cheap to test, so each packet goes through the BVH by itself. Only then does it learn
//! its normals and surfaces.

use std::ptr;

use super::Traversal;
use crate::geometry::bvh::Postponed;
use crate::geometry::leaf_search::{Aggregate, LeafHit, LeafSearch, RayColumns};
use crate::geometry::node::FlatUnion;
use crate::geometry::packet::{LaneMask, Packet, PacketLanes, each_lane};
use crate::geometry::shapes::TriangleMesh;
use crate::geometry::surface::{InheritedState, Surface};
use crate::math::Transform;
use crate::scene::{Interior, PlacedTexture};
use crate::simd::{Simd, dispatch};

/// The entries of the stack that the descents of nested BVHs share. Few scenes need more, and
/// those allocate it.
const STACK_LEN: usize = 24;

impl<'w> Traversal<'w, '_> {
    pub(super) fn intersect_leaves(
        &mut self,
        union: &'w FlatUnion,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        let mut rays = self.cull(&union.leaf_bvh.bounds(), state.to_world, rays);
        if !rays.is_empty() {
            self.intersect_aggregate(Aggregate::of_union(union), state, &mut rays);
        }
    }

    /// Stops the rays that hit `mesh`, and leaves only their lanes in `rays`.
    pub(super) fn intersect_mesh(
        &mut self,
        mesh: &'w TriangleMesh,
        state: &InheritedState<'w, '_>,
        rays: &mut [PacketLanes],
    ) {
        self.intersect_aggregate(Aggregate::of_mesh(mesh), state, rays);
    }

    fn intersect_aggregate(
        &mut self,
        aggregate: Aggregate<'w>,
        state: &InheritedState<'w, '_>,
        rays: &mut [PacketLanes],
    ) {
        dispatch!(self.level, simd => self.search_packets(simd, aggregate, state, rays));
    }

    #[inline(always)]
    fn search_packets<S: Simd>(
        &mut self,
        simd: S,
        aggregate: Aggregate<'w>,
        state: &InheritedState<'w, '_>,
        rays: &mut [PacketLanes],
    ) {
        let to_world = (!state.to_world.is_identity()).then_some(state.to_world);
        let opaque = state.texture.texture.is_opaque();
        let mut stack = [Postponed::none(simd); STACK_LEN];
        let mut search = LeafSearch::new(simd, self.query, self.ends_at_opaque);
        let mut recorder = SurfaceRecorder { state, surfaces: self.surfaces, last: None };
        for entry in rays {
            let packet = &mut self.packets[entry.packet];
            search.start(&packet.near, &packet.far);
            let columns = RayColumns { origin: &packet.origin, direction: &packet.direction };
            let hit = search.run(aggregate, opaque, to_world, columns, entry.lanes, &mut stack);
            let occluded = search.occluded() & hit;
            packet.active &= !occluded;
            entry.lanes = hit & !occluded;
            if entry.lanes != 0 {
                let (t, normal) = search.results(&packet.direction);
                packet.record_hits(entry.lanes, t, normal, self.query.spread);
                recorder.record(&search.hits, &search.instances, packet, entry.lanes);
            }
        }
    }
}

/// Works out the surfaces of the hits on a union's leaves.
struct SurfaceRecorder<'w, 'a> {
    /// That of the union.
    state: &'a InheritedState<'w, 'a>,
    surfaces: &'a mut Vec<Surface<'w>>,
    /// What the last of `surfaces` was made from, if that alone decides it.
    last: Option<SurfaceKey>,
}

/// What tells the surfaces of one union's leaves apart, by address.
#[derive(Clone, Copy, PartialEq)]
struct SurfaceKey {
    texture: *const PlacedTexture,
    pattern_to_union: Option<*const Transform>,
    interior: Option<*const Interior>,
    closed: bool,
}

impl<'w> SurfaceRecorder<'w, '_> {
    /// Gives each of `lanes` the surface of its last entry in `hits`, which is the nearest.
    fn record(
        &mut self,
        hits: &[(LeafHit<'w>, LaneMask)],
        instances: &[LeafHit<'w>],
        packet: &mut Packet,
        mut lanes: LaneMask,
    ) {
        for &(hit, hit_lanes) in hits.iter().rev() {
            let nearest = hit_lanes & lanes;
            if nearest != 0 {
                let index = self.surface_of(hit, instances);
                each_lane(nearest).for_each(|lane| packet.surface[lane] = index);
                packet.hit |= nearest;
                lanes &= !nearest;
            }
        }
    }

    /// The index of a hit's surface, which is added if need be.
    #[inline]
    fn surface_of(&mut self, hit: LeafHit<'w>, instances: &[LeafHit<'w>]) -> u32 {
        let outwards_from =
            |first| std::iter::successors(first, |it: &LeafHit<'w>| it.parent(instances));
        let mut state = *self.state;
        let interior = outwards_from(Some(hit)).find_map(|it| it.leaf.material.interior.as_deref());
        state.interior = interior.or(state.interior);

        // The innermost texture counts.
        let owner = outwards_from(Some(hit)).find(|it| it.leaf.material.texture.is_some());
        let material = owner.map(|owner| &owner.leaf.material);
        let pattern_to_union = material.and_then(|it| it.pattern_to_union.as_deref());
        state.texture = material.and_then(|it| it.texture.as_deref()).unwrap_or(state.texture);
        let owner_instance = owner.and_then(|owner| owner.parent(instances));

        let key = SurfaceKey {
            texture: state.texture,
            pattern_to_union: pattern_to_union.map(ptr::from_ref),
            interior: state.interior.map(ptr::from_ref),
            closed: hit.leaf.closed,
        };
        // A pattern within an instance lies differently on each copy.
        let key = (pattern_to_union.is_none() || owner_instance.is_none()).then_some(key);
        if key.is_none() || key != self.last {
            self.last = key;
            let pattern_to_world = pattern_to_union.map(|to_union| {
                let outer =
                    outwards_from(owner_instance).flat_map(|it| it.leaf.transform.as_deref());
                outer.fold(*to_union, |all, next| all.then(next)).then(state.to_world)
            });
            state.texture_to_world = pattern_to_world.as_ref().unwrap_or(state.texture_to_world);
            self.surfaces.push(state.surface(hit.leaf.closed));
        }
        self.surfaces.len() as u32 - 1
    }
}
