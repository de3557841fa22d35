//! Turns solids into closed, manifold triangle meshes, and measures their volumes.
//!
//! The method is marching cubes (Lorensen and Cline, 1987) on inside tests, with the sharp features
//! of cubical marching squares (Ho and others, 2005). Which vertices are joined follows from the
//! tests at the grid's nodes alone, so no rounding error or misplaced ray can open the mesh.
//!
//! | File | Step |
//! |---|---|
//! | `solids`, `steps`, `extract` | Picks the finite solids of a scene, and sets up the rest |
//! | `grid`, `occupancy` | Tests which nodes are inside |
//! | `layer`, `locate` | Numbers the edges that the surface crosses, and puts a vertex on each |
//! | `cell`, `contour` | Joins a cell's vertices into closed contours |
//! | `crease` | Adds vertices on sharp edges and corners |
//! | `triangulate`, `shading` | Fills the contours, and completes the normals and colours |
//! | `marching_cubes` | Runs those steps over the grid, in parallel |

mod cell;
mod contour;
mod crease;
mod data;
mod error;
mod extract;
mod grid;
mod implicit;
mod layer;
mod locate;
mod marching_cubes;
mod occupancy;
mod shading;
mod solids;
mod steps;
#[cfg(test)]
mod tests;
mod triangulate;
mod volume;

pub use data::Mesh;
#[cfg(test)]
pub use data::Vertex;
pub use error::MeshError;
pub use grid::GRID_RESOLUTIONS;
pub use solids::{MeshWarning, Solids};
pub use volume::volume;
