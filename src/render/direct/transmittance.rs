//! Traces shadow rays through whatever lets light pass.

use crate::geometry::{
    LANES, LaneMask, Packet, RayKind, RayQuery, Surface, each_lane, get_lane, set_lane,
};
use crate::render::material::{TextureSampler, interior_transmittance};
use crate::render::scene::RenderScene;
use crate::scene::Rgb;
use crate::texture::LayerSample;

/// A shadow ray that has passed this many surfaces counts as blocked, which bounds its cost.
const MAX_SURFACES: usize = 1000;

/// Shadow rays that are still on their way, compacted into full packets.
#[derive(Default)]
struct ShadowRayQueue {
    /// Kept when the queue is cleared, so there may be more than are in use.
    packets: Vec<Packet>,
    /// One for each ray.
    records: Vec<ShadowRayRecord>,
}

/// Which of the caller's rays a queued one stands for.
#[derive(Clone, Copy)]
struct ShadowRayRecord {
    packet: usize,
    lane: usize,
    /// How far along the ray the light is.
    light_distance: f64,
}

impl ShadowRayQueue {
    /// Queues the part of a ray of `source` from `near` to the light.
    fn push(&mut self, source: &Packet, from: usize, near: f64, record: ShadowRayRecord) {
        let index = self.records.len() / LANES;
        let to = self.records.len() % LANES;
        if index == self.packets.len() {
            self.packets.push(Packet::default());
        }
        let target = &mut self.packets[index];
        set_lane(&mut target.origin, to, get_lane(&source.origin, from));
        set_lane(&mut target.direction, to, get_lane(&source.direction, from));
        target.near[to] = near;
        target.far[to] = record.light_distance;
        target.width[to] = source.width[from];
        target.active = LaneMask::MAX >> (LANES - 1 - to);
        target.hit = 0;
        self.records.push(record);
    }

    fn clear(&mut self) {
        self.records.clear();
    }
}

/// Takes active rays to their far ends; those that do not get there become inactive.
///
/// At each surface that lets light through, `on_surface` gets the ray's packet and lane and the
/// surface's transmittance, and says whether to go on.
pub fn trace(
    scene: &RenderScene,
    rays: &mut [Packet],
    mut on_surface: impl FnMut(usize, usize, Rgb) -> bool,
) {
    let query = RayQuery { spread: 0.0, ..scene.secondary_query(RayKind::Shadow) };
    let mut surfaces = Vec::new();
    if scene.world.is_opaque() {
        scene.world.trace(rays, query, &mut surfaces);
        return;
    }

    // A ray is made active again when it arrives.
    let mut current = ShadowRayQueue::default();
    for (index, packet) in rays.iter_mut().enumerate() {
        for lane in each_lane(std::mem::take(&mut packet.active)) {
            let record = ShadowRayRecord { packet: index, lane, light_distance: packet.far[lane] };
            current.push(packet, lane, 0.0, record);
        }
    }

    let mut next = ShadowRayQueue::default();
    let mut textures = TextureSampler::default();
    for _ in 0..MAX_SURFACES {
        if current.records.is_empty() {
            break;
        }
        let packets = &mut current.packets[..current.records.len().div_ceil(LANES)];
        surfaces.clear();
        scene.world.trace(packets, query, &mut surfaces);

        next.clear();
        for (packet, records) in packets.iter().zip(current.records.chunks(LANES)) {
            for lane in each_lane(packet.active & !packet.hit) {
                let record = records[lane];
                rays[record.packet].active |= 1 << record.lane;
            }
            for lane in each_lane(packet.active & packet.hit) {
                let record = records[lane];
                let surface = &surfaces[packet.surface[lane] as usize];
                let transmittance = hit_transmittance(scene, surface, packet, lane, &mut textures);
                if on_surface(record.packet, record.lane, transmittance) {
                    let past_surface = packet.far[lane] + f64::from(packet.error_bound[lane]);
                    next.push(packet, lane, past_surface, record);
                }
            }
        }
        std::mem::swap(&mut current, &mut next);
    }
}

/// The share of light that passes a lane's hit, and the solid that the ray leaves there.
#[inline]
fn hit_transmittance<'w>(
    scene: &RenderScene,
    surface: &Surface<'w>,
    packet: &Packet,
    lane: usize,
    textures: &mut TextureSampler<'w>,
) -> Rgb {
    let plain_color = surface.texture.as_plain().map(|(color, _)| color);
    let transmittance = match surface.part_color(scene.gamma).or(plain_color) {
        Some(color) => color.transmittance(),
        None => layered_transmittance(textures.sample(surface, packet, lane, 0.0)),
    };
    if let Some(interior) = surface.interior
        && interior.fade.is_some()
        && surface.closed
        && get_lane(&packet.normal, lane).cast::<f64>().dot(&get_lane(&packet.direction, lane))
            > 0.0
    {
        let distance_inside = packet.far[lane] - packet.near[lane];
        return transmittance.component_mul(&interior_transmittance(interior, distance_inside));
    }
    transmittance
}

/// The weighted sum, over the stacks, of the product of their layers' transmittances.
fn layered_transmittance(layers: &[LayerSample]) -> Rgb {
    let stack_transmittance = |stack: &[LayerSample]| {
        let weight = Rgb::repeat(stack[0].stack_weight.unwrap_or(1.0));
        stack.iter().fold(weight, |light, layer| light.component_mul(&layer.color.transmittance()))
    };
    layers.chunk_by(|_, next| next.stack_weight.is_none()).map(stack_transmittance).sum()
}
