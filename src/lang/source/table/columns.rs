//! Finds which column of a table holds which number of its maps.

use super::layout::{ColumnRole, TableLayout};
use super::records::{Cell, CellDelimiter, Record};
use super::row::{COEFFICIENTS_2D, COEFFICIENTS_3D, is_map_width, sums_to_one};
use crate::lang::source::code::Code;
use crate::lang::source::diagnostic::{Diagnostic, Result};
use crate::lang::source::file::SourceFile;

/// The indices of the columns that are read.
pub struct ColumnMap {
    /// In the order of a scene's row.
    pub coefficients: Vec<usize>,
    pub probability: Option<usize>,
}

impl ColumnMap {
    /// `columns` are as many as a map has numbers.
    fn in_order(mut columns: Vec<usize>) -> Self {
        let has_probability = !columns.len().is_multiple_of(COEFFICIENTS_2D);
        let probability = columns.pop_if(|_| has_probability);
        Self { coefficients: columns, probability }
    }
}

impl<'a> TableLayout<'a> {
    /// The cells of a column that are not blank.
    fn column(&self, index: usize) -> impl Iterator<Item = &Cell<'a>> + Clone {
        self.rows.iter().filter_map(move |row| row.cells.get(index)).filter(|it| !it.is_blank())
    }

    fn has_numbers(&self, index: usize) -> bool {
        self.column(index).any(|cell| cell.value.is_some())
    }

    /// The number of cells in the longest row.
    pub fn width(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
    }

    /// Whether it writes its zeros out, so that a blank cell is unlikely to be one.
    fn has_zero(&self) -> bool {
        self.rows.iter().any(|row| row.numbers().any(|number| number == 0.0))
    }

    /// Drops the blank cells if they only align the others, as runs of tabs do.
    pub fn drop_padding(&mut self) {
        let all = || self.header.iter().chain(&self.rows);
        let Some(first) = all().next() else { return };
        let count = first.filled().count();
        let is_ragged = all().any(|record| record.cells.len() != first.cells.len());
        let has_spare_tabs =
            self.delimiter == CellDelimiter::Sign('\t') && self.header.is_none() && self.has_zero();
        let is_even = count >= COEFFICIENTS_2D && all().all(|it| it.filled().count() == count);
        if is_even && (is_ragged || has_spare_tabs) {
            for record in self.header.iter_mut().chain(&mut self.rows) {
                record.cells.retain(|cell| !cell.is_blank());
            }
        }
    }

    /// Where blank cells stand for zeros, restores those that an editor has cut off the rows' ends.
    pub fn pad_rows(&mut self) {
        let width = self.width().max(self.header.as_ref().map_or(0, |header| header.cells.len()));
        let has_inner_blank =
            |row: &Record| row.cells.array_windows().any(|[a, b]| a.is_blank() && !b.is_blank());
        let has_known_width = self.header.is_some() || is_map_width(width);
        if has_known_width && !self.has_zero() && self.rows.iter().any(has_inner_blank) {
            for row in &mut self.rows {
                row.cells.resize(width, Cell { text: &row.remark[..0], value: None });
            }
        }
    }

    /// Whether its rows are labelled `a` to `f`, so that each map is a column.
    pub fn is_transposed(&self) -> bool {
        let labels = || self.rows.iter().filter_map(|row| row.filled().next());
        let has_row = |index| {
            labels().any(|it| ColumnRole::named(it) == Some(ColumnRole::Coefficient(index)))
        };
        let is_named = |header: &Record| {
            header.cells.iter().filter_map(ColumnRole::named).count() >= COEFFICIENTS_2D
        };
        (0..COEFFICIENTS_2D).all(has_row) && !self.header.as_ref().is_some_and(is_named)
    }

    /// Drops the first column if it holds labels, and then if it holds row numbers.
    pub fn drop_labels(&mut self) {
        let width = self.width();
        if self.delimiter.has_blank_cells() {
            let first = (0..width).find(|&index| self.column(index).next().is_some()).unwrap_or(0);
            if self.column(first).all(is_label) && !self.is_named(first) {
                self.drop_first_columns(first + 1);
            }
        } else if self.rows.iter().all(|row| row.cells.first().is_some_and(is_label)) {
            for row in &mut self.rows {
                let words = row.cells.iter().take_while(|cell| is_label(cell)).count();
                row.cells.drain(..words);
            }
        }
        let first = (0..width).find(|&index| self.has_numbers(index)).unwrap_or(0);
        if self.holds_row_numbers(first) {
            self.drop_first_columns(first + 1);
        }
        // Among spaces, the name of that column is any number of words.
        let width = self.width();
        if let Some(header) = &mut self.header
            && !self.delimiter.has_blank_cells()
        {
            while header.cells.len() > width && is_spare_name(header, 0) {
                header.cells.remove(0);
            }
        }
    }

    /// Whether the header claims a column for a number of the maps.
    fn is_named(&self, index: usize) -> bool {
        let header = self.header.as_ref().filter(|header| header.cells.len() >= self.width());
        header.is_some_and(|header| !is_spare_name(header, index))
    }

    /// No map has such numbers for its `a`: whole, all different, and beyond 1.
    fn holds_row_numbers(&self, index: usize) -> bool {
        let whole = |cell: &Cell| cell.value.filter(|it| *it >= 0.0 && it.fract() == 0.0);
        let Some(mut numbers) = self.column(index).map(whole).collect::<Option<Vec<f64>>>() else {
            return false;
        };
        numbers.sort_by(f64::total_cmp);
        numbers.dedup();
        let rest = self.width().saturating_sub(index + 1);
        let cannot_be_a = numbers.last() > Some(&1.0) || rest == COEFFICIENTS_2D + 1;
        let is_even = self.rows.iter().all(|row| row.cells.len() == self.width());
        let is_likely = match self.header {
            Some(_) => !self.is_named(index),
            None => cannot_be_a && (is_even && is_map_width(rest) || self.has_text_column()),
        };
        numbers.len() == self.rows.len() && rest >= COEFFICIENTS_2D && is_likely
    }

    fn has_text_column(&self) -> bool {
        let is_text = |index| self.column(index).next().is_some() && !self.has_numbers(index);
        (0..self.width()).any(is_text)
    }

    fn drop_first_columns(&mut self, count: usize) {
        // R gives the column of row names no name, and among spaces it cannot have a blank one.
        let lacks_name = |header: &Record| header.cells.len() < self.width();
        let unnamed = usize::from(self.header.as_ref().is_some_and(lacks_name));
        if let Some(header) = &mut self.header
            && self.delimiter.has_blank_cells()
        {
            header.cells.drain(..(count - unnamed).min(header.cells.len()));
        }
        for row in &mut self.rows {
            row.cells.drain(..count.min(row.cells.len()));
        }
    }

    /// For rows of one length and no header: the columns that are not margins, gaps or notes.
    pub fn columns_by_position(&self) -> Option<ColumnMap> {
        let mut width = self.width();
        if self.rows.iter().any(|row| row.cells.len() != width) {
            return None;
        }
        let filled: Vec<usize> = (0..width).filter(|&index| self.has_numbers(index)).collect();
        let (&first, &last) = filled.first().zip(filled.last())?;
        width = (last + 1..width).find(|&it| self.column(it).next().is_some()).unwrap_or(width);
        let mut after = self.column(width).peekable();
        let has_unread_numbers = after.peek().is_some() && !after.any(is_label);
        if has_unread_numbers || (0..last).any(|index| self.column(index).any(Cell::is_text)) {
            return None;
        }
        // A column that is blank throughout may be a margin or a gap, or else hold zeros.
        let ranges =
            [first..last + 1, first..width.min(first + COEFFICIENTS_2D), 0..last + 1, 0..width];
        let ranges = ranges.into_iter().filter(|range| range.end > last).map(Vec::from_iter);
        let readings: Vec<Vec<usize>> =
            [filled].into_iter().chain(ranges).filter(|it| is_map_width(it.len())).collect();
        let ends_in_probabilities = |columns: &&Vec<usize>| {
            let column = self.column(columns[columns.len() - 1]).filter_map(|cell| cell.value);
            !columns.len().is_multiple_of(COEFFICIENTS_2D) && sums_to_one(column)
        };
        let confirmed =
            if self.has_zero() { None } else { readings.iter().find(ends_in_probabilities) };
        confirmed.or(readings.first()).cloned().map(ColumnMap::in_order)
    }

    /// By the names in `header`. Columns of numbers with other names take the roles that are left,
    /// in order, with a warning.
    pub fn columns_by_name(
        &self,
        file: &SourceFile,
        header: &Record,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<ColumnMap> {
        let find = |role| header.cells.iter().position(|it| ColumnRole::named(it) == Some(role));
        let numeric: Vec<usize> = (0..self.width()).filter(|&it| self.has_numbers(it)).collect();
        let names = |count| (0..count).all(|it| find(ColumnRole::Coefficient(it)).is_some());
        let is_3d = names(COEFFICIENTS_3D) || numeric.len() >= COEFFICIENTS_3D;
        let count = if is_3d { COEFFICIENTS_3D } else { COEFFICIENTS_2D };
        let roles = (0..count).map(ColumnRole::Coefficient).chain([ColumnRole::Probability]);
        let named: Vec<Option<usize>> = roles.map(find).collect();
        let unknown: Vec<usize> =
            numeric.into_iter().filter(|&index| !named.contains(&Some(index))).collect();
        let mut spare = unknown.iter().copied();
        let columns: Vec<Option<usize>> =
            named.iter().map(|it| it.or_else(|| spare.next())).collect();
        let span = header.span(file);
        if let Some(missing) = columns[..count].iter().position(Option::is_none) {
            let message = format!("this table has no column `{}`", role_name(missing, count));
            return Err(Diagnostic::error(Code::BadData, span, message).with_help(HEADER_HELP));
        }
        if !unknown.is_empty() {
            let describe = |&index: &usize| {
                let name = header.cells.get(index).filter(|cell| !cell.is_blank());
                let name =
                    name.map_or(format!("number {}", index + 1), |it| format!("`{}`", it.text));
                match columns.iter().position(|column| *column == Some(index)) {
                    Some(role) => format!("{name} is read as `{}`", role_name(role, count)),
                    None => format!("{name} is left out"),
                }
            };
            let readings: Vec<String> = unknown.iter().map(describe).collect();
            let message = format!("this table has unknown columns: {}", readings.join(", "));
            warnings.push(Diagnostic::warning(Code::BadData, span, message).with_help(HEADER_HELP));
        }
        Ok(ColumnMap::in_order(columns.into_iter().flatten().collect()))
    }
}

/// The hint for a header that is not understood.
const HEADER_HELP: &str = "name the columns a to f, for x' = ax + by + e and y' = cx + dy + f, and \
                           p; scales and angles go in a scene, as `map { scale 0.5 rotate 30*z }`";

/// The name of the number at `index` in a row with `count` coefficients.
fn role_name(index: usize, count: usize) -> char {
    if index == count { 'p' } else { char::from(b'a' + index as u8) }
}

/// Whether it names a map, as `f1` or `stem` does. `pi/4` is a number that cannot be read.
fn is_label(cell: &Cell) -> bool {
    let is_number_like = cell.text.contains(['/', '^', '=', '['])
        || cell.text.contains('.') && !cell.text.ends_with('.') && !cell.text.contains(' ');
    cell.is_text() && !is_number_like
}

/// Whether a header's name claims no role: it is unknown, or a later column has it too.
fn is_spare_name(header: &Record, index: usize) -> bool {
    let Some(role) = header.cells.get(index).and_then(ColumnRole::named) else { return true };
    let is_spatial = matches!(role, ColumnRole::Coefficient(COEFFICIENTS_2D..));
    is_spatial && header.cells.len() < COEFFICIENTS_3D
        || header.cells[index + 1..].iter().any(|cell| ColumnRole::named(cell) == Some(role))
}
