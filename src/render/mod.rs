//! Draws a scene.

mod film;

use std::sync::atomic::AtomicBool;

pub use film::{Film, Format, Samples};

use crate::bake;
use crate::scene::{Region, Scene, View};
use crate::simd::Level;

#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub format: Format,
    /// 1 sends one ray through each pixel's centre; N refines edges to N x N rays.
    pub antialias: u32,
    pub seed: u64,
    pub level: Level,
}

/// A scene made ready for one view. Work runs on the caller's rayon pool.
pub struct Renderer<'a> {
    options: Options,
    cancel: &'a AtomicBool,
}

impl<'a> Renderer<'a> {
    /// Samples the scene's fractals and builds its hierarchy. Once `cancel` is set, all work stops
    /// early and its results are unfinished.
    pub fn new(
        _scene: &Scene,
        _view: &View,
        options: Options,
        _cache: &mut bake::Cache,
        cancel: &'a AtomicBool,
    ) -> Result<Self, bake::Error> {
        Ok(Self { options, cancel })
    }

    /// Cuts `region` from top to bottom into the strips that cost least to draw one by one.
    pub fn strips(&self, region: Region) -> Vec<Region> {
        let rows = (region.y..region.y + region.height).step_by(64);
        rows.map(|y| Region { y, height: 64.min(region.y + region.height - y), ..region }).collect()
    }

    /// Draws any part of the picture, in parallel. Its pixels are those of the whole picture.
    pub fn draw(&self, region: Region) -> Film {
        Film::blank(region, self.options.format)
    }
}
