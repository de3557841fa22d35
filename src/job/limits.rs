//! How large a picture may be.

use super::Failure;
use crate::output::{MovieKind, PictureKind};
use crate::scene::Region;

pub const MAX_ANTIALIAS: u32 = 16;
/// The most pixels in a file that is written strip by strip.
const MAX_STREAMED_PIXELS: u64 = 1 << 32;
/// The most pixels in a picture or movie frame that has to be held whole.
const MAX_HELD_PIXELS: u64 = 1 << 26;
pub const MAX_SIDE: u32 = 1 << 18;
/// JPEG and GIF count pixels in 16 bits.
const MAX_SHORT_SIDE: u32 = u16::MAX as u32;
/// Of x264 and libvpx.
const MAX_VIDEO_SIDE: u32 = 16_384;

/// Where pixels go.
#[derive(Clone, Copy)]
pub enum Holder {
    Picture(PictureKind),
    Movie(MovieKind),
}

pub fn check_size(holder: Holder, region: Region, limit: Option<u64>) -> Result<(), Failure> {
    let (side, pixels) = match holder {
        Holder::Picture(kind) if kind.streams() => (MAX_SIDE, MAX_STREAMED_PIXELS),
        Holder::Picture(PictureKind::Jpeg) | Holder::Movie(MovieKind::Gif) => {
            (MAX_SHORT_SIDE, MAX_HELD_PIXELS)
        }
        Holder::Movie(MovieKind::Mp4 | MovieKind::Webm) => (MAX_VIDEO_SIDE, MAX_HELD_PIXELS),
        Holder::Picture(_) | Holder::Movie(_) => (MAX_SIDE, MAX_HELD_PIXELS),
    };
    check_side(region, side)?;
    let (count, most) = (region.pixel_count() as u64, limit.unwrap_or(pixels));
    if count > most {
        let problem = format!("the limit for this kind of file is {most} pixels");
        return too_large(region, &format!("{problem}\nraise it with --limit pixels={count}"));
    }
    Ok(())
}

pub fn check_side(region: Region, most: u32) -> Result<(), Failure> {
    match region.width.max(region.height) > most {
        true => too_large(region, &format!("the limit is {most} pixels a side")),
        false => Ok(()),
    }
}

fn too_large(Region { width, height, .. }: Region, why: &str) -> Result<(), Failure> {
    Err(Failure::Usage(format!("a picture of {width}x{height} is too large: {why}")))
}
