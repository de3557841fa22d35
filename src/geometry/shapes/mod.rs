//! The plain shapes, each with its data, its constructor and its geometry in one file.
//!
//! A new shape touches three files:
//!
//! 1. its own, with a type that implements [`Primitive`](crate::scene::Primitive), and a
//!    [`ShapeConstructor`] named `create`;
//! 2. this one, for its `mod` line and its re-export;
//! 3. `lang/schema/shapes.rs`, for the row that gives its word, its parameters and its constructor.
//!
//! CSG, textures, shadows, meshing, `qfs info` and the editor then work on it.
//!
//! To be traced in lanes, it implements `Kernel` and gets a line in the list of `kernels.rs`. To be
//! combined by intervals, it implements `SolidKernel` and gets one in `csg/solid.rs`.

mod cone;
mod cuboid;
mod disc;
mod mesh;
mod plane;
mod polygon;
mod prism;
mod quadric;
mod sphere;
mod torus;
mod triangle;

// What the shapes share.
mod arguments;
mod fill;
pub mod kernel;
mod measure;
mod roots;
mod spline;

#[cfg(test)]
pub mod tests;

pub use arguments::{Recovery, ShapeArguments, ShapeConstructor, ShapeError};
pub use cone::Cone;
pub use cuboid::Cuboid;
pub use disc::Disc;
pub use mesh::TriangleMesh;
pub use plane::Plane;
pub use polygon::Polygon;
pub use prism::Prism;
pub use quadric::Quadric;
pub use sphere::Sphere;
pub use torus::Torus;
pub use triangle::Triangle;
