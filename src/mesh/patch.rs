//! Fills one loop of vertices with triangles.
//!
//! The loop lies on the faces of a cell, which is convex. So a fan over it, from any point of the
//! cell, cannot pass through itself.

use super::{Vec3f, Vertex};

/// What a diagonal's length costs, beside how far it leaves the surface.
const LENGTH_COST: f32 = 0.02;

/// A vertex on the rim of a patch.
#[derive(Clone, Copy)]
pub struct Peg {
    pub number: u32,
    position: Vec3f,
    /// They differ on a crease.
    normals: [Vec3f; 2],
    /// The set of the cell's faces that it lies in.
    faces: u8,
}

impl Peg {
    pub fn new(number: u32, vertex: &Vertex, faces: u8) -> Self {
        Self { number, position: vertex.position, normals: [vertex.normal; 2], faces }
    }

    #[must_use]
    pub fn between(self, a: &Vertex, b: &Vertex) -> Self {
        Self { normals: [a.normal, b.normal], ..self }
    }

    /// A diagonal within a face is ruled out: the next cell might draw it too, and then four
    /// triangles would share an edge.
    fn cost_to(&self, other: &Self) -> f32 {
        if self.faces & other.faces != 0 {
            return f32::INFINITY;
        }
        let chord = other.position - self.position;
        let departure = |[a, b]: [Vec3f; 2]| a.dot(&chord).abs().min(b.dot(&chord).abs());
        departure(self.normals) + departure(other.normals) + LENGTH_COST * chord.norm()
    }
}

/// Appends the fan, from one of the rim's own vertices, that keeps closest to the surface.
pub fn fill(rim: &[Peg], triangles: &mut Vec<[u32; 3]>) {
    let peg = |place: usize| &rim[place.checked_sub(rim.len()).unwrap_or(place)];
    let cost = |hub: usize| (2..rim.len() - 1).map(|step| rim[hub].cost_to(peg(hub + step))).sum();
    // A triangle has one fan, and opposite corners of a quadrilateral have the same.
    let hubs = if rim.len() <= 4 { rim.len() - 2 } else { rim.len() };
    let best = (0..hubs).map(|hub| (hub, cost(hub))).min_by(|a, b| f32::total_cmp(&a.1, &b.1));
    let hub = best.map_or(0, |(hub, _)| hub);
    let triangle = |step: usize| [0, step, step + 1].map(|step| peg(hub + step).number);
    triangles.extend((1..rim.len() - 1).map(triangle));
}

/// Appends a fan around the vertex `hub`, which lies within the cell.
pub fn fan(rim: &[Peg], hub: u32, triangles: &mut Vec<[u32; 3]>) {
    let next = rim.iter().cycle().skip(1);
    triangles.extend(rim.iter().zip(next).map(|(a, b)| [a.number, b.number, hub]));
}
