//! Turns the sampled fractals of a scene into things that rays can meet.

pub mod ifs;

use std::sync::atomic::AtomicBool;

use crate::scene::{Gamma, Object, View};
use crate::simd::Level;

/// What sampling depends on, besides the fractal.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub view: &'a View,
    pub gamma: Gamma,
    pub seed: u64,
    pub level: Level,
    /// Once this is set, work stops early and its result is not used.
    pub cancel: &'a AtomicBool,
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
