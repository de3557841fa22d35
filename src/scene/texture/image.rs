//! Pictures laid onto surfaces.

use std::fmt;
use std::sync::Arc;

pub struct Image {
    pub width: usize,
    pub height: usize,
    /// Red, green, blue and straight alpha as the file has them, by rows from the top.
    pub pixels: Vec<[u16; 4]>,
    pub has_alpha: bool,
}

impl fmt::Debug for Image {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "Image({} x {})", self.width, self.height)
    }
}

#[derive(Clone)]
pub struct ImageMap {
    pub image: Arc<Image>,
    /// The scene's value for each of a channel's 65536 levels.
    pub levels: Arc<[f32]>,
    pub wrapping: Wrapping,
    pub interpolation: Interpolation,
    /// Clear outside the unit square, instead of repeating.
    pub once: bool,
    pub filter: f32,
    pub transmit: f32,
}

impl fmt::Debug for ImageMap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?} on a {:?}", self.image, self.wrapping)
    }
}

impl ImageMap {
    pub fn is_opaque(&self) -> bool {
        !self.once && !self.image.has_alpha && self.filter == 0.0 && self.transmit == 0.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrapping {
    Plane,
    Sphere,
    Cylinder,
    Torus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    Nearest,
    Bilinear,
    Bicubic,
}
