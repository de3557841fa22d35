//! The checks of a picture's size, and the stack that a scene needs.

use super::failure::Failure;
use crate::output::SizeLimit;
use crate::scene::Region;

/// The stack of a thread that handles objects: enough for a scene's deepest nesting, and only as
/// costly as the part that is used.
pub const STACK_SIZE: usize = 8 << 20;

/// Refuses a `region` beyond `limit`. `max_pixels` is the user's replacement for its pixel count.
pub fn check_size(
    region: Region,
    limit: SizeLimit,
    max_pixels: Option<u64>,
) -> Result<(), Failure> {
    check_side(region, limit.side)?;
    let count = region.pixel_count() as u64;
    let most = max_pixels.unwrap_or(limit.pixels);
    if count > most {
        let problem = format!("the limit for this kind of file is {most} pixels");
        let hint = format!("raise it with --limit pixels={count}");
        return Err(too_large(region, &format!("{problem}\n{hint}")));
    }
    Ok(())
}

/// Refuses a `region` with a side of more than `most` pixels.
pub fn check_side(region: Region, most: u32) -> Result<(), Failure> {
    if region.width.max(region.height) > most {
        return Err(too_large(region, &format!("the limit is {most} pixels a side")));
    }
    Ok(())
}

fn too_large(Region { width, height, .. }: Region, why: &str) -> Failure {
    Failure::Usage(format!("a picture of {width}x{height} is too large: {why}"))
}
