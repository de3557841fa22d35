//! Binary glTF 2.0: one mesh, with a normal and a linear colour at each vertex.

use std::io::{self, Write};

use serde_json::json;

use super::records::{little_u32, put_corners, put_floats, write_records, y_up};
use crate::mesh::Mesh;
use crate::scene::srgb_decode;

/// A position, a normal, and three 16-bit channels padded to a multiple of four bytes.
const VERTEX_BYTES: usize = 32;
/// Three 32-bit indices.
const TRIANGLE_BYTES: usize = 12;
/// The magic word, the version and the length.
const FILE_HEADER_BYTES: usize = 12;
/// The length and the type.
const CHUNK_HEADER_BYTES: usize = 8;

/// glTF takes this and the next numbers from OpenGL.
const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

pub fn write(mesh: &Mesh, name: &str, out: &mut (dyn Write + Send)) -> io::Result<()> {
    let mut text = description(mesh, name).to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let data = mesh.vertices.len() * VERTEX_BYTES + mesh.triangles.len() * TRIANGLE_BYTES;
    let total = FILE_HEADER_BYTES + 2 * CHUNK_HEADER_BYTES + text.len() + data;
    let start = [*b"glTF", little_u32(2)?, little_u32(total)?, little_u32(text.len())?, *b"JSON"];
    out.write_all(&[start.as_flattened(), &text, &little_u32(data)?, b"BIN\0"].concat())?;

    let linear: [_; 256] = std::array::from_fn(|display| {
        ((srgb_decode(display as f32 / 255.0) * 65535.0).round() as u16).to_le_bytes()
    });
    write_records(out, &mesh.vertices, VERTEX_BYTES, |vertex, bytes| {
        put_floats(bytes, y_up(vertex.position));
        put_floats(bytes, y_up(vertex.normal));
        let [red, green, blue] = vertex.color.map(|display| linear[usize::from(display)]);
        bytes.extend_from_slice([red, green, blue, [0; 2]].as_flattened());
    })?;
    write_records(out, &mesh.triangles, TRIANGLE_BYTES, |&one, bytes| put_corners(bytes, one))
}

fn description(mesh: &Mesh, name: &str) -> serde_json::Value {
    let mut min = [f32::MAX; 3];
    let mut max = [f32::MIN; 3];
    for vertex in &mesh.vertices {
        for (axis, value) in y_up(vertex.position).into_iter().enumerate() {
            min[axis] = min[axis].min(value);
            max[axis] = max[axis].max(value);
        }
    }
    let count = mesh.vertices.len();
    let indices = 3 * mesh.triangles.len();
    let lengths = [count * VERTEX_BYTES, mesh.triangles.len() * TRIANGLE_BYTES];
    json!({
        "asset": { "version": "2.0", "generator": "qfs" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "name": name, "mesh": 0 }],
        "meshes": [{
            "name": name,
            "primitives": [{
                "attributes": { "POSITION": 0, "NORMAL": 1, "COLOR_0": 2 },
                "indices": 3,
                "material": 0,
            }],
        }],
        // The default material is a metal, which looks black without an environment to reflect.
        "materials": [{ "pbrMetallicRoughness": { "metallicFactor": 0, "roughnessFactor": 0.5 } }],
        "accessors": [
            { "bufferView": 0, "componentType": FLOAT, "type": "VEC3", "count": count,
              "min": min, "max": max },
            { "bufferView": 0, "componentType": FLOAT, "type": "VEC3", "count": count,
              "byteOffset": 12 },
            { "bufferView": 0, "componentType": UNSIGNED_SHORT, "type": "VEC3", "count": count,
              "byteOffset": 24, "normalized": true },
            { "bufferView": 1, "componentType": UNSIGNED_INT, "type": "SCALAR", "count": indices },
        ],
        "bufferViews": [
            { "buffer": 0, "byteLength": lengths[0], "byteStride": VERTEX_BYTES,
              "target": ARRAY_BUFFER },
            { "buffer": 0, "byteOffset": lengths[0], "byteLength": lengths[1],
              "target": ELEMENT_ARRAY_BUFFER },
        ],
        "buffers": [{ "byteLength": lengths[0] + lengths[1] }],
    })
}
