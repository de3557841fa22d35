//! What a table of maps is read into.

use crate::lang::source::diagnostic::Diagnostic;
use crate::lang::source::file::Span;

/// The numbers in a map of the plane, not counting the probability.
pub const COEFFICIENTS_2D: usize = 6;
/// The same for a map of space.
pub const COEFFICIENTS_3D: usize = 12;
/// How far from 1 the sum of a column may be, for it to pass as rounded probabilities.
const SUM_TOLERANCE: f64 = 0.02;

/// The rows of a table, with the doubts about how it was read.
pub struct MapRows {
    pub rows: Vec<MapRow>,
    pub warnings: Vec<Diagnostic>,
}

/// The numbers of one map, in the order of a scene's row: 6, 7, 12 or 13 of them.
#[derive(Debug)]
pub struct MapRow {
    pub numbers: Vec<f64>,
    pub span: Span,
}

/// Whether so many numbers make a map, with or without a probability.
pub fn is_map_width(width: usize) -> bool {
    [COEFFICIENTS_2D, COEFFICIENTS_3D].iter().any(|&count| width == count || width == count + 1)
}

/// Whether a column passes as probabilities.
pub fn sums_to_one(column: impl Iterator<Item = f64>) -> bool {
    (column.sum::<f64>() - 1.0).abs() < SUM_TOLERANCE
}
