//! Takes rays down a BVH from front to back: one ray, or a packet.
//!
//! A packet splits into single rays where few of its lanes are left (Benthin et al., "Combining
//! Single and Packet-Ray Tracing for Arbitrary Ray Distributions on the Intel MIC Architecture",
//! 2012).

use super::layout::{Bvh, BvhChild, ChildLink};
use super::slabs::{BoxPacket, BoxRay, RayIntervals};
use crate::geometry::packet::{Column, LaneMask, each_lane};
use crate::interrupt::checkpoint;
use crate::simd::{LaneQueue, Simd};

/// Up to this many rays are faster one by one than as a packet.
const MAX_SINGLE_RAYS: u32 = 3;
/// Rays whose unit directions differ by more than this in a component go one by one from the
/// start: no order of the children would suit them all.
const MAX_PACKET_DIVERGENCE: f32 = 0.3;

/// An entry of a descent's stack: the children of a node that are still to be visited.
#[derive(Clone, Copy)]
pub struct Postponed<S: Simd> {
    children: LaneQueue<S>,
    node: u32,
    /// For a packet, the rays that met the node.
    lanes: LaneMask,
}

impl<S: Simd> Postponed<S> {
    #[inline(always)]
    pub fn none(simd: S) -> Self {
        Self { children: LaneQueue::empty(simd), node: 0, lanes: 0 }
    }
}

/// What the descent of a packet does with the items that it comes to.
///
/// Each method is lent the unused part of the stack, for the descent of another BVH.
pub trait PacketVisitor<S: Simd> {
    /// The `t` at which each ray ends so far.
    fn far(&self) -> &Column<f64>;

    /// Tests some rays against an item, and says whether that shortened any.
    fn visit(&mut self, item: usize, lanes: LaneMask, stack: &mut [Postponed<S>]) -> bool;

    /// Takes one ray through all that is below `start`, and says whether that shortened it.
    fn descend_alone(
        &mut self,
        start: ChildLink,
        lane: usize,
        ray: &BoxRay,
        stack: &mut [Postponed<S>],
    ) -> bool;
}

impl Bvh {
    /// Visits the items below `start` that a ray meets before `far`. A visit that shortens the ray
    /// returns its new end. `stack` is scratch space, of any length. Returns how many nodes it took.
    #[inline(always)]
    pub fn descend_ray<S: Simd>(
        &self,
        simd: S,
        start: ChildLink,
        ray: &BoxRay,
        far: f64,
        stack: &mut [Postponed<S>],
        mut visit: impl FnMut(usize, &mut [Postponed<S>]) -> Option<f64>,
    ) -> usize {
        let mut spare = Vec::new();
        let stack = self.long_enough(simd, stack, &mut spare);
        let slabs = ray.slabs();
        let mut limit = ray.distance(far);
        let mut height = 0_usize;
        let mut children = LaneQueue::empty(simd);
        let mut node = 0;
        let mut next = start;
        let mut nodes_tested = 0;
        loop {
            match next.child() {
                BvhChild::Node(index) => {
                    // Overwriting a spent entry costs less than a branch that is hard to predict.
                    stack[height].children = children;
                    stack[height].node = node;
                    height += usize::from(children.has_any_within(limit));
                    children = ray.children(simd, &slabs, &self.nodes[index]);
                    node = index as u32;
                    nodes_tested += 1;
                }
                BvhChild::Item(item) => {
                    if let Some(far) = visit(item, &mut stack[height..]) {
                        limit = ray.distance(far);
                        if limit < 0.0 {
                            return nodes_tested;
                        }
                    }
                }
            }
            next = loop {
                if let Some(slot) = children.pop_within(limit) {
                    break self.nodes[node as usize].links[slot];
                }
                let Some(top) = height.checked_sub(1) else { return nodes_tested };
                height = top;
                Postponed { children, node, .. } = stack[top];
            };
        }
    }

    /// Visits the items that some of a packet's `live` lanes meet, of which there has to be one.
    #[inline(always)]
    pub fn descend_packet<S: Simd>(
        &self,
        simd: S,
        rays: &mut BoxPacket,
        mut live: LaneMask,
        stack: &mut [Postponed<S>],
        visitor: &mut impl PacketVisitor<S>,
    ) {
        let intervals = RayIntervals::around(simd, std::iter::once((&*rays, live)));
        if intervals.divergence > MAX_PACKET_DIVERGENCE {
            for lane in each_lane(live) {
                visitor.descend_alone(ChildLink::ROOT, lane, &rays.ray(lane), stack);
            }
            return;
        }

        let mut spare = Vec::new();
        let stack = self.long_enough(simd, stack, &mut spare);
        let mut limit = rays.farthest(simd, live);
        let mut height = 0_usize;
        let mut children = intervals.children(simd, &self.nodes[0]);
        let mut node = 0;
        let mut lanes = live;
        loop {
            let Some(slot) = children.pop_within(limit) else {
                let Some(top) = height.checked_sub(1) else { return };
                height = top;
                Postponed { children, node, lanes } = stack[top];
                continue;
            };
            let parent = &self.nodes[node as usize];
            let meeting = lanes & live & rays.meets(simd, parent.volume(slot));
            if meeting == 0 {
                continue;
            }
            let link = parent.links[slot];
            let mut is_shortened = false;
            match link.child() {
                BvhChild::Item(item) => {
                    is_shortened = visitor.visit(item, meeting, &mut stack[height..]);
                }
                BvhChild::Node(_) if meeting.count_ones() <= MAX_SINGLE_RAYS => {
                    for lane in each_lane(meeting) {
                        let stack = &mut stack[height..];
                        is_shortened |= visitor.descend_alone(link, lane, &rays.ray(lane), stack);
                    }
                }
                BvhChild::Node(index) => {
                    checkpoint(1);
                    stack[height] = Postponed { children, node, lanes };
                    height += usize::from(children.has_any_within(limit));
                    children = intervals.children(simd, &self.nodes[index]);
                    node = index as u32;
                    lanes = meeting;
                }
            }
            if is_shortened {
                live &= rays.set_far(simd, visitor.far());
                if live == 0 {
                    return;
                }
                limit = rays.farthest(simd, live);
            }
        }
    }

    /// `stack` if a descent fits in it, and otherwise a new one in `spare`.
    #[inline(always)]
    fn long_enough<'s, S: Simd>(
        &self,
        simd: S,
        stack: &'s mut [Postponed<S>],
        spare: &'s mut Vec<Postponed<S>>,
    ) -> &'s mut [Postponed<S>] {
        if stack.len() >= self.depth {
            return stack;
        }
        // The rest is for the BVHs of instances.
        *spare = vec![Postponed::none(simd); 4 * self.depth];
        spare
    }
}
