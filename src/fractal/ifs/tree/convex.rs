//! The convex shapes that bound a node, or are the proxy for what is not subdivided.

use std::ops::RangeInclusive;

use crate::fractal::ifs::affine::Affine;
use crate::fractal::ifs::hull::{FigureHull, nonzero_length};
use crate::math::{Bounds, Vec3};
use crate::simd::{Real, Xyz};

/// Copies are grown by this share, so that those that touch overlap and share no face.
pub const OVERLAP: f64 = 1e-6;
/// A hull is at least this thick, as a share of its length, so that flat figures show edge-on.
const MIN_THICKNESS: f64 = 0.04;
/// A segment's radius, as a share of its length, where that is more than a pixel asks for.
const SEGMENT_RADIUS: f64 = 0.012;
/// Directions whose angle has at most this sine count as parallel.
const PARALLEL_SINE: f64 = 1e-7;
/// Added to a speed that may be 0, which keeps NaN out. It is too small to change any other.
const MIN_SPEED: f64 = 1e-200;

/// The space where `normal . p` is between `min` and `max`, for a normal of unit length.
#[derive(Clone, Copy, Debug)]
pub struct DopSlab {
    pub normal: Vec3,
    pub min: f64,
    pub max: f64,
}

/// An intersection of slabs: a box with some corners cut off.
#[derive(Debug)]
pub struct Polytope {
    pub bounds: Bounds,
    /// The box's centre.
    pub center: Vec3,
    /// The box's longest edge.
    pub length: f64,
    /// The box's own three come first.
    pub slabs: Vec<DopSlab>,
}

/// The image of a figure under a map that flattens space into a line, as a thin cylinder.
#[derive(Debug)]
pub struct ThickSegment {
    pub center: Vec3,
    /// Of unit length.
    pub axis: Vec3,
    /// The cylinder is longer than the image by its radius at each end.
    pub half_length: f64,
    /// Unless a pixel asks for more.
    pub radius: f64,
}

/// Where lines enter and exit the slab between `min` and `max`, by their position and speed across
/// it.
#[inline(always)]
fn slab_interval<V: Real>(position: V, speed: V, min: V, max: V) -> (V, V) {
    let inverse_speed = (speed + MIN_SPEED).recip();
    let low = (min - position) * inverse_speed;
    let high = (max - position) * inverse_speed;
    (low.min(high), low.max(high))
}

impl DopSlab {
    pub fn contains(&self, point: Vec3) -> bool {
        (self.min..=self.max).contains(&self.normal.dot(&point))
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin, ..*self }
    }
}

impl Polytope {
    /// Around the figures of these numbers of steps, with slabs along the axes and `normals`.
    /// `None` if they have no bound.
    pub fn around(hull: &FigureHull, steps: RangeInclusive<u32>, normals: &[Vec3]) -> Option<Self> {
        let exact = hull.bounds(steps.clone());
        if !exact.is_finite() {
            return None;
        }
        let length = nonzero_length(&exact);
        let margin = |width: f64| (OVERLAP * length).max((MIN_THICKNESS * length - width) / 2.0);
        let margins = exact.size().map(margin);
        let bounds = Bounds { min: exact.min - margins, max: exact.max + margins };

        let mut slabs = Vec::with_capacity(3 + normals.len());
        for axis in 0..3 {
            let normal = Vec3::ith(axis, 1.0);
            slabs.push(DopSlab { normal, min: bounds.min[axis], max: bounds.max[axis] });
        }
        for &normal in normals {
            let min = -hull.support(-normal, steps.clone());
            let max = hull.support(normal, steps.clone());
            slabs.push(DopSlab { normal, min, max }.grown(margin(max - min)));
        }
        Some(Self { bounds, center: bounds.center(), length: bounds.size().max(), slabs })
    }

    /// The slab along `normal` that just holds the image under `map`, if two faces make it.
    pub fn image_slab(&self, map: &Affine, normal: Vec3) -> Option<DopSlab> {
        let direction = map.linear.tr_mul(&normal);
        let is_parallel = |slab: &&DopSlab| {
            slab.normal.cross(&direction).norm() <= PARALLEL_SINE * direction.norm()
        };
        let own = self.slabs.iter().find(is_parallel)?;
        let [a, b] = [own.min, own.max].map(|side| normal.dot(&map.point(own.normal * side)));
        Some(DopSlab { normal, min: a.min(b), max: a.max(b) })
    }

    /// Where lines enter and exit, by the slab test. One misses if those are in the wrong order.
    #[inline(always)]
    pub fn interval<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>) -> (V, V) {
        let like = origin.x;
        let mut enter = like.constant(f64::NEG_INFINITY);
        let mut exit = like.constant(f64::INFINITY);
        for slab in &self.slabs {
            let normal = Xyz::splat(like.simd(), slab.normal);
            let min = like.constant(slab.min);
            let max = like.constant(slab.max);
            let own = slab_interval(origin.dot(normal), direction.dot(normal), min, max);
            enter = enter.max(own.0);
            exit = exit.min(own.1);
        }
        (enter, exit)
    }

    /// The outward normals of the faces on which points of the surface lie.
    #[inline(always)]
    pub fn normal<V: Real>(&self, point: Xyz<V>) -> Xyz<V> {
        let mut outward = Xyz::uniform(point.x.constant(0.0));
        let mut farthest = point.x.constant(f64::NEG_INFINITY);
        for slab in &self.slabs {
            let normal = Xyz::splat(point.x.simd(), slab.normal);
            let from_middle = point.dot(normal) - 0.5 * (slab.min + slab.max);
            let distance = from_middle.abs() - 0.5 * (slab.max - slab.min);
            let side = point.x.constant(1.0).copysign(from_middle);
            outward = Xyz::select(distance.gt(farthest), normal.scaled(side), outward);
            farthest = farthest.max(distance);
        }
        outward
    }

    pub fn contains(&self, point: Vec3) -> bool {
        self.slabs.iter().all(|slab| slab.contains(point))
    }
}

impl ThickSegment {
    /// The image under `map` of the figures of these numbers of steps.
    pub fn new(map: &Affine, hull: &FigureHull, steps: RangeInclusive<u32>) -> Self {
        let longest = map.linear.column_iter().max_by(|a, b| a.norm().total_cmp(&b.norm()));
        let axis = longest.and_then(|column| column.try_normalize(0.0)).unwrap_or(Vec3::y());
        let direction = map.linear.tr_mul(&axis);
        let [start, end] =
            [-1.0, 1.0].map(|sign| sign * hull.support(direction * sign, steps.clone()));
        Self {
            center: map.offset + axis * f64::midpoint(start, end),
            axis,
            half_length: (end - start) / 2.0,
            radius: SEGMENT_RADIUS * (end - start),
        }
    }

    /// The parts of vectors along the axis, and perpendicular to it.
    #[inline(always)]
    fn split<V: Real>(&self, vector: Xyz<V>) -> (V, Xyz<V>) {
        let axis = Xyz::splat(vector.x.simd(), self.axis);
        let axial = vector.dot(axis);
        (axial, vector.plus(axis, -axial))
    }

    /// Where lines enter and exit. One misses unless those are in that order.
    #[inline(always)]
    pub fn interval<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>, radius: V) -> (V, V) {
        let (height, position) = self.split(origin - Xyz::splat(radius.simd(), self.center));
        let (climb, velocity) = self.split(direction);
        let inverse_square = (velocity.dot(velocity) + MIN_SPEED).recip();
        let t_closest = -position.dot(velocity) * inverse_square;
        let closest = position.plus(velocity, t_closest);
        let discriminant = radius * radius - closest.dot(closest);
        let half = (discriminant.max(0.0) * inverse_square).sqrt();
        let cap = radius + self.half_length;
        let (enter, exit) = slab_interval(height, climb, -cap, cap);
        (enter.max(t_closest - half), exit.min(t_closest + half))
    }

    /// The outward unit normals at points of the surface.
    #[inline(always)]
    pub fn normal<V: Real>(&self, point: Xyz<V>, radius: V) -> Xyz<V> {
        let (height, radial) = self.split(point - Xyz::splat(radius.simd(), self.center));
        let is_on_cap = (height.abs() - self.half_length).gt(radial.length());
        let cap =
            Xyz::splat(radius.simd(), self.axis).scaled(radius.constant(1.0).copysign(height));
        Xyz::select(is_on_cap, cap, radial.scaled(radius.recip()))
    }

    pub fn contains(&self, point: Vec3, min_radius: f64) -> bool {
        let from_center = point - self.center;
        let height = from_center.dot(&self.axis);
        let from_axis = (from_center - self.axis * height).norm();
        from_axis.max(height.abs() - self.half_length) <= self.radius.max(min_radius)
    }
}
