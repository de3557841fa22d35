//! Upper bounds on a figure's support function, tabulated on a cube map of directions.
//!
//! A support function is convex and grows in proportion to its argument. So whatever is
//! interpolated between the directions of a grid is an upper bound too, and the tables can be
//! filled step by step, by value iteration.

use super::affine::Affine;
use crate::math::Vec3;

/// The faces of the cube map.
const FACES: usize = 6;
/// The cells along a face's side, at best. The bounds are then within a few hundredths.
const MAX_CELLS: usize = 16;
/// With many maps or steps the grid is coarser, so as to take about this many interpolations.
const INTERPOLATION_BUDGET: usize = 1 << 20;
/// The iteration towards an attractor takes at most this many rounds.
pub const MAX_ROUNDS: usize = 48;
/// It ends once no bound falls by this share of the figure's radius.
const CONVERGED: f64 = 1e-3;

/// A bound for each direction of the grid, by faces and then by rows.
#[derive(Clone, Debug)]
pub struct SupportTable {
    /// Along each side of a face. It is even, so that the axes are on the grid.
    cells: usize,
    supports: Vec<f64>,
}

impl SupportTable {
    /// Tabulates `support`, on a grid that suits so many images of it in all.
    pub fn new(images: usize, support: impl Fn(Vec3) -> f64) -> Self {
        let affordable = (INTERPOLATION_BUDGET / (FACES * images.max(1))).isqrt();
        Self::with_cells(affordable.clamp(2, MAX_CELLS) & !1, support)
    }

    fn with_cells(cells: usize, support: impl Fn(Vec3) -> f64) -> Self {
        Self { cells, supports: Self::directions(cells).map(support).collect() }
    }

    fn directions(cells: usize) -> impl Iterator<Item = Vec3> {
        let side = cells + 1;
        let coordinate = move |step: usize| 2.0 * step as f64 / cells as f64 - 1.0;
        let direction = move |index: usize| {
            let face = index / (side * side);
            let axis = face / 2;
            let mut direction = Vec3::ith(axis, if face.is_multiple_of(2) { 1.0 } else { -1.0 });
            direction[(axis + 1) % 3] = coordinate(index % side);
            direction[(axis + 2) % 3] = coordinate(index / side % side);
            direction
        };
        (0..FACES * side * side).map(direction)
    }

    /// The radius of a ball around `center` that holds the figure.
    pub fn radius(&self, center: Vec3) -> f64 {
        let height = |(direction, support): (Vec3, &f64)| {
            (support - direction.dot(&center)) / direction.norm()
        };
        let heights = Self::directions(self.cells).zip(&self.supports).map(height);
        // A cell's corners are at most this much longer than a direction within it.
        let between_directions = (1.0 + 2.0 / (self.cells * self.cells) as f64).sqrt();
        heights.fold(0.0, f64::max) * between_directions
    }

    /// The table of the figure's images under `maps`, which is the figure one step on.
    pub fn next_step(&self, maps: &[Affine]) -> Self {
        Self::with_cells(self.cells, |direction| {
            let of_image = |map: &Affine| {
                direction.dot(&map.offset) + self.upper_bound(map.linear.tr_mul(&direction))
            };
            maps.iter().map(of_image).fold(f64::NEG_INFINITY, f64::max)
        })
    }

    /// Tightens the table of a ball of this radius around the attractor of `maps`.
    pub fn converged(mut self, maps: &[Affine], radius: f64) -> Self {
        for _ in 0..MAX_ROUNDS {
            let next = self.next_step(maps);
            let mut has_converged = true;
            for (support, next) in self.supports.iter_mut().zip(next.supports) {
                has_converged &= *support - next < CONVERGED * radius;
                *support = support.min(next);
            }
            if has_converged {
                break;
            }
        }
        self
    }

    /// No less than the support along `direction`, by bilinear interpolation on its face.
    pub fn upper_bound(&self, direction: Vec3) -> f64 {
        let axis = direction.iamax();
        let length = direction[axis].abs();
        if length == 0.0 {
            return 0.0;
        }
        let locate = |other: usize| {
            let position = (direction[(axis + other) % 3] / length + 1.0) * (self.cells / 2) as f64;
            let cell = (position as usize).min(self.cells - 1);
            (cell, position - cell as f64)
        };
        let (column, across) = locate(1);
        let (row, down) = locate(2);
        let side = self.cells + 1;
        let face = 2 * axis + usize::from(direction[axis] < 0.0);
        let along_row = |row: usize| {
            let first = (face * side + row) * side + column;
            self.supports[first] * (1.0 - across) + self.supports[first + 1] * across
        };
        length * (along_row(row) * (1.0 - down) + along_row(row + 1) * down)
    }
}
