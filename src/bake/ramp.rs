//! A palette in the scene's working colours.

use crate::fractal::density::Palette;
use crate::scene::{Color, Gamma};

/// Fine enough that no step shows in an 8-bit file, and a multiple of 255 so that a palette of
/// 256 colours is met exactly.
const STEPS: usize = 16 * 255;

/// A lookup table of a palette's colours, at evenly spaced tones from 0 to 1.
#[derive(Clone, Debug)]
pub struct ColorRamp {
    colors: Vec<Color>,
}

impl ColorRamp {
    pub fn new(palette: &Palette, gamma: Gamma) -> Self {
        let color = |step: usize| Color::from_palette(palette, step as f32 / STEPS as f32, gamma);
        Self { colors: (0..=STEPS).map(color).collect() }
    }

    /// The entry nearest to `tone`.
    #[inline]
    pub fn color(&self, tone: f32) -> Color {
        let step = (tone * STEPS as f32 + 0.5) as usize;
        self.colors[step.min(STEPS)]
    }

    pub fn is_opaque(&self) -> bool {
        self.colors.iter().all(Color::is_opaque)
    }
}
