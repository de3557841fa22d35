//! Takes packets through all the steps of a search, in one precision.

use super::beam::{Beam, UnclearSpan};
use super::context::SearchContext;
use super::iteration::Rows;
use super::jump::rows_without_normal;
use super::local::ClippedPacket;
use super::segment::FIRST_MAX_GROWTH;
use super::step::{FIRST_SKIP_SHARE, column};
use crate::geometry::packet::{Column, LaneMask, Packet, PacketLanes};
use crate::simd::{F32x16, F64x16, Mask, Real, Scalar, Simd, Xyz, dispatch};

/// A ray's first segment. It starts near the surface, where its beam stopped or it left it.
const FIRST_LENGTH_IN_PIXELS: f64 = 10.0;
/// A precision is fine enough for a pixel that is this many times its resolution.
const MIN_PIXEL_IN_RESOLUTIONS: f64 = 4.0;
/// The least error bound. It cannot be seen, and covers what a function in `f64` loses to rounding.
const MIN_ERROR_IN_PIXELS: f64 = 1e-4;
/// In a picture, a normal leans at least this much towards the ray's side.
const MIN_FACING: f64 = 0.02;

/// What has been found out about a packet's rays.
#[derive(Clone, Copy, Default)]
struct HitLanes {
    /// The rays of which their beam has left something to search.
    unclear: LaneMask,
    /// The rays that hit the container where they enter it.
    on_entry: LaneMask,
    /// The rays that hit it where they leave.
    on_exit: LaneMask,
    /// The rays that hit the function's own surface.
    crossed: LaneMask,
}

/// The memory for searches in the precision `E`. Each list has an entry for each local packet.
#[derive(Default)]
pub struct PacketSearch<E> {
    /// Only grows, so that no entry has to be cleared before it is filled.
    local: Vec<ClippedPacket>,
    spans: Vec<UnclearSpan>,
    outcomes: Vec<HitLanes>,
    rows: Rows<E>,
}

impl<E: Scalar> PacketSearch<E> {
    /// Stops the `pending` rays that cross the surface, and adds their lanes to `hits`, which has an
    /// entry for each of `pending`. Packets whose pixels are too fine for `E` stay pending.
    pub fn run(
        &mut self,
        context: &SearchContext,
        packets: &mut [Packet],
        pending: &mut [PacketLanes],
        hits: &mut [PacketLanes],
    ) {
        let SearchContext { passes, level, resolution, .. } = *context;
        let beams = self.clip(context, packets, pending);
        if self.spans.is_empty() {
            return;
        }
        if !beams.is_empty() {
            let tracer = passes.beams();
            let from_both_ends = context.query.secondary;
            tracer.trace(
                level,
                resolution,
                &beams,
                from_both_ends,
                &mut self.rows,
                &mut self.spans,
            );
        }
        self.load_rows(context, pending);
        passes.sides().run(level, &[], &mut self.rows);
        self.find_crossings(context);
        if !context.is_occlusion {
            self.find_normals(context);
            self.record_hits(context, packets, hits);
        }
        for (rays, outcome) in self.local.iter().zip(&self.outcomes) {
            hits[rays.entry].lanes |= outcome.on_entry | outcome.on_exit | outcome.crossed;
        }
    }

    /// Takes the packets that meet the container out of `pending`, and gives their beams.
    fn clip(
        &mut self,
        context: &SearchContext,
        packets: &[Packet],
        pending: &mut [PacketLanes],
    ) -> Vec<Beam> {
        self.local.resize_with(self.local.len().max(pending.len()), ClippedPacket::default);
        let count = context.space.clip(context.level, packets, pending, &mut self.local);
        self.spans.clear();
        self.spans.resize(count, UnclearSpan::WHOLE);
        Beam::around_each(context.level, &self.local[..count])
    }

    /// Gives each ray its row, and leaves to be run those whose side is not known.
    fn load_rows(&mut self, context: &SearchContext, pending: &mut [PacketLanes]) {
        self.rows.reset(self.spans.len(), column::COUNT);
        self.outcomes.clear();
        self.outcomes.resize(self.spans.len(), HitLanes::default());
        dispatch!(context.level, simd => for index in 0..self.spans.len() {
            self.load_packet(simd, context, index, pending);
        });
    }

    /// Each ray is measured from where its search starts, so that no small step is lost to rounding.
    #[inline(always)]
    fn load_packet<S: Simd>(
        &mut self,
        simd: S,
        context: &SearchContext,
        index: usize,
        pending: &mut [PacketLanes],
    ) {
        let rays = &mut self.local[index];
        let span = self.spans[index];
        let (own_start, own_end) = rays.interior(simd, context.resolution);
        let start = own_start.max(span.start).min(own_end);
        let width = rays.widths(start, context.query.spread);
        // It goes on into what is clear, where a crossing just before that is certain to show.
        let length = (width + span.end + context.resolution).min(own_end) - start;
        let unclear = rays.lanes & length.gt(0.0).bits() as LaneMask;

        let too_fine = width.lt(context.resolution * MIN_PIXEL_IN_RESOLUTIONS);
        if context.defers_fine_packets && unclear & too_fine.bits() as LaneMask != 0 {
            pending[rays.entry].lanes = std::mem::take(&mut rays.lanes);
            return;
        }
        self.outcomes[index].unclear = unclear;
        let side_unknown = rays.lanes & own_start.ge(span.start).bits() as LaneMask;
        self.rows.lanes[index] = side_unknown;
        let row = self.rows.group_mut(index);
        row[column::SIDE].fill(E::of(span.side));
        if unclear | side_unknown == 0 {
            return;
        }

        let min_step = (width * context.min_step_in_pixels()).min(context.accuracy);
        store_vectors(rays.points(start), &mut row[column::ORIGIN..]);
        store_vectors(Xyz::load(simd, &rays.direction), &mut row[column::DIRECTION..]);
        E::sixteen(length).store(&mut row[column::END]);
        E::sixteen(min_step.max(context.resolution)).store(&mut row[column::MIN_STEP]);
        E::sixteen(width * FIRST_LENGTH_IN_PIXELS).store(&mut row[column::LENGTH]);
        row[column::MAX_GROWTH].fill(E::of(FIRST_MAX_GROWTH));
        row[column::SKIP_SHARE].fill(E::of(FIRST_SKIP_SHARE));
        row[column::T].fill(E::of(0.0));
        row[column::HAS_CROSSED].fill(E::of(0.0));
    }

    /// Steps the rays that do not hit the container at once, and fills in all outcomes.
    fn find_crossings(&mut self, context: &SearchContext) {
        for (index, (rays, outcome)) in self.local.iter().zip(&mut self.outcomes).enumerate() {
            if context.is_closed {
                let inside = rays.lanes & !positive_lanes(&self.rows.group(index)[column::SIDE]);
                outcome.on_entry = inside & rays.enters;
                outcome.on_exit = inside & !rays.enters & rays.leaves;
            }
            self.rows.lanes[index] = outcome.unclear & !outcome.on_entry;
        }
        let steps = context.passes.steps();
        steps.run(context.level, &context.step_parameters().to_array(), &mut self.rows);
        for (index, outcome) in self.outcomes.iter_mut().enumerate() {
            self.rows.lanes[index] &= positive_lanes(&self.rows.group(index)[column::HAS_CROSSED]);
            outcome.crossed = self.rows.lanes[index];
            outcome.on_exit &= !outcome.crossed;
        }
    }

    /// Gives the rows that have crossed their unit normals.
    fn find_normals(&mut self, context: &SearchContext) {
        let SearchContext { passes, level, resolution, .. } = *context;
        passes.gradients().run(level, &[resolution], &mut self.rows);
        let jumps = rows_without_normal(&self.rows);
        if !jumps.is_empty() {
            let prober = passes.jumps();
            prober.find_normals(level, resolution, &mut self.rows, &jumps);
        }
    }

    /// Stops the rays that have hit.
    fn record_hits(&self, context: &SearchContext, packets: &mut [Packet], hits: &[PacketLanes]) {
        for (rays, outcome) in self.local.iter().zip(&self.outcomes) {
            if outcome.on_entry | outcome.on_exit != 0 {
                let packet = &mut packets[hits[rays.entry].packet];
                context.space.record_faces(
                    context.level,
                    rays,
                    outcome.on_entry,
                    outcome.on_exit,
                    packet,
                );
            }
        }
        dispatch!(context.level, simd => for (index, outcome) in self.outcomes.iter().enumerate() {
            if outcome.crossed != 0 {
                let packet = &mut packets[hits[self.local[index].entry].packet];
                self.record_crossings(simd, context, index, packet);
            }
        });
    }

    #[inline(always)]
    fn record_crossings<S: Simd>(
        &self,
        simd: S,
        context: &SearchContext,
        index: usize,
        packet: &mut Packet,
    ) {
        let rays = &self.local[index];
        let row = self.rows.group(index);
        let lanes = u64::from(self.outcomes[index].crossed);
        let near = E::widen(Real::load(simd, &row[column::T]));
        let half_bracket = (E::widen(Real::load(simd, &row[column::END])) - near) * 0.5;
        let (own_start, _) = rays.interior(simd, context.resolution);
        let start = own_start.max(self.spans[index].start);
        let length = start + near + half_bracket;
        rays.t_at(length).store_where(F64x16::mask(simd, lanes), &mut packet.far);

        let backwards = -E::narrow(Real::load(simd, &row[column::SIDE]));
        let outward = load_vectors(simd, &row[column::DIRECTION..]).scaled(backwards);
        let normal = load_vectors(simd, &row[column::NORMAL..]);
        let cosine = normal.dot(outward);
        let min_facing = if context.query.exact { 0.0 } else { MIN_FACING };
        // A hundredth more than it lacks, so that rounding cannot leave it facing away.
        let facing = normal.plus(outward, (-cosine + min_facing).max(0.0) * 1.01);
        let mask = F32x16::mask(simd, lanes);
        context.space.world_normal(facing).store_where(mask, &mut packet.normal);

        // The next ray has to start on the right side in whichever precision it is traced.
        let width = rays.widths(length, context.query.spread);
        let of_next = (width * MIN_PIXEL_IN_RESOLUTIONS.recip()).min(context.next_resolution);
        let rounding = of_next.max(width * MIN_ERROR_IN_PIXELS).max(context.resolution);
        let t_per_length = F64x16::load(simd, &rays.t_per_length);
        let error_bound = (half_bracket + rounding) * t_per_length;
        error_bound.narrow().store_where(mask, &mut packet.error_bound);
    }
}

#[inline(always)]
fn store_vectors<E: Scalar, S: Simd>(vectors: Xyz<F64x16<S>>, columns: &mut [Column<E>]) {
    E::sixteen(vectors.x).store(&mut columns[0]);
    E::sixteen(vectors.y).store(&mut columns[1]);
    E::sixteen(vectors.z).store(&mut columns[2]);
}

#[inline(always)]
fn load_vectors<E: Scalar, S: Simd>(simd: S, columns: &[Column<E>]) -> Xyz<F32x16<S>> {
    Xyz::new(
        E::narrow(Real::load(simd, &columns[0])),
        E::narrow(Real::load(simd, &columns[1])),
        E::narrow(Real::load(simd, &columns[2])),
    )
}

fn positive_lanes<E: Scalar>(column: &Column<E>) -> LaneMask {
    let bit = |(lane, number): (usize, &E)| LaneMask::from(number.wide() > 0.0) << lane;
    column.iter().enumerate().map(bit).fold(0, |all, bit| all | bit)
}
