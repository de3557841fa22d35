//! Triangles, flat and smooth.

use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeResult};
use super::measure::segment_distance;
use super::nearest::NearestIntersection;
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::primitive::{Enclosure, FlatFigure, Primitive};

/// Triangles overlap by this fraction of their size, so that no ray slips between two.
const OVERLAP: f64 = 1e-10;

/// A triangle on its own, or a face of a mesh.
#[derive(Clone, Copy, Debug)]
pub struct Triangle {
    pub corners: [Vec3; 3],
    /// A smooth triangle's shading normals at its corners, of unit length.
    pub normals: Option<[Vec3; 3]>,
}

impl Triangle {
    pub fn flat(corners: [Vec3; 3]) -> Self {
        Self { corners, normals: None }
    }

    /// Exported meshes do have normals of length 0, and such a face stays flat.
    pub fn smooth(corners: [Vec3; 3], normals: [Vec3; 3]) -> Self {
        if !normals.iter().all(|normal| normal.norm().is_normal()) {
            return Self::flat(corners);
        }
        Self { corners, normals: Some(normals.map(|normal| normal.normalize())) }
    }

    pub fn create(arguments: &dyn ShapeArguments) -> ShapeResult {
        let corners = ["corner_1", "corner_2", "corner_3"].map(|name| arguments.vec3(name));
        Ok(Arc::new(Self::flat(corners)))
    }

    pub fn create_smooth(arguments: &dyn ShapeArguments) -> ShapeResult {
        let corners = ["corner_1", "corner_2", "corner_3"].map(|name| arguments.vec3(name));
        let normals = ["normal_1", "normal_2", "normal_3"].map(|name| arguments.vec3(name));
        Ok(Arc::new(Self::smooth(corners, normals)))
    }

    /// The geometric normal, as long as twice the triangle's area.
    pub(super) fn face_normal(&self) -> Vec3 {
        let [a, b, c] = self.corners;
        (b - a).cross(&(c - a))
    }

    /// Offers the ray's intersection, if it has one, by Möller and Trumbore's method.
    pub(super) fn offer_intersection(&self, ray: &Ray, nearest: &mut NearestIntersection) {
        let [a, b, c] = self.corners;
        let edge_1 = b - a;
        let edge_2 = c - a;
        let origin = ray.origin - a;
        let face_normal = edge_1.cross(&edge_2);
        let moment = origin.cross(&ray.direction);
        let inverse_determinant = -face_normal.dot(&ray.direction).recip();

        // The barycentric coordinates of `b` and `c`.
        let u = edge_2.dot(&moment) * inverse_determinant;
        let v = -edge_1.dot(&moment) * inverse_determinant;
        if u >= -OVERLAP && v >= -OVERLAP && u + v <= 1.0 + OVERLAP {
            let t = origin.dot(&face_normal) * inverse_determinant;
            nearest.offer(t, || Some(self.shading_normal(u, v).unwrap_or(face_normal)));
        }
    }

    /// The blend of a smooth triangle's normals, unless they cancel.
    fn shading_normal(&self, u: f64, v: f64) -> Option<Vec3> {
        let [a, b, c] = self.normals?;
        let normal = a * (1.0 - u - v) + b * u + c * v;
        (normal != Vec3::zeros()).then_some(normal)
    }
}

impl Primitive for Triangle {
    fn keyword(&self) -> &'static str {
        "triangle"
    }

    fn bounds(&self) -> Bounds {
        Bounds::around(self.corners)
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let mut nearest = NearestIntersection::within(span);
        self.offer_intersection(ray, &mut nearest);
        nearest.found
    }

    fn contains(&self, _point: Vec3) -> bool {
        false
    }

    fn signed_distance(&self, point: Vec3, _max_distance: f64) -> f64 {
        let [a, b, c] = self.corners;
        let edges = [[a, b], [b, c], [c, a]];
        let normal = self.face_normal();
        let is_over_face =
            edges.iter().all(|[from, to]| (to - from).cross(&(point - from)).dot(&normal) > 0.0);
        if is_over_face {
            (point - a).dot(&normal).abs() / normal.norm()
        } else {
            let distances = edges.iter().map(|&edge| segment_distance(point, edge));
            distances.fold(f64::MAX, f64::min)
        }
    }

    fn enclosure(&self) -> Enclosure {
        Enclosure::NoInside
    }

    fn flat_figure(&self) -> Option<FlatFigure> {
        Some(FlatFigure::Polygon(self.corners.to_vec()))
    }
}
