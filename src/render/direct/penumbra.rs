//! Soft shadows: how much of an area light each hit sees, by adaptive sampling.
//!
//! 1. Each hit sends a few probes. The hits of a packet aim at different points, so together they
//!    cover the light (Keller and Heidrich, "Interleaved Sampling", 2001).
//! 2. A packet whose probes disagree is in a penumbra, and is refined with a lattice of points
//!    whose size follows the penumbra's amplitude. So are its neighbours in the picture, and theirs
//!    in turn while any shadow is found: a flood fill, which reaches the faint rim that probes miss.
//! 3. Where the penumbra is wide, only the corners of a packet are refined.
//!
//! The samples of one pixel divide the probes and the lattice between them, so anti-aliasing and
//! focal blur do not multiply the shadow rays.

use std::array::from_fn;

use super::area_rays::{AreaRayTracer, AreaVisibility};
use super::contrast::{ContrastMap, contrast, highest};
use super::interpolation;
use crate::geometry::{Column, Columns, LANES, LaneMask, Packet, each_lane, get_lane, set_lane};
use crate::render::camera::{BLOCK_SIDE, CameraSamples};
use crate::render::lanes::GOLDEN_STEP;
use crate::render::light::{CLUSTER_SIZE, LightPoint};
use crate::render::material::ShadingQueue;
use crate::render::queue::PathState;

/// A penumbra of less amplitude changes no pixel by more than one level of 255.
const MIN_AMPLITUDE: f32 = 2.0 / 255.0;
/// At most this many samples of a pixel share a lattice. Focal blur seldom stops in a penumbra with
/// fewer.
const MAX_SHARING_SAMPLES: u32 = 16;
/// Where hits are no smooth patch, their own shading hides bands: this share of an amplitude counts.
const ROUGH_MASKING: f32 = 0.4;
/// Before a block is interpolated, all its hits are compared at this many points of the light.
const CHECK_POINTS: usize = 4;
/// The mean amplitude over those points by which a hit may differ from all corners.
const MAX_CHECK_EXCESS: f32 = 0.04;
/// Bayer's matrix, which gives the neighbours in a block phases that are far apart.
const BAYER: Column<u8> = [0, 8, 2, 10, 12, 4, 14, 6, 3, 11, 1, 9, 15, 7, 13, 5];

/// Where in the picture the hits of a wavefront come from.
#[derive(Clone, Copy)]
pub struct HitSources<'a> {
    /// One for each packet of the wavefront.
    pub paths: &'a [PathState],
    pub samples: &'a [CameraSamples],
    /// How many samples each of these will be averaged among.
    pub samples_per_pixel: u32,
}

/// A packet of hits that the light may reach.
struct Receiver<'a> {
    /// Its index in the `ShadingQueue`.
    index: usize,
    /// Aimed at the light's centre.
    rays: &'a Packet,
    path: &'a PathState,
    /// The column and row of its block in the picture.
    block: [usize; 2],
    /// The most that the light adds to any of its hits.
    brightness: f32,
    /// The range of the transmittances that have been found in it or next to it.
    contrast: f32,
    /// Whether all its shadow rays so far agree.
    is_uniform: bool,
    is_refined: bool,
    /// The best estimate so far.
    visibility: Columns<f32>,
}

impl Receiver<'_> {
    /// How much `contrast` in its shadow rays shows, in square roots of light.
    fn amplitude(&self, contrast: f32) -> f32 {
        contrast * self.brightness.sqrt()
    }
}

/// Multiplies the contribution of each hit of `shading` by the share of the light that it sees.
pub fn trace(tracer: AreaRayTracer, sources: HitSources, shading: &mut ShadingQueue) {
    let ShadingQueue { points, shadow_rays, .. } = shading;
    let mut receivers = Vec::with_capacity(points.len());
    for (index, (points, rays)) in points.iter().zip(shadow_rays.iter()).enumerate() {
        let Some(first_lane) = each_lane(rays.active).next() else { continue };
        let path = &sources.paths[points.packet];
        let pixel = sources.samples[path.camera_sample(first_lane).0].pixel(0);
        let magnitudes = points.contribution.map(|channel| channel.map(f32::abs));
        receivers.push(Receiver {
            index,
            rays,
            path,
            block: pixel.map(|coordinate| coordinate as usize / BLOCK_SIDE),
            brightness: magnitudes
                .iter()
                .map(|channel| highest(channel, rays.active))
                .fold(0.0, f32::max),
            contrast: 0.0,
            is_uniform: false,
            is_refined: false,
            visibility: Columns::default(),
        });
    }

    let contrasts = ContrastMap::default();
    let mut sampler = PenumbraSampler { tracer, sources, receivers, contrasts };
    sampler.probe();
    while sampler.refine() {}

    for receiver in sampler.receivers {
        let contributions = points[receiver.index].contribution.as_flattened_mut();
        for (contribution, share) in
            contributions.iter_mut().zip(receiver.visibility.as_flattened())
        {
            *contribution *= share;
        }
    }
}

/// Samples one area light for one wavefront. Its methods take lists of indices into `receivers`.
struct PenumbraSampler<'a, 'r> {
    tracer: AreaRayTracer<'a>,
    sources: HitSources<'r>,
    receivers: Vec<Receiver<'r>>,
    contrasts: ContrastMap,
}

impl<'r> PenumbraSampler<'_, 'r> {
    /// One sample's share of the `count` shadow rays of its pixel.
    fn share_of(&self, count: usize) -> usize {
        count.div_ceil(self.sources.samples_per_pixel.min(MAX_SHARING_SAMPLES) as usize)
    }

    fn rays(&self, chosen: &[usize]) -> Vec<&'r Packet> {
        chosen.iter().map(|&index| self.receivers[index].rays).collect()
    }

    fn probe(&mut self) {
        let area = self.tracer.area;
        let passes = self.share_of(area.probes);
        let phases = BAYER.map(|rank| (f32::from(rank) + 0.5) / LANES as f32);
        let points: Vec<Column<LightPoint>> = (0..passes)
            .map(|pass| phases.map(|phase| stratified(area.largest_lattice(), pass, passes, phase)))
            .collect();
        let all: Vec<usize> = (0..self.receivers.len()).collect();
        let found =
            self.tracer.visibility(&self.rays(&all), passes, |_, pass, lane| points[pass][lane]);
        self.record(&all, &found);
    }

    /// Refines the receivers that are known to be in or next to a penumbra. False if there are none.
    fn refine(&mut self) -> bool {
        let area = self.tracer.area;
        let is_shared = self.sources.samples_per_pixel > 1;
        let mut patches = vec![Vec::new(); area.lattices.len()];
        let mut others = patches.clone();
        for (index, receiver) in self.receivers.iter_mut().enumerate() {
            receiver.contrast = self.contrasts.get(receiver.block);
            let amplitude = receiver.amplitude(receiver.contrast);
            if receiver.is_refined || amplitude <= MIN_AMPLITUDE {
                continue;
            }
            receiver.is_refined = true;
            if is_shared {
                others[area.lattice_for(amplitude)].push(index);
            } else if interpolation::is_patch(receiver.rays) {
                patches[area.lattice_for(amplitude)].push(index);
            } else {
                others[area.lattice_for(amplitude * ROUGH_MASKING)].push(index);
            }
        }

        let any_chosen = patches.iter().chain(&others).any(|chosen| !chosen.is_empty());
        for ((lattice, patches), mut others) in area.lattices.iter().zip(patches).zip(others) {
            if is_shared {
                self.refine_shared(&others, lattice);
                continue;
            }
            others = self.without_clear_view(others);
            self.refine_corners(patches, lattice, &mut others);
            others.sort_unstable();
            self.refine_whole(&others, lattice);
        }
        any_chosen
    }

    /// Leaves out those of `chosen` that see the light's rim as they have seen all their probes.
    /// They are only next to a penumbra, since a shadow's edge enters the light over its rim.
    fn without_clear_view(&mut self, chosen: Vec<usize>) -> Vec<usize> {
        let (agreeing, mut rest): (Vec<usize>, Vec<usize>) =
            chosen.into_iter().partition(|&index| self.receivers[index].is_uniform);
        let rim = &self.tracer.area.rim;
        let found =
            self.tracer.visibility(&self.rays(&agreeing), rim.len(), |_, pass, _| rim[pass]);
        for (index, mut found) in agreeing.into_iter().zip(found) {
            let receiver = &self.receivers[index];
            // The extremes of the first lane's rays then take in the probes too.
            let lane = receiver.rays.active.trailing_zeros() as usize;
            let probed = get_lane(&receiver.visibility, lane);
            let low = get_lane(&found.low, lane).inf(&probed);
            let high = get_lane(&found.high, lane).sup(&probed);
            set_lane(&mut found.low, lane, low);
            set_lane(&mut found.high, lane, high);
            if receiver.amplitude(contrast(&found, receiver.rays.active)) > MIN_AMPLITUDE {
                rest.push(index);
            }
        }
        rest
    }

    /// Samples all of `lattice` from every hit.
    fn refine_whole(&mut self, chosen: &[usize], lattice: &[LightPoint]) {
        let found =
            self.tracer.visibility(&self.rays(chosen), lattice.len(), |_, pass, _| lattice[pass]);
        self.record(chosen, &found);
    }

    /// Samples from every hit the part of `lattice` that falls to its camera sample.
    fn refine_shared(&mut self, chosen: &[usize], lattice: &[LightPoint]) {
        let phases_of = |&index: &usize| {
            let Receiver { path, rays, .. } = self.receivers[index];
            let mut phases = [0.0; LANES];
            for lane in each_lane(rays.active) {
                let (packet, sample_lane) = path.camera_sample(lane);
                phases[lane] = self.sources.samples[packet].light_phase[sample_lane];
            }
            phases
        };
        let phases: Vec<Column<f32>> = chosen.iter().map(phases_of).collect();
        let passes = self.share_of(lattice.len());
        let found = self.tracer.visibility(&self.rays(chosen), passes, |index, pass, lane| {
            stratified(lattice, pass, passes, phases[index][lane])
        });
        self.record(chosen, &found);
    }

    /// Samples all of `lattice` from the corners of `patches`, and interpolates. Those for which
    /// that will not do join `rest`.
    fn refine_corners(
        &mut self,
        patches: Vec<usize>,
        lattice: &[LightPoint],
        rest: &mut Vec<usize>,
    ) {
        let smooth = self.without_fine_shadows(patches, lattice, rest);
        let corners: Vec<Packet> =
            self.rays(&smooth).into_iter().map(interpolation::corner_packet).collect();
        let corners: Vec<&Packet> = corners.iter().collect();
        let found =
            self.tracer.visibility(&corners, lattice.len() / CLUSTER_SIZE, |_, pass, lane| {
                lattice[pass * CLUSTER_SIZE + lane % CLUSTER_SIZE]
            });
        for (index, found) in smooth.into_iter().zip(&found) {
            let receiver = &mut self.receivers[index];
            match interpolation::interpolate(found, receiver.contrast, receiver.brightness) {
                Some(visibility) => {
                    receiver.visibility = visibility;
                    self.contrasts.raise_around(receiver.block, contrast(found, LaneMask::MAX));
                }
                None => rest.push(index),
            }
        }
    }

    /// Those of `patches` in which no shadow is found between the corners. The others join `rest`.
    fn without_fine_shadows(
        &mut self,
        patches: Vec<usize>,
        lattice: &[LightPoint],
        rest: &mut Vec<usize>,
    ) -> Vec<usize> {
        let rays = self.rays(&patches);
        let mut excesses = vec![[0.0; LANES]; patches.len()];
        for check in 0..CHECK_POINTS {
            let point = stratified(lattice, check, CHECK_POINTS, 0.5);
            let found = self.tracer.visibility(&rays, 1, |_, _, _| point);
            for (sums, found) in excesses.iter_mut().zip(&found) {
                let excess = interpolation::excess_over_corners(&found.mean);
                *sums = from_fn(|lane| sums[lane] + excess[lane] / CHECK_POINTS as f32);
            }
        }
        let mut smooth = Vec::new();
        for (index, excess) in patches.into_iter().zip(&excesses) {
            let amplitude = self.receivers[index].amplitude(highest(excess, LaneMask::MAX));
            if amplitude <= MAX_CHECK_EXCESS { smooth.push(index) } else { rest.push(index) }
        }
        smooth
    }

    /// Takes what has been `found` for each of `chosen` as its visibility.
    fn record(&mut self, chosen: &[usize], found: &[AreaVisibility]) {
        for (&index, found) in chosen.iter().zip(found) {
            let receiver = &mut self.receivers[index];
            receiver.visibility = found.mean;
            let contrast = contrast(found, receiver.rays.active);
            receiver.is_uniform = receiver.amplitude(contrast) <= MIN_AMPLITUDE;
            if contrast > 0.0 {
                self.contrasts.raise_around(receiver.block, contrast);
            }
        }
    }
}

/// A point from one of `strata` equal runs of `lattice`. Phases that are spread evenly from 0 to 1
/// share out the run's points between them.
#[inline]
fn stratified(lattice: &[LightPoint], stratum: usize, strata: usize, phase: f32) -> LightPoint {
    let turned = phase + stratum as f32 * GOLDEN_STEP;
    let within = turned - turned as u32 as f32;
    let place = (stratum as f32 + within) * (lattice.len() as f32 / strata as f32);
    lattice[(place as usize).min(lattice.len() - 1)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_samples_of_a_pixel_take_each_point_of_the_light_once() {
        let lattice: Vec<LightPoint> = (0..88).map(|index| [index as f32, 0.0]).collect();
        for samples in [2, 4, 8] {
            let strata = lattice.len() / samples;
            let mut taken = Vec::new();
            for phase in (0..samples).map(|sample| (sample as f32 + 0.5) / samples as f32) {
                let point = |stratum| stratified(&lattice, stratum, strata, phase)[0] as usize;
                taken.extend((0..strata).map(point));
            }
            taken.sort_unstable();
            assert!(taken.into_iter().eq(0..88), "{samples} samples");
        }
    }
}
