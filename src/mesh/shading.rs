//! The normals and colours of vertices.

use super::{Mesh, Vec3f};
use crate::scene::{Gamma, Rgb, srgb_encode};

/// The cosine of the widest angle between a vertex's true normal and that of its triangles, about
/// 30 degrees. Beyond it the surface has detail finer than a cell, and its normal would be noise.
const AGREEMENT: f32 = 0.87;

/// Turns scene colours into sRGB, remembering the last since most solids have few.
pub struct Palette {
    gamma: Gamma,
    last: (Rgb, [u8; 3]),
}

impl Palette {
    /// Stands until `finish` finds a neighbour's colour.
    pub const UNKNOWN: [u8; 3] = [128; 3];

    pub fn new(gamma: Gamma) -> Self {
        Self { gamma, last: (Rgb::zeros(), [0; 3]) }
    }

    pub fn display(&mut self, color: Rgb) -> [u8; 3] {
        if color != self.last.0 {
            let byte = |value| (255.0 * srgb_encode(self.gamma.light(value))).round() as u8;
            self.last = (color, [color.x, color.y, color.z].map(byte));
        }
        self.last.1
    }
}

/// Gives every vertex a colour, and a unit normal that suits its triangles.
pub fn finish(mesh: &mut Mesh) {
    // A part too thin for any ray to meet takes its colour from the nearest vertex in order.
    let first = mesh.vertices.iter().find(|vertex| vertex.is_shaded());
    let mut last = first.map_or(Palette::UNKNOWN, |vertex| vertex.color);
    for vertex in &mut mesh.vertices {
        if vertex.is_shaded() {
            last = vertex.color;
        }
        vertex.color = last;
    }
    let mut sums = vec![Vec3f::zeros(); mesh.vertices.len()];
    for &triangle in &mesh.triangles {
        let area = mesh.area_vector(triangle).map(|n| n as f32);
        let corners = triangle.map(|corner| corner as usize);
        let known = corners.into_iter().find(|&corner| mesh.vertices[corner].is_shaded());
        for corner in corners {
            sums[corner] += area;
            if let Some(known) = known
                && !mesh.vertices[corner].is_shaded()
            {
                mesh.vertices[corner].color = mesh.vertices[known].color;
            }
        }
    }
    for (vertex, sum) in mesh.vertices.iter_mut().zip(sums) {
        let mean =
            sum.map(f64::from).try_normalize(0.0).map_or(Vec3f::y(), |n| n.map(|n| n as f32));
        if vertex.normal.dot(&mean) < AGREEMENT {
            vertex.normal = mean;
        }
    }
}
