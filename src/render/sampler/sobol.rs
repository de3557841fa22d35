//! Sobol's low-discrepancy sequence, with the direction numbers of Joe and Kuo ("Constructing Sobol
//! Sequences with Better Two-Dimensional Projections", 2008).
//!
//! Each run of 2^k points that starts at a multiple of 2^k is stratified, so a sampler may stop
//! early and still have covered its domain evenly.

/// Two for the lens, two for the pixel, and one for area lights.
pub const DIMENSIONS: usize = 5;
/// Of an index and of a coordinate: as many as an `f32` holds exactly.
const BITS: usize = 24;

/// For each dimension after the first: the inner coefficients of its primitive polynomial, and as
/// many initial direction numbers as that has degrees.
const POLYNOMIALS: [(u32, &[u32]); DIMENSIONS - 1] =
    [(0, &[1]), (1, &[1, 3]), (1, &[1, 3, 1]), (2, &[1, 1, 1])];

/// What each bit of an index contributes to each coordinate.
const DIRECTIONS: [[u32; BITS]; DIMENSIONS] = {
    let mut directions = [[0; BITS]; DIMENSIONS];
    let mut dimension = 0;
    while dimension < DIMENSIONS {
        let mut bit = 0;
        while bit < BITS {
            directions[dimension][bit] = direction(dimension, bit, &directions[dimension]);
            bit += 1;
        }
        dimension += 1;
    }
    directions
};

/// A direction number, by Sobol's recurrence over those of the `lower` bits.
const fn direction(dimension: usize, bit: usize, lower: &[u32; BITS]) -> u32 {
    let place = BITS - 1 - bit;
    if dimension == 0 {
        return 1 << place;
    }
    let (coefficients, initial) = POLYNOMIALS[dimension - 1];
    let degree = initial.len();
    if bit < degree {
        return initial[bit] << place;
    }
    let mut value = lower[bit - degree] ^ (lower[bit - degree] >> degree);
    let mut back = 1;
    while back < degree {
        value ^= (coefficients >> (degree - 1 - back) & 1) * lower[bit - back];
        back += 1;
    }
    value
}

/// The point at `index`, with coordinates from 0 up to 1.
pub fn point(index: u32) -> [f32; DIMENSIONS] {
    DIRECTIONS.map(|directions| {
        let set_bits = (0..BITS).filter(|bit| index >> bit & 1 == 1);
        let digits = set_bits.fold(0, |digits, bit| digits ^ directions[bit]);
        digits as f32 / (1 << BITS) as f32
    })
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    /// How many cells of a grid over two dimensions hold one of 256 points from `first` on.
    fn occupied_cells(first: u32, axes: [usize; 2], cells: [u32; 2]) -> usize {
        let cell = |index| [0, 1].map(|k| (point(index)[axes[k]] * cells[k] as f32) as u32);
        (first..first + 256).map(cell).collect::<HashSet<_>>().len()
    }

    #[test]
    fn aligned_runs_are_stratified() {
        for first in [0, 256, 768] {
            for columns in (0..=8).map(|bits| 1 << bits) {
                assert_eq!(occupied_cells(first, [0, 1], [columns, 256 / columns]), 256);
            }
            for dimension in 1..DIMENSIONS {
                assert_eq!(occupied_cells(first, [0, dimension], [1, 256]), 256);
                assert_eq!(occupied_cells(first, [dimension - 1, dimension], [4, 4]), 16);
            }
        }
    }
}
