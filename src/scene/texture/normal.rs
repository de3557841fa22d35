//! Bumps that change how a surface is lit, but not where it is.

use std::sync::Arc;

use super::image::ImageMap;
use super::map::Map;
use super::pattern::Pattern;
use super::summary::{Entry, TextureSummary};
use super::warp::Space;

/// POV-Ray's `normal`: bump mapping.
#[derive(Clone, Debug)]
pub struct Normal {
    // RENAME: source
    pub relief: Relief,
    pub space: Space,
    /// How deep the bumps are.
    pub amount: f64,
    /// How far apart a pattern is sampled to find its slope.
    pub accuracy: f64,
    /// Bumps grow deeper as they are scaled up, and so keep their slope.
    // RENAME: scales_depth
    pub scales: bool,
}

/// Where the shape of bumps comes from.
#[derive(Clone, Debug)]
// RENAME: BumpSource
pub enum Relief {
    Flat,
    /// The pattern is a height, reshaped by a `slope_map`.
    Pattern(Pattern, Option<Map<SlopePoint>>),
    /// The pattern chooses among other normals.
    Mapped(Pattern, Map<Normal>),
    /// The picture's brightness is a height.
    Image(Arc<ImageMap>),
}

/// An entry of a `slope_map`: a knot of a Hermite spline.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SlopePoint {
    pub height: f64,
    pub slope: f64,
}

impl Normal {
    /// With POV-Ray's defaults.
    pub fn new(relief: Relief) -> Self {
        Self { relief, space: Space::default(), amount: 0.5, accuracy: 0.02, scales: true }
    }
}

impl Entry for Normal {
    fn summary(&self) -> TextureSummary {
        let summary = match &self.relief {
            Relief::Pattern(pattern, _) => pattern.summary(),
            Relief::Mapped(pattern, map) => pattern.summary_over(map),
            Relief::Flat | Relief::Image(_) => TextureSummary::ONE_LOOKUP,
        };
        TextureSummary { has_bumps: true, ..summary.within(&self.space) }
    }
}

impl Entry for SlopePoint {
    fn summary(&self) -> TextureSummary {
        TextureSummary::CONSTANT
    }
}
