//! The convex shapes that bound a node, or stand for what is not divided.

use std::ops::RangeInclusive;

use super::OVERLAP;
use super::cage::DIRECTIONS;
use crate::fractal::ifs::{Affine, Hull};
use crate::math::{Bounds, Intersection, Ray, Vec3};

/// A hull is at least this thick, as a share of its length, so that flat figures show edge-on.
const LEAST_THICKNESS: f64 = 0.04;
/// A rod's radius, as a share of its length, where that is more than a pixel asks for.
const ROD_RADIUS: f64 = 0.012;

/// The stretch of a ray inside a convex shape.
#[derive(Clone, Copy, Debug)]
pub struct Passage {
    pub enter: Intersection,
    pub leave: Intersection,
}

/// The space where `normal . p` is between `min` and `max`, for a normal of unit length.
#[derive(Clone, Copy, Debug)]
pub struct Slab {
    pub normal: Vec3,
    pub min: f64,
    pub max: f64,
}

/// A box with some corners cut off.
#[derive(Debug)]
pub struct Polytope {
    pub bounds: Bounds,
    /// The box's longest edge.
    pub length: f64,
    /// The box's own come first.
    pub slabs: Vec<Slab>,
}

/// The image of a figure under a map that flattens space into a line.
#[derive(Debug)]
pub struct Rod {
    /// A point of the axis, and the part of the axis that the rod takes up.
    origin: Vec3,
    axis: Slab,
}

/// The reciprocal of a speed, with standing still as very slow, which keeps NaN out of slab tests.
#[inline]
fn slowness(speed: f64) -> f64 {
    1.0 / if speed == 0.0 { 1e-200 } else { speed }
}

/// `f64::max` without its care for NaN, which costs more than the comparison.
#[inline]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

impl Passage {
    fn clip(&mut self, slab: &Slab, ray: &Ray) {
        let (enter, leave, forward) = slab.stretch(ray);
        if enter > self.enter.t {
            self.enter = Intersection { t: enter, normal: -forward };
        }
        if leave < self.leave.t {
            self.leave = Intersection { t: leave, normal: forward };
        }
    }
}

impl Slab {
    /// Where a ray enters and leaves, and the normal of the face through which it leaves.
    #[inline]
    fn stretch(&self, ray: &Ray) -> (f64, f64, Vec3) {
        let (place, rate) =
            (self.normal.dot(&ray.origin), slowness(self.normal.dot(&ray.direction)));
        let (low, high) = ((self.min - place) * rate, (self.max - place) * rate);
        (lesser(low, high), greater(low, high), self.normal * rate.signum())
    }

    /// Negative inside.
    #[inline]
    fn distance(&self, point: Vec3) -> f64 {
        let place = self.normal.dot(&point);
        greater(self.min - place, place - self.max)
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin, ..*self }
    }
}

impl Polytope {
    /// Around the figures of these numbers of steps, with faces square to the axes and `normals`.
    pub fn around(hull: &Hull, steps: RangeInclusive<u32>, normals: &[Vec3]) -> Option<Self> {
        let exact = Some(hull.bounds(steps.clone())).filter(Bounds::is_finite)?;
        let length = exact.size().max().max(1e-9 * exact.center().amax()).max(1e-30);
        let margin = |width: f64| (OVERLAP * length).max((LEAST_THICKNESS * length - width) / 2.0);
        let margins = exact.size().map(margin);
        let bounds = Bounds { min: exact.min - margins, max: exact.max + margins };
        let axes = (0..3).map(|i| Slab {
            normal: Vec3::ith(i, 1.0),
            min: bounds.min[i],
            max: bounds.max[i],
        });
        let slab = |&normal: &Vec3| {
            let (min, max) =
                (-hull.reach(-normal, steps.clone()), hull.reach(normal, steps.clone()));
            Slab { normal, min, max }.grown(margin(max - min))
        };
        let slabs = axes.chain(normals.iter().map(slab)).collect();
        Some(Self { bounds, length: bounds.size().max(), slabs })
    }

    /// The slab along `normal` that just holds the image under `map`, if two faces make it.
    pub fn image(&self, map: &Affine, normal: Vec3) -> Option<Slab> {
        let source = map.linear.tr_mul(&normal);
        let is_parallel = |slab: &&Slab| slab.normal.cross(&source).norm() <= 1e-7 * source.norm();
        let own = self.slabs.iter().find(is_parallel)?;
        let [a, b] = [own.min, own.max].map(|side| normal.dot(&map.point(own.normal * side)));
        Some(Slab { normal, min: a.min(b), max: a.max(b) })
    }

    /// Where a ray enters and leaves; it misses if those are the wrong way round.
    #[inline(always)]
    pub fn stretch(&self, ray: &Ray) -> (f64, f64) {
        let (mut enter, mut leave) = (f64::NEG_INFINITY, f64::INFINITY);
        for slab in &self.slabs {
            let (low, high, _) = slab.stretch(ray);
            (enter, leave) = (greater(low, enter), lesser(high, leave));
        }
        (enter, leave)
    }

    /// The outward normal of the face on which a point of the surface lies.
    #[inline(always)]
    pub fn normal(&self, point: Vec3) -> Vec3 {
        let (mut face, mut farthest) = (&self.slabs[0], f64::NEG_INFINITY);
        for slab in &self.slabs {
            let distance = slab.distance(point);
            if distance > farthest {
                (face, farthest) = (slab, distance);
            }
        }
        face.normal * (2.0 * face.normal.dot(&point) - face.min - face.max).signum()
    }

    /// No more than the true distance, and 0 inside.
    #[inline(always)]
    pub fn distance(&self, point: Vec3) -> f64 {
        let (mut squared, mut beyond) = (0.0, 0.0);
        for (number, slab) in self.slabs.iter().enumerate() {
            let outside = greater(slab.distance(point), 0.0);
            beyond = greater(outside, beyond);
            squared += if number < 3 { outside * outside } else { 0.0 };
        }
        greater(f64::sqrt(squared), beyond)
    }
}

impl Rod {
    pub fn new(map: &Affine, hull: &Hull, steps: RangeInclusive<u32>) -> Self {
        let longest = map.linear.column_iter().max_by(|a, b| a.norm().total_cmp(&b.norm()));
        let normal = longest.and_then(|column| column.try_normalize(0.0)).unwrap_or(Vec3::y());
        let source = map.linear.tr_mul(&normal);
        let end =
            |sign: f64| normal.dot(&map.offset) + sign * hull.reach(source * sign, steps.clone());
        Self { origin: map.offset, axis: Slab { normal, min: end(-1.0), max: end(1.0) } }
    }

    fn radius(&self, least: f64) -> f64 {
        least.max(ROD_RADIUS * (self.axis.max - self.axis.min))
    }

    fn across(&self, vector: Vec3) -> Vec3 {
        vector - self.axis.normal * self.axis.normal.dot(&vector)
    }

    pub fn passage(&self, ray: &Ray, least_radius: f64) -> Option<Passage> {
        let radius = self.radius(least_radius);
        let (place, speed) = (self.across(ray.origin - self.origin), self.across(ray.direction));
        let rate = slowness(speed.norm_squared());
        let middle = -place.dot(&speed) * rate;
        let depth = radius * radius - (place + speed * middle).norm_squared();
        if depth <= 0.0 {
            return None;
        }
        let wall = |t: f64| Intersection { t, normal: place + speed * t };
        let half = (depth * rate).sqrt();
        let mut passage = Passage { enter: wall(middle - half), leave: wall(middle + half) };
        passage.clip(&self.axis.grown(radius), ray);
        (passage.enter.t < passage.leave.t).then_some(passage)
    }

    /// Negative inside.
    pub fn distance(&self, point: Vec3, least_radius: f64) -> f64 {
        let from_axis = self.across(point - self.origin).norm();
        from_axis.max(self.axis.distance(point)) - self.radius(least_radius)
    }
}

/// The normals of the largest faces of the attractor's convex hull, but for those of a box.
pub fn facet_normals(maps: &[Affine]) -> Vec<Vec3> {
    let corners = outermost_points(maps);
    let length = Bounds::around(corners.iter().copied()).size().max();
    let mut faces: Vec<Vec3> = Vec::new();
    for (i, a) in corners.iter().enumerate() {
        for (j, b) in corners.iter().enumerate().skip(i + 1) {
            for c in &corners[j + 1..] {
                let area = (b - a).cross(&(c - a));
                let slack = 2e-3 * length * area.norm();
                let all_behind = |side: Vec3| corners.iter().all(|p| side.dot(&(p - a)) <= slack);
                if area.norm() > 1e-3 * length * length && (all_behind(area) || all_behind(-area)) {
                    faces.push(area);
                }
            }
        }
    }
    faces.sort_by(|a, b| b.norm().total_cmp(&a.norm()));
    let mut normals = vec![Vec3::x(), Vec3::y(), Vec3::z()];
    for normal in faces.iter().map(Vec3::normalize) {
        if normals.len() < DIRECTIONS && normals.iter().all(|n| n.dot(&normal).abs() < 0.995) {
            normals.push(normal);
        }
    }
    normals.split_off(3)
}

/// Points of the attractor that are about the farthest in some direction.
fn outermost_points(maps: &[Affine]) -> Vec<Vec3> {
    const DIRECTIONS: usize = 48;
    let directions = (0..DIRECTIONS).map(|number| {
        let z = 1.0 - (2 * number + 1) as f64 / DIRECTIONS as f64;
        let (sin, cos) = (number as f64 * std::f64::consts::PI * (3.0 - 5f64.sqrt())).sin_cos();
        Vec3::new(cos * (1.0 - z * z).sqrt(), sin * (1.0 - z * z).sqrt(), z)
    });
    let mut points: Vec<Vec3> = maps.iter().filter_map(Affine::fixed_point).collect();
    for _ in 0..(256 / maps.len()).clamp(1, 32) {
        let farthest =
            |d: Vec3| points.iter().copied().max_by(|a, b| d.dot(a).total_cmp(&d.dot(b)));
        let mut outer: Vec<Vec3> = Vec::new();
        for point in directions.clone().filter_map(farthest) {
            if !outer.contains(&point) {
                outer.push(point);
            }
        }
        points = outer.iter().flat_map(|&p| maps.iter().map(move |map| map.point(p))).collect();
        points.extend(outer);
    }
    points.split_off(points.len() - points.len() / (maps.len() + 1))
}
