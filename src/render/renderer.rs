//! Cuts the picture into tiles, and draws them in parallel.
//!
//! The tiles do not depend on the region asked for or on the threads, and each is always drawn
//! whole. That is what makes pixels repeatable.

use std::cell::Cell;
use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::film::{Film, FilmEncoder, FilmTile, PixelFormat};
use super::integrator::{DepthIntegrator, Integrator, NormalIntegrator, WhittedIntegrator};
use super::overlay::OverlayCompositor;
use super::sampler::PixelSampler;
use super::scene::RenderScene;
use super::tile::{TileBuffers, TileRenderer};
use crate::bake::ifs::Overlay;
use crate::bake::{BakeCache, BakeContext, BakeError, bake};
use crate::interrupt::{self, Interrupt};
use crate::scene::{Region, SceneDescription, View};
use crate::simd::Level;

/// What decides a picture's pixels, besides the scene and the view.
#[derive(Clone, Copy, Debug)]
pub struct RenderOptions {
    pub format: PixelFormat,
    /// 1 sends one ray through each pixel's centre; N refines edges to N x N rays.
    pub antialias: u32,
    pub seed: u64,
    pub level: Level,
}

/// The memory that a thread renders with, kept from tile to tile.
#[derive(Default)]
struct ThreadBuffers {
    tile: TileBuffers,
    whitted: WhittedIntegrator,
}

thread_local! {
    static THREAD_BUFFERS: Cell<Option<Box<ThreadBuffers>>> = const { Cell::new(None) };
}

/// A scene made ready for one view. Work runs on the caller's rayon pool.
pub struct Renderer<'a> {
    scene: RenderScene,
    overlays: Vec<Arc<Overlay>>,
    format: PixelFormat,
    sampler: PixelSampler,
    /// The width and height of a whole tile.
    tile_side: u32,
    encoder: FilmEncoder,
    cancel: &'a AtomicBool,
}

impl<'a> Renderer<'a> {
    /// Bakes the scene's sampled fractals and builds its BVH. Once `cancel` is set, all work stops
    /// early and its results are unfinished.
    pub fn new(
        scene: &SceneDescription,
        view: &View,
        options: RenderOptions,
        cache: &mut BakeCache,
        cancel: &'a AtomicBool,
    ) -> Result<Self, BakeError> {
        let RenderOptions { format, antialias, seed, level } = options;
        let SceneDescription { gamma, background, .. } = *scene;
        let context = BakeContext { view, gamma, background, seed, level, cancel };
        let baked = bake(&scene.objects, context, cache)?;
        let prepare = || RenderScene::new(scene, &baked.objects, view, level, format.has_alpha());
        let scene = interrupt::catch(cancel, prepare)?;
        if scene.world.is_crowded_throughout() {
            return Err(Interrupt::Crowded.into());
        }
        Ok(Self {
            scene,
            overlays: baked.overlays,
            format,
            sampler: PixelSampler::new(format, &view.camera, antialias),
            // It leaves room for an apron whatever the camera, so that all frames have the same strips.
            tile_side: FilmTile::SIDE as u32 - 2 * u32::from(antialias > 1),
            encoder: FilmEncoder::new(format, gamma, level),
            cancel,
        })
    }

    /// Cuts `region` from top to bottom into the strips that cost least to draw one by one.
    pub fn strips(&self, region: Region) -> Vec<Region> {
        let side = self.tile_side;
        let strip = |row| Region { y: row * side, height: side, ..region }.intersection(region);
        self.tiles_along(region.y, region.height).map(strip).collect()
    }

    /// Draws any part of the picture, in parallel. Its pixels are those of the whole picture.
    pub fn draw(&self, region: Region) -> Result<Film, Interrupt> {
        let film = Mutex::new(Film::blank(region, self.format));
        self.tiles(region).into_par_iter().with_max_len(1).try_for_each(|tile| {
            let part = interrupt::catch(self.cancel, || {
                interrupt::checkpoint(0);
                // If the tile is interrupted, its buffers are dropped with what is queued in them.
                let mut buffers = THREAD_BUFFERS.take().unwrap_or_default();
                let part = self.draw_tile(tile, &mut buffers);
                THREAD_BUFFERS.set(Some(buffers));
                part
            })?;
            film.lock().unwrap_or_else(PoisonError::into_inner).paste(&part);
            Ok(())
        })?;
        Ok(film.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    fn draw_tile(&self, tile: Region, buffers: &mut ThreadBuffers) -> Film {
        let touches_tile =
            |overlay: &&Overlay| overlay.region().intersection(tile).pixel_count() > 0;
        let overlays: Vec<_> = self.overlays.iter().map(Arc::as_ref).filter(touches_tile).collect();
        let integrator: &mut dyn Integrator = match self.format {
            PixelFormat::Depth => &mut DepthIntegrator { overlays: &overlays },
            PixelFormat::Normal => &mut NormalIntegrator { overlays: &overlays },
            PixelFormat::Color8 { .. }
            | PixelFormat::Color16 { .. }
            | PixelFormat::Linear { .. } => &mut buffers.whitted,
        };
        let tile_renderer = TileRenderer {
            scene: &self.scene,
            tile,
            sampler: &self.sampler,
            integrator,
            overlays: OverlayCompositor::new(&self.scene, &overlays),
            encoder: &self.encoder,
            buffers: &mut buffers.tile,
            cancel: self.cancel,
        };
        tile_renderer.render()
    }

    /// The tiles that `region` touches, row by row.
    fn tiles(&self, region: Region) -> Vec<Region> {
        let side = self.tile_side;
        let picture = self.scene.view.size.whole();
        let mut tiles = Vec::new();
        for row in self.tiles_along(region.y, region.height) {
            for column in self.tiles_along(region.x, region.width) {
                let tile = Region { x: column * side, y: row * side, width: side, height: side };
                tiles.push(tile.intersection(picture));
            }
        }
        tiles
    }

    /// The numbers of the tiles that cover `count` pixels from `first`, along either axis.
    fn tiles_along(&self, first: u32, count: u32) -> Range<u32> {
        let side = self.tile_side;
        first / side..(first + count).div_ceil(side)
    }
}
