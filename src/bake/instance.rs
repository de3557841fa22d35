//! A scene's sampled fractals as numbers.

use std::ops::ControlFlow;

use super::{Context, Error, Placed, Purpose, Tour, ifs, quantum};
use crate::math::Vec3;
use crate::scene::Object;
use crate::scene::ifs::Ifs;
use crate::scene::quantum::Quantum;

/// The most points in one export: a text file of several gigabytes.
pub const MAX_POINTS: u64 = 100_000_000;

#[derive(Clone, Copy, Debug)]
pub enum Fractal<'a> {
    Quantum(&'a Quantum),
    Ifs(&'a Ifs),
}

/// One copy of a fractal.
#[derive(Clone, Debug)]
pub struct Instance<'a> {
    pub fractal: Fractal<'a>,
    pub placed: Placed,
}

/// A number for each cell, by rows from the top left.
#[derive(Debug)]
pub struct Counts {
    pub rows: usize,
    pub columns: usize,
    pub values: Values,
}

#[derive(Debug)]
pub enum Values {
    Hits(Vec<u64>),
    Probabilities(Vec<f64>),
}

/// Every copy of an `ifs` or a quantum fractal, in the order of the scene.
pub fn copies(objects: &[Object]) -> Result<Vec<Instance<'_>>, Error> {
    let mut found = Vec::new();
    Tour::run(objects, Purpose::Listing, &mut |_, fractal, placed| {
        found.push(Instance { fractal, placed: placed.clone() });
        Ok(None)
    })?;
    Ok(found)
}

/// The scene's one `ifs` or quantum fractal.
pub fn only(objects: &[Object]) -> Result<Instance<'_>, Error> {
    let mut found = copies(objects)?;
    match found.len() {
        0 => Err(Error::NoFractal),
        1 => Ok(found.remove(0)),
        count => Err(Error::SeveralFractals(count)),
    }
}

impl Instance<'_> {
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
        let heights =
            [to_world.vector(Vec3::x()).z, to_world.vector(Vec3::y()).z, to_world.offset().z];
        // A half turn leaves a rounding error.
        let stays_flat = heights.iter().all(|z| z.abs() <= 1e-14 * to_world.linear().amax());
        match self.fractal {
            Fractal::Ifs(ifs) if ifs.is_flat() && stays_flat => 2,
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
