//! Tables of numbers, as people keep them: the maps of an `ifs`, and palettes.
//!
//! | Module | Job |
//! |---|---|
//! | `number` | The value of a cell, such as `0,5`, `85%` or `√3/6` |
//! | `records` | Finds the delimiter, and splits the text into records of cells |
//! | `layout` | Tells the rows and the header from titles and notes |
//! | `columns` | Finds which column holds which coefficient |
//! | `run_on` | Divides numbers into maps where lines need not be rows, as in Fractint |
//! | `maps`, `palette` | The two readers |
//!
//! The `csv` crate is not used: a message points at a cell, whose place that crate does not give,
//! and runs of spaces and trailing comments are no part of its format.

mod columns;
mod layout;
mod maps;
mod number;
mod palette;
mod records;
mod row;
mod run_on;
#[cfg(test)]
mod tests;

pub use maps::{MapSource, find_bare_table, read_maps};
pub use palette::read_palette;
pub use row::MapRows;
