//! A quantum fractal as numbers: its histogram, and its points.

use std::ops::ControlFlow;

use super::histogram::HistogramSpec;
use crate::bake::context::BakeContext;
use crate::bake::counts::Counts;
use crate::bake::error::{BakeError, MAX_POINTS};
use crate::bake::state::InstanceState;
use crate::math::Vec3;
use crate::scene::quantum::{Quantum, QuantumMethod};

/// How many points are exported if the scene does not say: plenty for a scatter plot.
const DEFAULT_POINTS: u64 = 1_000_000;

pub fn counts(quantum: &Quantum, state: &InstanceState, context: BakeContext) -> Counts {
    let spec = HistogramSpec::for_counts(quantum, state, context);
    Counts { rows: spec.grid.rows(), columns: spec.grid.columns(), values: spec.values(context) }
}

/// The points lie on the unit sphere, whatever the projection, and move with the object.
pub fn points(
    quantum: &Quantum,
    state: &InstanceState,
    context: BakeContext,
    sink: &mut dyn FnMut(&[Vec3]) -> ControlFlow<()>,
) -> Result<(), BakeError> {
    let QuantumMethod::Jumps(jumps) = quantum.method else {
        return Err(BakeError::MarkovHasNoPoints);
    };
    let jumps = jumps.unwrap_or(DEFAULT_POINTS);
    if jumps > MAX_POINTS {
        return Err(BakeError::TooManyJumps(jumps));
    }
    let mut in_world = Vec::new();
    quantum.process.points(jumps, context.sampling(), &mut |points| {
        in_world.clear();
        in_world.extend(points.iter().map(|&point| state.to_world.point(point)));
        sink(&in_world)
    });
    Ok(())
}
