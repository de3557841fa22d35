//! A priority queue of eight lanes that lives in a vector register.

use fearless_simd::i32x8;
use fearless_simd::prelude::*;

use super::real::Real;
use super::vector::F32x8;

/// The low bits of a key, which hold the number of its lane.
const LANE_BITS: i32 = 7;
/// The key of a lane that is not in the queue. It is above those of all numbers.
const ABSENT: i32 = i32::MAX;

/// Gives out lanes in the order of their values, with no branch to sort them.
///
/// Floats that are not negative have the order of their bits. So a key is a value's bits with its
/// lane in place of the last three, and one minimum across the register finds both.
#[derive(Clone, Copy)]
pub struct LaneQueue<S: Simd>(i32x8<S>);

impl<S: Simd> LaneQueue<S> {
    #[inline(always)]
    pub fn empty(simd: S) -> Self {
        Self(i32x8::splat(simd, ABSENT))
    }

    /// The lanes of `present`, in which `values` must not be negative.
    #[inline(always)]
    pub fn new(values: F32x8<S>, present: <F32x8<S> as Real>::Mask) -> Self {
        let simd = values.1;
        let lanes = i32x8::from_slice(simd, &[0, 1, 2, 3, 4, 5, 6, 7]);
        let bits: i32x8<S> = values.0.bitcast();
        // This also clears the sign of a negative zero.
        let keys = (bits & (ABSENT & !LANE_BITS)) | lanes;
        Self(present.0.select(keys, i32x8::splat(simd, ABSENT)))
    }

    /// Whether [`pop_within`](Self::pop_within) would give a lane.
    #[inline(always)]
    pub fn has_any_within(self, limit: f32) -> bool {
        !self.0.simd_gt(greatest_key(limit)).all_true()
    }

    /// Removes the lane with the least value, unless that is over `limit` by more than a few
    /// roundings.
    #[inline(always)]
    pub fn pop_within(&mut self, limit: f32) -> Option<usize> {
        let least = self.0.reduce_min();
        if least > greatest_key(limit) {
            return None;
        }
        self.0 = self.0.simd_eq(least).select(i32x8::splat(self.0.simd, ABSENT), self.0);
        Some((least & LANE_BITS) as usize)
    }
}

/// Negative, and so below all keys, if `limit` is.
#[inline(always)]
fn greatest_key(limit: f32) -> i32 {
    limit.to_bits().cast_signed() | LANE_BITS
}
