//! An estimate of the fractal dimension.

use super::grid::{Chart, ChartGrid, Hemisphere};
use super::process::Process;
use crate::fractal::density::SamplingContext;

/// How the estimate is made, for reports. It repeats the numbers below.
pub const DIMENSION_METHOD: &str = "information dimension: the slope of entropy against scale, \
    over 128x128 to 1024x1024 equal-area cells and 2^25 jumps";

/// Thirty-two for each of the finest cells, on average.
const JUMPS: u64 = 1 << 25;
/// The spherical chart makes this 1024 by 1024 cells.
const FINEST_RESOLUTION: u32 = 512;
/// The slope is taken over this many octaves, which evens out its ripple.
const HALVINGS: u32 = 3;

impl Process {
    /// How many bits the distribution's entropy gains when cells are halved. Unlike a count of
    /// occupied boxes, which tends to 2 wherever the jumps' images overlap, this weighs each cell
    /// by its probability.
    pub fn dimension(&self, context: SamplingContext) -> f64 {
        let grid = ChartGrid::new(Chart::Spherical, Hemisphere::Both, FINEST_RESOLUTION);
        let fine = self.hits(JUMPS, grid, context);
        let side = grid.rows() >> HALVINGS;
        let mut coarse = vec![0; side * side];
        for (row, hits) in fine.chunks(grid.columns()).enumerate() {
            for (column, hits) in hits.iter().enumerate() {
                coarse[(row >> HALVINGS) * side + (column >> HALVINGS)] += hits;
            }
        }
        ((entropy(&fine) - entropy(&coarse)) / f64::from(HALVINGS)).clamp(0.0, 2.0)
    }
}

/// In bits, with the Miller-Madow correction for a finite sample.
fn entropy(hits: &[u64]) -> f64 {
    let shares = hits.iter().filter(|&&hits| hits > 0).map(|&hits| hits as f64 / JUMPS as f64);
    let nats: f64 = shares.map(|share| 0.5 / JUMPS as f64 - share * share.ln()).sum();
    nats / std::f64::consts::LN_2
}
