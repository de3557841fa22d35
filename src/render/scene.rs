//! All that an integrator reads: the objects, the lights, and what surrounds them.

use super::defaults::studio;
use super::environment::Environment;
use super::light::{LightSource, SkyLight};
use crate::geometry::{RayKind, RayQuery, World};
use crate::scene::{Gamma, Lighting, Object, Rgb, SceneDescription, View};
use crate::simd::Level;

/// With radiosity, this share of the lights' colour is taken to come back from all sides.
const INDIRECT_SHARE: f32 = 0.12;

/// A scene made ready for rays from one view. All threads share it.
pub struct RenderScene {
    pub world: World,
    pub view: View,
    /// How much wider a pixel gets with each unit of distance.
    pub pixel_spread: f64,
    pub level: Level,
    pub lights: Vec<LightSource>,
    /// Scales every finish's `ambient`.
    pub ambient: Rgb,
    /// With it comes ambient occlusion.
    pub sky_light: Option<SkyLight>,
    pub environment: Environment,
    pub gamma: Gamma,
    /// A path has fewer bounces than this.
    pub max_trace_level: u32,
    /// A secondary ray with no more throughput than this is not traced.
    pub adc_bailout: f32,
}

impl RenderScene {
    /// `objects` are the scene's own after baking. With `transparent` the background is left clear.
    pub fn new(
        scene: &SceneDescription,
        objects: &[Object],
        view: &View,
        level: Level,
        transparent: bool,
    ) -> Self {
        let environment = Environment::new(scene, view, level, transparent);
        let (lights, sky_light) = prepare_lights(scene, view, &environment);
        Self {
            world: World::new(objects, &scene.default_texture, 0.0, level),
            view: view.clone(),
            pixel_spread: view.pixel_spread(),
            level,
            lights,
            ambient: if scene.sky_light.is_some() { Rgb::zeros() } else { scene.ambient_light },
            sky_light,
            environment,
            gamma: scene.gamma,
            max_trace_level: scene.max_trace_level,
            adc_bailout: scene.adc_bailout,
        }
    }

    /// How to trace rays that start at the camera.
    pub fn camera_query(&self) -> RayQuery {
        RayQuery { secondary: false, ..self.secondary_query(RayKind::Image) }
    }

    /// How to trace rays that start on surfaces.
    pub fn secondary_query(&self, kind: RayKind) -> RayQuery {
        RayQuery { kind, spread: self.pixel_spread, exact: false, secondary: true }
    }
}

fn prepare_lights(
    scene: &SceneDescription,
    view: &View,
    environment: &Environment,
) -> (Vec<LightSource>, Option<SkyLight>) {
    match &scene.lighting {
        Lighting::Studio => {
            let lights = studio::lights(&view.camera, scene.gamma).map(LightSource::studio);
            let sky_light =
                SkyLight::gradient(studio::SKY_BELOW, studio::SKY_ABOVE, view.camera.up);
            (lights.into(), Some(sky_light))
        }
        Lighting::Lights(lights) => {
            let indirect = lights.iter().map(|light| light.color).sum::<Rgb>() * INDIRECT_SHARE;
            let sky_light = scene.sky_light.map(|strength| {
                SkyLight::fit(|direction| (environment.sky_color(direction) + indirect) * strength)
            });
            (lights.iter().map(LightSource::new).collect(), sky_light)
        }
    }
}
