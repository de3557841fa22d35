//! Finds the entries of an `.ifs` file.

use super::entry::{IfsEntry, IfsHeader};
use crate::lang::source::file::SourceFile;
use crate::lang::source::table::{MapSource, find_bare_table};

/// Every entry, in the order of the text.
pub fn entries(file: &SourceFile) -> Vec<IfsEntry<'_>> {
    let mut scanner = EntryScanner { file, entries: Vec::new(), title: None, is_3d: false };
    for (mut start, line) in lines(file.text()) {
        for piece in line.split_inclusive(['{', '}']) {
            scanner.read(start, piece);
            start += piece.len();
        }
    }
    let mut entries = scanner.entries;
    if entries.iter().all(is_markup)
        && let Some(table) = bare_table(file)
    {
        return vec![table];
    }
    // Fractint's own files keep their notes in entries of this name.
    entries.retain(|entry| !entry.name.eq_ignore_ascii_case("comment"));
    entries
}

/// Whether its braces hold one word, as TeX's do in `a_{i}`.
fn is_markup(entry: &IfsEntry) -> bool {
    let MapSource { file, body, .. } = &entry.source;
    let text = file.text().get(body.clone()).unwrap_or_default();
    entry.is_closed && !text.is_empty() && text.chars().all(char::is_alphanumeric)
}

/// Pairs braces, and names each entry by the text before it.
struct EntryScanner<'a> {
    file: &'a SourceFile,
    entries: Vec<IfsEntry<'a>>,
    /// The last text since a brace, with its offset. It may stand on an earlier line.
    title: Option<(usize, &'a str)>,
    /// Whether `(3D)` has followed the title.
    is_3d: bool,
}

impl<'a> EntryScanner<'a> {
    /// Takes a piece of a line, which has no brace except as its last character.
    fn read(&mut self, start: usize, piece: &'a str) {
        let text = piece.trim_end_matches(['{', '}']);
        let header = IfsHeader::parse(text);
        if !header.name.is_empty() {
            self.title = Some((start, text));
            self.is_3d = false;
        }
        self.is_3d |= header.is_3d;
        let brace = start + text.len();
        match piece.as_bytes().last() {
            Some(b'{') => self.open(brace),
            Some(b'}') => self.close(brace),
            _ => return,
        }
        self.title = None;
        self.is_3d = false;
    }

    fn open(&mut self, brace: usize) {
        let (start, text) = self.title.unwrap_or((brace, "{"));
        if let Some(unclosed) = self.open_entry() {
            unclosed.source.body.end = start;
        }
        let start = start + text.len() - text.trim_start().len();
        let source = MapSource {
            file: self.file,
            span: self.file.span(start..start + text.trim().len()),
            body: brace + 1..self.file.text().len(),
            is_braced: true,
            is_3d: self.is_3d,
        };
        let name = self.title.map(|(_, text)| IfsHeader::parse(text).name).unwrap_or_default();
        self.entries.push(IfsEntry { name, source, is_closed: false });
    }

    fn close(&mut self, brace: usize) {
        if let Some(entry) = self.open_entry() {
            entry.source.body.end = brace;
            entry.is_closed = true;
        }
    }

    fn open_entry(&mut self) -> Option<&mut IfsEntry<'a>> {
        self.entries.last_mut().filter(|entry| !entry.is_closed)
    }
}

/// The one entry of a file without braces.
fn bare_table(file: &SourceFile) -> Option<IfsEntry<'_>> {
    let span = find_bare_table(file)?;
    let mut titles = lines(&file.text()[..span.start as usize]);
    let is_3d = titles.any(|(_, title)| IfsHeader::parse(title).is_3d);
    let source = MapSource { file, span, body: 0..file.text().len(), is_braced: false, is_3d };
    Some(IfsEntry { name: String::new(), source, is_closed: true })
}

/// The lines of a text without their comments, each with its offset.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    text.split('\n').scan(0, |next, line| {
        let start = std::mem::replace(next, *next + line.len() + 1);
        Some((start, line.split_once(';').map_or(line, |(code, _)| code)))
    })
}
