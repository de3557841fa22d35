//! The `function` pattern.

use super::soa::{Scalars, Vectors};
use crate::formula::{TAPE_LANES, Tape, Workspace};
use crate::simd::Level;

/// The one output of a tape of x, y and z, at each point.
pub fn values(level: Level, tape: &Tape, points: &Vectors) -> Scalars {
    let mut values = Scalars::zeros(points.len());
    let mut workspace = Workspace::<f64>::new(tape, level);
    for start in (0..points.len()).step_by(TAPE_LANES) {
        let rows = start..points.len().min(start + TAPE_LANES);
        for (axis, input) in workspace.inputs().iter_mut().enumerate() {
            input[..rows.len()].copy_from_slice(&points.column(axis)[rows.clone()]);
        }
        let output = &workspace.run(rows.len())[0][..rows.len()];
        values.column_mut(0)[rows].copy_from_slice(output);
    }
    values
}
