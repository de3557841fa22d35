//! Samplers, which place the camera's samples in the pixels, on the lens and on area lights.
//!
//! `pixel` chooses a method for a picture. `grid` has the patterns of anti-aliasing, and `lens`
//! samples focal blur adaptively, from the sequence in `sobol`.

mod grid;
mod lens;
mod pixel;
mod sobol;

pub use grid::{Subsample, SubsampleGrid};
pub use lens::{LensSampler, StoppingRule};
pub use pixel::PixelSampler;
