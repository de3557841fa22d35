//! Packets against the plain shapes that have a [`Kernel`].
//!
//! This is an optimisation only: any other primitive is intersected one ray at a time. A packet is
//! taken one register of lanes at a time, so a kernel spills nothing, and empty lanes cost little.

use std::sync::Arc;

use super::packet::{Column, Columns, LANES, LaneMask, Packet, PacketLanes};
use super::shapes::kernel::{Kernel, RayLanes, transform_normals};
use super::shapes::{Cone, Cuboid, Disc, Plane, Polygon, Prism, Quadric, Sphere, Torus};
use crate::math::Transform;
use crate::scene::Primitive;
use crate::simd::{F32x16, F64x16, Level, Mask, Real, Register, Simd, Xyz, dispatch};

/// Defines [`PacketShape`] from the list of shapes, each with the type that holds it.
macro_rules! packet_shapes {
    ($($shape:ident($held:ty)),* $(,)?) => {
        /// A primitive that has a [`Kernel`].
        #[derive(Clone, Debug)]
        pub enum PacketShape {
            $($shape($held)),*
        }

        impl PacketShape {
            pub fn of(primitive: &dyn Primitive) -> Option<Self> {
                $(if let Some(shape) = primitive.downcast_ref::<$shape>() {
                    return Some(Self::$shape(shape.clone().into()));
                })*
                None
            }
        }

        impl Kernel for PacketShape {
            #[inline(always)]
            fn hit<V: Real>(
                &self,
                origin: Xyz<V>,
                direction: Xyz<V>,
                near: V,
                far: V,
            ) -> (V, Xyz<V>) {
                let ray = RayLanes { origin, direction, near, far };
                match self {
                    $(Self::$shape(shape) => outlined_hit::<$shape, V>(shape, &ray)),*
                }
            }
        }
    };
}

packet_shapes! {
    Plane(Plane),
    Sphere(Sphere),
    Cuboid(Cuboid),
    Cone(Cone),
    Torus(Torus),
    Disc(Disc),
    Quadric(Quadric),
    Polygon(Arc<Polygon>),
    Prism(Arc<Prism>),
}

/// A kernel as a function of its own, which is compiled once however many callers it has.
#[inline(always)]
fn outlined_hit<K: Kernel, V: Real>(shape: &K, ray: &RayLanes<V>) -> (V, Xyz<V>) {
    ray.near.simd().vectorize(
        #[inline(always)]
        || shape.hit(ray.origin, ray.direction, ray.near, ray.far),
    )
}

impl PacketShape {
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
        let mut hits = PacketHits::default();
        dispatch!(level, simd => for entry in rays {
            let packet = &mut packets[entry.packet];
            self.find_hits(simd, to_world, packet, entry.lanes, &mut hits);
            entry.lanes = hits.lanes;
            if hits.lanes != 0 {
                hits.record(simd, packet, spread);
            }
        });
    }

    /// Replaces `hits` by those of a packet's `lanes`.
    #[inline(always)]
    fn find_hits<S: Simd>(
        &self,
        simd: S,
        to_world: &Transform,
        packet: &Packet,
        lanes: LaneMask,
        hits: &mut PacketHits,
    ) {
        hits.lanes = 0;
        for start in register_starts(simd, lanes) {
            let ray = load_rays::<Register<S>>(simd, packet, lanes, start).in_space_of(to_world);
            let (t, normal) = self.hit(ray.origin, ray.direction, ray.near, ray.far);
            let is_hit = t.lt(ray.far);
            if is_hit.any() {
                hits.store(start, is_hit, t, transform_normals(to_world, normal));
            }
        }
    }
}

/// The first lane of each register that holds any of `lanes`.
#[inline(always)]
pub fn register_starts<S: Simd>(_: S, lanes: LaneMask) -> impl Iterator<Item = usize> {
    vector_starts::<Register<S>>(lanes)
}

/// The same for vectors `V`.
#[inline(always)]
pub fn vector_starts<V: Real>(mut lanes: LaneMask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (lanes != 0).then(|| lanes.trailing_zeros() as usize % LANES)?;
        let start = first / V::LANES * V::LANES;
        lanes &= !(LaneMask::MAX >> (LANES - V::LANES) << start);
        Some(start)
    })
}

/// Those of a packet's `lanes` that are in the vector which begins at `start`.
#[inline(always)]
pub fn load_rays<V: Real<Scalar = f64>>(
    simd: V::Simd,
    packet: &Packet,
    lanes: LaneMask,
    start: usize,
) -> RayLanes<V> {
    let [x, y, z] = &packet.origin;
    let origin = Xyz::load_at(simd, [x, y, z], start);
    let [x, y, z] = &packet.direction;
    let direction = Xyz::load_at(simd, [x, y, z], start);
    let near = V::load(simd, &packet.near[start..]);
    let far = V::load(simd, &packet.far[start..]);
    let is_used = V::mask(simd, (lanes >> start).into());
    let far = V::select(is_used, far, far.constant(f64::NEG_INFINITY));
    RayLanes { origin, direction, near, far }
}

/// The hits of one packet, gathered a register at a time.
#[derive(Clone, Default)]
#[repr(C, align(64))]
pub struct PacketHits {
    pub t: Column<f64>,
    /// In world space, of any length.
    normal: Columns<f64>,
    pub lanes: LaneMask,
}

impl PacketHits {
    /// Adds the lanes of `mask` in the register that begins at `start`.
    #[inline(always)]
    pub fn store<V: Real<Scalar = f64>>(&mut self, start: usize, mask: V::Mask, t: V, n: Xyz<V>) {
        let [x, y, z] = &mut self.normal;
        t.store_where(mask, &mut self.t[start..]);
        n.x.store_where(mask, &mut x[start..]);
        n.y.store_where(mask, &mut y[start..]);
        n.z.store_where(mask, &mut z[start..]);
        self.lanes |= (mask.bits() as LaneMask) << start;
    }

    /// Stops the rays of `packet` at these hits. Where the surface has no normal, as at the centre
    /// of a quadric cone, it faces the ray.
    #[inline(always)]
    pub fn record<S: Simd>(&self, simd: S, packet: &mut Packet, spread: f64) {
        let normal = Xyz::<F64x16<S>>::load(simd, &self.normal).narrow();
        // Scaling first keeps the squared length within single precision's range.
        let largest = normal.abs().largest();
        let unit_normal = normal.scaled(largest.recip()).normalized();
        let facing_ray = -Xyz::<F64x16<S>>::load(simd, &packet.direction).narrow();
        let normal = Xyz::select(largest.gt(f64::from(f32::MIN_POSITIVE)), unit_normal, facing_ray);
        packet.record_hits(self.lanes, F64x16::load(simd, &self.t), normal, spread);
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
