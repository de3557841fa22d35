//! Writes meshes as STL, PLY and GLB.

mod glb;
mod ply;
mod stl;
#[cfg(test)]
mod tests;

use std::io::{self, Write};

use nalgebra::Vector3;

use super::for_each_in_order;
use crate::mesh::Mesh;

/// How many vertices or triangles one task encodes.
const CHUNK: usize = 1 << 13;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MeshKind {
    Stl,
    Ply,
    Glb,
}

type Sink<'a> = &'a mut (dyn Write + Send);

impl MeshKind {
    /// Only GLB has a place for `name`. Writes are large, so `sink` needs no buffer.
    pub fn write(self, mesh: &Mesh, name: &str, sink: Sink) -> io::Result<()> {
        match self {
            Self::Stl => stl::write(mesh, sink),
            Self::Ply => ply::write(mesh, sink),
            Self::Glb => glb::write(mesh, name, sink),
        }
    }
}

/// A scene's axes are left-handed, with y up and z away from the viewer. These are right-handed,
/// with z up and y away, as slicers have them.
fn z_up(scene: Vector3<f32>) -> [f32; 3] {
    [scene.x, scene.z, scene.y]
}

/// Right-handed, with y up and z towards the viewer, as glTF has them.
fn y_up(scene: Vector3<f32>) -> [f32; 3] {
    [scene.x, scene.y, -scene.z]
}

/// The change of hand turns every triangle over, and this turns it back.
fn turned([a, b, c]: [u32; 3]) -> [u32; 3] {
    [a, c, b]
}

fn put_floats(bytes: &mut Vec<u8>, floats: [f32; 3]) {
    bytes.extend_from_slice(floats.map(f32::to_le_bytes).as_flattened());
}

fn put_corners(bytes: &mut Vec<u8>, triangle: [u32; 3]) {
    bytes.extend_from_slice(turned(triangle).map(u32::to_le_bytes).as_flattened());
}

/// Encodes records of `size` bytes on all cores, and writes them in order.
fn write_records<T: Sync>(
    sink: Sink,
    items: &[T],
    size: usize,
    encode: impl Fn(&T, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let chunk = |number: usize| {
        let mut bytes = Vec::with_capacity(CHUNK * size);
        items[number * CHUNK..].iter().take(CHUNK).for_each(|item| encode(item, &mut bytes));
        bytes
    };
    write_chunks(sink, items.len().div_ceil(CHUNK), &chunk)
}

fn write_chunks(
    sink: Sink,
    count: usize,
    chunk: &(dyn Fn(usize) -> Vec<u8> + Sync),
) -> io::Result<()> {
    for_each_in_order(0..count, |number| Ok(chunk(number)), |bytes| sink.write_all(&bytes))
}

/// A count or length as the formats store it.
fn little_u32(number: usize) -> io::Result<[u8; 4]> {
    let too_large = |_| io::Error::new(io::ErrorKind::FileTooLarge, "the mesh outgrows its format");
    u32::try_from(number).map(u32::to_le_bytes).map_err(too_large)
}
