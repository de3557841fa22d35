//! Reads a palette: a Fractint `.map` file, or another table of red, green and blue.

use super::records::{Cell, CellDelimiter, Record, records, span_in};
use crate::lang::source::code::Code;
use crate::lang::source::diagnostic::{Diagnostic, Result};
use crate::lang::source::file::SourceFile;

/// The most colours in a file. Fractint's have 256.
const MAX_COLORS: usize = 1 << 16;
/// The names of the columns, which a header may also give by their first letters.
const CHANNELS: [&str; 3] = ["red", "green", "blue"];

/// The display colours of a file, of which there is at least one, and any doubt about them.
pub struct PaletteTable {
    pub colors: Vec<[u8; 3]>,
    pub warning: Option<Diagnostic>,
}

/// Each row is red, green and blue, and then anything; unless a header or an index says otherwise.
pub fn read_palette(file: &SourceFile) -> Result<PaletteTable> {
    let delimiter = CellDelimiter::detect(file.text(), CHANNELS.len());
    let mut lines = records(file.text(), delimiter).peekable();
    let mut named = None;
    while let Some(line) = lines.next_if(|line| line.is_comment || is_title(line)) {
        named = channel_columns(file, &line)?.map(|it| (it, line.cells.len())).or(named);
    }
    let mut rows: Vec<Record> = lines.filter(|it| !it.is_comment).take(MAX_COLORS + 1).collect();
    if let Some(extra) = rows.get(MAX_COLORS) {
        let message = format!("a palette has at most {MAX_COLORS} colours");
        return Err(Diagnostic::error(Code::BadData, extra.span(file), message));
    }
    if rows.is_empty() {
        return Err(Diagnostic::error(
            Code::BadData,
            file.span(0..0),
            "this palette has no colours",
        ));
    }
    // An index may have no name, and the header is then one cell short.
    let named = named.filter(|(columns, width)| {
        let first = &rows[0];
        let is_short = first.numbers().count() > *width;
        let has_number = |&index: &usize| first.cells.get(index).is_some_and(|it| !it.is_text());
        !(is_short && *columns == [0, 1, 2]) && columns.iter().all(has_number)
    });
    let (columns, warning) = named.map(|(columns, _)| (columns, None)).unwrap_or_else(|| {
        rows.iter_mut().for_each(|row| row.cells.retain(|cell| !cell.is_blank()));
        columns_by_position(file, &rows)
    });
    let numbers = || rows.iter().flat_map(|row| columns.iter().filter_map(|&it| row.cells.get(it)));
    let is_share = numbers().all(|cell| cell.value <= Some(1.0))
        && numbers().any(|cell| cell.text.contains(['.', ',']));
    let scale = if is_share { f64::from(u8::MAX) } else { 1.0 };
    let colors = rows.iter().map(|row| color(file, row, columns, scale)).collect::<Result<_>>()?;
    Ok(PaletteTable { colors, warning })
}

/// Whether it starts with a word, or is one number as in a JASC file, and so is no colour.
fn is_title(line: &Record) -> bool {
    let starts_with_word = line.filled().next().is_some_and(Cell::is_text);
    // `O 0 0` is a colour with a slip in it.
    let numbers_after = line.filled().skip(1).take_while(|cell| cell.value.is_some()).count();
    starts_with_word && numbers_after < 2 || line.filled().count() == 1
}

/// The columns of the channels, if `line` is a header that names them.
fn channel_columns(file: &SourceFile, line: &Record) -> Result<Option<[usize; 3]>> {
    let columns = CHANNELS.map(|channel| {
        let names =
            |cell: &Cell| [channel, &channel[..1]].contains(&cell.text.to_lowercase().as_str());
        line.cells.iter().position(names)
    });
    // In a comment or a title, the words may be no columns.
    let is_short = line.cells.len() <= CHANNELS.len() + 2;
    match columns {
        [Some(red), Some(green), Some(blue)] if is_short || !line.is_comment => {
            Ok(Some([red, green, blue]))
        }
        [Some(red), Some(green), None] if green == red + 1 && !line.is_comment => {
            Err(Diagnostic::error(Code::BadData, line.span(file), "this table has no blue column"))
        }
        _ => Ok(None),
    }
}

/// The first three columns; or the next three, if the first can only be an index.
fn columns_by_position(file: &SourceFile, rows: &[Record]) -> ([usize; 3], Option<Diagnostic>) {
    let column = |index: usize| -> Option<Vec<f64>> {
        rows.iter().map(|row| row.cells.get(index)?.value).collect()
    };
    let rises = |column: &Vec<f64>| column.len() > 1 && column.is_sorted_by(|a, b| a < b);
    let Some((first, fourth)) = column(0).filter(rises).zip(column(3)) else {
        return ([0, 1, 2], None);
    };
    let counts =
        |column: &[f64]| column[0] <= 1.0 && column.array_windows().all(|[a, b]| *b == a + 1.0);
    // The fourth may be an index too, or an opacity; and a ramp of red counts as an index does.
    let is_opaque = fourth.iter().all(|&number| number == f64::from(u8::MAX));
    let is_index = counts(&first) && !counts(&fourth) && !is_opaque;
    let (columns, message) = match is_index {
        true => ([1, 2, 3], "the first column counts the rows, so it is taken for an index"),
        false => ([0, 1, 2], "the first column may be an index, but is read as red"),
    };
    let is_gray = |row: &Record| row.cells[..4].iter().all(|it| it.value == row.cells[0].value);
    let is_clear = rows.iter().all(is_gray) || is_opaque && !counts(&first);
    let warning = Diagnostic::warning(Code::BadData, rows[0].span(file), message)
        .with_help("name the columns in a line above them: `index r g b`, or `r g b other`");
    (columns, (!is_clear).then_some(warning))
}

fn color(file: &SourceFile, row: &Record, columns: [usize; 3], scale: f64) -> Result<[u8; 3]> {
    let mut color = [0; 3];
    for ((channel, name), index) in color.iter_mut().zip(CHANNELS).zip(columns) {
        let Some(cell) = row.cells.get(index) else {
            let message = format!("this colour has no {name} value");
            return Err(Diagnostic::error(Code::BadData, row.span(file), message));
        };
        let value = if cell.is_blank() { Some(0.0) } else { cell.value };
        let is_valid = |it: &f64| (0.0..=255.0).contains(it) && (scale > 1.0 || it.fract() == 0.0);
        let Some(value) = value.filter(is_valid) else {
            let message = format!("{name} must be a whole number from 0 to 255");
            return Err(Diagnostic::error(Code::BadData, span_in(file, cell.text), message));
        };
        *channel = (value * scale).round() as u8;
    }
    Ok(color)
}
