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

pub use chunk::{Chunk, ChunkPlan};
pub use histogram::{Histogram, HistogramLayout, LocalHistogram, MAX_CELLS};
pub use palette::Palette;
pub use random::RandomLanes;
pub use sample::{SamplingContext, sample};
pub use table::LaneTable;
pub use tone::{Tone, ToneCurve};
