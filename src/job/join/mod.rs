//! Puts regions together into a picture, and frames into a movie.
//!
//! `parts` reads the files' metadata and checks that they fit, before `write` reads any pixels.

mod cover;
mod part;
mod parts;
mod strips;
mod write;

pub use parts::PartSet;
