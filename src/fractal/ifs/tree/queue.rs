//! The children of one node that a packet has yet to visit.

use fearless_simd::{f32x16, prelude::*};

use super::lanes::{Lanes, WIDTH};

/// So many candidates are sorted as they come. More are sorted together, when the first is taken.
const MAX_INSERTED: usize = 16;

/// A child that some lanes may need.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Candidate {
    /// For each lane, how near the child can be.
    pub bound: Lanes<f32>,
    /// Its number among the tree's instances.
    pub instance: usize,
    pub lanes: u16,
}

/// Candidates, which come out nearest first.
#[derive(Default)]
pub struct ChildQueue {
    candidates: Vec<Candidate>,
    /// The key and the index of each candidate that is left, with the next one last.
    order: Vec<(f32, u32)>,
    is_unsorted: bool,
}

impl ChildQueue {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.candidates.clear();
        self.order.clear();
        self.is_unsorted = false;
    }

    /// Adds a child in its place by the `bound` of the first of `lanes`.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, instance: usize, lanes: u16, bound: f32x16<S>) {
        let bound: Lanes<f32> = bound.into();
        let key = bound[lanes.trailing_zeros() as usize % WIDTH];
        let entry = (key, self.candidates.len() as u32);
        self.candidates.push(Candidate { bound, instance, lanes });
        let mut place = self.order.len();
        self.order.push(entry);
        if place >= MAX_INSERTED {
            self.is_unsorted = true;
            return;
        }
        while place > 0 && self.order[place - 1].0 < key {
            self.order[place] = self.order[place - 1];
            place -= 1;
        }
        self.order[place] = entry;
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Candidate> {
        if self.is_unsorted {
            self.sort();
        }
        let (_, index) = self.order.pop()?;
        Some(self.candidates[index as usize])
    }

    #[inline(never)]
    fn sort(&mut self) {
        self.order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        self.is_unsorted = false;
    }
}
