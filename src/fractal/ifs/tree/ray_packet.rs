//! A packet of rays on its way through a tree, and what it does at each node.

use fearless_simd::{f32x16, prelude::*};

use super::dop::MAX_MAGNIFICATION;
use super::lanes::{Lanes, VectorLanes, WIDTH, bits, load, load_vectors, set_bits};
use super::leaf::{ExactRays, ROUNDING_ERROR};
use super::node::InstanceTree;
use super::open_node::{Anchor, OpenNode};
use super::query::{MIN_SEGMENT_RADIUS, TreeRays, is_time_to_coarsen};
use super::queue::Candidate;
use crate::interrupt::checkpoint;
use crate::simd::{F32x16, F64x16, Real, Xyz};

/// A node is subdivided until it is no longer than this many pixels.
pub const LEAF_PIXELS: f32 = 1.0;
/// The faces of a hull no longer than this many pixels lend their normals to what lies inside,
/// since the true normals of dust would come out as speckle.
const SMOOTHED_PIXELS: f32 = 4.0;
/// A shadow ray passes over the nodes that it leaves within this many pixels of the surface that it
/// starts on. Otherwise it would descend to the very leaf that it is leaving.
const SHADOW_BIAS_PIXELS: f64 = 0.25;
/// The least footprint, as a share of the tree's size: double precision resolves nothing finer.
const MIN_WIDTH: f64 = 1e-12;
/// The least footprint of a search that has had to settle for less detail.
const MIN_COARSENED_WIDTH: f32 = 1e-6;
/// A ray from inside settles for half the detail each time that it has passed this many leaves.
pub const LEAVES_PER_COARSENING: u32 = 1024;

/// The rays of a packet, with their footprints.
#[derive(Default)]
#[repr(C, align(64))]
pub struct PacketState {
    pub rays: ExactRays,
    /// Nodes that a ray leaves before this `t` are passed over.
    cull_near: Lanes<f64>,
    /// A pixel's width at `t` = 0, as a share of the root's length.
    pixel: Lanes<f64>,
    /// The least width, which grows as a ray settles for less detail.
    pub min_pixel: Lanes<f32>,
    /// Each ray's visits so far.
    visits: Lanes<u32>,
    /// How a pixel's width grows with `t`.
    spread: f64,
}

impl PacketState {
    /// Takes on a packet. What is `t` here is `shift + scale * t` for the `given` rays, and this
    /// returns the scale.
    #[inline(always)]
    pub fn start<S: Simd>(
        &mut self,
        simd: S,
        tree: &InstanceTree,
        given: &TreeRays,
        lanes: u16,
        shift: &mut Lanes<f64>,
    ) -> f64 {
        let hull = tree.root_hull();
        let first = lanes.trailing_zeros() as usize % WIDTH;
        let [x, y, z] = &given.direction;
        let speed = (x[first] * x[first] + y[first] * y[first] + z[first] * z[first]).sqrt();
        let inverse_length = hull.length.recip();
        let scale = hull.length / speed;
        let inverse_scale = speed * inverse_length;
        let mode = self.rays.mode;
        self.spread = mode.spread / speed;
        self.min_pixel = [0.0; WIDTH];
        self.visits = [0; WIDTH];
        self.rays.hits.lanes = 0;

        // The origins move up to a length before where the rays pass the centre, which is outside.
        let origin = Xyz::<F64x16<S>>::load(simd, &given.origin);
        let direction = Xyz::<F64x16<S>>::load(simd, &given.direction).scaled(scale);
        let near = F64x16::load(simd, &given.near) * inverse_scale;
        let inverse_square = direction.dot(direction).recip();
        let closest = (Xyz::splat(simd, hull.center) - origin).dot(direction) * inverse_square;
        let lead = (inverse_square * (hull.length * hull.length)).narrow().sqrt().widen();
        let moved = near.max(closest - lead);
        let origin = origin.plus(direction, moved);
        origin.store(&mut self.rays.origin);
        direction.store(&mut self.rays.direction);
        (moved * scale).store(shift);

        let magnitude = origin.abs().largest().mul_add(inverse_length, moved.abs());
        let near = magnitude.mul_add(ROUNDING_ERROR, (near - moved).max(-1.0));
        near.store(&mut self.rays.near);
        F64x16::load(simd, &given.far).mul_add(inverse_scale, -moved).store(&mut self.rays.far);
        let width = F64x16::load(simd, &given.width) * inverse_length;
        let pixel = moved.abs().mul_add(self.spread, width).max(MIN_WIDTH);
        pixel.store(&mut self.pixel);
        let bias = if mode.any_hit && mode.leaves_surface { SHADOW_BIAS_PIXELS } else { 0.0 };
        pixel.mul_add(bias, near).store(&mut self.cull_near);
        scale
    }

    /// Prepares a search for the leaves that hold the point just past each exit. Gives the lanes for
    /// which that is before their `end`.
    #[inline(always)]
    pub fn move_past_exits(&mut self, end: &Lanes<f64>, passed: u32) -> u16 {
        let mut lanes = 0;
        for lane in set_bits(self.rays.inside.into()) {
            let t = self.rays.past_exit[lane];
            self.rays.near[lane] = t;
            self.rays.far[lane] = t;
            self.cull_near[lane] = t;
            lanes |= u16::from(t < end[lane]) << lane;
            if passed.is_multiple_of(LEAVES_PER_COARSENING) {
                self.coarsen(lane, (self.pixel[lane] + self.spread * t) as f32);
            }
        }
        lanes
    }

    /// Makes `above` the parent of the root.
    #[inline(always)]
    pub fn queue_root<S: Simd>(&self, simd: S, lanes: u16, above: &mut OpenNode) {
        above.anchor.base = [0.0; WIDTH];
        self.set_unit(simd, &mut above.anchor, 1.0);
        above.anchor.magnification = f32::INFINITY;
        above.queue.clear();
        above.queue.push(0, lanes, f32x16::splat(simd, 0.0));
    }

    /// Completes an anchor that has its base.
    #[inline(always)]
    fn set_unit<S: Simd>(&self, simd: S, anchor: &mut Anchor, inverse_unit: f64) {
        anchor.inverse_unit = inverse_unit;
        anchor.unit = inverse_unit.recip();
        anchor.magnification = 1.0;
        anchor.spread = (self.spread * anchor.unit) as f32;
        anchor.narrow(simd, &self.cull_near).store(&mut anchor.near);
        anchor.narrow(simd, &self.rays.far).store(&mut anchor.far);
        let base = F64x16::load(simd, &anchor.base);
        base.mul_add(self.spread, F64x16::load(simd, &self.pixel))
            .narrow()
            .store(&mut anchor.pixel);
    }

    /// Takes the rays into a child, intersects its segments and queues its children. False if the
    /// rays miss it after all.
    #[inline(always)]
    pub fn open<S: Simd>(
        &mut self,
        simd: S,
        tree: &InstanceTree,
        parent: &OpenNode,
        candidate: &Candidate,
        child: &mut OpenNode,
    ) -> bool {
        self.move_rays(simd, tree, parent, candidate, child);
        let class = &tree.classes[child.node.class];
        let spans = child.clip_rays(simd, class);
        let lanes = candidate.lanes & spans.lanes();
        if lanes == 0 {
            return false;
        }
        child.hit = 0;
        child.queue.clear();
        child.queue_children(simd, class, spans, lanes);
        for (map, segment, in_unit_space) in &class.segments {
            let origin = load_vectors(simd, &child.origin);
            let direction = load_vectors(simd, &child.direction);
            let min_radius =
                load(simd, &child.pixel) * (MIN_SEGMENT_RADIUS / child.node.size) as f32;
            let may_meet = in_unit_space.may_meet(simd, origin, direction, min_radius);
            let lanes = lanes & self.rays.live & bits(may_meet);
            if lanes != 0 {
                let rays = &mut self.rays;
                parent.anchor.widen(simd, &candidate.bound).store(&mut rays.base);
                let segment = (*map, segment);
                let hit =
                    rays.intersect_segment(simd, tree, &child.node, segment, &child.pixel, lanes);
                self.note_hits(simd, child, hit);
            }
        }
        true
    }

    /// Takes the rays into a child's unit space: from its parent's, while that is precise enough.
    #[inline(always)]
    fn move_rays<S: Simd>(
        &self,
        simd: S,
        tree: &InstanceTree,
        parent: &OpenNode,
        candidate: &Candidate,
        child: &mut OpenNode,
    ) {
        if child.node.depth > 0 {
            let class = &tree.classes[parent.node.class];
            let to_child = &class.to_children[candidate.instance];
            let magnification = parent.anchor.magnification * to_child.magnification;
            if magnification <= MAX_MAGNIFICATION && child.node.class == class.child_class {
                child.anchor = Anchor { magnification, ..parent.anchor };
                to_child.points(load_vectors(simd, &parent.origin), &mut child.origin);
                to_child.vectors(load_vectors(simd, &parent.direction), &mut child.direction);
                return;
            }
        }
        let base = parent.anchor.widen(simd, &candidate.bound);
        base.store(&mut child.anchor.base);
        let to_unit = tree.classes[child.node.class].to_unit.after(simd, &child.node.to_local);
        let direction = Xyz::<F64x16<S>>::load(simd, &self.rays.direction);
        let origin = Xyz::load(simd, &self.rays.origin).plus(direction, base);
        to_unit.points(origin).narrow().store(&mut child.origin);
        let direction = to_unit.vectors(direction);
        let mut speeds = Lanes::default();
        direction.abs().largest().store(&mut speeds);
        let speed = speeds[candidate.lanes.trailing_zeros() as usize % WIDTH];
        self.set_unit(simd, &mut child.anchor, speed);
        direction.scaled(child.anchor.unit).narrow().store(&mut child.direction);
    }

    /// Tells a node that some lanes have better hits within it.
    #[inline(always)]
    pub fn note_hits<S: Simd>(&self, simd: S, open: &mut OpenNode, lanes: u16) {
        open.hit |= lanes;
        open.anchor.narrow(simd, &self.rays.far).store(&mut open.anchor.far);
    }

    /// Blends the normals of hits on proxies within a small node towards those of the faces by which
    /// the rays entered it. The smaller the node, the more its faces count.
    #[inline(always)]
    pub fn smooth_normals<S: Simd>(&mut self, simd: S, tree: &InstanceTree, open: &OpenNode) {
        let size = open.node.size as f32;
        let is_small = (load(simd, &open.pixel) * SMOOTHED_PIXELS).simd_gt(size);
        let lanes = open.hit & !self.rays.on_initiator & bits(is_small);
        if lanes == 0 || self.rays.mode.any_hit {
            return;
        }
        let mut faces = VectorLanes::default();
        let lanes = lanes & open.entry_normals(simd, &tree.classes[open.node.class], &mut faces);
        let mut weights = Lanes::default();
        let pixels = load(simd, &open.pixel).recip() * size;
        let weight = (-pixels + SMOOTHED_PIXELS) * (SMOOTHED_PIXELS - LEAF_PIXELS).recip();
        F32x16::load(simd, &<[f32; WIDTH]>::from(weight.min(1.0))).widen().store(&mut weights);
        let mut wide_faces = VectorLanes::default();
        Xyz::<F32x16<S>>::load(simd, &faces).widen().store(&mut wide_faces);
        self.rays.blend_normals(simd, &open.node, &wide_faces, &weights, lanes);
    }

    /// Counts a visit by some lanes, for which a pixel is `pixel` wide.
    pub fn count_visit(&mut self, lanes: u16, pixel: &Lanes<f32>) {
        checkpoint(0);
        for lane in set_bits(lanes.into()) {
            self.visits[lane] += 1;
            if is_time_to_coarsen(self.visits[lane]) {
                self.coarsen(lane, pixel[lane]);
            }
        }
    }

    /// Has a ray settle for half the detail.
    #[cold]
    fn coarsen(&mut self, lane: usize, pixel: f32) {
        self.min_pixel[lane] = (2.0 * pixel.max(self.min_pixel[lane])).max(MIN_COARSENED_WIDTH);
    }
}
