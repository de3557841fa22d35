//! Writes meshes as STL, PLY and GLB.

mod glb;
mod ply;
mod records;
mod stl;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use super::format::MeshKind;
use crate::mesh::Mesh;

impl MeshKind {
    /// Only GLB has a place for `name`. Writes are large, so `out` needs no buffer.
    pub fn write(self, mesh: &Mesh, name: &str, out: &mut (dyn Write + Send)) -> io::Result<()> {
        match self {
            Self::Stl => stl::write(mesh, out),
            Self::Ply => ply::write(mesh, out),
            Self::Glb => glb::write(mesh, name, out),
        }
    }
}
