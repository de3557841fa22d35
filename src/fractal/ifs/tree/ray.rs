//! Where a ray crosses the solid.

use std::ops::Range;

use fearless_simd::{f64x4, prelude::*};

use super::cage::BATCH;
use super::convex::{Passage, Polytope};
use super::{Footprint, Hit, Initiator, MAX_DEPTH, Node, OVERLAP, Tree, from_lanes, to_lanes};
use crate::fractal::ifs::Address;
use crate::math::{Intersection, Ray};
use crate::simd::dispatch;

/// A node is divided until it is no longer than this many pixels.
const FINEST: f64 = 1.0;
/// The faces of a hull no longer than this many pixels lend their normals to what lies inside,
/// since the true normals of dust would come out as speckle.
const SMOOTHED_BELOW: f64 = 4.0;
/// A rod's radius is at least this many pixels.
pub(super) const LEAST_ROD_RADIUS: f64 = 0.4;
/// Copies that overlap heavily can put any number of nodes in a ray's way. Each time that it has
/// visited this many, it settles for half the detail.
pub(super) const PATIENCE: u32 = 2048;

/// A ray from inside settles for half the detail each time that it has passed this many leaves.
const LEAVES_IN_A_ROW: u32 = 1024;
const MOST_LEAVES: u32 = 8 * LEAVES_IN_A_ROW;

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
        let root = self.root();
        let (enter, leave) = root.tier.hull.stretch(ray);
        // Double precision can tell nothing finer apart.
        let mut footprint =
            Footprint { width: footprint.width.max(1e-12 * root.size()), ..footprint };
        let mut search = |from: f64, to: f64, is_weary: bool| {
            if !(enter <= leave && enter <= to && leave > from) {
                return (None, None);
            }
            let (visits, hit, beyond) = (0, None, None);
            let mut search =
                Search { tree: self, initiator, footprint, from, to, visits, hit, beyond };
            if is_weary {
                search.coarsen();
            }
            dispatch!(self.level, simd => {
                let ray = [to_lanes(simd, ray.origin), to_lanes(simd, ray.direction)];
                search.visit(simd, &root, &ray, enter.max(from))
            });
            footprint = search.footprint;
            (search.hit, search.beyond)
        };
        let (mut hit, mut beyond) = search(span.start, span.end, false);
        // From inside, go from leaf to overlapping leaf until none is left.
        for passed in 1..MOST_LEAVES {
            let Some(t) = beyond.take().filter(|&t| t < span.end) else { break };
            if let (next, Some(farther)) = search(t, t, passed % LEAVES_IN_A_ROW == 0) {
                (hit, beyond) = (next, Some(farther));
            }
        }
        hit.filter(|hit| hit.crossing.t < span.end)
    }
}

impl Search<'_> {
    /// Whether a better hit was found in this node. If so, it is left in the node's own terms.
    /// `lanes` is the ray's origin and direction there. It is near the node at `near`, and not in
    /// it between `self.from` and that.
    #[inline(always)]
    fn visit<S: Simd>(&mut self, simd: S, node: &Node, lanes: &[f64x4<S>; 2], near: f64) -> bool {
        let pixel = self.footprint.width + self.footprint.spread * near.abs();
        let is_leaf = node.depth == self.tree.steps;
        if is_leaf || node.size() <= FINEST * pixel || node.depth == MAX_DEPTH {
            simd.vectorize(
                #[inline(always)]
                || self.meet_whole(&node.tier.hull, &ray(lanes), is_leaf),
            )
        } else {
            self.divide(simd, node, lanes, near, pixel)
        }
    }

    fn divide<S: Simd>(
        &mut self,
        simd: S,
        node: &Node,
        lanes: &[f64x4<S>; 2],
        near: f64,
        pixel: f64,
    ) -> bool {
        simd.vectorize(
            #[inline(always)]
            || {
                let (tree, tier, &[origin, direction]) = (self.tree, node.tier, lanes);
                let track = tier.cage.track(simd, direction.mul_add(near, origin), direction);
                if !tree.is_snug && !tier.cage.is_met(simd, &track, (self.to - near) as f32) {
                    return false;
                }
                self.visits += 1;
                if self.visits.is_multiple_of(PATIENCE) {
                    self.coarsen();
                }
                let mut found = None;
                for (map, rod) in &tier.rods {
                    let passage = rod.passage(&ray(lanes), LEAST_ROD_RADIUS * pixel / node.scale);
                    if passage.is_some_and(|passage| self.meet(&passage)) {
                        found = Some(*map);
                    }
                }
                for (number, batch) in tier.batches.iter().enumerate() {
                    let mut ranking = batch.along(simd, &track, (self.to - near) as f32);
                    while let Some((place, distance)) = ranking.pop(simd) {
                        if self.beyond.is_some() || near + distance > self.to {
                            break;
                        }
                        let copy = &tree.copies[number * BATCH + place];
                        let inside = [
                            copy.inverse_point(simd, origin),
                            copy.inverse_vector(simd, direction),
                        ];
                        if self.visit(simd, &tree.child(node, copy), &inside, near + distance)
                            && let Some(hit) = &mut self.hit
                        {
                            hit.crossing.normal = copy.transform.normal(hit.crossing.normal);
                            found = Some(copy.map);
                        }
                    }
                }

                let (Some(map), Some(hit)) = (found, &mut self.hit) else { return false };
                hit.address = hit.address.within(map, tree.map_count);
                if node.size() < SMOOTHED_BELOW * pixel && hit.on_initiator.is_none() {
                    let (ray, pixels) = (ray(lanes), node.size() / pixel);
                    let (enter, _) = tier.hull.stretch(&ray);
                    if enter > self.from {
                        let share = ((SMOOTHED_BELOW - pixels) / (SMOOTHED_BELOW - 1.0)).min(1.0);
                        let normal = hit.crossing.normal.normalize();
                        hit.crossing.normal = normal.lerp(&tier.hull.normal(ray.at(enter)), share);
                    }
                }
                true
            },
        )
    }

    #[cold]
    fn coarsen(&mut self) {
        let Footprint { width, spread } = self.footprint;
        let least = 1e-6 * self.tree.root().size();
        self.footprint = Footprint { width: (2.0 * width).max(least), spread: 2.0 * spread };
    }

    /// Meets a node that is not divided: the initiator, or else the hull that stands for it.
    #[inline(always)]
    fn meet_whole(&mut self, hull: &Polytope, ray: &Ray, is_leaf: bool) -> bool {
        let (enter, leave) = hull.stretch(ray);
        if !(enter <= leave && enter <= self.to && leave > self.from) {
            return false;
        }
        if is_leaf {
            return self.meet_initiator(hull, ray, enter);
        }
        let t = if enter > self.from { enter } else { leave };
        let face = Intersection { t, normal: hull.normal(ray.at(t)) };
        if enter > self.from {
            self.enter(face, None)
        } else {
            self.leave(face, None, leave - enter)
        }
    }

    fn meet_initiator(&mut self, hull: &Polytope, ray: &Ray, enter: f64) -> bool {
        // A ray that starts nearby keeps the initiator's own arithmetic precise.
        let center = hull.bounds.center();
        let shrink = 1.0 - OVERLAP;
        let local = Ray {
            origin: center + (ray.at(enter) - center) * shrink,
            direction: ray.direction * shrink,
        };
        let length = hull.length / local.direction.norm();
        let from = (just_past(self.from, length) - enter).max(-length);
        let Some(Intersection { t, normal }) = self.initiator.crossing(&local, from..4.0 * length)
        else {
            return false;
        };
        let crossing = Intersection { t: enter + t, normal };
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

    fn enter(&mut self, crossing: Intersection, on_initiator: Option<Ray>) -> bool {
        let better = self.beyond.is_none() && crossing.t < self.to;
        if better {
            self.to = crossing.t;
            self.hit = Some(Hit { crossing, address: WHOLE, on_initiator });
        }
        better
    }

    /// Records the way out of a leaf that holds the start, and is about `length` long.
    fn leave(&mut self, crossing: Intersection, on_initiator: Option<Ray>, length: f64) -> bool {
        self.hit = Some(Hit { crossing, address: WHOLE, on_initiator });
        self.beyond = Some(just_past(crossing.t, length));
        true
    }
}

#[inline(always)]
fn ray<S: Simd>(&[origin, direction]: &[f64x4<S>; 2]) -> Ray {
    Ray { origin: from_lanes(origin), direction: from_lanes(direction) }
}

/// The address of a leaf in itself.
const WHOLE: Address = Address { map: 0, along: 0.5 };

/// Past the rounding of `t`, but well within the overlap of leaves that are `length` long.
fn just_past(t: f64, length: f64) -> f64 {
    t + 1e-3 * OVERLAP * length + 4.0 * f64::EPSILON * t.abs().min(f64::MAX)
}
