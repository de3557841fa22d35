//! Builds maps of colours, pigments, normals, slopes and textures.

use crate::lang::build::body::{Arg, BRACKETS, Body};
use crate::lang::build::context::BuildContext;
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::scene::texture::{BlendMap, BlockPattern, MapEntry, Pattern, PatternKind};
use crate::scene::{Color, Pigment};

/// A map whose entries are a key and then what `build_entry` builds.
pub fn build<T: MapEntry + Clone + 'static>(
    cx: &mut BuildContext,
    body: &Body,
    build_entry: fn(&mut BuildContext, &Body) -> Result<T>,
) -> Result<BlendMap<T>> {
    let mut entries = Vec::new();
    for row in rows(body) {
        let key = row.get(0).map_or(1.0, Arg::float);
        entries.push((key, build_entry(cx, row)?));
    }
    base_or_new(body, entries)
}

/// Builds a `color_map`.
pub fn color_map(body: &Body) -> Result<BlendMap<Pigment>> {
    let mut entries = Vec::new();
    for row in rows(body) {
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
    base_or_new(body, entries)
}

/// What stands in each pair of square brackets of a block.
fn rows(body: &Body) -> impl Iterator<Item = &Body> {
    body.entries.iter().filter(|entry| entry.word == BRACKETS).map(|entry| entry.block())
}

/// A map's block holds either a declared map or entries.
fn base_or_new<T: MapEntry + Clone + 'static>(
    body: &Body,
    entries: Vec<(f64, T)>,
) -> Result<BlendMap<T>> {
    match (body.base::<BlendMap<T>>(), BlendMap::new(entries)) {
        (Some(declared), None) => Ok(declared.clone()),
        (None, Some(map)) => Ok(map),
        (None, None) => {
            let message = "this map has no entries";
            let help = "each entry stands in square brackets, and starts with a number from 0 to 1";
            Err(Diagnostic::error(Code::Missing, body.span, message).with_help(help))
        }
        (Some(_), Some(_)) => {
            let message = "a declared map cannot get more entries";
            Err(Diagnostic::error(Code::Conflict, body.span, message))
        }
    }
}

/// The map of a block pattern, keyed by number. `default` gives the blocks that the scene leaves out.
pub fn from_blocks<T: MapEntry>(
    blocks: &BlockPattern,
    mut given: Vec<T>,
    default: impl Fn(usize) -> T,
) -> BlendMap<T> {
    given.extend((given.len()..blocks.count()).map(default));
    let entries = (0..).map(f64::from).zip(given);
    BlendMap::new(entries.collect()).expect("each pattern has blocks")
}

/// Checks the keys of the map of the block `parent`. Only the entries of an `average` may leave
/// out their keys, which are then weights of 1.
pub fn check_keys<T>(pattern: &Pattern, map: &BlendMap<T>, parent: &Body) -> Result<()> {
    if matches!(pattern.kind, PatternKind::Average) {
        let total: f64 = map.entries().iter().map(|(weight, _)| weight).sum();
        if total == 0.0 {
            let message = "the weights of this `average` sum to 0";
            return Err(Diagnostic::error(Code::BadValue, parent.span, message));
        }
        return Ok(());
    }
    let inner_blocks = parent.entries.iter().filter_map(|entry| entry.body.as_deref());
    if let Some(row) = inner_blocks.flat_map(rows).find(|row| row.get(0).is_none()) {
        let message = "this entry has to start with a number from 0 to 1";
        return Err(Diagnostic::error(Code::Missing, row.span, message));
    }
    Ok(())
}
