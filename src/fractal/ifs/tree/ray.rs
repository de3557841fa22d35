//! Where a ray crosses the solid.

use std::ops::Range;

use super::boxes::BATCH;
use super::convex::{Passage, slowness};
use super::{Footprint, Hit, Initiator, MAX_DEPTH, Node, OVERLAP, Tier, Tree};
use crate::fractal::ifs::Address;
use crate::math::{Crossing, Ray};

/// A node is divided until it is no longer than this many pixels.
const FINEST: f64 = 0.6;
/// The faces of a hull no longer than this many pixels lend their normals to what lies inside,
/// since the true normals of dust would come out as speckle.
const SMOOTHED_BELOW: f64 = 4.0;
/// A rod's radius is at least this many pixels.
pub(super) const LEAST_ROD_RADIUS: f64 = 0.4;
/// Copies that overlap heavily can put any number of nodes in a ray's way. Each time that it has
/// visited this many, it settles for half the detail.
pub(super) const PATIENCE: u32 = 2048;

/// A search for the first leaf along a ray, or for one that holds the ray's start.
struct Search<'a> {
    tree: &'a Tree,
    initiator: &'a dyn Initiator,
    footprint: Footprint,
    from: f64,
    /// Shrinks to the best hit so far.
    to: f64,
    visits: u32,
    hit: Option<Hit>,
    /// Set if `hit` is where the ray leaves a leaf that holds its start: a `t` just past that.
    beyond: Option<f64>,
}

impl Tree {
    /// The nearest crossing strictly within `span` of the surface of all copies together. The ray
    /// may start inside.
    pub fn crossing(
        &self,
        ray: &Ray,
        span: Range<f64>,
        footprint: Footprint,
        initiator: &dyn Initiator,
    ) -> Option<Hit> {
        let search = |from, to| {
            let (visits, hit, beyond) = (0, None, None);
            let mut search =
                Search { tree: self, initiator, footprint, from, to, visits, hit, beyond };
            search.visit(&Node::ROOT, ray);
            (search.hit, search.beyond)
        };
        let (mut hit, mut beyond) = search(span.start, span.end);
        // From inside, go from leaf to overlapping leaf until none is left.
        while let Some(t) = beyond.take().filter(|&t| t < span.end) {
            if let (next, Some(farther)) = search(t, t) {
                (hit, beyond) = (next, Some(farther));
            }
        }
        hit.filter(|hit| hit.crossing.t < span.end)
    }
}

impl Search<'_> {
    /// Whether a better hit was found in this node. If so, it is left in the node's own terms.
    fn visit(&mut self, node: &Node, ray: &Ray) -> bool {
        let tier = self.tree.tier(node);
        let slowness = ray.direction.map(slowness);
        let (enter, leave) = tier.hull.stretch(ray, slowness);
        if !(enter <= leave && enter <= self.to && leave > self.from) {
            return false;
        }
        self.visits += 1;
        if self.visits.is_multiple_of(PATIENCE) {
            let Footprint { width, spread } = self.footprint;
            let least = 1e-6 * self.tree.bounds().size().max();
            self.footprint = Footprint { width: (2.0 * width).max(least), spread: 2.0 * spread };
        }
        if self.tree.is_leaf(node) {
            return self.meet_initiator(tier, ray, enter);
        }
        let pixel = self.footprint.width + self.footprint.spread * enter.max(0.0);
        // Double precision can tell nothing finer apart.
        let size = node.size(tier);
        let pixels = size / pixel.max(1e-13 * self.tree.bounds().size().max());
        if pixels <= FINEST || node.depth == MAX_DEPTH {
            let face = |t| Crossing { t, normal: tier.hull.normal(ray.at(t)) };
            return if enter > self.from {
                self.enter(face(enter), None)
            } else {
                self.leave(face(leave), None, leave - enter)
            };
        }

        let mut found = None;
        for (map, rod) in &tier.rods {
            let least_radius = LEAST_ROD_RADIUS * tier.hull.bounds.size().max() / pixels;
            if rod.passage(ray, least_radius).is_some_and(|passage| self.meet(&passage)) {
                found = Some(*map);
            }
        }
        let origin = ray.at(enter) - tier.hull.bounds.center();
        for (boxes, copies) in tier.boxes.iter().zip(self.tree.copies.chunks(BATCH)) {
            let (from, to) = (self.from - enter, self.to - enter);
            let mut candidates = boxes.along(self.tree.level, origin, slowness, from, to);
            while let Some((lane, distance)) = candidates.pop() {
                // Boxes that hold the start all count, whatever the rounding of their distance.
                if self.beyond.is_some() || distance > f64::from((self.to - enter) as f32) {
                    break;
                }
                let copy = &copies[lane];
                if self.visit(&node.child(copy), &copy.transform.inverse_ray(ray))
                    && let Some(hit) = &mut self.hit
                {
                    hit.crossing.normal = copy.transform.normal(hit.crossing.normal);
                    found = Some(copy.map);
                }
            }
        }

        let (Some(map), Some(hit)) = (found, &mut self.hit) else { return false };
        hit.address = hit.address.within(map, self.tree.map_count);
        if pixels < SMOOTHED_BELOW && hit.on_initiator.is_none() && enter > self.from {
            let share = ((SMOOTHED_BELOW - pixels) / (SMOOTHED_BELOW - 1.0)).min(1.0);
            let normal = hit.crossing.normal.normalize();
            hit.crossing.normal = normal.lerp(&tier.hull.normal(ray.at(enter)), share);
        }
        true
    }

    fn meet_initiator(&mut self, tier: &Tier, ray: &Ray, enter: f64) -> bool {
        // A ray that starts nearby keeps the initiator's own arithmetic precise.
        let center = tier.hull.bounds.center();
        let shrink = 1.0 - OVERLAP;
        let local = Ray {
            origin: center + (ray.at(enter) - center) * shrink,
            direction: ray.direction * shrink,
        };
        let length = tier.hull.bounds.size().max() / local.direction.norm();
        let from = (just_past(self.from, length) - enter).max(-length);
        let Some(Crossing { t, normal }) = self.initiator.crossing(&local, from..4.0 * length)
        else {
            return false;
        };
        let crossing = Crossing { t: enter + t, normal };
        let place = Some(Ray { origin: local.at(t), ..local });
        // An open surface can face either way, so only `contains` can say that the ray was inside.
        let leaving = enter <= just_past(self.from, length) && normal.dot(&local.direction) > 0.0;
        if leaving && self.initiator.contains(local.at(f64::midpoint(from, t))) {
            self.leave(crossing, place, length)
        } else {
            self.enter(crossing, place)
        }
    }

    fn meet(&mut self, Passage { enter, leave }: &Passage) -> bool {
        if enter.t > self.from {
            self.enter(*enter, None)
        } else {
            leave.t > self.from && self.leave(*leave, None, leave.t - enter.t)
        }
    }

    fn enter(&mut self, crossing: Crossing, on_initiator: Option<Ray>) -> bool {
        let better = self.beyond.is_none() && crossing.t < self.to;
        if better {
            self.to = crossing.t;
            self.hit = Some(Hit { crossing, address: WHOLE, on_initiator });
        }
        better
    }

    /// Records the way out of a leaf that holds the start, and is about `length` long.
    fn leave(&mut self, crossing: Crossing, on_initiator: Option<Ray>, length: f64) -> bool {
        self.hit = Some(Hit { crossing, address: WHOLE, on_initiator });
        self.beyond = Some(just_past(crossing.t, length));
        true
    }
}

/// The address of a leaf in itself.
const WHOLE: Address = Address { map: 0, along: 0.5 };

/// Past the rounding of `t`, but well within the overlap of leaves that are `length` long.
fn just_past(t: f64, length: f64) -> f64 {
    t + 1e-3 * OVERLAP * length + 4.0 * f64::EPSILON * t.abs().min(f64::MAX)
}
