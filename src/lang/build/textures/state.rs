//! What the texture builders keep through one evaluation of a scene.

use super::image_file::ImageCache;
use crate::lang::build::body::{Arg, BodyEntry};
use crate::scene::texture::NoiseGenerator;

/// The global settings of patterns, and the images that have been read.
#[derive(Default)]
pub struct TextureState {
    /// The `noise_generator` of `global_settings`.
    pub(super) generator: Option<NoiseGenerator>,
    /// Its `number_of_waves`.
    pub(super) wave_sources: Option<usize>,
    pub(super) images: ImageCache,
}

impl TextureState {
    /// Applies an entry of `global_settings`, if it is about patterns.
    pub fn set(&mut self, entry: &BodyEntry) {
        match entry.word {
            "noise_generator" => self.generator = noise_generator(&entry[0]),
            "number_of_waves" => self.wave_sources = Some(entry[0].float() as usize),
            _ => {}
        }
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
