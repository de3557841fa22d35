//! The depth pass.

use super::first_hit;
use super::interface::{CameraBatch, Integrator, SampleValues};
use crate::bake::ifs::Overlay;
use crate::render::scene::RenderScene;

/// Gives the distance to the nearest surface in the first channel, and infinity for a miss.
pub struct DepthIntegrator<'a> {
    /// Depths cannot be blended, so overlays are treated as surfaces here.
    pub overlays: &'a [&'a Overlay],
}

impl Integrator for DepthIntegrator<'_> {
    fn integrate(&mut self, scene: &RenderScene, batch: &CameraBatch, values: &mut SampleValues) {
        first_hit::evaluate(scene, self.overlays, batch, values, |hit| {
            [hit.depth as f32, 0.0, 0.0]
        });
    }
}
