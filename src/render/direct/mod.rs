//! Direct lighting: the light that comes to hits straight from the sources and the sky.

mod lighting;
mod occlusion;
mod shadow;
mod transmittance;

pub use lighting::DirectLighting;
