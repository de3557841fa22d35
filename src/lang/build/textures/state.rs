//! What the texture builders keep through one evaluation of a scene.

use crate::lang::build::body::{Arg, BodyEntry};
use crate::lang::source::{Code, Diagnostic};
use crate::scene::texture::{NoiseGenerator, PatternKind};

/// POV-Ray's default `number_of_waves`.
const DEFAULT_WAVE_SOURCES: usize = 10;

/// The global settings of patterns.
#[derive(Default)]
pub struct TextureState {
    /// The `noise_generator` of `global_settings`.
    pub(super) generator: Option<NoiseGenerator>,
    /// Its `number_of_waves`.
    wave_sources: Option<usize>,
    /// Whether a pattern that reads the generator, or the number of waves, has been built.
    has_noise: bool,
    has_waves: bool,
}

impl TextureState {
    pub(super) fn wave_sources(&self) -> usize {
        self.wave_sources.unwrap_or(DEFAULT_WAVE_SOURCES)
    }

    /// Notes which settings a new pattern depends on.
    pub(super) fn note(&mut self, kind: &PatternKind) {
        use PatternKind::*;
        self.has_waves |= matches!(kind, Ripples { .. } | Waves { .. });
        self.has_noise |= matches!(kind, Agate { .. } | Bozo | Bumps | Dents | Granite | Marble)
            || matches!(kind, Spiral1 { .. } | Spiral2 { .. } | Spotted | Wrinkles);
    }

    /// Applies an entry of `global_settings`, if it is about patterns. Returns a warning if POV-Ray
    /// would also change patterns that came before it.
    pub fn set(&mut self, entry: &BodyEntry) -> Option<Diagnostic> {
        let is_late = match entry.word {
            "noise_generator" => {
                let old = std::mem::replace(&mut self.generator, noise_generator(&entry[0]));
                let usual = NoiseGenerator::RangeCorrected;
                self.has_noise && old.unwrap_or(usual) != self.generator.unwrap_or(usual)
            }
            "number_of_waves" => {
                let old = self.wave_sources();
                self.wave_sources = Some(entry[0].float() as usize);
                self.has_waves && old != self.wave_sources()
            }
            _ => false,
        };
        is_late.then(|| {
            let message = format!("`{}` does not change the patterns before it", entry.word);
            Diagnostic::warning(Code::Approximated, entry.span, message)
                .with_help("put `global_settings` before all patterns, and their include files")
        })
    }
}

/// The generator with POV-Ray's `number`; `None` for 0, which stands for the default.
pub fn noise_generator(number: &Arg) -> Option<NoiseGenerator> {
    match number.float() as usize {
        1 => Some(NoiseGenerator::Clipped),
        2 => Some(NoiseGenerator::RangeCorrected),
        3 => Some(NoiseGenerator::Perlin),
        _ => None,
    }
}
