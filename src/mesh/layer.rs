//! One plane of the grid, as a bit for each node and each edge.

use super::Solid;
use super::cell::Edge;
use super::grid::{Grid, Node};
use crate::math::{Ray, Vec3};

const WORD: usize = u64::BITS as usize;

/// Which nodes of a plane are inside, row by row. Those on its border never are.
pub struct Plane {
    words: Vec<u64>,
    words_per_row: usize,
}

impl Plane {
    pub fn empty(grid: &Grid) -> Self {
        let words_per_row = grid.count(0).div_ceil(WORD);
        Self { words: vec![0; words_per_row * grid.count(1)], words_per_row }
    }

    /// Most of the bounds are empty, and a ray crosses emptiness far faster than tests of points
    /// do. So with `trust_rays`, a row is tested only between where rays from its two ends stop.
    pub fn sample(solid: &dyn Solid, grid: &Grid, z: usize, trust_rays: bool) -> Self {
        let mut plane = Self::empty(grid);
        if z >= grid.count(2) - 1 {
            return plane;
        }
        let (last, rows) = (grid.count(0) - 1, 1..grid.count(1) - 1);
        let empty_nodes = |x: usize, direction: Vec3| -> Vec<_> {
            if !trust_rays {
                return vec![Some(0); rows.len()];
            }
            let ray = |y| Ray { origin: grid.point([x, y, z]), direction };
            let rays: Vec<_> = rows.clone().map(ray).collect();
            let contacts = solid.cast(&rays, last as f64 * grid.cell);
            contacts.iter().map(|contact| contact.map(|at| (at.t / grid.cell) as usize)).collect()
        };
        let ends = empty_nodes(0, Vec3::x()).into_iter().zip(empty_nodes(last, -Vec3::x()));
        let mut points = Vec::new();
        for (y, (left, right)) in rows.clone().zip(ends) {
            if left.is_none() && right.is_none() {
                continue;
            }
            let mut test = |xs: std::ops::Range<usize>| {
                points.clear();
                points.extend(xs.clone().map(|x| grid.point([x, y, z])));
                let inside = solid.contains(&points);
                let row = &mut plane.words[y * plane.words_per_row..];
                xs.zip(&inside).for_each(|(x, &bit)| row[x / WORD] |= u64::from(bit) << (x % WORD));
                inside
            };
            let [from, to] = [left.unwrap_or(0), last.saturating_sub(right.unwrap_or(0))];
            let [from, to] = [from.min(to), from.max(to)].map(|x| x.clamp(1, last - 1));
            let inside = test(from..to + 1);
            // Both ends should be outside. Where a ray went too far, the tests have the last word.
            if inside.first() == Some(&true) {
                test(1..from);
            }
            if inside.last() == Some(&true) {
                test(to + 1..last);
            }
        }
        plane
    }

    fn contains(&self, x: usize, y: usize) -> bool {
        self.word(y * self.words_per_row + x / WORD) >> (x % WORD) & 1 == 1
    }

    /// The bits of word `index`, and those of the nodes one step further along x.
    fn pair(&self, index: usize) -> [u64; 2] {
        let (word, next) = (self.word(index), self.word(index + 1));
        [word, word >> 1 | next << (WORD - 1)]
    }

    fn word(&self, index: usize) -> u64 {
        self.words.get(index).copied().unwrap_or(0)
    }

    fn coordinates(&self, index: usize, bit: usize) -> (usize, usize) {
        (index % self.words_per_row * WORD + bit, index / self.words_per_row)
    }
}

/// The edges that the surface crosses, of those that lie in a plane or come up to it from the
/// plane below. Each has one vertex, and counting bits gives that vertex's number.
pub struct Crossings {
    /// For each word of the plane, a word for each axis.
    words: Vec<[u64; 3]>,
    /// How many crossings come before each word.
    before: Vec<u32>,
    count: u32,
}

impl Crossings {
    pub fn new(below: &Plane, plane: &Plane) -> Self {
        let crossed = |index| {
            let [word, along_x] = plane.pair(index);
            [along_x, plane.word(index + plane.words_per_row), below.word(index)].map(|n| n ^ word)
        };
        let words: Vec<_> = (0..plane.words.len()).map(crossed).collect();
        let mut count = 0;
        let before = words.iter().map(|axes| {
            let here: u32 = axes.iter().map(|word| word.count_ones()).sum();
            count += here;
            count - here
        });
        let before = before.collect();
        Self { words, before, count }
    }

    pub fn count(&self) -> usize {
        self.count as usize
    }
}

/// A crossed edge of the grid.
pub struct Crossed {
    /// Its lower end.
    pub node: Node,
    pub axis: usize,
    pub starts_inside: bool,
}

pub struct Layer {
    pub z: usize,
    pub plane: Plane,
    pub crossings: Crossings,
    /// The number of the first crossing's vertex.
    pub first_vertex: u32,
}

impl Layer {
    /// In the order of their vertices.
    pub fn crossed(&self) -> impl Iterator<Item = Crossed> {
        let words = self.crossings.words.iter().enumerate().filter(|(_, axes)| **axes != [0; 3]);
        words.flat_map(move |(index, axes)| {
            let edges = (0..3).flat_map(|axis| set_bits(axes[axis]).map(move |bit| (axis, bit)));
            edges.map(move |(axis, bit)| {
                let (x, y) = self.plane.coordinates(index, bit);
                let (inside, from_below) = (self.plane.words[index] >> bit & 1 == 1, axis == 2);
                let node = [x, y, self.z - usize::from(from_below)];
                Crossed { node, axis, starts_inside: inside != from_below }
            })
        })
    }

    fn vertex(&self, x: usize, y: usize, axis: usize) -> u32 {
        let index = y * self.plane.words_per_row + x / WORD;
        let axes = &self.crossings.words[index];
        let earlier_axes: u32 = axes[..axis].iter().map(|word| word.count_ones()).sum();
        let earlier_bits = (axes[axis] & ((1 << (x % WORD)) - 1)).count_ones();
        self.first_vertex + self.crossings.before[index] + earlier_axes + earlier_bits
    }
}

/// The cells between two neighbouring layers.
#[derive(Clone, Copy)]
pub struct Storey<'a> {
    pub floor: &'a Layer,
    pub ceiling: &'a Layer,
    /// The next plane over the ceiling.
    pub attic: &'a Plane,
}

impl Storey<'_> {
    /// The cells that the surface passes through, each with the set of its inside corners.
    pub fn cells(self) -> impl Iterator<Item = (Node, u8)> {
        let planes = [&self.floor.plane, &self.ceiling.plane];
        (0..planes[0].words.len()).flat_map(move |index| {
            let rows = [index, index + planes[0].words_per_row];
            let corners: [u64; 8] = std::array::from_fn(|corner| {
                planes[corner >> 2].pair(rows[corner >> 1 & 1])[corner & 1]
            });
            let mixed = corners.iter().fold(0, |mixed, word| mixed | (word ^ corners[0]));
            set_bits(mixed).map(move |bit| {
                let (x, y) = planes[0].coordinates(index, bit);
                let set = corners.iter().rfold(0, |set, word| set << 1 | (word >> bit & 1) as u8);
                ([x, y, self.floor.z], set)
            })
        })
    }

    /// The set of inside corners of a cell in this storey or the next.
    pub fn corners(self, [x, y, z]: Node) -> u8 {
        let planes = &[&self.floor.plane, &self.ceiling.plane, self.attic][z - self.floor.z..];
        let inside = |n: usize| planes[n >> 2].contains(x + (n & 1), y + (n >> 1 & 1));
        (0..8).rfold(0, |set, corner| set << 1 | u8::from(inside(corner)))
    }

    /// The vertex on a crossed edge of a cell.
    pub fn vertex(self, [x, y, _]: Node, Edge { axis, corner }: Edge) -> u32 {
        let layer = if axis == 2 || corner & 4 != 0 { self.ceiling } else { self.floor };
        layer.vertex(x + (corner & 1), y + (corner >> 1 & 1), axis)
    }
}

fn set_bits(mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}
