//! Spawns the rays of specular reflection and refraction, by POV-Ray's rules.

use super::batch::BatchState;
use super::lanes::{Rgbx16, Vec3fx16};
use super::material::{SpecularScattering, interior_transmittance};
use super::queue::{DEPTH_PER_BOUNCE, PathState, RayQueue};
use crate::geometry::{Columns, LaneMask, Packet, RayKind, each_lane, get_lane, set_lane};
use crate::math::Vec3;
use crate::scene::Rgb;
use crate::simd::{Mask, Real, Simd, Xyz};

/// The rays that wait for a later wavefront. Objects can hide from either kind, so the kinds are
/// traced apart.
#[derive(Default)]
pub struct SecondaryRays {
    /// Those that have only passed through things, and still count as the camera's.
    transmitted: RayQueue,
    /// Those whose paths have been reflected at least once.
    reflected: RayQueue,
}

impl SecondaryRays {
    /// Replaces `wavefront` by rays from the longer queue, and returns their kind. `None` if no
    /// rays are waiting.
    pub fn pop_wavefront(&mut self, wavefront: &mut RayQueue) -> Option<RayKind> {
        let (queue, kind) = if self.transmitted.packets.len() > self.reflected.packets.len() {
            (&mut self.transmitted, RayKind::Image)
        } else {
            (&mut self.reflected, RayKind::Reflection)
        };
        if queue.packets.is_empty() {
            return None;
        }
        queue.pop_wavefront(wavefront);
        Some(kind)
    }

    /// Queues a refracted and a reflected ray for each hit of `packet`, where they are bright
    /// enough to matter.
    #[inline(always)]
    pub fn spawn<S: Simd>(
        &mut self,
        batch: &mut BatchState,
        kind: RayKind,
        packet: &Packet,
        path: &PathState,
        mut scattering: SpecularScattering<S>,
    ) {
        self.spawn_refracted(batch, kind, packet, path, &mut scattering);
        self.spawn_reflected(batch, packet, path, &scattering);
    }

    /// Total internal reflection replaces the reflectance in `scattering`.
    #[inline(always)]
    fn spawn_refracted<S: Simd>(
        &mut self,
        batch: &mut BatchState,
        kind: RayKind,
        packet: &Packet,
        path: &PathState,
        scattering: &mut SpecularScattering<S>,
    ) {
        let simd = scattering.width.simd();
        let throughput = scattering.transmittance * Rgbx16::load(simd, &path.throughput);
        let bright = throughput.abs().largest().gt(f64::from(batch.scene.adc_bailout));
        let lanes = packet.hit & bright.bits() as LaneMask;
        if lanes == 0 {
            return;
        }

        let queue =
            if kind == RayKind::Image { &mut self.transmitted } else { &mut self.reflected };
        let (rays, paths) = queue.grow();
        (scattering.point - scattering.offset).store(&mut rays.origin);
        scattering.width.store(&mut rays.width);
        *paths = *path;

        let mut refraction = Refraction {
            normal: Columns::default(),
            transmittance: Columns::default(),
            reflectance: Columns::default(),
            from_inside: scattering.from_inside,
        };
        scattering.normal.store(&mut refraction.normal);
        scattering.transmittance.store(&mut refraction.transmittance);
        scattering.reflectance.store(&mut refraction.reflectance);
        let refracted = refraction.apply(batch, packet, lanes, rays, paths);
        scattering.reflectance = Xyz::load(simd, &refraction.reflectance);
        queue.commit(refracted);
    }

    #[inline(always)]
    fn spawn_reflected<S: Simd>(
        &mut self,
        batch: &mut BatchState,
        packet: &Packet,
        path: &PathState,
        scattering: &SpecularScattering<S>,
    ) {
        let simd = scattering.width.simd();
        let throughput = scattering.reflectance * Rgbx16::load(simd, &path.throughput);
        // As in POV-Ray, a reflection that is negative in all channels is left out.
        let bright = throughput.largest().gt(f64::from(batch.scene.adc_bailout));
        let throughput = batch.roulette.apply(throughput.only(bright));
        let mut lanes = packet.hit & throughput.abs().largest().gt(0.0).bits() as LaneMask;
        if lanes == 0 {
            return;
        }

        let (rays, paths) = self.reflected.grow();
        paths.depth = path.depth.map(|depth| depth + DEPTH_PER_BOUNCE);
        let max_level = batch.scene.max_trace_level;
        let mut too_deep = 0_u32;
        for (lane, depth) in paths.depth.iter().enumerate() {
            too_deep |= u32::from(depth / DEPTH_PER_BOUNCE >= max_level) << lane;
        }
        lanes &= !too_deep as LaneMask;

        // Bumps may send a ray into the surface, which then mirrors it once more.
        let direction = scattering.view.reflected(scattering.normal);
        let geometric_normal = Vec3fx16::load(simd, &packet.normal);
        let inward = direction.dot(geometric_normal).min(0.0);
        let direction = direction.plus(geometric_normal, inward * -2.0).normalized();

        (scattering.point + scattering.offset).store(&mut rays.origin);
        direction.widen().store(&mut rays.direction);
        scattering.width.store(&mut rays.width);
        throughput.store(&mut paths.throughput);
        paths.sample = path.sample;
        paths.medium = path.medium;
        self.reflected.commit(lanes);
    }
}

/// The part of a `SpecularScattering` that refraction needs, in memory: it goes ray by ray.
#[repr(C, align(64))]
struct Refraction {
    normal: Columns<f32>,
    transmittance: Columns<f32>,
    /// Overwritten where a ray is totally reflected.
    reflectance: Columns<f32>,
    from_inside: LaneMask,
}

impl Refraction {
    /// Sets the directions of `rays` for the hits in `lanes` of `packet`, and takes their `paths`
    /// through the surface. Returns the lanes that go on.
    #[inline(never)]
    fn apply(
        &mut self,
        batch: &mut BatchState,
        packet: &Packet,
        lanes: LaneMask,
        rays: &mut Packet,
        paths: &mut PathState,
    ) -> LaneMask {
        let mut refracted = 0;
        for lane in each_lane(lanes) {
            let transition = batch.transition(packet, paths, self.from_inside, lane);
            let attenuation = match transition.exited {
                Some(interior) => interior_transmittance(interior, packet.far[lane]),
                None => Rgb::repeat(1.0),
            };
            let view = get_lane(&packet.direction, lane);
            let normal = get_lane(&self.normal, lane).cast::<f64>();
            let Some(bent) = refract(view, normal, transition.ior_ratio) else {
                set_lane(&mut self.reflectance, lane, attenuation);
                continue;
            };

            let is_straight = transition.ior_ratio == 1.0;
            set_lane(&mut rays.direction, lane, if is_straight { view } else { bent.normalize() });
            let throughput = get_lane(&self.transmittance, lane)
                .component_mul(&transition.filter)
                .component_mul(&get_lane(&paths.throughput, lane));
            set_lane(&mut paths.throughput, lane, throughput.component_mul(&attenuation));
            paths.depth[lane] += if is_straight { 1 } else { DEPTH_PER_BOUNCE };
            paths.medium[lane] = transition.beyond;
            let goes_on = paths.depth[lane] / DEPTH_PER_BOUNCE < batch.scene.max_trace_level;
            refracted |= LaneMask::from(goes_on) << lane;
        }
        refracted
    }
}

/// Snell's law. `None` for total internal reflection.
#[inline]
fn refract(view: Vec3, normal: Vec3, ior_ratio: f64) -> Option<Vec3> {
    let cos_incident = -view.dot(&normal);
    let cos2_refracted = 1.0 + ior_ratio * ior_ratio * (cos_incident * cos_incident - 1.0);
    if cos2_refracted < 0.0 {
        return None;
    }
    let cos_refracted = cos2_refracted.sqrt().copysign(cos_incident);
    Some(view * ior_ratio + normal * (ior_ratio * cos_incident - cos_refracted))
}
