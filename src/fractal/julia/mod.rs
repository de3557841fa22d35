//! Three-dimensional slices of four-dimensional Julia sets.
//!
//! [`Julia`] defines a solid, and `plain` evaluates that definition one point at a time.
//! [`JuliaField`] is the same solid as a distance field. Its kernels bound the distance to the
//! surface in one of two ways: by the escape `potential`, from outside the solid of a power, and
//! otherwise by ball arithmetic along the orbit.

mod definition;
mod extent;
mod field;
mod function;
mod hypercomplex;
mod plain;
mod potential;
mod quaternion;
mod slab;
#[cfg(test)]
pub mod tests;

pub use definition::{ComplexFunction, Julia, Recurrence, Slice, SliceError};
pub use field::JuliaField;
