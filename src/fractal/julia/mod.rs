//! Julia and Mandelbrot solids: three-dimensional slices of sets in four dimensions, or sets in three.
//!
//! [`Julia`] defines a solid, and `plain` evaluates that definition one point at a time.
//! [`Julia::field`] is the same solid as a distance field. The kernels of the built-in functions
//! bound the distance to the surface in one of two ways: by the escape `potential`, from outside
//! the solid of a power, and otherwise by ball arithmetic along the orbit. For a scene's own
//! `formula`, they are derived from it.

mod definition;
mod extent;
mod field;
mod formula;
mod function;
mod hypercomplex;
mod plain;
mod potential;
mod quaternion;
mod slab;
#[cfg(test)]
pub mod tests;

pub use definition::{ComplexFunction, Julia, Recurrence, Slice, SliceError};
pub use formula::least_on_orbits;
#[cfg(test)]
pub use formula::tests as formula_tests;
