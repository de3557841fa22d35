//! Feeds packets through a batch, which it keeps full, and hands the hits back to them.

use super::batch::{CAPACITY, ids_from};
use super::context::{HitDetail, MarchContext};
use super::local::LocalPacket;
use super::locate::{HitLocator, LocatorColumns};
use super::step::RayBatch;
use crate::fractal::distance_field::{FieldKernels, SurfaceSide};
use crate::geometry::packet::{LANES, LaneMask, set_lane};
use crate::interrupt::checkpoint;
use crate::simd::{Mask, Real, Scalar, Simd, Xyz, dispatch};

/// Rounds of steps for each packet, far more than they usually take. A huge field or a tiny
/// tolerance can ask for billions, so past its budget a stream doubles the limit on the minimum
/// step after every so many rounds.
const ROUNDS_PER_PACKET: usize = 512;
/// The budget has rounds for this many more packets, since a short stream has long rays too.
const SPARE_PACKETS: usize = 32;
/// Hits are located at least this many at a time, to fill the lanes.
const MIN_HIT_BATCH: usize = 48;
/// A shadow ray's first probe is this many minimum steps from its surface.
const SHADOW_OFFSET_IN_MIN_STEPS: f64 = 3.0;
/// A shadow ray that is shorter than this is probably clear, and takes fewer steps forwards.
const BACKWARD_LENGTH_IN_MIN_STEPS: f64 = 50.0;
/// A ray's first hint. It starts near the surface, where its cone stopped or it left it.
const FIRST_HINT_IN_MIN_STEPS: f64 = 8.0;

/// The memory of a [`RayStream`].
#[derive(Default)]
pub struct StreamBuffers<E: Scalar> {
    active: RayBatch<E>,
    crossed: RayBatch<E>,
    located: LocatorColumns<E>,
}

/// Rays on their way from packets to hits. A ray's number is `LANES` times the index of its local
/// packet, plus its lane.
pub struct RayStream<'a, E: Scalar> {
    kernels: &'a dyn FieldKernels<E>,
    context: MarchContext<'a>,
    side: SurfaceSide,
    local: &'a mut [LocalPacket<E>],
    /// How many of `local` have entered the batch.
    loaded: usize,
    active: &'a mut RayBatch<E>,
    /// The rays that have crossed the surface, and wait for `locator`.
    crossed: &'a mut RayBatch<E>,
    locator: HitLocator<'a, E>,
}

impl<'a, E: Scalar> RayStream<'a, E> {
    /// Marches the rays of `local` as if they started on `side`, and fills in their hits.
    pub fn run(
        kernels: &'a dyn FieldKernels<E>,
        context: &'a MarchContext<'a>,
        side: SurfaceSide,
        local: &'a mut [LocalPacket<E>],
        buffers: &'a mut StreamBuffers<E>,
    ) {
        let StreamBuffers { active, crossed, located } = buffers;
        let locator = HitLocator { kernels, context, side, columns: located };
        let mut stream =
            Self { kernels, context: *context, side, local, loaded: 0, active, crossed, locator };
        dispatch!(context.level, simd => stream.march_all(simd));
    }

    /// Refills the batch, steps until it is sparse, and compacts it, until no ray is left.
    #[inline(always)]
    fn march_all<S: Simd>(&mut self, simd: S) {
        let round_budget = ROUNDS_PER_PACKET * (self.local.len() + SPARE_PACKETS);
        let mut rounds = 0;
        loop {
            while self.active.count + LANES <= CAPACITY && self.loaded < self.local.len() {
                self.load_next_packet(simd);
            }
            if self.crossed.count >= MIN_HIT_BATCH || self.active.count == 0 {
                self.flush_hits();
            }
            if self.active.count == 0 {
                return;
            }
            self.active.pad();
            let threshold = self.active.compaction_threshold();
            loop {
                checkpoint(0);
                rounds += 1;
                if rounds > round_budget && rounds % ROUNDS_PER_PACKET == 0 {
                    self.context.min_step_limit *= 2.0;
                }
                self.active.move_probes(simd);
                self.active.evaluate_along(self.kernels, self.context.level, self.side);
                let left = self.active.step::<E::Register<S>>(simd, &self.context, self.side);
                if left <= threshold {
                    break;
                }
            }
            self.active.compact(simd, self.crossed);
        }
    }

    /// Appends the next packet's rays to the batch. Each is measured from where it starts to march,
    /// so that its smallest steps are not lost to rounding.
    #[inline(always)]
    fn load_next_packet<S: Simd>(&mut self, simd: S) {
        let context = &self.context;
        let rays = &mut self.local[self.loaded];
        let first_id = self.loaded * LANES;
        self.loaded += 1;
        let mut lanes = rays.lanes;
        if lanes == 0 {
            return;
        }
        let start = <E::Sixteen<S>>::load(simd, &rays.start);
        let at_origin = <E::Sixteen<S>>::load(simd, &rays.min_step);
        let min_step =
            start.mul_add(context.min_step_spread(), at_origin).min(context.min_step_limit);
        let too_fine = min_step.lt(context.resolution).bits() as LaneMask;
        if context.defers_fine_packets && lanes & too_fine != 0 {
            rays.deferred = std::mem::take(&mut rays.lanes);
            return;
        }
        let min_step = min_step.max(context.resolution);

        rays.hits.clear();
        let mut length = <E::Sixteen<S>>::load(simd, &rays.end) - start;
        let mut direction = Xyz::load(simd, &rays.direction);
        let mut origin = Xyz::load(simd, &rays.origin).plus(direction, start);
        let skipped = start - <E::Sixteen<S>>::load(simd, &rays.near);

        let zero = start.constant(0.0);
        let mut first_t = zero;
        if context.detail == HitDetail::Occlusion {
            // A shadow ray that ends outside is blocked by any point inside, so it need not look at
            // its own start. If it has nothing else left, it is clear.
            let escapes = <E::Sixteen<S>>::mask(simd, rays.escapes.into());
            let offset = (min_step * SHADOW_OFFSET_IN_MIN_STEPS).min(context.min_step_limit);
            first_t = offset.only(escapes);
            lanes &= first_t.lt(length).bits() as LaneMask;
            if lanes == 0 {
                return;
            }
            // If it starts on this solid, and its cone has stopped far off, what blocks it is
            // likely to be there. So it marches backwards.
            let is_long = length.gt(min_step * BACKWARD_LENGTH_IN_MIN_STEPS);
            let backwards = escapes & is_long & skipped.lt(min_step);
            origin = origin.plus(direction, length.only(backwards));
            direction = Xyz::select(backwards, -direction, direction);
            length = length - first_t.only(backwards);
        }
        // A ray that has skipped ahead is known to come from outside, so it has a safe point
        // behind its start. For any other, a bracket from 0 to 0 says that it started across.
        let safe_t = (first_t - min_step).max(0.0) - skipped.min(min_step);

        let batch = &mut *self.active;
        let row = batch.rows().end;
        batch.origin.store(row, origin);
        batch.direction.store(row, direction);
        batch.t.store(row, first_t);
        batch.end.store(row, length);
        batch.id.store(row, ids_from::<E, S>(simd, first_id));
        batch.hint.store(row, min_step * FIRST_HINT_IN_MIN_STEPS);
        batch.state.safe_t.store(row, safe_t);
        batch.state.safe_distance.store(row, zero);
        batch.state.min_step.store(row, min_step);
        if lanes == LaneMask::MAX {
            batch.count += LANES;
        } else {
            batch.keep_appended(simd, lanes);
        }
    }

    /// Locates the hits of the rays that have crossed, and writes them to their local packets.
    #[inline(never)]
    fn flush_hits(&mut self) {
        let crossed = &mut *self.crossed;
        if crossed.count == 0 {
            return;
        }
        self.locator.locate(crossed);
        let located = &*self.locator.columns;
        let wants_details = self.context.detail != HitDetail::Occlusion;
        for row in crossed.rows() {
            let number = crossed.id[row].past_whole();
            let hits = &mut self.local[number / LANES].hits;
            let lane = number % LANES;
            hits.length[lane] = located.t[row];
            if wants_details {
                hits.error_bound[lane] = located.error_bound[row];
                set_lane(&mut hits.normal, lane, located.normal.slices().map(|axis| axis[row]));
            }
        }
        crossed.count = 0;
    }
}
