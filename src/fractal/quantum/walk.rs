//! The chaos game: the jumps themselves, for many walkers side by side.

use std::ops::ControlFlow;

use fearless_simd::prelude::*;

use super::grid::ChartGrid;
use super::locate::CellLocator;
use super::process::Process;
use super::walkers::{HALF, SphereWalkers, WALKERS, WalkerPoints};
use crate::fractal::density::{
    self, Chunk, ChunkPlan, HistogramLayout, LaneTable, RandomLanes, SamplingContext,
};
use crate::math::Vec3;
use crate::simd::{Level, dispatch};

/// The longest burn-in, which is enough down to alpha = 0.005.
const MAX_BURN_IN_JUMPS: u64 = 1 << 18;
/// Among 2^this candidates or fewer, one 32-bit draw both picks and tosses the coin.
const PICK_BITS: u32 = 5;

impl Process {
    /// Whether walkers get all the jumps that they need to forget their start.
    pub fn completes_burn_in(&self) -> bool {
        self.burn_in_jumps() <= MAX_BURN_IN_JUMPS
    }

    /// Two walkers that take the same jumps close in by exp(-2 alpha^2) or more with each.
    fn burn_in_jumps(&self) -> u64 {
        (24.0 + 6.0 / (self.alpha * self.alpha)) as u64
    }

    /// Makes `jumps` jumps and counts those that land in each cell of `grid`.
    pub fn hits(&self, jumps: u64, grid: ChartGrid, context: SamplingContext) -> Vec<u64> {
        let kernel = JumpKernel::new(self);
        let layout = HistogramLayout::counts(grid.cell_count());
        let total =
            density::sample(layout, kernel.chunk_plan(jumps), context, |chunk, histogram| {
                let mut locator = CellLocator::new(grid, context.level);
                kernel.walk(context.level, chunk, &mut |points, count| {
                    histogram.add(locator.cells(points, count));
                    ControlFlow::Continue(())
                });
            });
        total.hits
    }

    /// Hands over the very points that `hits` counts, a few hundred at a time.
    pub fn points(
        &self,
        jumps: u64,
        context: SamplingContext,
        sink: &mut dyn FnMut(&[Vec3]) -> ControlFlow<()>,
    ) {
        let kernel = JumpKernel::new(self);
        let mut batch = Vec::new();
        let mut flow = ControlFlow::Continue(());
        for chunk in kernel.chunk_plan(jumps).chunks(context.seed) {
            kernel.walk(context.level, chunk, &mut |WalkerPoints([x, y, z]), count| {
                batch.clear();
                batch.extend((0..count).map(|i| Vec3::new(x[i].into(), y[i].into(), z[i].into())));
                flow = if context.is_cancelled() { ControlFlow::Break(()) } else { sink(&batch) };
                flow
            });
            if flow.is_break() {
                return;
            }
        }
    }
}

/// Takes so many of these points, and may stop the walk.
type WalkerSink<'a> = dyn FnMut(&WalkerPoints, usize) -> ControlFlow<()> + 'a;

/// A process in the form that the lanes use.
///
/// Each round, a walker picks a candidate uniformly and tosses a coin that favours the near side.
/// In a set of opposite pairs, whose two probabilities sum to 2/N, the coin chooses an end of the
/// candidate axis. In any other set it accepts or rejects the candidate, which is rejection
/// sampling; as the set is balanced, the acceptance rate is the same everywhere, and over one half.
struct JumpKernel {
    candidates: LaneTable<3>,
    paired: bool,
    /// The coin is won where `n.r` exceeds `draw * coin[0] + coin[1]`, with a signed 32-bit draw.
    coin: [f32; 2],
    /// A jump leads towards `r + (pull[0] + pull[1] n.r) n`.
    pull: [f32; 2],
    burn_in_rounds: u64,
}

impl JumpKernel {
    fn new(process: &Process) -> Self {
        let alpha = process.alpha;
        let bias = process.bias();
        let axes = process.detectors.axes();
        let paired = axes.is_some();
        let candidates = axes.as_deref().unwrap_or(process.detectors());
        // 1 + bias n.r is compared with a number that is uniform from 0 to this.
        let ceiling = if paired { 2.0 } else { 1.0 + bias };
        let coin = [ceiling / 2_f64.powi(32) / bias, (ceiling / 2.0 - 1.0) / bias];
        let pull = 2.0 * alpha / (1.0 - alpha * alpha);
        let burn_in = process.burn_in_jumps().min(MAX_BURN_IN_JUMPS);
        Self {
            candidates: LaneTable::new(candidates.iter().map(|n| n.cast::<f32>().into())),
            paired,
            coin: coin.map(|number| (number as f32).clamp(-1e20, 1e20)),
            pull: [pull as f32, (pull * alpha) as f32],
            burn_in_rounds: if paired { burn_in } else { 2 * burn_in },
        }
    }

    /// Chunks grow with the burn-in, so that it stays a small part of theirs.
    fn chunk_plan(&self, jumps: u64) -> ChunkPlan {
        let usual = ChunkPlan::new(jumps);
        let worthwhile = 32 * self.burn_in_rounds * WALKERS as u64;
        ChunkPlan { per_chunk: worthwhile.clamp(usual.per_chunk, 1 << 27), ..usual }
    }

    /// Burns in a fresh set of walkers, and hands the points of `chunk` to `sink`.
    fn walk(&self, level: Level, chunk: Chunk, sink: &mut WalkerSink) {
        dispatch!(level, simd => self.walk_in_lanes(simd, chunk, sink));
    }

    #[inline(always)]
    fn walk_in_lanes<S: Simd>(&self, simd: S, chunk: Chunk, sink: &mut WalkerSink) {
        let mut random = RandomLanes::new(simd, chunk);
        let mut walkers = SphereWalkers::scattered(&mut random);
        let mut landed = WalkerPoints::ZERO;
        let mut remaining = chunk.points;
        for round in 0.. {
            let (points, count) = if self.paired {
                self.jump_paired(simd, &mut walkers, &mut random);
                (&walkers.normalized, WALKERS)
            } else {
                let count = self.jump_or_reject(simd, &mut walkers, &mut random, &mut landed);
                (&landed, count)
            };
            if round >= self.burn_in_rounds {
                let count = count.min(remaining);
                remaining -= count;
                if sink(points, count).is_break() || remaining == 0 {
                    return;
                }
            }
            if round % 8 == 0 {
                walkers.keep_from_zero();
            }
        }
    }

    /// A round for a set of opposite pairs.
    #[inline(always)]
    fn jump_paired<S: Simd>(
        &self,
        simd: S,
        walkers: &mut SphereWalkers,
        random: &mut RandomLanes<S>,
    ) {
        for vector in 0..WALKERS / S::f32s::LEN {
            let first = vector * S::f32s::LEN;
            walkers.normalize(simd, first ^ HALF);
            let point = walkers.normalized.load(simd, first);
            let (axis, cosine, margin) = self.toss(simd, point, random);
            let towards_end = S::f32s::splat(simd, self.pull[0]).copysign(margin);
            let pull = cosine.mul_add(self.pull[1], towards_end);
            walkers.unnormalized.store::<S>(first, pulled::<S>(point, axis, pull));
        }
    }

    /// A round for any set. Lists the walkers that jumped in `landed`, and returns their number.
    #[inline(always)]
    fn jump_or_reject<S: Simd>(
        &self,
        simd: S,
        walkers: &mut SphereWalkers,
        random: &mut RandomLanes<S>,
        landed: &mut WalkerPoints,
    ) -> usize {
        let lanes = S::f32s::LEN;
        let mut count = 0;
        for vector in 0..WALKERS / lanes {
            let first = vector * lanes;
            let [x, y, z] = walkers.normalized.load(simd, first);
            let won =
                S::f32s::from_slice(simd, &walkers.margins[first..first + lanes]).simd_gt(0.0);
            landed.store::<S>(count, [x.compress(won), y.compress(won), z.compress(won)]);
            count += won.to_bitmask().count_ones() as usize;

            walkers.normalize(simd, first ^ HALF);
            let (detector, cosine, margin) = self.toss(simd, [x, y, z], random);
            let pull = cosine.mul_add(self.pull[1], self.pull[0]);
            let pull = margin.simd_gt(0.0).select(pull, S::f32s::splat(simd, 0.0));
            walkers.unnormalized.store::<S>(first, pulled::<S>([x, y, z], detector, pull));
            margin.store_slice(&mut walkers.margins[first..first + lanes]);
        }
        count
    }

    /// A candidate, its cosine with `point`, and a number that is positive if it wins the toss.
    #[inline(always)]
    fn toss<S: Simd>(
        &self,
        simd: S,
        [x, y, z]: [S::f32s; 3],
        random: &mut RandomLanes<S>,
    ) -> ([S::f32s; 3], S::f32s, S::f32s) {
        let count = self.candidates.len() as u32;
        let (index, draw) = if count <= 1 << PICK_BITS {
            let scaled = (random.bits() >> PICK_BITS) * count;
            (scaled >> (u32::BITS - PICK_BITS), scaled << PICK_BITS)
        } else {
            let index = (random.unit() * count as f32).to_int::<S::i32s>().cast_unsigned();
            (index.min(count - 1), random.bits())
        };
        let n = self.candidates.row(simd, index);
        let cosine = n[0].mul_add(x, n[1].mul_add(y, n[2] * z));
        let threshold =
            draw.cast_signed().to_float::<S::f32s>().mul_add(self.coin[0], self.coin[1]);
        (n, cosine, cosine - threshold)
    }
}

/// `point + pull * n`
#[inline(always)]
fn pulled<S: Simd>([x, y, z]: [S::f32s; 3], n: [S::f32s; 3], pull: S::f32s) -> [S::f32s; 3] {
    [n[0].mul_add(pull, x), n[1].mul_add(pull, y), n[2].mul_add(pull, z)]
}
