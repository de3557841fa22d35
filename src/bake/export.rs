//! A scene's sampled fractals as numbers: counts in a grid, or points.

use std::ops::ControlFlow;

use super::context::BakeContext;
use super::counts::{CellValues, Counts};
use super::error::{BakeError, MAX_POINTS};
use super::instances::{FractalFilter, SampledFractal, for_each_instance};
use super::state::InstanceState;
use super::{ifs, quantum};
use crate::math::Vec3;
use crate::scene::Object;

/// The relative error that rounding may leave in a half turn, which keeps a figure in its plane.
const ROUNDING_ERROR: f64 = 1e-14;

/// One instance of a fractal in a scene.
#[derive(Clone, Debug)]
pub struct FractalInstance<'a> {
    pub fractal: SampledFractal<'a>,
    pub state: InstanceState,
}

/// Every instance of an `ifs` or a quantum fractal, in the order of the scene.
pub fn all_instances(objects: &[Object]) -> Result<Vec<FractalInstance<'_>>, BakeError> {
    let mut instances = Vec::new();
    for_each_instance(objects, FractalFilter::Exportable, &mut |fractal, state| {
        instances.push(FractalInstance { fractal, state: state.clone() });
    })?;
    Ok(instances)
}

/// The scene's one `ifs` or quantum fractal.
pub fn sole_instance(objects: &[Object]) -> Result<FractalInstance<'_>, BakeError> {
    let mut instances = all_instances(objects)?;
    match instances.len() {
        0 => Err(BakeError::NoFractal),
        1 => Ok(instances.remove(0)),
        count => Err(BakeError::SeveralFractals(count)),
    }
}

impl FractalInstance<'_> {
    /// A quantum fractal's histogram, or the hits of an `ifs` in each pixel of the picture.
    pub fn counts(&self, context: BakeContext) -> Result<Counts, BakeError> {
        match self.fractal {
            SampledFractal::Quantum(quantum) => Ok(quantum::counts(quantum, &self.state, context)),
            SampledFractal::Ifs(ifs) => Ok(Counts {
                rows: context.view.size.height as usize,
                columns: context.view.size.width as usize,
                values: CellValues::Hits(ifs::counts(ifs, &self.state, context)?),
            }),
        }
    }

    /// How many coordinates the points need: 2 if all of them lie in the world's plane z = 0.
    pub fn axes(&self) -> usize {
        let to_world = &self.state.to_world;
        let basis = [to_world.vector(Vec3::x()), to_world.vector(Vec3::y()), to_world.offset()];
        let tolerance = ROUNDING_ERROR * to_world.linear().amax();
        let keeps_plane = basis.iter().all(|vector| vector.z.abs() <= tolerance);
        match self.fractal {
            SampledFractal::Ifs(ifs) if ifs.is_flat() && keeps_plane => 2,
            _ => 3,
        }
    }

    /// Hands the fractal's points, in the world, to `sink`. An error comes before any of them.
    pub fn points(
        &self,
        context: BakeContext,
        sink: &mut dyn FnMut(&[Vec3]) -> ControlFlow<()>,
    ) -> Result<(), BakeError> {
        match self.fractal {
            SampledFractal::Quantum(quantum) => {
                quantum::points(quantum, &self.state, context, sink)
            }
            SampledFractal::Ifs(ifs) => {
                Ok(ifs::points(ifs, &self.state, context, MAX_POINTS, sink)?)
            }
        }
    }
}
