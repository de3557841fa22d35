//! The box.

use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeResult};
use super::nearest::NearestIntersection;
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::primitive::{FlatFigure, Primitive};

/// A solid box whose edges run along the axes.
#[derive(Clone, Copy, Debug)]
pub struct Cuboid(pub Bounds);

impl Cuboid {
    pub fn create(arguments: &dyn ShapeArguments) -> ShapeResult {
        let corners = [arguments.vec3("corner_1"), arguments.vec3("corner_2")];
        Ok(Arc::new(Self(Bounds::around(corners))))
    }
}

/// Where a ray passes through a face of the box.
#[derive(Clone, Copy)]
struct FaceHit {
    t: f64,
    /// The axis that the face lies across.
    axis: usize,
}

impl Primitive for Cuboid {
    fn keyword(&self) -> &'static str {
        "box"
    }

    fn bounds(&self) -> Bounds {
        self.0
    }

    /// By the slab method.
    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let Bounds { min, max } = &self.0;
        let mut entry = FaceHit { t: f64::NEG_INFINITY, axis: 0 };
        let mut exit = FaceHit { t: f64::INFINITY, axis: 0 };
        for axis in 0..3 {
            let origin = ray.origin[axis];
            let direction = ray.direction[axis];
            if direction == 0.0 {
                if origin < min[axis] || origin > max[axis] {
                    return None;
                }
                continue;
            }
            let a = (min[axis] - origin) / direction;
            let b = (max[axis] - origin) / direction;
            if a.min(b) > entry.t {
                entry = FaceHit { t: a.min(b), axis };
            }
            if a.max(b) < exit.t {
                exit = FaceHit { t: a.max(b), axis };
            }
        }
        if entry.t > exit.t {
            return None;
        }
        let mut nearest = NearestIntersection::within(span);
        for (FaceHit { t, axis }, sign) in [(entry, -1.0), (exit, 1.0)] {
            nearest.offer(t, || Some(Vec3::ith(axis, sign * ray.direction[axis].signum())));
        }
        nearest.found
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
}
