//! Tells the rows of a table of maps, and its header, from the titles and notes around them.

use super::records::{Cell, CellDelimiter, Record, records, words};
use super::row::{COEFFICIENTS_2D, COEFFICIENTS_3D};

/// Outside braces, a line with so many numbers is a row and not a title.
const MIN_NUMBERS: usize = 3;
/// The names of the column of probabilities.
const PROBABILITY_NAMES: [&str; 7] =
    ["p", "pr", "prob", "probability", "probabilities", "weight", "weights"];
/// A line with one of these words is a title, even if it has a word for each column.
const PROSE_WORDS: [&str; 8] = ["the", "of", "for", "from", "by", "in", "and", "with"];

/// What a header says that a column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColumnRole {
    /// From 0 for `a` to 5 for `f`, or in space to 11 for `l`.
    Coefficient(usize),
    Probability,
}

impl ColumnRole {
    /// Case, markup, an index and a unit do not count: `**A**`, `a_i`, `p (%)`.
    pub fn named(cell: &Cell) -> Option<Self> {
        let name = cell.text.trim_start_matches(|it: char| !it.is_alphanumeric()).to_lowercase();
        let rest = name.trim_start_matches(|it: char| it.is_ascii_alphabetic());
        let name = &name[..name.len() - rest.len()];
        if PROBABILITY_NAMES.contains(&name) {
            return Some(Self::Probability);
        }
        let [letter @ b'a'..=b'z'] = name.as_bytes() else { return None };
        let index = usize::from(letter - b'a');
        let is_other_name = rest.contains(|it: char| it.is_ascii_digit());
        (index < COEFFICIENTS_3D && !is_other_name).then_some(Self::Coefficient(index))
    }
}

/// The records that matter.
pub struct TableLayout<'a> {
    pub delimiter: CellDelimiter,
    pub header: Option<Record<'a>>,
    pub rows: Vec<Record<'a>>,
}

impl<'a> TableLayout<'a> {
    /// Between braces, all lines but a header and comments are rows.
    pub fn of(text: &'a str, is_braced: bool) -> Self {
        let delimiter = CellDelimiter::detect(text, COEFFICIENTS_2D);
        let mut rows: Vec<Record> = records(text, delimiter).collect();
        restore_hashed_labels(text, &mut rows);
        if is_braced {
            rows.retain(|record| !record.is_comment);
        }
        let first_row = match is_braced {
            true => Some(usize::from(rows.first().is_some_and(names_all_coefficients))),
            false => rows.iter().position(is_row),
        };
        let mut start = first_row.unwrap_or(rows.len());
        let named = rows.iter().position(|record| names_all_coefficients(&respaced(record)));
        let mut header = None;
        // A header settles where the rows start, even after a title that is full of numbers.
        if let Some(at) = named.filter(|&at| !rows[..at].iter().any(is_whole_row)) {
            header = Some(respaced(&rows[at]));
            let has_numbers = |record: &Record| record.numbers().next().is_some();
            start = at + 1 + rows[at + 1..].iter().take_while(|it| !has_numbers(it)).count();
        }
        let mut preamble: Vec<Record> = rows.drain(..start).collect();
        rows.retain(|record| !record.is_comment && !repeats(record, header.as_ref()));
        while !is_braced && rows.pop_if(|last| is_footer(last)).is_some() {}
        if !delimiter.has_blank_cells() {
            rows.iter_mut().for_each(drop_note);
        }
        let header =
            header.or_else(|| preamble.pop().filter(|it| may_be_header(it, &rows, delimiter)));
        Self { delimiter, header, rows }
    }
}

/// Makes rows of the comments that start with a label such as `#2`. Beside rows that start with a
/// number, they are rows that have been commented out.
fn restore_hashed_labels<'a>(text: &'a str, records: &mut [Record<'a>]) {
    let lacks_label = |record: &Record| record.filled().next().is_some_and(|it| !it.is_text());
    if records.iter().any(|record| is_row(record) && lacks_label(record)) {
        return;
    }
    for record in records.iter_mut().filter(|record| record.is_comment) {
        let Some(first) = record.cells.first() else { continue };
        let start = first.text.as_ptr().addr() - text.as_ptr().addr();
        if first.text.parse::<u32>().is_err() || !text[..start].ends_with('#') {
            continue;
        }
        let mut row = Record { is_comment: false, ..record.clone() };
        row.cells[0] = Cell { text: &text[start - 1..start + first.text.len()], value: None };
        if is_whole_row(&row) {
            *record = row;
        }
    }
}

/// A header that is not split as its rows are, such as NumPy's `# a b c`, is split at spaces.
fn respaced<'a>(record: &Record<'a>) -> Record<'a> {
    let mut record = record.clone();
    if let [only] = record.filled().copied().collect::<Vec<_>>()[..] {
        record.cells = words(only.text).map(|text| Cell { text, value: None }).collect();
    }
    record
}

/// Whether it has a column for each of `a` to `f`. A formula such as `x' = a x + b y + e` has not.
fn names_all_coefficients(record: &Record) -> bool {
    let names = |index| {
        let role = Some(ColumnRole::Coefficient(index));
        record.cells.iter().any(|cell| cell.is_text() && ColumnRole::named(cell) == role)
    };
    let is_formula = record.cells.iter().any(|cell| matches!(cell.text, "=" | "+"));
    (0..COEFFICIENTS_2D).all(names) && !is_formula
}

/// Whether the line above the rows gives their columns names, even if those are not ours.
fn may_be_header(record: &Record, rows: &[Record], delimiter: CellDelimiter) -> bool {
    let is_prose = |cell: &Cell| PROSE_WORDS.contains(&cell.text.to_lowercase().as_str());
    let width = rows.first().map_or(0, |row| row.numbers().count());
    let names = record.filled().count();
    // A title that is split at its spaces has few words as short as symbols.
    let is_symbol = |cell: &&Cell| {
        cell.text.chars().count() <= 2
            || cell.text.contains(|it: char| it.is_ascii_digit() || it == '_')
    };
    let has_symbols = record.filled().filter(is_symbol).count() >= 2;
    !record.is_comment
        && names >= COEFFICIENTS_2D
        && names + 1 >= width
        && (has_symbols || delimiter.has_blank_cells())
        && rows.first().is_some_and(|row| record.cells.len().abs_diff(row.cells.len()) <= 1)
        && record.numbers().next().is_none()
        && !record.cells.iter().any(is_prose)
}

fn is_row(record: &Record) -> bool {
    let numbers = record.numbers().count();
    let texts = record.filled().count() - numbers;
    let has_fraction = record.numbers().any(|number| number.fract() != 0.0);
    // pandas numbers the columns that have no names.
    let counts_up = record.numbers().zip(record.numbers().skip(1)).all(|(a, b)| b == a + 1.0);
    let is_wide = record.cells.len() >= COEFFICIENTS_2D;
    let is_mostly_numbers = numbers >= MIN_NUMBERS && (numbers >= texts || has_fraction);
    let is_cut_short = texts == 0 && record.cells.len() >= MIN_NUMBERS;
    let is_sparse = has_fraction && (is_wide && (numbers > 1 || texts <= 1) || is_cut_short);
    !(record.is_comment || counts_up && numbers >= COEFFICIENTS_2D)
        && (is_mostly_numbers || is_sparse)
}

fn is_whole_row(record: &Record) -> bool {
    is_row(record) && record.cells.iter().filter(|it| !it.is_text()).count() >= COEFFICIENTS_2D
}

/// Whether it is the header again, as on each page of a printed table.
fn repeats(record: &Record, header: Option<&Record>) -> bool {
    let is_same = |header: &Record| {
        header.filled().map(|cell| cell.text).eq(record.filled().map(|cell| cell.text))
    };
    header.is_some_and(is_same)
}

/// Whether it is a note or a sum below the rows.
fn is_footer(record: &Record) -> bool {
    let Some(first) = record.filled().next().filter(|cell| cell.is_text()) else { return false };
    let label = first.text.trim_end_matches(':').to_lowercase();
    matches!(label.as_str(), "total" | "sum") || !is_row(record) && !has_only_a_label(record)
}

/// Whether all but its first cell are numbers or blank, as in a row that lacks some.
fn has_only_a_label(record: &Record) -> bool {
    record.numbers().count() > 1 && record.filled().skip(1).all(|cell| cell.value.is_some())
}

/// Among spaces, words after a whole row are a note. `O.3` or `p=0.3` is no word.
fn drop_note(record: &mut Record) {
    let mut numbers = 0;
    let start = record.cells.iter().position(|cell| {
        numbers += usize::from(cell.value.is_some());
        cell.is_text() && numbers >= COEFFICIENTS_2D
    });
    if let Some(start) = start
        && !record.cells[start].text.contains(|it: char| it.is_ascii_digit())
        && record.cells[start..].iter().all(|cell| cell.value.is_none_or(|it| it.fract() == 0.0))
    {
        record.cells.truncate(start);
    }
}
