//! Builds meshes. One whose faces have textures of their own becomes a union, a part for each.

use std::collections::HashMap;
use std::sync::Arc;

use super::count::check_count;
use crate::geometry::shapes::{Triangle, TriangleMesh};
use crate::lang::build::body::{Arg, Body};
use crate::lang::build::context::BuildContext;
use crate::lang::build::{BuiltValue, built, object, textures};
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::{Transform, Vec3};
use crate::scene::{Object, PlacedTexture, Shape, Texture};

/// Builds a `mesh`, which lists its faces.
pub fn listed(cx: &mut BuildContext, body: &Body) -> Result<BuiltValue> {
    let mut mesh = MeshBuilder::default();
    for entry in &body.entries {
        let triangle = match entry.word {
            "triangle" => Triangle::flat(vectors_at(entry.block(), [0, 1, 2])),
            "smooth_triangle" => {
                let corners = vectors_at(entry.block(), [0, 2, 4]);
                let normals = vectors_at(entry.block(), [1, 3, 5]);
                Triangle::smooth(corners, normals)
            }
            _ => continue,
        };
        let texture = match entry.block().last("texture") {
            Some(texture) => Some(textures::texture(cx, texture.block())?),
            None => None,
        };
        mesh.add(triangle, texture.as_ref());
    }
    mesh.finish(cx, body)
}

/// Builds a `mesh2`, whose faces are indices into lists of corners, normals and textures.
pub fn indexed(cx: &mut BuildContext, body: &Body) -> Result<BuiltValue> {
    let vertices = vector_list(body, "vertex_vectors")?;
    let normals = vector_list(body, "normal_vectors")?;
    let faces = list(body, "face_indices")?;
    let normal_indices = list(body, "normal_indices")?;
    let textures = texture_list(cx, body)?;
    // Without indices of their own, normals are numbered as the corners are.
    let follows_faces = normal_indices.is_empty() && !normals.is_empty();
    let normal_indices = if follows_faces { &faces } else { &normal_indices };

    let mut mesh = MeshBuilder::default();
    let mut blends_textures = false;
    for (index, face) in faces.iter().enumerate() {
        let corners = look_up_three(&vertices, face.vector)?;
        let triangle = match normal_indices.get(index) {
            Some(entry) => Triangle::smooth(corners, look_up_three(&normals, entry.vector)?),
            None => Triangle::flat(corners),
        };
        blends_textures |= face.textures.windows(2).any(|pair| pair[0].float() != pair[1].float());
        let texture = match face.textures.first() {
            Some(first) => Some(look_up(&textures, first.float(), first)?),
            None => None,
        };
        mesh.add(triangle, texture);
    }
    if blends_textures {
        let message = "textures are not blended across a face; each face gets its first one";
        cx.defer_warning(Diagnostic::warning(Code::Approximated, body.span, message));
    }
    mesh.finish(cx, body)
}

/// The faces of a mesh that share a texture.
struct Submesh {
    /// `None` for faces that have the texture of the whole mesh.
    texture: Option<Arc<Texture>>,
    faces: Vec<Triangle>,
}

impl Submesh {
    fn into_object(self, inside_vector: Option<Vec3>) -> Object {
        let placement = Transform::IDENTITY;
        let texture = self.texture.map(|texture| Arc::new(PlacedTexture { texture, placement }));
        Object { texture, ..Object::new(TriangleMesh::new(self.faces, inside_vector).into()) }
    }
}

/// Sorts faces by their texture.
#[derive(Default)]
struct MeshBuilder {
    /// In the order in which their textures were first used.
    submeshes: Vec<Submesh>,
    /// Each texture's index in `submeshes`.
    indices: HashMap<Option<*const Texture>, usize>,
}

impl MeshBuilder {
    fn add(&mut self, face: Triangle, texture: Option<&Arc<Texture>>) {
        let index = *self.indices.entry(texture.map(Arc::as_ptr)).or_insert(self.submeshes.len());
        if index == self.submeshes.len() {
            self.submeshes.push(Submesh { texture: texture.cloned(), faces: Vec::new() });
        }
        self.submeshes[index].faces.push(face);
    }

    fn finish(mut self, cx: &mut BuildContext, body: &Body) -> Result<BuiltValue> {
        let inside_vector = self.inside_vector(cx, body);
        cx.count_objects(self.submeshes.len(), body.span)?;
        let shape = match self.submeshes.as_mut_slice() {
            [] => {
                return Err(Diagnostic::error(Code::Missing, body.span, "this mesh has no faces"));
            }
            [Submesh { texture: None, faces }] => {
                TriangleMesh::new(std::mem::take(faces), inside_vector).into()
            }
            _ => {
                let parts = self.submeshes.into_iter().map(|it| it.into_object(inside_vector));
                Shape::Union(parts.collect())
            }
        };
        built(object::with_modifiers(cx, shape, body))
    }

    /// The direction of the inside test. Several submeshes get none, since none of them is closed.
    fn inside_vector(&self, cx: &mut BuildContext, body: &Body) -> Option<Vec3> {
        let direction = body.arg("inside_vector")?;
        if self.submeshes.len() > 1 {
            let message = "a mesh with several textures has no inside in qfs";
            cx.defer_warning(Diagnostic::warning(Code::Approximated, direction.span, message));
            return None;
        }
        direction.vec3().try_normalize(0.0)
    }
}

/// Three of a face's leading values.
fn vectors_at(face: &Body, indices: [usize; 3]) -> [Vec3; 3] {
    indices.map(|index| face[index].vec3())
}

/// One entry of a list in a `mesh2`.
struct MeshListEntry<'b> {
    vector: &'b Arg,
    /// The indices of textures, which may follow a vector in `face_indices`.
    textures: Vec<&'b Arg>,
}

/// The entries of the list `word`, which are none if it is missing.
fn list<'b>(body: &'b Body, word: &str) -> Result<Vec<MeshListEntry<'b>>> {
    let Some(list) = body.last(word).map(|entry| entry.block()) else { return Ok(Vec::new()) };
    let has_textures = word == "face_indices";
    let mut entries: Vec<MeshListEntry> = Vec::new();
    for value in list.bare() {
        match entries.last_mut() {
            Some(entry) if has_textures && value.is(Type::FLOAT) => entry.textures.push(value),
            _ => entries.push(MeshListEntry { vector: value, textures: Vec::new() }),
        }
    }
    check_count(&list[0], entries.len(), "vectors")?;
    Ok(entries)
}

fn vector_list(body: &Body, word: &str) -> Result<Vec<Vec3>> {
    Ok(list(body, word)?.iter().map(|entry| entry.vector.vec3()).collect())
}

fn texture_list(cx: &mut BuildContext, body: &Body) -> Result<Vec<Arc<Texture>>> {
    let Some(list) = body.last("texture_list").map(|entry| entry.block()) else {
        return Ok(Vec::new());
    };
    check_count(&list[0], list.entries.len(), "textures")?;
    list.entries.iter().map(|entry| textures::texture(cx, entry.block())).collect()
}

/// The entries of `list` that the components of `indices` number.
fn look_up_three(list: &[Vec3], indices: &Arg) -> Result<[Vec3; 3]> {
    let [a, b, c] = indices.vec3().into();
    Ok([*look_up(list, a, indices)?, *look_up(list, b, indices)?, *look_up(list, c, indices)?])
}

/// The entry of `list` at `index`, which the scene gave in `source`.
fn look_up<'l, T>(list: &'l [T], index: f64, source: &Arg) -> Result<&'l T> {
    if index >= 0.0
        && let Some(entry) = list.get(index as usize)
    {
        return Ok(entry);
    }
    let message = format!("there is no entry {index} in a list of {}", list.len());
    Err(Diagnostic::error(Code::Index, source.span, message).with_help("entries count from 0"))
}
