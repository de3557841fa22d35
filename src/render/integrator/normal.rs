//! The normal pass.

use super::first_hit;
use super::interface::{CameraBatch, Integrator, SampleValues};
use crate::bake::ifs::Overlay;
use crate::render::scene::RenderScene;

/// Gives the nearest surface's outward normal in world space, without bumps, and zero for a miss.
pub struct NormalIntegrator<'a> {
    /// Normals cannot be blended, so overlays are treated as surfaces here.
    pub overlays: &'a [&'a Overlay],
}

impl Integrator for NormalIntegrator<'_> {
    fn integrate(&mut self, scene: &RenderScene, batch: &CameraBatch, values: &mut SampleValues) {
        first_hit::evaluate(scene, self.overlays, batch, values, |hit| {
            hit.normal.cast::<f32>().into()
        });
    }
}
