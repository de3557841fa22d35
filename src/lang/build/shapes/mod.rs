//! Builds the plain shapes.
//!
//! Most need no code here, since their row of the schema names a constructor. Meshes do, since
//! their blocks hold other blocks and textures.

mod count;
mod mesh;
mod primitive;

pub use primitive::construct;

use crate::lang::build::BuildFn;

/// The builders of the shapes that have no constructor.
pub const BUILDERS: &[(&str, BuildFn)] = &[("mesh", mesh::listed), ("mesh2", mesh::indexed)];
