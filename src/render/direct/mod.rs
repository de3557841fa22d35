//! Direct lighting: the light that comes to hits straight from the sources and the sky.
//!
//! `lighting` sums it. `shadow` chooses the shadow rays of each source, `transmittance` traces
//! them, and `occlusion` estimates how much of the sky a hit sees.

mod lighting;
mod occlusion;
mod shadow;
mod transmittance;

pub use lighting::DirectLighting;
