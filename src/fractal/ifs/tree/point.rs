//! Whether a point is in the solid, and how far it is from it.

use super::boxes::BATCH;
use super::ray::{LEAST_ROD_RADIUS, PATIENCE};
use super::{Initiator, MAX_DEPTH, Node, OVERLAP, Tree};
use crate::math::Vec3;

/// Soft occlusion sees no detail finer than this share of its reach.
const OCCLUDING_DETAIL: f64 = 0.3;

/// A search for the leaf nearest to a point.
struct Search<'a> {
    tree: &'a Tree,
    initiator: &'a dyn Initiator,
    detail: f64,
    visits: u32,
    /// The least distance so far, in the tree's space.
    nearest: f64,
    /// Whether only a distance of 0 is of interest.
    inside_only: bool,
}

impl Tree {
    /// Whether a point is inside, once nodes no longer than `detail` count as filled.
    pub fn contains(&self, point: Vec3, detail: f64, initiator: &dyn Initiator) -> bool {
        let nearest = f64::MIN_POSITIVE;
        let mut search =
            Search { tree: self, initiator, detail, visits: 0, nearest, inside_only: true };
        search.visit(&Node::ROOT, point, 0.0);
        search.nearest <= 0.0
    }

    /// About how far a point is from the solid: continuous, 0 or less inside, and at most `reach`.
    pub fn clearance(&self, point: Vec3, reach: f64, initiator: &dyn Initiator) -> f64 {
        let detail = OCCLUDING_DETAIL * reach;
        let mut search =
            Search { tree: self, initiator, detail, visits: 0, nearest: reach, inside_only: false };
        search.visit(&Node::ROOT, point, 0.0);
        search.nearest
    }
}

impl Search<'_> {
    /// Lengths in a node's space are only roughly those of the tree's. A node counts as no nearer
    /// than its parent, which is `at_least` away, so that cutting a search short changes nothing.
    fn visit(&mut self, node: &Node, point: Vec3, at_least: f64) {
        let tier = self.tree.tier(node);
        let size = node.size(tier);
        let scale = size / tier.hull.bounds.size().max();
        let at_least = at_least.max(scale * tier.hull.distance(point));
        if at_least >= self.nearest {
            return;
        }
        self.visits += 1;
        if self.visits.is_multiple_of(PATIENCE) {
            self.detail = (2.0 * self.detail).max(size);
        }
        if self.tree.is_leaf(node) {
            let center = tier.hull.bounds.center();
            let point = center + (point - center) * (1.0 - OVERLAP);
            if !self.inside_only {
                self.offer(
                    at_least.max(scale * self.initiator.clearance(point, self.nearest / scale)),
                );
            } else if self.initiator.contains(point) {
                self.offer(0.0);
            }
            return;
        }
        if size <= self.detail || node.depth == MAX_DEPTH {
            return self.offer(at_least);
        }
        let least_radius =
            if self.inside_only { 2.0 * LEAST_ROD_RADIUS * self.detail } else { 0.0 };
        for (_, rod) in &tier.rods {
            self.offer(at_least.max(scale * rod.distance(point, least_radius / scale)));
        }
        let from_center = point - tier.hull.bounds.center();
        for (boxes, copies) in tier.boxes.iter().zip(self.tree.copies.chunks(BATCH)) {
            let mut candidates = boxes.near(self.tree.level, from_center, self.nearest / scale);
            while let Some((lane, distance)) = candidates.pop() {
                let at_least = at_least.max(scale * distance);
                if at_least >= self.nearest {
                    break;
                }
                let copy = &copies[lane];
                self.visit(&node.child(copy), copy.transform.inverse_point(point), at_least);
            }
        }
    }

    fn offer(&mut self, distance: f64) {
        self.nearest = self.nearest.min(distance);
    }
}
