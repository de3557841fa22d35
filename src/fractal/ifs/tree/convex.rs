//! The convex shapes that bound a node, or are the proxy for what is not subdivided.

use std::ops::RangeInclusive;

use crate::fractal::ifs::affine::Affine;
use crate::fractal::ifs::hull::{FigureHull, nonzero_length};
use crate::math::{Bounds, Intersection, Ray, Vec3};

/// Copies are grown by this share, so that those that touch overlap and share no face.
pub const OVERLAP: f64 = 1e-6;
/// A hull is at least this thick, as a share of its length, so that flat figures show edge-on.
const MIN_THICKNESS: f64 = 0.04;
/// A segment's radius, as a share of its length, where that is more than a pixel asks for.
const SEGMENT_RADIUS: f64 = 0.012;
/// Directions whose angle has at most this sine count as parallel.
const PARALLEL_SINE: f64 = 1e-7;
/// The speed that replaces 0 in a slab test, which keeps NaN out.
const MIN_SPEED: f64 = 1e-200;

/// The part of a ray's line that lies inside a convex shape.
#[derive(Clone, Copy, Debug)]
pub struct Chord {
    pub enter: Intersection,
    pub exit: Intersection,
}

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
    /// The box's longest edge.
    pub length: f64,
    /// The box's own three come first.
    pub slabs: Vec<DopSlab>,
}

/// The image of a figure under a map that flattens space into a line, as a thin cylinder.
#[derive(Debug)]
pub struct ThickSegment {
    /// A point of the axis.
    origin: Vec3,
    /// The axis's direction, and the part of it that the segment takes up.
    axis: DopSlab,
}

#[inline]
fn inverse_speed(speed: f64) -> f64 {
    1.0 / if speed == 0.0 { MIN_SPEED } else { speed }
}

/// `f64::max` without its care for NaN, which costs more than the comparison.
#[inline]
fn fast_max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// The same for `f64::min`.
#[inline]
fn fast_min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

impl Chord {
    fn clip(&mut self, slab: &DopSlab, ray: &Ray) {
        let (enter, exit, exit_normal) = slab.interval(ray);
        if enter > self.enter.t {
            self.enter = Intersection { t: enter, normal: -exit_normal };
        }
        if exit < self.exit.t {
            self.exit = Intersection { t: exit, normal: exit_normal };
        }
    }
}

impl DopSlab {
    /// Where a ray enters and exits, and the normal of the face through which it exits.
    #[inline]
    fn interval(&self, ray: &Ray) -> (f64, f64, Vec3) {
        let position = self.normal.dot(&ray.origin);
        let inverse_speed = inverse_speed(self.normal.dot(&ray.direction));
        let low = (self.min - position) * inverse_speed;
        let high = (self.max - position) * inverse_speed;
        (fast_min(low, high), fast_max(low, high), self.normal * inverse_speed.signum())
    }

    /// Negative inside.
    #[inline]
    fn distance(&self, point: Vec3) -> f64 {
        let position = self.normal.dot(&point);
        fast_max(self.min - position, position - self.max)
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
        Some(Self { bounds, length: bounds.size().max(), slabs })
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

    /// Where a ray enters and exits, by the slab test. It misses if those are in the wrong order.
    #[inline(always)]
    pub fn interval(&self, ray: &Ray) -> (f64, f64) {
        let mut enter = f64::NEG_INFINITY;
        let mut exit = f64::INFINITY;
        for slab in &self.slabs {
            let (slab_enter, slab_exit, _) = slab.interval(ray);
            enter = fast_max(slab_enter, enter);
            exit = fast_min(slab_exit, exit);
        }
        (enter, exit)
    }

    /// The outward normal of the face on which a point of the surface lies.
    #[inline(always)]
    pub fn normal(&self, point: Vec3) -> Vec3 {
        let mut face = &self.slabs[0];
        let mut farthest = f64::NEG_INFINITY;
        for slab in &self.slabs {
            let distance = slab.distance(point);
            if distance > farthest {
                face = slab;
                farthest = distance;
            }
        }
        let side = (2.0 * face.normal.dot(&point) - face.min - face.max).signum();
        face.normal * side
    }

    /// A lower bound on the distance, and 0 inside: that from the box or from the farthest slab.
    #[inline(always)]
    pub fn distance(&self, point: Vec3) -> f64 {
        let mut box_squared = 0.0;
        let mut farthest = 0.0;
        for (number, slab) in self.slabs.iter().enumerate() {
            let outside = fast_max(slab.distance(point), 0.0);
            farthest = fast_max(outside, farthest);
            box_squared += if number < 3 { outside * outside } else { 0.0 };
        }
        fast_max(f64::sqrt(box_squared), farthest)
    }
}

impl ThickSegment {
    /// The image under `map` of the figures of these numbers of steps.
    pub fn new(map: &Affine, hull: &FigureHull, steps: RangeInclusive<u32>) -> Self {
        let longest = map.linear.column_iter().max_by(|a, b| a.norm().total_cmp(&b.norm()));
        let normal = longest.and_then(|column| column.try_normalize(0.0)).unwrap_or(Vec3::y());
        let direction = map.linear.tr_mul(&normal);
        let end = |sign: f64| {
            normal.dot(&map.offset) + sign * hull.support(direction * sign, steps.clone())
        };
        Self { origin: map.offset, axis: DopSlab { normal, min: end(-1.0), max: end(1.0) } }
    }

    fn radius(&self, min_radius: f64) -> f64 {
        min_radius.max(SEGMENT_RADIUS * (self.axis.max - self.axis.min))
    }

    /// The part of a vector that is perpendicular to the axis.
    fn radial(&self, vector: Vec3) -> Vec3 {
        vector - self.axis.normal * self.axis.normal.dot(&vector)
    }

    /// Where a ray's line passes through, if it does.
    pub fn chord(&self, ray: &Ray, min_radius: f64) -> Option<Chord> {
        let radius = self.radius(min_radius);
        let position = self.radial(ray.origin - self.origin);
        let velocity = self.radial(ray.direction);
        let inverse_square = inverse_speed(velocity.norm_squared());
        let t_closest = -position.dot(&velocity) * inverse_square;
        let discriminant = radius * radius - (position + velocity * t_closest).norm_squared();
        if discriminant <= 0.0 {
            return None;
        }
        let wall = |t: f64| Intersection { t, normal: position + velocity * t };
        let half = (discriminant * inverse_square).sqrt();
        let mut chord = Chord { enter: wall(t_closest - half), exit: wall(t_closest + half) };
        chord.clip(&self.axis.grown(radius), ray);
        (chord.enter.t < chord.exit.t).then_some(chord)
    }

    /// Negative inside.
    pub fn distance(&self, point: Vec3, min_radius: f64) -> f64 {
        let from_axis = self.radial(point - self.origin).norm();
        from_axis.max(self.axis.distance(point)) - self.radius(min_radius)
    }
}
