//! Cone marching: one cone around a packet crosses the empty space for all of its rays.
//!
//! Where the distance bound on the axis exceeds the cone's radius, the difference is free for every
//! ray in it, ahead and behind. That *clearance* is stepped along with the over-relaxation that
//! `step` derives, but with no minimum step.
//!
//! Where the cone stops, its last bound is the radius of an empty ball. Each ray skips its own chord
//! of that, which is far longer than the clearance.

use super::batch::{CAPACITY, MISSED, MarchBatch, STOPPED, ScalarColumn, StepState, ids_from};
use super::bounding_cone::{BoundingCone, BoundingCones, splat};
use super::context::MarchContext;
use super::local::{EmptyBall, LocalPacket, RayEnd};
use super::step::{HINT_MARGIN, MAX_SLOPE, OVER_RELAXATION, PRIMARY_SLOPE};
use crate::fractal::distance_field::FieldKernels;
use crate::geometry::packet::LANES;
use crate::simd::{Mask, Real, Scalar, Simd, dispatch};

/// The most cones that march together.
pub const MAX_CONES: usize = CAPACITY;
/// A cone that creeps along a surface is left to its rays after this many steps.
const MAX_STEPS: usize = 64;
/// A cone stops when its clearance is less than this share of its radius.
const MIN_CLEARANCE: f64 = 0.15;
/// A cone's first hint, as a share of the bounding ball's radius: nothing better is known yet.
const FIRST_HINT: f64 = 0.05;

/// Collects the cones of up to [`MAX_CONES`] packets, and marches them.
#[derive(Default)]
pub struct ConeMarcher<E: Scalar> {
    /// One row for each local packet.
    cones: BoundingCones<E>,
    active: ConeBatch<E>,
    stopped: ConeBatch<E>,
}

impl<E: Scalar> ConeMarcher<E> {
    pub fn clear(&mut self) {
        self.cones.count = 0;
    }

    /// Adds a cone around `rays`, which are the next local packet.
    #[inline(always)]
    pub fn enclose<S: Simd>(&mut self, simd: S, rays: &LocalPacket<E>) {
        self.cones.push_around(simd, rays);
    }

    /// Cuts the empty space off one end of the rays in `local`.
    pub fn clip(
        &mut self,
        kernels: &dyn FieldKernels<E>,
        context: &MarchContext,
        from: RayEnd,
        local: &mut [LocalPacket<E>],
    ) {
        self.march(kernels, context, from);
        let Self { cones, stopped, .. } = self;
        dispatch!(context.level, simd => for row in stopped.rows() {
            if stopped.state.safe_clearance[row] > E::of(0.0) {
                let index = stopped.id[row].past_whole();
                let travelled = stopped.state.safe_t[row];
                let t = match from {
                    RayEnd::Start => cones.start[index] + travelled,
                    RayEnd::End => cones.end[index] - travelled,
                };
                let rays = &mut local[index];
                rays.clip(from, t, stopped.last_ball(simd, context, row));
                if rays.lanes == 0 {
                    cones.remove(index);
                }
            }
        });
    }

    /// Whether it is certain that all of `cone` is outside the solid.
    pub fn is_free(
        &mut self,
        kernels: &dyn FieldKernels<E>,
        context: &MarchContext,
        cone: &BoundingCone,
    ) -> bool {
        self.clear();
        self.cones.push(cone);
        self.march(kernels, context, RayEnd::Start);
        let ConeState { safe_t, safe_clearance, .. } = &self.stopped.state;
        self.stopped.rows().all(|row| (safe_t[row] + safe_clearance[row]).wide() >= cone.length)
    }

    /// Advances all cones from one end, until they have moved to `stopped`.
    fn march(&mut self, kernels: &dyn FieldKernels<E>, context: &MarchContext, from: RayEnd) {
        let Self { cones, active, stopped } = self;
        stopped.count = 0;
        let mut steps = 0;
        dispatch!(context.level, simd => {
            active.load(simd, context, cones, from);
            active.pad();
            loop {
                active.compact(simd, stopped);
                if active.count == 0 {
                    break;
                }
                active.pad();
                let threshold = active.compaction_threshold();
                loop {
                    active.move_probes(simd);
                    active.evaluate_around(kernels, context.level);
                    steps += 1;
                    let left = active.step::<E::Register<_>>(simd, context, steps < MAX_STEPS);
                    if left <= threshold {
                        break;
                    }
                }
            }
        });
    }
}

/// Cones that march together along their axes.
type ConeBatch<E> = MarchBatch<E, ConeState<E>>;

/// The shape of each cone of a batch, and how far it has got.
#[derive(Default)]
struct ConeState<E: Scalar> {
    start_radius: ScalarColumn<E>,
    radius_per_length: ScalarColumn<E>,
    /// The last point with any clearance that a valid step reached.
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
    /// Replaces the rows by `cones`, widened by the precision's resolution, and seen `from` one end.
    #[inline(always)]
    fn load<S: Simd>(
        &mut self,
        simd: S,
        context: &MarchContext,
        cones: &BoundingCones<E>,
        from: RayEnd,
    ) {
        self.count = cones.count;
        for row in self.rows().step_by(LANES) {
            let start: E::Sixteen<S> = cones.start.load(simd, row);
            let end: E::Sixteen<S> = cones.end.load(simd, row);
            let start_radius = cones.squared_radii[0].load::<E::Sixteen<S>>(simd, row).sqrt();
            let end_radius = cones.squared_radii[1].load::<E::Sixteen<S>>(simd, row).sqrt();
            let (first_t, first_radius, sign) = match from {
                RayEnd::Start => (start, start_radius, 1.0),
                RayEnd::End => (end, end_radius, -1.0),
            };
            let direction = cones.direction.load(simd, row);
            let length = end - start;
            let zero = length.constant(0.0);

            self.origin.store(row, cones.origin.load(simd, row).plus(direction, first_t));
            self.direction.store(row, direction.scaled(sign));
            self.t.store(row, zero);
            self.end.store(row, Real::select(length.gt(0.0), length, zero.constant(MISSED)));
            self.id.store(row, ids_from::<E, S>(simd, row));
            self.hint.store(row, zero.constant(FIRST_HINT * context.properties.radius));
            self.state.start_radius.store(row, first_radius + context.resolution);
            self.state.radius_per_length.store(row, (end_radius - start_radius) * sign / length);
            self.state.safe_t.store(row, zero);
            self.state.safe_clearance.store(row, zero);
        }
    }

    /// The ball that the bound at a cone's last safe point has shown to be empty.
    #[inline(always)]
    fn last_ball<S: Simd>(
        &self,
        simd: S,
        context: &MarchContext,
        row: usize,
    ) -> EmptyBall<E::Sixteen<S>> {
        let ConeState { start_radius, radius_per_length, safe_t, safe_clearance } = &self.state;
        let cone_radius = start_radius[row] + radius_per_length[row] * safe_t[row];
        let radius = cone_radius + safe_clearance[row] - E::of(context.resolution);
        let t = <E::Sixteen<S>>::splat(simd, safe_t[row].wide());
        let origin = splat(simd, self.origin.get(row));
        let direction = splat(simd, self.direction.get(row));
        EmptyBall { center: origin.plus(direction, t), radius: t.constant(radius.wide()) }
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
            self.end.store_where(row, active & !continues, end.constant(STOPPED));
            self.hint.store(
                row,
                clearance.max(safe_clearance.only(!valid)).mul_add(HINT_MARGIN, radius * 3.0),
            );
            let is_safe = valid & clearance.gt(0.0);
            self.state.safe_t.store_where(row, is_safe, t);
            self.state.safe_clearance.store_where(row, is_safe, clearance);
            active_count += continues.bits().count_ones() as usize;
        }
        active_count
    }
}
