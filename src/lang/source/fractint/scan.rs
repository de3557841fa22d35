//! Finds the entries of an `.ifs` file.

use super::entry::IfsEntry;
use super::lex::{IfsHeader, lines, number, words};
use crate::lang::source::file::SourceFile;

/// In a file without braces, the table starts at the first line with this many numbers.
const MIN_NUMBERS: usize = 3;

/// Every entry, in the order of the text.
pub fn entries(file: &SourceFile) -> Vec<IfsEntry<'_>> {
    let mut scanner = EntryScanner { file, entries: Vec::new(), title: None, is_3d: false };
    for (mut start, line) in lines(file, 0..file.text().len()) {
        for piece in line.split_inclusive(['{', '}']) {
            scanner.read(start, piece);
            start += piece.len();
        }
    }
    let mut entries = scanner.entries;
    if entries.is_empty() {
        return bare_table(file).into_iter().collect();
    }
    // Fractint's own files keep their notes in entries of this name.
    entries.retain(|entry| !entry.name.eq_ignore_ascii_case("comment"));
    entries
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
            unclosed.body.end = start;
        }
        let start = start + text.len() - text.trim_start().len();
        self.entries.push(IfsEntry {
            file: self.file,
            name: self.title.map(|(_, text)| IfsHeader::parse(text).name).unwrap_or_default(),
            span: self.file.span(start..start + text.trim().len()),
            is_3d: self.is_3d,
            body: brace + 1..self.file.text().len(),
            is_closed: false,
        });
    }

    fn close(&mut self, brace: usize) {
        if let Some(entry) = self.open_entry() {
            entry.body.end = brace;
            entry.is_closed = true;
        }
    }

    fn open_entry(&mut self) -> Option<&mut IfsEntry<'a>> {
        self.entries.last_mut().filter(|entry| !entry.is_closed)
    }
}

/// The numbers of a file without braces, after any title or names of columns.
fn bare_table(file: &SourceFile) -> Option<IfsEntry<'_>> {
    let has_numbers = |line: &str| words(line).filter_map(number).count() >= MIN_NUMBERS;
    let (start, line) = lines(file, 0..file.text().len()).find(|(_, line)| has_numbers(line))?;
    Some(IfsEntry {
        file,
        name: String::new(),
        span: file.span(start..start + line.trim_end().len()),
        is_3d: lines(file, 0..start).any(|(_, title)| IfsHeader::parse(title).is_3d),
        body: start..file.text().len(),
        is_closed: true,
    })
}
