//! Splines.

use super::{Block, Item, Type, block, item, value, vector};

/// This topic's blocks that are values.
pub static BLOCKS: &[&Block] = &[&SPLINE];

const fn kind(word: &'static str, help: &'static str) -> Item {
    item(word, help).group("spline")
}

/// `spline { ... }`.
pub static SPLINE: Block =
    block("spline", "A curve through points, each after its key. `S(t)` gives the point at t.")
        .gives(Type::SPLINE)
        .leading(&[value("base", Type::SPLINE).optional()])
        .rest(vector("key_or_point", 5))
        .items(&[&[
            kind("linear_spline", "Straight lines; the default."),
            kind("quadratic_spline", "Parabolas."),
            kind("cubic_spline", "A smooth curve from the second point to the last but one."),
            kind("natural_spline", "The smoothest curve through all points."),
        ]])
        .deferring_faults();
