//! Builds maps of colours, pigments, normals, slopes and textures.

use std::sync::LazyLock;

use super::{Arg, Body, Context, Result, base};
use crate::lang::build::body::{BRACKETS, Entry as Row};
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic, Span};
use crate::scene::texture::{Blocks, Entry, Kind, Map, Pattern};
use crate::scene::{Color, Pigment, Rgb};

/// The most patterns and warps that one point of a texture may need.
pub const MAX_PATTERNS: u32 = 1024;

/// A map whose entries are a key and then what `entry` builds.
pub fn of<T: Entry + Clone + 'static>(
    cx: &mut Context,
    body: &Body,
    entry: fn(&mut Context, &Body) -> Result<T>,
) -> Result<Map<T>> {
    let rows = body.entries.iter().map(Row::block);
    let entries = rows
        .map(|row| Ok((row.get(0).map_or(1.0, Arg::float), entry(cx, row)?)))
        .collect::<Result<_>>()?;
    complete(body, entries)
}

pub fn colors(body: &Body) -> Result<Map<Pigment>> {
    let mut entries = Vec::new();
    for row in body.entries.iter().map(Row::block) {
        let mut add = |key: f64, color: Color| entries.push((key, Pigment::Plain(color)));
        match row.bare().collect::<Vec<_>>()[..] {
            [color] => add(row[0].float(), color.color()),
            [end, from, to] if end.is(Type::FLOAT) => {
                add(row[0].float(), from.color());
                add(end.float(), to.color());
            }
            _ => {
                let message =
                    "an entry of a `color_map` is `[key colour]` or `[from, to colour colour]`";
                return Err(Diagnostic::error(Code::Missing, row.span, message));
            }
        }
    }
    complete(body, entries)
}

fn complete<T: Entry + Clone + 'static>(body: &Body, entries: Vec<(f64, T)>) -> Result<Map<T>> {
    match (base::<Map<T>>(body), Map::new(entries)) {
        (Some(declared), None) => Ok(declared.clone()),
        (None, Some(map)) => Ok(map),
        (None, None) => Err(Diagnostic::error(Code::Missing, body.span, "this map has no entries")
            .with_help(
                "each entry stands in square brackets, and starts with a number from 0 to 1",
            )),
        (Some(_), Some(_)) => Err(Diagnostic::error(
            Code::Conflict,
            body.span,
            "a declared map cannot get more entries",
        )),
    }
}

/// The map of a block pattern; `missing` gives the blocks that the scene leaves out.
pub fn numbered<T: Entry>(
    blocks: &Blocks,
    mut given: Vec<T>,
    missing: impl Fn(usize) -> T,
) -> Map<T> {
    given.extend((given.len()..blocks.count()).map(missing));
    Map::new((0..).map(f64::from).zip(given).collect()).expect("each pattern has blocks")
}

/// Only the entries of an `average` may leave out their keys, which are then weights of 1.
pub fn check_keys<T>(pattern: &Pattern, map: &Map<T>, holder: &Body) -> Result<()> {
    if matches!(pattern.kind, Kind::Average) {
        if map.entries().iter().map(|(weight, _)| weight).sum::<f64>() == 0.0 {
            let message = "the weights of this `average` sum to 0";
            return Err(Diagnostic::error(Code::BadValue, holder.span, message));
        }
        return Ok(());
    }
    let maps = holder.entries.iter().filter_map(|entry| entry.body.as_deref());
    let rows = maps.flat_map(|map| &map.entries).filter(|row| row.word == BRACKETS);
    match rows.map(Row::block).find(|row| row.get(0).is_none()) {
        Some(row) => Err(Diagnostic::error(
            Code::Missing,
            row.span,
            "this entry has to start with a number from 0 to 1",
        )),
        None => Ok(()),
    }
}

/// Declared parts are shared, so a short text can describe a texture that no render would finish.
pub fn affordable<T: Entry>(part: T, span: Span) -> Result<T> {
    if part.summary().cost > MAX_PATTERNS {
        let message =
            format!("one point of this needs more than {MAX_PATTERNS} patterns and warps");
        return Err(Diagnostic::error(Code::Limit, span, message));
    }
    Ok(part)
}

const BLACK: [f32; 3] = [0.0; 3];
const WHITE: [f32; 3] = [1.0; 3];
const RED: [f32; 3] = [1.0, 0.0, 0.0];
const GREEN: [f32; 3] = [0.0, 1.0, 0.0];
const BLUE: [f32; 3] = [0.0, 0.0, 1.0];
const CYAN: [f32; 3] = [0.0, 1.0, 1.0];
const MAGENTA: [f32; 3] = [1.0, 0.0, 1.0];
const YELLOW: [f32; 3] = [1.0, 1.0, 0.0];

fn plain(rgb: [f32; 3]) -> Pigment {
    Pigment::Plain(Color::opaque(Rgb::from(rgb)))
}

/// The colour of a block that the scene gives none.
pub fn block_color(blocks: &Blocks, number: usize) -> Pigment {
    plain(match blocks {
        Blocks::Brick { .. } => [[0.5; 3], [0.6, 0.15, 0.15]][number],
        Blocks::Cubic | Blocks::Square | Blocks::Triangular => {
            [RED, GREEN, BLUE, YELLOW, CYAN, MAGENTA][number]
        }
        _ => [BLUE, GREEN, RED][number],
    })
}

/// The colours of patterns without a map. But for the orbit trap's, they are those that POV-Ray shows.
static PRESETS: LazyLock<[Map<Pigment>; 8]> = LazyLock::new(|| {
    let (light, dark) = ([0.666, 0.312, 0.2], [0.4, 0.133, 0.066]);
    let rows: [&[(f64, [f32; 3])]; 8] = [
        &[(0.0, BLACK), (1.0, WHITE)],
        &[(0.4, WHITE), (0.4, GREEN), (0.6, GREEN), (0.6, BLUE), (0.8, BLUE), (0.8, RED)],
        &[(0.6, light), (0.6, dark)],
        &[(0.0, [0.9, 0.8, 0.8]), (0.9, [0.9, 0.08, 0.08]), (0.9, BLACK)],
        &[(0.0, CYAN), (0.333, YELLOW), (0.666, MAGENTA), (1.0, CYAN)],
        &[(0.001, BLACK), (0.001, YELLOW), (0.015, MAGENTA), (0.1, CYAN)],
        &[
            (0.0, WHITE),
            (0.5, [0.95, 0.75, 0.5]),
            (0.5, [0.9, 0.7, 0.5]),
            (0.6, [0.9, 0.7, 0.4]),
            (0.6, [1.0, 0.7, 0.4]),
            (1.0, [0.6, 0.3, 0.0]),
        ],
        &[
            (0.0, [1.0, 0.9, 0.6]),
            (0.2, [1.0, 0.5, 0.05]),
            (0.4, [0.7, 0.06, 0.08]),
            (0.6, [0.16, 0.03, 0.3]),
            (0.8, [0.02, 0.25, 0.55]),
            (1.0, [0.45, 0.8, 0.85]),
        ],
    ];
    rows.map(|row| {
        let entries = row.iter().map(|&(key, rgb)| (key, plain(rgb)));
        Map::new(entries.collect()).expect("each row has entries")
    })
});

pub fn preset(kind: &Kind) -> Map<Pigment> {
    let row = match kind {
        Kind::Bozo => 1,
        Kind::Wood => 2,
        Kind::Marble => 3,
        Kind::Radial => 4,
        Kind::EscapeTime(fractal) if fractal.c.is_none() => 5,
        Kind::Agate { .. } => 6,
        Kind::OrbitTrap { .. } => 7,
        _ => 0,
    };
    PRESETS[row].clone()
}

pub fn is_preset(map: &Map<Pigment>) -> bool {
    PRESETS.iter().any(|preset| std::ptr::eq(preset.entries(), map.entries()))
}
