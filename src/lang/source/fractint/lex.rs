//! The lines, words, numbers and headers of an `.ifs` file.

use std::ops::Range;

use crate::lang::source::file::SourceFile;

/// The text before an entry's brace.
pub struct IfsHeader {
    /// With single spaces, and without its `(3D)`.
    pub name: String,
    /// Whether `(3D)` follows the name.
    pub is_3d: bool,
}

impl IfsHeader {
    pub fn parse(text: &str) -> Self {
        let suffixed = text.trim_end().strip_suffix(')').and_then(|text| text.rsplit_once('('));
        let (name, is_3d) = match suffixed {
            Some((name, suffix)) if suffix.trim().eq_ignore_ascii_case("3d") => (name, true),
            _ => (text, false),
        };
        let words: Vec<&str> = name.split_whitespace().collect();
        Self { name: words.join(" "), is_3d }
    }
}

/// The lines in a range of a file, without their comments, each with its offset.
pub fn lines(file: &SourceFile, range: Range<usize>) -> impl Iterator<Item = (usize, &str)> {
    file.text()[range.clone()].split('\n').scan(range.start, |next, line| {
        let start = std::mem::replace(next, *next + line.len() + 1);
        Some((start, line.split_once(';').map_or(line, |(code, _)| code)))
    })
}

pub fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty())
}

pub fn number(word: &str) -> Option<f64> {
    // Word processors turn a minus into an en dash.
    word.replace('\u{2013}', "-").parse().ok().filter(|number: &f64| number.is_finite())
}
