//! Reads a table of maps.

use std::ops::Range;

use super::columns::ColumnMap;
use super::layout::TableLayout;
use super::number::number;
use super::records::{Cell, CellDelimiter, Record, records, span_in, words};
use super::row::{COEFFICIENTS_2D, MapRow, MapRows, sums_to_one};
use super::run_on::read_run_on;
use crate::lang::source::code::Code;
use crate::lang::source::diagnostic::{Diagnostic, Result};
use crate::lang::source::file::{SourceFile, Span};

/// In Fractint's form, a table without braces starts at the first line with so many numbers.
const MIN_NUMBERS: usize = 3;

/// Where a table of maps stands, and what its title says.
pub struct MapSource<'a> {
    pub file: &'a SourceFile,
    /// Its name, or else its first row.
    pub span: Span,
    /// The bytes between its braces, or all of the file.
    pub body: Range<usize>,
    pub is_braced: bool,
    /// Whether its title says `(3D)`.
    pub is_3d: bool,
}

/// The first row of a file without braces, if it has any.
pub fn find_bare_table(file: &SourceFile) -> Option<Span> {
    let rows = TableLayout::of(file.text(), false).rows;
    let first =
        rows.first().cloned().or_else(|| fractint_lines(file.text(), false).into_iter().next());
    first.map(|row| row.span(file))
}

/// Text that makes no table by its columns may still be numbers in Fractint's free form. It is then
/// read so, and the fault is a warning.
pub fn read_maps(source: &MapSource) -> Result<MapRows> {
    let text = &source.file.text()[source.body.clone()];
    read_table(source, TableLayout::of(text, source.is_braced)).or_else(|fault| {
        let lines = fractint_lines(text, source.is_braced);
        if lines.is_empty() || find_decimal_comma(source.file, &lines).is_some() {
            return Err(fault);
        }
        let Ok(mut table) = read_run_on(source.file, &lines, source.is_3d) else {
            return Err(fault);
        };
        let help = "so the numbers are read one after another, from the first line that has three";
        table.warnings.push(fault.into_warning().with_help(help));
        Ok(table)
    })
}

fn fractint_lines(text: &str, is_braced: bool) -> Vec<Record<'_>> {
    let lines = records(text, CellDelimiter::SpacesOrCommas).filter(|record| !record.is_comment);
    lines.skip_while(|record| !is_braced && record.numbers().count() < MIN_NUMBERS).collect()
}

fn read_table(source: &MapSource, mut layout: TableLayout) -> Result<MapRows> {
    let file = source.file;
    if layout.rows.is_empty() {
        return Err(Diagnostic::error(Code::BadData, source.span, "this entry has no maps"));
    }
    if let Some(fault) =
        find_decimal_comma(file, &layout.rows).or_else(|| find_grouping_comma(file, &layout.rows))
    {
        return Err(fault);
    }
    let mut warnings: Vec<_> = layout.rows.iter().filter_map(|row| hidden_row(file, row)).collect();
    if layout.is_transposed() {
        let fault = Diagnostic::error(
            Code::BadData,
            source.span,
            "each map of this table seems to be a column",
        );
        return Err(fault.with_help("give each map a row, under a header `a b c d e f`"));
    }
    layout.drop_padding();
    layout.pad_rows();
    layout.drop_labels();
    layout.rows.retain(|row| row.filled().next().is_some());
    let columns = match &layout.header {
        Some(header) => Some(layout.columns_by_name(file, header, &mut warnings)?),
        None if source.is_3d && layout.width() < 2 * COEFFICIENTS_2D => None,
        None => layout.columns_by_position(),
    };
    let mut table = match columns {
        Some(columns) => read_columns(file, &layout, &columns)?,
        None if layout.rows.is_empty() => {
            return Err(Diagnostic::error(Code::BadData, source.span, "this entry has no maps"));
        }
        None => {
            warnings.extend(layout.rows.iter().find_map(|row| passed_blank(file, row)));
            read_run_on(file, &layout.rows, source.is_3d)?
        }
    };
    if layout.header.is_none() {
        warnings.extend(leading_probabilities(&table.rows));
    }
    table.warnings.append(&mut warnings);
    Ok(table)
}

fn read_columns(file: &SourceFile, layout: &TableLayout, columns: &ColumnMap) -> Result<MapRows> {
    let mut table = MapRows { rows: Vec::new(), warnings: Vec::new() };
    let is_filled =
        |row: &Record, index: usize| row.cells.get(index).is_some_and(|it| !it.is_blank());
    let probability =
        columns.probability.filter(|&index| layout.rows.iter().any(|row| is_filled(row, index)));
    let needed = columns.coefficients.iter().chain(&probability).max().map_or(0, |last| last + 1);
    for row in &layout.rows {
        let span = row.span(file);
        let length = row.cells.len();
        // Among spaces there is no telling which cell a longer row has too many of.
        let is_too_long =
            !layout.delimiter.has_blank_cells() && length != layout.rows[0].cells.len();
        if length < needed || is_too_long {
            let usual = needed.max(layout.rows[0].cells.len());
            let message = format!("this row has {length} cells, but the table has {usual} columns");
            return Err(Diagnostic::error(Code::BadData, span, message));
        }
        let weight = probability.filter(|&index| is_filled(row, index));
        if probability != weight {
            let message = "this row has no probability, so it gets one by its area";
            table.warnings.push(Diagnostic::warning(Code::BadData, span, message));
        }
        let value = |&index: &usize| match row.cells[index] {
            cell if cell.is_text() => Err(cell.not_a_number(file)),
            cell => Ok(cell.value.unwrap_or(0.0)),
        };
        let numbers =
            columns.coefficients.iter().chain(&weight).map(value).collect::<Result<_>>()?;
        table.rows.push(MapRow { numbers, span });
    }
    Ok(table)
}

/// Whole numbers alone make no figure, so a comma between two of them cannot be a delimiter.
fn find_decimal_comma(file: &SourceFile, rows: &[Record]) -> Option<Diagnostic> {
    let is_whole = |cell: &Cell| cell.text.parse::<i64>().is_ok();
    if !rows.iter().flat_map(Record::filled).all(|cell| is_whole(cell) || cell.value.is_none()) {
        return None;
    }
    let pairs = rows.iter().flat_map(|row| row.cells.array_windows());
    let mut spans = pairs.map(|[a, b]| span_in(file, a.text).to(span_in(file, b.text)));
    let span = spans.find(|span| {
        let is_comma = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
        file.text().as_bytes()[span.range()].windows(3).any(is_comma)
    })?;
    Some(
        Diagnostic::error(
            Code::BadData,
            span,
            "this is a decimal comma, among commas that separate",
        )
        .with_help("write 0.5 for a half, or put `;` or tabs between the cells"),
    )
}

/// Beside decimal points, `1,234` may be a thousand and more.
fn find_grouping_comma(file: &SourceFile, rows: &[Record]) -> Option<Diagnostic> {
    let numbers = || rows.iter().flat_map(Record::filled).filter(|cell| cell.value.is_some());
    let may_group = |cell: &&Cell| {
        let parts = cell.text.trim_start_matches('-').split_once(',');
        parts.is_some_and(|(whole, rest)| !whole.starts_with('0') && rest.len() == "000".len())
    };
    let cell = numbers().find(may_group)?;
    let has_point = |cell: &Cell| cell.text.trim_end_matches('.').contains('.');
    numbers().any(has_point).then(|| {
        let message = format!("`{}` has a comma, in a table with decimal points", cell.text);
        Diagnostic::error(Code::BadData, span_in(file, cell.text), message)
            .with_help("write a decimal point, or nothing between thousands")
    })
}

/// The warning for a row that follows another on its line, where `;` makes a comment of it.
fn hidden_row(file: &SourceFile, row: &Record) -> Option<Diagnostic> {
    let next = row.remark.strip_prefix(';')?.split(';').next()?;
    let numbers = words(next).map(number).collect::<Option<Vec<f64>>>()?;
    (numbers.len() >= COEFFICIENTS_2D).then(|| {
        let message = "`;` starts a comment, so these numbers are not read";
        Diagnostic::warning(Code::BadData, span_in(file, row.remark), message)
            .with_help("put each map on a line of its own")
    })
}

/// The warning for a blank cell between two numbers, in a table that has no columns to go by.
fn passed_blank(file: &SourceFile, row: &Record) -> Option<Diagnostic> {
    let span = row.span(file);
    let is_inner = |cell: &&Cell| span.range().contains(&span_in(file, cell.text).range().start);
    let text = &file.text()[span.range()];
    row.cells.iter().filter(is_inner).find(|cell| cell.is_blank() && !text.contains('\t'))?;
    let message = "the rows differ in length, so this one's blank cells are passed over";
    Some(Diagnostic::warning(Code::BadData, span, message).with_help("write 0 for a zero"))
}

/// The warning for a table without a header whose probabilities seem to come first.
fn leading_probabilities(rows: &[MapRow]) -> Option<Diagnostic> {
    let first = || rows.iter().map(|row| row.numbers[0]);
    let last = || rows.iter().filter_map(|row| row.numbers.last().copied());
    let has_probabilities =
        rows.iter().all(|row| !row.numbers.len().is_multiple_of(COEFFICIENTS_2D));
    let fits_first = sums_to_one(first()) && first().all(|number| number > 0.0);
    let fits_last = sums_to_one(last()) || last().all(|number| number > 0.0);
    (has_probabilities && fits_first && !fits_last).then(|| {
        let message =
            "the last column is read as the probabilities, but it is the first that sums to 1";
        Diagnostic::warning(Code::BadData, rows[0].span, message)
            .with_help("name the columns in a line above them, such as `p a b c d e f`")
    })
}
