//! Composites the flat figures and point clouds that `bake` has drawn in the picture's own pixels.

use super::film::{FilmTile, Rgba};
use super::scene::RenderScene;
use crate::bake::ifs::{Fragment, Overlay};
use crate::math::Vec2;
use crate::scene::Region;

/// Off a pixel's centre, a slanted face may lie this many pixel widths before a figure that is
/// drawn on it.
const DEPTH_BIAS_IN_PIXELS: f64 = 4.0;
/// The relative error of a depth: rays have unit length only to single precision.
const DEPTH_TOLERANCE: f64 = 1e-6;

/// Lays the overlays of one tile over traced colours, with a depth test.
pub struct OverlayCompositor<'a> {
    scene: &'a RenderScene,
    overlays: &'a [&'a Overlay],
    /// Those of the current pixel, the farthest first.
    fragments: Vec<Fragment>,
}

impl<'a> OverlayCompositor<'a> {
    pub fn new(scene: &'a RenderScene, overlays: &'a [&'a Overlay]) -> Self {
        Self { scene, overlays, fragments: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.overlays.is_empty()
    }

    /// Composites over each pixel of `tile`. `depth` gives how far the ray through its centre went.
    pub fn composite_tile(
        &mut self,
        film: &mut FilmTile,
        tile: Region,
        depth: impl Fn(u32, u32) -> f64,
    ) {
        if self.is_empty() {
            return;
        }
        for y in tile.y..tile.y + tile.height {
            for x in tile.x..tile.x + tile.width {
                self.gather_fragments(x, y);
                if !self.fragments.is_empty() {
                    film.set(x, y, self.blend_over(film.get(x, y), depth(x, y)));
                }
            }
        }
    }

    /// Composites over a sample from anywhere in the pixel at `x`, `y`, whose ray went to `depth`.
    #[inline]
    pub fn composite_sample(&mut self, color: Rgba, x: u32, y: u32, depth: f64) -> Rgba {
        self.gather_fragments(x, y);
        let bias = DEPTH_BIAS_IN_PIXELS * self.scene.view.pixel_width(depth.min(f64::MAX));
        self.blend_over(color, depth + bias)
    }

    /// Makes a pixel the current one, with its fragments as they look through the fog.
    #[inline]
    fn gather_fragments(&mut self, x: u32, y: u32) {
        self.fragments.clear();
        for overlay in self.overlays {
            if overlay.region().contains(x, y) {
                self.fragments.extend(overlay.fragment(x, y));
            }
        }
        let environment = &self.scene.environment;
        if environment.has_fog() {
            for fragment in &mut self.fragments {
                let ray = self.scene.view.ray(Vec2::new(x.into(), y.into()).add_scalar(0.5));
                let fog = environment.fog_along(&ray, fragment.depth);
                let attenuated = fragment.color.component_mul(&fog.transmittance);
                fragment.color = attenuated + fog.radiance * fragment.coverage;
            }
        }
        if self.fragments.len() > 1 {
            self.fragments.sort_by(|a, b| b.depth.total_cmp(&a.depth));
        }
    }

    /// `color`, which lies at `depth`, under the current fragments that are nearer.
    #[inline]
    fn blend_over(&self, mut color: Rgba, depth: f64) -> Rgba {
        for fragment in &self.fragments {
            if fragment.depth <= depth * (1.0 + DEPTH_TOLERANCE) {
                color = color * (1.0 - fragment.coverage) + fragment.color.push(0.0);
            }
        }
        color
    }
}
