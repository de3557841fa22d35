//! Builds pigments.

use std::sync::Arc;

use super::pattern::{self, Draft};
use super::{Arg, Body, Context, Result, base, maps, picture};
use crate::lang::source::{Code, Diagnostic};
use crate::math::Transform;
use crate::scene::texture::{Kind, Map, Patterned, Space, Warp};
use crate::scene::{Color, Pigment};

/// `start` has been moved by `since`, which a plain colour cannot remember.
pub fn build(cx: &mut Context, start: &Pigment, since: &Transform, body: &Body) -> Result<Pigment> {
    let declared = base::<Pigment>(body);
    let mut pigment = declared.unwrap_or(start).clone();
    if body.entries.is_empty() {
        return Ok(pigment);
    }
    let (mut draft, mut map) = match &pigment {
        Pigment::Patterned(old) => {
            let is_kept = !maps::is_preset(&old.map) || pattern::named(body).is_none();
            (Draft::of(&old.pattern, &old.space), is_kept.then(|| old.map.clone()))
        }
        Pigment::Image(_, space) => (Draft::plain(space.clone()), None),
        _ => (Draft::plain(Space::default()), None),
    };
    if declared.is_none() && matches!(pigment, Pigment::Plain(_)) && !since.is_identity() {
        draft.space.push(Warp::Transform(*since));
    }
    let mut named = pattern::named(body);
    if let Some(color) = body.bare().last() {
        if let Some(other) = named
            .map(|it| it.span)
            .or(body.bare().map(|it| it.span).find(|&span| span != color.span))
        {
            let message = "a pigment is one colour or one pattern";
            let fault = Diagnostic::error(Code::Conflict, color.span, message)
                .with_label(other, "it also has this");
            cx.tolerate(fault.with_help("a pattern's colours stand in its `color_map`"))?;
        }
        (pigment, draft.pattern) = (Pigment::Plain(color.color()), None);
    }
    if let Some(entry) = named.take_if(|entry| entry.word == "image_map") {
        let image = picture::colors(cx, entry.block())?;
        (pigment, draft.pattern) = (Pigment::Image(image, Space::default()), None);
    }
    draft.is_picture = matches!(pigment, Pigment::Image(..));
    draft.read(cx, body)?;
    let map_entry = body
        .entries
        .iter()
        .rfind(|entry| matches!(entry.word, "color_map" | "colour_map" | "pigment_map"));
    let Some(pattern) = draft.pattern else {
        if let Some(entry) = map_entry {
            cx.tolerate(
                pattern::needs_pattern(entry).with_help("name one first, such as `gradient y`"),
            )?;
        }
        if let Pigment::Image(_, space) = &mut pigment {
            *space = draft.space;
        }
        return maps::affordable(pigment, body.span);
    };
    if let (Some(entry), Kind::Blocks(blocks)) = (named, &pattern.kind) {
        let block =
            |arg: &Arg| arg.try_made().cloned().unwrap_or_else(|| Pigment::Plain(arg.color()));
        let given = pattern::blocks(entry).map(block).collect();
        map = Some(maps::numbered(blocks, given, |number| maps::block_color(blocks, number)));
    }
    match map_entry {
        Some(entry) if entry.word == "pigment_map" => {
            map = Some(maps::of(cx, entry.block(), super::pigment)?)
        }
        Some(entry) => map = Some(maps::colors(entry.block())?),
        None if map.is_none() && matches!(pattern.kind, Kind::Average) => {
            return Err(Diagnostic::error(
                Code::Missing,
                body.span,
                "`average` needs a `pigment_map`",
            ));
        }
        None => {}
    }
    let map = map.unwrap_or_else(|| maps::preset(&pattern.kind));
    maps::check_keys(&pattern, &map, body)?;
    let patterned = Arc::new(Patterned { pattern, space: draft.space, map });
    maps::affordable(Pigment::Patterned(patterned), body.span)
}

pub fn move_pigment(pigment: &mut Pigment, by: &Transform) {
    bend(pigment, &Warp::Transform(*by));
}

pub fn bend(pigment: &mut Pigment, warp: &Warp) {
    match pigment {
        Pigment::Patterned(patterned) => Arc::make_mut(patterned).space.push(warp.clone()),
        Pigment::Image(_, space) => space.push(warp.clone()),
        Pigment::Plain(_) | Pigment::Painted(_) => {}
    }
}

/// Turns `filter` into `transmit`, as upper layers took it up to version 3.1.
pub fn untint(pigment: &mut Pigment) {
    let untinted = |pigment: &Pigment| match *pigment {
        Pigment::Plain(Color { rgb, filter, transmit }) => {
            Pigment::Plain(Color { rgb, filter: 0.0, transmit: filter + transmit })
        }
        _ => pigment.clone(),
    };
    if let Pigment::Patterned(patterned) = pigment {
        let entries = patterned.map.entries().iter().map(|(key, entry)| (*key, untinted(entry)));
        if let Some(map) = Map::new(entries.collect()) {
            Arc::make_mut(patterned).map = map;
        }
    } else {
        *pigment = untinted(pigment);
    }
}
