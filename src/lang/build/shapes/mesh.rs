//! Builds meshes. One whose faces have textures of their own becomes a union, a part for each.

use std::collections::HashMap;
use std::sync::Arc;

use super::{
    Arg, Body, Built, Context, Result, built, check_count, object, smooth_triangle, triangle,
};
use crate::lang::build::textures;
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic};
use crate::math::{Transform, Vec3};
use crate::scene::primitive::{Mesh, Triangle};
use crate::scene::{Object, PlacedTexture, Primitive, Shape, Texture};

/// Faces by their texture, in the order of first use.
#[derive(Default)]
struct Patches {
    patches: Vec<(Option<Arc<Texture>>, Vec<Triangle>)>,
    places: HashMap<Option<*const Texture>, usize>,
}

impl Patches {
    fn add(&mut self, face: Triangle, texture: Option<&Arc<Texture>>) {
        let place = *self.places.entry(texture.map(Arc::as_ptr)).or_insert(self.patches.len());
        if place == self.patches.len() {
            self.patches.push((texture.cloned(), Vec::new()));
        }
        self.patches[place].1.push(face);
    }

    fn finish(mut self, cx: &mut Context, body: &Body) -> Result<Built> {
        let inside = body.arg("inside_vector");
        if let Some(inside) = inside.filter(|_| self.patches.len() > 1) {
            let message = "a mesh with several textures has no inside in qfs";
            cx.note(Diagnostic::warning(Code::Approximated, inside.span, message));
        }
        let inside_vector =
            inside.and_then(|it| it.vec3().try_normalize(0.0)).filter(|_| self.patches.len() == 1);
        let mesh = |faces: Vec<Triangle>| {
            Shape::Primitive(Primitive::Mesh(Mesh { triangles: faces.into(), inside_vector }))
        };
        cx.count_objects(self.patches.len(), body.span)?;
        let shape = match self.patches.as_mut_slice() {
            [] => {
                return Err(Diagnostic::error(Code::Missing, body.span, "this mesh has no faces"));
            }
            [(None, faces)] => mesh(std::mem::take(faces)),
            _ => {
                let placed =
                    |texture| Arc::new(PlacedTexture { texture, placement: Transform::IDENTITY });
                let part = |(texture, faces): (Option<_>, _)| Object {
                    texture: texture.map(placed),
                    ..Object::new(mesh(faces))
                };
                Shape::Union(self.patches.into_iter().map(part).collect())
            }
        };
        built(object::finish(cx, shape, body))
    }
}

/// `mesh`.
pub fn listed(cx: &mut Context, body: &Body) -> Result<Built> {
    let mut patches = Patches::default();
    for entry in body.entries.iter().filter(|entry| entry.word.ends_with("triangle")) {
        let face = entry.block();
        let texture =
            face.last("texture").map(|it| textures::texture(cx, it.block())).transpose()?;
        patches.add(triangle(face), texture.as_ref());
    }
    patches.finish(cx, body)
}

/// `mesh2`.
pub fn indexed(cx: &mut Context, body: &Body) -> Result<Built> {
    let vectors = |word| -> Result<Vec<Vec3>> {
        Ok(rows(body, word)?.iter().map(|row| row.vector.vec3()).collect())
    };
    let (corners, normals) = (vectors("vertex_vectors")?, vectors("normal_vectors")?);
    let (faces, smooth) = (rows(body, "face_indices")?, rows(body, "normal_indices")?);
    let mut textures = Vec::new();
    if let Some(list) = body.last("texture_list").map(|it| it.block()) {
        check_count(&list[0], list.entries.len(), "textures")?;
        for entry in &list.entries {
            textures.push(textures::texture(cx, entry.block())?);
        }
    }
    let smooth = if smooth.is_empty() && !normals.is_empty() { &faces } else { &smooth };
    let (mut patches, mut has_blend) = (Patches::default(), false);
    for (place, face) in faces.iter().enumerate() {
        let corners = three_of(&corners, face.vector)?;
        let triangle = match smooth.get(place) {
            Some(row) => smooth_triangle(corners, three_of(&normals, row.vector)?),
            None => Triangle { corners, normals: None },
        };
        has_blend |= face.numbers.windows(2).any(|pair| pair[0].float() != pair[1].float());
        let texture = face.numbers.first().map(|it| one_of(&textures, it.float(), it));
        patches.add(triangle, texture.transpose()?);
    }
    if has_blend {
        let message = "textures are not blended across a face; each face gets its first one";
        cx.note(Diagnostic::warning(Code::Approximated, body.span, message));
    }
    patches.finish(cx, body)
}

/// A vector of a list, with the numbers that follow it in `face_indices`.
struct Row<'b> {
    vector: &'b Arg,
    numbers: Vec<&'b Arg>,
}

fn rows<'b>(body: &'b Body, word: &str) -> Result<Vec<Row<'b>>> {
    let Some(list) = body.last(word).map(|entry| entry.block()) else { return Ok(Vec::new()) };
    let mut rows: Vec<Row> = Vec::new();
    for value in list.bare() {
        match rows.last_mut() {
            Some(row) if word == "face_indices" && value.is(Type::FLOAT) => row.numbers.push(value),
            _ => rows.push(Row { vector: value, numbers: Vec::new() }),
        }
    }
    check_count(&list[0], rows.len(), "vectors").map(|()| rows)
}

fn three_of(list: &[Vec3], indices: &Arg) -> Result<[Vec3; 3]> {
    let [a, b, c] = indices.vec3().into();
    Ok([*one_of(list, a, indices)?, *one_of(list, b, indices)?, *one_of(list, c, indices)?])
}

fn one_of<'l, T>(list: &'l [T], index: f64, source: &Arg) -> Result<&'l T> {
    list.get(index as usize).filter(|_| index >= 0.0).ok_or_else(|| {
        let message = format!("there is no entry {index} in a list of {}", list.len());
        Diagnostic::error(Code::Index, source.span, message).with_help("entries count from 0")
    })
}
