//! Moves packets of rays into an isosurface's space, and clips them to its container.

use crate::fractal::isosurface::Container;
use crate::geometry::packet::{Column, Columns, LANES, LaneMask, Packet, PacketLanes, get_lane};
use crate::geometry::to_local::ToLocal;
use crate::math::{Bounds, Transform};
use crate::simd::{F32x16, F64x16, Level, Mask, Real, Simd, Xyz, dispatch};

/// Added to a direction's component, so that a ray along a face has no 0 / 0.
const NONZERO: f64 = 1e-300;

/// Where an isosurface is in the world, and the part of its own space that is searched.
pub struct LocalSpace {
    to_local: ToLocal,
    /// The map of normals to the world, scaled to an ordinary size.
    normal_rows: [[f64; 4]; 3],
    container: Container,
    /// Holds the solid, and is within the container's box.
    bounds: Bounds,
    /// See [`RayQuery::spread`](crate::geometry::RayQuery::spread).
    spread: f64,
}

/// A packet's rays in the isosurface's space. Places along them are signed lengths from `origin`.
#[derive(Clone, Default)]
#[repr(C, align(64))]
pub struct ClippedPacket {
    /// Abreast of where the first ray starts, so equal lengths give points that are close.
    pub origin: Columns<f64>,
    /// Of unit length.
    pub direction: Columns<f64>,
    /// Where the part of each ray begins that may meet the surface.
    pub start: Column<f64>,
    /// Where that part ends.
    pub end: Column<f64>,
    /// How wide a pixel is at `origin`.
    pub width: Column<f64>,
    /// The packet's `t` at `origin`.
    pub t_at_origin: Column<f64>,
    /// The packet's `t` for each unit of length.
    pub t_per_length: Column<f64>,
    /// An index into the subset of rays that is searched.
    pub entry: usize,
    /// The rays that are to be searched.
    pub lanes: LaneMask,
    /// The rays that enter the container at `start`.
    pub enters: LaneMask,
    /// The rays that leave it at `end`.
    pub leaves: LaneMask,
}

impl ClippedPacket {
    /// Takes those of a packet's `lanes` that meet the container, and says if there are any.
    #[inline(always)]
    fn fill<S: Simd>(
        &mut self,
        simd: S,
        space: &LocalSpace,
        packet: &Packet,
        lanes: LaneMask,
    ) -> bool {
        let (origin, velocity) = space.to_local.rays(simd, packet);
        let speed = velocity.length();
        let t_per_length = speed.recip();
        let direction = velocity.scaled(t_per_length);
        let near = F64x16::load(simd, &packet.near) * speed;
        let far = F64x16::load(simd, &packet.far) * speed;

        let (entry, exit) = space.chord(origin, direction);
        let start = entry.max(near);
        let end = exit.min(far);
        self.lanes = lanes & start.lt(end).bits() as LaneMask;
        if self.lanes == 0 {
            return false;
        }
        self.enters = near.lt(entry).bits() as LaneMask;
        self.leaves = exit.lt(far).bits() as LaneMask;

        origin.plus(direction, start).store(&mut self.origin);
        let first_start = get_lane(&self.origin, self.lanes.trailing_zeros() as usize % LANES);
        let shift = (Xyz::splat(simd, first_start) - origin).dot(direction);
        let width = F32x16::load(simd, &packet.width).widen() * speed;

        origin.plus(direction, shift).store(&mut self.origin);
        direction.store(&mut self.direction);
        (start - shift).store(&mut self.start);
        (end - shift).store(&mut self.end);
        shift.mul_add(space.spread, width).store(&mut self.width);
        (shift * t_per_length).store(&mut self.t_at_origin);
        t_per_length.store(&mut self.t_per_length);
        true
    }

    /// `start` and `end`, moved inwards by `margin` where they are on the container. A function that
    /// jumps right at a face, as `floor` does at 1, has values there that belong to no solid.
    #[inline(always)]
    pub fn interior<S: Simd>(&self, simd: S, margin: f64) -> (F64x16<S>, F64x16<S>) {
        let margin = F64x16::splat(simd, margin);
        let at_start = margin.only(F64x16::mask(simd, self.enters.into()));
        let at_end = margin.only(F64x16::mask(simd, self.leaves.into()));
        (F64x16::load(simd, &self.start) + at_start, F64x16::load(simd, &self.end) - at_end)
    }

    /// The points at these lengths.
    #[inline(always)]
    pub fn points<S: Simd>(&self, length: F64x16<S>) -> Xyz<F64x16<S>> {
        let simd = length.simd();
        Xyz::load(simd, &self.origin).plus(Xyz::load(simd, &self.direction), length)
    }

    /// How wide a pixel is at these lengths.
    #[inline(always)]
    pub fn widths<S: Simd>(&self, length: F64x16<S>, spread: f64) -> F64x16<S> {
        length.mul_add(spread, F64x16::load(length.simd(), &self.width))
    }

    /// The packet's `t` at these lengths.
    #[inline(always)]
    pub fn t_at<S: Simd>(&self, length: F64x16<S>) -> F64x16<S> {
        let simd = length.simd();
        let t_per_length = F64x16::load(simd, &self.t_per_length);
        length.mul_add(t_per_length, F64x16::load(simd, &self.t_at_origin))
    }
}

impl LocalSpace {
    pub fn new(to_world: &Transform, container: Container, bounds: Bounds, spread: f64) -> Self {
        let inverse = to_world.inverse_linear() / to_world.inverse_linear().amax();
        let normal_rows = std::array::from_fn(|row| inverse.column(row).push(0.0).into());
        Self { to_local: ToLocal::new(to_world), normal_rows, container, bounds, spread }
    }

    /// Empties `pending`, fills `local` with its packets that meet the container, and counts them.
    pub fn clip(
        &self,
        level: Level,
        packets: &[Packet],
        pending: &mut [PacketLanes],
        local: &mut [ClippedPacket],
    ) -> usize {
        let mut count = 0;
        dispatch!(level, simd => for (index, entry) in pending.iter_mut().enumerate() {
            let lanes = std::mem::take(&mut entry.lanes);
            if lanes != 0 && local[count].fill(simd, self, &packets[entry.packet], lanes) {
                local[count].entry = index;
                count += 1;
            }
        });
        count
    }

    /// Stops some rays of `packet` where they enter the container, and some where they leave it.
    pub fn record_faces(
        &self,
        level: Level,
        rays: &ClippedPacket,
        on_entry: LaneMask,
        on_exit: LaneMask,
        packet: &mut Packet,
    ) {
        dispatch!(level, simd => {
            let enters = F64x16::mask(simd, on_entry.into());
            let end = F64x16::load(simd, &rays.end);
            let length = Real::select(enters, Real::load(simd, &rays.start), end);
            let normal = self.world_normal(self.container_normal(rays.points(length)).narrow());
            packet.record_hits(on_entry | on_exit, rays.t_at(length), normal, self.spread);
        });
    }

    /// Where lines with unit directions enter and leave the part of the container within `bounds`.
    #[inline(always)]
    fn chord<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>) -> (V, V) {
        let mut entry = origin.x.constant(f64::NEG_INFINITY);
        let mut exit = origin.x.constant(f64::INFINITY);
        if let Container::Sphere { center, radius } = self.container {
            let from_center = origin - Xyz::splat(origin.x.simd(), center);
            let middle = -from_center.dot(direction);
            let closest = from_center.plus(direction, middle);
            let half_chord = (-closest.dot(closest) + radius * radius).max(0.0).sqrt();
            entry = middle - half_chord;
            exit = middle + half_chord;
        }
        let axes = [(origin.x, direction.x), (origin.y, direction.y), (origin.z, direction.z)];
        for (axis, (position, rate)) in axes.into_iter().enumerate() {
            let inverse = (rate + NONZERO).recip();
            let to_min = (-position + self.bounds.min[axis]) * inverse;
            let to_max = (-position + self.bounds.max[axis]) * inverse;
            entry = entry.max(to_min.min(to_max));
            exit = exit.min(to_min.max(to_max));
        }
        (entry, exit)
    }

    /// The container's outward normal, of any length, at points on it.
    #[inline(always)]
    fn container_normal<V: Real>(&self, point: Xyz<V>) -> Xyz<V> {
        let simd = point.x.simd();
        match self.container {
            Container::Sphere { center, radius } => {
                (point - Xyz::splat(simd, center)).scaled(radius.recip())
            }
            Container::Box(bounds) => {
                let offset = point - Xyz::splat(simd, bounds.center());
                let height = offset.abs() - Xyz::splat(simd, bounds.size() / 2.0);
                let highest = height.largest();
                let one = highest.constant(1.0);
                Xyz::new(
                    one.copysign(offset.x).only(height.x.ge(highest)),
                    one.copysign(offset.y).only(height.y.ge(highest)),
                    one.copysign(offset.z).only(height.z.ge(highest)),
                )
            }
        }
    }

    /// A local normal in the world, with unit length.
    #[inline(always)]
    pub fn world_normal<V: Real>(&self, normal: Xyz<V>) -> Xyz<V> {
        let [x, y, z] = &self.normal_rows;
        Xyz::new(normal.linear(x), normal.linear(y), normal.linear(z)).normalized()
    }
}
