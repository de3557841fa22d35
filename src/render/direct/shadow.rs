//! Hard shadows: how much light gets along each shadow ray.

use super::transmittance;
use crate::geometry::{Columns, get_lane, set_lane};
use crate::render::material::ShadingQueue;
use crate::render::scene::RenderScene;
use crate::scene::Rgb;

/// A shadow ray with no more light left than this counts as blocked: it is a quarter of a level of
/// 255.
const MIN_TRANSMITTED: f32 = 1e-3;

/// Traces the shadow rays of `shading`. Each hit's contribution is attenuated by what is in the
/// way, or else its ray becomes inactive.
pub fn trace(scene: &RenderScene, shading: &mut ShadingQueue) {
    let ShadingQueue { points, shadow_rays, .. } = shading;
    transmittance::trace(scene, shadow_rays, |packet, lane, transmittance| {
        attenuate(&mut points[packet].contribution, lane, transmittance)
    });
}

/// Multiplies a lane's light by `transmittance`, and says whether enough is left to go on.
pub fn attenuate(light: &mut Columns<f32>, lane: usize, transmittance: Rgb) -> bool {
    let remaining = get_lane(light, lane).component_mul(&transmittance);
    set_lane(light, lane, remaining);
    remaining.amax() > MIN_TRANSMITTED
}
