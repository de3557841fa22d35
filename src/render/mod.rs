//! Draws a scene.
//!
//! The picture is cut into tiles that do not depend on the region asked for or on the threads, and
//! each tile is always drawn whole. That is what makes pixels repeatable.

mod air;
mod bounce;
mod coating;
pub mod defaults;
mod develop;
mod film;
mod filter;
mod lamp;
mod lighting;
mod lottery;
mod occlusion;
mod passes;
mod path;
mod set;
mod shade;
mod shadow;
mod shots;
mod tile;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use develop::Developer;
pub use film::{Film, Format, Samples};
use rayon::prelude::*;
use set::Set;

use crate::bake::{self, ifs::Overlay};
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
    set: Set,
    overlays: Vec<Arc<Overlay>>,
    developer: Developer,
    options: Options,
    cancel: &'a AtomicBool,
}

impl<'a> Renderer<'a> {
    /// Samples the scene's fractals and builds its hierarchy. Once `cancel` is set, all work stops
    /// early and its results are unfinished.
    pub fn new(
        scene: &Scene,
        view: &View,
        options: Options,
        cache: &mut bake::Cache,
        cancel: &'a AtomicBool,
    ) -> Result<Self, bake::Error> {
        let (Options { seed, level, format, .. }, Scene { gamma, background, .. }) =
            (options, scene);
        let context =
            bake::Context { view, gamma: *gamma, background: *background, seed, level, cancel };
        let baked = bake::bake(&scene.objects, context, cache)?;
        let set = Set::new(scene, &baked.objects, view, level, format.has_alpha());
        if set.world.crowding() > bake::MAX_CROWDING {
            return Err(bake::Error::Crowded);
        }
        Ok(Self {
            set,
            overlays: baked.overlays,
            developer: Developer::new(format, *gamma, level),
            options,
            cancel,
        })
    }

    /// Cuts `region` from top to bottom into the strips that cost least to draw one by one.
    pub fn strips(&self, region: Region) -> Vec<Region> {
        let side = self.tile_side();
        let strip = |row| Region { y: row * side, height: side, ..region }.within(region);
        self.tiles_along(region.y, region.height).map(strip).collect()
    }

    /// Draws any part of the picture, in parallel. Its pixels are those of the whole picture.
    pub fn draw(&self, region: Region) -> Film {
        let film = Mutex::new(Film::blank(region, self.options.format));
        let (side, picture) = (self.tile_side(), self.set.view.size.whole());
        let columns = self.tiles_along(region.x, region.width);
        let tiles: Vec<Region> = (self.tiles_along(region.y, region.height))
            .flat_map(|row| columns.clone().map(move |column| (column * side, row * side)))
            .map(|(x, y)| Region { x, y, width: side, height: side }.within(picture))
            .collect();
        tiles.into_par_iter().with_max_len(1).for_each(|tile| {
            if !self.is_cancelled() {
                let part = match self.options.format {
                    Format::Depth | Format::Normal => self.measure(tile),
                    _ => self.paint(tile),
                };
                film.lock().unwrap_or_else(PoisonError::into_inner).paste(&part);
            }
        });
        film.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    fn tile_side(&self) -> u32 {
        shots::SIDE as u32 - 2 * self.apron()
    }

    fn tiles_along(&self, first: u32, count: u32) -> Range<u32> {
        first / self.tile_side()..(first + count).div_ceil(self.tile_side())
    }
}
