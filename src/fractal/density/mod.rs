//! The backend of every point process: random lanes, histograms, tone and palette.
//!
//! Work is cut into chunks, each with its own seed, and all sums are of integers. So a result
//! depends on the seed and the SIMD level, and not on which thread took which chunk.

mod palette;
mod random;
mod table;
mod tally;
#[cfg(test)]
mod tests;
mod tone;

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

pub use palette::Palette;
pub use random::Random;
pub use table::Table;
pub use tally::{Histogram, Layout, Tally};
pub use tone::{Curve, Tone};

use crate::simd::Level;

/// The most cells in one histogram. Each takes 8 bytes, and one more for each thread.
pub const MAX_CELLS: usize = 1 << 28;

/// How to run a process.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub seed: u64,
    pub level: Level,
    /// Once this is set, work stops early and its result is incomplete.
    pub cancel: &'a AtomicBool,
}

impl Run<'_> {
    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }
}

/// How many points to make, and how many of them from each fresh set of walkers.
#[derive(Clone, Copy, Debug)]
pub struct Work {
    pub points: u64,
    pub per_chunk: u64,
}

/// A piece of work for one thread.
#[derive(Clone, Copy, Debug)]
pub struct Chunk {
    pub index: u64,
    pub points: usize,
    seed: u64,
}

impl Work {
    /// Chunks of a few milliseconds: short enough to share out and to cancel, and long enough to
    /// pay for settling their walkers.
    pub fn new(points: u64) -> Self {
        Self { points, per_chunk: 1 << 21 }
    }

    /// The chunks in order, for a caller that wants the points themselves.
    pub fn chunks(self, seed: u64) -> impl Iterator<Item = Chunk> {
        (0..self.chunk_count()).map(move |index| self.chunk(index, seed))
    }

    fn chunk_count(self) -> u64 {
        self.points.div_ceil(self.per_chunk)
    }

    fn chunk(self, index: u64, seed: u64) -> Chunk {
        let points = self.per_chunk.min(self.points - index * self.per_chunk);
        Chunk { index, points: points as usize, seed }
    }
}

/// Calls `walk` for every chunk, on the threads of the current pool, and adds up what it tallies.
pub fn sample(
    layout: Layout,
    work: Work,
    run: Run,
    walk: impl Fn(Chunk, &mut Tally) + Sync,
) -> Histogram {
    let total = Mutex::new(Histogram::empty(layout));
    let next = AtomicU64::new(0);
    let worker = || {
        let mut tally = None;
        while !run.is_cancelled() {
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= work.chunk_count() {
                break;
            }
            let tally = tally.get_or_insert_with(|| Tally::new(layout, &total));
            walk(work.chunk(index, run.seed), tally);
        }
        if let Some(tally) = tally {
            tally.finish();
        }
    };
    let workers = rayon::current_num_threads().min(layout.affordable_tallies());
    rayon::scope(|scope| (0..workers).for_each(|_| scope.spawn(|_| worker())));
    total.into_inner().expect("a worker's panic has already left the scope")
}
