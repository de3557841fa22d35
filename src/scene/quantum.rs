//! A quantum fractal and how it is shown.

use crate::fractal::density::{Palette, Tone};
use crate::fractal::quantum::{Chart, Hemisphere, Process};
use crate::math::{Bounds, Vec3};

/// The jump process of a `quantum_fractal` block, with the histogram and the colours to show it by.
#[derive(Clone, Debug, PartialEq)]
pub struct Quantum {
    pub process: Process,
    pub method: QuantumMethod,
    /// The number of cells from the bottom of the picture to its top; `None` matches the image.
    pub resolution: Option<u32>,
    pub chart: Chart,
    pub hemisphere: Hemisphere,
    pub tone: Tone,
    pub palette: Palette,
}

/// How the distribution on the sphere is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuantumMethod {
    /// So many jumps are made and counted; `None` asks for enough to give a clean picture.
    Jumps(Option<u64>),
    /// The exact distribution after so many jumps from a uniform start.
    Markov(u32),
}

impl Quantum {
    /// Whether it is a picture in the plane z = 0, and not a globe.
    pub fn is_flat(&self) -> bool {
        self.chart != Chart::Spherical
    }

    /// The box around the globe or the picture, in its own space.
    pub fn bounds(&self) -> Bounds {
        if !self.is_flat() {
            return Bounds::cube(1.0);
        }
        let corner = Vec3::new(self.chart.aspect(self.hemisphere).into(), 1.0, 0.0);
        Bounds { min: -corner, max: corner }
    }
}
