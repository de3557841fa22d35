//! What a picture's encoder is told before it gets any pixels.

use crate::render::PixelFormat;
use crate::scene::Size;

/// What a file says of its pixels before it gives them.
#[derive(Clone, Debug)]
pub struct PictureHeader {
    pub size: Size,
    pub format: PixelFormat,
    /// Keywords and their ASCII texts, kept by the formats that have a place for them.
    pub notes: Vec<(&'static str, String)>,
}
