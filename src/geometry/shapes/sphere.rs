//! The sphere.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeResult};
use super::nearest::NearestIntersection;
use super::roots;
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::{Primitive, Shape};

/// The points within `radius` of `center`.
#[derive(Clone, Copy, Debug)]
pub struct Sphere {
    pub center: Vec3,
    pub radius: f64,
}

impl Sphere {
    pub fn create(arguments: &dyn ShapeArguments) -> ShapeResult {
        let center = arguments.vec3("center");
        let radius = arguments.float("radius").abs();
        Ok(Arc::new(Self { center, radius }))
    }

    /// A sphere as the shape of an object.
    pub fn shape(center: Vec3, radius: f64) -> Shape {
        Self { center, radius }.into()
    }
}

impl Primitive for Sphere {
    fn keyword(&self) -> &'static str {
        "sphere"
    }

    fn bounds(&self) -> Bounds {
        Bounds::around([self.center]).grown(self.radius)
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let (t_closest, closest) = roots::closest_approach(ray, self.center);
        let half_chord_squared = self.radius.powi(2) - closest.norm_squared();
        if half_chord_squared <= 0.0 {
            return None;
        }
        let half_chord = (half_chord_squared / ray.direction.norm_squared()).sqrt();
        let mut nearest = NearestIntersection::within(span);
        for s in [-half_chord, half_chord] {
            nearest.offer(t_closest + s, || Some(closest + ray.direction * s));
        }
        nearest.found
    }

    fn contains(&self, point: Vec3) -> bool {
        (point - self.center).norm_squared() <= self.radius.powi(2)
    }

    fn signed_distance(&self, point: Vec3, _max_distance: f64) -> f64 {
        (point - self.center).norm() - self.radius
    }

    fn volume(&self) -> Option<f64> {
        Some(4.0 / 3.0 * PI * self.radius.abs().powi(3))
    }
}
