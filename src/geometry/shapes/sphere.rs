//! The sphere.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeResult};
use super::kernel::{Interval, Kernel, RayLanes, SolidChord, SolidKernel};
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::{Primitive, Shape};
use crate::simd::{Mask, Real, Xyz};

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
        self.hit_at_baseline(ray, span)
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

    fn support(&self, direction: &Vec3) -> f64 {
        direction.dot(&self.center) + direction.norm() * self.radius.abs()
    }

    fn is_convex(&self) -> bool {
        true
    }
}

impl Kernel for Sphere {
    #[inline(always)]
    fn hit<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>, near: V, far: V) -> (V, Xyz<V>) {
        self.first_boundary(&RayLanes { origin, direction, near, far })
    }
}

impl SolidKernel for Sphere {
    #[inline(always)]
    fn chord<V: Real>(&self, ray: &RayLanes<V>) -> Option<SolidChord<V>> {
        let (t_closest, closest) = ray.closest_approach(self.center);
        let half_chord_squared = -closest.dot(closest) + self.radius * self.radius;
        let is_met = half_chord_squared.gt(0.0);
        if !is_met.any() {
            return None;
        }
        let half_span = (half_chord_squared * ray.direction.dot(ray.direction).recip()).sqrt();
        let hull = Interval { entry: t_closest - half_span, exit: t_closest + half_span };
        SolidChord::convex(hull, is_met)
    }

    #[inline(always)]
    fn normal<V: Real>(&self, ray: &RayLanes<V>, t: V) -> Xyz<V> {
        (ray.origin - ray.splat(self.center)).plus(ray.direction, t)
    }
}
