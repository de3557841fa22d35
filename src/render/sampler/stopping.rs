//! POV-Ray's rule for how many samples a blurred pixel takes.

use crate::scene::FocalBlur;

/// A pixel is judged after each round of this many pairs, the fewest that have a variance.
pub const PAIRS_PER_ROUND: u32 = 2;

/// When a pixel has enough pairs of samples.
#[derive(Clone, Copy)]
pub struct StoppingRule {
    min_pairs: u32,
    pub(super) max_pairs: u32,
    /// The variance that a pixel's mean may have.
    variance: f32,
    /// The standard normal quantile of the confidence with which that has to hold.
    quantile: f32,
}

impl StoppingRule {
    pub fn new(blur: &FocalBlur) -> Self {
        let max_pairs = blur.samples.div_ceil(2);
        let min_pairs = if blur.variance > 0.0 { blur.min_samples.div_ceil(2) } else { max_pairs };
        Self {
            min_pairs: min_pairs.max(PAIRS_PER_ROUND).min(max_pairs),
            max_pairs,
            variance: blur.variance as f32,
            quantile: normal_quantile(blur.confidence) as f32,
        }
    }

    pub fn max_samples(&self) -> u32 {
        2 * self.max_pairs
    }

    /// The greatest sample variance of `pairs` pairs that meets the rule, by a chi-squared test.
    /// The quantile of that distribution is Wilson and Hilferty's.
    pub(super) fn variance_limit(&self, pairs: u32) -> f32 {
        if pairs < self.min_pairs {
            return f32::NEG_INFINITY;
        }
        if pairs >= self.max_pairs {
            return f32::INFINITY;
        }
        let spread = 2.0 / (9.0 * (2 * pairs) as f32);
        let chi_squared_per_sample =
            (1.0 - spread - self.quantile * spread.sqrt()).max(0.0).powi(3);
        self.variance * chi_squared_per_sample * pairs as f32
    }
}

/// The inverse of the standard normal distribution, by Tukey's lambda approximation.
fn normal_quantile(probability: f64) -> f64 {
    4.91 * (probability.powf(0.14) - (1.0 - probability).powf(0.14))
}
