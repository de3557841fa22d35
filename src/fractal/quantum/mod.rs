//! Quantum fractals: the jumps of a spin that several fuzzy detectors watch at once, in the
//! event-enhanced quantum theory of Blanchard and Jadczyk.
//!
//! The distribution of a [`Process`] over a `grid` is found in two ways: `walk` samples it by the
//! chaos game, and `markov` iterates the Markov operator itself.

mod detectors;
mod dimension;
mod grid;
mod locate;
mod markov;
mod process;
#[cfg(test)]
mod tests;
mod walk;
mod walkers;

pub use detectors::{DetectorPolyhedron, Detectors, DetectorsError};
pub use dimension::DIMENSION_METHOD;
pub use grid::{Chart, ChartGrid, Hemisphere, sphere_to_square};
pub use markov::MAX_MARKOV_STEPS;
pub use process::{MAX_JUMPS, Process};
