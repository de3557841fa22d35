//! Systems with curved maps: formulas, which only the chaos game can draw.
//!
//! Nothing is known of such maps beforehand. They need not contract, or even be defined everywhere.
//!
//! - `rules` holds the compiled maps, and says when a walker's position counts as a point.
//! - `walkers` follows the rules in vector lanes, and keeps a `history` of each walker's last maps.
//! - `survey` finds by trial how long walkers take to settle, and where.
//! - `system` puts those together, and gives or counts the points.

mod history;
mod rules;
mod survey;
mod system;
#[cfg(test)]
mod tests;
mod walkers;

pub use system::{CurvedSystem, Precision};
