//! The indexed triangle mesh that the mesher makes and the encoders write.

use crate::math::Vec3;

/// A vector in the precision of mesh files.
pub type Vec3f = nalgebra::Vector3<f32>;

/// An indexed triangle mesh.
///
/// Every edge joins two triangles, the triangles around each vertex form one fan, no two
/// vertices have the same position, and no triangle passes through another.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// In the scene's axes.
    pub vertices: Vec<Vertex>,
    /// For corners a, b and c, `(b - a).cross(c - a)` points out of the solid.
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// Perpendicular to a triangle, outward, and as long as twice its area.
    pub fn area_vector(&self, triangle: [u32; 3]) -> Vec3 {
        let [a, b, c] = triangle.map(|corner| self.vertices[corner as usize].position_f64());
        (b - a).cross(&(c - a))
    }
}

/// A point of the surface, with its shading.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex {
    pub position: Vec3f,
    /// Of unit length in a finished mesh. Until then, zero if no ray has met the surface here.
    pub normal: Vec3f,
    /// sRGB.
    pub color: [u8; 3],
}

impl Vertex {
    pub(super) fn position_f64(&self) -> Vec3 {
        self.position.map(f64::from)
    }

    pub(super) fn normal_f64(&self) -> Vec3 {
        self.normal.map(f64::from)
    }

    /// Whether a ray has given it a normal and a colour.
    pub(super) fn is_shaded(&self) -> bool {
        self.normal.x != 0.0 || self.normal.y != 0.0 || self.normal.z != 0.0
    }
}
