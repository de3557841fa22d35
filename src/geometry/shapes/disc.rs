//! The disc.

use std::ops::Range;
use std::sync::Arc;

use super::arguments::{Recovery, ShapeArguments, ShapeError, ShapeResult};
use super::kernel::Kernel;
use super::measure::{circle_bounds, product_distance};
use super::plane::Plane;
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::primitive::{Enclosure, FlatFigure, Primitive};
use crate::simd::{Real, Xyz};

/// A flat ring. As in POV-Ray, all that lies behind its plane counts as inside.
#[derive(Clone, Copy, Debug)]
pub struct Disc {
    pub center: Vec3,
    /// Of unit length.
    pub normal: Vec3,
    pub radius: f64,
    /// The radius of the hole.
    pub hole: f64,
}

impl Disc {
    pub fn create(arguments: &dyn ShapeArguments) -> ShapeResult {
        let disc = Arc::new(Self {
            center: arguments.vec3("center"),
            normal: arguments.unit_normal("normal")?,
            radius: arguments.float("radius").abs(),
            hole: arguments.optional_float("hole_radius").unwrap_or(0.0).abs(),
        });
        if disc.hole > disc.radius {
            let message = "the hole is larger than the disc, so nothing is left";
            return Err(ShapeError::at("hole_radius", message).with_recovery(Recovery::Keep(disc)));
        }
        Ok(disc)
    }

    #[inline(always)]
    fn plane(&self) -> Plane {
        Plane::through(self.center, self.normal)
    }

    /// How far `point` lies beyond the ring's rims, within its plane; negative over the ring.
    fn radial_distance(&self, point: Vec3) -> f64 {
        let from_axis = (point - self.center).cross(&self.normal).norm();
        (from_axis - self.radius).max(self.hole - from_axis)
    }
}

impl Primitive for Disc {
    fn keyword(&self) -> &'static str {
        "disc"
    }

    fn bounds(&self) -> Bounds {
        circle_bounds(self.center, self.normal, self.radius)
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        self.hit_at_baseline(ray, span)
    }

    fn contains(&self, point: Vec3) -> bool {
        self.plane().height(point) < 0.0
    }

    fn signed_distance(&self, point: Vec3, _max_distance: f64) -> f64 {
        product_distance(self.radial_distance(point), self.plane().height(point).abs())
    }

    fn enclosure(&self) -> Enclosure {
        Enclosure::HalfSpace
    }

    fn to_closed(&self) -> Option<Arc<dyn Primitive>> {
        Some(Arc::new(self.plane()))
    }

    fn flat_figure(&self) -> Option<FlatFigure> {
        let faces_z = self.normal.xy().amax() == 0.0;
        let figure = FlatFigure::Disc { center: self.center, radius: self.radius };
        (self.hole == 0.0 && faces_z).then_some(figure)
    }

    fn distance_bound(&self, point: Vec3, _max_distance: f64) -> f64 {
        self.plane().height(point)
    }

    fn support(&self, direction: &Vec3) -> f64 {
        direction.dot(&self.center) + self.radius * direction.cross(&self.normal).norm()
    }

    fn is_convex(&self) -> bool {
        true
    }
}

impl Kernel for Disc {
    #[inline(always)]
    fn hit<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>, near: V, far: V) -> (V, Xyz<V>) {
        let (t, normal) = self.plane().hit(origin, direction, near, far);
        let offset = (origin - Xyz::splat(t.simd(), self.center)).plus(direction, t);
        let from_center_squared = offset.dot(offset);
        let is_on_ring = from_center_squared.le(self.radius * self.radius)
            & from_center_squared.ge(self.hole * self.hole);
        (V::select(is_on_ring, t, far), normal)
    }
}
