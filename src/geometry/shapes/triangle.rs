//! Triangles, flat and smooth.

use std::ops::Range;

use super::outline::segment_distance;
use super::{Form, Nearest};
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::primitive::Triangle;

/// Triangles overlap by this share of their size, so that no ray slips between two.
const OVERLAP: f64 = 1e-10;

/// As long as twice the triangle's area.
pub fn face_normal(triangle: &Triangle) -> Vec3 {
    let [a, b, c] = triangle.corners;
    (b - a).cross(&(c - a))
}

/// Offers the ray's crossing with the triangle, by Möller and Trumbore's method.
pub fn offer(triangle: &Triangle, ray: &Ray, nearest: &mut Nearest) {
    let [a, b, c] = triangle.corners;
    let (first, second, origin) = (b - a, c - a, ray.origin - a);
    let (face, moment) = (first.cross(&second), origin.cross(&ray.direction));
    let scale = -face.dot(&ray.direction).recip();
    let (u, v) = (second.dot(&moment) * scale, -first.dot(&moment) * scale);
    if u >= -OVERLAP && v >= -OVERLAP && u + v <= 1.0 + OVERLAP {
        nearest.offer(origin.dot(&face) * scale, || {
            let smooth = triangle.normals.map(|[a, b, c]| a * (1.0 - u - v) + b * u + c * v);
            Some(smooth.filter(|normal| *normal != Vec3::zeros()).unwrap_or(face))
        });
    }
}

impl Form for Triangle {
    fn bounds(&self) -> Bounds {
        Bounds::around(self.corners)
    }

    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let mut nearest = Nearest::within(span);
        offer(self, ray, &mut nearest);
        nearest.found
    }

    fn contains(&self, _point: Vec3) -> bool {
        false
    }

    fn clearance(&self, point: Vec3, _reach: f64) -> f64 {
        let [a, b, c] = self.corners;
        let (edges, face) = ([[a, b], [b, c], [c, a]], face_normal(self));
        if edges.iter().all(|[from, to]| (to - from).cross(&(point - from)).dot(&face) > 0.0) {
            (point - a).dot(&face).abs() / face.norm()
        } else {
            edges.map(|edge| segment_distance(point, edge)).into_iter().fold(f64::MAX, f64::min)
        }
    }

    fn is_closed(&self) -> bool {
        false
    }
}
