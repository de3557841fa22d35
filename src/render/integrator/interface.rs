//! What the tile renderer asks of an integrator.

use std::sync::atomic::AtomicBool;

use crate::geometry::Column;
use crate::render::camera::{CameraSamples, LensSamples};
use crate::render::radiance::Radiance;
use crate::render::scene::RenderScene;
use crate::render::scratch::ScratchVec;

/// Computes a value for each camera ray. It knows nothing of tiles, anti-aliasing or formats.
///
/// A call carries thousands of rays, so dynamic dispatch costs nothing to speak of.
pub trait Integrator {
    /// Replaces `values` by those of `batch`. They must depend on the scene and the batch alone,
    /// and not on earlier calls: which thread draws which tile is left to chance.
    fn integrate(&mut self, scene: &RenderScene, batch: &CameraBatch, values: &mut SampleValues);
}

/// Neighbouring camera samples that are evaluated together.
pub struct CameraBatch<'a> {
    pub samples: &'a [CameraSamples],
    /// One for each of `samples`, or none at all for a pinhole.
    pub lens: &'a [LensSamples],
    /// How many samples each of these will be averaged among.
    pub samples_per_pixel: u32,
    /// Whether an integrator of light has to fill `SampleValues::depths`.
    pub wants_depths: bool,
    /// Once this is set, the values may be left unfinished.
    pub cancel: &'a AtomicBool,
}

/// An integrator's results, with an entry for each packet of the batch.
#[derive(Default)]
pub struct SampleValues {
    /// A pass puts its numbers in the colour's channels, from the first on.
    pub radiance: ScratchVec<Radiance>,
    /// How far each camera ray went, for the depth test of overlays and for focal blur.
    pub depths: Vec<Column<f64>>,
}
