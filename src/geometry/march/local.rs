//! Moves packets of rays into a field's space, and clips them to its bounding ball.
//!
//! Each ray's origin first slides along it, in `f64`, to where it passes the ball's centre. From
//! there all its numbers are of the ball's size, however far off it started, so the rest is done
//! in the precision that it is marched in.

use super::context::{HitDetail, MarchContext};
use crate::geometry::packet::{Column, Columns, LaneMask, Packet};
use crate::simd::{F32x16, F64x16, Mask, Real, Scalar, Simd, Xyz};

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
    ///
    /// [`FieldSpace::scale`]: super::context::FieldSpace::scale
    pub relative_scale: Column<E>,
    /// The packet's `t` at `origin`.
    pub t_at_origin: Column<f64>,
    pub hits: LocalHits<E>,
    /// An index into the subset of rays that is searched.
    pub entry: usize,
    /// The rays that are still to be marched.
    pub lanes: LaneMask,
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
        let per_scale = F64x16::splat(simd, space.per_scale);
        let world_direction = Xyz::<F64x16<S>>::load(simd, &packet.direction);
        let from_center = Xyz::load(simd, &packet.origin) - Xyz::splat(simd, space.center);
        // The direction's squared length is so near 1 that `x - 2` is its negated reciprocal.
        let t_closest =
            from_center.dot(world_direction) * (world_direction.dot(world_direction) - 2.0);
        let closest = from_center.plus(world_direction, t_closest).scaled(per_scale);
        t_closest.store(&mut self.t_at_origin);

        let mut offset = space.local_vector(to_precision::<E, S>(closest));
        let mut direction = space.local_vector(to_precision::<E, S>(world_direction));
        let mut near = E::sixteen((F64x16::load(simd, &packet.near) - t_closest) * per_scale);
        let mut far = E::sixteen((F64x16::load(simd, &packet.far) - t_closest) * per_scale);
        let width =
            t_closest.mul_add(context.query.spread, F32x16::load(simd, &packet.width).widen());
        let mut width = E::sixteen(width * per_scale);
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
                .mul_add(space.scale, t_closest)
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

    /// Cuts all rays down to their parts between `start` and `end`.
    #[inline(always)]
    pub fn clip<S: Simd>(&mut self, simd: S, start: f64, end: f64) {
        let start = <E::Sixteen<S>>::load(simd, &self.start).max(start);
        let end = <E::Sixteen<S>>::load(simd, &self.end).min(end);
        start.store(&mut self.start);
        end.store(&mut self.end);
        self.lanes &= start.lt(end).bits() as LaneMask;
    }

    /// The minimum steps with which the rays start.
    #[inline(always)]
    pub fn first_min_steps<S: Simd>(&self, simd: S, context: &MarchContext) -> E::Sixteen<S> {
        let start = <E::Sixteen<S>>::load(simd, &self.start);
        let at_origin = <E::Sixteen<S>>::load(simd, &self.min_step);
        start.mul_add(context.min_step_spread(), at_origin).min(context.min_step_limit)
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

#[inline(always)]
fn to_precision<E: Scalar, S: Simd>(vector: Xyz<F64x16<S>>) -> Xyz<E::Sixteen<S>> {
    Xyz::new(E::sixteen(vector.x), E::sixteen(vector.y), E::sixteen(vector.z))
}
