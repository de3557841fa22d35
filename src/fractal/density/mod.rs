//! The backend of every point process: random lanes, histograms, tone and palette.
//!
//! Work is cut into chunks, each with its own seed, and all sums are of integers. So a result
//! depends on the seed and the SIMD level, and not on which thread took which chunk.

mod chunk;
mod histogram;
mod palette;
mod random;
mod sample;
mod table;
#[cfg(test)]
mod tests;
mod tone;

pub use chunk::{Chunk, Work};
pub use histogram::{Histogram, Layout, MAX_CELLS, Tally};
pub use palette::Palette;
pub use random::Random;
pub use sample::{Run, sample};
pub use table::Table;
pub use tone::{Curve, Tone};
