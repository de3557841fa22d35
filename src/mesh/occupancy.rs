//! Which nodes of one plane of the grid are inside the solid, as a bit for each.

use std::ops::Range;

use super::grid::SamplingGrid;
use super::implicit::ImplicitSolid;
use crate::math::{Ray, Vec3};

/// The nodes in one word of a plane.
pub const WORD_BITS: usize = u64::BITS as usize;

/// The inside nodes at one z, row by row. Those on the border never are inside.
pub struct OccupancyPlane {
    words: Vec<u64>,
    words_per_row: usize,
}

impl OccupancyPlane {
    pub fn empty(grid: &SamplingGrid) -> Self {
        let words_per_row = grid.node_count(0).div_ceil(WORD_BITS);
        Self { words: vec![0; words_per_row * grid.node_count(1)], words_per_row }
    }

    /// Tests the nodes at `z`.
    ///
    /// Most of the bounds are empty, and a ray crosses empty space far faster than tests of points
    /// do. So with `trust_rays`, a row is tested only between the hits of rays from its two ends.
    pub fn sample(
        solid: &dyn ImplicitSolid,
        grid: &SamplingGrid,
        z: usize,
        trust_rays: bool,
    ) -> Self {
        let mut plane = Self::empty(grid);
        if z >= grid.node_count(2) - 1 {
            return plane;
        }
        let last_x = grid.node_count(0) - 1;
        let rows = 1..grid.node_count(1) - 1;

        // For each row, how many cells a ray from the node at `x` crosses before it hits.
        let empty_cells = |x: usize, direction: Vec3| -> Vec<Option<usize>> {
            if !trust_rays {
                return vec![Some(0); rows.len()];
            }
            let ray = |y| Ray { origin: grid.point([x, y, z]), direction };
            let rays: Vec<_> = rows.clone().map(ray).collect();
            let hits = solid.cast(&rays, last_x as f64 * grid.cell_size);
            hits.iter().map(|hit| hit.map(|hit| (hit.t / grid.cell_size) as usize)).collect()
        };
        let from_left = empty_cells(0, Vec3::x());
        let from_right = empty_cells(last_x, -Vec3::x());

        let mut points = Vec::new();
        for (y, (left, right)) in rows.zip(from_left.into_iter().zip(from_right)) {
            if left.is_none() && right.is_none() {
                continue;
            }
            let mut test = |columns: Range<usize>| {
                points.clear();
                points.extend(columns.clone().map(|x| grid.point([x, y, z])));
                let inside = solid.contains(&points);
                plane.set_run(columns.start, y, &inside);
                inside
            };
            let left_x = left.unwrap_or(0);
            let right_x = last_x.saturating_sub(right.unwrap_or(0));
            let first = left_x.min(right_x).clamp(1, last_x - 1);
            let last = left_x.max(right_x).clamp(1, last_x - 1);
            let inside = test(first..last + 1);
            // Both ends should be outside. Where a ray went too far, the tests overrule it.
            if inside.first() == Some(&true) {
                test(1..first);
            }
            if inside.last() == Some(&true) {
                test(last + 1..last_x);
            }
        }
        plane
    }

    /// Records the tests of consecutive nodes of a row.
    fn set_run(&mut self, first_x: usize, y: usize, inside: &[bool]) {
        let row = &mut self.words[y * self.words_per_row..];
        for (x, &is_inside) in (first_x..).zip(inside) {
            row[x / WORD_BITS] |= u64::from(is_inside) << (x % WORD_BITS);
        }
    }

    pub fn is_inside(&self, x: usize, y: usize) -> bool {
        (self.word(self.word_index(x, y)) >> (x % WORD_BITS)) & 1 == 1
    }

    pub fn word_count(&self) -> usize {
        self.words.len()
    }

    /// The index of the word that holds a node.
    pub fn word_index(&self, x: usize, y: usize) -> usize {
        y * self.words_per_row + x / WORD_BITS
    }

    /// The x and y of the node at one bit of a word.
    pub fn coordinates(&self, index: usize, bit: usize) -> (usize, usize) {
        let x = index % self.words_per_row * WORD_BITS + bit;
        let y = index / self.words_per_row;
        (x, y)
    }

    /// Beyond the plane, all nodes are outside.
    pub fn word(&self, index: usize) -> u64 {
        self.words.get(index).copied().unwrap_or(0)
    }

    /// The bits of the nodes that lie `dx` and `dy`, each 0 or 1, from those of a word.
    pub fn neighbor_word(&self, index: usize, dx: usize, dy: usize) -> u64 {
        let index = index + dy * self.words_per_row;
        if dx == 0 {
            return self.word(index);
        }
        (self.word(index) >> 1) | (self.word(index + 1) << (WORD_BITS - 1))
    }
}
