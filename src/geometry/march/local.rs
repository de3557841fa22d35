//! Moves packets of rays into a field's space, and clips them to its bounding ball.
//!
//! Each ray's origin first slides along it, in `f64`, to where it passes the ball's centre. From
//! there all its numbers are of the ball's size, however far off it started, so the rest is done
//! in the precision that it is marched in.

use super::context::{FieldSpace, HitDetail, MarchContext};
use crate::geometry::packet::{Column, Columns, LANES, LaneMask, Packet};
use crate::simd::{F32x16, F64x16, Mask, Real, Register, Scalar, Simd, Xyz};

/// The bounding ball is grown by this factor, so that rays enter it outside the solid.
const BALL_MARGIN: f64 = 1.001;

/// In place of a hit's length, for a ray that has none.
const NO_HIT: f64 = f64::INFINITY;
/// In place of a hit's length, for a ray that turned out to start on the other side.
pub const STARTED_ACROSS: f64 = f64::NEG_INFINITY;

/// What the marcher has found for a packet's rays, in lengths of the field's space.
#[derive(Default)]
pub struct LocalHits<E> {
    /// From the ray's `start`, or else [`NO_HIT`] or [`STARTED_ACROSS`].
    pub length: Column<E>,
    pub error_bound: Column<E>,
    /// Of unit length, in the world.
    pub normal: Columns<E>,
}

impl<E: Scalar> LocalHits<E> {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.length.fill(E::of(NO_HIT));
    }
}

/// A ball that is outside the solid, the same in all lanes.
#[derive(Clone, Copy)]
pub struct EmptyBall<V> {
    pub center: Xyz<V>,
    pub radius: V,
}

/// One end of the part of a ray that may meet the surface.
#[derive(Clone, Copy)]
pub enum RayEnd {
    Start,
    End,
}

/// A packet's rays in the field's space. Places along them are signed lengths from `origin`.
#[derive(Default)]
#[repr(C, align(64))]
pub struct LocalPacket<E> {
    /// The points that are nearest to the centre of the bounding ball.
    pub origin: Columns<E>,
    /// Of unit length, to single precision.
    pub direction: Columns<E>,
    /// Where each ray itself begins.
    pub near: Column<E>,
    /// Where the part of it begins that may meet the surface.
    pub start: Column<E>,
    /// Where that part ends.
    pub end: Column<E>,
    /// The minimum step at `origin`, before it is limited.
    pub min_step: Column<E>,
    /// The packet's `t` for each unit of length, as a multiple of [`FieldSpace::scale`].
    pub relative_scale: Column<E>,
    /// The packet's `t` at `origin`.
    pub t_at_origin: Column<f64>,
    pub hits: LocalHits<E>,
    /// An index into the subset of rays that is searched.
    pub entry: usize,
    /// The rays that are still to be marched.
    pub lanes: LaneMask,
    /// The rays that are left for a finer precision.
    pub deferred: LaneMask,
    /// The rays that leave the bounding ball before they end.
    pub escapes: LaneMask,
}

impl<E: Scalar> LocalPacket<E> {
    /// Takes those of a packet's `lanes` that meet the bounding ball, and says if there are any.
    #[inline(always)]
    pub fn fill<S: Simd>(
        &mut self,
        simd: S,
        context: &MarchContext,
        packet: &Packet,
        lanes: LaneMask,
    ) -> bool {
        let space = &context.space;
        let slid = SlidRays::new(simd, context, packet, &mut self.t_at_origin);
        let mut offset = space.local_vector(load_vectors::<E, S>(simd, &slid.offset));
        let mut direction = space.local_vector(load_vectors::<E, S>(simd, &packet.direction));
        let mut near = E::sixteen(F64x16::load(simd, &slid.near));
        let mut far = E::sixteen(F64x16::load(simd, &slid.far));
        let mut width = E::sixteen(F64x16::load(simd, &slid.width));
        let mut relative_scale = near.constant(1.0);

        // Uneven scaling changes each ray's length, and its nearest point to the centre.
        if !space.is_uniform {
            let stretch = direction.length();
            relative_scale = stretch.recip();
            direction = direction.scaled(relative_scale);
            let shift = -offset.dot(direction);
            offset = offset.plus(direction, shift);
            near = near.mul_add(stretch, -shift);
            far = far.mul_add(stretch, -shift);
            width = width.mul_add(stretch, shift * context.query.spread);
            E::widen(shift * relative_scale)
                .mul_add(space.scale, F64x16::load(simd, &self.t_at_origin))
                .store(&mut self.t_at_origin);
        }

        let radius = BALL_MARGIN * context.properties.radius;
        let half_chord = (-offset.dot(offset) + radius * radius).max(0.0).sqrt();
        let start = (-half_chord).max(near);
        let end = half_chord.min(far);
        self.lanes = lanes & start.lt(end).bits() as LaneMask;
        if self.lanes == 0 {
            return false;
        }
        self.deferred = 0;
        self.escapes = half_chord.lt(far).bits() as LaneMask;
        (offset + Xyz::splat(simd, context.properties.center)).store(&mut self.origin);
        direction.store(&mut self.direction);
        near.store(&mut self.near);
        start.store(&mut self.start);
        end.store(&mut self.end);
        (width * context.min_step_in_pixels()).store(&mut self.min_step);
        relative_scale.store(&mut self.relative_scale);
        true
    }

    /// Cuts off the rays `from` one end, up to where they leave `ball`. All are in it at `t`.
    #[inline(always)]
    pub fn clip<V: Real<Scalar = E>>(&mut self, from: RayEnd, t: E, ball: EmptyBall<V>) {
        let simd = ball.radius.simd();
        let t = V::splat(simd, t.wide());
        let direction = Xyz::load(simd, &self.direction);
        let to_center = ball.center - Xyz::load(simd, &self.origin).plus(direction, t);
        let to_middle = to_center.dot(direction);
        let room = ball.radius * ball.radius - to_center.dot(to_center);
        let half_chord = to_middle.mul_add(to_middle, room).max(0.0).sqrt();

        let mut start = V::load(simd, &self.start);
        let mut end = V::load(simd, &self.end);
        match from {
            RayEnd::Start => start = start.max(t + to_middle + half_chord),
            RayEnd::End => end = end.min(t + to_middle - half_chord),
        }
        start.store(&mut self.start);
        end.store(&mut self.end);
        self.lanes &= start.lt(end).bits() as LaneMask;
    }

    /// Returns the lanes that have hit, and stops their rays in `packet` unless only occlusion is
    /// asked for. The rays that started on the other side are left to be marched.
    #[inline(always)]
    pub fn take_hits<S: Simd>(
        &mut self,
        simd: S,
        context: &MarchContext,
        packet: &mut Packet,
    ) -> LaneMask {
        let length = <E::Sixteen<S>>::load(simd, &self.hits.length);
        let lanes = length.abs().lt(NO_HIT).bits() as LaneMask;
        self.lanes = length.le(STARTED_ACROSS).bits() as LaneMask;
        if lanes == 0 || context.detail == HitDetail::Occlusion {
            return lanes;
        }
        let relative_scale = <E::Sixteen<S>>::load(simd, &self.relative_scale);
        let from_origin = (length + <E::Sixteen<S>>::load(simd, &self.start)) * relative_scale;
        let t_at_origin = F64x16::load(simd, &self.t_at_origin);
        let t = E::widen(from_origin).mul_add(context.space.scale, t_at_origin);
        t.store_where(F64x16::mask(simd, lanes.into()), &mut packet.far);

        let mask = F32x16::mask(simd, lanes.into());
        let error_bound = relative_scale * <E::Sixteen<S>>::load(simd, &self.hits.error_bound);
        (E::narrow(error_bound) * context.space.scale).store_where(mask, &mut packet.error_bound);
        for (from, to) in self.hits.normal.iter().zip(&mut packet.normal) {
            E::narrow(<E::Sixteen<S>>::load(simd, from)).store_where(mask, to);
        }
        lanes
    }
}

/// A packet's rays, measured from where they pass the centre of the bounding ball. They still have
/// the world's axes, but their lengths are multiples of the field's scale.
#[derive(Default)]
struct SlidRays {
    /// From the centre.
    offset: Columns<f64>,
    near: Column<f64>,
    far: Column<f64>,
    /// How wide a pixel is there.
    width: Column<f64>,
}

impl SlidRays {
    /// Also sets `t_at_origin` to the packet's `t` there.
    #[inline(always)]
    fn new<S: Simd>(
        simd: S,
        context: &MarchContext,
        packet: &Packet,
        t_at_origin: &mut Column<f64>,
    ) -> Self {
        let FieldSpace { center, per_scale, .. } = context.space;
        let mut slid = Self::default();
        F32x16::load(simd, &packet.width).widen().store(&mut slid.width);
        // One register at a time, since all of a packet would be spilled again and again.
        for lane in (0..LANES).step_by(Register::<S>::LANES) {
            let direction = Xyz::<Register<S>>::load_from(simd, &packet.direction, lane);
            let from_center = Xyz::load_from(simd, &packet.origin, lane) - Xyz::splat(simd, center);
            let near = Register::<S>::load(simd, &packet.near[lane..]);
            let far = Register::<S>::load(simd, &packet.far[lane..]);
            let width = Register::<S>::load(simd, &slid.width[lane..]);

            // The direction's squared length is so near 1 that `x - 2` is its negated reciprocal.
            let t = from_center.dot(direction) * (direction.dot(direction) - 2.0);
            t.store(&mut t_at_origin[lane..]);
            from_center.plus(direction, t).scaled(per_scale).store_from(&mut slid.offset, lane);
            ((near - t) * per_scale).store(&mut slid.near[lane..]);
            ((far - t) * per_scale).store(&mut slid.far[lane..]);
            (t.mul_add(context.query.spread, width) * per_scale).store(&mut slid.width[lane..]);
        }
        slid
    }
}

/// Reads sixteen vectors, and rounds them to the precision `E`.
#[inline(always)]
fn load_vectors<E: Scalar, S: Simd>(simd: S, columns: &Columns<f64>) -> Xyz<E::Sixteen<S>> {
    let Xyz { x, y, z } = Xyz::<F64x16<S>>::load(simd, columns);
    Xyz::new(E::sixteen(x), E::sixteen(y), E::sixteen(z))
}
