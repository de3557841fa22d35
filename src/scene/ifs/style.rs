//! The colours and line widths of a figure.

use crate::fractal::density::{Palette, Tone};
use crate::scene::color::{Color, Gamma, Rgb};

/// How a figure looks, apart from its object's texture.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Style {
    pub coloring: Option<PaletteColoring>,
    /// One entry for each map, or none at all.
    pub map_colors: Vec<Option<Color>>,
    /// Of lines and dots, in pixels. `None` picks one that suits the figure.
    pub width: Option<f64>,
    /// Whether closed shapes are left unfilled.
    pub outline: bool,
}

/// Colours from a palette, in place of the pigment.
#[derive(Clone, Debug, PartialEq)]
pub struct PaletteColoring {
    pub by: ColorBy,
    pub palette: Palette,
}

/// What chooses a place in the palette.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorBy {
    /// The hits in a pixel, through this tone curve.
    Density(Tone),
    /// The map that was applied last.
    Map,
    /// The whole address, which runs through the parts in order.
    Path,
}

impl Style {
    /// What chooses the colours, if they come from a palette.
    pub fn color_by(&self) -> Option<ColorBy> {
        self.coloring.as_ref().map(|coloring| coloring.by)
    }
}

impl Color {
    /// A palette's colour at `tone`, in the scene's working colours.
    pub fn from_palette(palette: &Palette, tone: f32, gamma: Gamma) -> Self {
        let [red, green, blue, filter, transmit] = palette.color(tone);
        let mut rgb = Rgb::new(red, green, blue);
        if palette.is_display() {
            rgb.apply(|channel| *channel = gamma.working_value(*channel));
        }
        Self { rgb, filter, transmit }
    }
}
