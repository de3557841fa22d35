//! Surfaces of the second degree.

use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeResult};
use super::nearest::NearestIntersection;
use super::roots;
use crate::math::{Bounds, Intersection, Mat3, Ray, Transform, Vec3};
use crate::scene::Primitive;

/// The points where `p . square p + linear . p + constant` is not positive.
#[derive(Clone, Copy, Debug)]
pub struct Quadric {
    /// Symmetric.
    pub square: Mat3,
    pub linear: Vec3,
    pub constant: f64,
}

impl Quadric {
    pub fn create(arguments: &dyn ShapeArguments) -> ShapeResult {
        let [xx, yy, zz] = arguments.vec3("xx_yy_zz").into();
        let [xy, xz, yz] = (arguments.vec3("xy_xz_yz") / 2.0).into();
        Ok(Arc::new(Self {
            square: Mat3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz),
            linear: arguments.vec3("x_y_z"),
            constant: arguments.float("constant"),
        }))
    }

    /// The quadric whose inside is the image of this one's.
    pub fn transformed(&self, transform: &Transform) -> Self {
        let inverse = transform.inverse_linear();
        let origin = transform.inverse_point(Vec3::zeros());
        Self {
            square: inverse.tr_mul(&(self.square * inverse)),
            linear: inverse.tr_mul(&self.gradient(origin)),
            constant: self.value(origin),
        }
    }

    /// The polynomial at `point`.
    pub fn value(&self, point: Vec3) -> f64 {
        point.dot(&(self.square * point + self.linear)) + self.constant
    }

    fn gradient(&self, point: Vec3) -> Vec3 {
        self.square * point * 2.0 + self.linear
    }
}

impl Primitive for Quadric {
    fn keyword(&self) -> &'static str {
        "quadric"
    }

    fn bounds(&self) -> Bounds {
        // Only an ellipsoid is finite, and only its matrix has a Cholesky factor.
        let Some(inverse) = self.square.cholesky().map(|factor| factor.inverse()) else {
            return Bounds::EVERYTHING;
        };
        let center = inverse * self.linear * -0.5;
        let depth = -self.value(center);
        if depth < 0.0 {
            return Bounds::EMPTY;
        }
        let half_size = (inverse.diagonal() * depth).map(f64::sqrt);
        Bounds { min: center - half_size, max: center + half_size }
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let (t_closest, closest) = roots::closest_approach(ray, Vec3::zeros());
        let roots = roots::quadratic(
            ray.direction.dot(&(self.square * ray.direction)),
            ray.direction.dot(&self.gradient(closest)) / 2.0,
            self.value(closest),
        )?;
        let mut nearest = NearestIntersection::within(span);
        for s in roots {
            nearest.offer(t_closest + s, || Some(self.gradient(closest + ray.direction * s)));
        }
        nearest.found
    }

    fn contains(&self, point: Vec3) -> bool {
        self.value(point) <= 0.0
    }

    /// To first order: the value over the gradient's length.
    fn signed_distance(&self, point: Vec3, max_distance: f64) -> f64 {
        let slope = self.gradient(point).norm().max(f64::MIN_POSITIVE);
        (self.value(point) / slope).min(max_distance)
    }
}
