//! Builds textures, and dresses objects in them.
//!
//! A block starts from its base, or else from what is already there, and changes only what it
//! names. So each builder takes a finished part of the scene apart again.

mod finish;
mod maps;
mod normal;
mod pattern;
mod picture;
mod pigment;
mod warp;

use std::any::Any;
use std::sync::Arc;

pub use maps::colors as color_map;
pub use pigment::move_pigment;

use self::pattern::Draft;
use super::{Arg, BARE, Body, Builder, Context, Entry, Result, built, transform};
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic, Span};
use crate::math::Transform;
use crate::scene::texture::{Generator, Kind, Layer, Map, Normal, Patterned, Space, Warp};
use crate::scene::{Color, Finish, Interior, Object, Pigment, PlacedTexture, Texture};

/// The most layers in one texture.
pub const MAX_LAYERS: usize = 256;

pub const BUILDERS: &[(&str, Builder)] = &[
    ("material", |cx, body| built(material(cx, Material::default(), body))),
    ("texture", |cx, body| built(texture(cx, body))),
    ("pigment", |cx, body| built(pigment(cx, body))),
    ("normal", |cx, body| built(normal::fresh(cx, body))),
    ("finish", |cx, body| built(finish::build(cx, default_layer(cx).finish, body))),
    ("interior", |_, body| built(Ok(finish::interior(None, body)))),
    ("color_map", |_, body| built(maps::colors(body))),
    ("colour_map", |_, body| built(maps::colors(body))),
    ("pigment_map", |cx, body| built(maps::of(cx, body, pigment))),
    ("normal_map", |cx, body| built(maps::of(cx, body, normal::fresh))),
    ("slope_map", |cx, body| built(maps::of(cx, body, normal::slope_point))),
    ("texture_map", |cx, body| built(texture_map(cx, body))),
];

/// What the texture builders keep through one run of a scene.
#[derive(Default)]
pub struct Shared {
    /// The `noise_generator` of `global_settings`.
    generator: Option<Generator>,
    /// Its `number_of_waves`.
    wave_sources: Option<usize>,
    pictures: picture::Cache,
}

impl Shared {
    /// Takes note of an entry of `global_settings`, if it is about patterns.
    pub fn set(&mut self, entry: &Entry) {
        match entry.word {
            "noise_generator" => self.generator = pattern::generator(&entry[0]),
            "number_of_waves" => self.wave_sources = Some(entry[0].float() as usize),
            _ => {}
        }
    }
}

#[derive(Clone, Default)]
struct Material {
    texture: Option<Arc<Texture>>,
    interior: Option<Arc<Interior>>,
}

/// The declared value that a block, or an entry of a map, starts from.
fn base<T: Any>(body: &Body) -> Option<&T> {
    body.leading.iter().flatten().find_map(Arg::try_made)
}

/// Applies an entry to an object if it is one of `MATERIALS`.
pub fn dress(cx: &mut Context, object: &mut Object, entry: &Entry) -> Result<()> {
    if entry.word == "interior" {
        object.interior = Some(finish::interior(object.interior.as_ref(), entry.block()));
        return Ok(());
    }
    if !matches!(entry.word, "texture" | "pigment" | "normal" | "finish" | "material") {
        return Ok(());
    }
    // The block speaks of the space that the object is in now, so what it wears is brought there.
    let (mut worn, mut since) = (None, Transform::IDENTITY);
    if let Some(placed) = &object.texture {
        let mut texture = Arc::clone(&placed.texture);
        if placed.placement != object.transform.inverse() {
            since = placed.placement.then(&object.transform);
            bend(Arc::make_mut(&mut texture), &Warp::Transform(since));
        }
        worn = Some(texture);
    }
    let mut all = Material { texture: worn, interior: object.interior.clone() };
    match entry.word {
        "material" => all = material(cx, all, entry.block())?,
        "texture" => all.texture = Some(add_layers(cx, all.texture, entry)?),
        _ => {
            let start = all.texture.as_deref().unwrap_or(&cx.default_texture);
            let mut layers = layers_of(cx, start);
            change_top(cx, &mut layers, &since, entry)?;
            all.texture = Some(Arc::new(Texture::Layers(layers)));
        }
    }
    if let Some(Texture::Layers(layers)) = all.texture.as_deref()
        && let Some(ior) = layers.last().and_then(|top| top.finish.ior)
    {
        Arc::make_mut(all.interior.get_or_insert_default()).ior = ior.into();
    }
    let placement = object.transform.inverse();
    object.texture = all.texture.map(|texture| Arc::new(PlacedTexture { texture, placement }));
    object.interior = all.interior;
    Ok(())
}

/// Runs `#default`.
pub fn set_default(cx: &mut Context, body: &Body) -> Result<()> {
    for entry in &body.entries {
        cx.default_texture = if entry.word == "texture" {
            texture(cx, entry.block())?
        } else {
            let mut layers = layers_of(cx, &cx.default_texture);
            change_top(cx, &mut layers, &Transform::IDENTITY, entry)?;
            Arc::new(Texture::Layers(layers))
        };
    }
    Ok(())
}

/// Two textures that follow each other in a declaration.
pub fn layered(cx: &mut Context, below: &Arg, above: &Arg) -> Result<Arc<Texture>> {
    stack(cx, below.made::<Arc<Texture>>(), Arc::clone(above.made()), above.span)
}

pub fn pigment(cx: &mut Context, body: &Body) -> Result<Pigment> {
    pigment::build(cx, &default_layer(cx).pigment, &Transform::IDENTITY, body)
}

fn default_layer(cx: &Context) -> Layer {
    let top = |texture: &Texture| match texture {
        Texture::Layers(layers) => layers.last().cloned(),
        Texture::Patterned(_) => None,
    };
    let black =
        Layer { pigment: Pigment::Plain(Color::BLACK), normal: None, finish: Finish::POVRAY };
    top(&cx.default_texture).or_else(|| top(&cx.first_texture)).unwrap_or(black)
}

/// A patterned texture has no layers to change, and the default takes its place.
fn layers_of(cx: &Context, texture: &Texture) -> Vec<Layer> {
    match texture {
        Texture::Layers(layers) => layers.clone(),
        Texture::Patterned(_) => vec![default_layer(cx)],
    }
}

/// Applies a pigment, normal or finish, a block or a declared one, to a texture that has been moved by `since`.
fn change_top(
    cx: &mut Context,
    layers: &mut [Layer],
    since: &Transform,
    entry: &Entry,
) -> Result<()> {
    let Some(top) = layers.last_mut() else { return Ok(()) };
    match entry.word {
        "pigment" => top.pigment = pigment::build(cx, &top.pigment, since, entry.block())?,
        "normal" => {
            top.normal = Some(Arc::new(normal::build(cx, top.normal.as_deref(), entry.block())?))
        }
        "finish" => top.finish = finish::build(cx, top.finish.clone(), entry.block())?,
        _ if entry[0].is(Type::PIGMENT) => top.pigment = entry[0].made::<Pigment>().clone(),
        _ if entry[0].is(Type::FINISH) => top.finish = entry[0].made::<Finish>().clone(),
        _ => top.normal = Some(Arc::new(entry[0].made::<Normal>().clone())),
    }
    Ok(())
}

fn add_layers(
    cx: &mut Context,
    below: Option<Arc<Texture>>,
    entry: &Entry,
) -> Result<Arc<Texture>> {
    let above = texture(cx, entry.block())?;
    match below {
        Some(below) => stack(cx, &below, above, entry.block().span),
        None => Ok(above),
    }
}

fn stack(cx: &Context, below: &Texture, above: Arc<Texture>, span: Span) -> Result<Arc<Texture>> {
    match (below, &*above) {
        (Texture::Layers(lower), Texture::Layers(upper))
            if lower.len() + upper.len() <= MAX_LAYERS =>
        {
            let mut layers = [lower.as_slice(), upper].concat();
            if cx.version <= 3.1 {
                layers[1..].iter_mut().for_each(|layer| pigment::untint(&mut layer.pigment));
            }
            Ok(Arc::new(Texture::Layers(layers)))
        }
        _ if above.is_opaque() => Ok(above),
        (Texture::Layers(_), Texture::Layers(_)) => {
            let message = format!("this texture has more than {MAX_LAYERS} layers");
            Err(Diagnostic::error(Code::Limit, span, message))
        }
        _ => Err(Diagnostic::error(
            Code::Conflict,
            span,
            "a patterned texture cannot be one of several layers",
        )
        .with_help("put the layers inside each of the pattern's textures, or use a `pigment_map`")),
    }
}

fn material(cx: &mut Context, start: Material, body: &Body) -> Result<Material> {
    let mut all = base(body).cloned().unwrap_or(start);
    for entry in &body.entries {
        match entry.word {
            "texture" => all.texture = Some(add_layers(cx, all.texture, entry)?),
            "interior" => {
                all.interior = Some(finish::interior(all.interior.as_ref(), entry.block()))
            }
            _ => {
                if let Some((step, texture)) = transform::of(cx, entry)?.zip(all.texture.as_mut()) {
                    bend(Arc::make_mut(texture), &Warp::Transform(step));
                }
            }
        }
    }
    Ok(all)
}

pub fn texture(cx: &mut Context, body: &Body) -> Result<Arc<Texture>> {
    let start = Arc::clone(base(body).unwrap_or(&cx.default_texture));
    if body.entries.is_empty() {
        return Ok(start);
    }
    let is_part = |entry: &Entry| matches!(entry.word, "pigment" | "normal" | "finish" | BARE);
    let part = body.entries.iter().find(|entry| is_part(entry));
    if pattern::named(body).is_some()
        || matches!(*start, Texture::Patterned(_)) && base::<Arc<Texture>>(body).is_some()
    {
        return match part {
            None => patterned(cx, &start, body),
            Some(part) => {
                let message = "a patterned texture has no pigment, normal or finish of its own";
                Err(Diagnostic::error(Code::Conflict, part.span, message)
                    .with_help("put the pattern in the `pigment`, or this in each of its textures"))
            }
        };
    }
    let (mut layers, mut since) = (layers_of(cx, &start), Transform::IDENTITY);
    for entry in &body.entries {
        if is_part(entry) {
            change_top(cx, &mut layers, &since, entry)?;
        } else if let Some(warp) = warp::of(cx, entry)? {
            if let Warp::Transform(step) = &warp {
                since = transform::joined(&since, step, entry.span)?;
            }
            layers.iter_mut().for_each(|layer| bend_layer(layer, &warp));
        } else if entry.word == "no_bump_scale" {
            let normals = layers.iter_mut().filter_map(|layer| layer.normal.as_mut());
            normals.for_each(|normal| Arc::make_mut(normal).scales = false);
        } else {
            cx.tolerate(
                pattern::needs_pattern(entry).with_help("put it in the `pigment` or `normal`"),
            )?;
        }
    }
    maps::affordable(Texture::Layers(layers), body.span).map(Arc::new)
}

fn patterned(cx: &mut Context, start: &Texture, body: &Body) -> Result<Arc<Texture>> {
    let (mut draft, mut map) = match start {
        Texture::Patterned(old) => (Draft::of(&old.pattern, &old.space), Some(old.map.clone())),
        Texture::Layers(_) => (Draft::plain(Space::default()), None),
    };
    draft.read(cx, body)?;
    let pattern = draft.pattern.expect("the block or its base has a pattern");
    if let (Some(entry), Kind::Blocks(blocks)) = (pattern::named(body), &pattern.kind) {
        let given = match entry.word {
            "tiles" => tiles(cx, entry.block())?,
            _ => {
                pattern::blocks(entry).map(|it| Texture::clone(it.made::<Arc<Texture>>())).collect()
            }
        };
        map = Some(maps::numbered(blocks, given, |_| Texture::clone(&cx.default_texture)));
    }
    if let Some(entry) = body.last("texture_map") {
        map = Some(texture_map(cx, entry.block())?);
    }
    let map = map.ok_or_else(|| {
        Diagnostic::error(
            Code::Missing,
            body.span,
            "a texture with a pattern needs a `texture_map`",
        )
        .with_help("for a pattern of colours, put it in `pigment { }`")
    })?;
    maps::check_keys(&pattern, &map, body)?;
    let patterned = Arc::new(Patterned { pattern, space: draft.space, map });
    maps::affordable(Texture::Patterned(patterned), body.span).map(Arc::new)
}

fn tiles(cx: &mut Context, body: &Body) -> Result<Vec<Texture>> {
    let mut tiles = Vec::new();
    for layers in body.entries.split(|entry| entry.word == "tile2") {
        let tile =
            layers.iter().try_fold(None, |below, entry| add_layers(cx, below, entry).map(Some))?;
        tiles.push(Texture::clone(tile.as_ref().unwrap_or(&cx.default_texture)));
    }
    // The first tile lies where `checker` has its second block.
    tiles.resize(2, Texture::clone(&cx.default_texture));
    tiles.reverse();
    Ok(tiles)
}

fn texture_map(cx: &mut Context, body: &Body) -> Result<Map<Texture>> {
    maps::of(cx, body, |cx, entry| texture(cx, entry).map(Arc::unwrap_or_clone))
}

fn bend(texture: &mut Texture, warp: &Warp) {
    match texture {
        Texture::Layers(layers) => layers.iter_mut().for_each(|layer| bend_layer(layer, warp)),
        Texture::Patterned(patterned) => Arc::make_mut(patterned).space.push(warp.clone()),
    }
}

fn bend_layer(layer: &mut Layer, warp: &Warp) {
    pigment::bend(&mut layer.pigment, warp);
    if let Some(normal) = &mut layer.normal {
        Arc::make_mut(normal).space.push(warp.clone());
    }
}
