//! Where a ray crosses the solid: a front-to-back traversal, with the level of detail set by the
//! ray's footprint.

use std::ops::Range;

use fearless_simd::{f64x4, prelude::*};

use super::convex::{Chord, OVERLAP, Polytope};
use super::dop::BATCH;
use super::node::{ImplicitNode, InstanceTree, from_lanes, to_lanes};
use super::query::{
    Footprint, MAX_DEPTH, MIN_SEGMENT_RADIUS, SolidInitiator, TreeHit, VISITS_PER_COARSENING,
};
use crate::fractal::ifs::address::Address;
use crate::math::{Intersection, Ray};
use crate::simd::dispatch;

/// A node is subdivided until it is no longer than this many pixels.
const LEAF_PIXELS: f64 = 1.0;
/// The faces of a hull no longer than this many pixels lend their normals to what lies inside,
/// since the true normals of dust would come out as speckle.
const SMOOTHED_PIXELS: f64 = 4.0;
/// The least footprint, as a share of the tree's size: double precision resolves nothing finer.
const MIN_WIDTH: f64 = 1e-12;
/// The least footprint of a search that has had to settle for less detail.
const MIN_COARSENED_WIDTH: f64 = 1e-6;
/// A ray from inside settles for half the detail each time that it has passed this many leaves.
const LEAVES_PER_COARSENING: u32 = 1024;
/// It is taken to be outside once it has passed this many.
const MAX_LEAVES: u32 = 8 * LEAVES_PER_COARSENING;
/// The initiator is searched for this many of its lengths from where the ray enters its hull.
const INITIATOR_SEARCH_LENGTHS: f64 = 4.0;
/// The step past a leaf's surface, as a share of the leaf's length. It is well within the overlap.
const SURFACE_STEP: f64 = 1e-3 * OVERLAP;

/// A ray in a node's space, with the coordinates of each vector in lanes.
#[derive(Clone, Copy)]
struct NodeRay<S: Simd> {
    origin: f64x4<S>,
    direction: f64x4<S>,
}

/// A search for the first leaf along a ray, or for one that holds the ray's start.
struct FirstLeafSearch<'a> {
    tree: &'a InstanceTree,
    initiator: &'a dyn SolidInitiator,
    footprint: Footprint,
    t_min: f64,
    /// Shrinks to the best hit so far.
    t_max: f64,
    visits: u32,
    hit: Option<TreeHit>,
    /// Set if `hit` is where the ray exits a leaf that holds its start: a `t` just past that.
    past_exit: Option<f64>,
}

impl InstanceTree {
    /// The nearest intersection strictly within `span` with the surface of the union of all copies.
    /// The ray may start inside.
    pub fn intersect(
        &self,
        ray: &Ray,
        span: Range<f64>,
        mut footprint: Footprint,
        initiator: &dyn SolidInitiator,
    ) -> Option<TreeHit> {
        let root = self.root();
        let (enter, exit) = root.class.hull.interval(ray);
        footprint.width = footprint.width.max(MIN_WIDTH * root.size());
        // Gives the `hit` and `past_exit` of one search, and keeps its footprint for the next.
        let mut search = |t_min: f64, t_max: f64, coarsen: bool| {
            if !(enter <= exit && enter <= t_max && exit > t_min) {
                return (None, None);
            }
            let mut search = FirstLeafSearch {
                tree: self,
                initiator,
                footprint,
                t_min,
                t_max,
                visits: 0,
                hit: None,
                past_exit: None,
            };
            if coarsen {
                search.coarsen();
            }
            dispatch!(self.level, simd => {
                search.visit(simd, &root, &NodeRay::new(simd, ray), enter.max(t_min))
            });
            footprint = search.footprint;
            (search.hit, search.past_exit)
        };

        let (mut hit, mut past_exit) = search(span.start, span.end, false);
        // From inside, go from leaf to overlapping leaf until none is left.
        for passed in 1..MAX_LEAVES {
            let Some(t) = past_exit.take().filter(|&t| t < span.end) else { break };
            let coarsen = passed % LEAVES_PER_COARSENING == 0;
            if let (next_hit, Some(farther)) = search(t, t, coarsen) {
                hit = next_hit;
                past_exit = Some(farther);
            }
        }
        hit.filter(|hit| hit.intersection.t < span.end)
    }
}

impl FirstLeafSearch<'_> {
    /// Whether a better hit was found in this node. If so, its normal and address are left in the
    /// node's own terms. The ray is near the node at `t_near`, and not in it from `t_min` to there.
    #[inline(always)]
    fn visit<S: Simd>(
        &mut self,
        simd: S,
        node: &ImplicitNode,
        ray: &NodeRay<S>,
        t_near: f64,
    ) -> bool {
        let pixel = self.footprint.width + self.footprint.spread * t_near.abs();
        let is_initiator = node.depth == self.tree.steps;
        if is_initiator || node.size() <= LEAF_PIXELS * pixel || node.depth == MAX_DEPTH {
            simd.vectorize(
                #[inline(always)]
                || self.intersect_leaf(&node.class.hull, &ray.scalar(), is_initiator),
            )
        } else {
            self.subdivide(simd, node, ray, t_near, pixel)
        }
    }

    /// The recursion passes through here, so this cannot be inlined and enables the vector
    /// instructions anew.
    fn subdivide<S: Simd>(
        &mut self,
        simd: S,
        node: &ImplicitNode,
        ray: &NodeRay<S>,
        t_near: f64,
        pixel: f64,
    ) -> bool {
        simd.vectorize(
            #[inline(always)]
            || self.visit_children(simd, node, ray, t_near, pixel),
        )
    }

    /// `visit` for a node that is subdivided, where a pixel is `pixel` wide.
    #[inline(always)]
    fn visit_children<S: Simd>(
        &mut self,
        simd: S,
        node: &ImplicitNode,
        ray: &NodeRay<S>,
        t_near: f64,
        pixel: f64,
    ) -> bool {
        let tree = self.tree;
        let class = node.class;
        let NodeRay { origin, direction } = *ray;
        // The slab tests count from `t_near`.
        let projected = class.dop.project_ray(simd, direction.mul_add(t_near, origin), direction);
        if !tree.has_tight_dops && !class.dop.is_hit(simd, &projected, (self.t_max - t_near) as f32)
        {
            return false;
        }
        self.visits += 1;
        if self.visits.is_multiple_of(VISITS_PER_COARSENING) {
            self.coarsen();
        }

        let mut hit_map = None;
        for (map, segment) in &class.segments {
            let min_radius = MIN_SEGMENT_RADIUS * pixel / node.scale;
            if let Some(chord) = segment.chord(&ray.scalar(), min_radius)
                && self.record_chord(&chord)
            {
                hit_map = Some(*map);
            }
        }
        for (batch, children) in class.children.iter().enumerate() {
            let mut queue = children.along_ray(simd, &projected, (self.t_max - t_near) as f32);
            while let Some((index, distance)) = queue.pop(simd) {
                let t_child = t_near + distance;
                if self.past_exit.is_some() || t_child > self.t_max {
                    break;
                }
                let instance = &tree.instances[batch * BATCH + index];
                let child_ray = NodeRay {
                    origin: instance.inverse_point(simd, origin),
                    direction: instance.inverse_vector(simd, direction),
                };
                if self.visit(simd, &tree.child(node, instance), &child_ray, t_child)
                    && let Some(hit) = &mut self.hit
                {
                    hit.intersection.normal = instance.transform.normal(hit.intersection.normal);
                    hit_map = Some(instance.map);
                }
            }
        }

        let Some(map) = hit_map else { return false };
        let Some(hit) = &mut self.hit else { return false };
        hit.address = hit.address.under(map, tree.map_count);
        if node.size() < SMOOTHED_PIXELS * pixel && hit.on_initiator.is_none() {
            let pixels = node.size() / pixel;
            smooth_normal(&mut hit.intersection, &class.hull, &ray.scalar(), self.t_min, pixels);
        }
        true
    }

    /// Settles for half the detail.
    #[cold]
    fn coarsen(&mut self) {
        let Footprint { width, spread } = self.footprint;
        let min_width = MIN_COARSENED_WIDTH * self.tree.root().size();
        self.footprint = Footprint { width: (2.0 * width).max(min_width), spread: 2.0 * spread };
    }

    /// `visit` for a node that is not subdivided: the initiator, or else the hull as its proxy.
    #[inline(always)]
    fn intersect_leaf(&mut self, hull: &Polytope, ray: &Ray, is_initiator: bool) -> bool {
        let (enter, exit) = hull.interval(ray);
        if !(enter <= exit && enter <= self.t_max && exit > self.t_min) {
            return false;
        }
        if is_initiator {
            return self.intersect_initiator(hull, ray, enter);
        }
        let starts_outside = enter > self.t_min;
        let t = if starts_outside { enter } else { exit };
        let face = Intersection { t, normal: hull.normal(ray.at(t)) };
        if starts_outside {
            self.record_entry(face, None)
        } else {
            self.record_exit(face, None, exit - enter)
        }
    }

    /// The ray enters the initiator's hull at `enter`.
    fn intersect_initiator(&mut self, hull: &Polytope, ray: &Ray, enter: f64) -> bool {
        // A ray that starts nearby keeps the initiator's own arithmetic precise. Shrinking the ray
        // grows the initiator by the overlap.
        let center = hull.bounds.center();
        let shrink = 1.0 - OVERLAP;
        let local = Ray {
            origin: center + (ray.at(enter) - center) * shrink,
            direction: ray.direction * shrink,
        };
        let length = hull.length / local.direction.norm();
        let t_start = just_past(self.t_min, length);
        let local_start = (t_start - enter).max(-length);
        let span = local_start..INITIATOR_SEARCH_LENGTHS * length;
        let Some(Intersection { t, normal }) = self.initiator.intersect(&local, span) else {
            return false;
        };

        let intersection = Intersection { t: enter + t, normal };
        let on_initiator = Some(Ray { origin: local.at(t), ..local });
        // An open surface can face either way, so only `contains` can say that the ray was inside.
        let may_exit = enter <= t_start && normal.dot(&local.direction) > 0.0;
        if may_exit && self.initiator.contains(local.at(f64::midpoint(local_start, t))) {
            self.record_exit(intersection, on_initiator, length)
        } else {
            self.record_entry(intersection, on_initiator)
        }
    }

    /// Records the first end of a chord that lies ahead. True if that is the best hit.
    fn record_chord(&mut self, Chord { enter, exit }: &Chord) -> bool {
        if enter.t > self.t_min {
            self.record_entry(*enter, None)
        } else if exit.t > self.t_min {
            self.record_exit(*exit, None, exit.t - enter.t)
        } else {
            false
        }
    }

    /// Records where the ray enters a leaf. True if that is the best hit.
    fn record_entry(&mut self, intersection: Intersection, on_initiator: Option<Ray>) -> bool {
        let is_better = self.past_exit.is_none() && intersection.t < self.t_max;
        if is_better {
            self.t_max = intersection.t;
            self.hit = Some(TreeHit { intersection, address: Address::WHOLE, on_initiator });
        }
        is_better
    }

    /// Records where the ray exits a leaf that holds its start, and is about `length` long. That is
    /// always the best hit.
    fn record_exit(
        &mut self,
        intersection: Intersection,
        on_initiator: Option<Ray>,
        length: f64,
    ) -> bool {
        self.hit = Some(TreeHit { intersection, address: Address::WHOLE, on_initiator });
        self.past_exit = Some(just_past(intersection.t, length));
        true
    }
}

impl<S: Simd> NodeRay<S> {
    #[inline(always)]
    fn new(simd: S, ray: &Ray) -> Self {
        Self { origin: to_lanes(simd, ray.origin), direction: to_lanes(simd, ray.direction) }
    }

    #[inline(always)]
    fn scalar(&self) -> Ray {
        Ray { origin: from_lanes(self.origin), direction: from_lanes(self.direction) }
    }
}

/// Blends a hit's normal towards that of the face by which the ray entered a hull `pixels` long.
/// The smaller the hull, the more the face counts.
#[inline(always)]
fn smooth_normal(hit: &mut Intersection, hull: &Polytope, ray: &Ray, t_min: f64, pixels: f64) {
    let (enter, _) = hull.interval(ray);
    if enter > t_min {
        let weight = ((SMOOTHED_PIXELS - pixels) / (SMOOTHED_PIXELS - LEAF_PIXELS)).min(1.0);
        hit.normal = hit.normal.normalize().lerp(&hull.normal(ray.at(enter)), weight);
    }
}

/// Past the rounding of `t`, but well within the overlap of leaves that are `length` long.
fn just_past(t: f64, length: f64) -> f64 {
    let rounding_error = 4.0 * f64::EPSILON * t.abs().min(f64::MAX);
    t + SURFACE_STEP * length + rounding_error
}
