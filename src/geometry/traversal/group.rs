//! Hands each part of a group the rays that meet its bounds, by a list or through a BVH.

use super::Traversal;
use crate::geometry::bvh::{BatchDescent, Bvh};
use crate::geometry::node::{BatchedPart, CsgGroup, MAX_PARTS_WITHOUT_BVH, ObjectNode};
use crate::geometry::packet::{PacketLanes, RaySubset};
use crate::geometry::query::RayKind;
use crate::geometry::surface::InheritedState;
use crate::interrupt::checkpoint;
use crate::math::Transform;

/// Handing a group's parts their rays takes as long as this many tests, however few the rays are.
const TESTS_PER_GROUP: usize = 3;

/// What to do with a part, and the rays that meet its bounds.
type PartCallback<'w, 'b, 'c> =
    &'c mut dyn FnMut(&mut Traversal<'w, 'b>, &'w ObjectNode, &[PacketLanes]);

impl<'w, 'b> Traversal<'w, 'b> {
    /// Every hit on a part is a hit on a union.
    pub(super) fn intersect_union(
        &mut self,
        union: &'w CsgGroup,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        // A scene's `trace` may ask one ray of each of many unions, which would not repay flattening.
        let is_lone_cast =
            self.query.kind == RayKind::Geometry && self.query.exact && rays.len() == 1;
        if is_lone_cast || union.expanded_len <= MAX_PARTS_WITHOUT_BVH {
            return self.for_each_part(
                union,
                state.to_world,
                rays,
                &mut |traversal, part, rays| {
                    traversal.enter(part, state, &mut rays.into());
                },
            );
        }
        checkpoint(rays.len());

        // The cheap parts go first, and shorten the rays for the others.
        let flat = union.flattened();
        let cheap_count = flat.listed.partition_point(|part| !part.node.summary.costly);
        let (cheap, costly) = flat.listed.split_at(cheap_count);
        self.intersect_listed(cheap, state, rays);
        self.intersect_leaves(flat, state, rays);
        if !flat.batched.is_empty() {
            let bvh = &flat.batched_bvh;
            self.for_each_item(bvh, state.to_world, rays, &mut |traversal, item, mut rays| {
                traversal.enter_batched(&flat.batched[item], state, &mut rays);
            });
        }
        self.intersect_listed(costly, state, rays);
    }

    /// Calls `callback` for each part whose bounds some rays meet, with those rays.
    pub(super) fn for_each_part(
        &mut self,
        group: &'w CsgGroup,
        to_world: &Transform,
        rays: &[PacketLanes],
        callback: PartCallback<'w, 'b, '_>,
    ) {
        checkpoint(TESTS_PER_GROUP + rays.len());
        for part in &group.listed {
            let rays = self.cull_for(part, to_world, rays);
            if !rays.is_empty() {
                callback(self, part, &rays);
            }
        }
        if !group.indexed.is_empty() {
            self.for_each_item(group.bvh(), to_world, rays, &mut |traversal, item, rays| {
                callback(traversal, &group.indexed[item], &rays);
            });
        }
    }

    /// The same for the items of a BVH, from front to back.
    pub(super) fn for_each_item(
        &mut self,
        bvh: &Bvh,
        to_world: &Transform,
        rays: &[PacketLanes],
        callback: &mut dyn FnMut(&mut Self, usize, RaySubset),
    ) {
        let rays = self.cull_for_bvh(bvh, to_world, rays);
        if rays.is_empty() {
            return;
        }
        let mut descent = BatchDescent::new(bvh, to_world, self.packets, &rays, self.level);
        while let Some((item, rays)) = descent.next_item(self.packets) {
            checkpoint(0);
            callback(self, item, rays);
        }
    }

    fn intersect_listed(
        &mut self,
        parts: &'w [BatchedPart],
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        for part in parts {
            let mut rays = self.cull_for(&part.node, state.to_world, rays);
            if !rays.is_empty() {
                self.enter_batched(part, state, &mut rays);
            }
        }
    }

    fn enter_batched(
        &mut self,
        part: &'w BatchedPart,
        state: &InheritedState<'w, '_>,
        rays: &mut RaySubset,
    ) {
        state.with_material(&part.material, |state| self.enter(&part.node, state, rays));
    }
}
