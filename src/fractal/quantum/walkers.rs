//! Where the walkers are.

use std::f32::consts::TAU;

use fearless_simd::prelude::*;

use crate::fractal::density::RandomLanes;

/// Far more than a vector holds, so that the processor always has independent work.
pub const WALKERS: usize = 256;
/// The walkers of one half of the pipeline.
pub const HALF: usize = WALKERS / 2;

/// One point for each walker, or fewer, coordinate by coordinate.
#[derive(Clone)]
#[repr(align(64))]
pub struct WalkerPoints(pub [[f32; WALKERS]; 3]);

impl WalkerPoints {
    pub const ZERO: Self = Self([[0.0; WALKERS]; 3]);

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, first: usize) -> [S::f32s; 3] {
        let [x, y, z] = &self.0;
        let end = first + S::f32s::LEN;
        [
            S::f32s::from_slice(simd, &x[first..end]),
            S::f32s::from_slice(simd, &y[first..end]),
            S::f32s::from_slice(simd, &z[first..end]),
        ]
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, first: usize, point: [S::f32s; 3]) {
        for (coordinates, lanes) in self.0.iter_mut().zip(point) {
            lanes.store_slice(&mut coordinates[first..first + S::f32s::LEN]);
        }
    }
}

/// The state of all walkers on the sphere.
///
/// A jump leaves a walker off the sphere, and a square root and a division normalize it again.
/// Those are slow but have a unit of their own, so the loop is software-pipelined: one half of the
/// walkers is normalized while the other jumps. Between two rounds, the first half is in
/// `normalized` and the second in `unnormalized`.
pub struct SphereWalkers {
    pub normalized: WalkerPoints,
    pub unnormalized: WalkerPoints,
    /// Positive for each walker whose last candidate was accepted.
    pub margins: [f32; WALKERS],
}

impl SphereWalkers {
    /// Spread evenly over the sphere, in opposite pairs. Two detectors trap each walker at one of
    /// them for good, so there the start does matter.
    #[inline(always)]
    pub fn scattered<S: Simd>(random: &mut RandomLanes<S>) -> Self {
        let mut points = WalkerPoints::ZERO;

        for first in (0..HALF).step_by(S::f32s::LEN) {
            let heights = random.unit() * 2.0 - 1.0;
            let turns = random.unit() * TAU;
            let draws = heights.as_slice().iter().zip(turns.as_slice());
            for (i, (&height, turn)) in (first..).zip(draws) {
                let radius = (1.0 - height * height).sqrt();
                let (sin, cos) = turn.sin_cos();
                let point = [radius * cos, radius * sin, height];
                for (coordinates, value) in points.0.iter_mut().zip(point) {
                    coordinates[i] = value;
                    coordinates[i + HALF] = -value;
                }
            }
        }
        Self { normalized: points.clone(), unnormalized: points, margins: [0.0; WALKERS] }
    }

    /// Dividing by the computed length, and not the one in the formula, keeps rounding errors from
    /// carrying a walker off the sphere. The approximate instructions would be faster, but differ
    /// from one make of processor to another.
    #[inline(always)]
    pub fn normalize<S: Simd>(&mut self, simd: S, first: usize) {
        let [x, y, z] = self.unnormalized.load(simd, first);
        let square = x.mul_add(x, y.mul_add(y, z.mul_add(z, f32::MIN_POSITIVE)));
        let shrink = square.sqrt().recip();
        self.normalized.store::<S>(first, [x * shrink, y * shrink, z * shrink]);
    }

    /// Detectors in one plane draw a coordinate towards zero for ever. Underflow would be slow, and
    /// would lose the sign that says on which side of a cell's edge the walker is.
    #[inline(always)]
    pub fn keep_from_zero(&mut self) {
        const MIN_SIZE: f32 = 1e-12;
        for (first, second) in self.normalized.0.iter_mut().zip(&mut self.unnormalized.0) {
            for half in [&mut first[..HALF], &mut second[HALF..]] {
                for coordinate in half {
                    let size = coordinate.abs();
                    let size = if size > MIN_SIZE { size } else { MIN_SIZE };
                    *coordinate = size.copysign(*coordinate);
                }
            }
        }
    }
}
