//! Builds pigments.

use std::sync::Arc;

use super::pattern::{self, PatternBuilder};
use super::{cost, defaults, image_map, maps};
use crate::lang::build::body::{Arg, Body};
use crate::lang::build::context::BuildContext;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::math::Transform;
use crate::scene::texture::{BlendMap, Pattern, PatternKind, Patterned, TextureSpace, Warp};
use crate::scene::{Color, Pigment};

/// The items that give a pigment its map.
const MAP_WORDS: &[&str] = &["color_map", "colour_map", "pigment_map"];

/// Builds a `pigment` that starts from its base, or else from the default.
pub fn build(cx: &mut BuildContext, body: &Body) -> Result<Pigment> {
    build_from(cx, &defaults::layer(cx).pigment, &Transform::IDENTITY, body)
}

/// Builds a `pigment` that starts from its base, or else from `start`. That has been transformed
/// by `moved`, which a plain colour does not record.
pub fn build_from(
    cx: &mut BuildContext,
    start: &Pigment,
    moved: &Transform,
    body: &Body,
) -> Result<Pigment> {
    let base = body.base::<Pigment>();
    let start = base.unwrap_or(start);
    if body.entries.is_empty() {
        return Ok(start.clone());
    }
    let mut builder = match start {
        Pigment::Patterned(old) => PatternBuilder::from_patterned(old),
        Pigment::Image(_, space) => PatternBuilder::new(space.clone()),
        _ => PatternBuilder::new(TextureSpace::default()),
    };
    if base.is_none() && matches!(start, Pigment::Plain(_)) && !moved.is_identity() {
        builder.space.push(Warp::Transform(*moved));
    }
    // What the pigment is if it ends up without a pattern.
    let mut pigment = start.clone();
    if let Some(color) = plain_color(cx, body)? {
        pigment = Pigment::Plain(color);
        builder.pattern = None;
    }
    if let Some(entry) = pattern::find_entry(body)
        && entry.word == "image_map"
    {
        pigment = Pigment::Image(image_map::colors(cx, entry.block())?, TextureSpace::default());
        builder.pattern = None;
    }
    builder.is_image = matches!(pigment, Pigment::Image(..));
    builder.read(cx, body, build)?;

    let PatternBuilder { pattern, space, .. } = builder;
    if let Some(pattern) = pattern {
        let map = choose_map(cx, start, &pattern, body)?;
        maps::check_keys(&pattern, &map, body)?;
        pigment = Pigment::Patterned(Arc::new(Patterned { pattern, space, map }));
    } else {
        if let Some(entry) = body.last_of(MAP_WORDS) {
            let help = "name one first, such as `gradient y`";
            cx.tolerate(pattern::needs_pattern(entry).with_help(help))?;
        }
        if let Pigment::Image(_, image_space) = &mut pigment {
            *image_space = space;
        }
    }
    cost::checked(pigment, body.span)
}

/// The block's last bare colour, which should be its only colour or pattern.
fn plain_color(cx: &mut BuildContext, body: &Body) -> Result<Option<Color>> {
    let Some(color) = body.bare().last() else { return Ok(None) };
    let pattern = pattern::find_entry(body).map(|entry| entry.span);
    let other_color = body.bare().map(|arg| arg.span).find(|&span| span != color.span);
    if let Some(other) = pattern.or(other_color) {
        let message = "a pigment is one colour or one pattern";
        let error = Diagnostic::error(Code::Conflict, color.span, message)
            .with_label(other, "it also has this")
            .with_help("a pattern's colours stand in its `color_map`");
        cx.tolerate(error)?;
    }
    Ok(Some(color.color()))
}

/// The first that there is of: the block's own map, the blocks of its block pattern, the map of
/// `start`, and the pattern's default.
fn choose_map(
    cx: &mut BuildContext,
    start: &Pigment,
    pattern: &Pattern,
    body: &Body,
) -> Result<BlendMap<Pigment>> {
    match body.last_of(MAP_WORDS) {
        Some(entry) if entry.word == "pigment_map" => return maps::build(cx, entry.block(), build),
        Some(entry) => return maps::color_map(entry.block()),
        None => {}
    }
    let pattern_entry = pattern::find_entry(body);
    if let Some(entry) = pattern_entry
        && let PatternKind::Blocks(blocks) = &pattern.kind
    {
        let block =
            |arg: &Arg| arg.try_downcast().cloned().unwrap_or_else(|| Pigment::Plain(arg.color()));
        let given = pattern::block_args(entry).map(block).collect();
        let default = |number| defaults::block_color(blocks, number);
        return Ok(maps::from_blocks(blocks, given, default));
    }
    // A new pattern keeps the colours that the scene chose, but not another pattern's default.
    if let Pigment::Patterned(old) = start
        && (pattern_entry.is_none() || !defaults::is_color_map(&old.map))
    {
        return Ok(old.map.clone());
    }
    if matches!(pattern.kind, PatternKind::Average) {
        let message = "`average` needs a `pigment_map`";
        return Err(Diagnostic::error(Code::Missing, body.span, message));
    }
    Ok(defaults::color_map(&pattern.kind))
}

pub fn add_warp(pigment: &mut Pigment, warp: &Warp) {
    match pigment {
        Pigment::Patterned(patterned) => Arc::make_mut(patterned).space.push(warp.clone()),
        Pigment::Image(_, space) => space.push(warp.clone()),
        Pigment::Plain(_) | Pigment::Baked(_) => {}
    }
}

/// Turns `filter` into `transmit`, in a plain colour or in the plain colours of a map.
pub fn filter_to_transmit(pigment: &mut Pigment) {
    let converted = |pigment: &Pigment| match *pigment {
        Pigment::Plain(Color { rgb, filter, transmit }) => {
            Pigment::Plain(Color { rgb, filter: 0.0, transmit: filter + transmit })
        }
        _ => pigment.clone(),
    };
    if let Pigment::Patterned(patterned) = pigment {
        let entries = patterned.map.entries().iter().map(|(key, entry)| (*key, converted(entry)));
        if let Some(map) = BlendMap::new(entries.collect()) {
            Arc::make_mut(patterned).map = map;
        }
    } else {
        *pigment = converted(pigment);
    }
}
