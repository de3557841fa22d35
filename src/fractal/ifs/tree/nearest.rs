//! The leaves nearest to a packet of points, by branch and bound.
//!
//! Lengths in a node's space are only roughly those of the tree's. A node counts as no nearer than
//! its parent, so that pruning changes nothing. All distances are kept squared.

use fearless_simd::{f32x16, prelude::*};

use super::convex::OVERLAP;
use super::dop::{BATCH, DIRECTIONS, MAX_MAGNIFICATION};
use super::lanes::{Lanes, VectorLanes, WIDTH, bits, load, load_vectors, mask, project, set_bits};
use super::node::{ImplicitNode, InstanceTree, NodeClass};
use super::query::{InitiatorVolume, MAX_DEPTH, is_time_to_coarsen};
use super::queue::ChildQueue;
use crate::interrupt::checkpoint;
use crate::math::Vec3;
use crate::simd::{F64x16, Xyz};

/// A k-DOP that is looser than a child's hull stands for the child only if that is this many times
/// finer than the detail, so that the slack stays a few hundredths of the radius.
const LOOSE_LEAF_FACTOR: f64 = 3.0;

/// A node whose children are being visited.
#[derive(Default)]
#[repr(C, align(64))]
pub struct ProbedNode {
    /// In its unit space.
    points: VectorLanes<f32>,
    node: ImplicitNode,
    /// By how much the points' rounding errors have grown.
    magnification: f32,
    queue: ChildQueue,
}

/// A search for the leaves nearest to a packet of points.
#[repr(C, align(64))]
pub struct NearestLeafSearch<'a> {
    /// In the tree's space.
    pub points: VectorLanes<f64>,
    /// The least distances so far.
    pub nearest: Lanes<f32>,
    /// Nodes of no greater `size` count as filled.
    pub detail: Lanes<f32>,
    /// The root's length in the packet's unit of distance.
    pub root_length: f64,
    pub tree: &'a InstanceTree,
    pub initiator: &'a dyn InitiatorVolume,
    pub initiator_fills_hull: bool,
}

impl NearestLeafSearch<'_> {
    /// Lowers `nearest` in `lanes`. `path` is memory to work in.
    #[inline(always)]
    pub fn run<S: Simd>(&mut self, simd: S, lanes: u16, path: &mut Vec<ProbedNode>) {
        let tree = self.tree;
        path.resize_with(path.len().max(2), ProbedNode::default);
        path[0].queue.clear();
        path[0].queue.push(0, lanes, f32x16::splat(simd, 0.0));
        let mut top = 0;
        let mut visits = 0_u32;
        let mut positions = [[0.0; WIDTH]; DIRECTIONS];
        loop {
            let Some(candidate) = path[top].queue.pop() else {
                let Some(above) = top.checked_sub(1) else { return };
                top = above;
                continue;
            };
            let mut bound = load(simd, &candidate.bound);
            let mut lanes = candidate.lanes & self.nearer(simd, bound);
            if lanes == 0 {
                continue;
            }
            let [parent, child, ..] = &mut path[top..] else { return };
            let is_root = top == 0;
            child.node = if is_root {
                tree.root()
            } else {
                tree.child(simd, &parent.node, candidate.instance)
            };
            let class = &tree.classes[child.node.class];
            let is_initiator = child.node.depth == tree.steps;
            let mut fine = bits(load(simd, &self.detail).simd_ge(child.node.size as f32));
            if child.node.depth == MAX_DEPTH || (is_initiator && self.initiator_fills_hull) {
                fine = u16::MAX;
            }

            let needs_hull = is_root || !tree.has_tight_dops;
            let scale = (child.node.size * self.root_length).powi(2) as f32;
            if needs_hull || (lanes & !fine != 0 && !is_initiator) {
                self.move_points(simd, (!is_root).then_some(parent), candidate.instance, child);
                let from_hull = project_points(simd, class, &child.points, &mut positions);
                if needs_hull {
                    bound = bound.max(from_hull * scale);
                    lanes &= self.nearer(simd, bound);
                }
            }
            self.record(simd, lanes & fine, bound);
            lanes &= !fine;
            if lanes == 0 {
                continue;
            }
            if is_initiator {
                self.visit_initiator(&child.node, lanes, &bound.into());
                continue;
            }

            for (_, _, segment) in &class.segments {
                let distance = segment.squared_distance(load_vectors(simd, &child.points));
                self.record(simd, lanes, bound.max(distance * scale));
            }
            let packet = ProjectedPoints { positions: &positions, bound, scale, lanes };
            self.queue_children(simd, &child.node, packet, &mut child.queue);
            visits += 1;
            if is_time_to_coarsen(visits) {
                checkpoint(0);
                self.coarsen(child.node.size, lanes);
            }
            top += 1;
            if path.len() < top + 2 {
                path.push(ProbedNode::default());
            }
        }
    }

    /// The lanes in which `distance` is less than the least so far.
    #[inline(always)]
    fn nearer<S: Simd>(&self, simd: S, distance: f32x16<S>) -> u16 {
        bits(distance.simd_lt(load(simd, &self.nearest)))
    }

    #[inline(always)]
    fn record<S: Simd>(&mut self, simd: S, lanes: u16, distance: f32x16<S>) {
        let distance = mask(simd, lanes).select(distance, f32x16::splat(simd, f32::INFINITY));
        load(simd, &self.nearest).min(distance).store_slice(&mut self.nearest);
    }

    /// Takes the points into a child's unit space: from its parent's, while that is precise enough.
    #[inline(always)]
    fn move_points<S: Simd>(
        &self,
        simd: S,
        parent: Option<&ProbedNode>,
        instance: usize,
        child: &mut ProbedNode,
    ) {
        if let Some(parent) = parent {
            let class = &self.tree.classes[parent.node.class];
            let to_child = &class.to_children[instance];
            child.magnification = parent.magnification * to_child.magnification;
            if child.magnification <= MAX_MAGNIFICATION && child.node.class == class.child_class {
                return to_child.points(load_vectors(simd, &parent.points), &mut child.points);
            }
        }
        let to_unit = self.tree.classes[child.node.class].to_unit.after(simd, &child.node.to_local);
        to_unit
            .points(Xyz::<F64x16<S>>::load(simd, &self.points))
            .narrow()
            .store(&mut child.points);
        child.magnification = 1.0;
    }

    /// Replaces `queue` by the children that may be nearer than anything so far. The bound on a
    /// child's distance is that from its box or from its farthest slab.
    #[inline(always)]
    fn queue_children<S: Simd>(
        &mut self,
        simd: S,
        node: &ImplicitNode,
        ProjectedPoints { positions, bound, scale, lanes }: ProjectedPoints<S>,
        queue: &mut ChildQueue,
    ) {
        let tree = self.tree;
        let class = &tree.classes[node.class];
        // Where a child's k-DOP is all that there is to it, it needs no visit.
        let is_filled = node.depth + 1 == tree.steps && self.initiator_fills_hull;
        let factor = match (tree.has_tight_dops && tree.is_similar, is_filled) {
            (true, true) => 0.0,
            (true, false) => 1.0,
            (false, _) => LOOSE_LEAF_FACTOR,
        };
        let leaf_detail_per_ratio = factor * tree.child_size_per_ratio(node);
        let mut limit =
            mask(simd, lanes).select(load(simd, &self.nearest), f32x16::splat(simd, 0.0));
        queue.clear();
        for (number, batch) in class.batches.iter().enumerate() {
            let mut children = batch.all_children();
            for shared in &batch.shared {
                let position = load(simd, &positions[shared.direction as usize % DIRECTIONS]);
                let is_near =
                    (shared.slab.squared_distance(position) * scale).simd_lt(limit).any_true();
                children &= !(shared.children * u32::from(!is_near));
                if children == 0 {
                    break;
                }
            }
            for child in set_bits(children) {
                let slabs = batch.children[child].iter().zip(positions);
                let mut distance = f32x16::splat(simd, 0.0);
                for (slab, position) in slabs.clone().take(3) {
                    distance += slab.squared_distance(load(simd, position));
                }
                if !(distance * scale).simd_lt(limit).any_true() {
                    continue;
                }
                for (slab, position) in slabs.take(class.dop.faces.len()).skip(3) {
                    distance = distance.max(slab.squared_distance(load(simd, position)));
                }
                let instance = number * BATCH + child;
                if let Some(ball) = class.balls.get(instance) {
                    let points = [
                        load(simd, &positions[0]),
                        load(simd, &positions[1]),
                        load(simd, &positions[2]),
                    ];
                    distance = distance.max(ball.squared_distance(points));
                }
                let distance = bound.max(distance * scale);
                let leaf_detail = leaf_detail_per_ratio * tree.instances[instance].ratio;
                let fine = lanes & bits(load(simd, &self.detail).simd_ge(leaf_detail as f32));
                if fine != 0 {
                    self.record(simd, fine, distance);
                    limit = limit.min(load(simd, &self.nearest));
                }
                let lanes = lanes & bits(distance.simd_lt(limit));
                if lanes != 0 {
                    queue.push(instance, lanes, distance);
                }
            }
        }
    }

    #[inline(never)]
    fn visit_initiator(&mut self, node: &ImplicitNode, lanes: u16, bounds: &Lanes<f32>) {
        let hull = &self.tree.classes[node.class].hull;
        let to_local = node.to_local.scaled_about(hull.center, 1.0 - OVERLAP);
        let scale = node.size * self.root_length / hull.length;
        let inverse_scale = scale.recip();
        for lane in set_bits(lanes.into()) {
            let point = Vec3::from_fn(|axis, _| self.points[axis][lane]);
            let nearest = &mut self.nearest[lane];
            let max_distance = f64::from(nearest.sqrt()) * inverse_scale;
            let distance = self.initiator.signed_distance(to_local.point(point), max_distance);
            if distance < max_distance {
                let squared = (distance.max(0.0) * scale).powi(2) as f32;
                *nearest = nearest.min(squared.max(bounds[lane]));
            }
        }
    }

    /// Has some lanes settle for half the detail, or for that of a node of this size.
    #[cold]
    fn coarsen(&mut self, size: f64, lanes: u16) {
        for lane in set_bits(lanes.into()) {
            self.detail[lane] = (2.0 * self.detail[lane]).max(size as f32);
        }
    }
}

/// A packet within one node.
struct ProjectedPoints<'a, S: Simd> {
    /// Along each direction, in the node's unit space.
    positions: &'a [Lanes<f32>; DIRECTIONS],
    /// How near the node can be.
    bound: f32x16<S>,
    /// From the squared distances of unit space to the packet's.
    scale: f32,
    lanes: u16,
}

/// Projects points onto each direction, and gives a lower bound on their distance from the hull.
#[inline(always)]
fn project_points<S: Simd>(
    simd: S,
    class: &NodeClass,
    points: &VectorLanes<f32>,
    positions: &mut [Lanes<f32>; DIRECTIONS],
) -> f32x16<S> {
    let points = load_vectors(simd, points);
    let mut distance = f32x16::splat(simd, 0.0);
    for ((point, (_, slab)), position) in points.iter().zip(&class.dop.faces).zip(&mut *positions) {
        point.store_slice(position);
        distance += slab.squared_distance(*point);
    }
    for (&(normal, slab), stored) in class.dop.faces.iter().zip(positions).skip(3) {
        let position = project(points, normal);
        position.store_slice(stored);
        distance = distance.max(slab.squared_distance(position));
    }
    distance
}
