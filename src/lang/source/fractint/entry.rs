//! Reads one entry of an `.ifs` file, and divides its numbers into rows.

use std::ops::Range;

use super::lex::{lines, number, words};
use crate::lang::source::code::Code;
use crate::lang::source::diagnostic::{Diagnostic, Result};
use crate::lang::source::file::{SourceFile, Span};

/// The numbers in a map of the plane, not counting the probability.
const COEFFICIENTS_2D: usize = 6;
/// The same for a map of space.
const COEFFICIENTS_3D: usize = 12;
/// How far from 1 the sum of a column may be, for it to pass as rounded probabilities.
const SUM_TOLERANCE: f64 = 0.02;

/// One entry, whose body has not been read yet.
pub struct IfsEntry<'a> {
    pub(super) file: &'a SourceFile,
    /// Without its `(3D)`. Empty if the entry has none.
    pub name: String,
    /// Its name, or else its start.
    pub span: Span,
    /// Whether its header says `(3D)`.
    pub(super) is_3d: bool,
    /// The bytes between its braces.
    pub(super) body: Range<usize>,
    pub(super) is_closed: bool,
}

/// The numbers of one map: 6, 7, 12 or 13 of them.
#[derive(Debug)]
pub struct IfsRow {
    pub numbers: Vec<f64>,
    pub span: Span,
}

/// The numbers on one line of the text. A line need not be a row.
type NumberLine = Vec<(f64, Span)>;

impl IfsEntry<'_> {
    pub fn rows(&self) -> Result<Vec<IfsRow>> {
        if !self.is_closed {
            return Err(Diagnostic::error(Code::Unclosed, self.span, "this entry has no `}`"));
        }
        let lines = self.number_lines()?;
        let width = self.row_width(&lines)?;
        let row = |numbers: &[(f64, Span)]| IfsRow {
            numbers: numbers.iter().map(|(number, _)| *number).collect(),
            span: span_of(numbers),
        };
        Ok(lines.concat().chunks_exact(width).map(row).collect())
    }

    /// The numbers on each line that has any.
    fn number_lines(&self) -> Result<Vec<NumberLine>> {
        let body = || lines(self.file, self.body.clone());
        let has_fractions = body().any(|(_, line)| line.contains(['.', 'e', 'E']));
        let mut number_lines = Vec::new();
        for (start, line) in body() {
            // Whole numbers alone make no figure, so commas between them cannot be separators.
            if !has_fractions {
                self.refuse_decimal_comma(start, line)?;
            }
            let numbers = self.parse_line(start, line)?;
            if !numbers.is_empty() {
                number_lines.push(numbers);
            }
        }
        Ok(number_lines)
    }

    fn refuse_decimal_comma(&self, start: usize, line: &str) -> Result<()> {
        let is_comma = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
        let Some(offset) = line.as_bytes().windows(3).position(is_comma) else { return Ok(()) };
        let span = self.file.span(start + offset..start + offset + 3);
        Err(Diagnostic::error(Code::BadData, span, "this is a decimal comma")
            .with_help("write 0.5 for a half: a comma separates numbers"))
    }

    fn parse_line(&self, start: usize, line: &str) -> Result<NumberLine> {
        let mut numbers = Vec::new();
        for word in words(line) {
            let offset = start + word.as_ptr().addr() - line.as_ptr().addr();
            let span = self.file.span(offset..offset + word.len());
            let Some(number) = number(word) else {
                let message = format!("`{word}` is not a number");
                return Err(Diagnostic::error(Code::BadData, span, message));
            };
            numbers.push((number, span));
        }
        Ok(numbers)
    }

    /// How many numbers make a row: the coefficients, with or without a probability.
    fn row_width(&self, lines: &[NumberLine]) -> Result<usize> {
        let total: usize = lines.iter().map(Vec::len).sum();
        if total == 0 {
            return Err(Diagnostic::error(Code::BadData, self.span, "this entry has no maps"));
        }
        let is_3d = self.is_3d || lines_are_mostly_rows(lines, COEFFICIENTS_3D);
        let coefficients = if is_3d { COEFFICIENTS_3D } else { COEFFICIENTS_2D };
        let mut widths = [coefficients + 1, coefficients]
            .into_iter()
            .filter(|&width| total.is_multiple_of(width));
        if let Some(width) = widths.clone().find(|&width| aligns_with_lines(lines, width)) {
            return Ok(width);
        }
        // Rows may run on freely. But where most lines hold one row, the count fits only by the
        // chance of a slip, unless the probabilities bear it out.
        let rows_run_on = !lines_are_mostly_rows(lines, coefficients);
        let has_probabilities =
            |width| width > coefficients && last_column_sums_to_one(lines, width);
        widths
            .find(|&width| rows_run_on || has_probabilities(width))
            .ok_or_else(|| ragged_rows_error(lines, coefficients, total))
    }
}

/// From the first of some numbers to the last.
fn span_of(numbers: &[(f64, Span)]) -> Span {
    numbers[0].1.to(numbers[numbers.len() - 1].1)
}

fn count_lines(lines: &[NumberLine], width: usize) -> usize {
    lines.iter().filter(|line| line.len() == width).count()
}

/// Whether at least half of the lines hold one row each, with or without a probability.
fn lines_are_mostly_rows(lines: &[NumberLine], coefficients: usize) -> bool {
    let rows = count_lines(lines, coefficients) + count_lines(lines, coefficients + 1);
    2 * rows >= lines.len()
}

/// Whether each line lies within one row of this width, or holds whole rows.
fn aligns_with_lines(lines: &[NumberLine], width: usize) -> bool {
    let mut filled = 0;
    lines.iter().all(|line| {
        let fits = filled + line.len() <= width || (filled == 0 && line.len() % width == 0);
        filled = (filled + line.len()) % width;
        fits
    })
}

fn last_column_sums_to_one(lines: &[NumberLine], width: usize) -> bool {
    let column = lines.iter().flatten().skip(width - 1).step_by(width);
    let sum: f64 = column.map(|(number, _)| number).sum();
    (sum - 1.0).abs() < SUM_TOLERANCE
}

/// Blames the first line whose width is not the usual one. The lines hold `total` numbers.
fn ragged_rows_error(lines: &[NumberLine], coefficients: usize, total: usize) -> Diagnostic {
    let lacks_probabilities =
        count_lines(lines, coefficients) > count_lines(lines, coefficients + 1);
    let usual = if lacks_probabilities { coefficients } else { coefficients + 1 };
    let odd = lines.iter().find(|line| line.len() != usual).unwrap_or(&lines[0]);
    let message = match (count_lines(lines, usual), odd.len()) {
        (0, _) => format!("this entry has {total} numbers, which make no whole rows"),
        (_, 1) => format!("this row has 1 number, but others have {usual}"),
        (_, found) => format!("this row has {found} numbers, but others have {usual}"),
    };
    let help = match coefficients {
        COEFFICIENTS_2D => "a row is `a b c d e f`, with a probability after all rows or none",
        _ => "a 3-D row has 12 numbers, with a probability after all rows or none",
    };
    Diagnostic::error(Code::BadData, span_of(odd), message).with_help(help)
}
