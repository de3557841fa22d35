//! Where the walkers are.

use std::f32::consts::TAU;

use fearless_simd::prelude::*;

use crate::fractal::density::Random;

/// Far more than a vector holds, so that the processor always has independent work.
pub const WALKERS: usize = 256;
pub const HALF: usize = WALKERS / 2;

/// One point for each walker, or fewer, coordinate by coordinate.
#[derive(Clone)]
#[repr(align(64))]
pub struct Points(pub [[f32; WALKERS]; 3]);

impl Points {
    pub const ZERO: Self = Self([[0.0; WALKERS]; 3]);

    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S, at: usize) -> [S::f32s; 3] {
        let ([x, y, z], end) = (&self.0, at + S::f32s::LEN);
        [
            S::f32s::from_slice(simd, &x[at..end]),
            S::f32s::from_slice(simd, &y[at..end]),
            S::f32s::from_slice(simd, &z[at..end]),
        ]
    }

    #[inline(always)]
    pub fn store<S: Simd>(&mut self, at: usize, point: [S::f32s; 3]) {
        for (coordinates, lanes) in self.0.iter_mut().zip(point) {
            lanes.store_slice(&mut coordinates[at..at + S::f32s::LEN]);
        }
    }
}

/// A jump leaves a walker aloft, and a square root and a division settle it on the sphere again.
/// Those are slow but have a unit of their own, so one half of the walkers settles while the other
/// jumps. Between two rounds, the first half is settled and the second aloft.
pub struct Walkers {
    pub settled: Points,
    pub aloft: Points,
    /// Positive for each walker whose last candidate was accepted.
    pub margins: [f32; WALKERS],
}

impl Walkers {
    /// Spread evenly over the sphere, in opposite pairs. Two detectors trap each walker at one of
    /// them for good, so there the start does matter.
    #[inline(always)]
    pub fn scattered<S: Simd>(random: &mut Random<S>) -> Self {
        let mut points = Points::ZERO;
        let [x, y, z] = &mut points.0;
        for at in (0..HALF).step_by(S::f32s::LEN) {
            let (heights, turns) = (random.unit() * 2.0 - 1.0, random.unit() * TAU);
            let draws = heights.as_slice().iter().zip(turns.as_slice());
            for (i, (&height, turn)) in (at..).zip(draws) {
                let (radius, (sin, cos)) = ((1.0 - height * height).sqrt(), turn.sin_cos());
                (x[i], y[i], z[i]) = (radius * cos, radius * sin, height);
                (x[i + HALF], y[i + HALF], z[i + HALF]) = (-x[i], -y[i], -z[i]);
            }
        }
        Self { settled: points.clone(), aloft: points, margins: [0.0; WALKERS] }
    }

    /// Dividing by the computed length, and not the one in the formula, keeps rounding errors from
    /// carrying a walker off the sphere. The approximate instructions would be faster, but differ
    /// from one make of processor to another.
    #[inline(always)]
    pub fn settle<S: Simd>(&mut self, simd: S, at: usize) {
        let [x, y, z] = self.aloft.load(simd, at);
        let square = x.mul_add(x, y.mul_add(y, z.mul_add(z, f32::MIN_POSITIVE)));
        let shrink = square.sqrt().recip();
        self.settled.store::<S>(at, [x * shrink, y * shrink, z * shrink]);
    }

    /// Detectors in one plane draw a coordinate towards zero for ever. Underflow would be slow, and
    /// would lose the sign that says on which side of a cell's edge the walker is.
    #[inline(always)]
    pub fn keep_from_zero(&mut self) {
        const LEAST: f32 = 1e-12;
        for (settled, aloft) in self.settled.0.iter_mut().zip(&mut self.aloft.0) {
            for half in [&mut settled[..HALF], &mut aloft[HALF..]] {
                for coordinate in half {
                    let size = coordinate.abs();
                    *coordinate = if size > LEAST { size } else { LEAST }.copysign(*coordinate);
                }
            }
        }
    }
}
