//! Builds normals.

use super::pattern::{self, Draft};
use super::{Body, Context, Result, base, default_layer, maps, picture};
use crate::lang::build::body::BARE;
use crate::lang::source::{Code, Diagnostic};
use crate::scene::texture::{Kind, Normal, Pattern, Relief, SlopePoint, Space};

pub fn fresh(cx: &mut Context, body: &Body) -> Result<Normal> {
    build(cx, default_layer(cx).normal.as_deref(), body)
}

pub fn build(cx: &mut Context, start: Option<&Normal>, body: &Body) -> Result<Normal> {
    let start = base(body).or(start);
    let (mut image, mut slopes, mut normals) = (None, None, None);
    let mut draft = Draft::plain(start.map_or_else(Space::default, |it| it.space.clone()));
    match start.map(|start| start.relief.clone()) {
        Some(Relief::Pattern(pattern, map)) => (draft.pattern, slopes) = (Some(pattern), map),
        Some(Relief::Mapped(pattern, map)) => (draft.pattern, normals) = (Some(pattern), Some(map)),
        Some(Relief::Image(map)) => image = Some(map),
        Some(Relief::Flat) | None => {}
    }
    let named = pattern::named(body);
    let mut normal = start.cloned().unwrap_or_else(flat);
    if let Some(entry) = named.filter(|entry| entry.word == "bump_map") {
        (image, draft.pattern) = (Some(picture::heights(cx, entry.block())?), None);
        normal.amount = entry.block().arg("bump_size").map_or(normal.amount, |it| it.float());
    }
    draft.is_picture = image.is_some();
    draft.read(cx, body)?;
    if let (Some(entry), Some(Pattern { kind: Kind::Blocks(blocks), .. })) = (named, &draft.pattern)
    {
        let given: Vec<_> = pattern::blocks(entry).map(|it| it.made::<Normal>().clone()).collect();
        normals = (!given.is_empty()).then(|| maps::numbered(blocks, given, |_| flat()));
    }
    for entry in &body.entries {
        match entry.word {
            BARE | "bump_size" => normal.amount = entry[0].float(),
            "accuracy" => normal.accuracy = entry[0].float(),
            "no_bump_scale" => normal.scales = false,
            "slope_map" => {
                (slopes, normals) = (Some(maps::of(cx, entry.block(), slope_point)?), None)
            }
            "normal_map" => normals = Some(maps::of(cx, entry.block(), fresh)?),
            _ => {}
        }
    }
    let missing = |message: &str| Diagnostic::error(Code::Missing, body.span, message);
    normal.space = draft.space;
    normal.relief = match (draft.pattern, normals, image) {
        (Some(pattern), Some(map), _) => {
            maps::check_keys(&pattern, &map, body)?;
            Relief::Mapped(pattern, map)
        }
        (Some(Pattern { kind: Kind::Average | Kind::OrbitTrap { .. }, .. }), None, _) => {
            return Err(missing("this pattern has no slope, so it needs a `normal_map`"));
        }
        (Some(pattern), None, _) => Relief::Pattern(pattern, slopes),
        (None, _, Some(image)) => Relief::Image(image),
        (None, _, None) => {
            cx.note(missing("this `normal` makes no bumps without a pattern, such as `bumps 0.3`"));
            Relief::Flat
        }
    };
    maps::affordable(normal, body.span)
}

fn flat() -> Normal {
    Normal::new(Relief::Flat)
}

pub fn slope_point(_: &mut Context, row: &Body) -> Result<SlopePoint> {
    let [height, slope] = row[1].vec2().into();
    Ok(SlopePoint { height, slope })
}
