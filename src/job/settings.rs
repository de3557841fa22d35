//! What a front end chooses for a render, and the defaults that all front ends share.

use crate::render::PixelFormat;
use crate::scene::Size;

/// A picture's size if neither the caller nor the scene gives one.
pub const DEFAULT_SIZE: Size = Size { width: 1024, height: 768 };
/// Edges between pixel centres get 3 x 3 rays a pixel, unless the caller or the scene says otherwise.
pub const DEFAULT_ANTIALIAS: u32 = 3;
/// 16 x 16 rays a pixel resolve every level of an 8-bit channel.
pub const MAX_ANTIALIAS: u32 = 16;

/// What each pixel of a render shows. The numbers go into the fingerprints of stored parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pass {
    Color = 0,
    Depth = 1,
    Normal = 2,
}

/// All that decides a frame's pixels, besides the scene.
#[derive(Clone, Copy, Debug)]
pub struct RenderSettings {
    pub pass: Pass,
    /// What the file holds. A depth or normal pass in a colour format becomes a picture.
    pub format: PixelFormat,
    /// `None` leaves it to the scene.
    pub antialias: Option<u32>,
    pub seed: u64,
}
