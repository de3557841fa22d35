//! The box.

use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeResult};
use super::kernel::{Interval, Kernel, RayLanes, SolidChord, SolidKernel};
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::primitive::{FlatFigure, Primitive};
use crate::simd::{Real, Xyz};

/// A solid box whose edges run along the axes.
#[derive(Clone, Copy, Debug)]
pub struct Cuboid(pub Bounds);

impl Cuboid {
    pub fn create(arguments: &dyn ShapeArguments) -> ShapeResult {
        let corners = [arguments.vec3("corner_1"), arguments.vec3("corner_2")];
        Ok(Arc::new(Self(Bounds::around(corners))))
    }

    /// Where lines are between each pair of opposite faces.
    #[inline(always)]
    pub fn slabs<V: Real>(&self, ray: &RayLanes<V>) -> [Interval<V>; 3] {
        let low: [f64; 3] = self.0.min.into();
        let high: [f64; 3] = self.0.max.into();
        [
            Interval::slab(ray.origin.x, ray.direction.x, low[0], high[0]),
            Interval::slab(ray.origin.y, ray.direction.y, low[1], high[1]),
            Interval::slab(ray.origin.z, ray.direction.z, low[2], high[2]),
        ]
    }
}

impl Primitive for Cuboid {
    fn keyword(&self) -> &'static str {
        "box"
    }

    fn bounds(&self) -> Bounds {
        self.0
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        self.hit_at_baseline(ray, span)
    }

    fn contains(&self, point: Vec3) -> bool {
        self.0.contains(point)
    }

    fn signed_distance(&self, point: Vec3, _max_distance: f64) -> f64 {
        let beyond_faces = (self.0.min - point).sup(&(point - self.0.max));
        beyond_faces.max().min(0.0) + self.0.distance(point)
    }

    fn volume(&self) -> Option<f64> {
        Some(self.0.size().product())
    }

    fn flat_figure(&self) -> Option<FlatFigure> {
        if self.0.size().z != 0.0 {
            return None;
        }
        let [low_left, low_right, high_left, high_right, ..] = self.0.corners();
        Some(FlatFigure::Polygon(vec![low_left, low_right, high_right, high_left]))
    }

    fn is_convex(&self) -> bool {
        true
    }
}

impl Kernel for Cuboid {
    #[inline(always)]
    fn hit<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>, near: V, far: V) -> (V, Xyz<V>) {
        self.first_boundary(&RayLanes { origin, direction, near, far })
    }
}

impl SolidKernel for Cuboid {
    /// By the slab method.
    #[inline(always)]
    fn chord<V: Real>(&self, ray: &RayLanes<V>) -> Option<SolidChord<V>> {
        let [x, y, z] = self.slabs(ray);
        let hull = x.intersection(y).intersection(z);
        SolidChord::convex(hull, hull.is_occupied())
    }

    #[inline(always)]
    fn normal<V: Real>(&self, ray: &RayLanes<V>, t: V) -> Xyz<V> {
        let [x, y, z] = self.slabs(ray);
        let hull = x.intersection(y).intersection(z);
        let enters = (t - hull.entry).le(hull.exit - t);

        // The face belongs to the first slab that ends where the chord does.
        let on_x = (enters & x.entry.ge(hull.entry)) | (!enters & x.exit.le(hull.exit));
        let on_y = (enters & y.entry.ge(hull.entry)) | (!enters & y.exit.le(hull.exit));
        let outward = Xyz::select(enters, -ray.direction, ray.direction);
        let one = t.constant(1.0);
        Xyz::new(
            one.copysign(outward.x).only(on_x),
            one.copysign(outward.y).only(on_y & !on_x),
            one.copysign(outward.z).only(!(on_x | on_y)),
        )
    }
}
