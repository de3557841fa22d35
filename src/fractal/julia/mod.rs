//! Three-dimensional slices of four-dimensional Julia sets.

mod definition;

pub use definition::{Formula, Function, Julia, Slice, SliceError};
