//! How a surface answers light.

use crate::scene::Rgb;

/// POV-Ray's `finish`, with its numbers as the scene gives them.
#[derive(Clone, Debug, PartialEq)]
pub struct Finish {
    pub ambient: Rgb,
    pub emission: Rgb,
    pub diffuse: f32,
    pub brilliance: f32,
    pub phong: f32,
    pub phong_size: f32,
    pub specular: f32,
    pub roughness: f32,
    pub metallic: f32,
    pub reflection: Option<Reflection>,
    pub conserve_energy: bool,
    /// Old scenes give the interior's `ior` here; an object that gets this finish takes it over.
    pub ior: Option<f32>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Reflection {
    /// Seen face-on.
    pub min: Rgb,
    /// Seen edge-on.
    pub max: Rgb,
    pub falloff: f32,
    pub fresnel: bool,
    pub metallic: f32,
}

impl Finish {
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
