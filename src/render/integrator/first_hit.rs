//! What the depth and normal passes share: the nearest surface along each camera ray.

use super::interface::{CameraBatch, SampleValues};
use crate::bake::ifs::Overlay;
use crate::geometry::{Packet, RayQuery, each_lane, get_lane, set_lane};
use crate::math::Vec3;
use crate::render::camera;
use crate::render::scene::RenderScene;

/// An overlay counts as a surface in the pixels that it covers to at least this share.
const MIN_COVERAGE: f32 = 0.5;

/// The nearest surface or overlay along a camera ray.
pub struct FirstHit {
    /// Infinite for a miss.
    pub depth: f64,
    /// Of unit length and pointing outwards, or zero for a miss.
    pub normal: Vec3,
}

/// Traces `batch` to full precision, and sets each sample's value to the `channels` of its hit.
pub fn evaluate(
    scene: &RenderScene,
    overlays: &[&Overlay],
    batch: &CameraBatch,
    values: &mut SampleValues,
    channels: impl Fn(FirstHit) -> [f32; 3],
) {
    let mut packets = vec![Packet::default(); batch.samples.len()];
    camera::generate_rays(&scene.view, scene.level, batch.samples, batch.lens, &mut packets);
    let query = RayQuery { exact: true, ..scene.camera_query() };
    scene.world.trace(&mut packets, query, &mut Vec::new());

    values.radiance.resize(packets.len());
    let outputs = batch.samples.iter().zip(values.radiance.iter_mut());
    for (packet, (samples, value)) in packets.iter().zip(outputs) {
        for lane in each_lane(samples.lanes) {
            let hit = first_hit(packet, lane, overlays, samples.pixel(lane));
            set_lane(&mut value.color, lane, channels(hit));
        }
    }
}

fn first_hit(packet: &Packet, lane: usize, overlays: &[&Overlay], [x, y]: [u32; 2]) -> FirstHit {
    let direction = get_lane(&packet.direction, lane);
    let is_hit = packet.hit >> lane & 1 == 1;
    let mut nearest = FirstHit {
        depth: packet.far[lane] * direction.norm(),
        normal: if is_hit { get_lane(&packet.normal, lane).cast() } else { Vec3::zeros() },
    };
    for overlay in overlays {
        if overlay.region().contains(x, y)
            && let Some(fragment) = overlay.fragment(x, y)
            && fragment.coverage >= MIN_COVERAGE
            && fragment.depth < nearest.depth
        {
            // Lines and dots have no normal of their own, so they face the ray.
            nearest = FirstHit { depth: fragment.depth, normal: -direction };
        }
    }
    nearest
}
