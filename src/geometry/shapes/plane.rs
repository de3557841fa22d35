//! The plane.

use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeResult};
use super::nearest::NearestIntersection;
use crate::math::{Bounds, Intersection, Ray, Transform, Vec3};
use crate::scene::Primitive;

/// The half-space `normal . p <= distance`.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    /// Of unit length.
    pub normal: Vec3,
    pub distance: f64,
}

impl Plane {
    pub fn create(arguments: &dyn ShapeArguments) -> ShapeResult {
        let normal = arguments.unit_normal("normal")?;
        Ok(Arc::new(Self { normal, distance: arguments.float("distance") }))
    }

    /// The plane through `point`, for a `normal` of unit length.
    pub fn through(point: Vec3, normal: Vec3) -> Self {
        Self { normal, distance: normal.dot(&point) }
    }

    /// The other half of space.
    pub fn flipped(&self) -> Self {
        Self { normal: -self.normal, distance: -self.distance }
    }

    /// The half-space that is the image of this one.
    pub fn transformed(&self, transform: &Transform) -> Self {
        let point = transform.point(self.normal * self.distance);
        Self::through(point, transform.normal(self.normal).normalize())
    }

    /// How far `point` lies in front of the plane.
    pub fn height(&self, point: Vec3) -> f64 {
        self.normal.dot(&point) - self.distance
    }
}

impl Primitive for Plane {
    fn keyword(&self) -> &'static str {
        "plane"
    }

    fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::EVERYTHING;
        let is_axis_aligned = self.normal.iter().filter(|&&n| n != 0.0).count() == 1;
        if is_axis_aligned {
            let axis = self.normal.iamax();
            let side = if self.normal[axis] > 0.0 { &mut bounds.max } else { &mut bounds.min };
            side[axis] = self.distance / self.normal[axis];
        }
        bounds
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let t = -self.height(ray.origin) / self.normal.dot(&ray.direction);
        let mut nearest = NearestIntersection::within(span);
        nearest.offer(t, || Some(self.normal));
        nearest.found
    }

    fn contains(&self, point: Vec3) -> bool {
        self.height(point) <= 0.0
    }

    fn signed_distance(&self, point: Vec3, _max_distance: f64) -> f64 {
        self.height(point)
    }
}
