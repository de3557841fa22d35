//! Isosurfaces: the part of a container where a function of x, y and z is below a threshold.

mod definition;
mod extent;
mod field;
mod implicit;
mod resolution;

pub use definition::{Container, Isosurface};
pub use field::IsosurfaceField;
pub use implicit::{ImplicitFunction, MAX_CALLS_PER_POINT, is_inside, is_outside};
