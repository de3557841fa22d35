//! Soft occlusion, from the room that is left above each hit. It casts no rays, so it has no noise.

use super::lighting::Hits;
use super::set::Set;
use crate::geometry::{Packet, Spot, each, get};

/// The heights at which the room is measured, as shares of the picture's height at the hit, and
/// how much each counts. Going by the picture gives a close-up the same look as a whole solid.
const PROBES: [(f64, f32); 5] =
    [(0.003, 0.25), (0.008, 0.4), (0.02, 0.55), (0.05, 0.6), (0.12, 0.55)];

pub fn measure(set: &Set, wave: &[Packet], feelers: &[Packet], hits: &mut [Hits]) {
    let size = set.view.size;
    let pixels = f64::from(size.width.min(size.height));
    let mut feet = Vec::new();
    for (hits, feelers) in hits.iter().zip(feelers) {
        feet.extend(each(hits.lanes).map(|lane| {
            let normal = get(&wave[hits.packet].normal, lane).cast::<f64>();
            (get(&feelers.origin, lane), normal, f64::from(feelers.width[lane]) * pixels)
        }));
    }
    let mut spots = Vec::with_capacity(feet.len());
    for (share, weight) in PROBES {
        spots.clear();
        spots.extend(feet.iter().map(|(point, normal, picture)| {
            let size = share * picture;
            Spot { point: point + normal * size, size }
        }));
        let rooms = set.world.clearances(set.view.camera.location, &spots);
        let mut shares = rooms.iter().zip(&spots).map(|(room, spot)| (room / spot.size) as f32);
        for hits in hits.iter_mut() {
            for (lane, room) in each(hits.lanes).zip(&mut shares) {
                hits.open[lane] *= 1.0 - weight * (1.0 - room.clamp(0.0, 1.0));
            }
        }
    }
}
