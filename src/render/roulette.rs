//! Russian roulette, which thins out faint rays in pixels that get many samples.
//!
//! Glass splits a ray into dozens, most of which add almost nothing. Of those, a share is followed
//! and counts for the rest, so the mean is unchanged and the noise stays near one level of 255.

use super::lanes::{GOLDEN_STEP, Rgbx16};
use crate::geometry::{Column, LANES};
use crate::simd::{F32x16, Real, Simd};

/// Ends faint rays at random and strengthens the others. The default ends none.
#[derive(Default)]
pub struct RussianRoulette {
    /// A ray that adds this much to its sample is always followed.
    threshold: f32,
    /// The next sixteen terms of the golden-ratio sequence, which serve as random numbers.
    uniforms: Column<f32>,
}

impl RussianRoulette {
    pub fn new(threshold: f32) -> Self {
        let uniforms = std::array::from_fn(|lane| (lane as f32 * GOLDEN_STEP).fract());
        Self { threshold, uniforms }
    }

    pub fn double_threshold(&mut self, at_least: f32) {
        self.threshold = (2.0 * self.threshold).max(at_least);
    }

    /// Raises each faint weight to the threshold, or else sets it to zero.
    #[inline(always)]
    pub fn apply<S: Simd>(&mut self, weight: Rgbx16<S>) -> Rgbx16<S> {
        if self.threshold == 0.0 {
            return weight;
        }
        let uniforms = F32x16::load(weight.x.simd(), &self.uniforms);
        let advanced = uniforms + f64::from((LANES as f32 * GOLDEN_STEP).fract());
        let wrapped = advanced - advanced.constant(1.0).only(advanced.ge(1.0));
        wrapped.store(&mut self.uniforms);

        let survival = (weight.abs().largest() * f64::from(self.threshold.recip())).min(1.0);
        weight.scaled(survival.recip()).only(survival.gt(uniforms))
    }
}
