//! A quantum fractal as a picture, as counts and as points.

mod facts;
mod gallery;
mod picture;
mod plan;

use std::ops::ControlFlow;

pub use facts::Facts;
pub(super) use gallery::{Samples, Wishes};
use plan::Plan;

use super::{Context, Counts, Error, MAX_POINTS, Placed};
use crate::math::Vec3;
use crate::scene::quantum::{Method, Quantum};

/// How many points are exported if the scene does not say.
const DEFAULT_POINTS: u64 = 1_000_000;

pub(super) fn counts(quantum: &Quantum, placed: &Placed, context: Context) -> Counts {
    let plan = Plan::for_counts(quantum, placed, context);
    Counts { rows: plan.grid.rows(), columns: plan.grid.columns(), values: plan.values(context) }
}

/// The points lie on the unit sphere, whatever the projection, and move with the object.
pub(super) fn points(
    quantum: &Quantum,
    placed: &Placed,
    context: Context,
    sink: &mut dyn FnMut(&[Vec3]) -> ControlFlow<()>,
) -> Result<(), Error> {
    let Method::Jumps(jumps) = quantum.method else { return Err(Error::MarkovHasNoPoints) };
    let jumps = jumps.unwrap_or(DEFAULT_POINTS);
    if jumps > MAX_POINTS {
        return Err(Error::TooManyJumps(jumps));
    }
    let mut moved = Vec::new();
    quantum.process.points(jumps, context.run(), &mut |points| {
        moved.clear();
        moved.extend(points.iter().map(|&point| placed.to_world.point(point)));
        sink(&moved)
    });
    Ok(())
}
