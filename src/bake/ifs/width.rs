//! The default widths of dots and lines.
//!
//! They are measured in *hairlines*. A hairline is a pixel in a picture of up to the default size,
//! and grows with a larger one, so that a poster is as bright as its draft.

use super::projection::FigureProjection;
use crate::scene::Size;
use crate::scene::ifs::{DrawnInitiator, Ifs, IfsMethod};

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
/// A part no longer than this many hairlines shows no form, and is drawn as a dot.
pub const LEAF_HAIRLINES: f64 = 0.8;
/// A dot this many hairlines wide spans such a part's diagonal, so those of an area leave no gaps.
const AREA_DOT_HAIRLINES: f64 = 1.44 * LEAF_HAIRLINES;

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
    let min_hairlines = if has_dots_for_areas(ifs) { AREA_DOT_HAIRLINES } else { 1.0 };
    wanted.min(limit.max(MIN_WIDTH_LIMIT)).max(min_hairlines * hairline(size))
}

/// Whether the figure's dots stand for filled copies, or for parts of its attractor.
fn has_dots_for_areas(ifs: &Ifs) -> bool {
    let IfsMethod::Absolute(initiator) = &ifs.method else { return false };
    let is_open = matches!(initiator, DrawnInitiator::Polyline(polyline) if !polyline.closed);
    ifs.is_flat() && (ifs.steps.is_none() || !(is_open || ifs.style.outline))
}
