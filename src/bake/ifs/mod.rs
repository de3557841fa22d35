//! Draws flat figures and point clouds in the picture's own pixels.

use crate::scene::{Region, Rgb};

/// A figure as the camera sees it. The renderer lays it over whatever is farther away.
pub struct Overlay {}

/// An overlay's part of one pixel.
#[derive(Clone, Copy, Debug)]
pub struct Dab {
    /// In the scene's working colours, already multiplied by `coverage`.
    pub color: Rgb,
    pub coverage: f32,
    /// The distance along the pixel's central ray.
    pub depth: f64,
}

impl Overlay {
    /// There are no dabs outside this region.
    pub fn region(&self) -> Region {
        Region { x: 0, y: 0, width: 0, height: 0 }
    }

    /// The dab at a pixel of `region`, in the whole picture's coordinates.
    pub fn dab(&self, _x: u32, _y: u32) -> Option<Dab> {
        None
    }
}
