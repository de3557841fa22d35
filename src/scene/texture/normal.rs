//! Bumps that change how a surface is lit, but not where it is.

use std::sync::Arc;

use super::image::ImageMap;
use super::map::BlendMap;
use super::pattern::Pattern;
use super::summary::{MapEntry, TextureSummary};
use super::warp::TextureSpace;

/// POV-Ray's `normal`: bump mapping.
#[derive(Clone, Debug)]
pub struct Normal {
    pub source: BumpSource,
    pub space: TextureSpace,
    /// How deep the bumps are.
    pub amount: f64,
    /// How far apart a pattern is sampled to find its slope.
    pub accuracy: f64,
    /// Bumps grow deeper as they are scaled up, and so keep their slope.
    pub scales_depth: bool,
}

/// Where the shape of bumps comes from.
#[derive(Clone, Debug)]
pub enum BumpSource {
    Flat,
    /// The pattern is a height, reshaped by a `slope_map`.
    Pattern(Pattern, Option<BlendMap<SlopePoint>>),
    /// The pattern chooses among other normals.
    Mapped(Pattern, BlendMap<Normal>),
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
    pub fn new(source: BumpSource) -> Self {
        Self {
            source,
            space: TextureSpace::default(),
            amount: 0.5,
            accuracy: 0.02,
            scales_depth: true,
        }
    }
}

impl MapEntry for Normal {
    fn summary(&self) -> TextureSummary {
        let summary = match &self.source {
            BumpSource::Pattern(pattern, _) => pattern.summary(),
            BumpSource::Mapped(pattern, map) => pattern.summary_over(map),
            BumpSource::Flat | BumpSource::Image(_) => TextureSummary::ONE_LOOKUP,
        };
        TextureSummary { has_bumps: true, reads_surface: true, ..summary.within(&self.space) }
    }
}

impl MapEntry for SlopePoint {
    fn summary(&self) -> TextureSummary {
        TextureSummary::CONSTANT
    }
}
