//! The settings of the frame that is being baked.

use std::sync::atomic::AtomicBool;

use crate::fractal::density::SamplingContext;
use crate::scene::{Background, Gamma, View};
use crate::simd::Level;

/// What sampling depends on, besides the fractal.
#[derive(Clone, Copy)]
pub struct BakeContext<'a> {
    pub view: &'a View,
    pub gamma: Gamma,
    pub background: Background,
    pub seed: u64,
    pub level: Level,
    /// Once this is set, work stops early and its result is not used.
    pub cancel: &'a AtomicBool,
}

/// An owned copy of all in a context that affects the result, to compare or to bake with later.
#[derive(PartialEq)]
pub struct BakeSettings {
    pub view: View,
    gamma: Gamma,
    background: Background,
    seed: u64,
    level: Level,
}

impl<'a> BakeContext<'a> {
    /// The part of this that a histogram's sampler needs.
    pub(super) fn sampling(&self) -> SamplingContext<'a> {
        SamplingContext { seed: self.seed, level: self.level, cancel: self.cancel }
    }

    pub(super) fn is_cancelled(&self) -> bool {
        self.sampling().is_cancelled()
    }

    pub(super) fn settings(&self) -> BakeSettings {
        let Self { view, gamma, background, seed, level, cancel: _ } = *self;
        BakeSettings { view: view.clone(), gamma, background, seed, level }
    }
}

impl BakeSettings {
    pub fn context<'a>(&'a self, cancel: &'a AtomicBool) -> BakeContext<'a> {
        let Self { ref view, gamma, background, seed, level } = *self;
        BakeContext { view, gamma, background, seed, level, cancel }
    }
}
