//! What a scene file means, as plain data with no expressions left in it.

mod camera;
mod color;
pub mod ifs;
mod light;
mod object;
pub mod primitive;
pub mod quantum;
pub mod texture;
pub mod visit;

use std::sync::Arc;

pub use camera::{Camera, FocalBlur, Projection, Region, Size, View};
pub use color::{Color, Gamma, Rgb, srgb_decode, srgb_encode};
pub use light::{AreaLight, Fade, Light, Lighting, Spotlight};
pub use object::{Interior, Object, PlacedTexture, Shape, Visibility};
pub use primitive::Primitive;
pub use texture::{Finish, Pigment, Texture};

use crate::math::Vec3;

/// One picture's worth of a scene file.
#[derive(Clone, Debug)]
pub struct Frame {
    /// `None` asks for automatic framing, which has to see every frame of an animation.
    pub camera: Option<Camera>,
    pub scene: SceneDescription,
}

/// Everything but the point of view.
#[derive(Clone, Debug)]
pub struct SceneDescription {
    pub objects: Vec<Object>,
    /// For objects with no texture of their own.
    pub default_texture: Arc<Texture>,
    pub lighting: Lighting,
    /// Scales every finish's `ambient`.
    pub ambient_light: Rgb,
    /// Light from the whole sky, with soft occlusion, in place of `ambient`; this is its strength.
    pub sky_light: Option<f32>,
    pub background: Background,
    pub sky: Sky,
    pub fogs: Vec<Fog>,
    pub gamma: Gamma,
    pub max_trace_level: u32,
    /// A ray that can add less than this to a pixel is not traced.
    pub adc_bailout: f32,
}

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
}

impl Default for Sky {
    fn default() -> Self {
        Self { pigments: Vec::new(), emission: Rgb::repeat(1.0) }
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

impl SceneDescription {
    /// An empty scene with the defaults of a `.qfs` file.
    pub fn studio() -> Self {
        Self {
            default_texture: Arc::new(Texture::plain(Color::STUDIO, Finish::STUDIO)),
            lighting: Lighting::Studio,
            background: Background::Studio,
            ..Self::povray()
        }
    }

    /// An empty scene with the defaults of a `.pov` file.
    pub fn povray() -> Self {
        Self {
            objects: Vec::new(),
            default_texture: Arc::new(Texture::plain(Color::BLACK, Finish::POVRAY)),
            lighting: Lighting::Lights(Vec::new()),
            ambient_light: Rgb::repeat(1.0),
            sky_light: None,
            background: Background::Plain(Color::BLACK),
            sky: Sky::default(),
            fogs: Vec::new(),
            gamma: Gamma::Linear,
            max_trace_level: 5,
            adc_bailout: 1.0 / 255.0,
        }
    }
}
