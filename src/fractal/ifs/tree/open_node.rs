//! A packet of rays within one node, in single precision.
//!
//! Single precision is enough only near where a ray's origin is, and for a few levels of the tree.
//! So rays count from an *anchor*: the place where they enter some ancestor, found in double
//! precision. A new one is taken when the rounding errors have been magnified too far.

use fearless_simd::{f32x16, prelude::*};

use super::dop::{BATCH, DIRECTIONS, UnitSlab};
use super::lanes::{Lanes, VectorLanes, bits, load, load_vectors, mask, project, set_bits};
use super::node::{ImplicitNode, NodeClass};
use super::queue::ChildQueue;
use crate::simd::{F32x16, F64x16, Real};

/// The inverse speed of a ray that runs parallel to a slab. A finite one keeps NaN out.
const MAX_INVERSE_SPEED: f32 = 1e25;

/// What a `t` in single precision stands for: `base + unit * t`.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Anchor {
    pub base: Lanes<f64>,
    /// The span of the rays.
    pub near: Lanes<f32>,
    pub far: Lanes<f32>,
    /// A pixel's width at the base, as a share of the root's length.
    pub pixel: Lanes<f32>,
    /// How that grows with `t`.
    pub spread: f32,
    /// By how much the rays' rounding errors have grown since the anchor was taken.
    pub magnification: f32,
    pub unit: f64,
    pub inverse_unit: f64,
}

/// A node whose children are being visited.
#[derive(Default)]
#[repr(C, align(64))]
pub struct OpenNode {
    /// In the node's unit space.
    pub origin: VectorLanes<f32>,
    pub direction: VectorLanes<f32>,
    /// Along each direction, a ray meets a plane at `plane * inverse_speed - scaled_origin`.
    inverse_speed: [Lanes<f32>; DIRECTIONS],
    scaled_origin: [Lanes<f32>; DIRECTIONS],
    /// A pixel's width where the rays enter.
    pub pixel: Lanes<f32>,
    pub anchor: Anchor,
    pub node: ImplicitNode,
    pub queue: ChildQueue,
    /// The lanes that have found a better hit within it.
    pub hit: u16,
}

/// The stretch of each ray that is within a node and within its span.
#[derive(Clone, Copy)]
pub struct Spans<S: Simd> {
    enter: f32x16<S>,
    exit: f32x16<S>,
}

impl Anchor {
    /// The search's own `t` for each lane.
    #[inline(always)]
    pub fn widen<S: Simd>(&self, simd: S, t: &Lanes<f32>) -> F64x16<S> {
        F32x16::load(simd, t).widen().mul_add(self.unit, F64x16::load(simd, &self.base))
    }

    /// The inverse of `widen`.
    #[inline(always)]
    pub fn narrow<S: Simd>(&self, simd: S, t: &Lanes<f64>) -> F32x16<S> {
        ((F64x16::load(simd, t) - F64x16::load(simd, &self.base)) * self.inverse_unit).narrow()
    }
}

impl<S: Simd> Spans<S> {
    /// The lanes in which there is such a stretch.
    #[inline(always)]
    pub fn lanes(self) -> u16 {
        bits(self.enter.simd_le(self.exit))
    }

    #[inline(always)]
    fn clipped(self, (enter, exit): (f32x16<S>, f32x16<S>)) -> Self {
        Self { enter: self.enter.max(enter), exit: self.exit.min(exit) }
    }
}

impl OpenNode {
    /// Projects the rays onto each direction, and clips them to the node's k-DOP.
    #[inline(always)]
    pub fn clip_rays<S: Simd>(&mut self, simd: S, class: &NodeClass) -> Spans<S> {
        let origin = load_vectors(simd, &self.origin);
        let direction = load_vectors(simd, &self.direction);
        let mut spans =
            Spans { enter: load(simd, &self.anchor.near), exit: load(simd, &self.anchor.far) };
        let (axes, obliques) = class.dop.faces.split_at(3);
        for (axis, (_, slab)) in axes.iter().enumerate() {
            let (inverse_speed, scaled_origin) =
                self.set_speed(axis, origin[axis], direction[axis]);
            spans = spans.clipped(slab.interval(inverse_speed, scaled_origin));
        }
        for (number, &(normal, slab)) in (3..DIRECTIONS).zip(obliques) {
            let (inverse_speed, scaled_origin) =
                self.set_speed(number, project(origin, normal), project(direction, normal));
            spans = spans.clipped(slab.interval(inverse_speed, scaled_origin));
        }
        spans
    }

    /// Notes the rays' position and speed along one direction, as `projected` gives them.
    #[inline(always)]
    fn set_speed<S: Simd>(
        &mut self,
        direction: usize,
        position: f32x16<S>,
        speed: f32x16<S>,
    ) -> (f32x16<S>, f32x16<S>) {
        let inverse_speed = speed.recip().max(-MAX_INVERSE_SPEED).min(MAX_INVERSE_SPEED);
        let scaled_origin = position * inverse_speed;
        inverse_speed.store_slice(&mut self.inverse_speed[direction]);
        scaled_origin.store_slice(&mut self.scaled_origin[direction]);
        (inverse_speed, scaled_origin)
    }

    /// The inverse speed and the scaled origin along one direction.
    #[inline(always)]
    fn projected<S: Simd>(&self, simd: S, direction: usize) -> (f32x16<S>, f32x16<S>) {
        let direction = direction % DIRECTIONS;
        (load(simd, &self.inverse_speed[direction]), load(simd, &self.scaled_origin[direction]))
    }

    /// What is left of `spans` within a slab.
    #[inline(always)]
    fn clip<S: Simd>(
        &self,
        simd: S,
        spans: Spans<S>,
        direction: usize,
        slab: UnitSlab,
    ) -> Spans<S> {
        let (inverse_speed, scaled_origin) = self.projected(simd, direction);
        spans.clipped(slab.interval(inverse_speed, scaled_origin))
    }

    /// Queues the children whose k-DOPs `lanes` meet, by where they enter them.
    #[inline(always)]
    pub fn queue_children<S: Simd>(
        &mut self,
        simd: S,
        class: &NodeClass,
        spans: Spans<S>,
        lanes: u16,
    ) {
        let exit = mask(simd, lanes).select(spans.exit, f32x16::splat(simd, f32::NEG_INFINITY));
        let spans = Spans { exit, ..spans };
        for (number, batch) in class.batches.iter().enumerate() {
            let mut children = batch.all_children();
            for shared in &batch.shared {
                let within = self.clip(simd, spans, shared.direction as usize, shared.slab);
                let is_met = within.enter.simd_le(within.exit).any_true();
                children &= !(shared.children * u32::from(!is_met));
                if children == 0 {
                    break;
                }
            }
            for child in set_bits(children) {
                let (axes, obliques) = batch.children[child].split_at(3);
                let mut within = spans;
                for (axis, &slab) in axes.iter().enumerate() {
                    within = self.clip(simd, within, axis, slab);
                }
                if within.lanes() & lanes == 0 {
                    continue;
                }
                for (direction, &slab) in (3..class.dop.faces.len()).zip(obliques) {
                    within = self.clip(simd, within, direction, slab);
                }
                let instance = number * BATCH + child;
                if let Some(ball) = class.balls.get(instance) {
                    let origin = load_vectors(simd, &self.origin);
                    within =
                        within.clipped(ball.interval(origin, load_vectors(simd, &self.direction)));
                }
                let lanes = lanes & within.lanes();
                if lanes != 0 {
                    self.queue.push(instance, lanes, within.enter);
                }
            }
        }
    }

    /// Gives the outward normals, in the node's own space, of the faces by which the rays enter its
    /// k-DOP, and the lanes that start outside.
    #[inline(always)]
    pub fn entry_normals<S: Simd>(
        &self,
        simd: S,
        class: &NodeClass,
        normals: &mut VectorLanes<f32>,
    ) -> u16 {
        let mut latest = f32x16::splat(simd, f32::NEG_INFINITY);
        let mut outward = [f32x16::splat(simd, 0.0); 3];
        for (direction, (normal, slab)) in class.dop.faces.iter().enumerate() {
            let (inverse_speed, scaled_origin) = self.projected(simd, direction);
            let (enter, _) = slab.interval(inverse_speed, scaled_origin);
            let is_later = enter.simd_gt(latest);
            let side = f32x16::splat(simd, 1.0).copysign(-inverse_speed);
            for (outward, &normal) in outward.iter_mut().zip(normal) {
                *outward = is_later.select(side * normal, *outward);
            }
            latest = latest.max(enter);
        }
        for (outward, normals) in outward.iter().zip(normals) {
            outward.store_slice(normals);
        }
        bits(latest.simd_gt(load(simd, &self.anchor.near)))
    }
}
