//! Pictures laid onto surfaces.

use std::fmt;
use std::sync::Arc;

/// A decoded picture file.
pub struct TextureImage {
    pub width: usize,
    pub height: usize,
    /// Red, green, blue and straight alpha as the file has them, by rows from the top.
    pub pixels: Vec<[u16; 4]>,
    pub has_alpha: bool,
}

impl fmt::Debug for TextureImage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "TextureImage({} x {})", self.width, self.height)
    }
}

/// A picture, and how it is laid onto space and sampled.
#[derive(Clone)]
pub struct ImageMap {
    pub image: Arc<TextureImage>,
    /// The scene's value for each of a channel's 65536 levels.
    pub levels: Arc<[f32]>,
    pub projection: ImageProjection,
    pub interpolation: Interpolation,
    /// Clear outside the unit square, instead of repeating.
    pub once: bool,
    /// POV-Ray's `filter all`.
    pub filter: f32,
    /// POV-Ray's `transmit all`.
    pub transmit: f32,
}

impl fmt::Debug for ImageMap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:?} on a {:?}", self.image, self.projection)
    }
}

impl ImageMap {
    /// Whether it is certain that no light gets through anywhere.
    pub fn is_opaque(&self) -> bool {
        !self.once && !self.image.has_alpha && self.filter == 0.0 && self.transmit == 0.0
    }
}

/// The shape that a picture is wrapped around: POV-Ray's `map_type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageProjection {
    Plane,
    Sphere,
    Cylinder,
    Torus,
}

/// The filter that gives a picture's colour between its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interpolation {
    Nearest,
    Bilinear,
    Bicubic,
}
