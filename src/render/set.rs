//! All that shading reads: the objects, the lights, and what surrounds them.

use super::air::Air;
use super::lamp::{Lamp, SkyLight};
use crate::geometry::{Query, RayKind, World};
use crate::render::defaults::studio;
use crate::scene::{Gamma, Lighting, Object, Rgb, Scene, View};
use crate::simd::{F32x16, F64x16, Level, Xyz};

/// With radiosity, this share of the lamps' light is taken to come back from all sides.
const BOUNCED_LIGHT: f32 = 0.12;

/// A number, a vector or colour, and a point, for each ray of a packet.
pub type Reals<S> = F32x16<S>;
pub type Triples<S> = Xyz<F32x16<S>>;
pub type Points<S> = Xyz<F64x16<S>>;

pub struct Set {
    pub world: World,
    pub view: View,
    /// How much wider a pixel gets with each unit of distance.
    pub spread: f64,
    pub level: Level,
    pub lamps: Vec<Lamp>,
    /// Scales every finish's `ambient`.
    pub ambient: Rgb,
    /// With it comes soft occlusion.
    pub sky_light: Option<SkyLight>,
    pub air: Air,
    pub gamma: Gamma,
    pub max_trace_level: u32,
    pub adc_bailout: f32,
    /// Whether the background is left clear.
    pub transparent: bool,
}

impl Set {
    pub fn new(
        scene: &Scene,
        objects: &[Object],
        view: &View,
        level: Level,
        transparent: bool,
    ) -> Self {
        let air = Air::new(scene, view);
        let (lamps, sky_light) = match &scene.lighting {
            Lighting::Studio => {
                let lamps = studio::lights(&view.camera, scene.gamma).map(Lamp::studio).into();
                let [below, above] = studio::sky_colors();
                (lamps, Some(SkyLight::between(below, above, view.camera.up)))
            }
            Lighting::Lights(lights) => {
                let bounced = lights.iter().map(|light| light.color).sum::<Rgb>() * BOUNCED_LIGHT;
                let sky = |strength| SkyLight::of(|way| (air.sky_color(way) + bounced) * strength);
                (lights.iter().map(Lamp::new).collect(), scene.sky_light.map(sky))
            }
        };
        Self {
            world: World::new(objects, &scene.default_texture, 0.0, level),
            view: view.clone(),
            spread: view.pixel_width(1.0) - view.pixel_width(0.0),
            level,
            lamps,
            ambient: if scene.sky_light.is_some() { Rgb::zeros() } else { scene.ambient_light },
            sky_light,
            air,
            gamma: scene.gamma,
            max_trace_level: scene.max_trace_level,
            adc_bailout: scene.adc_bailout,
            transparent,
        }
    }

    pub fn query(&self, sight: RayKind, secondary: bool) -> Query {
        Query { sight, spread: self.spread, exact: false, secondary }
    }
}
