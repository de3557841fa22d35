//! What a picture's encoder is told before it gets any pixels.

use crate::render::Format;
use crate::scene::Size;

/// What a file says of its pixels before it gives them.
#[derive(Clone, Debug)]
// RENAME: PictureHeader
pub struct Header {
    pub size: Size,
    pub format: Format,
    /// Keywords and their ASCII texts, kept by the formats that have a place for them.
    pub notes: Vec<(&'static str, String)>,
}
