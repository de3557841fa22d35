//! Builds textures and their parts.

use std::sync::Arc;

use super::{Arg, Body, Builder, Context, Entry, Result, built};
use crate::math::Transform;
use crate::scene::texture::Layer;
use crate::scene::{Color, Finish, Object, Pigment, PlacedTexture, Texture};

pub const BUILDERS: &[(&str, Builder)] = &[
    ("texture", |cx, body| built(texture(cx, body))),
    ("pigment", |cx, body| built(pigment(cx, body))),
    ("finish", |cx, body| built(Ok(finish(top(&cx.default_texture).finish, body)))),
];

/// Applies an entry to an object if it is one of `MATERIALS`.
pub fn dress(cx: &mut Context, object: &mut Object, entry: &Entry) -> Result<()> {
    let worn = object.texture.as_ref().map_or(&cx.default_texture, |placed| &placed.texture);
    if let Some(layer) = changed(cx, top(worn), entry)? {
        let texture = Arc::new(Texture::Layers(vec![layer]));
        object.texture =
            Some(Arc::new(PlacedTexture { texture, placement: object.transform.inverse() }));
    }
    Ok(())
}

/// Runs `#default`.
pub fn set_default(cx: &mut Context, body: &Body) -> Result<()> {
    cx.default_texture = Arc::new(texture(cx, body)?);
    Ok(())
}

/// Two textures that follow each other in a declaration.
pub fn layered(_: &mut Context, below: &Arg, above: &Arg) -> Result<Texture> {
    Ok(Texture::Layers(vec![top(below.made()), top(above.made())]))
}

pub fn pigment(cx: &mut Context, body: &Body) -> Result<Pigment> {
    let base = body
        .get(0)
        .map_or_else(|| top(&cx.default_texture).pigment, |it| it.made::<Pigment>().clone());
    Ok(body.bare().last().map_or(base, |color| Pigment::Plain(color.color())))
}

pub fn move_pigment(_: &mut Pigment, _: &Transform) {}

fn top(texture: &Texture) -> Layer {
    match texture {
        Texture::Layers(layers) if !layers.is_empty() => layers[layers.len() - 1].clone(),
        _ => Layer { pigment: Pigment::Plain(Color::BLACK), normal: None, finish: Finish::POVRAY },
    }
}

fn changed(cx: &mut Context, layer: Layer, entry: &Entry) -> Result<Option<Layer>> {
    Ok(Some(match entry.word {
        "texture" => top(&texture(cx, entry.block())?),
        "pigment" => Layer { pigment: pigment(cx, entry.block())?, ..layer },
        "finish" => Layer { finish: finish(layer.finish, entry.block()), ..layer },
        _ => return Ok(None),
    }))
}

fn texture(cx: &mut Context, body: &Body) -> Result<Texture> {
    let mut layer = top(body.get(0).map_or(&cx.default_texture, Arg::made));
    for entry in &body.entries {
        layer = changed(cx, layer.clone(), entry)?.unwrap_or(layer);
    }
    Ok(Texture::Layers(vec![layer]))
}

fn finish(start: Finish, body: &Body) -> Finish {
    let mut finish = body.get(0).map_or(start, |base| base.made::<Finish>().clone());
    for entry in &body.entries {
        let number = entry[0].float() as f32;
        match entry.word {
            "ambient" => finish.ambient = entry[0].rgb(),
            "diffuse" => finish.diffuse = number,
            "phong" => finish.phong = number,
            "phong_size" => finish.phong_size = number,
            "specular" => finish.specular = number,
            _ => finish.roughness = number,
        }
    }
    finish
}
