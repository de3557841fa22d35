//! The plane.

use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeResult};
use super::kernel::{Interval, Kernel, RayLanes, SolidChord, SolidKernel};
use crate::math::{Bounds, Intersection, Ray, Transform, Vec3};
use crate::scene::Primitive;
use crate::simd::{Real, Xyz};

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

    /// Where lines cross the plane, and those that pass to its back there. A parallel line counts
    /// as leaving, at infinity if it is behind the plane and at minus infinity if it is in front.
    #[inline(always)]
    fn crossing<V: Real>(&self, ray: &RayLanes<V>) -> (V, V::Mask) {
        let normal = ray.splat(self.normal);
        let depth = -ray.origin.dot(normal) + self.distance;
        // Adding zero turns a negative zero into a positive one.
        let rate = ray.direction.dot(normal) + 0.0;
        (depth / rate, rate.lt(0.0))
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
        self.hit_at_baseline(ray, span)
    }

    fn contains(&self, point: Vec3) -> bool {
        self.height(point) <= 0.0
    }

    fn signed_distance(&self, point: Vec3, _max_distance: f64) -> f64 {
        self.height(point)
    }

    fn is_convex(&self) -> bool {
        true
    }
}

impl Kernel for Plane {
    #[inline(always)]
    fn hit<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>, near: V, far: V) -> (V, Xyz<V>) {
        let ray = RayLanes { origin, direction, near, far };
        let (t, _) = self.crossing(&ray);
        (V::select(t.gt(near), t, far), ray.splat(self.normal))
    }
}

impl SolidKernel for Plane {
    #[inline(always)]
    fn chord<V: Real>(&self, ray: &RayLanes<V>) -> Option<SolidChord<V>> {
        let (t, enters) = self.crossing(ray);
        let line = Interval::everything(t);
        let entry = V::select(enters, t, line.entry);
        let exit = V::select(enters, line.exit, t);
        Some(SolidChord { hull: Interval { entry, exit }, gap: None })
    }

    #[inline(always)]
    fn normal<V: Real>(&self, ray: &RayLanes<V>, _t: V) -> Xyz<V> {
        ray.splat(self.normal)
    }
}
