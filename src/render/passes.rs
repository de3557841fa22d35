//! The depth and normal passes.

use super::{Film, Format, Renderer, Samples, shots};
use crate::geometry::{Packet, Query, RayKind, get};
use crate::math::Vec3;
use crate::scene::Region;

impl Renderer<'_> {
    pub(super) fn measure(&self, tile: Region) -> Film {
        let (set, format) = (&self.set, self.options.format);
        let mut shots = Vec::new();
        shots::cover(tile, &mut shots);
        let mut packets = vec![Packet::default(); shots.len()];
        shots::aim(&set.view, set.level, &shots, &[], &mut packets);
        let query = Query { exact: true, ..set.query(RayKind::Image, false) };
        set.world.trace(&mut packets, query, &mut Vec::new());

        let mut values = Vec::with_capacity(tile.pixel_count() * format.channels());
        for y in tile.y..tile.y + tile.height {
            for x in tile.x..tile.x + tile.width {
                let (shot, lane) = shots::sample_at(tile, x, y);
                let (depth, normal) = self.nearest(&packets[shot], lane, x, y);
                match format {
                    Format::Depth => values.push(depth as f32),
                    _ => values.extend(normal.cast::<f32>().iter()),
                }
            }
        }
        Film { region: tile, format, samples: Samples::Floats(values) }
    }

    /// Lines and dots have no normal of their own, so they face the ray.
    fn nearest(&self, packet: &Packet, lane: usize, x: u32, y: u32) -> (f64, Vec3) {
        let direction = get(&packet.direction, lane);
        let hit = packet.hit >> lane & 1 == 1;
        let normal = if hit { get(&packet.normal, lane).cast() } else { Vec3::zeros() };
        let over = self.overlays.iter().filter(|overlay| overlay.region().contains(x, y));
        let dabs = over.filter_map(|overlay| overlay.dab(x, y)).filter(|dab| dab.coverage >= 0.5);
        let nearer = |a: (f64, Vec3), b: (f64, Vec3)| if b.0 < a.0 { b } else { a };
        dabs.map(|dab| (dab.depth, -direction))
            .fold((packet.far[lane] * direction.norm(), normal), nearer)
    }
}
