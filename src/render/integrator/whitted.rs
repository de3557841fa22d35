//! Whitted ray tracing, in wavefronts.
//!
//! A hit gets the direct light of each source, and spawns a reflected and a refracted ray (Whitted,
//! "An Improved Illumination Model for Shaded Display", 1980). The tree of rays is not followed by
//! recursion. Each step, from tracing to shadows, runs over a whole wavefront of packets, and the
//! rays that it spawns wait in queues for a later one, so that they too fill packets (Laine, Karras
//! and Aila, "Megakernels Considered Harmful", 2013).

use std::sync::atomic::Ordering;

use super::interface::{CameraBatch, Integrator, SampleValues};
use crate::geometry::{RayQuery, each_lane};
use crate::render::batch::BatchState;
use crate::render::camera;
use crate::render::contact;
use crate::render::direct::{AreaRayBuffers, DirectLighting, HitSources};
use crate::render::material::{MaterialEvaluator, ShadingQueue};
use crate::render::queue::{PathState, RayQueue};
use crate::render::radiance::Radiance;
use crate::render::roulette::RussianRoulette;
use crate::render::scene::RenderScene;
use crate::render::scratch::ScratchVec;
use crate::render::secondary::SecondaryRays;
use crate::simd::dispatch;

/// Russian roulette's threshold grows by this with each sample of a pixel after the first. So a
/// ray that it ends would have added less than one level of 255 to the pixel.
const ROULETTE_THRESHOLD_STEP: f32 = 0.7 / 255.0;
/// The threshold grows no further than this many steps: more samples are asked for to have less
/// noise.
const MAX_ROULETTE_STEPS: u32 = 8;
/// Surfaces that give back more light than they get can double the rays with each bounce. Past this
/// many secondary packets for each of the camera's, the threshold doubles with each wavefront until
/// they die out.
const SECONDARY_PACKET_BUDGET: usize = 4096;

/// The light of POV-Ray's model: direct light, mirrors and glass. It holds nothing but memory,
/// which is kept from batch to batch.
#[derive(Default)]
pub struct WhittedIntegrator {
    /// The rays that are being traced and shaded.
    wavefront: RayQueue,
    /// What each packet of `wavefront` has found.
    radiance: ScratchVec<Radiance>,
    /// The hits of `wavefront`, which wait for direct light.
    shading: ShadingQueue,
    secondary: SecondaryRays,
    area_rays: AreaRayBuffers,
}

impl Integrator for WhittedIntegrator {
    fn integrate(&mut self, scene: &RenderScene, batch: &CameraBatch, values: &mut SampleValues) {
        let mut state = BatchState::new(scene);

        // The first wavefront is in the samples' own order, so its radiance starts their sums.
        self.generate_camera_rays(scene, batch);
        self.trace_and_shade(&mut state, batch, scene.camera_query());
        std::mem::swap(&mut values.radiance, &mut self.radiance);
        values.depths.clear();
        if batch.wants_depths {
            values.depths.extend(self.wavefront.packets.iter().map(|packet| packet.far));
        }

        let steps = (batch.samples_per_pixel - 1).min(MAX_ROULETTE_STEPS);
        state.roulette = RussianRoulette::new(ROULETTE_THRESHOLD_STEP * steps as f32);
        let mut secondary_packets = 0;
        while let Some(kind) = self.secondary.pop_wavefront(&mut self.wavefront) {
            secondary_packets += self.wavefront.packets.len();
            if secondary_packets > SECONDARY_PACKET_BUDGET * batch.samples.len() {
                state.roulette.double_threshold(ROULETTE_THRESHOLD_STEP);
            }
            // After a cancellation the queues are still drained, for the next batch.
            if !batch.cancel.load(Ordering::Relaxed) {
                self.trace_and_shade(&mut state, batch, scene.secondary_query(kind));
                self.add_to_samples(&mut values.radiance);
            }
        }
    }
}

impl WhittedIntegrator {
    fn generate_camera_rays(&mut self, scene: &RenderScene, batch: &CameraBatch) {
        self.wavefront.resize(batch.samples.len());
        let packets = &mut self.wavefront.packets;
        camera::generate_rays(&scene.view, scene.level, batch.samples, batch.lens, packets);
        for (index, path) in self.wavefront.paths.iter_mut().enumerate() {
            *path = PathState::from_camera(index);
        }
    }

    /// Sets `radiance` to what the wavefront finds with no further bounce, and queues the rays that
    /// it spawns.
    fn trace_and_shade(&mut self, state: &mut BatchState, batch: &CameraBatch, query: RayQuery) {
        let Self { wavefront, radiance, shading, secondary, area_rays } = self;
        let CameraBatch { samples, samples_per_pixel, .. } = *batch;
        let scene = state.scene;
        let kind = query.kind;

        state.surfaces.clear();
        scene.world.trace(&mut wavefront.packets, query, &mut state.surfaces);
        contact::settle(state, wavefront, query);

        radiance.resize(wavefront.packets.len());
        radiance.fill(Radiance::default());
        scene.environment.shade(kind, samples, wavefront, radiance);

        shading.clear();
        let mut materials = MaterialEvaluator::new(state, &wavefront.packets);
        let rays = wavefront.packets.iter_mut().zip(wavefront.paths.iter());
        dispatch!(scene.level, simd => for (index, (packet, path)) in rays.enumerate() {
            if packet.hit != 0
                && let Some(scattering) = materials.evaluate(simd, state, index, packet, path, shading)
            {
                secondary.spawn(state, kind, packet, path, scattering);
            }
        });

        let sources = HitSources { paths: &wavefront.paths, samples, samples_per_pixel };
        let wavefront = &wavefront.packets;
        let lighting = DirectLighting { scene, wavefront, shading, sources, area_rays };
        lighting.add_to(radiance, &mut state.roulette);
    }

    /// Adds the radiance of a secondary wavefront to the camera samples that its paths came from.
    fn add_to_samples(&self, sums: &mut [Radiance]) {
        let rays = self.wavefront.packets.iter().zip(self.wavefront.paths.iter());
        for ((packet, path), radiance) in rays.zip(self.radiance.iter()) {
            // Inactive lanes have found no light.
            if let Some(sample_packet) = path.camera_packet() {
                sums[sample_packet].add(radiance);
                continue;
            }
            for lane in each_lane(packet.active) {
                let (sample_packet, sample_lane) = path.camera_sample(lane);
                let sum = &mut sums[sample_packet];
                for (sum, channel) in sum.color.iter_mut().zip(&radiance.color) {
                    sum[sample_lane] += channel[lane];
                }
                sum.transparency[sample_lane] += radiance.transparency[lane];
            }
        }
    }
}
