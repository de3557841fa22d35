//! A list that can grow while its items are borrowed.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Segment k has 2^k slots, so this many hold more items than memory can.
const SEGMENTS: usize = 40;

/// An append-only list whose items never move: a segmented array.
pub struct Arena<T> {
    segments: [OnceLock<Box<[OnceLock<T>]>>; SEGMENTS],
    length: AtomicUsize,
}

impl<T> Default for Arena<T> {
    fn default() -> Self {
        Self { segments: [const { OnceLock::new() }; SEGMENTS], length: AtomicUsize::new(0) }
    }
}

impl<T> Arena<T> {
    /// Adds an item, and gives it with its index.
    pub fn push(&self, item: T) -> (usize, &T) {
        let index = self.length.fetch_add(1, Ordering::Relaxed);
        (index, self.slot(index).get_or_init(|| item))
    }

    pub fn get(&self, index: usize) -> Option<&T> {
        self.slot(index).get()
    }

    fn slot(&self, index: usize) -> &OnceLock<T> {
        let segment = (index + 1).ilog2() as usize;
        let size = 1 << segment;
        let make = || (0..size).map(|_| OnceLock::new()).collect();
        &self.segments[segment].get_or_init(make)[index + 1 - size]
    }
}
