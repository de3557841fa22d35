//! Histograms: a small one for each thread, and the total that they carry into.
//!
//! Counting is bound by the cache, so a thread's counters are as narrow as can be. One that wraps
//! round is noted in a list, which is added to the 64-bit total now and then.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most cells in one histogram. Each takes 8 bytes, and one more for each thread.
pub const MAX_CELLS: usize = 1 << 28;
/// Fewer threads count if their histograms would take more memory than this together.
const MAX_LOCAL_BYTES: usize = 1 << 30;
/// So many wrapped counters are collected before the total is locked.
const CARRY_BATCH: usize = 1 << 12;
/// Counters are added to the total in runs of this many, which fill a page of it.
const MERGE_CELLS: usize = 512;

// A shaded counter is one word: from the top, 7 bits of hits and three sums of 12-bit channels.

/// The largest value of a 12-bit channel.
const CHANNEL_MAX: f32 = 4095.0;
/// A sum has room for as many channels as the 7 bits can count.
const SUM_BITS: u32 = 19;
/// The lowest bit of the count.
const ONE_SHADED_HIT: u64 = 1 << (3 * SUM_BITS);
/// The hits at which the count wraps round.
const SHADED_WRAP: u64 = 1 << (u64::BITS - 3 * SUM_BITS);

/// What a histogram records.
#[derive(Clone, Copy, Debug)]
pub struct HistogramLayout<'a> {
    pub cells: usize,
    /// The colours that a hit can have, if each cell's mean colour is wanted.
    pub shades: &'a [[f32; 3]],
    /// Whether each cell's least depth is wanted.
    pub depth: bool,
}

impl HistogramLayout<'_> {
    /// Hits alone.
    pub fn counts(cells: usize) -> Self {
        Self { cells, shades: &[], depth: false }
    }

    /// How many threads may each have counters of their own.
    pub(super) fn max_threads(self) -> usize {
        let per_cell = 1 + 8 * usize::from(!self.shades.is_empty()) + 4 * usize::from(self.depth);
        (MAX_LOCAL_BYTES / (per_cell * self.cells).max(1)).max(1)
    }

    fn cells_if(self, wanted: bool) -> usize {
        if wanted { self.cells } else { 0 }
    }

    /// What one step of a 12-bit channel stands for.
    fn channel_step(self) -> f32 {
        self.shades.as_flattened().iter().copied().fold(1.0, f32::max) / CHANNEL_MAX
    }
}

/// The sum of all threads' counters.
#[derive(Clone, Debug, PartialEq)]
pub struct Histogram {
    pub hits: Vec<u64>,
    /// Each cell's least depth, infinite without a hit; empty unless the layout asks for it.
    pub nearest: Vec<f32>,
    channel_sums: Vec<[u64; 3]>,
    channel_step: f32,
}

impl Histogram {
    pub(super) fn empty(layout: HistogramLayout) -> Self {
        Self {
            hits: vec![0; layout.cells],
            nearest: vec![f32::INFINITY; layout.cells_if(layout.depth)],
            channel_sums: vec![[0; 3]; layout.cells_if(!layout.shades.is_empty())],
            channel_step: layout.channel_step(),
        }
    }

    /// The mean colour of a cell's hits, if it has any and the layout has shades.
    pub fn color(&self, cell: usize) -> Option<[f32; 3]> {
        let hits = self.hits[cell];
        let sums = self.channel_sums.get(cell)?;
        (hits > 0).then(|| sums.map(|sum| sum as f32 / hits as f32 * self.channel_step))
    }

    fn add_shaded(&mut self, cell: usize, hits: u64, counter: u64) {
        self.hits[cell] += hits;
        for (channel, sum) in (0..).zip(&mut self.channel_sums[cell]) {
            *sum += (counter >> (channel * SUM_BITS)) & ((1 << SUM_BITS) - 1);
        }
    }
}

/// One thread's counters.
///
/// A cell number beyond the layout is a miss and is dropped. That takes a branch, so a process
/// that misses often and at random should `compress` its lanes first.
pub struct LocalHistogram<'a> {
    total: &'a Mutex<Histogram>,
    counters: Vec<u8>,
    /// The cells whose counters have wrapped round, once for each time.
    carries: Vec<u32>,
    /// What a hit of each shade adds to a shaded counter.
    shades: Vec<u64>,
    shaded_counters: Vec<u64>,
    shaded_carries: Vec<(u32, u64)>,
    nearest: Vec<f32>,
}

impl<'a> LocalHistogram<'a> {
    pub(super) fn new(layout: HistogramLayout, total: &'a Mutex<Histogram>) -> Self {
        let step = layout.channel_step();
        let pack = |shade: &[f32; 3]| {
            let [red, green, blue] = shade.map(|channel| (channel / step).round() as u64);
            ONE_SHADED_HIT | blue << (2 * SUM_BITS) | green << SUM_BITS | red
        };
        Self {
            total,
            counters: vec![0; layout.cells_if(layout.shades.is_empty())],
            carries: Vec::new(),
            shades: layout.shades.iter().map(pack).collect(),
            shaded_counters: vec![0; layout.cells_if(!layout.shades.is_empty())],
            shaded_carries: Vec::new(),
            nearest: vec![f32::INFINITY; layout.cells_if(layout.depth)],
        }
    }

    /// Counts a hit in each of `cells`, for a layout without shades.
    pub fn add(&mut self, cells: &[u32]) {
        assert!(self.shades.is_empty());
        let counters = self.counters.as_mut_slice();
        let carries = &mut self.carries;
        // The compiler does not unroll this loop by itself.
        let (groups, rest) = cells.as_chunks::<8>();
        for group in groups {
            for &cell in group {
                count_hit(counters, carries, cell);
            }
        }
        for &cell in rest {
            count_hit(counters, carries, cell);
        }
        if self.carries.len() >= CARRY_BATCH {
            drop(self.carry());
        }
    }

    /// Counts a hit in each of `cells`, with the colour of that number among the layout's shades.
    pub fn add_shaded(&mut self, cells: &[u32], shades: &[u32]) {
        let counters = self.shaded_counters.as_mut_slice();
        let packed = self.shades.as_slice();
        for (&cell, &shade) in cells.iter().zip(shades) {
            if let Some(counter) = counters.get_mut(cell as usize) {
                let (sum, wrapped) = counter.overflowing_add(packed[shade as usize]);
                *counter = sum;
                if wrapped {
                    push_carry(&mut self.shaded_carries, (cell, std::mem::take(counter)));
                }
            }
        }
        if self.shaded_carries.len() >= CARRY_BATCH {
            drop(self.carry());
        }
    }

    /// Notes the depth of hits, which `add` or `add_shaded` still has to count.
    pub fn add_depths(&mut self, cells: &[u32], depths: &[f32]) {
        for (&cell, &depth) in cells.iter().zip(depths) {
            if let Some(nearest) = self.nearest.get_mut(cell as usize) {
                *nearest = if depth < *nearest { depth } else { *nearest };
            }
        }
    }

    /// Moves the wrapped counters into the total, and returns it still locked.
    fn carry(&mut self) -> MutexGuard<'a, Histogram> {
        let mut total = self.total.lock().unwrap_or_else(PoisonError::into_inner);
        for cell in self.carries.drain(..) {
            total.hits[cell as usize] += 1 << u8::BITS;
        }
        for (cell, counter) in self.shaded_carries.drain(..) {
            total.add_shaded(cell as usize, SHADED_WRAP, counter);
        }
        total
    }

    /// Adds all that is left to the total.
    pub(super) fn finish(mut self) {
        let mut total = self.carry();
        // Leaving empty stretches alone saves the page faults of a sparse picture.
        for (hits, counters) in
            total.hits.chunks_mut(MERGE_CELLS).zip(self.counters.chunks(MERGE_CELLS))
        {
            if counters.iter().fold(0, |any, counter| any | counter) != 0 {
                hits.iter_mut().zip(counters).for_each(|(hits, &more)| *hits += u64::from(more));
            }
        }
        for (cell, &counter) in self.shaded_counters.iter().enumerate() {
            if counter != 0 {
                total.add_shaded(cell, counter / ONE_SHADED_HIT, counter);
            }
        }
        for (nearest, &depth) in total.nearest.iter_mut().zip(&self.nearest) {
            *nearest = nearest.min(depth);
        }
    }
}

#[inline(always)]
fn count_hit(counters: &mut [u8], carries: &mut Vec<u32>, cell: u32) {
    if let Some(counter) = counters.get_mut(cell as usize) {
        *counter = counter.wrapping_add(1);
        if *counter == 0 {
            push_carry(carries, cell);
        }
    }
}

/// Out of line, so that the counting loops stay small.
#[cold]
#[inline(never)]
fn push_carry<T>(carries: &mut Vec<T>, carry: T) {
    carries.push(carry);
}
