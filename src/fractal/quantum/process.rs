//! The definition of the process: where a jump leads, and how likely it is.

use super::detectors::Detectors;
use crate::math::Vec3;

/// The most jumps in one sample: about ten days' work for one core.
pub const MAX_JUMPS: u64 = 1_000_000_000_000_000;

/// A random walk on the unit sphere.
#[derive(Clone, Debug, PartialEq)]
pub struct Process {
    pub(super) alpha: f64,
    pub(super) detectors: Detectors,
}

impl Process {
    /// `None` unless `alpha`, the detectors' sharpness, lies strictly between 0 and 1.
    pub fn new(detectors: Detectors, alpha: f64) -> Option<Self> {
        (alpha > 0.0 && alpha < 1.0).then_some(Self { alpha, detectors })
    }

    pub fn detectors(&self) -> &[Vec3] {
        self.detectors.directions()
    }

    pub fn alpha(&self) -> f64 {
        self.alpha
    }

    /// Detector `n` fires at `r` with the probability `(1 + bias n.r) / N`.
    pub(super) fn bias(&self) -> f64 {
        2.0 * self.alpha / (1.0 + self.alpha * self.alpha)
    }
}

/// Where `point` lands when `detector` fires. The same with `-alpha` jumps back.
#[inline]
pub fn jump(point: Vec3, detector: Vec3, alpha: f64) -> Vec3 {
    let pull = 2.0 * alpha * (1.0 + alpha * detector.dot(&point));
    (point * (1.0 - alpha * alpha) + detector * pull).normalize()
}
