//! What lies between and beyond the objects: fog, the sky and the background.

use super::color::{Color, Gamma, Rgb};
use super::texture::Pigment;
use crate::math::Vec3;

/// What a ray that hits nothing sees, behind any [`Sky`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Background {
    /// A quiet gradient from the top of the picture to its bottom.
    Studio,
    Plain(Color),
}

impl Background {
    /// The colour at `down`, which runs from 0 at the top of the picture to 1 at its bottom.
    pub fn color(self, down: f32, gamma: Gamma) -> Rgb {
        const TOP: Rgb = Rgb::new(0.175, 0.205, 0.255);
        const BOTTOM: Rgb = Rgb::new(0.055, 0.062, 0.085);
        match self {
            Self::Studio => TOP.lerp(&BOTTOM, down).map(|display| gamma.working_value(display)),
            Self::Plain(color) => color.rgb * (1.0 - color.transmit),
        }
    }
}

/// A `sky_sphere`, in front of the background.
#[derive(Clone, Debug)]
pub struct Sky {
    /// The farthest first.
    pub pigments: Vec<Pigment>,
    /// Scales their colours.
    pub emission: Rgb,
    /// Whether layers combine as before POV-Ray 3.7, where a `filter` tints only the background.
    pub multiplies_layers: bool,
}

impl Default for Sky {
    fn default() -> Self {
        Self { pigments: Vec::new(), emission: Rgb::repeat(1.0), multiplies_layers: false }
    }
}

/// A medium that fades what lies behind it towards its own colour.
#[derive(Clone, Debug, PartialEq)]
pub struct Fog {
    pub color: Color,
    /// Over this distance, 1/e of the light gets through.
    pub distance: f64,
    pub ground: Option<GroundFog>,
}

/// Fog that is uniform up to `offset` along `up`, and thins out above over the scale `altitude`.
#[derive(Clone, Debug, PartialEq)]
pub struct GroundFog {
    pub up: Vec3,
    pub offset: f64,
    pub altitude: f64,
}
