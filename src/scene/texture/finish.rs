//! How a surface reflects and emits light.

use crate::scene::Rgb;

/// POV-Ray's `finish`, with its numbers as the scene gives them.
#[derive(Clone, Debug, PartialEq)]
pub struct Finish {
    /// Multiplies the pigment and the scene's ambient light.
    pub ambient: Rgb,
    /// Multiplies the pigment alone.
    pub emission: Rgb,
    /// The weight of Lambert's term.
    pub diffuse: f32,
    /// The exponent of its cosine.
    pub brilliance: f32,
    /// The weight of Phong's highlight.
    pub phong: f32,
    /// Its exponent.
    pub phong_size: f32,
    /// The weight of Blinn's highlight.
    pub specular: f32,
    /// The reciprocal of its exponent.
    pub roughness: f32,
    /// How far highlights take the pigment's colour.
    pub metallic: f32,
    pub reflection: Option<Reflection>,
    /// Whether light that is reflected is taken from what is transmitted.
    pub conserve_energy: bool,
    /// Old scenes give the interior's `ior` here; an object that gets this finish takes it over.
    pub ior: Option<f32>,
}

/// Mirror reflection, which may depend on the angle of incidence.
#[derive(Clone, Debug, PartialEq)]
pub struct Reflection {
    /// Seen face-on.
    pub min: Rgb,
    /// Seen edge-on.
    pub max: Rgb,
    /// The exponent of the blend from `min` to `max`.
    pub falloff: f32,
    /// Whether Fresnel's formula gives that blend instead.
    pub fresnel: bool,
    /// How far reflections take the pigment's colour.
    pub metallic: f32,
}

impl Finish {
    /// POV-Ray's default finish.
    pub const POVRAY: Self = Self {
        ambient: Rgb::new(0.1, 0.1, 0.1),
        emission: Rgb::new(0.0, 0.0, 0.0),
        diffuse: 0.6,
        brilliance: 1.0,
        phong: 0.0,
        phong_size: 40.0,
        specular: 0.0,
        roughness: 0.05,
        metallic: 0.0,
        reflection: None,
        conserve_energy: false,
        ior: None,
    };

    /// The finish of a `.qfs` object that names none.
    pub const STUDIO: Self = Self { diffuse: 0.7, specular: 0.5, roughness: 0.012, ..Self::POVRAY };

    /// Shows the pigment as it is, whatever the lights.
    pub const UNLIT: Self = Self {
        ambient: Rgb::new(0.0, 0.0, 0.0),
        emission: Rgb::new(1.0, 1.0, 1.0),
        diffuse: 0.0,
        ..Self::POVRAY
    };
}
