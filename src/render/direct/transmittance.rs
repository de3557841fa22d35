//! Traces shadow rays through whatever lets light pass.

use std::ptr;

use smallvec::SmallVec;

use crate::geometry::{Crossings, LANES, Packet, RayKind, RayQuery, Surface};
use crate::render::material::{for_each_transmittance, interior_transmittance};
use crate::render::scene::RenderScene;
use crate::scene::{Rgb, Texture};

/// Takes active rays to their far ends; those that do not get there become inactive.
///
/// At each surface that lets light through, in no particular order, `on_surface` gets the ray's
/// packet and lane and the surface's transmittance, and says whether to go on.
pub fn trace(
    scene: &RenderScene,
    rays: &mut [Packet],
    mut on_surface: impl FnMut(usize, usize, Rgb) -> bool,
) {
    let query = RayQuery { spread: 0.0, ..scene.secondary_query(RayKind::Shadow) };
    if scene.world.is_opaque() {
        scene.world.trace(rays, query, &mut Vec::new());
        return;
    }
    let mut ended = Vec::new();
    let mut open_crossings = OpenCrossings::default();
    scene.world.for_each_crossing(rays, query, &mut |Crossings { hits, sources, surfaces }| {
        for_each_transmittance(scene, hits, surfaces, |index, lane, transmittance| {
            let packet = &hits[index];
            let surface = &surfaces[packet.surface[lane] as usize];
            let goes_on = transmittance.is_some_and(|transmittance| {
                let source = sources[index];
                let is_repeat =
                    !surface.closed && !open_crossings.insert(source, lane, packet, surface);
                is_repeat || on_surface(source, lane, faded(transmittance, surface, packet, lane))
            });
            if !goes_on {
                ended.push((index, lane));
            }
        });
        for (index, lane) in ended.drain(..) {
            hits[index].active &= !(1 << lane);
        }
    });
}

/// Where rays have crossed open surfaces. One that meets the edge between two triangles crosses both,
/// but must be filtered once.
#[derive(Default)]
struct OpenCrossings {
    /// For each ray, its distances and the textures there.
    by_ray: Vec<SmallVec<[(f64, *const Texture); 2]>>,
}

impl OpenCrossings {
    /// Notes a lane's hit in `hits`, a copy of the packet `source`. Returns whether it is new.
    fn insert(&mut self, source: usize, lane: usize, hits: &Packet, surface: &Surface) -> bool {
        let ray = source * LANES + lane;
        if self.by_ray.len() <= ray {
            self.by_ray.resize(ray + 1, SmallVec::new());
        }
        let t = hits.far[lane];
        let is_same = |&(other_t, texture): &(f64, *const Texture)| {
            (t - other_t).abs() <= f64::from(hits.error_bound[lane])
                && ptr::eq(texture, surface.texture)
        };
        let is_new = !self.by_ray[ray].iter().any(is_same);
        if is_new {
            self.by_ray[ray].push((t, ptr::from_ref(surface.texture)));
        }
        is_new
    }
}

/// `transmittance`, times that of the solid which a lane's ray leaves at its hit.
#[inline]
fn faded(transmittance: Rgb, surface: &Surface, packet: &Packet, lane: usize) -> Rgb {
    // Without a power, POV-Ray dims only the rays that it shades.
    if let Some(interior) = surface.interior
        && interior.fade.is_some_and(|fade| fade.power > 0.0)
        && surface.closed
        && packet.cosine(lane) > 0.0
    {
        let distance_inside = packet.far[lane] - packet.near[lane];
        return transmittance.component_mul(&interior_transmittance(interior, distance_inside));
    }
    transmittance
}
