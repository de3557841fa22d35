//! Evaluates the textures of `scene::texture` at a batch of points of a surface.
//!
//! The evaluator walks a texture's tree once for the whole batch, like a vectorised query engine
//! (Boncz, Zukowski and Nes, "MonetDB/X100", 2005). Each node is a small vector `kernel` from
//! columns to columns, so the walk itself is compiled only once.
//!
//! `layers` walks the stacks of layers. Each layer gets its normal from `bump` and its colour from
//! `pattern`, after `warp` has taken the points into their spaces, and `blend` looks a pattern's
//! values up in its map. The other modules hold particular patterns, which follow POV-Ray's.
//! `symbolic` turns a pattern or a pigment into a function for the formula engine.
//!
//! Throughout, a parameter named `points` holds the batch in the space of what is evaluated. A
//! point's result never depends on the other points of its batch.

mod blend;
mod blocks;
mod bump;
mod context;
mod crackle;
mod escape_time;
mod formulas;
mod function;
mod image;
mod kernel;
mod lattice;
mod layers;
mod noise;
mod orbit_trap;
mod pattern;
mod ripples;
mod soa;
mod symbolic;
#[cfg(test)]
mod tests;
mod warp;
mod wave;

pub use context::{SurfacePoints, TextureContext};
pub use kernel::transformed;
pub use layers::{LayerBatch, LayerSample, needs_orbit, sample_layers};
pub use pattern::pigment_colors;
pub use soa::{Colors, MAX_BATCH_LEN, Scalars, Soa, Vectors};
pub use symbolic::{numbered_noise, pattern_function, pigment_function};
