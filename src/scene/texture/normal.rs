//! Bumps that change how a surface is lit, but not where it is.

use std::sync::Arc;

use super::{Entry, ImageMap, Map, Pattern, Space, Summary};

#[derive(Clone, Debug)]
pub struct Normal {
    pub relief: Relief,
    pub space: Space,
    /// How deep the bumps are.
    pub amount: f64,
    /// How far apart a pattern is sampled to find its slope.
    pub accuracy: f64,
    /// Bumps grow deeper as they are scaled up, and so keep their slope.
    pub scales: bool,
}

#[derive(Clone, Debug)]
pub enum Relief {
    Flat,
    /// The pattern is a height, reshaped by a `slope_map`.
    Pattern(Pattern, Option<Map<SlopePoint>>),
    /// The pattern chooses among other normals.
    Mapped(Pattern, Map<Normal>),
    /// The picture's brightness is a height.
    Image(Arc<ImageMap>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SlopePoint {
    pub height: f64,
    pub slope: f64,
}

impl Normal {
    pub fn new(relief: Relief) -> Self {
        Self { relief, space: Space::default(), amount: 0.5, accuracy: 0.02, scales: true }
    }
}

impl Entry for Normal {
    fn summary(&self) -> Summary {
        let summary = match &self.relief {
            Relief::Pattern(pattern, _) => pattern.summary(),
            Relief::Mapped(pattern, map) => map.summary_under(pattern),
            Relief::Flat | Relief::Image(_) => Summary::STEP,
        };
        Summary { has_bumps: true, ..summary.within(&self.space) }
    }
}

impl Entry for SlopePoint {
    fn summary(&self) -> Summary {
        Summary::NOTHING
    }
}
