//! Samplers, which place the camera's samples in the pixels, on the lens and on area lights.
//!
//! `pixel` chooses a method for a picture. `grid` has the patterns of anti-aliasing, and `lens`
//! samples focal blur adaptively, from the sequence in `sobol`, by the rule in `stopping` and with
//! the circle of confusion in `defocus`.

mod defocus;
mod grid;
mod lens;
mod pixel;
mod sobol;
mod stopping;
#[cfg(test)]
mod tests;

pub use grid::{Subsample, SubsampleGrid};
pub use lens::LensSampler;
pub use pixel::PixelSampler;
pub use stopping::StoppingRule;
