//! Light sources.

use super::color::Rgb;
use crate::math::Vec3;

/// Where a scene's direct light comes from.
#[derive(Clone, Debug, PartialEq)]
pub enum Lighting {
    /// A key, a fill and a rim light that follow the camera, with soft occlusion.
    Studio,
    Lights(Vec<Light>),
}

/// A light, in world space.
#[derive(Clone, Debug, PartialEq)]
pub struct Light {
    pub position: Vec3,
    pub color: Rgb,
    /// The axis of a `spotlight`, and the direction in which `parallel` light travels.
    pub point_at: Vec3,
    pub parallel: bool,
    /// Casts no shadows and makes no highlights.
    pub shadowless: bool,
    pub spotlight: Option<Spotlight>,
    pub area: Option<AreaLight>,
    pub fade: Option<Fade>,
    /// Whether fog dims it on its way to a surface.
    pub is_fogged: bool,
}

impl Light {
    pub fn point(position: Vec3, color: Rgb) -> Self {
        Self {
            position,
            color,
            point_at: Vec3::z(),
            parallel: false,
            shadowless: false,
            spotlight: None,
            area: None,
            fade: None,
            is_fogged: false,
        }
    }
}

/// A spotlight or a cylindrical light, with its numbers as the scene gives them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spotlight {
    /// `radius` and `falloff` are distances from the axis for a cylinder, and degrees otherwise.
    pub cylinder: bool,
    pub radius: f64,
    pub falloff: f64,
    pub tightness: f64,
}

/// A grid of points, centred on the light, that softens its shadows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AreaLight {
    pub axes: [Vec3; 2],
    pub counts: [u32; 2],
    /// At least `2^adaptive + 1` points along each side are tested before any is skipped.
    pub adaptive: u32,
    pub circular: bool,
    /// Turns to face each point that it lights.
    pub orient: bool,
}

/// How light weakens with distance: POV-Ray's `fade_distance` and `fade_power`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fade {
    pub distance: f64,
    pub power: f64,
}
