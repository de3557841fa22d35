//! Triangle meshes.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::kernel::Kernel;
use super::triangle::Triangle;
use crate::geometry::bvh::{BoxRay, Bvh, ChildLink, Postponed};
use crate::interrupt::checkpoint;
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::primitive::{Enclosure, Primitive};
use crate::simd::at_baseline;

/// Intersections closer than this fraction of the mesh's size are one, on a shared edge.
const COINCIDENT: f64 = 1e-9;
/// The front of a face is tested this many times farther from it than `COINCIDENT`.
const PROBE_OFFSET: f64 = 100.0;
/// Turns `inside_vector` a little, since along an axis it would graze the edges of many meshes.
const SKEW: Vec3 = Vec3::new(0.000_137, 0.000_291, 0.000_419);
/// A descent's stack has this many entries, which is enough for the BVH of most meshes.
const STACK_LEN: usize = 12;
/// A mesh of more triangles than this has the support of its box, since each copy of it is asked.
const MAX_SUPPORT_TRIANGLES: usize = 256;

/// Many triangles as one shape.
#[derive(Debug)]
pub struct TriangleMesh {
    /// As the scene wound them, less those that have no area.
    triangles: Arc<Vec<Triangle>>,
    inside_vector: Option<Vec3>,
    /// Built on the first query, which a scene that is only checked never makes.
    face_bvh: OnceLock<FaceBvh>,
}

impl TriangleMesh {
    /// A point is inside if a ray from it along `inside_vector` crosses an odd number of
    /// triangles. Without that vector the mesh has no inside.
    pub fn new(mut triangles: Vec<Triangle>, inside_vector: Option<Vec3>) -> Self {
        triangles.retain(|triangle| triangle.face_normal() != Vec3::zeros());
        triangles.shrink_to_fit();
        Self { triangles: Arc::new(triangles), inside_vector, face_bvh: OnceLock::new() }
    }

    #[inline]
    fn face_bvh(&self) -> &FaceBvh {
        self.face_bvh.get_or_init(|| FaceBvh::new(Arc::clone(&self.triangles), self.inside_vector))
    }

    /// The BVH, and the triangles that are its items.
    #[inline]
    pub(in crate::geometry) fn faces(&self) -> (&Bvh, &[Triangle]) {
        let FaceBvh { bvh, triangles, .. } = self.face_bvh();
        (bvh, triangles)
    }
}

impl Primitive for TriangleMesh {
    fn keyword(&self) -> &'static str {
        "mesh"
    }

    fn bounds(&self) -> Bounds {
        self.face_bvh().bvh.bounds()
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        self.face_bvh().intersect(ray, span)
    }

    fn contains(&self, point: Vec3) -> bool {
        self.face_bvh().contains(point)
    }

    fn signed_distance(&self, point: Vec3, max_distance: f64) -> f64 {
        let distance = self.face_bvh().distance(point, max_distance);
        if self.contains(point) { -distance } else { distance }
    }

    fn support(&self, direction: &Vec3) -> f64 {
        let triangles = &self.triangles;
        if triangles.len() > MAX_SUPPORT_TRIANGLES {
            return self.bounds().support(direction);
        }
        let corners = triangles.iter().flat_map(|triangle| &triangle.corners);
        corners.map(|corner| corner.dot(direction)).fold(f64::NEG_INFINITY, f64::max)
    }

    fn enclosure(&self) -> Enclosure {
        if self.inside_vector.is_some() { Enclosure::Closed } else { Enclosure::NoInside }
    }
}

/// A mesh's triangles in a BVH. If it has an inside, they face out.
#[derive(Debug)]
struct FaceBvh {
    bvh: Bvh,
    triangles: Arc<Vec<Triangle>>,
    /// The direction of the rays that count faces for the inside test.
    inside_vector: Option<Vec3>,
}

impl FaceBvh {
    fn new(triangles: Arc<Vec<Triangle>>, inside_vector: Option<Vec3>) -> Self {
        let padded_bounds = |triangle: &Triangle| {
            let bounds = triangle.bounds();
            bounds.grown(COINCIDENT * bounds.size().max())
        };
        let bvh = Bvh::new(&triangles.iter().map(padded_bounds).collect::<Vec<_>>());
        let inside_vector = inside_vector.map(|vector| vector.normalize() + SKEW);
        let mut faces = Self { bvh, triangles, inside_vector };
        if inside_vector.is_some() {
            let outwards = faces.triangles.iter().map(|&triangle| faces.facing_out(triangle));
            faces.triangles = Arc::new(outwards.collect());
        }
        faces
    }

    /// The distance within which intersections coincide.
    fn tolerance(&self) -> f64 {
        COINCIDENT * self.bvh.bounds().size().max()
    }

    /// The triangle with its normals pointing out of the solid, however the scene wound it.
    fn facing_out(&self, mut triangle: Triangle) -> Triangle {
        checkpoint(0);
        let center = triangle.corners.iter().sum::<Vec3>() / 3.0;
        let offset = triangle.face_normal().normalize() * PROBE_OFFSET * self.tolerance();
        if self.contains(center + offset) {
            triangle.corners.swap(1, 2);
            triangle.normals = triangle.normals.map(|[a, b, c]| [a, c, b]);
        }
        let face_normal = triangle.face_normal();
        for normal in triangle.normals.iter_mut().flatten() {
            *normal *= normal.dot(&face_normal).signum();
        }
        triangle
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        at_baseline!(simd => {
            let box_ray = BoxRay::new(simd, &self.bvh, ray, span.start)?;
            let mut stack = [Postponed::none(simd); STACK_LEN];
            let mut nearest = None;
            let mut far = span.end;
            self.bvh.descend_ray(simd, ChildLink::ROOT, &box_ray, far, &mut stack, |face, _| {
                let hit = self.triangles[face].hit_one(simd, ray, span.start, far)?;
                nearest = Some(hit);
                far = hit.t;
                Some(far)
            });
            nearest
        })
    }

    fn contains(&self, point: Vec3) -> bool {
        let Some(direction) = self.inside_vector else { return false };
        if !self.bvh.bounds().contains(point) {
            return false;
        }
        let ray = Ray { origin: point, direction };
        let mut is_inside = false;
        let mut start = 0.0;
        while let Some(hit) = self.intersect(&ray, start..f64::INFINITY) {
            is_inside = !is_inside;
            start = hit.t + self.tolerance();
        }
        is_inside
    }

    /// The distance to the nearest triangle, or `max_distance` if that is less.
    fn distance(&self, point: Vec3, max_distance: f64) -> f64 {
        let mut nearest = max_distance;
        self.bvh.nearest(point, max_distance, |face| {
            nearest = nearest.min(self.triangles[face].signed_distance(point, max_distance));
            nearest
        });
        nearest
    }
}
