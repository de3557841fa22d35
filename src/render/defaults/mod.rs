//! The camera and the lights of a scene that brings none.

mod framing;
pub mod studio;

pub use framing::Framing;
