//! Conservative tests of rays against a box, in world space.

use super::packet::{LaneMask, Packet, PacketLanes, RaySubset};
use crate::math::{Bounds, Vec3};
use crate::simd::{F64x16, Level, Mask, Real, Simd, Xyz, dispatch};

/// A box grows by this fraction of its distance from the origin, for the rounding of its centre.
const POSITION_PADDING: f64 = 1e-15;
/// It also grows by this fraction of its size, so that a flat box has some thickness.
const SIZE_PADDING: f64 = 1e-9;
/// The relative error of a distance along a ray, whose direction has unit length only to single
/// precision.
const DIRECTION_ERROR: f64 = 1e-6;

/// [`cull_unless_met`] tests this many packets. Fewer than four times as many are culled in any case.
const SAMPLES: usize = 7;
/// A cull repays its time if this share of the rays miss, since the next test is thrice as dear.
const MIN_MISSED_SHARE: f64 = 0.3;

/// Like [`cull`], before a test that rules out much the same rays. If a sample shows that most of
/// them meet the box, it keeps all that are active.
pub fn cull_unless_met(
    level: Level,
    bounds: &Bounds,
    packets: &[Packet],
    rays: &[PacketLanes],
) -> RaySubset {
    if rays.len() >= 4 * SAMPLES {
        let evenly_spaced =
            (0..SAMPLES).map(|index| rays[index * (rays.len() - 1) / (SAMPLES - 1)]);
        let sample: RaySubset = evenly_spaced.collect();
        let count = |rays: RaySubset| rays.iter().map(|it| it.lanes.count_ones()).sum::<u32>();
        let active_count = count(active(packets, &sample));
        let missed_count = active_count - count(cull(level, bounds, packets, &sample));
        if f64::from(missed_count) < MIN_MISSED_SHARE * f64::from(active_count) {
            return active(packets, rays);
        }
    }
    cull(level, bounds, packets, rays)
}

/// The active ones among `rays` that may meet a box in world space.
pub fn cull(level: Level, bounds: &Bounds, packets: &[Packet], rays: &[PacketLanes]) -> RaySubset {
    if bounds.is_empty() {
        return RaySubset::new();
    }
    if !bounds.is_finite() {
        return active(packets, rays);
    }
    let center = bounds.center();
    let padding = POSITION_PADDING * center.amax() + SIZE_PADDING * bounds.size().max();
    let half_size = (bounds.size() / 2.0).add_scalar(padding);
    let mut kept = RaySubset::with_capacity(rays.len());
    dispatch!(level, simd => for entry in rays {
        let packet = &packets[entry.packet];
        let lanes = entry.lanes & packet.active & meets_box(simd, center, half_size, packet);
        if lanes != 0 {
            kept.push(PacketLanes { lanes, ..*entry });
        }
    });
    kept
}

/// The active ones among `rays`.
fn active(packets: &[Packet], rays: &[PacketLanes]) -> RaySubset {
    let mut kept = RaySubset::from_slice(rays);
    for entry in &mut kept {
        entry.lanes &= packets[entry.packet].active;
    }
    kept.retain(|entry| entry.lanes != 0);
    kept
}

/// By the separating axis test, which unlike the slab test needs no division.
#[inline(always)]
fn meets_box<S: Simd>(simd: S, center: Vec3, half: Vec3, packet: &Packet) -> LaneMask {
    let to_center = Xyz::<F64x16<S>>::splat(simd, center) - Xyz::load(simd, &packet.origin);
    let d = Xyz::<F64x16<S>>::load(simd, &packet.direction);
    let abs = d.abs();

    // Three axes are the cross products of the direction with the box's edges.
    let offset_x = d.y.mul_add(to_center.z, -(d.z * to_center.y));
    let offset_y = d.z.mul_add(to_center.x, -(d.x * to_center.z));
    let offset_z = d.x.mul_add(to_center.y, -(d.y * to_center.x));
    let line_meets = offset_x.abs().le(abs.z.mul_add(half.y, abs.y * half.z))
        & offset_y.abs().le(abs.x.mul_add(half.z, abs.z * half.x))
        & offset_z.abs().le(abs.y.mul_add(half.x, abs.x * half.y));

    // The fourth is the direction itself.
    let t_center = to_center.dot(d);
    let half_depth = t_center.abs().mul_add(DIRECTION_ERROR, abs.dot(Xyz::splat(simd, half)));
    let near = F64x16::load(simd, &packet.near);
    let far = F64x16::load(simd, &packet.far);
    let in_range = (t_center + half_depth).ge(near) & (t_center - half_depth).le(far);
    (line_meets & in_range).bits() as LaneMask
}
