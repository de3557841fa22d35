//! Materials: what the textures at a wavefront's hits do to light.
//!
//! `MaterialEvaluator` splits that in two. The diffuse and glossy part goes into a `ShadingQueue`,
//! as a `LayerBrdf` for each layer of texture. The perfectly specular part is returned as a
//! `SpecularScattering`. What becomes of either is up to the integrator.

mod brdf;
mod evaluator;
mod interior;
mod layers;
mod reflectance;
mod shading_queue;
mod transparency;

pub use brdf::LayerBrdf;
pub use evaluator::{MaterialEvaluator, SpecularScattering};
pub use interior::interior_transmittance;
pub use shading_queue::ShadingQueue;
pub use transparency::for_each_transmittance;
