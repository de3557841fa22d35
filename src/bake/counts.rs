//! A fractal's distribution over a grid, as it is exported.

/// A number for each cell, by rows from the top left.
#[derive(Debug)]
pub struct Counts {
    pub rows: usize,
    pub columns: usize,
    pub values: CellValues,
}

/// The numbers in a grid's cells: sampled, or computed exactly.
#[derive(Debug)]
pub enum CellValues {
    Hits(Vec<u64>),
    Probabilities(Vec<f64>),
}
