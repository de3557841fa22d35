//! The default widths of dots and lines.
//!
//! They are measured in *hairlines*. A hairline is a pixel in a picture of up to the default size,
//! and grows with a larger one, so that a poster is as bright as its draft.

use super::projection::FigureProjection;
use crate::scene::Size;
use crate::scene::ifs::{Ifs, IfsMethod};

/// At most this many hairlines fit along the picture's shorter side, as pixels do by default.
const MAX_HAIRLINES_ACROSS: f64 = 768.0;
/// The default width of dots, as a share of the spacing that they would have if spread evenly.
const DOT_WIDTH_SHARE: f64 = 0.4;
/// The default width of lines, as a share of a leaf's length.
const LINE_WIDTH_SHARE: f64 = 0.3;
/// At least this many dots of the default width fit across the picture.
const MIN_DOTS_ACROSS: f64 = 200.0;
/// The same for lines.
const MIN_LINES_ACROSS: f64 = 400.0;
/// Those two limits never push a width under this many pixels, which would look faint.
const MIN_WIDTH_LIMIT: f64 = 1.5;

/// The width of a hairline, in pixels.
pub fn hairline(size: Size) -> f64 {
    (f64::from(size.width.min(size.height)) / MAX_HAIRLINES_ACROSS).max(1.0)
}

/// A share of the room that there is between neighbouring dots or lines, but at least a hairline.
pub fn default_width(ifs: &Ifs, projection: &FigureProjection, dots: usize) -> f64 {
    let size = projection.view.size;
    let shorter_side = f64::from(size.height.min(size.width));
    let (wanted, limit) = if let IfsMethod::Random { .. } = ifs.method {
        let spacing = (projection.region.pixel_count() as f64 / dots as f64).sqrt();
        (DOT_WIDTH_SHARE * spacing, shorter_side / MIN_DOTS_ACROSS)
    } else {
        let leaf_scale = ifs.steps.map_or(0.0, |steps| ifs.system.mean_ratio().powf(steps.into()));
        let wanted = LINE_WIDTH_SHARE * leaf_scale * projection.first_root_length(ifs);
        (wanted, shorter_side / MIN_LINES_ACROSS)
    };
    wanted.min(limit.max(MIN_WIDTH_LIMIT)).max(hairline(size))
}
