//! Settles hits on glass that touches something else.
//!
//! Where faces coincide, rounding decides which of them a ray hits, and the ray that goes on steps
//! over the others. So the stretch around each hit that lets light through is searched for all its
//! faces, and they are taken as one surface:
//!
//! - If one is opaque, that is the surface, as if the glass were sunk into it a little.
//! - Otherwise the ray passes straight from one medium to the other, with no air between. One face
//!   is shaded, and the others only filter the light.

use super::batch::{BatchState, ContactFace};
use super::material::for_each_transmittance;
use super::queue::{PathState, RayQueue};
use crate::geometry::{
    Crossings, LaneMask, Packet, RayQuery, Surface, each_lane, get_lane, set_lane,
};
use crate::scene::Rgb;

/// A grazing ray runs beside a surface for long. It is searched as far as one at this cosine is.
const MIN_COSINE: f64 = 0.02;

/// Where a ray crosses one face.
#[derive(Clone, Copy)]
struct FaceHit<'w> {
    /// The ray, as an index into the probes and a lane.
    probe: usize,
    lane: usize,
    t: f64,
    normal: [f32; 3],
    error_bound: f32,
    surface: Surface<'w>,
    from_inside: bool,
    /// `None` if it is opaque.
    transmittance: Option<Rgb>,
}

impl FaceHit<'_> {
    /// The greatest is shaded: an opaque face, or else one that is entered. The rest only makes the
    /// choice independent of the order in which faces are found.
    fn precedence(&self) -> impl PartialOrd {
        let ior = self.surface.interior.map(|interior| interior.ior);
        let transmittance = self.transmittance.map(<[f32; 3]>::from);
        (transmittance.is_none(), self.surface.closed && !self.from_inside, ior, transmittance)
    }

    /// Whether both may be one open surface, hit on the edge between two of its pieces.
    fn continues(&self, other: &Self) -> bool {
        !self.surface.closed
            && !other.surface.closed
            && std::ptr::eq(self.surface.texture, other.surface.texture)
    }
}

/// Corrects the hits of a `wavefront` that was just traced with `query`.
pub fn settle(batch: &mut BatchState, wavefront: &mut RayQueue, query: RayQuery) {
    batch.clear_contacts();
    let scene = batch.scene;
    if scene.world.is_opaque() {
        return;
    }
    let (sources, mut probes): (Vec<usize>, Vec<Packet>) = (wavefront.packets.iter().enumerate())
        .filter_map(|(index, packet)| Some((index, probe(packet, &batch.surfaces)?)))
        .unzip();
    keep_contacts(batch, &mut probes, query);

    let mut faces = Vec::new();
    scene.world.for_each_crossing(&mut probes, query, &mut |crossings| {
        let Crossings { hits, sources, surfaces } = crossings;
        for_each_transmittance(scene, hits, surfaces, |index, lane, transmittance| {
            let hit = &hits[index];
            faces.push(FaceHit {
                probe: sources[index],
                lane,
                t: hit.far[lane],
                normal: get_lane(&hit.normal, lane).into(),
                error_bound: hit.error_bound[lane],
                surface: surfaces[hit.surface[lane] as usize],
                from_inside: hit.cosine(lane) > 0.0,
                transmittance,
            });
        });
    });

    let mut order: Vec<&FaceHit> = faces.iter().collect();
    order.sort_by_key(|face| (face.probe, face.lane));
    for faces in order.chunk_by(|a, b| (a.probe, a.lane) == (b.probe, b.lane)) {
        let index = sources[faces[0].probe];
        join(batch, &mut wavefront.packets[index], &wavefront.paths[index], faces);
    }
}

/// The rays of `packet` that hit glass, cut down to the stretch that the next ray steps over.
fn probe(packet: &Packet, surfaces: &[Surface]) -> Option<Packet> {
    let on_glass = packet.by_surface(packet.hit).filter(|&(index, _)| !surfaces[index].is_opaque());
    let active = on_glass.fold(0, |all, (_, lanes)| all | lanes);
    if active == 0 {
        return None;
    }
    let mut probe = Packet { active, hit: 0, ..*packet };
    for lane in each_lane(active) {
        let cosine = packet.cosine(lane).abs().max(MIN_COSINE);
        let step = f64::from(packet.error_bound[lane]) * (1.0 + cosine) / (2.0 * cosine);
        probe.near[lane] = (packet.far[lane] - step).max(packet.near[lane]);
        probe.far[lane] = packet.far[lane] + step;
    }
    Some(probe)
}

/// Leaves active those of `probes` that cross an opaque face, or more than one face. They are few,
/// and this costs far less than to note all faces.
fn keep_contacts(batch: &BatchState, probes: &mut [Packet], query: RayQuery) {
    let mut crossed: Vec<LaneMask> = vec![0; probes.len()];
    let mut in_contact = crossed.clone();
    batch.scene.world.for_each_crossing(probes, query, &mut |crossings| {
        for (hits, &probe) in crossings.hits.iter().zip(crossings.sources) {
            in_contact[probe] |= crossed[probe] & hits.hit;
            crossed[probe] |= hits.hit;
            for (surface, lanes) in hits.by_surface(hits.hit) {
                if crossings.surfaces[surface].is_opaque() {
                    in_contact[probe] |= lanes;
                }
            }
        }
    });
    for (probe, in_contact) in probes.iter_mut().zip(in_contact) {
        probe.active = in_contact;
    }
}

/// Makes one hit of all the `faces` that one ray crosses at one point.
fn join<'w>(
    batch: &mut BatchState<'w>,
    packet: &mut Packet,
    path: &PathState,
    faces: &[&FaceHit<'w>],
) {
    let greater = |a: &'_ FaceHit<'w>, b: &'_ FaceHit<'w>| b.precedence() > a.precedence();
    let shaded = faces.iter().fold(faces[0], |a, &b| if greater(a, b) { b } else { a });
    let lane = shaded.lane;
    packet.far[lane] = shaded.t;
    packet.error_bound[lane] = shaded.error_bound;
    packet.surface[lane] = batch.surfaces.len() as u32;
    set_lane(&mut packet.normal, lane, shaded.normal);
    if shaded.transmittance.is_none() {
        return batch.surfaces.push(shaded.surface);
    }

    let mut distinct = vec![shaded];
    for &face in faces {
        if !distinct.iter().any(|&other| std::ptr::eq(face, other) || face.continues(other)) {
            distinct.push(face);
        }
    }
    let crossed = distinct.iter().map(|&face| {
        let filter = if std::ptr::eq(face, shaded) { None } else { face.transmittance };
        let filter = filter.unwrap_or(Rgb::repeat(1.0));
        ContactFace { surface: &face.surface, from_inside: face.from_inside, filter }
    });
    batch.push_contact(shaded.surface, path.medium[lane], crossed);
}
