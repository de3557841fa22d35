//! Fills one loop of vertices with triangles.

use super::cell::LONGEST_LOOP;
use super::{Vec3f, Vertex};

/// Each side of a loop may have a crease's vertex on it.
const LONGEST_RIM: usize = 2 * LONGEST_LOOP;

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

/// Appends the triangles whose diagonals keep closest to the surface.
pub fn fill(rim: &[Peg], triangles: &mut Vec<[u32; 3]>) {
    let mut add = |corners: [usize; 3]| triangles.push(corners.map(|place| rim[place].number));
    match rim {
        [_, _, _] => add([0, 1, 2]),
        [a, b, c, d] if a.cost_to(c) <= b.cost_to(d) => {
            [[0, 1, 2], [0, 2, 3]].into_iter().for_each(add)
        }
        [_, _, _, _] => [[0, 1, 3], [1, 2, 3]].into_iter().for_each(add),
        _ => emit(&apexes(rim), 0, rim.len() - 1, &mut add),
    }
}

/// Appends a fan around the vertex `hub`.
pub fn fan(rim: &[Peg], hub: u32, triangles: &mut Vec<[u32; 3]>) {
    let next = rim.iter().cycle().skip(1);
    triangles.extend(rim.iter().zip(next).map(|(a, b)| [a.number, b.number, hub]));
}

/// For each run of the rim, the third corner of the triangle on the chord that closes it.
type Apexes = [[u8; LONGEST_RIM]; LONGEST_RIM];

fn apexes(rim: &[Peg]) -> Apexes {
    let mut costs = [[0.0_f32; LONGEST_RIM]; LONGEST_RIM];
    let mut apexes = Apexes::default();
    for span in 2..rim.len() {
        for (from, to) in (0..).zip(span..rim.len()) {
            let mut least = f32::INFINITY;
            for apex in from + 1..to {
                let cost = costs[from][apex] + costs[apex][to];
                if cost <= least {
                    (least, apexes[from][to]) = (cost, apex as u8);
                }
            }
            costs[from][to] = least + rim[from].cost_to(&rim[to]);
        }
    }
    apexes
}

fn emit(apexes: &Apexes, from: usize, to: usize, add: &mut impl FnMut([usize; 3])) {
    if to - from >= 2 {
        let apex = usize::from(apexes[from][to]);
        add([from, apex, to]);
        emit(apexes, from, apex, add);
        emit(apexes, apex, to, add);
    }
}
