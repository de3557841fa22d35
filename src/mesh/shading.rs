//! The normals and colours of vertices.

use super::data::{Mesh, Vec3f, Vertex};
use crate::scene::{Gamma, Rgb, srgb_encode};

/// The cosine of the widest angle between a vertex's true normal and that of its triangles, about
/// 30 degrees. Beyond it the surface has detail finer than a cell, and its normal would be noise.
const MIN_NORMAL_COSINE: f32 = 0.87;

/// The colour of a vertex that no ray has met, until [`finish`] finds it a neighbour's.
pub const UNKNOWN_COLOR: [u8; 3] = [128; 3];

/// Turns scene colours into sRGB, and remembers the last since most solids have few.
pub struct ColorEncoder {
    gamma: Gamma,
    last_color: Rgb,
    last_bytes: [u8; 3],
}

impl ColorEncoder {
    pub fn new(gamma: Gamma) -> Self {
        Self { gamma, last_color: Rgb::zeros(), last_bytes: [0; 3] }
    }

    pub fn encode(&mut self, color: Rgb) -> [u8; 3] {
        if color != self.last_color {
            let byte = |value| (255.0 * srgb_encode(self.gamma.light(value))).round() as u8;
            self.last_bytes = [color.x, color.y, color.z].map(byte);
            self.last_color = color;
        }
        self.last_bytes
    }
}

/// Gives every vertex a colour, and a unit normal that suits its triangles.
pub fn finish(mesh: &mut Mesh) {
    // For a part so thin that no ray has met any of it.
    spread_colors_in_order(&mut mesh.vertices);

    let mut area_sums = vec![Vec3f::zeros(); mesh.vertices.len()];
    for &triangle in &mesh.triangles {
        let area = mesh.area_vector(triangle).map(|component| component as f32);
        let corners = triangle.map(|corner| corner as usize);
        for corner in corners {
            area_sums[corner] += area;
        }
        spread_color_in_triangle(&mut mesh.vertices, corners);
    }

    for (vertex, sum) in mesh.vertices.iter_mut().zip(area_sums) {
        let mean_normal = match sum.map(f64::from).try_normalize(0.0) {
            Some(unit) => unit.map(|component| component as f32),
            None => Vec3f::y(),
        };
        if vertex.normal.dot(&mean_normal) < MIN_NORMAL_COSINE {
            vertex.normal = mean_normal;
        }
    }
}

/// Gives each unshaded vertex the colour of the last shaded one before it, or else of the first.
fn spread_colors_in_order(vertices: &mut [Vertex]) {
    let first_shaded = vertices.iter().find(|vertex| vertex.is_shaded());
    let mut color = first_shaded.map_or(UNKNOWN_COLOR, |vertex| vertex.color);
    for vertex in vertices {
        if vertex.is_shaded() {
            color = vertex.color;
        }
        vertex.color = color;
    }
}

/// Gives a triangle's unshaded corners the colour of a shaded one.
fn spread_color_in_triangle(vertices: &mut [Vertex], corners: [usize; 3]) {
    let Some(shaded) = corners.into_iter().find(|&corner| vertices[corner].is_shaded()) else {
        return;
    };
    for corner in corners {
        if !vertices[corner].is_shaded() {
            vertices[corner].color = vertices[shaded].color;
        }
    }
}
