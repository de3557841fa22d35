//! Iterated function systems: sets of maps, and the figures that they make.
//!
//! A *figure* is the attractor, or else the images of an *initiator* after some number of steps.
//! A *part* is the image of the whole figure under a sequence of maps.
//!
//! - The random algorithm is the chaos game: `chaos_game` counts its points in vector lanes, and
//!   `orbit` gives the points themselves.
//! - The absolute and relative algorithms subdivide: `parts` visits the parts in order, `chain`
//!   joins them into a curve, and `tree` traces rays through a solid.
//! - `hull` bounds any of them.
//!
//! All that is for affine maps. `curved` plays the chaos game with formulas.

mod address;
mod affine;
mod alias;
mod chain;
mod chaos_game;
mod curved;
mod hull;
mod invariant_ball;
mod orbit;
mod parts;
mod pixel_grid;
mod prefix_code;
mod support_table;
mod system;
#[cfg(test)]
mod tests;
pub mod tree;

pub use address::Address;
pub use affine::Affine;
pub use chain::{Chain, ChainGap};
pub use chaos_game::{ChaosGame, PointRequest};
pub use curved::{CurvedSystem, Precision};
pub use hull::FigureHull;
pub use orbit::OrbitPoint;
pub use parts::{FigurePart, MAX_DEPTH, SURE_EXCESS, VisitAction};
pub use pixel_grid::PixelGrid;
pub use system::{MapDomain, System, SystemError};
