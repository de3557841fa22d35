//! What the mesh formats share: their axes, and fixed-size records of little-endian numbers.

use std::io::{self, Write};

use nalgebra::Vector3;

use crate::output::for_each_in_order;

/// How many vertices or triangles one task encodes.
const CHUNK: usize = 1 << 13;

/// A scene's axes are left-handed, with y up and z away from the viewer. These are right-handed,
/// with z up and y away, as slicers have them.
pub fn z_up(scene: Vector3<f32>) -> [f32; 3] {
    [scene.x, scene.z, scene.y]
}

/// Right-handed, with y up and z towards the viewer, as glTF has them.
pub fn y_up(scene: Vector3<f32>) -> [f32; 3] {
    [scene.x, scene.y, -scene.z]
}

/// The change of handedness turns every triangle over, and this turns it back.
pub fn reverse_winding([a, b, c]: [u32; 3]) -> [u32; 3] {
    [a, c, b]
}

pub fn put_floats(bytes: &mut Vec<u8>, floats: [f32; 3]) {
    bytes.extend_from_slice(floats.map(f32::to_le_bytes).as_flattened());
}

pub fn put_corners(bytes: &mut Vec<u8>, triangle: [u32; 3]) {
    bytes.extend_from_slice(reverse_winding(triangle).map(u32::to_le_bytes).as_flattened());
}

/// Encodes records of `size` bytes on all cores, and writes them in order.
pub fn write_records<T: Sync>(
    out: &mut (dyn Write + Send),
    items: &[T],
    size: usize,
    encode: impl Fn(&T, &mut Vec<u8>) + Sync,
) -> io::Result<()> {
    let chunk = |number: usize| {
        let mut bytes = Vec::with_capacity(CHUNK * size);
        items[number * CHUNK..].iter().take(CHUNK).for_each(|item| encode(item, &mut bytes));
        bytes
    };
    write_chunks(out, items.len().div_ceil(CHUNK), &chunk)
}

/// Not generic, so that the parallel loop is compiled once for all formats.
fn write_chunks(
    out: &mut (dyn Write + Send),
    count: usize,
    chunk: &(dyn Fn(usize) -> Vec<u8> + Sync),
) -> io::Result<()> {
    for_each_in_order(0..count, |number| Ok(chunk(number)), |bytes| out.write_all(&bytes))
}

/// A count or length as the formats store it.
pub fn little_u32(number: usize) -> io::Result<[u8; 4]> {
    let too_large = |_| io::Error::new(io::ErrorKind::FileTooLarge, "the mesh outgrows its format");
    u32::try_from(number).map(u32::to_le_bytes).map_err(too_large)
}
