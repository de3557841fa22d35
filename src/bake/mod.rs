//! Turns the sampled fractals of a scene into things that rays can meet, or into numbers.
//!
//! Rays cannot meet a quantum fractal, or an `ifs` of points, lines or flat shapes. So before a
//! frame is traced, `frame` bakes each *instance* of one, which `instances` finds in the scene:
//!
//! - A `quantum` fractal becomes a sphere or a flat shape, with its histogram as a texture.
//! - An `ifs` becomes an overlay, drawn in the picture's own pixels, and a proxy object for all
//!   rays but the camera's.
//!
//! `export` gives the same instances as counts or points.

mod context;
mod counts;
mod error;
mod export;
mod frame;
pub mod ifs;
mod instances;
pub mod quantum;
mod ramp;
mod state;
#[cfg(test)]
mod tests;

pub use context::BakeContext;
pub use counts::CellValues;
pub use error::BakeError;
pub use export::{all_instances, sole_instance};
pub use frame::{BakeCache, bake};
pub use instances::SampledFractal;
pub use state::InstanceState;
