//! The boxes around a node's children, tested side by side in vector lanes.

use fearless_simd::{f32x16, prelude::*};

use crate::math::{Bounds, Vec3};
use crate::simd::{Level, dispatch};

pub const BATCH: usize = 32;
const LANES: usize = 16;
/// Room for the rounding of single precision, as a share of the parent's size.
const MARGIN: f64 = 4e-6;

/// Up to `BATCH` boxes, measured from their parent's centre.
#[derive(Debug)]
pub struct Boxes {
    min: [[f32; BATCH]; 3],
    max: [[f32; BATCH]; 3],
    count: usize,
}

/// Some of a batch's boxes, each with a distance. They come out nearest first.
pub struct Candidates {
    distances: [f32; BATCH],
    left: u32,
}

impl Boxes {
    pub fn new(boxes: &[Bounds], parent: &Bounds) -> Self {
        let mut batch = Self { min: [[0.0; BATCH]; 3], max: [[0.0; BATCH]; 3], count: boxes.len() };
        for (lane, bounds) in boxes.iter().enumerate() {
            let bounds = bounds.grown(MARGIN * parent.size().max());
            for axis in 0..3 {
                batch.min[axis][lane] = (bounds.min[axis] - parent.center()[axis]) as f32;
                batch.max[axis][lane] = (bounds.max[axis] - parent.center()[axis]) as f32;
            }
        }
        batch
    }

    /// The boxes that a ray meets between `from` and `to`, by where it enters them. The ray starts
    /// near the parent, and `slowness` holds the reciprocals of its direction.
    #[inline]
    pub fn along(
        &self,
        level: Level,
        origin: Vec3,
        slowness: Vec3,
        from: f64,
        to: f64,
    ) -> Candidates {
        let origin: [f32; 3] = origin.map(|n| n as f32).into();
        let slowness: [f32; 3] = slowness.map(|n| n.clamp(-1e30, 1e30) as f32).into();
        dispatch!(level, simd => self.slab_test(simd, origin, slowness, from as f32, to as f32))
    }

    /// The boxes within `reach` of a point, by their distance.
    #[inline]
    pub fn near(&self, level: Level, point: Vec3, reach: f64) -> Candidates {
        let point: [f32; 3] = point.map(|n| n as f32).into();
        dispatch!(level, simd => self.distance_test(simd, point, reach as f32))
    }

    #[inline(always)]
    fn slab_test<S: Simd>(
        &self,
        simd: S,
        origin: [f32; 3],
        slowness: [f32; 3],
        from: f32,
        to: f32,
    ) -> Candidates {
        let mut found = Candidates { distances: [0.0; BATCH], left: 0 };
        for first in [0, LANES] {
            if first < self.count {
                let (mut enter, mut leave) = (f32x16::splat(simd, from), f32x16::splat(simd, to));
                for axis in 0..3 {
                    let (min, max) = self.sides(simd, axis, first);
                    let low = (min - origin[axis]) * slowness[axis];
                    let high = (max - origin[axis]) * slowness[axis];
                    enter = enter.max(low.min(high));
                    leave = leave.min(low.max(high));
                }
                found.record(first, enter, enter.simd_le(leave).to_bitmask(), self.count);
            }
        }
        found
    }

    #[inline(always)]
    fn distance_test<S: Simd>(&self, simd: S, point: [f32; 3], reach: f32) -> Candidates {
        let mut found = Candidates { distances: [0.0; BATCH], left: 0 };
        for first in [0, LANES] {
            if first < self.count {
                let mut squared = f32x16::splat(simd, 0.0);
                for (axis, &place) in point.iter().enumerate() {
                    let (min, max) = self.sides(simd, axis, first);
                    let outside = (min - place).max(-(max - place)).max(0.0);
                    squared = outside.mul_add(outside, squared);
                }
                let distance = squared.sqrt();
                found.record(first, distance, distance.simd_le(reach).to_bitmask(), self.count);
            }
        }
        found
    }

    #[inline(always)]
    fn sides<S: Simd>(&self, simd: S, axis: usize, first: usize) -> (f32x16<S>, f32x16<S>) {
        (
            f32x16::from_slice(simd, &self.min[axis][first..first + LANES]),
            f32x16::from_slice(simd, &self.max[axis][first..first + LANES]),
        )
    }
}

impl Candidates {
    #[inline(always)]
    fn record<S: Simd>(&mut self, first: usize, distances: f32x16<S>, passed: u64, count: usize) {
        distances.store_slice(&mut self.distances[first..first + LANES]);
        self.left |= (passed << first & ((1 << count) - 1)) as u32;
    }

    /// Takes out the nearest box, and gives its place in the batch and its distance.
    #[inline]
    pub fn pop(&mut self) -> Option<(usize, f64)> {
        if self.left == 0 {
            return None;
        }
        let mut nearest = self.left.trailing_zeros() as usize % BATCH;
        let mut others = self.left & (self.left - 1);
        while others != 0 {
            let lane = others.trailing_zeros() as usize % BATCH;
            if self.distances[lane] < self.distances[nearest] {
                nearest = lane;
            }
            others &= others - 1;
        }
        self.left &= !(1 << nearest);
        Some((nearest, f64::from(self.distances[nearest])))
    }
}
