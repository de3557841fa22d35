//! Hard and soft shadows: how much of a source's light gets to each hit.

use super::transmittance;
use crate::geometry::{Columns, LANES, LaneMask, Packet, get_lane, set_lane};
use crate::render::lanes::{Rgbx16, Vec3x16};
use crate::render::light::{LightSource, area_light_offset};
use crate::render::material::ShadingQueue;
use crate::render::scene::RenderScene;
use crate::scene::{AreaLight, Rgb};
use crate::simd::{F32x16, Real, dispatch};

/// A shadow ray with no more light left than this counts as blocked: it is a quarter of a level of
/// 255.
const MIN_TRANSMITTED: f32 = 1e-3;
/// An area light is first sampled at this many points along each side. Where they agree for a whole
/// packet, that is its answer.
const PROBES_PER_SIDE: u32 = 3;
/// A penumbra has at least this many levels, whatever the light's own grid: fewer show as bands.
const MIN_PENUMBRA_SAMPLES: u32 = 89;
/// Bounds the time that a light with a huge grid takes.
const MAX_PENUMBRA_SAMPLES: u32 = 1024;
/// The step of a Fibonacci lattice along its second axis.
const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;

/// Traces the shadow rays of `shading`, which are aimed at `source`. Each hit's contribution is
/// attenuated by what is in the way, or else its ray becomes inactive.
pub fn trace(scene: &RenderScene, source: &LightSource, shading: &mut ShadingQueue) {
    let ShadingQueue { points, shadow_rays, .. } = shading;
    let Some(area) = &source.light.area else {
        transmittance::trace(scene, shadow_rays, |packet, lane, transmittance| {
            attenuate(&mut points[packet].contribution, lane, transmittance)
        });
        return;
    };
    let visibilities = AreaLightSampler { scene, source, area }.adaptive_visibility(shadow_rays);
    for (points, visibility) in points.iter_mut().zip(&visibilities) {
        let contributions = points.contribution.as_flattened_mut();
        for (contribution, mean) in contributions.iter_mut().zip(visibility.mean.as_flattened()) {
            *contribution *= mean;
        }
    }
}

/// Multiplies a lane's light by `transmittance`, and says whether enough is left to go on.
fn attenuate(light: &mut Columns<f32>, lane: usize, transmittance: Rgb) -> bool {
    let remaining = get_lane(light, lane).component_mul(&transmittance);
    set_lane(light, lane, remaining);
    remaining.amax() > MIN_TRANSMITTED
}

/// How much of an area light the hits of one packet see.
#[derive(Clone, Copy, Default)]
struct AreaVisibility {
    /// The mean transmittance of each hit's shadow rays.
    mean: Columns<f32>,
    /// The hits that some light gets to.
    lit: LaneMask,
    /// The hits from which some light is kept.
    shadowed: LaneMask,
}

impl AreaVisibility {
    /// False if every ray got all through, or none did.
    fn has_penumbra(&self) -> bool {
        self.lit != 0 && self.shadowed != 0
    }
}

/// Samples the visibility of one area light.
struct AreaLightSampler<'a> {
    scene: &'a RenderScene,
    source: &'a LightSource,
    area: &'a AreaLight,
}

impl AreaLightSampler<'_> {
    /// Takes a few samples for each packet, and many for those in a penumbra. `central_rays` are
    /// aimed at the light's centre.
    fn adaptive_visibility(&self, central_rays: &[Packet]) -> Vec<AreaVisibility> {
        let mut visibilities = self.visibility(central_rays, &probe_grid(self.area));
        let in_penumbra: Vec<usize> =
            (0..central_rays.len()).filter(|&packet| visibilities[packet].has_penumbra()).collect();
        if !in_penumbra.is_empty() {
            let rays: Vec<Packet> =
                in_penumbra.iter().map(|&packet| central_rays[packet]).collect();
            let refined = self.visibility(&rays, &fibonacci_lattice(self.area));
            for (packet, visibility) in in_penumbra.into_iter().zip(refined) {
                visibilities[packet] = visibility;
            }
        }
        visibilities
    }

    /// Traces a shadow ray from each hit to each of `positions` on the light.
    fn visibility(&self, central_rays: &[Packet], positions: &[[f64; 2]]) -> Vec<AreaVisibility> {
        let Self { scene, source, area } = *self;
        let weight = 1.0 / positions.len() as f32;
        let mut visibilities = vec![AreaVisibility::default(); central_rays.len()];
        let mut rays = central_rays.to_vec();
        let mut transmitted = vec![Columns::default(); central_rays.len()];
        for &position in positions {
            let position = if area.circular { square_to_disc(position) } else { position };
            let pairs = rays.iter_mut().zip(central_rays);
            dispatch!(scene.level, simd => for (rays, central) in pairs {
                let to_center = Vec3x16::load(simd, &central.direction);
                let offset = area_light_offset(area, position, to_center);
                source.sample(Vec3x16::load(simd, &central.origin), offset).aim(rays);
                rays.active = central.active;
            });

            transmitted.fill([[weight; LANES]; 3]);
            transmittance::trace(scene, &mut rays, |packet, lane, transmittance| {
                // Filtered light is neither all nor nothing, so the packet needs every sample.
                visibilities[packet].lit = LaneMask::MAX;
                visibilities[packet].shadowed = LaneMask::MAX;
                // One of many samples is faint from the start, which is no reason to end it.
                attenuate(&mut transmitted[packet], lane, transmittance)
                    || transmittance.amax() > MIN_TRANSMITTED
            });

            let by_packet = visibilities.iter_mut().enumerate();
            dispatch!(scene.level, simd => for (packet, visibility) in by_packet {
                let unoccluded = rays[packet].active;
                let light = Rgbx16::load(simd, &transmitted[packet]);
                light.add_to(F32x16::mask(simd, unoccluded.into()), &mut visibility.mean);
                visibility.lit |= unoccluded;
                visibility.shadowed |= central_rays[packet].active & !unoccluded;
            });
        }
        visibilities
    }
}

/// A coarse grid that takes in the light's rim. Positions run from -1/2 to 1/2.
fn probe_grid(area: &AreaLight) -> Vec<[f64; 2]> {
    let [columns, rows] = area.counts.map(|count| count.clamp(1, PROBES_PER_SIDE));
    let coordinate = |step: u32, count: u32| {
        if count > 1 { f64::from(step) / f64::from(count - 1) - 0.5 } else { 0.0 }
    };
    let mut positions = Vec::new();
    for column in 0..columns {
        for row in 0..rows {
            positions.push([coordinate(column, columns), coordinate(row, rows)]);
        }
    }
    positions
}

/// No two points of a Fibonacci lattice share a row or a column, so each adds a level of grey.
fn fibonacci_lattice(area: &AreaLight) -> Vec<[f64; 2]> {
    let [columns, rows] = area.counts;
    let count = columns.saturating_mul(rows).clamp(MIN_PENUMBRA_SAMPLES, MAX_PENUMBRA_SAMPLES);
    let position = |index: u32| {
        let u = (f64::from(index) + 0.5) / f64::from(count);
        let v = (f64::from(index) * GOLDEN_RATIO + 0.5).fract();
        // A light with one column or one row is a line.
        [if columns > 1 { u - 0.5 } else { 0.0 }, if rows > 1 { v - 0.5 } else { 0.0 }]
    };
    (0..count).map(position).collect()
}

/// Moves a point of a square towards the centre, so that concentric squares become circles.
fn square_to_disc([u, v]: [f64; 2]) -> [f64; 2] {
    if u == 0.0 && v == 0.0 {
        return [u, v];
    }
    let scale = u.abs().max(v.abs()) / u.hypot(v);
    [u * scale, v * scale]
}
