//! Cone marching: one cone around a packet crosses the empty space for all of its rays.
//!
//! Where the distance bound on the axis exceeds the cone's radius, the difference is free for every
//! ray in it, ahead and behind. That *clearance* is stepped along with the over-relaxation that
//! `step` derives, but with no minimum step.

use super::batch::{CAPACITY, MarchBatch, STOPPED, ScalarColumn, StepState};
use super::bounding_cone::BoundingCone;
use super::context::MarchContext;
use super::local::LocalPacket;
use super::step::{HINT_MARGIN, MAX_SLOPE, OVER_RELAXATION, PRIMARY_SLOPE};
use crate::fractal::distance_field::FieldKernels;
use crate::simd::{Mask, Real, Scalar, Simd, dispatch};

/// The most cones that march together.
pub const MAX_CONES: usize = CAPACITY;
/// A cone that creeps along a surface is left to its rays after this many steps.
const MAX_STEPS: usize = 64;
/// A cone stops when its clearance is less than this share of its radius.
const MIN_CLEARANCE: f64 = 0.15;
/// A cone's first hint, as a share of the bounding ball's radius: nothing better is known yet.
const FIRST_HINT: f64 = 0.05;
/// A packet with fewer rays does not repay a cone.
const MIN_RAYS: u32 = 3;

/// The stretch of a packet's rays that its cone has not found to be empty.
pub struct PacketSpan {
    /// An index into the local packets.
    pub packet: usize,
    pub start: f64,
    pub end: f64,
    /// Around the whole stretch, as it was at first.
    cone: BoundingCone,
}

/// Collects the cones of up to [`MAX_CONES`] packets, and marches them.
#[derive(Default)]
pub struct ConeMarcher<E: Scalar> {
    spans: Vec<PacketSpan>,
    active: ConeBatch<E>,
    stopped: ConeBatch<E>,
}

impl<E: Scalar> ConeMarcher<E> {
    pub fn clear(&mut self) {
        self.spans.clear();
    }

    /// Adds a cone around `rays`, which are the local packet `packet`, if they are enough.
    #[inline(always)]
    pub fn enclose<S: Simd>(&mut self, simd: S, rays: &LocalPacket<E>, packet: usize) {
        if rays.lanes.count_ones() < MIN_RAYS {
            return;
        }
        let mask = <E::Sixteen<S>>::mask(simd, rays.lanes.into());
        let infinity = <E::Sixteen<S>>::splat(simd, f64::INFINITY);
        let start = Real::select(mask, Real::load(simd, &rays.start), infinity).lowest();
        let end = Real::select(mask, Real::load(simd, &rays.end), -infinity).highest();
        let cone = BoundingCone::around_packet(simd, rays, start, end);
        self.spans.push(PacketSpan { packet, start, end, cone });
    }

    /// The spans of the packets that have cones, without the empty space at their ends.
    pub fn clip(&mut self, kernels: &dyn FieldKernels<E>, context: &MarchContext) -> &[PacketSpan] {
        let Self { spans, active, stopped } = self;
        for (index, span) in spans.iter().enumerate() {
            active.push(index, &span.cone, context);
        }
        active.march(kernels, context, stopped);
        for (index, free) in stopped.free_lengths() {
            spans[index].start += free;
        }

        // Rays that leave a surface mostly end in the open, so their far ends are worth a cone too.
        if context.query.secondary {
            for (index, span) in spans.iter().enumerate() {
                if span.start < span.end {
                    active.push(index, &span.cone.reversed(), context);
                }
            }
            active.march(kernels, context, stopped);
            for (index, free) in stopped.free_lengths() {
                spans[index].end -= free;
            }
        }
        spans
    }

    /// Whether it is certain that all of `cone` is outside the solid.
    pub fn is_free(
        &mut self,
        kernels: &dyn FieldKernels<E>,
        context: &MarchContext,
        cone: &BoundingCone,
    ) -> bool {
        self.active.push(0, cone, context);
        self.active.march(kernels, context, &mut self.stopped);
        self.stopped.free_lengths().all(|(_, free)| free >= cone.length)
    }
}

/// Cones that march together along their axes.
type ConeBatch<E> = MarchBatch<E, ConeState<E>>;

/// The shape of each cone of a batch, and how far it has got.
#[derive(Default)]
struct ConeState<E: Scalar> {
    start_radius: ScalarColumn<E>,
    radius_per_length: ScalarColumn<E>,
    /// The last point that a valid step reached.
    safe_t: ScalarColumn<E>,
    /// The clearance there, or zero before the first step. The cone is free up to their sum.
    safe_clearance: ScalarColumn<E>,
}

impl<E: Scalar> StepState<E> for ConeState<E> {
    #[inline(always)]
    fn columns(&mut self) -> impl IntoIterator<Item = &mut ScalarColumn<E>> {
        let Self { start_radius, radius_per_length, safe_t, safe_clearance } = self;
        [start_radius, radius_per_length, safe_t, safe_clearance]
    }
}

impl<E: Scalar> ConeBatch<E> {
    /// Appends a cone, widened by the precision's resolution.
    #[inline]
    fn push(&mut self, id: usize, cone: &BoundingCone, context: &MarchContext) {
        let BoundingCone { axis, radii, length } = *cone;
        let row = self.rows().end;
        for index in 0..3 {
            self.origin.slices_mut()[index][row] = E::of(axis.origin[index]);
            self.direction.slices_mut()[index][row] = E::of(axis.direction[index]);
        }
        self.t[row] = E::of(0.0);
        self.end[row] = E::of(length);
        self.id[row] = E::of(E::WHOLE + id as f64);
        self.hint[row] = E::of(FIRST_HINT * context.properties.radius);
        self.state.start_radius[row] = E::of(radii[0] + context.resolution);
        self.state.radius_per_length[row] = E::of((radii[1] - radii[0]) / length);
        self.state.safe_t[row] = E::of(0.0);
        self.state.safe_clearance[row] = E::of(0.0);
        self.count += 1;
    }

    /// Advances the cones until all have moved to `stopped`, which it clears first.
    fn march(&mut self, kernels: &dyn FieldKernels<E>, context: &MarchContext, stopped: &mut Self) {
        stopped.count = 0;
        let mut steps = 0;
        dispatch!(context.level, simd => while self.count > 0 {
            self.prepare(simd);
            let threshold = self.compaction_threshold();
            loop {
                self.evaluate_around(kernels, context.level);
                steps += 1;
                if self.step::<E::Register<_>>(simd, context, steps < MAX_STEPS) <= threshold {
                    break;
                }
            }
            self.compact(simd, stopped);
        });
    }

    /// Each cone's id, and how far it is certain to be outside the solid.
    fn free_lengths(&self) -> impl Iterator<Item = (usize, f64)> {
        let ConeState { safe_t, safe_clearance, .. } = &self.state;
        let free = |row: usize| safe_t[row].wide() + safe_clearance[row].wide();
        self.rows().map(move |row| (self.id[row].past_whole(), free(row)))
    }

    /// Judges each cone's last step by its new distance bound, and takes the next. Returns how many
    /// cones are still active.
    #[inline(always)]
    fn step<V: Real<Scalar = E>>(
        &mut self,
        simd: V::Simd,
        context: &MarchContext,
        may_continue: bool,
    ) -> usize {
        let max_distance = context.properties.max_trusted_bound();
        let may_continue = V::uniform_mask(simd, may_continue);
        let mut active_count = 0;
        for row in self.vectors::<V>() {
            let t: V = self.t.load(simd, row);
            let end: V = self.end.load(simd, row);
            let distance: V = self.distance.load(simd, row);
            let start_radius: V = self.state.start_radius.load(simd, row);
            let radius_per_length: V = self.state.radius_per_length.load(simd, row);
            let safe_t: V = self.state.safe_t.load(simd, row);
            let safe_clearance: V = self.state.safe_clearance.load(simd, row);

            let active = end.ge(0.0);
            let radius = radius_per_length.mul_add(t, start_radius);
            let clearance = (V::splat(simd, max_distance).min(distance) - radius).max(0.0);
            let fallback = safe_t + safe_clearance;
            let valid = active & (t - clearance).le(fallback);
            let is_roomy = clearance.gt(radius * MIN_CLEARANCE) & (t + clearance).lt(end);
            let continues = active & (is_roomy | !valid) & may_continue;

            let has_slope = safe_clearance.gt(0.0);
            let run = V::select(has_slope, t - safe_t, t.constant(1.0));
            let rise = V::select(has_slope, clearance - safe_clearance, t.constant(PRIMARY_SLOPE));
            let rise = rise.min(run * MAX_SLOPE).max(-run);
            let relaxed = clearance * (1.0 + OVER_RELAXATION) * run;
            let step = relaxed / rise.mul_add(-OVER_RELAXATION, run);
            let next_t = V::select(valid, (t + step).min(end), fallback);

            self.t.store(row, next_t);
            self.move_probe(row, next_t);
            self.end.store(row, V::select(active & !continues, end.constant(STOPPED), end));
            self.hint.store(
                row,
                clearance.max(safe_clearance.only(!valid)).mul_add(HINT_MARGIN, radius * 3.0),
            );
            self.state.safe_t.store_where(row, valid, t);
            self.state.safe_clearance.store_where(row, valid, clearance);
            active_count += continues.bits().count_ones() as usize;
        }
        active_count
    }
}
