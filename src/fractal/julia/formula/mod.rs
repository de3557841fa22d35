//! The distance field of a solid whose recurrence is a scene's own formula.
//!
//! Everything is derived from the formula's graph. Its `step` is differentiated symbolically, and
//! the operator norm of the Jacobian says how far one step can `stretch` a small ball. That is
//! exact for folds, inversions and whole powers, however they are written. The stretches multiply
//! along an orbit into a `distance` bound, which also allows for critical points and stops short of
//! `singularities`. The `growth` of a power allows a longer one.
//!
//! The side of a point and its `normal` follow the definition. The size of a bound is not proved:
//! it is of first order, and its constants are measured on `samples` of the step. The tests compare
//! it with brute force.
//!
//! Each of these is a loop along the orbit, which is compiled to a `program` of tapes.

mod distance;
mod dust;
mod extent;
mod field;
mod growth;
mod lanes;
mod normal;
mod program;
mod samples;
mod singularities;
mod step;
mod stretch;
#[cfg(test)]
pub mod tests;
mod trap;

pub use field::FormulaField;
pub use step::StepPoint;
pub use trap::least_on_orbits;
