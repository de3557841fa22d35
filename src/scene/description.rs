//! A whole scene, and its defaults.

use std::sync::Arc;

use super::atmosphere::{Background, Fog, Sky};
use super::camera::Camera;
use super::color::{Color, Gamma, Rgb};
use super::light::Lighting;
use super::object::Object;
use super::texture::{Finish, Texture};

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
