//! Rays in the space of a BVH's boxes, and the slab tests between the two.
//!
//! A ray is first advanced in double precision to just before the boxes, and given unit length.
//! What it then loses to single precision moves it, at a distance `s` and near a box's coordinate
//! `b`, by a few roundings of `|b| + s`. The boxes are padded for the first term and `s` is allowed
//! a relative error for the second, so no test misses a box that the exact ray meets (after Ize,
//! "Robust BVH Ray Traversal", 2013).

use super::layout::{BoxSpace, Bvh, BvhNode, ChildVolume, WIDTH};
use crate::geometry::packet::{Column, Columns, LANES, LaneMask};
use crate::math::Ray;
use crate::simd::{F32x8, F32x16, F64x16, LaneQueue, Mask, Real, Register, Simd, Single, Xyz};

/// A ball of this radius holds the cube from -1 to 1, and so all the boxes.
const RADIUS: f64 = 1.75;
/// No ray that has been advanced to that ball meets a box after this distance.
pub const MAX_DISTANCE: f64 = 4.0;
/// A ray that meets the ball has coordinates below this, once it is advanced.
const MAX_COORDINATE: f64 = 2.5;
/// The relative error allowed in a distance along a ray: 32 roundings.
const DISTANCE_ERROR: f64 = 16.0 * f32::EPSILON as f64;
/// A direction's components are kept at least this far from 0, so that their reciprocals are
/// finite. It moves a ray by far less than the boxes' padding.
const MIN_COMPONENT: f64 = 1e-18;

/// Rays that have been moved to the boxes' space, still in double precision.
struct AdvancedRays<V> {
    origin: Xyz<V>,
    direction: Xyz<V>,
    /// The `t` of the new origin.
    start: V,
    /// The distance that a unit of `t` covers.
    speed: V,
}

impl BoxSpace {
    /// `is_unit` says that `direction` has unit length to single precision, which spares a root.
    #[inline(always)]
    fn advance<V: Real>(
        &self,
        origin: Xyz<V>,
        direction: Xyz<V>,
        is_unit: bool,
        near: V,
    ) -> AdvancedRays<V> {
        let origin = (origin - Xyz::splat(near.simd(), self.origin)).scaled(self.scale);
        let squared = direction.dot(direction);
        if is_unit {
            // The squared length is so near 1 that `x - 2` is its negated reciprocal.
            let distance = origin.dot(direction).mul_add(squared - 2.0, -RADIUS);
            let distance = distance.max(near * self.scale);
            let origin = origin.plus(direction, distance);
            let speed = near.constant(self.scale);
            return AdvancedRays { origin, direction, start: distance * self.unit, speed };
        }
        let per_length = squared.sqrt().recip();
        let speed = squared * per_length * self.scale;
        let pace = per_length * self.unit;
        let direction = direction.scaled(per_length);
        let distance = (-origin.dot(direction) - RADIUS).max(near * speed);
        let origin = origin.plus(direction, distance);
        AdvancedRays { origin, direction, start: distance * pace, speed }
    }
}

/// Whether an advanced ray may meet any box. False for one that holds a NaN.
#[inline(always)]
fn is_near_boxes<V: Real>(origin: Xyz<V>) -> V::Mask {
    let Xyz { x, y, z } = origin.abs();
    x.le(MAX_COORDINATE) & y.le(MAX_COORDINATE) & z.le(MAX_COORDINATE)
}

#[inline(always)]
fn nonzero_reciprocal<V: Real>(component: V) -> V {
    component.abs().max(MIN_COMPONENT).copysign(component).recip()
}

/// One ray in the boxes' space. It starts at a distance of 0.
#[derive(Clone, Copy)]
pub struct BoxRay {
    origin: [f32; 3],
    direction: [f32; 3],
    reciprocal: [f32; 3],
    /// The `t` of `origin`.
    start: f64,
    /// The distance that a unit of `t` covers.
    speed: f64,
}

impl BoxRay {
    /// The part of `ray` from `near` on. `None` if that passes all the boxes by.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, bvh: &Bvh, ray: &Ray, near: f64) -> Option<Self> {
        let origin = Xyz::<Single<S>>::splat(simd, ray.origin);
        let direction = Xyz::splat(simd, ray.direction);
        let AdvancedRays { origin, direction, start, speed } =
            bvh.space.advance(origin, direction, false, Single::splat(simd, near));
        if !is_near_boxes(origin) {
            return None;
        }
        let reciprocal = Xyz::new(
            nonzero_reciprocal(direction.x),
            nonzero_reciprocal(direction.y),
            nonzero_reciprocal(direction.z),
        );
        Some(Self {
            origin: narrow(origin),
            direction: narrow(direction),
            reciprocal: narrow(reciprocal),
            start: start.get(),
            speed: speed.get(),
        })
    }

    /// An upper bound on the distance at which the ray has this `t`. Negative before its start.
    #[inline(always)]
    pub(super) fn distance(&self, t: f64) -> f32 {
        let distance = (t - self.start) * self.speed * (1.0 + DISTANCE_ERROR);
        (if distance < MAX_DISTANCE { distance } else { MAX_DISTANCE }) as f32
    }

    #[inline(always)]
    pub(super) fn slabs(&self) -> RayIntervals {
        let mut intervals = RayIntervals::default();
        for axis in 0..3 {
            let reciprocal = self.reciprocal[axis];
            intervals.slabs[axis] = Slab::new(
                reciprocal.is_sign_negative(),
                [self.origin[axis], reciprocal],
                [self.origin[axis], reciprocal],
            );
        }
        intervals
    }

    /// The children of `node` that the ray meets, by the distances at which it enters them.
    #[inline(always)]
    pub(super) fn children<S: Simd>(
        &self,
        simd: S,
        slabs: &RayIntervals,
        node: &BvhNode,
    ) -> LaneQueue<S> {
        let (entry, exit) = slabs.spans(simd, node);
        if !node.has_dense_balls {
            return LaneQueue::new(entry, entry.le(exit));
        }
        let [x, y, z] = &node.planes;
        let min = Xyz::<F32x8<S>>::load_at(simd, [&x[0], &y[0], &z[0]], 0);
        let max = Xyz::<F32x8<S>>::load_at(simd, [&x[1], &y[1], &z[1]], 0);
        let direction = Xyz::splat(simd, self.direction);
        let to_center = (min + max).scaled(0.5) - Xyz::splat(simd, self.origin);
        let closest = to_center.dot(direction);
        let offset = to_center.plus(direction, -closest);
        let radius = closest.abs().mul_add(DISTANCE_ERROR, (max.x - min.x) * 0.5);
        // NaN if the line misses the ball.
        let half_chord = radius.mul_add(radius, -offset.dot(offset)).sqrt();

        let is_ball = F32x8::mask(simd, node.balls.into());
        let entry = F32x8::select(is_ball, (closest - half_chord).max(0.0), entry);
        let exit = F32x8::select(is_ball, closest + half_chord, exit);
        LaneQueue::new(entry, entry.le(exit))
    }
}

#[inline(always)]
fn narrow<S: Simd>(vector: Xyz<Single<S>>) -> [f32; 3] {
    [vector.x.get() as f32, vector.y.get() as f32, vector.z.get() as f32]
}

/// A packet's rays in the boxes' space, each as in a [`BoxRay`].
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct BoxPacket {
    origin: Columns<f32>,
    direction: Columns<f32>,
    reciprocal: Columns<f32>,
    /// `-origin * reciprocal`
    offset: Columns<f32>,
    /// The distance at which each ray ends.
    far: Column<f32>,
    start: Column<f64>,
    speed: Column<f64>,
}

impl BoxPacket {
    /// Takes the rays from `near` to `far`, and returns those that may meet a box. `is_unit` is
    /// for rays that are still in the world's space.
    #[inline(always)]
    pub fn set_rays<S: Simd>(
        &mut self,
        simd: S,
        bvh: &Bvh,
        [origin, direction]: [&Columns<f64>; 2],
        is_unit: bool,
        near: &Column<f64>,
        far: &Column<f64>,
    ) -> LaneMask {
        let space = bvh.space;
        // One register at a time, since all of a packet would be spilled again and again.
        let mut advanced_origin = Columns::default();
        let mut unit_direction = Columns::default();
        for lane in (0..LANES).step_by(Register::<S>::LANES) {
            let origin = Xyz::<Register<S>>::load_from(simd, origin, lane);
            let direction = Xyz::load_from(simd, direction, lane);
            let near = Real::load(simd, &near[lane..]);
            let rays = space.advance(origin, direction, is_unit, near);
            rays.origin.store_from(&mut advanced_origin, lane);
            rays.direction.store_from(&mut unit_direction, lane);
            rays.start.store(&mut self.start[lane..]);
            rays.speed.store(&mut self.speed[lane..]);
        }
        let origin = Xyz::<F64x16<S>>::load(simd, &advanced_origin).narrow();
        let direction = Xyz::<F64x16<S>>::load(simd, &unit_direction).narrow();
        let reciprocal = Xyz::new(
            nonzero_reciprocal(direction.x),
            nonzero_reciprocal(direction.y),
            nonzero_reciprocal(direction.z),
        );
        origin.store(&mut self.origin);
        direction.store(&mut self.direction);
        reciprocal.store(&mut self.reciprocal);
        (-origin * reciprocal).store(&mut self.offset);
        self.set_far(simd, far) & is_near_boxes(origin).bits() as LaneMask
    }

    /// Ends each ray at the `t` in `far`, and returns those of which something is left.
    #[inline(always)]
    pub fn set_far<S: Simd>(&mut self, simd: S, far: &Column<f64>) -> LaneMask {
        let span = F64x16::load(simd, far) - F64x16::load(simd, &self.start);
        let distance = (span * F64x16::load(simd, &self.speed)).narrow() * (1.0 + DISTANCE_ERROR);
        distance.min(MAX_DISTANCE).store(&mut self.far);
        distance.ge(0.0).bits() as LaneMask
    }

    /// The greatest distance at which one of `lanes` ends. Negative if there is none.
    #[inline(always)]
    pub(super) fn farthest<S: Simd>(&self, simd: S, lanes: LaneMask) -> f32 {
        let far = F32x16::load(simd, &self.far);
        F32x16::select(F32x16::mask(simd, lanes.into()), far, far.constant(-1.0)).highest() as f32
    }

    #[inline(always)]
    pub(super) fn ray(&self, lane: usize) -> BoxRay {
        let of_lane = |[x, y, z]: &Columns<f32>| [x[lane], y[lane], z[lane]];
        BoxRay {
            origin: of_lane(&self.origin),
            direction: of_lane(&self.direction),
            reciprocal: of_lane(&self.reciprocal),
            start: self.start[lane],
            speed: self.speed[lane],
        }
    }

    /// The rays that meet a child of a node.
    #[inline(always)]
    pub(super) fn meets<S: Simd>(&self, simd: S, volume: ChildVolume) -> LaneMask {
        match volume {
            ChildVolume::Box { min, max } => self.meets_box(simd, min, max),
            ChildVolume::Ball { center, radius } => self.meets_ball(simd, center, radius),
        }
    }

    #[inline(always)]
    fn meets_box<S: Simd>(&self, simd: S, min: [f32; 3], max: [f32; 3]) -> LaneMask {
        let far = F32x16::load(simd, &self.far);
        let reciprocal = Xyz::<F32x16<S>>::load(simd, &self.reciprocal);
        let offset = Xyz::load(simd, &self.offset);
        let a = multiply_add(Xyz::splat(simd, min), reciprocal, offset);
        let b = multiply_add(Xyz::splat(simd, max), reciprocal, offset);
        let entry = a.x.min(b.x).max(a.y.min(b.y)).max(a.z.min(b.z).max(0.0));
        let exit = a.x.max(b.x).min(a.y.max(b.y)).min(a.z.max(b.z));
        entry.le((exit * (1.0 + DISTANCE_ERROR)).min(far)).bits() as LaneMask
    }

    /// The point of a ray that is nearest to the centre has to be within the ball.
    #[inline(always)]
    fn meets_ball<S: Simd>(&self, simd: S, center: [f32; 3], radius: f32) -> LaneMask {
        let far = F32x16::load(simd, &self.far);
        let direction = Xyz::<F32x16<S>>::load(simd, &self.direction);
        let to_center = Xyz::splat(simd, center) - Xyz::load(simd, &self.origin);
        let closest = to_center.dot(direction).max(0.0).min(far);
        let offset = to_center.plus(direction, -closest);
        let radius = closest.mul_add(DISTANCE_ERROR, f64::from(radius));
        offset.dot(offset).le(radius * radius).bits() as LaneMask
    }
}

#[inline(always)]
fn multiply_add<V: Real>(a: Xyz<V>, b: Xyz<V>, c: Xyz<V>) -> Xyz<V> {
    Xyz::new(a.x.mul_add(b.x, c.x), a.y.mul_add(b.y, c.y), a.z.mul_add(b.z, c.z))
}

/// Bounds on where any of some rays cross the planes of one axis, as affine functions of a plane.
#[derive(Clone, Copy, Default)]
struct Slab {
    /// Whether the rays meet a box's upper plane first.
    is_reversed: bool,
    /// The factor and the term of a lower bound, for the plane that they meet first.
    entry: [f32; 2],
    /// The same of an upper bound, for the other plane.
    exit: [f32; 2],
}

impl Slab {
    /// `first` and `last` are the origin and the reciprocal direction of the ray that enters
    /// soonest, and of the one that leaves latest.
    #[inline(always)]
    fn new(is_reversed: bool, first: [f32; 2], last: [f32; 2]) -> Self {
        let exit_factor = last[1] * (1.0 + DISTANCE_ERROR as f32);
        Self {
            is_reversed,
            entry: [first[1], -first[0] * first[1]],
            exit: [exit_factor, -last[0] * exit_factor],
        }
    }

    /// Where the rays enter and leave the slabs between `planes`.
    #[inline(always)]
    fn spans<S: Simd>(&self, simd: S, planes: &[[f32; 8]; 2]) -> (F32x8<S>, F32x8<S>) {
        let first = F32x8::load(simd, &planes[usize::from(self.is_reversed)]);
        let last = F32x8::load(simd, &planes[usize::from(!self.is_reversed)]);
        let entry = first.mul_add(f64::from(self.entry[0]), f64::from(self.entry[1]));
        let exit = last.mul_add(f64::from(self.exit[0]), f64::from(self.exit[1]));
        (entry, exit)
    }
}

/// Many rays as one, by interval arithmetic: a test of a node costs them what it costs one ray,
/// and rules out the children that all of them miss (Wald, Boulos and Shirley, "Ray Tracing
/// Deformable Scenes Using Dynamic Bounding Volume Hierarchies", 2007).
#[derive(Clone, Copy, Default)]
pub struct RayIntervals {
    slabs: [Slab; 3],
    /// The most by which the directions differ in one component.
    pub(super) divergence: f32,
}

impl RayIntervals {
    /// Around some lanes of each of `packets`. There has to be at least one.
    #[inline(always)]
    pub fn around<'p, S: Simd>(
        simd: S,
        packets: impl Iterator<Item = (&'p BoxPacket, LaneMask)> + Clone,
    ) -> Self {
        let mut intervals = Self::default();
        for axis in 0..3 {
            let mut origins = LaneRanges::empty(simd);
            let mut directions = LaneRanges::empty(simd);
            for (packet, lanes) in packets.clone() {
                origins.include(lanes, F32x16::load(simd, &packet.origin[axis]));
                directions.include(lanes, F32x16::load(simd, &packet.direction[axis]));
            }
            let [low_origin, high_origin] = origins.overall();
            let [low, high] = directions.overall();
            intervals.divergence = intervals.divergence.max(high - low);

            let min_component = MIN_COMPONENT as f32;
            let upwards = [high_origin, high.recip()];
            let downwards = [low_origin, low.recip()];
            intervals.slabs[axis] = if low > min_component {
                Slab::new(false, upwards, downwards)
            } else if high < -min_component {
                Slab::new(true, downwards, upwards)
            } else {
                // Some ray may never leave the slab.
                let upwards = [high_origin, high.max(min_component).recip()];
                Slab { exit: [0.0, f32::INFINITY], ..Slab::new(false, upwards, upwards) }
            };
        }
        intervals
    }

    /// The children of `node` that some ray may meet, by the least distance at which it would.
    #[inline(always)]
    pub(super) fn children<S: Simd>(&self, simd: S, node: &BvhNode) -> LaneQueue<S> {
        let (entry, exit) = self.spans(simd, node);
        LaneQueue::new(entry, entry.le(exit))
    }

    /// For each child of `node`, a distance before which no ray enters its box.
    #[inline(always)]
    pub(super) fn entries<S: Simd>(&self, simd: S, node: &BvhNode) -> [f32; WIDTH] {
        let mut entries = [0.0; WIDTH];
        self.spans(simd, node).0.store(&mut entries);
        entries
    }

    #[inline(always)]
    fn spans<S: Simd>(&self, simd: S, node: &BvhNode) -> (F32x8<S>, F32x8<S>) {
        let (entry_x, exit_x) = self.slabs[0].spans(simd, &node.planes[0]);
        let (entry_y, exit_y) = self.slabs[1].spans(simd, &node.planes[1]);
        let (entry_z, exit_z) = self.slabs[2].spans(simd, &node.planes[2]);
        (entry_x.max(entry_y).max(entry_z.max(0.0)), exit_x.min(exit_y).min(exit_z))
    }
}

/// The least and the greatest value that each lane has held.
struct LaneRanges<S: Simd> {
    min: F32x16<S>,
    max: F32x16<S>,
}

impl<S: Simd> LaneRanges<S> {
    #[inline(always)]
    fn empty(simd: S) -> Self {
        let infinity = F32x16::splat(simd, f64::INFINITY);
        Self { min: infinity, max: -infinity }
    }

    #[inline(always)]
    fn include(&mut self, lanes: LaneMask, values: F32x16<S>) {
        let mask = F32x16::mask(values.simd(), lanes.into());
        self.min = F32x16::select(mask, self.min.min(values), self.min);
        self.max = F32x16::select(mask, self.max.max(values), self.max);
    }

    /// The least and the greatest of all.
    #[inline(always)]
    fn overall(&self) -> [f32; 2] {
        [self.min.lowest() as f32, self.max.highest() as f32]
    }
}
