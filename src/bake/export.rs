//! A scene's sampled fractals as numbers: counts in a grid, or points.

use std::ops::ControlFlow;

use super::context::Context;
use super::counts::{Counts, Values};
use super::error::{Error, MAX_POINTS};
use super::instances::{Fractal, FractalFilter, for_each_instance};
use super::state::InstanceState;
use super::{ifs, quantum};
use crate::math::Vec3;
use crate::scene::Object;

/// The relative error that rounding may leave in a half turn, which keeps a figure in its plane.
const ROUNDING_ERROR: f64 = 1e-14;

/// One instance of a fractal in a scene.
#[derive(Clone, Debug)]
pub struct FractalInstance<'a> {
    pub fractal: Fractal<'a>,
    // RENAME: state
    pub placed: InstanceState,
}

/// Every instance of an `ifs` or a quantum fractal, in the order of the scene.
// RENAME: all_instances
pub fn copies(objects: &[Object]) -> Result<Vec<FractalInstance<'_>>, Error> {
    let mut instances = Vec::new();
    for_each_instance(objects, FractalFilter::Exportable, &mut |fractal, state| {
        instances.push(FractalInstance { fractal, placed: state.clone() });
    })?;
    Ok(instances)
}

/// The scene's one `ifs` or quantum fractal.
// RENAME: sole_instance
pub fn only(objects: &[Object]) -> Result<FractalInstance<'_>, Error> {
    let mut instances = copies(objects)?;
    match instances.len() {
        0 => Err(Error::NoFractal),
        1 => Ok(instances.remove(0)),
        count => Err(Error::SeveralFractals(count)),
    }
}

impl FractalInstance<'_> {
    /// A quantum fractal's histogram, or the hits of an `ifs` in each pixel of the picture.
    pub fn counts(&self, context: Context) -> Result<Counts, Error> {
        match self.fractal {
            Fractal::Quantum(quantum) => Ok(quantum::counts(quantum, &self.placed, context)),
            Fractal::Ifs(ifs) => Ok(Counts {
                rows: context.view.size.height as usize,
                columns: context.view.size.width as usize,
                values: Values::Hits(ifs::counts(ifs, &self.placed, context)?),
            }),
        }
    }

    /// How many coordinates the points need: 2 if all of them lie in the world's plane z = 0.
    pub fn axes(&self) -> usize {
        let to_world = &self.placed.to_world;
        let basis = [to_world.vector(Vec3::x()), to_world.vector(Vec3::y()), to_world.offset()];
        let tolerance = ROUNDING_ERROR * to_world.linear().amax();
        let keeps_plane = basis.iter().all(|vector| vector.z.abs() <= tolerance);
        match self.fractal {
            Fractal::Ifs(ifs) if ifs.is_flat() && keeps_plane => 2,
            _ => 3,
        }
    }

    /// Hands the fractal's points, in the world, to `sink`. An error comes before any of them.
    pub fn points(
        &self,
        context: Context,
        sink: &mut dyn FnMut(&[Vec3]) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        match self.fractal {
            Fractal::Quantum(quantum) => quantum::points(quantum, &self.placed, context, sink),
            Fractal::Ifs(ifs) => Ok(ifs::points(ifs, &self.placed, context, MAX_POINTS, sink)?),
        }
    }
}
