//! Sums the light of all sources at a wavefront's hits.

use super::area_rays::{AreaRayBuffers, AreaRayTracer};
use super::penumbra::{self, HitSources};
use super::{occlusion, shadow};
use crate::geometry::{LaneMask, Packet};
use crate::render::lanes::{Rgbx16, Vec3x16};
use crate::render::light::LightSource;
use crate::render::material::{LayerBrdf, ShadingQueue};
use crate::render::radiance::Radiance;
use crate::render::roulette::RussianRoulette;
use crate::render::scene::RenderScene;
use crate::scene::Finish;
use crate::simd::{F32x16, Mask, Real, Simd, Xyz, dispatch};

/// Where a light adds less than this to a pixel, it gets no shadow ray and counts as hidden.
const MIN_CONTRIBUTION: f64 = 1e-5;
/// The share of its albedo with which a surface lights its own hollows.
const INTERREFLECTION: f64 = 0.8;
/// At least this share of the light in a hollow is lost at each bounce, so that its sum is finite
/// whatever the albedo.
const MIN_BOUNCE_LOSS: f64 = 0.1;

/// Lights the hits of one wavefront. The lights are taken one at a time, so that the shadow rays
/// that are traced together are coherent.
pub struct DirectLighting<'a> {
    pub scene: &'a RenderScene,
    /// The rays that made the hits, with normals that face them.
    pub wavefront: &'a [Packet],
    pub shading: &'a mut ShadingQueue,
    pub sources: HitSources<'a>,
    pub area_rays: &'a mut AreaRayBuffers,
}

impl DirectLighting<'_> {
    /// Adds the light of all hits to `radiance`, which has an entry for each of the wavefront's
    /// packets.
    pub fn add_to(mut self, radiance: &mut [Radiance], roulette: &mut RussianRoulette) {
        if self.shading.points.is_empty() {
            return;
        }
        let scene = self.scene;
        if scene.sky_light.is_some() {
            occlusion::estimate(scene, self.wavefront, self.shading);
        }
        dispatch!(scene.level, simd => self.add_ambient(simd, radiance));
        for source in &scene.lights {
            dispatch!(scene.level, simd => self.sample_light(simd, source, roulette));
            if !source.light.shadowless {
                self.trace_shadows(source);
            }
            dispatch!(scene.level, simd => self.add_unoccluded(simd, radiance));
        }
    }

    /// Takes from each hit's contribution what does not get there from `source`.
    fn trace_shadows(&mut self, source: &LightSource) {
        let scene = self.scene;
        match &source.area {
            None => shadow::trace(scene, self.shading),
            Some(area) => {
                let tracer = AreaRayTracer { scene, source, area, buffers: self.area_rays };
                penumbra::trace(tracer, self.sources, self.shading);
            }
        }
    }

    /// Adds the light that depends on no source.
    #[inline(always)]
    fn add_ambient<S: Simd>(&self, simd: S, radiance: &mut [Radiance]) {
        let ShadingQueue { points, layers, finishes, .. } = &*self.shading;
        for points in points.iter() {
            let visibility = F32x16::load(simd, &points.sky_visibility);
            for layer in &layers[points.layers.clone()] {
                let light =
                    ambient_radiance(self.scene, layer, &finishes[layer.finish], visibility);
                let mask = F32x16::mask(simd, layer.lanes.into());
                light.add_to(mask, &mut radiance[points.packet].color);
            }
        }
    }

    /// Works out what `source` would add to each hit, and aims a shadow ray at it where that is
    /// enough to matter.
    #[inline(always)]
    fn sample_light<S: Simd>(
        &mut self,
        simd: S,
        source: &LightSource,
        roulette: &mut RussianRoulette,
    ) {
        let ShadingQueue { points, shadow_rays, layers, finishes, .. } = &mut *self.shading;
        for (points, shadow_rays) in points.iter_mut().zip(shadow_rays.iter_mut()) {
            let origins = Vec3x16::load(simd, &shadow_rays.origin);
            let sample = source.sample(origins, Vec3x16::splat(simd, [0.0; 3]));
            let mut incident = source.incident_color(origins, &sample);
            sample.aim(shadow_rays);
            let to_light = sample.direction.narrow();
            let view = &self.wavefront[points.packet].direction;

            let mut reflected = Rgbx16::splat(simd, [0.0; 3]);
            for layer in &layers[points.layers.clone()] {
                let finish = &finishes[layer.finish];
                reflected = reflected + layer.evaluate(finish, to_light, view, source.highlights);
            }

            let sky_visibility = F32x16::load(simd, &points.sky_visibility);
            let visibility = sky_visibility.mul_add(source.occlusion, 1.0 - source.occlusion);
            if source.light.is_fogged {
                let fog = self.scene.environment.fog_along_packet(shadow_rays);
                let left = Xyz::load(simd, &fog.transmittance);
                // POV-Ray takes an area light through the fog twice.
                incident = incident * if source.light.area.is_some() { left * left } else { left };
            }
            let mut contribution = reflected.scaled(visibility) * incident;
            if !source.light.shadowless {
                contribution = roulette.apply(contribution);
            }
            contribution.store(&mut points.contribution);

            let matters = contribution.abs().largest().gt(MIN_CONTRIBUTION);
            shadow_rays.active = points.lanes & matters.bits() as LaneMask;
        }
    }

    /// Adds the contributions whose shadow rays are still active.
    #[inline(always)]
    fn add_unoccluded<S: Simd>(&self, simd: S, radiance: &mut [Radiance]) {
        let ShadingQueue { points, shadow_rays, .. } = &*self.shading;
        for (points, shadow_rays) in points.iter().zip(shadow_rays.iter()) {
            let unoccluded = F32x16::mask(simd, shadow_rays.active.into());
            let contribution = Rgbx16::load(simd, &points.contribution);
            contribution.add_to(unoccluded, &mut radiance[points.packet].color);
        }
    }
}

/// What reaches the camera of a layer's emission, of ambient light, and of the light of the sky.
#[inline(always)]
fn ambient_radiance<S: Simd>(
    scene: &RenderScene,
    layer: &LayerBrdf,
    finish: &Finish,
    visibility: F32x16<S>,
) -> Rgbx16<S> {
    let simd = visibility.simd();
    let albedo = Rgbx16::load(simd, &layer.albedo);
    let mut ambient = Rgbx16::splat(simd, finish.ambient.component_mul(&scene.ambient));
    if let Some(sky) = &scene.sky_light {
        let irradiance = sky.irradiance(Xyz::load(simd, &layer.normal));
        ambient = ambient.plus(irradiance, F32x16::splat(simd, finish.diffuse.into()));

        // What hides the sky is mostly the same surface, and passes on light of its own colour. The
        // bounces form a geometric series, whose sum is the visibility over the loss per bounce.
        let white = Xyz::uniform(F32x16::splat(simd, 1.0));
        let loss = white.plus(albedo, (visibility - 1.0) * INTERREFLECTION);
        let with_bounces = Xyz::new(
            visibility / loss.x.max(MIN_BOUNCE_LOSS),
            visibility / loss.y.max(MIN_BOUNCE_LOSS),
            visibility / loss.z.max(MIN_BOUNCE_LOSS),
        );
        ambient = ambient * with_bounces;
    }
    (Rgbx16::splat(simd, finish.emission) + ambient) * albedo * Xyz::load(simd, &layer.throughput)
}
