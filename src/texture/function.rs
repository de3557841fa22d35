//! The `function` pattern.

use super::soa::{Scalars, Vectors};
use crate::formula::{TAPE_LANES, Workspace};
use crate::interrupt::{Interrupt, raise};
use crate::scene::texture::FunctionPattern;
use crate::simd::Level;

/// The function's value at each point.
pub fn values(level: Level, function: &FunctionPattern, points: &Vectors) -> Scalars {
    let mut values = Scalars::zeros(points.len());
    let mut workspace = Workspace::<f64>::new(function.tape(), level);
    for start in (0..points.len()).step_by(TAPE_LANES) {
        let rows = start..points.len().min(start + TAPE_LANES);
        for (axis, input) in workspace.inputs().iter_mut().enumerate() {
            input[..rows.len()].copy_from_slice(&points.column(axis)[rows.clone()]);
        }
        let outputs = workspace.run(rows.len());
        if outputs[1][..rows.len()].iter().any(|zero| zero.is_nan()) {
            raise(Interrupt::Recursion);
        }
        values.column_mut(0)[rows.clone()].copy_from_slice(&outputs[0][..rows.len()]);
    }
    values
}
