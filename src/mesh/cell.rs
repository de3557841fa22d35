//! How the surface passes through a cell, given which of its corners are inside.
//!
//! Bit `n` of a corner's number is its offset along axis `n`.

use std::sync::LazyLock;

/// The most edges that one loop can cross.
pub const LONGEST_LOOP: usize = 7;

/// One of a cell's twelve edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub axis: usize,
    /// The corner at its lower end.
    pub corner: usize,
}

/// One of a cell's six faces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Face {
    pub axis: usize,
    pub upper: bool,
}

/// One piece of a loop: from a crossed edge over a face, to the next piece's edge.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    pub from: Edge,
    pub face: Face,
}

/// The loops in which the surface meets the faces of a cell whose inside corners are the set bits
/// of `corners`. Each runs the way that triangles do.
pub fn loops(corners: u8) -> &'static [Vec<Side>] {
    static CASES: LazyLock<Vec<Vec<Vec<Side>>>> =
        LazyLock::new(|| (0..=u8::MAX).map(trace_loops).collect());
    &CASES[usize::from(corners)]
}

/// Whether a cell has one loop, which crosses no face twice. Only there can a side be bent with no
/// risk of meeting another piece of the surface.
pub fn is_simple(corners: u8) -> bool {
    let faces = |sides: &[Side]| sides.iter().fold(0, |set, side| set | side.face.bit());
    matches!(loops(corners), [sides] if faces(sides).count_ones() as usize == sides.len())
}

fn trace_loops(corners: u8) -> Vec<Vec<Side>> {
    let faces = (0..6).map(|number| Face { axis: number / 2, upper: number % 2 == 1 });
    let mut sides: Vec<_> = faces.flat_map(|face| face.sides(corners)).collect();
    let mut loops = Vec::new();
    while let Some((first, mut end)) = sides.pop() {
        let mut ring = vec![first];
        while let Some(next) = sides.iter().position(|(side, _)| side.from == end) {
            let (side, to) = sides.swap_remove(next);
            ring.push(side);
            end = to;
        }
        loops.push(ring);
    }
    loops
}

impl Edge {
    fn between(a: usize, b: usize) -> Self {
        Self { axis: (a ^ b).trailing_zeros() as usize, corner: a & b }
    }

    /// The set of the two faces that meet here.
    pub fn faces(self) -> u8 {
        let face = |axis: usize| Face { axis, upper: self.corner >> axis & 1 == 1 }.bit();
        face((self.axis + 1) % 3) | face((self.axis + 2) % 3)
    }
}

impl Face {
    pub fn bit(self) -> u8 {
        1 << (2 * self.axis + usize::from(self.upper))
    }

    /// The axes that lie in it.
    pub fn axes(self) -> [usize; 2] {
        [(self.axis + 1) % 3, (self.axis + 2) % 3]
    }

    /// The sides on this face, each with the edge where it ends. A side cuts off one run of
    /// outside corners, so inside corners across a diagonal stay joined, as a print needs. The
    /// rule reads this face alone, and so the two cells that share it agree.
    fn sides(self, corners: u8) -> Vec<(Side, Edge)> {
        let [u, v] = self.axes().map(|axis| 1 << axis);
        let clockwise = if self.upper { [0, v, u | v, u] } else { [0, u, u | v, v] };
        let corner = |place: usize| clockwise[place % 4] | usize::from(self.upper) << self.axis;
        let inside = |place: usize| corners >> corner(place) & 1 == 1;
        let edge = |place: usize| Edge::between(corner(place), corner(place + 1));
        let exits = (0..4).filter(|&place| inside(place) && !inside(place + 1));
        let side = |exit: usize| {
            let entry = (exit + 1..exit + 4).find(|&place| inside(place + 1))?;
            Some((Side { from: edge(exit), face: self }, edge(entry)))
        };
        exits.filter_map(side).collect()
    }
}
