//! Planes, spheres and boxes.

use std::ops::Range;

use super::{Form, Nearest, roots};
use crate::math::{Bounds, Intersection, Ray, Vec3};

#[derive(Debug)]
pub struct Plane {
    pub normal: Vec3,
    pub distance: f64,
}

impl Plane {
    pub fn height(&self, point: Vec3) -> f64 {
        self.normal.dot(&point) - self.distance
    }

    /// How far along `ray` the plane lies.
    pub fn meets(&self, ray: &Ray) -> f64 {
        -self.height(ray.origin) / self.normal.dot(&ray.direction)
    }
}

impl Form for Plane {
    fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::EVERYTHING;
        if self.normal.iter().filter(|&&n| n != 0.0).count() == 1 {
            let axis = self.normal.iamax();
            let side = if self.normal[axis] > 0.0 { &mut bounds.max } else { &mut bounds.min };
            side[axis] = self.distance / self.normal[axis];
        }
        bounds
    }

    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let mut nearest = Nearest::within(span);
        nearest.offer(self.meets(ray), || Some(self.normal));
        nearest.found
    }

    fn contains(&self, point: Vec3) -> bool {
        self.height(point) <= 0.0
    }

    fn clearance(&self, point: Vec3, _reach: f64) -> f64 {
        self.height(point)
    }
}

#[derive(Debug)]
pub struct Sphere {
    pub center: Vec3,
    pub radius: f64,
}

impl Form for Sphere {
    fn bounds(&self) -> Bounds {
        Bounds::around([self.center]).grown(self.radius)
    }

    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let (shift, passing) = roots::closest_approach(ray, self.center);
        let squared = self.radius.powi(2) - passing.norm_squared();
        if squared <= 0.0 {
            return None;
        }
        let half = (squared / ray.direction.norm_squared()).sqrt();
        let mut nearest = Nearest::within(span);
        for s in [-half, half] {
            nearest.offer(shift + s, || Some(passing + ray.direction * s));
        }
        nearest.found
    }

    fn contains(&self, point: Vec3) -> bool {
        (point - self.center).norm_squared() <= self.radius.powi(2)
    }

    fn clearance(&self, point: Vec3, _reach: f64) -> f64 {
        (point - self.center).norm() - self.radius
    }
}

#[derive(Debug)]
pub struct Block(pub Bounds);

impl Form for Block {
    fn bounds(&self) -> Bounds {
        self.0
    }

    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let (mut entry, mut exit) = ((f64::NEG_INFINITY, 0), (f64::INFINITY, 0));
        for axis in 0..3 {
            let (origin, direction) = (ray.origin[axis], ray.direction[axis]);
            if direction == 0.0 {
                if origin < self.0.min[axis] || origin > self.0.max[axis] {
                    return None;
                }
                continue;
            }
            let [a, b] = [self.0.min, self.0.max].map(|side| (side[axis] - origin) / direction);
            if a.min(b) > entry.0 {
                entry = (a.min(b), axis);
            }
            if a.max(b) < exit.0 {
                exit = (a.max(b), axis);
            }
        }
        if entry.0 > exit.0 {
            return None;
        }
        let mut nearest = Nearest::within(span);
        for ((t, axis), way) in [(entry, -1.0), (exit, 1.0)] {
            nearest.offer(t, || Some(Vec3::ith(axis, way * ray.direction[axis].signum())));
        }
        nearest.found
    }

    fn contains(&self, point: Vec3) -> bool {
        self.0.contains(point)
    }

    fn clearance(&self, point: Vec3, _reach: f64) -> f64 {
        let beyond = (self.0.min - point).sup(&(point - self.0.max));
        beyond.max().min(0.0) + self.0.distance(point)
    }
}
