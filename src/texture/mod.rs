//! Evaluates the textures of `scene::texture` at points of a surface, one point at a time.
//!
//! `layers` walks a texture's stacks of layers. Each layer gets its normal from `bump` and its
//! colour from `pattern`, after `warp` has taken the point into their spaces. The other modules
//! hold the formulas of particular patterns, which follow POV-Ray's.
//!
//! Throughout, a parameter named `point` is the context's point in the space of what is evaluated.

mod blocks;
mod bump;
mod context;
mod crackle;
mod formulas;
mod image;
mod layers;
mod noise;
mod pattern;
mod ripples;
#[cfg(test)]
mod tests;
mod warp;
mod wave;

pub use context::TextureContext;
pub use layers::{LayerSample, needs_orbit, sample_layers};
pub use pattern::pigment_color;
