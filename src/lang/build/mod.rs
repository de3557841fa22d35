//! The last stage of the language: builders turn evaluated blocks into parts of the scene.
//!
//! The evaluator hands over a [`Body`](body::Body), which fits the schema, and a
//! [`BuildContext`](context::BuildContext). `registry` finds the block's builder. Each topic of the
//! schema has a file of the same name here, which lists its builders in `BUILDERS`.

pub mod atmosphere;
pub mod body;
mod builder;
pub mod camera;
pub mod context;
mod csg;
pub mod formula;
mod ifs;
mod isosurface;
mod julia;
mod light;
pub mod object;
mod object_value;
mod palette;
mod quantum;
mod recurrence;
mod registry;
mod shapes;
pub mod spline;
pub mod textures;
pub mod transform;

pub use builder::{BuildFn, BuiltValue, built};
pub use registry::build;
