//! Files of maps: Fractint's named entries, each a [`table`](super::table), or one bare table.
//!
//! Entries are found by their braces alone and read only when asked for, so a fault in one does
//! not stop the use of another. `scan` finds them.

mod entry;
mod scan;
#[cfg(test)]
mod tests;

use std::path::Path;
use std::sync::Arc;

use self::entry::{IfsEntry, IfsHeader};
use super::file::SourceFile;
use super::source_map::SourceMap;
use super::spelling::did_you_mean;

/// A list of entries in a message has at most this many names.
const MAX_LISTED: usize = 24;

/// A file does not have the entry that is asked for.
#[derive(Debug, thiserror::Error)]
#[error("{message}; {help}")]
pub struct NoEntry {
    pub message: String,
    pub help: String,
}

/// A scene that shows one entry.
pub struct EntryScene {
    pub source: Arc<SourceFile>,
    pub name: String,
    /// The names of the file's other entries.
    pub others: Vec<String>,
}

/// What a file's extension says of its being a table of maps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TableKind {
    /// It is one.
    Ifs,
    /// It is one, unless it is a valid scene.
    Delimited,
    /// It may be either.
    Text,
}

impl TableKind {
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "ifs" => Some(Self::Ifs),
            "csv" | "tsv" => Some(Self::Delimited),
            "txt" => Some(Self::Text),
            _ => None,
        }
    }
}

/// Whether a text that is no valid scene is meant as maps. `is_block` knows the blocks of scenes.
pub fn looks_like_maps(file: &SourceFile, is_block: impl Fn(&str) -> bool) -> bool {
    let entries = scan::entries(file);
    let is_in_scene = |entry: &IfsEntry| match entry.source.is_braced {
        true => entry.name.rsplit(' ').next().is_some_and(&is_block),
        false => {
            file.text().split(|it: char| it.is_whitespace() || it == '<').any(&is_block)
                && file.text().contains('<')
        }
    };
    !entries.is_empty() && !entries.iter().any(is_in_scene)
}

/// The scene for the entry called `name`, or else the first, of one of the files of `sources`.
pub fn scene(
    sources: &SourceMap,
    file: &SourceFile,
    name: Option<&str>,
) -> Result<EntryScene, NoEntry> {
    let (IfsEntry { name, .. }, others) = find_entry(file, name)?;
    let quoted = |text: &str| text.replace('\\', r"\\").replace('"', r#"\""#);
    let file_name = file.path().file_name().unwrap_or_default().to_string_lossy();
    let text = format!("ifs {{ file \"{}\", \"{}\" }}\n", quoted(&file_name), quoted(&name));
    Ok(EntryScene { source: sources.add(file.path(), &text), name, others })
}

/// The entry called `name`, or else the first, and the names of the others.
pub fn find_entry<'a>(
    file: &'a SourceFile,
    name: Option<&str>,
) -> Result<(IfsEntry<'a>, Vec<String>), NoEntry> {
    let mut entries = scan::entries(file);
    let path = file.path().display();
    if entries.is_empty() {
        let help = "give each map a line `a b c d e f p`, alone or in an entry `name { ... }`";
        return Err(NoEntry { message: format!("{path} has no maps"), help: help.to_owned() });
    }
    let Some(name) = name else {
        return Ok((entries.remove(0), names(&entries)));
    };
    let wanted = IfsHeader::parse(name).name.to_lowercase();
    if let Some(index) = entries.iter().position(|entry| entry.name.to_lowercase() == wanted) {
        return Ok((entries.remove(index), names(&entries)));
    }
    let known = names(&entries);
    let help = match did_you_mean(name, known.iter().map(String::as_str)) {
        Some(hint) => hint,
        None if known.is_empty() => "its maps have no name, so leave the name out".to_owned(),
        None => format!("it has {}", name_list(&known)),
    };
    Err(NoEntry { message: format!("{path} has no entry called `{name}`"), help })
}

fn names(entries: &[IfsEntry]) -> Vec<String> {
    entries.iter().map(|entry| entry.name.clone()).filter(|name| !name.is_empty()).collect()
}

/// Names for a message.
pub fn name_list(names: &[String]) -> String {
    let shown = names[..names.len().min(MAX_LISTED)].join(", ");
    match names.len().saturating_sub(MAX_LISTED) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
