//! Builds textures, layered or patterned.

use std::sync::Arc;

use super::pattern::{self, PatternBuilder};
use super::{cost, layers, maps, pigment, warp};
use crate::lang::build::body::{Arg, BARE, Body, BodyEntry};
use crate::lang::build::context::BuildContext;
use crate::lang::build::transform;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::Transform;
use crate::scene::Texture;
use crate::scene::texture::{BlendMap, PatternKind, Patterned, TextureSpace, Warp};

/// Builds a `texture` that starts from its base, or else from the default.
pub fn build(cx: &mut BuildContext, body: &Body) -> Result<Arc<Texture>> {
    let base = body.base::<Arc<Texture>>();
    let start = Arc::clone(base.unwrap_or(&cx.default_texture));
    if body.entries.is_empty() {
        return Ok(start);
    }
    let has_patterned_base = base.is_some() && matches!(*start, Texture::Patterned(_));
    let texture = if has_patterned_base || pattern::find_entry(body).is_some() {
        build_patterned(cx, &start, body)?
    } else {
        build_layered(cx, &start, body)?
    };
    cost::checked(texture, body.span).map(Arc::new)
}

/// Builds a `texture` on top of those before it, if there are any.
pub fn build_above(
    cx: &mut BuildContext,
    below: Option<&Texture>,
    body: &Body,
) -> Result<Arc<Texture>> {
    let above = build(cx, body)?;
    match below {
        Some(below) => layers::stack(cx, below, above, body.span),
        None => Ok(above),
    }
}

/// Builds a `texture_map`.
pub fn build_map(cx: &mut BuildContext, body: &Body) -> Result<BlendMap<Texture>> {
    maps::build(cx, body, |cx, row| build(cx, row).map(Arc::unwrap_or_clone))
}

/// Runs `#default`.
pub fn set_default(cx: &mut BuildContext, body: &Body) -> Result<()> {
    for entry in &body.entries {
        cx.default_texture = if entry.word == "texture" {
            build(cx, entry.block())?
        } else {
            let mut layers = layers::from_texture(cx, &cx.default_texture);
            layers::change_top(cx, &mut layers, &Transform::IDENTITY, entry)?;
            Arc::new(Texture::Layers(layers))
        };
    }
    Ok(())
}

pub fn add_warp(texture: &mut Texture, warp: &Warp) {
    match texture {
        Texture::Layers(layers) => layers::add_warp(layers, warp),
        Texture::Patterned(patterned) => Arc::make_mut(patterned).space.push(warp.clone()),
    }
}

/// Whether an entry is a pigment, a normal or a finish.
fn is_layer_part(entry: &BodyEntry) -> bool {
    matches!(entry.word, "pigment" | "normal" | "finish" | BARE)
}

fn build_layered(cx: &mut BuildContext, start: &Texture, body: &Body) -> Result<Texture> {
    let mut layers = layers::from_texture(cx, start);
    let mut moved = Transform::IDENTITY;
    for entry in &body.entries {
        if is_layer_part(entry) {
            layers::change_top(cx, &mut layers, &moved, entry)?;
        } else if let Some(warp) = warp::from_entry(cx, entry)? {
            if let Warp::Transform(step) = &warp {
                moved = transform::compose(&moved, step, entry.span)?;
            }
            layers::add_warp(&mut layers, &warp);
        } else if entry.word == "no_bump_scale" {
            for normal in layers.iter_mut().filter_map(|layer| layer.normal.as_mut()) {
                Arc::make_mut(normal).scales_depth = false;
            }
        } else {
            let help = "put it in the `pigment` or `normal`";
            cx.tolerate(pattern::needs_pattern(entry).with_help(help))?;
        }
    }
    Ok(Texture::Layers(layers))
}

fn build_patterned(cx: &mut BuildContext, start: &Texture, body: &Body) -> Result<Texture> {
    if let Some(part) = body.entries.iter().find(|entry| is_layer_part(entry)) {
        let message = "a patterned texture has no pigment, normal or finish of its own";
        let help = "put the pattern in the `pigment`, or this in each of its textures";
        return Err(Diagnostic::error(Code::Conflict, part.span, message).with_help(help));
    }
    let (mut builder, mut map) = match start {
        Texture::Patterned(old) => (PatternBuilder::from_patterned(old), Some(old.map.clone())),
        Texture::Layers(_) => (PatternBuilder::new(TextureSpace::default()), None),
    };
    builder.read(cx, body, pigment::build)?;
    let pattern = builder.pattern.expect("the block or its base has a pattern");
    if let Some(entry) = pattern::find_entry(body)
        && let PatternKind::Blocks(blocks) = &pattern.kind
    {
        let declared = |arg: &Arg| Texture::clone(arg.downcast::<Arc<Texture>>());
        let given = match entry.word {
            "tiles" => tiles(cx, entry.block())?,
            _ => pattern::block_args(entry).map(declared).collect(),
        };
        map = Some(maps::from_blocks(blocks, given, |_| Texture::clone(&cx.default_texture)));
    }
    if let Some(entry) = body.last("texture_map") {
        map = Some(build_map(cx, entry.block())?);
    }
    let Some(map) = map else {
        let message = "a texture with a pattern needs a `texture_map`";
        let help = "for a pattern of colours, put it in `pigment { }`";
        return Err(Diagnostic::error(Code::Missing, body.span, message).with_help(help));
    };
    maps::check_keys(&pattern, &map, body)?;
    Ok(Texture::Patterned(Arc::new(Patterned { pattern, space: builder.space, map })))
}

/// The two textures of `tiles`, in the order of `checker`'s blocks.
fn tiles(cx: &mut BuildContext, body: &Body) -> Result<Vec<Texture>> {
    let mut tiles = Vec::new();
    for layers in body.entries.split(|entry| entry.word == "tile2") {
        let mut tile: Option<Arc<Texture>> = None;
        for layer in layers {
            tile = Some(build_above(cx, tile.as_deref(), layer.block())?);
        }
        tiles.push(Texture::clone(tile.as_ref().unwrap_or(&cx.default_texture)));
    }
    tiles.resize(2, Texture::clone(&cx.default_texture));
    // The first tile lies where `checker` has its second block.
    tiles.reverse();
    Ok(tiles)
}
