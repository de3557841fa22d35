//! Pixels: a tile's as amounts of light while it is drawn, and finished ones in an output's format.
//!
//! `encoder` turns the first, in `tile`, into the second, in `pixels`.

mod block_grid;
mod encoder;
mod pixels;
mod tile;

pub use block_grid::BlockGrid;
pub use encoder::FilmEncoder;
pub use pixels::{Film, PixelData, PixelFormat};
pub use tile::{FilmTile, PixelSet, Rgba, differing_lanes};
