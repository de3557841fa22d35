//! A vector for large entries that are overwritten again and again.

use std::ops::{Deref, DerefMut};

/// A vector that keeps its entries, and so their stale contents, when it shrinks. Growing again
/// then costs no initialisation.
pub struct ScratchVec<T> {
    entries: Vec<T>,
    len: usize,
}

impl<T> Default for ScratchVec<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), len: 0 }
    }
}

impl<T: Default> ScratchVec<T> {
    /// The caller has to overwrite the entries that this adds.
    pub fn resize(&mut self, len: usize) {
        if self.entries.len() < len {
            self.entries.resize_with(len, T::default);
        }
        self.len = len;
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Adds an entry for the caller to overwrite.
    #[inline]
    pub fn grow(&mut self) -> &mut T {
        self.resize(self.len + 1);
        &mut self.entries[self.len - 1]
    }
}

impl<T> Deref for ScratchVec<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.entries[..self.len]
    }
}

impl<T> DerefMut for ScratchVec<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.entries[..self.len]
    }
}
