//! Why a scene gives no mesh.

use crate::interrupt::Interrupt;

/// Keeps a mesh within a few gigabytes, and its GLB file within that format's 32-bit lengths.
pub const MAX_VERTICES: usize = 50_000_000;

/// Why no mesh was made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum MeshError {
    #[error("the scene has no finite solid to make a mesh of")]
    NoSolid,
    #[error("no point of a grid of {cells} cells lies inside a solid")]
    Missed { cells: u32 },
    #[error("the solids are too small for their distance from the origin, with {cells} cells")]
    TooFine { cells: u32 },
    #[error("the solids are too large or too small for the 32-bit numbers of a mesh file")]
    OutOfRange,
    #[error("the mesh would have more than {} million vertices", MAX_VERTICES / 1_000_000)]
    TooLarge,
    #[error(transparent)]
    Interrupted(#[from] Interrupt),
}

impl MeshError {
    /// What the user can do about it.
    pub fn help(&self) -> Option<&'static str> {
        Some(match self {
            Self::NoSolid => {
                "a mesh holds Julia solids, isosurfaces, 3-D `ifs` solids, finite shapes and their CSG; \
                 a flat `ifs` goes to .svg, and a sampled fractal to .csv"
            }
            Self::Missed { .. } => {
                "the solids are empty or thinner than a cell: raise --grid, or lower \
                 `max_iteration` or `steps`"
            }
            Self::TooFine { .. } => "translate them to the origin, or lower --grid",
            Self::OutOfRange => "scale them to a size between 1e-15 and 1e15",
            Self::TooLarge => "lower --grid: half as many cells give about a quarter as many",
            Self::Interrupted(_) => return None,
        })
    }
}
