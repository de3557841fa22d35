//! Whether a point is in the solid, and how far it is from it: a nearest-neighbour search by branch
//! and bound.

use fearless_simd::{f64x4, prelude::*};

use super::convex::OVERLAP;
use super::dop::BATCH;
use super::node::{ImplicitNode, InstanceTree, from_lanes, to_lanes};
use super::query::{InitiatorVolume, MAX_DEPTH, MIN_SEGMENT_RADIUS, VISITS_PER_COARSENING};
use crate::math::Vec3;
use crate::simd::dispatch;

/// Ambient occlusion sees no detail finer than this share of its radius.
const OCCLUDING_DETAIL: f64 = 0.4;
/// Nothing is sought in this outermost share of the radius. The ball around a probe touches the
/// surface that it stands on, and would otherwise lead down to a leaf every time.
const RIM: f64 = 0.04;

/// A search for the leaf nearest to a point.
struct NearestLeafSearch<'a> {
    tree: &'a InstanceTree,
    initiator: &'a dyn InitiatorVolume,
    /// Nodes no longer than this count as filled.
    detail: f64,
    visits: u32,
    /// The least distance so far, in the tree's space.
    nearest: f64,
    /// Whether only a distance of 0 is of interest.
    inside_only: bool,
}

impl InstanceTree {
    /// Whether a point is inside, once nodes no longer than `detail` count as filled.
    pub fn contains(&self, point: Vec3, detail: f64, initiator: &dyn InitiatorVolume) -> bool {
        let search = NearestLeafSearch {
            tree: self,
            initiator,
            detail,
            visits: 0,
            nearest: f64::MIN_POSITIVE,
            inside_only: true,
        };
        search.run(point) <= 0.0
    }

    /// About how far a point is from the solid: continuous, 0 or less inside, and at most `radius`.
    pub fn signed_distance(
        &self,
        point: Vec3,
        radius: f64,
        initiator: &dyn InitiatorVolume,
    ) -> f64 {
        let search_radius = (1.0 - RIM) * radius;
        let search = NearestLeafSearch {
            tree: self,
            initiator,
            detail: OCCLUDING_DETAIL * radius,
            visits: 0,
            nearest: search_radius,
            inside_only: false,
        };
        let distance = search.run(point);
        if distance < search_radius {
            // Just inside the rim it grows twice as fast, so as to arrive at `radius` with no jump.
            distance + (distance - (1.0 - 2.0 * RIM) * radius).max(0.0)
        } else {
            radius
        }
    }
}

impl NearestLeafSearch<'_> {
    fn run(mut self, point: Vec3) -> f64 {
        let root = self.tree.root();
        let lower_bound = root.class.hull.distance(point);
        if lower_bound < self.nearest {
            dispatch!(self.tree.level, simd => {
                self.visit(simd, &root, to_lanes(simd, point), lower_bound);
            });
        }
        self.nearest
    }

    /// Lengths in a node's space are only roughly those of the tree's. A node counts as no nearer
    /// than its parent, which is `lower_bound` away, so that pruning changes nothing.
    #[inline(always)]
    fn visit<S: Simd>(
        &mut self,
        simd: S,
        node: &ImplicitNode,
        point: f64x4<S>,
        mut lower_bound: f64,
    ) {
        // A k-DOP has a margin, which only a distance can overlook.
        if self.inside_only || !self.tree.has_tight_dops {
            let hull_distance = node.class.hull.distance(from_lanes(point));
            lower_bound = lower_bound.max(node.scale * hull_distance);
            if lower_bound >= self.nearest {
                return;
            }
        }
        let is_fine = node.size() <= self.detail;
        if node.depth == self.tree.steps && (self.inside_only || !is_fine) {
            self.visit_initiator(node, from_lanes(point), lower_bound);
        } else if is_fine || node.depth == MAX_DEPTH {
            self.record(lower_bound);
        } else {
            self.subdivide(simd, node, point, lower_bound);
        }
    }

    /// The recursion passes through here, so this cannot be inlined and enables the vector
    /// instructions anew.
    fn subdivide<S: Simd>(
        &mut self,
        simd: S,
        node: &ImplicitNode,
        point: f64x4<S>,
        lower_bound: f64,
    ) {
        simd.vectorize(
            #[inline(always)]
            || self.visit_children(simd, node, point, lower_bound),
        );
    }

    #[inline(always)]
    fn visit_children<S: Simd>(
        &mut self,
        simd: S,
        node: &ImplicitNode,
        point: f64x4<S>,
        lower_bound: f64,
    ) {
        let tree = self.tree;
        let &ImplicitNode { class, scale, .. } = node;
        self.visits += 1;
        if self.visits.is_multiple_of(VISITS_PER_COARSENING) {
            self.detail = (2.0 * self.detail).max(node.size());
        }
        for (_, segment) in &class.segments {
            let pixel = if self.inside_only { 2.0 * self.detail / scale } else { 0.0 };
            let distance = segment.distance(from_lanes(point), MIN_SEGMENT_RADIUS * pixel);
            self.record(lower_bound.max(scale * distance));
        }
        let projected = class.dop.project_point(simd, point);
        for (batch, children) in class.children.iter().enumerate() {
            let mut queue = children.near_point(simd, projected, (self.nearest / scale) as f32);
            while let Some((index, distance)) = queue.pop(simd) {
                let child_bound = lower_bound.max(scale * distance);
                if child_bound >= self.nearest {
                    break;
                }
                let instance = &tree.instances[batch * BATCH + index];
                let child = tree.child(node, instance);
                self.visit(simd, &child, instance.inverse_point(simd, point), child_bound);
            }
        }
    }

    fn visit_initiator(&mut self, node: &ImplicitNode, point: Vec3, lower_bound: f64) {
        let center = node.class.hull.bounds.center();
        let point = center + (point - center) * (1.0 - OVERLAP);
        if !self.inside_only {
            let distance = self.initiator.signed_distance(point, self.nearest / node.scale);
            self.record(lower_bound.max(node.scale * distance));
        } else if self.initiator.contains(point) {
            self.record(0.0);
        }
    }

    #[inline(always)]
    fn record(&mut self, distance: f64) {
        self.nearest = self.nearest.min(distance);
    }
}
