//! Packets against planes, spheres and boxes, which are common enough to deserve vector code.
//!
//! This is an optimisation only: any other primitive is intersected one ray at a time.

use super::packet::{LaneMask, Packet, PacketLanes};
use super::shapes::{Cuboid, Plane, Sphere};
use super::to_local::ToLocal;
use crate::math::{Bounds, Transform};
use crate::scene::Primitive;
use crate::simd::{F32x16, F64x16, Level, Mask, Real, Simd, Xyz, dispatch};

/// Added to a direction before the slab test divides by it, so that a ray which lies in a face's
/// plane makes no NaN. It is too small to change any component but a zero.
const NONZERO: f64 = 1e-200;

/// A primitive that a whole packet can be intersected with at once.
#[derive(Clone, Copy, Debug)]
pub enum PacketShape {
    Plane(Plane),
    Sphere(Sphere),
    Cuboid(Cuboid),
}

impl PacketShape {
    pub fn of(primitive: &dyn Primitive) -> Option<Self> {
        let plane = || primitive.downcast_ref().copied().map(Self::Plane);
        let sphere = || primitive.downcast_ref().copied().map(Self::Sphere);
        let cuboid = || primitive.downcast_ref().copied().map(Self::Cuboid);
        plane().or_else(sphere).or_else(cuboid)
    }

    /// Stops the rays that hit it, and leaves only their lanes in `rays`.
    pub fn intersect(
        &self,
        level: Level,
        to_world: &Transform,
        spread: f64,
        packets: &mut [Packet],
        rays: &mut [PacketLanes],
    ) {
        // A plane moves to world space more cheaply than the rays move to its own.
        if let Self::Plane(plane) = self {
            let Plane { normal, distance } = plane.transformed(to_world);
            let equation = normal.push(-distance).into();
            return dispatch!(level, simd => for entry in rays {
                let packet = &mut packets[entry.packet];
                entry.lanes = intersect_plane(simd, &equation, spread, packet, entry.lanes);
            });
        }
        let to_local = ToLocal::new(to_world);
        dispatch!(level, simd => for entry in rays {
            let packet = &mut packets[entry.packet];
            let (origin, direction) = to_local.rays(simd, packet);
            let near = F64x16::load(simd, &packet.near);
            let (t, normal) = match self {
                Self::Sphere(sphere) => sphere_hit(sphere, origin, direction, near),
                Self::Cuboid(Cuboid(bounds)) => box_hit(bounds, origin, direction, near),
                Self::Plane(_) => return,
            };
            entry.lanes &= packet.in_range(t);
            if entry.lanes != 0 {
                let normal = to_local.world_normal(normal.narrow());
                // Scaling first keeps the squared length within single precision's range.
                let normal = normal.scaled(normal.abs().largest().recip()).normalized();
                packet.record_hits(entry.lanes, t, normal, spread);
            }
        });
    }
}

/// Stops those of `lanes` that hit the plane `a x + b y + c z + d = 0`, and returns them.
#[inline(always)]
fn intersect_plane<S: Simd>(
    simd: S,
    equation: &[f64; 4],
    spread: f64,
    packet: &mut Packet,
    lanes: LaneMask,
) -> LaneMask {
    let height = Xyz::<F64x16<S>>::load(simd, &packet.origin).affine(equation);
    let height_rate = Xyz::<F64x16<S>>::load(simd, &packet.direction).linear(equation);
    // Shadow rays mostly lead away from the floor, and are spared the division.
    let approaching = (height * height_rate).lt(0.0).bits() as LaneMask;
    if lanes & approaching == 0 {
        return 0;
    }
    let t = -height / height_rate;
    let lanes = lanes & packet.in_range(t);
    let [a, b, c, _] = *equation;
    packet.record_hits(lanes, t, Xyz::<F32x16<S>>::splat(simd, [a, b, c]), spread);
    lanes
}

/// The first `t` past `near` on a sphere, or NaN if the line misses it, and the normal there.
///
/// It is measured from the closest approach, which keeps its precision for distant origins.
#[inline(always)]
fn sphere_hit<V: Real>(sphere: &Sphere, origin: Xyz<V>, direction: Xyz<V>, near: V) -> (V, Xyz<V>) {
    let origin = origin - Xyz::splat(near.simd(), sphere.center);
    let inverse_length_squared = direction.dot(direction).recip();
    let t_closest = -origin.dot(direction) * inverse_length_squared;
    let closest = origin.plus(direction, t_closest);
    let half_chord_squared = -closest.dot(closest) + sphere.radius * sphere.radius;
    let half_span = (half_chord_squared * inverse_length_squared).sqrt();
    let past_closest = V::select((t_closest - half_span).gt(near), -half_span, half_span);
    (t_closest + past_closest, closest.plus(direction, past_closest))
}

/// The same for a box, by the slab method.
#[inline(always)]
fn box_hit<V: Real>(bounds: &Bounds, origin: Xyz<V>, direction: Xyz<V>, near: V) -> (V, Xyz<V>) {
    let simd = near.simd();
    let direction = direction + Xyz::uniform(near.constant(NONZERO));
    let inverse = Xyz::new(direction.x.recip(), direction.y.recip(), direction.z.recip());
    let a = (Xyz::splat(simd, bounds.min) - origin) * inverse;
    let b = (Xyz::splat(simd, bounds.max) - origin) * inverse;
    let entries = Xyz::new(a.x.min(b.x), a.y.min(b.y), a.z.min(b.z));
    let exits = Xyz::new(a.x.max(b.x), a.y.max(b.y), a.z.max(b.z));
    let entry = entries.largest();
    let exit = exits.x.min(exits.y).min(exits.z);
    let enters = entry.gt(near);
    let t = V::select(enters, entry, exit);

    // The face that is hit belongs to the first slab whose `t` is the one that was chosen.
    let mismatch = (Xyz::select(enters, entries, exits) - Xyz::uniform(t)).abs();
    let on_x = mismatch.x.le(0.0);
    let on_y = mismatch.y.le(0.0);
    let outward = Xyz::select(enters, -direction, direction);
    let one = near.constant(1.0);
    let normal = Xyz::new(
        one.copysign(outward.x).only(on_x),
        one.copysign(outward.y).only(on_y & !on_x),
        one.copysign(outward.z).only(!(on_x | on_y)),
    );
    (V::select(entry.le(exit), t, near.constant(f64::NAN)), normal)
}
