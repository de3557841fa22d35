//! Traces shadow rays through whatever lets light pass.

use crate::geometry::{Crossings, Packet, RayKind, RayQuery, Surface};
use crate::render::material::{for_each_transmittance, interior_transmittance};
use crate::render::scene::RenderScene;
use crate::scene::Rgb;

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
    scene.world.for_each_crossing(rays, query, &mut |Crossings { hits, sources, surfaces }| {
        for_each_transmittance(scene, hits, surfaces, |index, lane, transmittance| {
            let packet = &hits[index];
            let surface = &surfaces[packet.surface[lane] as usize];
            let goes_on = transmittance.is_some_and(|transmittance| {
                on_surface(sources[index], lane, faded(transmittance, surface, packet, lane))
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
