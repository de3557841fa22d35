//! Triangle meshes.

use std::ops::Range;

use super::triangle::{self, face_normal};
use super::{Form, Nearest};
use crate::geometry::bvh::Bvh;
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::primitive::{Mesh, Triangle};

/// Crossings closer than this share of the mesh's size are one crossing, on a shared edge.
const SAME_PLACE: f64 = 1e-9;
/// Turns `inside_vector` a little, since along an axis it would graze the edges of many meshes.
const SKEW: Vec3 = Vec3::new(0.000_137, 0.000_291, 0.000_419);

#[derive(Debug)]
pub struct Facets {
    tree: Bvh<Triangle>,
    inside_vector: Option<Vec3>,
}

impl Facets {
    pub fn new(mesh: &Mesh) -> Self {
        let solid = mesh.triangles.iter().filter(|t| face_normal(t) != Vec3::zeros());
        let tree = Bvh::new(solid.map(|&triangle| {
            let bounds = triangle.bounds();
            (bounds.grown(SAME_PLACE * bounds.size().max()), triangle)
        }));
        let inside_vector = mesh.inside_vector.map(|vector| vector.normalize() + SKEW);
        let mut facets = Self { tree, inside_vector };
        if inside_vector.is_some() {
            facets.tree.items = facets.tree.items.iter().map(|&t| facets.turned_out(t)).collect();
        }
        facets
    }

    fn tolerance(&self) -> f64 {
        SAME_PLACE * self.bounds().size().max()
    }

    /// The triangle with its normals pointing out of the solid, however the scene wound it.
    fn turned_out(&self, mut triangle: Triangle) -> Triangle {
        let center = triangle.corners.iter().sum::<Vec3>() / 3.0;
        if self.contains(center + face_normal(&triangle).normalize() * 100.0 * self.tolerance()) {
            triangle.corners.swap(1, 2);
            triangle.normals = triangle.normals.map(|[a, b, c]| [a, c, b]);
        }
        let face = face_normal(&triangle);
        triangle.normals = triangle.normals.map(|all| all.map(|n| n * n.dot(&face).signum()));
        triangle
    }
}

impl Form for Facets {
    fn bounds(&self) -> Bounds {
        self.tree.bounds()
    }

    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let (start, pace) = (span.start, ray.direction.map(f64::recip));
        let entry = |bounds: &Bounds| {
            let (mut entry, mut exit) = (start, f64::INFINITY);
            for axis in 0..3 {
                let a = (bounds.min[axis] - ray.origin[axis]) * pace[axis];
                let b = (bounds.max[axis] - ray.origin[axis]) * pace[axis];
                (entry, exit) = (entry.max(a.min(b)), exit.min(a.max(b)));
            }
            if entry <= exit { entry } else { f64::INFINITY }
        };
        let mut nearest = Nearest::within(span);
        self.tree.search(nearest.span.end, entry, |triangle| {
            triangle::offer(triangle, ray, &mut nearest);
            nearest.span.end
        });
        nearest.found
    }

    fn contains(&self, point: Vec3) -> bool {
        let Some(direction) = self.inside_vector.filter(|_| self.bounds().contains(point)) else {
            return false;
        };
        let ray = Ray { origin: point, direction };
        let after = |t: f64| self.crossing(&ray, t..f64::INFINITY);
        std::iter::successors(after(0.0), |last| after(last.t + self.tolerance())).count() % 2 == 1
    }

    fn clearance(&self, point: Vec3, reach: f64) -> f64 {
        let mut nearest = reach;
        let to_box = |bounds: &Bounds| bounds.distance(point);
        self.tree.search(reach, to_box, |triangle| {
            nearest = nearest.min(triangle.clearance(point, reach));
            nearest
        });
        if self.contains(point) { -nearest } else { nearest }
    }

    fn is_closed(&self) -> bool {
        self.inside_vector.is_some()
    }
}
