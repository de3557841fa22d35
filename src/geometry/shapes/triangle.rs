//! Triangles, flat and smooth.

use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeResult};
use super::kernel::{Kernel, RayLanes};
use super::measure::segment_distance;
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::primitive::{Enclosure, FlatFigure, Primitive};
use crate::simd::{Mask, Real, Xyz};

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
    #[inline(always)]
    pub(super) fn face_normal(&self) -> Vec3 {
        let [a, b, c] = self.corners;
        (b - a).cross(&(c - a))
    }
}

impl Kernel for Triangle {
    /// By Möller and Trumbore's method.
    #[inline(always)]
    fn hit<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>, near: V, far: V) -> (V, Xyz<V>) {
        let ray = RayLanes { origin, direction, near, far };
        let [a, b, c] = self.corners;
        let edge_1 = ray.splat(b - a);
        let edge_2 = ray.splat(c - a);
        let origin = origin - ray.splat(a);
        let face_normal = ray.splat(self.face_normal());
        let moment = cross(origin, direction);
        let inverse_determinant = -face_normal.dot(direction).recip();

        // The barycentric coordinates of `b` and `c`.
        let u = edge_2.dot(moment) * inverse_determinant;
        let v = -edge_1.dot(moment) * inverse_determinant;
        let t = origin.dot(face_normal) * inverse_determinant;
        let is_hit = u.ge(-OVERLAP) & v.ge(-OVERLAP) & (u + v).le(1.0 + OVERLAP) & ray.in_range(t);
        if !is_hit.any() {
            return ray.miss();
        }
        let t = V::select(is_hit, t, t.constant(f64::NAN));
        let Some([a, b, c]) = self.normals else { return (t, face_normal) };
        let blend = ray.splat(a).scaled(-(u + v) + 1.0).plus(ray.splat(b), u).plus(ray.splat(c), v);
        // The corners' normals may cancel.
        (t, Xyz::select(blend.abs().largest().gt(0.0), blend, face_normal))
    }
}

#[inline(always)]
fn cross<V: Real>(a: Xyz<V>, b: Xyz<V>) -> Xyz<V> {
    Xyz::new(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)
}

impl Primitive for Triangle {
    fn keyword(&self) -> &'static str {
        "triangle"
    }

    fn bounds(&self) -> Bounds {
        Bounds::around(self.corners)
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        self.hit_at_baseline(ray, span)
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
