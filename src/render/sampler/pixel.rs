//! The methods of sampling a pixel.

use super::grid::SubsampleGrid;
use super::stopping::StoppingRule;
use crate::render::film::PixelFormat;
use crate::scene::Camera;

/// From this side of the grid up, no pixel is judged by its centre alone.
const MIN_THOROUGH_SIDE: u32 = 4;

/// Where the samples of a pixel are placed.
pub enum PixelSampler {
    /// One at the centre, whose value is no colour and is stored as it is.
    Pass,
    /// One at the centre.
    Center,
    /// One at the centre, and then the rest of the grid where the picture has an edge.
    Edges(SubsampleGrid),
    /// One in each row and column of the grid, and then the rest of it where those differ or the
    /// picture has an edge. This finds parts that are thinner than a pixel.
    Thorough(SubsampleGrid),
    /// Spread over the pixel and the lens, until the rule is met.
    FocalBlur(StoppingRule),
}

impl PixelSampler {
    pub fn new(format: PixelFormat, camera: &Camera, antialias: u32) -> Self {
        if matches!(format, PixelFormat::Depth | PixelFormat::Normal) {
            return Self::Pass;
        }
        match camera.blur {
            Some(blur) if blur.aperture != 0.0 => Self::FocalBlur(StoppingRule::new(&blur)),
            _ if antialias >= MIN_THOROUGH_SIDE => {
                Self::Thorough(SubsampleGrid::rooks_first(antialias))
            }
            _ if antialias > 1 => Self::Edges(SubsampleGrid::center_first(antialias)),
            _ => Self::Center,
        }
    }

    /// How many pixels around a tile are sampled with it, as the neighbours of those at its rim.
    pub fn apron(&self) -> u32 {
        u32::from(matches!(self, Self::Edges(_) | Self::Thorough(_) | Self::FocalBlur(_)))
    }
}
