//! An estimate of a support function from inside tests alone.
//!
//! Where a field's bounds are far too short, as for a hybrid of powers, an octree keeps cubes that
//! are far from the solid. The sign of a bound is always right, so samples in those cubes show how
//! far the solid really reaches.

use super::tracer::distance_bounds;
use crate::fractal::distance_field::{DistanceField, SurfaceSide};
use crate::geometry::query::QueryPoint;
use crate::math::Vec3;
use crate::simd::Level;

/// Each round takes new samples, in the cubes that the one before has left.
const ROUNDS: usize = 4;
/// No cube is dropped before this many rounds, so that a thin part is likely to have been met.
const ROUNDS_BEFORE_DROPPING: usize = 2;
/// With fewer samples inside, too much of the solid may have been missed.
const MIN_INSIDE: usize = 16;
/// A cube is left for the next round if it is within this many spacings of the samples' hull.
const MARGIN_IN_SPACINGS: f64 = 2.0;
/// The root of x⁴ = x + 1, whose reciprocal powers give Roberts's low-discrepancy sequence R₃.
const R3_BASE: f64 = 1.220_744_084_605_759_6;

/// Cubes of one size that hold all of a solid that may add to its support.
pub struct CandidateCubes {
    pub centers: Vec<Vec3>,
    pub half_side: f64,
}

impl CandidateCubes {
    /// For each direction, about its greatest product with the solid's points, from `count`
    /// samples a round. Points that are known to be inside attain `lower_bounds`. `None` if the
    /// solid is too sparse for that.
    pub fn sampled_support(
        mut self,
        field: &dyn DistanceField,
        level: Level,
        directions: &[Vec3],
        mut lower_bounds: Vec<f64>,
        count: usize,
    ) -> Option<Vec<f64>> {
        let mut inside_count = 0;
        let mut spacing = 0.0;
        let mut taken = 0;
        for round in 1..=ROUNDS {
            spacing = 2.0 * self.half_side * (self.centers.len() as f64 / count as f64).cbrt();
            let samples = self.samples(taken, count, spacing);
            taken += samples.len();
            let distances = distance_bounds::<f64>(field, level, SurfaceSide::Neither, &samples);
            for (sample, _) in samples.iter().zip(distances).filter(|(_, it)| *it <= 0.0) {
                inside_count += 1;
                for (lower, direction) in lower_bounds.iter_mut().zip(directions) {
                    *lower = lower.max(direction.dot(&sample.point));
                }
            }
            if round >= ROUNDS_BEFORE_DROPPING && inside_count >= MIN_INSIDE {
                self.keep_near(directions, &lower_bounds, MARGIN_IN_SPACINGS * spacing);
            }
        }
        let widened = |(direction, lower): (&Vec3, f64)| lower + spacing * direction.norm();
        (inside_count >= MIN_INSIDE)
            .then(|| directions.iter().zip(lower_bounds).map(widened).collect())
    }

    /// Points that are spread evenly over the cubes, about `spacing` apart, from the sequence's
    /// term number `first` on.
    fn samples(&self, first: usize, count: usize, spacing: f64) -> Vec<QueryPoint> {
        let steps = Vec3::new(R3_BASE.powi(-1), R3_BASE.powi(-2), R3_BASE.powi(-3));
        let sample = |(index, center): (usize, &Vec3)| {
            let offset = (steps * index as f64).map(|it| 2.0 * it.fract() - 1.0);
            QueryPoint { point: center + offset * self.half_side, size: spacing }
        };
        let per_cube = count.div_ceil(self.centers.len().max(1));
        let centers = self.centers.iter().flat_map(|it| std::iter::repeat_n(it, per_cube));
        (first..).zip(centers).map(sample).collect()
    }

    /// Drops the cubes that lie over `margin` beyond a support.
    fn keep_near(&mut self, directions: &[Vec3], supports: &[f64], margin: f64) {
        let reach = margin + self.half_side * 3.0_f64.sqrt();
        let widened = |(direction, support): (&Vec3, &f64)| support + reach * direction.norm();
        let limits: Vec<f64> = directions.iter().zip(supports).map(widened).collect();
        self.centers.retain(|center| {
            directions.iter().zip(&limits).all(|(direction, limit)| direction.dot(center) <= *limit)
        });
    }
}
