//! A palette in the scene's working colours.

use crate::fractal::density::Palette;
use crate::scene::{Color, Gamma, Rgb};

/// Fine enough that no step shows in an 8-bit file, and a multiple of 255 so that a palette of
/// 256 colours is met exactly.
const STEPS: usize = 16 * 255;

#[derive(Clone, Debug)]
pub struct Ramp {
    colors: Vec<Color>,
}

impl Ramp {
    pub fn new(palette: &Palette, gamma: Gamma) -> Self {
        let color = |step: usize| {
            let [red, green, blue, filter, transmit] = palette.color(step as f32 / STEPS as f32);
            let mut rgb = Rgb::new(red, green, blue);
            if palette.is_display() {
                rgb.apply(|channel| *channel = gamma.working_value(*channel));
            }
            Color { rgb, filter, transmit }
        };
        Self { colors: (0..=STEPS).map(color).collect() }
    }

    #[inline]
    pub fn color(&self, tone: f32) -> Color {
        self.colors[((tone * STEPS as f32 + 0.5) as usize).min(STEPS)]
    }

    pub fn is_opaque(&self) -> bool {
        self.colors.iter().all(Color::is_opaque)
    }
}
