//! Turns the sampled fractals of a scene into things that rays can meet.

pub mod ifs;
mod ramp;

use std::sync::atomic::AtomicBool;

use ramp::Ramp;

use crate::math::Transform;
use crate::sampler::Run;
use crate::scene::{Background, Gamma, Object, PlacedTexture, View, Visibility};
use crate::simd::Level;

/// What sampling depends on, besides the fractal.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub view: &'a View,
    pub gamma: Gamma,
    pub background: Background,
    pub seed: u64,
    pub level: Level,
    /// Once this is set, work stops early and its result is not used.
    pub cancel: &'a AtomicBool,
}

impl<'a> Context<'a> {
    fn run(&self) -> Run<'a> {
        Run { seed: self.seed, level: self.level, cancel: self.cancel }
    }
}

/// Where one copy of a fractal stands, with all that it inherits from the objects around it.
#[derive(Clone, Debug)]
pub struct Placed {
    pub to_world: Transform,
    /// The innermost texture, placed in the fractal's own space.
    pub texture: Option<PlacedTexture>,
    /// Whether it is part of an intersection or a merge, is clipped, or clips.
    pub cut: bool,
    pub visibility: Visibility,
}

/// Samples kept from one frame for the next.
#[derive(Default)]
pub struct Cache {}

/// A scene's objects with no `Shape::Quantum` left, and no `Shape::Ifs` but solids.
pub struct Baked {
    pub objects: Vec<Object>,
    pub overlays: Vec<ifs::Overlay>,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {}

pub fn bake(objects: &[Object], _context: Context, _cache: &mut Cache) -> Result<Baked, Error> {
    Ok(Baked { objects: objects.to_vec(), overlays: Vec::new() })
}
