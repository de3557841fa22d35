//! Three-dimensional slices of four-dimensional Julia sets.
//!
//! The kernels answer two questions about many points at once: how far is the surface at least,
//! and which way does it face?

mod definition;
mod function;
mod hypercomplex;
mod plain;
mod potential;
mod quaternion;
mod solid;
#[cfg(test)]
pub mod tests;

pub use definition::{Formula, Function, Julia, Slice, SliceError};
pub use solid::{Probes, Side, Solid, WIDEST};
