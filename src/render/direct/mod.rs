//! Direct lighting: the light that comes to hits straight from the sources and the sky.
//!
//! `lighting` sums it. `shadow` finds the shadows of a point light, and `penumbra` those of an area
//! light, with `area_rays`, `contrast` and `interpolation`. `transmittance` traces the shadow rays
//! of both, and `occlusion` estimates how much of the sky a hit sees.

mod area_rays;
mod contrast;
mod interpolation;
mod lighting;
mod occlusion;
mod penumbra;
mod shadow;
mod transmittance;

pub use area_rays::AreaRayBuffers;
pub use lighting::DirectLighting;
pub use penumbra::HitSources;
