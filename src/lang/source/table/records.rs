//! Splits a table's text into records of cells, by the delimiter that fits it best.

use super::number::number;
use crate::lang::source::code::Code;
use crate::lang::source::diagnostic::Diagnostic;
use crate::lang::source::file::{SourceFile, Span};

/// The delimiter is chosen by so many records.
const SAMPLED_RECORDS: usize = 200;
/// What starts a comment after the cells of a line: in Fractint, in scripts and in scenes.
const COMMENT_MARKS: [&str; 3] = [";", "#", "//"];

/// What stands between two cells.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CellDelimiter {
    /// One such character, so a cell may be blank or hold spaces.
    Sign(char),
    /// A run of spaces. A comma is a decimal one.
    Spaces,
    /// A run of spaces and commas, as in Fractint.
    SpacesOrCommas,
}

/// A cell, without its quotes and padding.
#[derive(Clone, Copy)]
pub struct Cell<'a> {
    /// A part of the file's text.
    pub text: &'a str,
    pub value: Option<f64>,
}

/// One line of a table. A quoted cell may continue it past a line end.
#[derive(Clone)]
pub struct Record<'a> {
    pub cells: Vec<Cell<'a>>,
    /// Whether the line starts with a comment's mark. The cells are then what follows that.
    pub is_comment: bool,
    /// The comment after the cells, with its mark; or empty.
    pub remark: &'a str,
}

impl CellDelimiter {
    /// The one that finds the most rows of `width` or more numbers. Of two that find as many, the
    /// one that is less likely to be there for another reason wins.
    pub fn detect(text: &str, width: usize) -> Self {
        let count_rows = |delimiter: Self| {
            let sample = records(text, delimiter).take(SAMPLED_RECORDS);
            sample.filter(|record| record.is_row(delimiter, width)).count()
        };
        let signs = ['|', '\t', ';', ','].into_iter().filter(|sign| text.contains(*sign));
        let candidates = signs.map(Self::Sign).chain([Self::Spaces, Self::SpacesOrCommas]);
        let scored = candidates.map(|delimiter| (delimiter, count_rows(delimiter)));
        let best = scored.fold((Self::SpacesOrCommas, 0), |a, b| if b.1 > a.1 { b } else { a });
        best.0
    }

    /// Whether a cell's place in its record is kept when another is left blank.
    pub fn has_blank_cells(self) -> bool {
        matches!(self, Self::Sign(_))
    }

    fn matches(self, character: char) -> bool {
        match self {
            Self::Sign(sign) => character == sign,
            Self::Spaces => character.is_whitespace(),
            Self::SpacesOrCommas => character.is_whitespace() || character == ',',
        }
    }
}

impl<'a> Cell<'a> {
    fn new(text: &'a str) -> Self {
        let text = text.trim();
        Self { text, value: number(text) }
    }

    pub fn is_blank(&self) -> bool {
        self.text.is_empty()
    }

    /// Whether it is neither blank nor a number.
    pub fn is_text(&self) -> bool {
        self.value.is_none() && !self.is_blank()
    }

    /// The error for a cell that has to hold a number.
    pub fn not_a_number(&self, file: &SourceFile) -> Diagnostic {
        let message = format!("`{}` is not a number", self.text);
        Diagnostic::error(Code::BadData, span_in(file, self.text), message)
            .with_help("a cell holds a number such as 0.5, 85%, 1/3 or sqrt(3)/6")
    }
}

impl<'a> Record<'a> {
    pub fn filled(&self) -> impl Iterator<Item = &Cell<'a>> + Clone {
        self.cells.iter().filter(|cell| !cell.is_blank())
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> {
        self.cells.iter().filter_map(|cell| cell.value)
    }

    /// From its first filled cell to its last. A record has at least one.
    pub fn span(&self, file: &SourceFile) -> Span {
        let spans = self.filled().map(|cell| span_in(file, cell.text));
        spans.reduce(Span::to).unwrap_or(span_in(file, self.remark))
    }

    /// Whether `delimiter`, by which it was split, has made a row of it.
    fn is_row(&self, delimiter: CellDelimiter, width: usize) -> bool {
        let holds_several = |cell: &Cell| {
            let mut parts = words(cell.text);
            cell.is_text() && parts.clone().count() > 1 && parts.all(|it| number(it).is_some())
        };
        let has = |sign| self.cells.iter().any(|it| it.value.is_some() && it.text.contains(sign));
        let has_separating_comma = delimiter == CellDelimiter::Spaces && has(',') && has('.');
        !self.is_comment
            && self.numbers().next().is_some()
            && self.cells.iter().filter(|cell| !cell.is_text()).count() >= width
            && !self.cells.iter().any(holds_several)
            && !has_separating_comma
    }
}

/// Whether `text` starts with `#DIV/0!`, `#N/A` or the like.
fn is_spreadsheet_error(text: &str) -> bool {
    let Some(name) = text.strip_prefix('#') else { return false };
    let rest = name.trim_start_matches(|it: char| it.is_ascii_uppercase() || "/0".contains(it));
    name.starts_with("N/A") || rest.len() < name.len() && rest.starts_with(['!', '?'])
}

/// The place of `part`, which is a slice of the file's text.
pub fn span_in(file: &SourceFile, part: &str) -> Span {
    let start = part.as_ptr().addr() - file.text().as_ptr().addr();
    file.span(start..start + part.len())
}

/// The parts of `text` between spaces and commas.
pub fn words(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.split(|it| CellDelimiter::SpacesOrCommas.matches(it)).filter(|word| !word.is_empty())
}

/// The records of `text`, but for empty ones and ruled lines.
pub fn records(text: &str, delimiter: CellDelimiter) -> impl Iterator<Item = Record<'_>> {
    let mut splitter = RecordSplitter { rest: text, delimiter };
    let all = std::iter::from_fn(move || (!splitter.rest.is_empty()).then(|| splitter.record()));
    all.filter(|record| record.filled().any(|cell| cell.text.contains(char::is_alphanumeric)))
}

/// Reads records from the start of `rest`.
struct RecordSplitter<'a> {
    rest: &'a str,
    delimiter: CellDelimiter,
}

impl<'a> RecordSplitter<'a> {
    fn record(&mut self) -> Record<'a> {
        self.skip_padding();
        // MATLAB's mark starts only whole lines, since it is also that of a percentage.
        let mark = self.comment_mark(self.rest).or(self.rest.starts_with('%').then_some("%"));
        self.rest = &self.rest[mark.map_or(0, str::len)..];
        // Markdown may put bars around the whole row.
        let is_markdown = self.delimiter == CellDelimiter::Sign('|');
        let line = self.rest.lines().next().unwrap_or_default();
        let has_outer_bars = is_markdown && line.trim_end().ends_with('|') && self.eat('|');
        let delimiter = self.delimiter;
        let mut cells = Vec::new();
        loop {
            cells.push(self.cell(mark.is_some()));
            match delimiter {
                CellDelimiter::Sign(sign) if self.eat(sign) => {}
                CellDelimiter::Sign(_) => break,
                _ if cells.last().is_some_and(Cell::is_blank) && self.is_at_end_of_cells() => break,
                _ => {}
            }
        }
        if has_outer_bars {
            cells.pop_if(|last| last.is_blank());
        } else if !self.delimiter.has_blank_cells() {
            cells.retain(|cell| !cell.is_blank());
        }
        let (remark, rest) = self.rest.split_at(self.rest.find('\n').unwrap_or(self.rest.len()));
        self.rest = rest.strip_prefix('\n').unwrap_or(rest);
        Record { cells, is_comment: mark.is_some(), remark }
    }

    /// Reads up to the next delimiter, comment or line end.
    fn cell(&mut self, is_in_comment: bool) -> Cell<'a> {
        self.skip_padding();
        if !is_in_comment && let Some(cell) = self.quoted_cell() {
            return cell;
        }
        let ends_cell = |&(at, character): &(usize, char)| {
            character == '\n' || self.delimiter.matches(character) || self.starts_remark(at)
        };
        let length = self.rest.char_indices().find(ends_cell).map_or(self.rest.len(), |it| it.0);
        let (text, rest) = self.rest.split_at(length);
        self.rest = rest;
        // Among spaces, the sign of a percentage may stand apart.
        let has_percent_sign = rest.starts_with(" %") && number(text).is_some();
        if has_percent_sign && !self.delimiter.has_blank_cells() {
            self.rest = &rest[" %".len()..];
            return Cell { text, value: number(&format!("{text}%")) };
        }
        Cell::new(text)
    }

    /// As in RFC 4180, where a doubled quote stands for one.
    fn quoted_cell(&mut self) -> Option<Cell<'a>> {
        let inside = self.rest.strip_prefix('"')?;
        let mut length = inside.find('"')?;
        while inside[length + 1..].starts_with('"') {
            length += 2 + inside[length + 2..].find('"')?;
        }
        let text = &inside[..length];
        let after = inside[length + 1..].trim_start_matches(' ');
        // A stray quote must not swallow the rows up to the next one.
        let may_span_lines = self.delimiter.has_blank_cells()
            && after.chars().next().is_none_or(|it| it == '\n' || self.delimiter.matches(it));
        if !may_span_lines && (text.contains('\n') || self.delimiter.has_blank_cells()) {
            return None;
        }
        self.rest = after;
        Some(Cell::new(text))
    }

    /// Whether a comment starts `at` bytes into the current cell. Text between delimiters may hold
    /// any mark, as `map #1` does.
    fn starts_remark(&self, at: usize) -> bool {
        let (before, text) = self.rest.split_at(at);
        self.comment_mark(text).is_some_and(|mark| {
            let before = before.trim();
            let is_after_row = before.is_empty() && mark == ";" || number(before).is_some();
            is_after_row || !self.delimiter.has_blank_cells()
        })
    }

    fn is_at_end_of_cells(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with('\n') || self.starts_remark(0)
    }

    fn comment_mark(&self, text: &str) -> Option<&'static str> {
        let mark = COMMENT_MARKS.into_iter().find(|mark| text.starts_with(mark))?;
        let is_delimiter = mark == ";" && self.delimiter == CellDelimiter::Sign(';');
        (!is_delimiter && !is_spreadsheet_error(text)).then_some(mark)
    }

    fn skip_padding(&mut self) {
        let delimiter = self.delimiter;
        self.rest = self.rest.trim_start_matches(|it: char| match delimiter {
            _ if it == '\n' => false,
            CellDelimiter::Sign(sign) => it.is_whitespace() && it != sign,
            _ => delimiter.matches(it),
        });
    }

    fn eat(&mut self, sign: char) -> bool {
        let after = self.rest.strip_prefix(sign);
        self.rest = after.unwrap_or(self.rest);
        after.is_some()
    }
}
