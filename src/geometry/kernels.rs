//! Packets against boxes, planes and spheres, which are common enough to deserve vector code.

use super::packet::{Job, Jobs, Lanes, Packet};
use super::shapes::{Cuboid, Plane, Sphere};
// SHIM: geometry::to_local::ToLocal
pub use super::to_local::ToLocal;
use crate::math::{Bounds, Transform, Vec3};
use crate::scene::Primitive;
use crate::simd::{F32x16, F64x16, Level, Mask, Real, Simd, Xyz, dispatch};

/// The live lanes whose rays may meet a finite box.
pub fn cull(level: Level, bounds: &Bounds, packets: &[Packet], jobs: &[Job]) -> Jobs {
    let mut kept = Jobs::with_capacity(jobs.len());
    let center = bounds.center();
    let half = (bounds.size() / 2.0).add_scalar(1e-15 * center.amax() + 1e-9 * bounds.size().max());
    dispatch!(level, simd => for job in jobs {
        let packet = &packets[job.packet];
        let lanes = job.lanes & packet.live & meets_box(simd, center, half, packet);
        if lanes != 0 {
            kept.push(Job { lanes, ..*job });
        }
    });
    kept
}

/// By separating axes, which needs no division.
#[inline(always)]
fn meets_box<S: Simd>(simd: S, center: Vec3, half: Vec3, packet: &Packet) -> Lanes {
    let to = Xyz::<F64x16<S>>::splat(simd, center) - Xyz::load(simd, &packet.origin);
    let d = Xyz::<F64x16<S>>::load(simd, &packet.direction);
    let a = d.abs();
    let across = d.y.mul_add(to.z, -(d.z * to.y)).abs().le(a.z.mul_add(half.y, a.y * half.z))
        & d.z.mul_add(to.x, -(d.x * to.z)).abs().le(a.x.mul_add(half.z, a.z * half.x))
        & d.x.mul_add(to.y, -(d.y * to.x)).abs().le(a.y.mul_add(half.x, a.x * half.y));
    let middle = to.dot(d);
    let depth = middle.abs().mul_add(1e-6, a.dot(Xyz::splat(simd, half)));
    let (near, far) = (F64x16::load(simd, &packet.near), F64x16::load(simd, &packet.far));
    (across & (middle + depth).ge(near) & (middle - depth).le(far)).bits() as Lanes
}

/// A primitive with a vector kernel.
#[derive(Clone, Copy, Debug)]
pub enum Common {
    Plane { normal: Vec3, distance: f64 },
    Sphere { center: Vec3, radius: f64 },
    Box(Bounds),
}

impl Common {
    pub fn of(primitive: &dyn Primitive) -> Option<Self> {
        if let Some(&Plane { normal, distance }) = primitive.downcast_ref() {
            return Some(Self::Plane { normal, distance });
        }
        if let Some(&Sphere { center, radius }) = primitive.downcast_ref() {
            return Some(Self::Sphere { center, radius });
        }
        primitive.downcast_ref().map(|&Cuboid(bounds)| Self::Box(bounds))
    }

    /// Stops the rays that cross it, and leaves only their lanes in `jobs`.
    pub fn stop(
        &self,
        level: Level,
        to_world: &Transform,
        spread: f64,
        packets: &mut [Packet],
        jobs: &mut [Job],
    ) {
        if let Self::Plane { normal, distance } = *self {
            let point = to_world.point(normal * distance);
            let normal = to_world.normal(normal).normalize();
            let row = normal.push(-normal.dot(&point)).into();
            return dispatch!(level, simd => for job in jobs {
                job.lanes = stop_at_plane(simd, &row, spread, &mut packets[job.packet], job.lanes);
            });
        }
        let to_local = ToLocal::new(to_world);
        dispatch!(level, simd => for job in jobs {
            let packet = &mut packets[job.packet];
            let (origin, direction) = to_local.rays(simd, packet);
            let near = F64x16::load(simd, &packet.near);
            let (t, normal) = match self {
                Self::Sphere { center, radius } => {
                    sphere(origin - Xyz::splat(simd, *center), direction, *radius, near)
                }
                Self::Box(bounds) => block(origin, direction, bounds, near),
                Self::Plane { .. } => return,
            };
            job.lanes &= packet.spans(t);
            if job.lanes != 0 {
                let normal = to_local.world_normal(normal.narrow());
                let normal = normal.scaled(normal.abs().largest().recip()).normalized();
                packet.stop(job.lanes, t, normal, spread);
            }
        });
    }
}

#[inline(always)]
fn stop_at_plane<S: Simd>(
    simd: S,
    row: &[f64; 4],
    spread: f64,
    packet: &mut Packet,
    lanes: Lanes,
) -> Lanes {
    let height = Xyz::<F64x16<S>>::load(simd, &packet.origin).affine(row);
    let climb = Xyz::<F64x16<S>>::load(simd, &packet.direction).linear(row);
    if lanes & (height * climb).lt(0.0).bits() as Lanes == 0 {
        return 0;
    }
    let t = -height / climb;
    let lanes = lanes & packet.spans(t);
    packet.stop(lanes, t, Xyz::<F32x16<S>>::splat(simd, [row[0], row[1], row[2]]), spread);
    lanes
}

/// The first crossing past `near` of a sphere around the origin, or NaN, and the normal there.
#[inline(always)]
fn sphere<V: Real>(origin: Xyz<V>, direction: Xyz<V>, radius: f64, near: V) -> (V, Xyz<V>) {
    let per_square = direction.dot(direction).recip();
    let closest = -origin.dot(direction) * per_square;
    let passing = origin.plus(direction, closest);
    let half = ((-passing.dot(passing) + radius * radius) * per_square).sqrt();
    let past_closest = V::select((closest - half).gt(near), -half, half);
    (closest + past_closest, passing.plus(direction, past_closest))
}

/// The same for a box.
#[inline(always)]
fn block<V: Real>(origin: Xyz<V>, direction: Xyz<V>, bounds: &Bounds, near: V) -> (V, Xyz<V>) {
    let simd = near.simd();
    // The addend keeps a ray that lies in a face's plane from making NaN.
    let d = direction + Xyz::uniform(near.constant(1e-200));
    let slowness = Xyz::new(d.x.recip(), d.y.recip(), d.z.recip());
    let a = (Xyz::splat(simd, bounds.min) - origin) * slowness;
    let b = (Xyz::splat(simd, bounds.max) - origin) * slowness;
    let entries = Xyz::new(a.x.min(b.x), a.y.min(b.y), a.z.min(b.z));
    let exits = Xyz::new(a.x.max(b.x), a.y.max(b.y), a.z.max(b.z));
    let (entry, exit) = (entries.largest(), exits.x.min(exits.y).min(exits.z));
    let enters = entry.gt(near);
    let t = V::select(enters, entry, exit);
    let off = (Xyz::select(enters, entries, exits) - Xyz::uniform(t)).abs();
    let (on_x, on_y) = (off.x.le(0.0), off.y.le(0.0));
    let (way, one) = (Xyz::select(enters, -d, d), near.constant(1.0));
    let normal = Xyz::new(
        one.copysign(way.x).only(on_x),
        one.copysign(way.y).only(on_y & !on_x),
        one.copysign(way.z).only(!(on_x | on_y)),
    );
    (V::select(entry.le(exit), t, near.constant(f64::NAN)), normal)
}
