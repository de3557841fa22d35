//! Hands each part of a group the rays that meet its bounds, by a list or through a BVH.

use super::Traversal;
use crate::geometry::bvh::{Bvh, BvhContent};
use crate::geometry::cull::RayIntervals;
use crate::geometry::node::{CsgGroup, ObjectNode};
use crate::geometry::packet::PacketLanes;
use crate::geometry::surface::InheritedState;
use crate::math::{Bounds, Transform};

/// What to do with a part, and the rays that meet its bounds.
type PartCallback<'w, 'b, 'c> =
    &'c mut dyn FnMut(&mut Traversal<'w, 'b>, &'w ObjectNode, &[PacketLanes]);

/// What stays the same while rays descend one BVH.
struct BvhDescent<'w, 't> {
    bvh: &'w Bvh<usize>,
    parts: &'w [ObjectNode],
    to_world: &'t Transform,
    /// Around all the rays that entered at the root, if they are many.
    intervals: Option<RayIntervals>,
}

impl BvhDescent<'_, '_> {
    /// `false` if the intervals rule out a box for all rays at once.
    fn may_hit(&self, bounds: &Bounds) -> bool {
        let Some(intervals) = &self.intervals else { return true };
        intervals.may_hit(&bounds.transformed(self.to_world))
    }
}

impl<'w, 'b> Traversal<'w, 'b> {
    /// Every hit on a part is a hit on a union.
    pub(super) fn intersect_union(
        &mut self,
        group: &'w CsgGroup,
        state: &InheritedState<'w, '_>,
        rays: &[PacketLanes],
    ) {
        self.for_each_part(group, state.to_world, rays, &mut |traversal, part, rays| {
            traversal.enter(part, state, &mut rays.into());
        });
    }

    /// Calls `callback` for each part whose bounds some rays meet, with those rays.
    pub(super) fn for_each_part(
        &mut self,
        group: &'w CsgGroup,
        to_world: &Transform,
        rays: &[PacketLanes],
        callback: PartCallback<'w, 'b, '_>,
    ) {
        crate::interrupt::checkpoint(rays.len());
        for part in &group.listed {
            self.visit_part(part, to_world, rays, callback);
        }
        if let Some(bvh) = &group.bvh {
            let intervals = RayIntervals::around(self.level, self.packets, rays);
            self.descend(
                &BvhDescent { bvh, parts: &group.indexed, to_world, intervals },
                0,
                rays,
                callback,
            );
        }
    }

    fn visit_part(
        &mut self,
        part: &'w ObjectNode,
        to_world: &Transform,
        rays: &[PacketLanes],
        callback: PartCallback<'w, 'b, '_>,
    ) {
        let rays = self.cull(&part.summary.bounds, to_world, rays);
        if !rays.is_empty() {
            callback(self, part, &rays);
        }
    }

    /// Visits the parts below the BVH's node number `node`, from front to back.
    fn descend(
        &mut self,
        descent: &BvhDescent<'w, '_>,
        node: usize,
        rays: &[PacketLanes],
        callback: PartCallback<'w, 'b, '_>,
    ) {
        let Some(first) = rays.first() else { return };
        let &BvhDescent { bvh, to_world, .. } = descent;
        let [a, b] = match &bvh.nodes[node].content {
            BvhContent::Children(children) => *children,
            BvhContent::Items(range) => {
                for &part in &bvh.items[range.clone()] {
                    let part = &descent.parts[part];
                    if descent.may_hit(&part.summary.bounds) {
                        self.visit_part(part, to_world, rays, callback);
                    }
                }
                return;
            }
        };
        // Packets are tested against boxes only where the intervals leave both children.
        match [a, b].map(|child| descent.may_hit(&bvh.nodes[child].bounds)) {
            [false, false] => {}
            [true, false] => self.descend(descent, a, rays, callback),
            [false, true] => self.descend(descent, b, rays, callback),
            [true, true] => {
                // The first ray chooses the order for all.
                let ray = self.packets[first.packet].ray(first.lanes.trailing_zeros() as usize);
                let a_to_b = bvh.nodes[b].bounds.center() - bvh.nodes[a].bounds.center();
                let a_is_nearer = to_world.vector(a_to_b).dot(&ray.direction) >= 0.0;
                for child in if a_is_nearer { [a, b] } else { [b, a] } {
                    let rays = self.cull(&bvh.nodes[child].bounds, to_world, rays);
                    self.descend(descent, child, &rays, callback);
                }
            }
        }
    }
}
