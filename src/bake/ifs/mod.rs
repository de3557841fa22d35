//! Draws flat figures and point clouds in the picture's own pixels.
//!
//! Only the parts in view are divided or sampled, so a deep zoom costs no more than the whole
//! figure. The whole picture is always drawn, so that regions of it join exactly.

mod cloud;
mod drawing;
mod facts;
mod lens;
mod overlay;
mod paint;
mod pieces;
mod points;
mod raster;
mod sheet;
mod stand_in;
#[cfg(test)]
mod tests;
mod vector;

pub use facts::Facts;
pub use overlay::{Dab, Overlay};
pub use points::{counts, points};
pub use vector::{Mark, marks};

use self::drawing::Drawing;
use self::lens::Lens;
use self::paint::Paint;
use super::{Context, Placed};
use crate::fractal::density::MAX_CELLS;
use crate::scene::Object;
use crate::scene::ifs::{Ifs, Method};

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error(
        "this `ifs` has more than {0} points, the limit for an export; give it fewer `steps` or `samples`"
    )]
    TooManyPoints(u64),
    #[error(
        "the copies of this `ifs` overlap so heavily that there are too many to draw; give it fewer `steps`, or none"
    )]
    HeavyOverlap,
    #[error(
        "an `ifs` figure covers {0} pixels, and the limit is {MAX_CELLS}; choose a smaller size"
    )]
    TooManyPixels(usize),
}

/// What the camera sees of a figure that is no solid, and an object in the figure's own space that
/// stands for it before all other rays.
pub fn draw(
    ifs: &Ifs,
    placed: &Placed,
    context: Context,
) -> Result<(Option<Overlay>, Object), Error> {
    let stand_in = stand_in::object(ifs, placed, context);
    let seen = placed.visibility.image && is_overlaid(placed, context);
    Ok((if seen { overlay(ifs, placed, context)? } else { None }, stand_in))
}

/// An overlay can be neither cut nor put out of focus. For those, the camera sees the stand-in.
fn is_overlaid(placed: &Placed, context: Context) -> bool {
    !placed.cut && context.view.camera.blur.is_none()
}

/// `None` if the figure is out of view.
fn overlay(ifs: &Ifs, placed: &Placed, context: Context) -> Result<Option<Overlay>, Error> {
    let Some(lens) = Lens::new(ifs, context.view, &placed.to_world) else { return Ok(None) };
    if lens.region.pixel_count() > MAX_CELLS {
        return Err(Error::TooManyPixels(lens.region.pixel_count()));
    }
    let paint = Paint::new(ifs, placed, context);
    let sheet = match ifs.method {
        Method::Random { samples, .. } if !drawing::are_dots(samples) => {
            cloud::sheet(ifs, &lens, &paint, context)
        }
        _ => match raster::sheet(&Drawing::new(ifs, &lens, context.seed), &paint, context) {
            Some(sheet) => sheet,
            // The limit is the same set whichever way it is reached.
            None if ifs.steps.is_none() => Drawing::stippled(ifs, &lens)
                .and_then(|stipples| raster::sheet(&stipples, &paint, context))
                .unwrap_or_else(|| cloud::sheet(ifs, &lens, &paint, context)),
            None => return Err(Error::HeavyOverlap),
        },
    };
    Ok(Some(Overlay::new(sheet, lens, paint)))
}
