//! Takes packets through all the steps of a search, in one precision.

use std::sync::OnceLock;

use super::beam::{Beam, BeamTracer, UnclearSpan};
use super::iteration::{Iteration, Rows};
use super::jump::{JumpProber, rows_without_normal};
use super::local::{LocalPacket, LocalSpace};
use super::normal::gradient_pass;
use super::segment::FIRST_MAX_GROWTH;
use super::step::{FIRST_SKIP_SHARE, StepParameters, column, side_pass, step_pass};
use crate::fractal::isosurface::ImplicitFunction;
use crate::geometry::packet::{Column, LaneMask, Packet, PacketLanes};
use crate::geometry::query::RayQuery;
use crate::simd::{F32x16, F64x16, Level, Mask, Real, Scalar, Simd, Xyz, dispatch};

/// The minimum step for a picture: thinner parts would hardly show.
const MIN_STEP_IN_PIXELS: f64 = 1.0;
/// The minimum step for exact queries, whose results are measured and not only seen.
const EXACT_MIN_STEP_IN_PIXELS: f64 = 0.125;
/// The widest bracket for a picture, in minimum steps. Most are far narrower.
const BRACKET: f64 = 0.5;
/// The same for an exact query.
const EXACT_BRACKET: f64 = 1e-7;
/// A ray's first segment. It starts near the surface, where its beam stopped or it left it.
const FIRST_LENGTH_IN_PIXELS: f64 = 10.0;
/// A precision is fine enough for a pixel that is this many times its resolution.
const MIN_PIXEL_IN_RESOLUTIONS: f64 = 4.0;
/// The least error bound. It cannot be seen, and covers what a function in `f64` loses to rounding.
const MIN_ERROR_IN_PIXELS: f64 = 1e-4;
/// In a picture, a normal leans at least this much towards the ray's side.
const MIN_FACING: f64 = 0.02;

/// The loops of one function's searches, each compiled when it is first needed.
pub struct Passes {
    function: ImplicitFunction,
    beams: OnceLock<BeamTracer>,
    sides: OnceLock<Iteration>,
    steps: OnceLock<Iteration>,
    gradients: OnceLock<Iteration>,
    jumps: OnceLock<JumpProber>,
}

impl Passes {
    pub fn new(function: ImplicitFunction) -> Self {
        Self {
            function,
            beams: OnceLock::new(),
            sides: OnceLock::new(),
            steps: OnceLock::new(),
            gradients: OnceLock::new(),
            jumps: OnceLock::new(),
        }
    }

    fn get<'a, T>(&self, pass: &'a OnceLock<T>, compile: fn(&ImplicitFunction) -> T) -> &'a T {
        pass.get_or_init(|| compile(&self.function))
    }
}

/// What all rays of one search share.
#[derive(Clone, Copy)]
pub struct SearchContext<'a> {
    pub passes: &'a Passes,
    pub space: &'a LocalSpace,
    pub level: Level,
    pub query: RayQuery,
    /// Whether it only matters if there is a hit, and not where.
    pub is_occlusion: bool,
    /// Whether the container's faces are part of the surface.
    pub is_closed: bool,
    /// The most that a minimum step may be at first.
    pub accuracy: f64,
    /// The smallest step that the search's precision resolves.
    pub resolution: f64,
    /// The same for `f32`, in which the next ray may be traced.
    pub f32_resolution: f64,
    /// Whether packets that need smaller steps are left for a finer precision.
    pub defers_fine_packets: bool,
}

impl SearchContext<'_> {
    fn min_step_in_pixels(&self) -> f64 {
        if self.query.exact { EXACT_MIN_STEP_IN_PIXELS } else { MIN_STEP_IN_PIXELS }
    }

    fn step_parameters(&self) -> StepParameters {
        let bracket = if self.query.exact { EXACT_BRACKET } else { BRACKET };
        StepParameters {
            spread: self.min_step_in_pixels() * self.query.spread,
            min_step_limit: self.accuracy,
            bracket_in_min_steps: if self.is_occlusion { f64::INFINITY } else { bracket },
            resolution: self.resolution,
        }
    }
}

/// What has been found out about a packet's rays.
#[derive(Clone, Copy, Default)]
struct Outcome {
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
    local: Vec<LocalPacket>,
    spans: Vec<UnclearSpan>,
    outcomes: Vec<Outcome>,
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
            let tracer = passes.get(&passes.beams, BeamTracer::new);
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
        passes.get(&passes.sides, side_pass).run(level, &[], &mut self.rows);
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
        self.local.resize_with(self.local.len().max(pending.len()), LocalPacket::default);
        let mut beams = Vec::with_capacity(pending.len());
        let count = context.space.clip(context.level, packets, pending, &mut self.local);
        enclose(context.level, &self.local[..count], &mut beams);
        self.spans.clear();
        self.spans.resize(count, UnclearSpan::WHOLE);
        beams
    }

    /// Gives each ray its row, and leaves to be run those whose side is not known.
    fn load_rows(&mut self, context: &SearchContext, pending: &mut [PacketLanes]) {
        self.rows.reset(self.spans.len(), column::COUNT);
        self.outcomes.clear();
        self.outcomes.resize(self.spans.len(), Outcome::default());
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
        let own_start = F64x16::load(simd, &rays.start);
        let own_end = F64x16::load(simd, &rays.end);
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
        self.rows.lanes[index] = rays.lanes & own_start.ge(span.start).bits() as LaneMask;
        let row = self.rows.group_mut(index);
        row[column::SIDE].fill(E::of(span.side));
        if unclear == 0 && own_start.ge(span.start).bits() as LaneMask & rays.lanes == 0 {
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
        let steps = context.passes.get(&context.passes.steps, step_pass);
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
        passes.get(&passes.gradients, gradient_pass).run(level, &[resolution], &mut self.rows);
        let jumps = rows_without_normal(&self.rows);
        if !jumps.is_empty() {
            let prober = passes.get(&passes.jumps, JumpProber::new);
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
        let start = F64x16::load(simd, &rays.start).max(self.spans[index].start);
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
        let next_resolution = if context.query.exact { 0.0 } else { context.f32_resolution };
        let of_next = (width * MIN_PIXEL_IN_RESOLUTIONS.recip()).min(next_resolution);
        let rounding = of_next.max(width * MIN_ERROR_IN_PIXELS).max(context.resolution);
        let t_per_length = F64x16::load(simd, &rays.t_per_length);
        let error_bound = (half_bracket + rounding) * t_per_length;
        error_bound.narrow().store_where(mask, &mut packet.error_bound);
    }
}

/// Adds a beam for each packet that repays one.
fn enclose(level: Level, local: &[LocalPacket], beams: &mut Vec<Beam>) {
    dispatch!(level, simd => for (index, rays) in local.iter().enumerate() {
        beams.extend(Beam::around(simd, rays, index));
    });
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
