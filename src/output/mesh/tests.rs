use nalgebra::Vector3;

use super::*;
use crate::mesh::Vertex;

/// A tetrahedron that reaches 1 to the right, 2 up and 3 away from the viewer, of volume 1.
fn file(kind: MeshKind, name: &str) -> Vec<u8> {
    let corners = [Vector3::zeros(), Vector3::x(), Vector3::y() * 2.0, Vector3::z() * 3.0];
    let vertex = |position| Vertex { position, normal: Vector3::z(), color: [255, 188, 0] };
    let triangles = vec![[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
    let mesh = Mesh { vertices: corners.map(vertex).to_vec(), triangles };
    assert_eq!(mesh.volume(), 1.0);
    let mut bytes = Vec::new();
    kind.write(&mesh, name, &mut bytes).unwrap();
    bytes
}

fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap())
}

fn vector(bytes: &[u8], at: usize) -> Vector3<f32> {
    Vector3::from_fn(|axis, _| f32::from_bits(word(bytes, at + 4 * axis)))
}

fn volume(corner: impl Fn(usize, usize) -> Vector3<f32>) -> f32 {
    (0..4).map(|face| corner(face, 0).dot(&corner(face, 1).cross(&corner(face, 2))) / 6.0).sum()
}

#[test]
fn stl_stands_on_z_and_faces_outward() {
    let bytes = file(MeshKind::Stl, "solid");
    assert!(!bytes.starts_with(b"solid"));
    assert_eq!((word(&bytes, 80), bytes.len()), (4, 84 + 4 * 50));
    let corner = |face, corner| vector(&bytes, 96 + 50 * face + 12 * corner);
    assert_eq!(volume(corner), 1.0);
    assert_eq!((0..3).map(|n| corner(3, n)).sum::<Vector3<f32>>(), Vector3::new(1.0, 3.0, 2.0));
    assert_eq!(vector(&bytes, 84), -Vector3::y());
}

#[test]
fn ply_has_normals_and_display_colours() {
    let bytes = file(MeshKind::Ply, "x\nelement vertex 9");
    let (header, body) = bytes.split_at(bytes.len() - 4 * 27 - 4 * 13);
    let header = str::from_utf8(header).unwrap();
    assert!(header.ends_with("end_header\n") && header.matches("element").count() == 2);
    let index = |face, corner| word(body, 4 * 27 + 13 * face + 1 + 4 * corner) as usize;
    assert_eq!(volume(|face, corner| vector(body, 27 * index(face, corner))), 1.0);
    assert_eq!(vector(body, 2 * 27), Vector3::z() * 2.0);
    assert_eq!((vector(body, 12), &body[24..27]), (Vector3::y(), &[255, 188, 0][..]));
}

#[test]
fn glb_has_linear_colours_and_keeps_its_name_as_text() {
    let name = "a\"}],\"uri\":\"é\\\n\0";
    let bytes = file(MeshKind::Glb, name);
    assert_eq!(word(&bytes, 8) as usize, bytes.len());
    let (text, rest) = bytes[20..].split_at(word(&bytes, 12) as usize);
    assert!(text.len().is_multiple_of(4));
    let json: serde_json::Value = serde_json::from_slice(text).unwrap();
    assert_eq!(json["nodes"][0]["name"], name);
    assert_eq!(json["accessors"][0]["min"], serde_json::json!([0.0, 0.0, -3.0]));
    let data = &rest[8..];
    assert_eq!(json["buffers"][0]["byteLength"], data.len());
    let index = |face, corner| word(data, 4 * 32 + 12 * face + 4 * corner) as usize;
    assert_eq!(volume(|face, corner| vector(data, 32 * index(face, corner))), 1.0);
    assert_eq!(vector(data, 12), -Vector3::z());
    let red = word(data, 24) & 0xffff;
    let green = word(data, 24) >> 16;
    assert!(red == 65535 && green.abs_diff(32768) < 256);
}
