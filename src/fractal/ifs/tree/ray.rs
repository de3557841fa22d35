//! Where rays cross the solid: a front-to-back traversal by a packet, with the level of detail set
//! by each ray's footprint.

use std::cell::Cell;

use fearless_simd::prelude::*;

use super::lanes::{Lanes, bits, load};
use super::node::InstanceTree;
use super::open_node::OpenNode;
use super::query::{MAX_DEPTH, RayMode, SolidInitiator, TreeHits, TreeRays};
use super::queue::Candidate;
use super::ray_packet::{LEAF_PIXELS, LEAVES_PER_COARSENING, PacketState};
use crate::interrupt::checkpoint;
use crate::simd::{F64x16, Real, dispatch};

/// Each ray's visits are counted only once its packet has made this many, which few do.
const UNCOUNTED_VISITS: u32 = 256;
/// A ray from inside is taken to be outside once it has passed this many leaves.
const MAX_LEAVES: u32 = 8 * LEAVES_PER_COARSENING;

thread_local! {
    /// Kept between searches, which may be for a single ray.
    static SCRATCH: Cell<Option<Box<Scratch>>> = const { Cell::new(None) };
}

/// Intersects packets of rays with one tree.
pub struct RaySearch<'a> {
    tree: &'a InstanceTree,
    initiator: &'a dyn SolidInitiator,
    /// Made by the first packet, unless the thread has one to spare.
    scratch: Option<Box<Scratch>>,
}

/// The memory of a search.
struct Scratch {
    packet: PacketState,
    /// From above the root down.
    path: Vec<OpenNode>,
}

impl Drop for RaySearch<'_> {
    fn drop(&mut self) {
        SCRATCH.set(self.scratch.take());
    }
}

impl<'a> RaySearch<'a> {
    pub fn new(tree: &'a InstanceTree, initiator: &'a dyn SolidInitiator) -> Self {
        Self { tree, initiator, scratch: SCRATCH.take() }
    }

    /// The nearest intersections of `lanes` with the surface of the union of all copies. A ray may
    /// start inside.
    pub fn intersect(&mut self, rays: &TreeRays, lanes: u16, mode: RayMode) -> &TreeHits {
        let scratch = self.scratch.get_or_insert_with(|| {
            let path = vec![OpenNode::default(), OpenNode::default()];
            Box::new(Scratch { packet: PacketState::default(), path })
        });
        scratch.packet.rays.mode = mode;
        dispatch!(self.tree.level, simd => scratch.intersect(simd, self.tree, self.initiator, rays, lanes));
        &scratch.packet.rays.hits
    }
}

impl Scratch {
    #[inline(always)]
    fn intersect<S: Simd>(
        &mut self,
        simd: S,
        tree: &InstanceTree,
        initiator: &dyn SolidInitiator,
        given: &TreeRays,
        mut lanes: u16,
    ) {
        let mut shift = Lanes::default();
        let scale = self.packet.start(simd, tree, given, lanes, &mut shift);
        let end = self.packet.rays.far;
        // From inside, go from leaf to overlapping leaf until none is left.
        for passed in 1..MAX_LEAVES {
            checkpoint(0);
            self.traverse(simd, tree, initiator, lanes);
            lanes = self.packet.move_past_exits(&end, passed);
            if lanes == 0 {
                break;
            }
        }
        let t = &mut self.packet.rays.hits.t;
        F64x16::load(simd, t).mul_add(scale, F64x16::load(simd, &shift)).store(t);
    }

    /// Searches for the first leaf along each ray, or for one that holds the ray's start.
    #[inline(always)]
    fn traverse<S: Simd>(
        &mut self,
        simd: S,
        tree: &InstanceTree,
        initiator: &dyn SolidInitiator,
        lanes: u16,
    ) {
        let Self { packet, path } = self;
        packet.rays.live = lanes;
        packet.rays.inside = 0;
        packet.queue_root(simd, lanes, &mut path[0]);
        let mut top = 0;
        let mut visits = 0;
        while packet.rays.live != 0 {
            let Some(candidate) = path[top].queue.pop() else {
                let Some(above) = top.checked_sub(1) else { return };
                top = above;
                let [parent, closed, ..] = &mut path[top..] else { return };
                if closed.hit != 0 {
                    packet.smooth_normals(simd, tree, closed);
                    packet.note_hits(simd, parent, closed.hit);
                }
                continue;
            };
            let [parent, child, ..] = &mut path[top..] else { return };
            let enter = load(simd, &candidate.bound);
            let is_in_span = enter.simd_le(load(simd, &parent.anchor.far));
            let lanes = candidate.lanes & packet.rays.live & bits(is_in_span);
            if lanes == 0 {
                continue;
            }
            child.node = if top == 0 {
                tree.root()
            } else {
                tree.child(simd, &parent.node, candidate.instance)
            };
            let pixel = enter.mul_add(parent.anchor.spread, load(simd, &parent.anchor.pixel));
            let pixel = pixel.max(load(simd, &packet.min_pixel));
            pixel.store_slice(&mut child.pixel);

            let is_initiator = child.node.depth == tree.steps;
            let leaf_lanes = if is_initiator || child.node.depth == MAX_DEPTH {
                lanes
            } else {
                lanes & bits((pixel * LEAF_PIXELS).simd_ge(child.node.size as f32))
            };
            if leaf_lanes != 0 {
                let rays = &mut packet.rays;
                parent.anchor.widen(simd, &candidate.bound).store(&mut rays.base);
                let hit = if is_initiator {
                    let within = bits(enter.simd_le(load(simd, &parent.anchor.near)));
                    rays.intersect_initiator(simd, tree, initiator, &child.node, lanes, within)
                } else {
                    rays.intersect_proxy(simd, tree, &child.node, leaf_lanes)
                };
                if hit != 0 {
                    packet.note_hits(simd, parent, hit);
                }
            }
            let candidate = Candidate { lanes: lanes & !leaf_lanes, ..candidate };
            if candidate.lanes != 0 && packet.open(simd, tree, parent, &candidate, child) {
                visits += 1;
                if visits > UNCOUNTED_VISITS {
                    packet.count_visit(candidate.lanes, &child.pixel);
                }
                top += 1;
                if path.len() < top + 2 {
                    path.push(OpenNode::default());
                }
            }
        }
    }
}
