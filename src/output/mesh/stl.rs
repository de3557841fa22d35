//! Binary STL: triangles that each list their corners, with no colour.

use std::io::{self, Write};

use super::records::{little_u32, put_floats, reverse_winding, write_records, z_up};
use crate::mesh::Mesh;

/// A normal, three corners and two unused bytes.
const TRIANGLE_BYTES: usize = 50;

pub fn write(mesh: &Mesh, out: &mut (dyn Write + Send)) -> io::Result<()> {
    // Readers take `solid` or `COLOR=` here as commands, so no text from the scene goes in.
    write!(out, "{:80}", "Binary STL made by qfs")?;
    out.write_all(&little_u32(mesh.triangles.len())?)?;
    write_records(out, &mesh.triangles, TRIANGLE_BYTES, |&triangle, bytes| {
        let normal = mesh.area_vector(triangle).try_normalize(0.0).unwrap_or_default();
        put_floats(bytes, z_up(normal.map(|n| n as f32)));
        for corner in reverse_winding(triangle) {
            put_floats(bytes, z_up(mesh.vertices[corner as usize].position));
        }
        bytes.extend_from_slice(&[0; 2]);
    })
}
