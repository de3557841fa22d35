//! Fills the rim of one contour with a fan of triangles.
//!
//! The rim lies on the faces of a cell, which is convex. So a fan over it, from any point of the
//! cell, cannot pass through itself.

use super::data::{Vec3f, Vertex};

/// What a diagonal's length costs, beside how far it leaves the surface. It is small, so that it
/// decides only where the surface is flat.
const LENGTH_COST: f32 = 0.02;

/// A vertex on the boundary of the patch that is to be filled.
#[derive(Clone, Copy)]
pub struct RimVertex {
    /// In the mesh.
    index: u32,
    position: Vec3f,
    /// The normals on its two sides, which differ on a crease.
    normals: [Vec3f; 2],
    /// The set of the cell's faces that it lies in.
    faces: u8,
}

impl RimVertex {
    pub fn new(index: u32, vertex: &Vertex, faces: u8) -> Self {
        Self { index, position: vertex.position, normals: [vertex.normal; 2], faces }
    }

    /// The same vertex, on a crease that separates `a` from `b`.
    #[must_use]
    pub fn on_crease_between(self, a: &Vertex, b: &Vertex) -> Self {
        Self { normals: [a.normal, b.normal], ..self }
    }

    /// How badly the diagonal to `other` follows the surface.
    ///
    /// A diagonal within a face is ruled out: the next cell might draw it too, and then four
    /// triangles would share an edge.
    fn diagonal_cost(&self, other: &Self) -> f32 {
        if self.faces & other.faces != 0 {
            return f32::INFINITY;
        }
        let chord = other.position - self.position;
        let departure = |[a, b]: [Vec3f; 2]| a.dot(&chord).abs().min(b.dot(&chord).abs());
        departure(self.normals) + departure(other.normals) + LENGTH_COST * chord.norm()
    }
}

/// Appends the fan, from one of the rim's own vertices, that keeps closest to the surface.
pub fn best_fan(rim: &[RimVertex], triangles: &mut Vec<[u32; 3]>) {
    // No position reaches twice the length, so a subtraction does for a division.
    let wrapped = |position: usize| &rim[position.checked_sub(rim.len()).unwrap_or(position)];
    let fan_cost = |apex: usize| -> f32 {
        (2..rim.len() - 1).map(|step| rim[apex].diagonal_cost(wrapped(apex + step))).sum()
    };
    // A triangle has one fan, and opposite corners of a quadrilateral have the same.
    let distinct_fans = if rim.len() <= 4 { rim.len() - 2 } else { rim.len() };
    let apex = (0..distinct_fans)
        .map(|apex| (apex, fan_cost(apex)))
        .min_by(|(_, one), (_, other)| one.total_cmp(other))
        .map_or(0, |(apex, _)| apex);

    let triangle = |step: usize| [0, step, step + 1].map(|step| wrapped(apex + step).index);
    triangles.extend((1..rim.len() - 1).map(triangle));
}

/// Appends a fan around the vertex `apex`, which lies within the cell.
pub fn fan_around(rim: &[RimVertex], apex: u32, triangles: &mut Vec<[u32; 3]>) {
    let successors = rim.iter().cycle().skip(1);
    triangles.extend(rim.iter().zip(successors).map(|(a, b)| [a.index, b.index, apex]));
}
