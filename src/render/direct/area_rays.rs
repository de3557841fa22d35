//! Traces shadow rays from hits to chosen points of an area light.

use super::shadow::attenuate;
use super::transmittance;
use crate::geometry::{Column, Columns, LANES, Packet};
use crate::interrupt;
use crate::render::lanes::{Rgbx16, Vec3x16};
use crate::render::light::{AreaSamples, LightPoint, LightSource};
use crate::render::queue::MAX_WAVEFRONT_PACKETS;
use crate::render::scene::RenderScene;
use crate::render::scratch::ScratchVec;
use crate::simd::{F32x16, Real, Simd, dispatch};

/// What each lane's shadow rays have found.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub struct AreaVisibility {
    /// Of the rays' transmittances.
    pub mean: Columns<f32>,
    pub low: Columns<f32>,
    pub high: Columns<f32>,
}

impl AreaVisibility {
    /// Before the first ray.
    const EMPTY: Self =
        Self { mean: [[0.0; LANES]; 3], low: [[f32::MAX; LANES]; 3], high: [[f32::MIN; LANES]; 3] };

    #[inline(always)]
    fn include<S: Simd>(&mut self, transmittance: Rgbx16<S>, weight: f64) {
        let simd = transmittance.x.simd();
        for (channel, value) in
            [transmittance.x, transmittance.y, transmittance.z].into_iter().enumerate()
        {
            let mean = &mut self.mean[channel];
            value.mul_add(weight, F32x16::load(simd, mean)).store(mean);
            let low = &mut self.low[channel];
            value.min(F32x16::load(simd, low)).store(low);
            let high = &mut self.high[channel];
            value.max(F32x16::load(simd, high)).store(high);
        }
    }
}

/// The memory of an `AreaRayTracer`, which the next one can use again.
#[derive(Default)]
pub struct AreaRayBuffers {
    rays: ScratchVec<Packet>,
    /// For each of `rays`: the index of its hits, and its points of the light as two columns.
    targets: Vec<(usize, [Column<f32>; 2])>,
    /// What is left of the light of each of `rays`.
    transmitted: Vec<Columns<f32>>,
}

/// Traces the shadow rays of one area light.
pub struct AreaRayTracer<'a> {
    pub scene: &'a RenderScene,
    pub source: &'a LightSource,
    pub area: &'a AreaSamples,
    pub buffers: &'a mut AreaRayBuffers,
}

impl AreaRayTracer<'_> {
    /// Sends `passes` rays from each active lane of `hits`, which are aimed at the light's centre.
    /// `point` gives a ray's end from its index into `hits`, its pass and its lane.
    pub fn visibility(
        &mut self,
        hits: &[&Packet],
        passes: usize,
        point: impl Fn(usize, usize, usize) -> LightPoint,
    ) -> Vec<AreaVisibility> {
        let weight = (passes as f64).recip();
        let mut visibilities = vec![AreaVisibility::EMPTY; hits.len()];
        self.buffers.targets.clear();
        // Pass by pass, so that the packets which are traced together run side by side.
        for pass in 0..passes {
            for index in 0..hits.len() {
                let mut columns = [[0.0; LANES]; 2];
                let [us, vs] = &mut columns;
                for (lane, (u, v)) in us.iter_mut().zip(vs).enumerate() {
                    [*u, *v] = point(index, pass, lane);
                }
                self.buffers.targets.push((index, columns));
                if self.buffers.targets.len() == MAX_WAVEFRONT_PACKETS {
                    self.flush(hits, weight, &mut visibilities);
                }
            }
        }
        self.flush(hits, weight, &mut visibilities);
        visibilities
    }

    /// Traces the rays to the waiting targets, and adds them to `visibilities`.
    fn flush(&mut self, hits: &[&Packet], weight: f64, visibilities: &mut [AreaVisibility]) {
        let Self { scene, source, area, .. } = *self;
        let AreaRayBuffers { rays, targets, transmitted } = &mut *self.buffers;
        if targets.is_empty() {
            return;
        }
        interrupt::checkpoint(0);

        rays.resize(targets.len());
        let aims = rays.iter_mut().zip(targets.iter());
        dispatch!(scene.level, simd => for (rays, (index, [u, v])) in aims {
            let central = hits[*index];
            let origin = Vec3x16::load(simd, &central.origin);
            let to_center = Vec3x16::load(simd, &central.direction).narrow();
            let offset = area.offset(F32x16::load(simd, u), F32x16::load(simd, v), to_center);
            source.sample(origin, offset.widen()).aim(rays);
            origin.store(&mut rays.origin);
            rays.width = central.width;
            rays.active = central.active;
        });

        transmitted.clear();
        transmitted.resize(rays.len(), [[1.0; LANES]; 3]);
        transmittance::trace(scene, rays, |packet, lane, transmittance| {
            attenuate(&mut transmitted[packet], lane, transmittance)
        });

        let results = rays.iter().zip(transmitted.iter()).zip(targets.iter());
        dispatch!(scene.level, simd => for ((rays, light), (index, _)) in results {
            let arrived = F32x16::mask(simd, rays.active.into());
            visibilities[*index].include(Rgbx16::load(simd, light).only(arrived), weight);
        });
        targets.clear();
    }
}
