//! Conservative tests of rays against a box: a packet at a time, or a whole batch at once.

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
/// The relative error allowed where an interval's ends are compared, so that rays which graze a
/// box are kept.
const INTERVAL_TOLERANCE: f64 = 1e-9;
/// Fewer packets than this are tested more cheaply one by one than by their intervals.
const MIN_PACKETS_FOR_INTERVALS: usize = 12;

/// The active ones among `rays` that may meet a box in world space.
pub fn cull(level: Level, bounds: &Bounds, packets: &[Packet], rays: &[PacketLanes]) -> RaySubset {
    if bounds.is_empty() {
        return RaySubset::new();
    }
    if !bounds.is_finite() {
        let active = |entry: &PacketLanes| PacketLanes {
            lanes: entry.lanes & packets[entry.packet].active,
            ..*entry
        };
        return rays.iter().map(active).filter(|entry| entry.lanes != 0).collect();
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

/// Boxes around the origins and the directions of many rays. By interval arithmetic, they rule out
/// most of a BVH for all the rays at once.
#[derive(Clone, Copy)]
pub struct RayIntervals {
    origins: Bounds,
    directions: Bounds,
}

impl RayIntervals {
    /// `None` if the rays are too few to repay it.
    pub fn around(level: Level, packets: &[Packet], rays: &[PacketLanes]) -> Option<Self> {
        if rays.len() < MIN_PACKETS_FOR_INTERVALS {
            return None;
        }
        Some(dispatch!(level, simd => Self::measure(simd, packets, rays)))
    }

    #[inline(always)]
    fn measure<S: Simd>(simd: S, packets: &[Packet], rays: &[PacketLanes]) -> Self {
        let mut origins = Bounds::EMPTY;
        let mut directions = Bounds::EMPTY;
        for axis in 0..3 {
            let mut origin = LaneRanges::empty(simd);
            let mut direction = LaneRanges::empty(simd);
            for entry in rays {
                let packet = &packets[entry.packet];
                origin.include(entry.lanes, F64x16::load(simd, &packet.origin[axis]));
                direction.include(entry.lanes, F64x16::load(simd, &packet.direction[axis]));
            }
            origins.min[axis] = origin.min.lowest();
            origins.max[axis] = origin.max.highest();
            directions.min[axis] = direction.min.lowest();
            directions.max[axis] = direction.max.highest();
        }
        Self { origins, directions }
    }

    /// `false` if no ray with an origin and a direction in these intervals meets `bounds`.
    pub fn may_hit(&self, bounds: &Bounds) -> bool {
        // Each face of the box gives a constraint `t * rate <= limit`.
        let upper_faces = (self.directions.min, bounds.max - self.origins.min);
        let lower_faces = (-self.directions.max, self.origins.max - bounds.min);
        let mut entry = 0.0_f64;
        let mut exit = f64::INFINITY;
        for (rates, limits) in [upper_faces, lower_faces] {
            for (&rate, &limit) in rates.iter().zip(&limits) {
                if rate > 0.0 {
                    exit = exit.min(limit / rate);
                } else if limit < 0.0 {
                    entry = entry.max(-limit / rate.abs());
                }
            }
        }
        entry < f64::INFINITY && entry <= exit * (1.0 + INTERVAL_TOLERANCE)
    }
}

/// The least and the greatest value that each lane has held.
struct LaneRanges<S: Simd> {
    min: F64x16<S>,
    max: F64x16<S>,
}

impl<S: Simd> LaneRanges<S> {
    #[inline(always)]
    fn empty(simd: S) -> Self {
        let infinity = F64x16::splat(simd, f64::INFINITY);
        Self { min: infinity, max: -infinity }
    }

    #[inline(always)]
    fn include(&mut self, lanes: LaneMask, values: F64x16<S>) {
        let mask = F64x16::mask(values.simd(), lanes.into());
        self.min = F64x16::select(mask, self.min.min(values), self.min);
        self.max = F64x16::select(mask, self.max.max(values), self.max);
    }
}
