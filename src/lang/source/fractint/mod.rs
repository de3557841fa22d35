//! Fractint's `.ifs` files: named entries, each a table of maps.
//!
//! Entries are found by their braces alone and read only when asked for, so a fault in one does
//! not stop the use of another.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::{Code, Diagnostic, SourceFile, Sources, Span, did_you_mean};

/// The numbers in a map of the plane and in one of space, not counting the probability.
const PLANE: usize = 6;
const SPACE: usize = 12;
/// A list of entries in a message has at most this many names.
const MAX_LISTED: usize = 24;

pub struct Entry<'a> {
    file: &'a SourceFile,
    /// Without its `(3D)`. Empty if the entry has none.
    pub name: String,
    /// Its name, or else its start.
    pub span: Span,
    says_3d: bool,
    body: Range<usize>,
    is_closed: bool,
}

/// The numbers of one map: 6, 7, 12 or 13 of them.
#[derive(Debug)]
pub struct Row {
    pub numbers: Vec<f64>,
    pub span: Span,
}

#[derive(Debug, thiserror::Error)]
#[error("{message}; {help}")]
pub struct NoEntry {
    pub message: String,
    pub help: String,
}

/// A scene that shows one entry.
pub struct Scene {
    pub source: Arc<SourceFile>,
    pub name: String,
    /// The names of the file's other entries.
    pub others: Vec<String>,
}

pub fn is_ifs(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ifs"))
}

/// The scene for the entry called `name`, or else the first, of one of the files of `sources`.
pub fn scene(sources: &Sources, file: &SourceFile, name: Option<&str>) -> Result<Scene, NoEntry> {
    let (Entry { name, .. }, others) = entry(file, name)?;
    let quoted = |text: &str| text.replace('\\', r"\\").replace('"', r#"\""#);
    let file_name = file.path().file_name().unwrap_or_default().to_string_lossy();
    let text = format!("ifs {{ file \"{}\", \"{}\" }}\n", quoted(&file_name), quoted(&name));
    Ok(Scene { source: sources.add(file.path(), &text), name, others })
}

/// The entry called `name`, or else the first, and the names of the others.
pub fn entry<'a>(
    file: &'a SourceFile,
    name: Option<&str>,
) -> Result<(Entry<'a>, Vec<String>), NoEntry> {
    let mut entries = entries(file);
    let path = file.path().display();
    if entries.is_empty() {
        let help = "an entry has the form `name { a b c d e f p ... }`".to_owned();
        return Err(NoEntry { message: format!("{path} has no entries"), help });
    }
    let names = |entries: &[Entry]| -> Vec<String> {
        entries.iter().map(|entry| entry.name.clone()).filter(|name| !name.is_empty()).collect()
    };
    let wanted = name.map(|name| header(name).0.to_lowercase());
    let fits =
        |entry: &Entry| wanted.as_ref().is_none_or(|name| *name == entry.name.to_lowercase());
    if let Some(place) = entries.iter().position(fits) {
        return Ok((entries.remove(place), names(&entries)));
    }
    let (name, known) = (name.unwrap_or_default(), names(&entries));
    let help = match did_you_mean(name, known.iter().map(String::as_str)) {
        Some(hint) => hint,
        None if known.is_empty() => "its maps have no name, so leave the name out".to_owned(),
        None => format!("it has {}", listed(&known)),
    };
    Err(NoEntry { message: format!("{path} has no entry called `{name}`"), help })
}

/// Names for a message.
pub fn listed(names: &[String]) -> String {
    let shown = names[..names.len().min(MAX_LISTED)].join(", ");
    match names.len().saturating_sub(MAX_LISTED) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

fn entries(file: &SourceFile) -> Vec<Entry<'_>> {
    let mut entries: Vec<Entry> = Vec::new();
    // The last text before a brace, which may stand on an earlier line.
    let mut before: Option<(usize, &str)> = None;
    let mut says_3d = false;
    for (start, line) in lines(file, 0..file.text().len()) {
        let mut from = start;
        for piece in line.split_inclusive(['{', '}']) {
            let text = piece.trim_end_matches(['{', '}']);
            let (name, marked) = header(text);
            if !name.is_empty() {
                (before, says_3d) = (Some((from, text)), false);
            }
            says_3d |= marked;
            let brace = from + text.len();
            from += piece.len();
            let open = entries.last_mut().filter(|entry| !entry.is_closed);
            if piece.ends_with('{') {
                let (at, text) = before.unwrap_or((brace, "{"));
                if let Some(open) = open {
                    open.body.end = at;
                }
                let at = at + text.len() - text.trim_start().len();
                entries.push(Entry {
                    file,
                    name: before.map(|(_, text)| header(text).0).unwrap_or_default(),
                    span: file.span(at..at + text.trim().len()),
                    says_3d,
                    body: from..file.text().len(),
                    is_closed: false,
                });
            } else if !piece.ends_with('}') {
                continue;
            } else if let Some(open) = open {
                (open.body.end, open.is_closed) = (brace, true);
            }
            (before, says_3d) = (None, false);
        }
    }
    if entries.is_empty() {
        return bare_table(file).into_iter().collect();
    }
    // Fractint's own files keep their notes in entries of this name.
    entries.retain(|entry| !entry.name.eq_ignore_ascii_case("comment"));
    entries
}

/// The numbers of a file without braces, after any title or names of columns.
fn bare_table(file: &SourceFile) -> Option<Entry<'_>> {
    let has_numbers = |line: &str| words(line).filter_map(number).count() >= 3;
    let (start, line) = lines(file, 0..file.text().len()).find(|(_, line)| has_numbers(line))?;
    Some(Entry {
        file,
        name: String::new(),
        span: file.span(start..start + line.trim_end().len()),
        says_3d: lines(file, 0..start).any(|(_, title)| header(title).1),
        body: start..file.text().len(),
        is_closed: true,
    })
}

/// A name with single spaces, and whether `(3D)` follows it.
fn header(text: &str) -> (String, bool) {
    let marked = text.trim_end().strip_suffix(')').and_then(|text| text.rsplit_once('('));
    let name = marked.filter(|(_, mark)| mark.trim().eq_ignore_ascii_case("3d"));
    let words: Vec<&str> = name.map_or(text, |(name, _)| name).split_whitespace().collect();
    (words.join(" "), name.is_some())
}

/// The lines in a range of a file, without their comments, each with its offset.
fn lines(file: &SourceFile, range: Range<usize>) -> impl Iterator<Item = (usize, &str)> {
    file.text()[range.clone()].split('\n').scan(range.start, |next, line| {
        let start = std::mem::replace(next, *next + line.len() + 1);
        Some((start, line.split_once(';').map_or(line, |(code, _)| code)))
    })
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty())
}

fn number(word: &str) -> Option<f64> {
    // Word processors turn a minus into an en dash.
    word.replace('\u{2013}', "-").parse().ok().filter(|number: &f64| number.is_finite())
}

impl Entry<'_> {
    pub fn rows(&self) -> Result<Vec<Row>, Diagnostic> {
        if !self.is_closed {
            return Err(Diagnostic::error(Code::Unclosed, self.span, "this entry has no `}`"));
        }
        let lines = self.numbers()?;
        let width = self.width(&lines)?;
        let row = |numbers: &[(f64, Span)]| Row {
            numbers: numbers.iter().map(|(number, _)| *number).collect(),
            span: numbers[0].1.to(numbers[width - 1].1),
        };
        Ok(lines.concat().chunks_exact(width).map(row).collect())
    }

    /// The numbers on each line that has any.
    fn numbers(&self) -> Result<Vec<Vec<(f64, Span)>>, Diagnostic> {
        let body = || lines(self.file, self.body.clone());
        let has_fractions = body().any(|(_, line)| line.contains(['.', 'e', 'E']));
        let read = |(start, line): (usize, &str)| -> Result<Vec<_>, _> {
            let is_comma = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
            // Whole numbers alone make no figure, so these commas cannot be separators.
            if let Some(at) = line.as_bytes().windows(3).position(is_comma)
                && !has_fractions
            {
                let span = self.file.span(start + at..start + at + 3);
                let fault = Diagnostic::error(Code::BadData, span, "this is a decimal comma");
                return Err(fault.with_help("write 0.5 for a half: a comma separates numbers"));
            }
            let read = |word: &str| {
                let at = start + word.as_ptr().addr() - line.as_ptr().addr();
                let span = self.file.span(at..at + word.len());
                let fault = || format!("`{word}` is not a number");
                let fault = || Diagnostic::error(Code::BadData, span, fault());
                Ok((number(word).ok_or_else(fault)?, span))
            };
            words(line).map(read).collect()
        };
        body().map(read).filter(|line| !line.as_ref().is_ok_and(Vec::is_empty)).collect()
    }

    /// How many numbers make a row.
    fn width(&self, lines: &[Vec<(f64, Span)>]) -> Result<usize, Diagnostic> {
        let total: usize = lines.iter().map(Vec::len).sum();
        if total == 0 {
            return Err(Diagnostic::error(Code::BadData, self.span, "this entry has no maps"));
        }
        let count = |width: usize| lines.iter().filter(|line| line.len() == width).count();
        let is_usual = |bare: usize| 2 * (count(bare) + count(bare + 1)) >= lines.len();
        let bare = if self.says_3d || is_usual(SPACE) { SPACE } else { PLANE };
        let mut readings = [bare + 1, bare].into_iter().filter(|&w| total.is_multiple_of(w));
        if let Some(width) = readings.clone().find(|&width| keeps_to_lines(lines, width)) {
            return Ok(width);
        }
        // Rows may run on freely. But where most lines hold one row, the count fits only by the
        // chance of a slip, unless the probabilities bear it out.
        let sums_to_one = |width: usize| {
            let last = lines.iter().flatten().skip(bare).step_by(width);
            width > bare && (last.map(|(number, _)| number).sum::<f64>() - 1.0).abs() < 0.02
        };
        if let Some(width) = readings.find(|&width| !is_usual(bare) || sums_to_one(width)) {
            return Ok(width);
        }

        let usual = if count(bare) > count(bare + 1) { bare } else { bare + 1 };
        let odd = lines.iter().find(|line| line.len() != usual).unwrap_or(&lines[0]);
        let message = match (count(usual), odd.len()) {
            (0, _) => format!("this entry has {total} numbers, which make no whole rows"),
            (_, 1) => format!("this row has 1 number, but others have {usual}"),
            (_, found) => format!("this row has {found} numbers, but others have {usual}"),
        };
        let help = match bare {
            PLANE => "a row is `a b c d e f`, with a probability after all rows or none",
            _ => "a 3-D row has 12 numbers, with a probability after all rows or none",
        };
        let span = odd[0].1.to(odd[odd.len() - 1].1);
        Err(Diagnostic::error(Code::BadData, span, message).with_help(help))
    }
}

/// Whether each line lies within one row of this width, or holds whole rows.
fn keeps_to_lines<T>(lines: &[Vec<T>], width: usize) -> bool {
    let mut filled = 0;
    lines.iter().all(|line| {
        let fits = filled + line.len() <= width || (filled == 0 && line.len() % width == 0);
        filled = (filled + line.len()) % width;
        fits
    })
}

#[cfg(test)]
mod tests;
