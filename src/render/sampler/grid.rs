//! The grid of samples within an anti-aliased pixel.

use crate::render::lanes::GOLDEN_STEP;

/// One sample of a pixel.
#[derive(Clone, Copy)]
pub struct Subsample {
    /// From the pixel's top left corner.
    pub offset: [f32; 2],
    /// As in `CameraSamples`.
    pub light_phase: f32,
}

/// The centres of a square grid's cells, in the two stages in which they are sampled.
pub struct SubsampleGrid {
    /// Those that every pixel takes. An even grid has none at the pixel's centre.
    pub first: Vec<Subsample>,
    /// Those that a pixel on an edge takes too.
    pub rest: Vec<Subsample>,
}

impl SubsampleGrid {
    pub fn center_first(side: u32) -> Self {
        Self::split(side, |column, row| 2 * column + 1 == side && row == column)
    }

    /// Starts with one cell of each row and column (Shirley's N-rooks pattern).
    pub fn rooks_first(side: u32) -> Self {
        let rows = golden_permutation(side);
        Self::split(side, |column, row| rows[column as usize] == row)
    }

    /// The samples of both stages together.
    pub fn count(&self) -> u32 {
        (self.first.len() + self.rest.len()) as u32
    }

    fn split(side: u32, is_first: impl Fn(u32, u32) -> bool) -> Self {
        let cells = (0..side * side).map(|index| [index % side, index / side]);
        let (first, rest) = cells.partition(|&[column, row]| is_first(column, row));
        Self { first: subsamples(first, side), rest: subsamples(rest, side) }
    }
}

/// Samples at the centres of `cells`, which share an area light evenly between them.
fn subsamples(cells: Vec<[u32; 2]>, side: u32) -> Vec<Subsample> {
    let count = cells.len() as u32;
    let middle = |step: u32, steps: u32| (step as f32 + 0.5) / steps as f32;
    let subsample = |(cell, rank): ([u32; 2], u32)| Subsample {
        offset: cell.map(|step| middle(step, side)),
        light_phase: middle(rank, count),
    };
    cells.into_iter().zip(golden_permutation(count)).map(subsample).collect()
}

/// The numbers below `count`, with neighbours far apart: the ranks of the golden-ratio sequence.
fn golden_permutation(count: u32) -> Vec<u32> {
    let term = |index: u32| (index as f32 * GOLDEN_STEP + 0.5).fract();
    let rank = |index| (0..count).filter(|&other| term(other) < term(index)).count() as u32;
    (0..count).map(rank).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_stage_has_a_sample_in_each_row_and_column() {
        for side in 4..=16 {
            let grid = SubsampleGrid::rooks_first(side);
            assert_eq!(grid.count(), side * side);
            for axis in 0..2 {
                let step = |sample: &Subsample| (sample.offset[axis] * side as f32) as u32;
                let mut steps: Vec<u32> = grid.first.iter().map(step).collect();
                steps.sort_unstable();
                assert!(steps.into_iter().eq(0..side));
            }
        }
    }
}
