//! Binary PLY, with a normal and an sRGB colour at each vertex.

use std::io::{self, Write};

use super::records::{put_corners, put_floats, write_records, z_up};
use crate::mesh::Mesh;

/// Six floats and three channels.
const VERTEX_BYTES: usize = 27;
/// A count and three indices.
const FACE_BYTES: usize = 13;

pub fn write(mesh: &Mesh, out: &mut (dyn Write + Send)) -> io::Result<()> {
    let vertices = mesh.vertices.len();
    let faces = mesh.triangles.len();
    let header = format!(
        "ply\nformat binary_little_endian 1.0\ncomment Made by qfs\n\
         element vertex {vertices}\n\
         property float x\nproperty float y\nproperty float z\n\
         property float nx\nproperty float ny\nproperty float nz\n\
         property uchar red\nproperty uchar green\nproperty uchar blue\n\
         element face {faces}\n\
         property list uchar int vertex_indices\n\
         end_header\n"
    );
    out.write_all(header.as_bytes())?;
    write_records(out, &mesh.vertices, VERTEX_BYTES, |vertex, bytes| {
        put_floats(bytes, z_up(vertex.position));
        put_floats(bytes, z_up(vertex.normal));
        bytes.extend_from_slice(&vertex.color);
    })?;
    write_records(out, &mesh.triangles, FACE_BYTES, |&triangle, bytes| {
        bytes.push(3);
        put_corners(bytes, triangle);
    })
}
