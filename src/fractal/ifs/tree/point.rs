//! Whether a point is in the solid, and how far it is from it.

use fearless_simd::{f64x4, prelude::*};

use super::cage::BATCH;
use super::ray::{LEAST_ROD_RADIUS, PATIENCE};
use super::{Initiator, MAX_DEPTH, Node, OVERLAP, Tree, from_lanes, to_lanes};
use crate::math::Vec3;
use crate::simd::dispatch;

/// Soft occlusion sees no detail finer than this share of its reach.
const OCCLUDING_DETAIL: f64 = 0.4;
/// Nothing is sought in this outermost share of the reach. The ball around a probe touches the
/// surface that it stands on, and would otherwise lead down to a leaf every time.
const RIM: f64 = 0.04;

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
        Search { tree: self, initiator, detail, visits: 0, nearest, inside_only: true }.run(point)
            <= 0.0
    }

    /// About how far a point is from the solid: continuous, 0 or less inside, and at most `reach`.
    pub fn clearance(&self, point: Vec3, reach: f64, initiator: &dyn Initiator) -> f64 {
        let (detail, nearest) = (OCCLUDING_DETAIL * reach, (1.0 - RIM) * reach);
        let search =
            Search { tree: self, initiator, detail, visits: 0, nearest, inside_only: false };
        match search.run(point) {
            found if found < nearest => found + (found - (1.0 - 2.0 * RIM) * reach).max(0.0),
            _ => reach,
        }
    }
}

impl Search<'_> {
    fn run(mut self, point: Vec3) -> f64 {
        let root = self.tree.root();
        let at_least = root.tier.hull.distance(point);
        if at_least < self.nearest {
            dispatch!(self.tree.level, simd => self.visit(simd, &root, to_lanes(simd, point), at_least));
        }
        self.nearest
    }

    /// Lengths in a node's space are only roughly those of the tree's. A node counts as no nearer
    /// than its parent, which is `at_least` away, so that cutting a search short changes nothing.
    #[inline(always)]
    fn visit<S: Simd>(&mut self, simd: S, node: &Node, point: f64x4<S>, mut at_least: f64) {
        // A cage has a margin, which only a distance can overlook.
        if self.inside_only || !self.tree.is_snug {
            at_least = at_least.max(node.scale * node.tier.hull.distance(from_lanes(point)));
            if at_least >= self.nearest {
                return;
            }
        }
        let is_fine = node.size() <= self.detail;
        if node.depth == self.tree.steps && (self.inside_only || !is_fine) {
            self.ask_initiator(node, from_lanes(point), at_least);
        } else if is_fine || node.depth == MAX_DEPTH {
            self.offer(at_least);
        } else {
            self.divide(simd, node, point, at_least);
        }
    }

    fn divide<S: Simd>(&mut self, simd: S, node: &Node, point: f64x4<S>, at_least: f64) {
        simd.vectorize(
            #[inline(always)]
            || {
                let (tree, tier, scale) = (self.tree, node.tier, node.scale);
                self.visits += 1;
                if self.visits.is_multiple_of(PATIENCE) {
                    self.detail = (2.0 * self.detail).max(node.size());
                }
                for (_, rod) in &tier.rods {
                    let pixel = if self.inside_only { 2.0 * self.detail / scale } else { 0.0 };
                    let distance = rod.distance(from_lanes(point), LEAST_ROD_RADIUS * pixel);
                    self.offer(at_least.max(scale * distance));
                }
                let place = tier.cage.place(simd, point);
                for (number, batch) in tier.batches.iter().enumerate() {
                    let mut ranking = batch.near(simd, place, (self.nearest / scale) as f32);
                    while let Some((place, distance)) = ranking.pop(simd) {
                        let at_least = at_least.max(scale * distance);
                        if at_least >= self.nearest {
                            break;
                        }
                        let copy = &tree.copies[number * BATCH + place];
                        self.visit(
                            simd,
                            &tree.child(node, copy),
                            copy.inverse_point(simd, point),
                            at_least,
                        );
                    }
                }
            },
        );
    }

    fn ask_initiator(&mut self, node: &Node, point: Vec3, at_least: f64) {
        let center = node.tier.hull.bounds.center();
        let point = center + (point - center) * (1.0 - OVERLAP);
        if !self.inside_only {
            let distance = self.initiator.clearance(point, self.nearest / node.scale);
            self.offer(at_least.max(node.scale * distance));
        } else if self.initiator.contains(point) {
            self.offer(0.0);
        }
    }

    #[inline(always)]
    fn offer(&mut self, distance: f64) {
        self.nearest = self.nearest.min(distance);
    }
}
