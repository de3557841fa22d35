//! Takes a whole batch of packets down a BVH together, for items that want all their rays at once.

use std::cell::Cell;
use std::ops::Range;

use smallvec::SmallVec;

use super::layout::{Bvh, BvhChild, ChildVolume, WIDTH};
use super::slabs::{BoxPacket, MAX_DISTANCE, RayIntervals};
use crate::geometry::packet::{Columns, Packet, PacketLanes, RaySubset};
use crate::geometry::to_local::ToLocal;
use crate::math::Transform;
use crate::simd::{Level, Simd, dispatch};

/// Where the intervals leave no more of a node's children than this, they are tight. Testing each
/// packet against those that are nodes would then cost more than it saves.
const MAX_UNTESTED_CHILDREN: usize = 2;

thread_local! {
    /// The memory of the last descent, which spares the next one clearing its own.
    static SPARE_RAYS: Cell<Vec<BoxPacket>> = const { Cell::new(Vec::new()) };
}

/// Gives out a BVH's items from front to back, each once, with the rays that meet its box.
pub struct BatchDescent<'b> {
    bvh: &'b Bvh,
    level: Level,
    /// The rays of each packet that takes part, and after them what an earlier descent has left.
    rays: Vec<BoxPacket>,
    /// For each of those, its packet in the batch and the lanes that have not ended.
    sources: Vec<PacketLanes>,
    /// For each of those, a distance by which all its rays have ended.
    farthest: Vec<f32>,
    intervals: RayIntervals,
    /// The children that are still to be visited, the nearest last.
    stack: Vec<PendingChild>,
    /// The rays that meet each node on the path from the root. They index `rays`.
    subsets: Vec<PacketLanes>,
    /// Where the subset starts that was last given out.
    last_given: usize,
}

/// One slot of a node, and the rays that meet that node.
struct PendingChild {
    node: usize,
    slot: usize,
    /// No ray enters its box before this distance.
    entry: f32,
    /// Indices into [`BatchDescent::subsets`].
    subset: Range<usize>,
    /// Whether the intervals have ruled out most of the other slots.
    has_few_siblings: bool,
}

impl Drop for BatchDescent<'_> {
    fn drop(&mut self) {
        SPARE_RAYS.set(std::mem::take(&mut self.rays));
    }
}

impl<'b> BatchDescent<'b> {
    /// `to_world` leads out of the items' space.
    pub fn new(
        bvh: &'b Bvh,
        to_world: &Transform,
        packets: &[Packet],
        subset: &[PacketLanes],
        level: Level,
    ) -> Self {
        let mut rays = SPARE_RAYS.take();
        if rays.len() < subset.len() {
            rays.resize(subset.len(), BoxPacket::default());
        }
        let mut descent = Self {
            bvh,
            level,
            rays,
            sources: subset.to_vec(),
            farthest: vec![MAX_DISTANCE as f32; subset.len()],
            intervals: RayIntervals::default(),
            stack: Vec::new(),
            subsets: Vec::with_capacity(4 * subset.len()),
            last_given: 0,
        };
        let to_local = (!to_world.is_identity()).then(|| ToLocal::new(to_world));
        dispatch!(level, simd => descent.start(simd, to_local.as_ref(), packets));
        descent
    }

    /// The next item and its rays. Only the rays that were last given out may have changed.
    pub fn next_item(&mut self, packets: &[Packet]) -> Option<(usize, RaySubset)> {
        let item = dispatch!(self.level, simd => self.advance(simd, packets))?;
        let in_batch = |entry: &PacketLanes| PacketLanes {
            packet: self.sources[entry.packet].packet,
            lanes: entry.lanes,
        };
        Some((item, self.subsets[self.last_given..].iter().map(in_batch).collect()))
    }

    #[inline(always)]
    fn start<S: Simd>(&mut self, simd: S, to_local: Option<&ToLocal>, packets: &[Packet]) {
        let mut local_origin = Columns::default();
        let mut local_direction = Columns::default();
        for (index, source) in self.sources.iter_mut().enumerate() {
            let packet = &packets[source.packet];
            let mut lines = [&packet.origin, &packet.direction];
            if let Some(to_local) = to_local {
                let (origin, direction) = to_local.rays(simd, packet);
                origin.store(&mut local_origin);
                direction.store(&mut local_direction);
                lines = [&local_origin, &local_direction];
            }
            let is_unit = to_local.is_none();
            source.lanes &= self.rays[index].set_rays(
                simd,
                self.bvh,
                lines,
                is_unit,
                &packet.near,
                &packet.far,
            );
            if source.lanes != 0 {
                self.subsets.push(PacketLanes { packet: index, lanes: source.lanes });
            }
        }
        self.last_given = self.subsets.len();
        if !self.subsets.is_empty() {
            let lanes = self.sources.iter().map(|source| source.lanes);
            self.intervals = RayIntervals::around(simd, self.rays.iter().zip(lanes));
            self.push_children(simd, 0, 0..self.subsets.len());
        }
    }

    /// Finds the next item, and leaves its rays at the end of `subsets`.
    #[inline(always)]
    fn advance<S: Simd>(&mut self, simd: S, packets: &[Packet]) -> Option<usize> {
        for entry in &self.subsets[self.last_given..] {
            let source = &mut self.sources[entry.packet];
            let packet = &packets[source.packet];
            source.lanes &= packet.active;
            if packet.hit & entry.lanes != 0 {
                let rays = &mut self.rays[entry.packet];
                source.lanes &= rays.set_far(simd, &packet.far);
                self.farthest[entry.packet] = rays.farthest(simd, source.lanes);
            }
        }
        loop {
            let PendingChild { node, slot, entry, subset, has_few_siblings } = self.stack.pop()?;
            let node = &self.bvh.nodes[node];
            let child = node.links[slot].child();
            if has_few_siblings && let BvhChild::Node(child) = child {
                self.push_children(simd, child, subset);
                continue;
            }
            let first = subset.end;
            self.push_meeting(simd, node.volume(slot), entry, subset);
            if self.subsets.len() == first {
                continue;
            }
            match child {
                BvhChild::Node(child) => self.push_children(simd, child, first..self.subsets.len()),
                BvhChild::Item(item) => {
                    self.last_given = first;
                    return Some(item);
                }
            }
        }
    }

    /// Replaces what follows `subset` by those of its rays that meet `volume`, which none of them
    /// enters before the distance `entry`.
    #[inline(always)]
    fn push_meeting<S: Simd>(
        &mut self,
        simd: S,
        volume: ChildVolume,
        entry: f32,
        subset: Range<usize>,
    ) {
        let Self { rays, sources, farthest, subsets, .. } = self;
        let first = subset.end;
        subsets.truncate(first);
        for index in subset {
            let PacketLanes { packet, lanes } = subsets[index];
            let lanes = lanes & sources[packet].lanes;
            if lanes != 0 && farthest[packet] >= entry {
                subsets.push(PacketLanes { packet, lanes });
            }
        }

        let candidates = &mut subsets[first..];
        let mut kept = 0;
        for index in 0..candidates.len() {
            let PacketLanes { packet, mut lanes } = candidates[index];
            lanes &= rays[packet].meets(simd, volume);
            // A branch here would often be mispredicted.
            candidates[kept] = PacketLanes { packet, lanes };
            kept += usize::from(lanes != 0);
        }
        subsets.truncate(first + kept);
    }

    /// `subset` has the rays that meet the node.
    #[inline(always)]
    fn push_children<S: Simd>(&mut self, simd: S, node: usize, subset: Range<usize>) {
        let mut children = self.intervals.children(simd, &self.bvh.nodes[node]);
        let mut slots: SmallVec<[usize; WIDTH]> = SmallVec::new();
        while let Some(slot) = children.pop_within(MAX_DISTANCE as f32) {
            slots.push(slot);
        }
        let has_few_siblings = slots.len() <= MAX_UNTESTED_CHILDREN;
        let entries = self.intervals.entries(simd, &self.bvh.nodes[node]);
        for &slot in slots.iter().rev() {
            let entry = entries[slot];
            let subset = subset.clone();
            self.stack.push(PendingChild { node, slot, entry, subset, has_few_siblings });
        }
    }
}
