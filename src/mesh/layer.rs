//! Layers of the grid: the edges that the surface crosses in them, and the cells between them.
//!
//! Each crossed edge has one vertex, whose index is the edge's rank in a bit set. So neighbouring
//! cells find their shared vertices by counting bits, with no hash table.

use super::cell::CellEdge;
use super::grid::GridIndex;
use super::occupancy::{OccupancyPlane, WORD_BITS};

/// The edges that the surface crosses, of those that lie in a plane or come up to it from the
/// plane below.
pub struct CrossedEdgeSet {
    /// For each word of the plane, a word for each axis.
    words: Vec<[u64; 3]>,
    /// How many crossed edges come before each word.
    ranks: Vec<u32>,
    count: u32,
}

impl CrossedEdgeSet {
    pub fn new(below: &OccupancyPlane, plane: &OccupancyPlane) -> Self {
        let mut words = Vec::with_capacity(plane.word_count());
        let mut ranks = Vec::with_capacity(plane.word_count());
        let mut count = 0;
        for index in 0..plane.word_count() {
            let other_ends = [
                plane.neighbor_word(index, 1, 0),
                plane.neighbor_word(index, 0, 1),
                below.word(index),
            ];
            let crossed = other_ends.map(|other_end| other_end ^ plane.word(index));
            words.push(crossed);
            ranks.push(count);
            count += count_ones(&crossed);
        }
        Self { words, ranks, count }
    }

    pub fn count(&self) -> usize {
        self.count as usize
    }
}

/// An edge of the grid that has one end inside the solid and one outside.
pub struct CrossedEdge {
    /// Its lower end.
    pub node: GridIndex,
    pub axis: usize,
    pub starts_inside: bool,
}

/// The nodes at one z, with their crossed edges.
pub struct NodeLayer {
    pub z: usize,
    pub plane: OccupancyPlane,
    pub edges: CrossedEdgeSet,
    /// The index in the mesh of the first edge's vertex.
    pub first_vertex: u32,
}

impl NodeLayer {
    /// In the order of their vertices.
    pub fn crossed_edges(&self) -> Vec<CrossedEdge> {
        let mut edges = Vec::with_capacity(self.edges.count());
        for (index, words) in self.edges.words.iter().enumerate() {
            for (axis, &word) in words.iter().enumerate() {
                let comes_from_below = axis == 2;
                for bit in set_bits(word) {
                    let (x, y) = self.plane.coordinates(index, bit);
                    let node = [x, y, self.z - usize::from(comes_from_below)];
                    let starts_inside = self.plane.is_inside(x, y) != comes_from_below;
                    edges.push(CrossedEdge { node, axis, starts_inside });
                }
            }
        }
        edges
    }

    /// The index in the mesh of the vertex on a crossed edge.
    fn vertex_index(&self, x: usize, y: usize, axis: usize) -> u32 {
        let index = self.plane.word_index(x, y);
        let words = &self.edges.words[index];
        let on_earlier_axes = count_ones(&words[..axis]);
        let earlier_bits = (1 << (x % WORD_BITS)) - 1;
        let on_this_axis = (words[axis] & earlier_bits).count_ones();
        self.first_vertex + self.edges.ranks[index] + on_earlier_axes + on_this_axis
    }
}

/// The cells between two neighbouring layers of nodes.
#[derive(Clone, Copy)]
pub struct CellLayer<'a> {
    pub lower: &'a NodeLayer,
    pub upper: &'a NodeLayer,
    /// The plane after `upper`, which tells the cases of the next layer's cells.
    pub next: &'a OccupancyPlane,
}

impl CellLayer<'_> {
    /// The cells that the surface passes through, each with its marching cubes case.
    pub fn surface_cells(self) -> impl Iterator<Item = (GridIndex, u8)> {
        let planes = [&self.lower.plane, &self.upper.plane];
        (0..planes[0].word_count()).flat_map(move |index| {
            // A word for each corner, with a bit for each of 64 cells.
            let corners: [u64; 8] = std::array::from_fn(|corner| {
                let [dx, dy, dz] = corner_offset(corner);
                planes[dz].neighbor_word(index, dx, dy)
            });
            let mixed = corners.iter().fold(0, |mixed, word| mixed | (word ^ corners[0]));
            set_bits(mixed).map(move |bit| {
                let (x, y) = planes[0].coordinates(index, bit);
                let case = case_of(|corner| (corners[corner] >> bit) & 1 == 1);
                ([x, y, self.lower.z], case)
            })
        })
    }

    /// The marching cubes case of a cell in this layer or the next.
    pub fn case(self, [x, y, z]: GridIndex) -> u8 {
        let planes = [&self.lower.plane, &self.upper.plane, self.next];
        case_of(|corner| {
            let [dx, dy, dz] = corner_offset(corner);
            planes[z - self.lower.z + dz].is_inside(x + dx, y + dy)
        })
    }

    /// The index in the mesh of the vertex on a crossed edge of a cell.
    pub fn vertex_index(self, [x, y, _]: GridIndex, edge: CellEdge) -> u32 {
        let [dx, dy, dz] = corner_offset(edge.corner);
        let layer = if edge.axis == 2 || dz == 1 { self.upper } else { self.lower };
        layer.vertex_index(x + dx, y + dy, edge.axis)
    }
}

/// Where a corner lies from its cell's lowest node.
fn corner_offset(corner: usize) -> [usize; 3] {
    [corner & 1, (corner >> 1) & 1, corner >> 2]
}

/// The set of a cell's inside corners.
fn case_of(is_inside: impl Fn(usize) -> bool) -> u8 {
    (0..8).fold(0, |case, corner| case | (u8::from(is_inside(corner)) << corner))
}

fn count_ones(words: &[u64]) -> u32 {
    words.iter().map(|word| word.count_ones()).sum()
}

/// The positions of a word's ones, from the lowest up.
fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        if word == 0 {
            return None;
        }
        let bit = word.trailing_zeros() as usize;
        word &= word - 1;
        Some(bit)
    })
}
