//! Runs a process on all threads.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use super::chunk::{Chunk, ChunkPlan};
use super::histogram::{Histogram, HistogramLayout, LocalHistogram};
use crate::simd::Level;

/// How to run a process.
#[derive(Clone, Copy)]
pub struct SamplingContext<'a> {
    pub seed: u64,
    pub level: Level,
    /// Once this is set, work stops early and its result is incomplete.
    pub cancel: &'a AtomicBool,
}

impl SamplingContext<'_> {
    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }
}

/// Calls `walk` for every chunk, on the threads of the current pool, and adds up what it counts.
pub fn sample(
    layout: HistogramLayout,
    plan: ChunkPlan,
    context: SamplingContext,
    walk: impl Fn(Chunk, &mut LocalHistogram) + Sync,
) -> Histogram {
    let total = Mutex::new(Histogram::empty(layout));
    let next = AtomicU64::new(0);
    let worker = || {
        let mut local = None;
        while !context.is_cancelled() {
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= plan.chunk_count() {
                break;
            }
            let local = local.get_or_insert_with(|| LocalHistogram::new(layout, &total));
            walk(plan.chunk(index, context.seed), local);
        }
        if let Some(local) = local {
            local.finish();
        }
    };
    let workers = rayon::current_num_threads().min(layout.max_threads());
    rayon::scope(|scope| (0..workers).for_each(|_| scope.spawn(|_| worker())));
    total.into_inner().expect("a worker's panic has already left the scope")
}
