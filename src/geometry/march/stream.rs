//! Feeds packets through a batch, which it keeps full, and hands the hits back to them.

use super::batch::CAPACITY;
use super::cone::PacketSpan;
use super::context::{HitDetail, MarchContext};
use super::locate::{HitColumns, HitLocator};
use super::step::RayBatch;
use crate::fractal::distance_field::{FieldKernels, SurfaceSide};
use crate::geometry::packet::{Column, LANES, LaneMask, Packet, PacketLanes, set_lane};
use crate::simd::{F64x16, Mask, Pair, Real, Scalar, Simd, dispatch};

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
/// A ray's first hint. It starts near the surface, where its cone stopped or it left it.
const FIRST_HINT_IN_MIN_STEPS: f64 = 8.0;
/// Each lane's own number.
const LANE_NUMBERS: Column<f64> =
    [0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

/// Turns a distance that a ray has marched back into the `t` of its packet.
#[derive(Default)]
struct PacketScale {
    t_at_start: Column<f64>,
    t_per_length: Column<f64>,
}

/// Rays on their way from packets to hits. A ray's id is `LANES * span + lane`.
pub struct RayStream<'a, E: Scalar> {
    kernels: &'a dyn FieldKernels<E>,
    context: MarchContext<'a>,
    side: SurfaceSide,
    spans: &'a [PacketSpan],
    packets: &'a mut [Packet],
    subset: &'a mut [PacketLanes],
    /// One for each span that has been loaded.
    scales: Vec<PacketScale>,
    /// For each span, the lanes that turned out to start on the other side.
    wrong_side: Vec<LaneMask>,
    active: RayBatch<E>,
    /// The rays that have crossed the surface, and wait for `locator`.
    crossed: RayBatch<E>,
    locator: HitLocator<'a, E>,
}

impl<'a, E: Scalar> RayStream<'a, E> {
    /// Marches the rays that start on `side`, and returns those that do not.
    pub fn run(
        kernels: &'a dyn FieldKernels<E>,
        context: &'a MarchContext<'a>,
        side: SurfaceSide,
        spans: &'a [PacketSpan],
        packets: &'a mut [Packet],
        subset: &'a mut [PacketLanes],
    ) -> Vec<PacketSpan> {
        let mut stream = Self {
            kernels,
            context: *context,
            side,
            spans,
            packets,
            subset,
            scales: Vec::with_capacity(spans.len()),
            wrong_side: vec![0; spans.len()],
            active: RayBatch::default(),
            crossed: RayBatch::default(),
            locator: HitLocator::new(kernels, context, side),
        };
        dispatch!(context.level, simd => stream.march_all(simd));
        spans
            .iter()
            .zip(&stream.wrong_side)
            .filter(|(_, lanes)| **lanes != 0)
            .map(|(span, &lanes)| PacketSpan { lanes, ..*span })
            .collect()
    }

    /// Refills the batch, steps until it is sparse, and compacts it, until no ray is left.
    #[inline(always)]
    fn march_all<S: Simd>(&mut self, simd: S) {
        let round_budget = ROUNDS_PER_PACKET * (self.spans.len() + SPARE_PACKETS);
        let mut rounds = 0;
        loop {
            while self.active.count + LANES <= CAPACITY && self.scales.len() < self.spans.len() {
                self.load_next_span(simd);
            }
            if self.crossed.count >= MIN_HIT_BATCH || self.active.count == 0 {
                self.flush_hits();
            }
            if self.active.count == 0 {
                return;
            }
            self.active.prepare(simd);
            let threshold = self.active.compaction_threshold();
            loop {
                rounds += 1;
                if rounds > round_budget && rounds % ROUNDS_PER_PACKET == 0 {
                    self.context.min_step_limit *= 2.0;
                }
                self.active.evaluate_along(self.kernels, self.context.level, self.side);
                let left = self.active.step::<Pair<E::Register<S>>>(simd, &self.context, self.side);
                if left <= threshold {
                    break;
                }
            }
            self.active.compact(simd, &mut self.crossed);
        }
    }

    /// Appends the next span's rays to the batch. Each is measured from where it starts to march,
    /// which keeps its numbers small enough for single precision.
    #[inline(always)]
    fn load_next_span<S: Simd>(&mut self, simd: S) {
        let context = &self.context;
        let index = self.scales.len();
        let span = &self.spans[index];
        let rays = context.localize(simd, &self.packets[self.subset[span.entry].packet]);
        let start = rays.start.max(span.start);
        let end = rays.end.min(span.end);
        let length = end - start;

        let mut scale = PacketScale::default();
        (start * rays.t_per_length).store(&mut scale.t_at_start);
        rays.t_per_length.store(&mut scale.t_per_length);
        self.scales.push(scale);

        let zero = start.constant(0.0);
        let min_step = start
            .mul_add(context.min_step_spread(), rays.min_step)
            .min(context.min_step_limit)
            .max(context.properties.f64_resolution());
        // A shadow ray that ends outside is blocked by any point inside, so it need not look at
        // its own start.
        let first_t = if context.detail == HitDetail::Occlusion {
            let offset = min_step * SHADOW_OFFSET_IN_MIN_STEPS;
            offset.min(context.min_step_limit).min(length).only(rays.escapes)
        } else {
            zero
        };
        // A ray that has skipped ahead is known to come from outside, so it has a safe point
        // behind its start. For any other, a bracket from 0 to 0 says that it started across.
        let skipped = start - rays.near;
        let safe_t = (first_t - min_step).max(0.0) - skipped.min(min_step);
        let origin = rays.origin.plus(rays.direction, start);
        let id = F64x16::load(simd, &LANE_NUMBERS) + (index * LANES) as f64;

        let batch = &mut self.active;
        let columns = [
            (&mut batch.origin.x, origin.x),
            (&mut batch.origin.y, origin.y),
            (&mut batch.origin.z, origin.z),
            (&mut batch.direction.x, rays.direction.x),
            (&mut batch.direction.y, rays.direction.y),
            (&mut batch.direction.z, rays.direction.z),
            (&mut batch.t, first_t),
            (&mut batch.end, length),
            (&mut batch.id, id),
            (&mut batch.hint, min_step * FIRST_HINT_IN_MIN_STEPS),
            (&mut batch.distance, zero),
            (&mut batch.state.safe_t, safe_t),
            (&mut batch.state.safe_distance, zero),
            (&mut batch.state.min_step, min_step),
        ];
        let lanes = span.lanes & start.lt(end).bits() as LaneMask;
        let mask = <E::Sixteen<S>>::mask(simd, lanes.into());
        for (column, values) in columns {
            let values = E::sixteen(values);
            let free = &mut column[batch.count..];
            if lanes == LaneMask::MAX {
                values.store(free)
            } else {
                values.store_packed(mask, free)
            }
        }
        batch.count += lanes.count_ones() as usize;
    }

    /// Locates the hits of the rays that have crossed, and writes them to their packets.
    fn flush_hits(&mut self) {
        let crossed = &mut self.crossed;
        if crossed.count == 0 {
            return;
        }
        self.locator.locate(crossed);
        for row in 0..crossed.count {
            let id = crossed.id[row].wide() as u32 as usize;
            let span = id / LANES;
            let lane = id % LANES;
            if crossed.t[row].wide() == 0.0 && crossed.state.safe_t[row].wide() == 0.0 {
                self.wrong_side[span] |= 1 << lane;
                continue;
            }
            let entry = &mut self.subset[self.spans[span].entry];
            entry.lanes |= 1 << lane;
            if self.context.detail == HitDetail::Occlusion {
                continue;
            }
            let hits = HitColumns::of(crossed);
            let packet = &mut self.packets[entry.packet];
            let PacketScale { t_at_start, t_per_length } = &self.scales[span];
            packet.far[lane] = t_at_start[lane] + hits.t[row].wide() * t_per_length[lane];
            packet.error_bound[lane] = (hits.error_bound[row].wide() * t_per_length[lane]) as f32;
            set_lane(
                &mut packet.normal,
                lane,
                hits.normal.slices().map(|axis| axis[row].wide() as f32),
            );
        }
        crossed.count = 0;
    }
}
