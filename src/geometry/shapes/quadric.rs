//! Surfaces of the second degree.

use std::ops::Range;

use super::{Form, Nearest, roots};
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::primitive::Quadric;

fn value(quadric: &Quadric, point: Vec3) -> f64 {
    point.dot(&(quadric.square * point + quadric.linear)) + quadric.constant
}

fn gradient(quadric: &Quadric, point: Vec3) -> Vec3 {
    quadric.square * point * 2.0 + quadric.linear
}

impl Form for Quadric {
    fn bounds(&self) -> Bounds {
        // Only an ellipsoid is finite, and only its matrix has a Cholesky factor.
        let Some(inverse) = self.square.cholesky().map(|factor| factor.inverse()) else {
            return Bounds::EVERYTHING;
        };
        let center = inverse * self.linear * -0.5;
        let depth = -value(self, center);
        if depth < 0.0 {
            return Bounds::EMPTY;
        }
        let half = (inverse.diagonal() * depth).map(f64::sqrt);
        Bounds { min: center - half, max: center + half }
    }

    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let (shift, origin) = roots::closest_approach(ray, Vec3::zeros());
        let mut nearest = Nearest::within(span);
        for s in roots::quadratic(
            ray.direction.dot(&(self.square * ray.direction)),
            ray.direction.dot(&gradient(self, origin)) / 2.0,
            value(self, origin),
        )? {
            nearest.offer(shift + s, || Some(gradient(self, origin + ray.direction * s)));
        }
        nearest.found
    }

    fn contains(&self, point: Vec3) -> bool {
        value(self, point) <= 0.0
    }

    fn clearance(&self, point: Vec3, reach: f64) -> f64 {
        (value(self, point) / gradient(self, point).norm().max(f64::MIN_POSITIVE)).min(reach)
    }
}
