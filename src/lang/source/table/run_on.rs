//! Divides numbers into maps where a line need not be a row, as in Fractint's files.

use super::records::{Record, span_in};
use super::row::{COEFFICIENTS_2D, COEFFICIENTS_3D, MapRow, MapRows, sums_to_one};
use crate::lang::source::code::Code;
use crate::lang::source::diagnostic::{Diagnostic, Result};
use crate::lang::source::file::{SourceFile, Span};

/// The numbers on one line of the text, of which there is at least one.
type NumberLine = Vec<(f64, Span)>;

/// The maps in the filled cells of `records`, which are not empty. `is_3d` is what their title says.
pub fn read_run_on(file: &SourceFile, records: &[Record], is_3d: bool) -> Result<MapRows> {
    let number_line = |record: &Record| {
        let cells = record.filled();
        cells
            .map(|cell| {
                Ok((cell.value.ok_or_else(|| cell.not_a_number(file))?, span_in(file, cell.text)))
            })
            .collect::<Result<NumberLine>>()
    };
    let lines = records.iter().map(number_line).collect::<Result<Vec<_>>>()?;
    let width = row_width(&lines, is_3d)?;
    let row = |numbers: &[(f64, Span)]| MapRow {
        numbers: numbers.iter().map(|(number, _)| *number).collect(),
        span: span_of(numbers),
    };
    let rows = lines.concat().chunks_exact(width).map(row).collect();
    Ok(MapRows { rows, warnings: regrouping_warning(&lines, width).into_iter().collect() })
}

/// For lines of one length that are cut into rows of another, with nothing to bear that out.
fn regrouping_warning(lines: &[NumberLine], width: usize) -> Option<Diagnostic> {
    let length = lines[0].len();
    let has_probabilities =
        !width.is_multiple_of(COEFFICIENTS_2D) && last_column_sums_to_one(lines, width);
    if count_lines(lines, length) < lines.len()
        || aligns_with_lines(lines, width)
        || has_probabilities
    {
        return None;
    }
    let message =
        format!("these lines have {length} numbers each, but are read as rows of {width}");
    let help = match width >= COEFFICIENTS_3D && lines_are_mostly_rows(lines, COEFFICIENTS_2D) {
        true => "a 3-D row has 12 or 13 numbers; if these maps are flat, leave out `(3D)`",
        false => "a row is `a b c d e f`, and a 7th number is its probability",
    };
    Some(Diagnostic::warning(Code::BadData, span_of(&lines[0]), message).with_help(help))
}

/// How many numbers make a row: the coefficients, with or without a probability.
fn row_width(lines: &[NumberLine], is_3d: bool) -> Result<usize> {
    let total: usize = lines.iter().map(Vec::len).sum();
    let is_3d = is_3d || lines_are_mostly_rows(lines, COEFFICIENTS_3D);
    let coefficients = if is_3d { COEFFICIENTS_3D } else { COEFFICIENTS_2D };
    let mut widths =
        [coefficients + 1, coefficients].into_iter().filter(|&width| total.is_multiple_of(width));
    if let Some(width) = widths.clone().find(|&width| aligns_with_lines(lines, width)) {
        return Ok(width);
    }
    // Rows may run on freely. But where most lines hold one row, the count fits only by the
    // chance of a slip, unless the probabilities bear it out.
    let rows_run_on = !lines_are_mostly_rows(lines, coefficients);
    let has_probabilities = |width| width > coefficients && last_column_sums_to_one(lines, width);
    widths
        .find(|&width| rows_run_on || has_probabilities(width))
        .ok_or_else(|| ragged_rows_error(lines, coefficients, total))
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
    sums_to_one(column.map(|(number, _)| *number))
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
