//! Renders one tile: places its camera samples, has an integrator evaluate them, and averages them
//! into pixels.

use std::sync::atomic::{AtomicBool, Ordering};

use super::camera::{self, CameraSamples, LensSamples};
use super::film::{Film, FilmEncoder, FilmTile, PixelSet, Rgba, differing_lanes};
use super::integrator::{CameraBatch, Integrator, SampleValues};
use super::overlay::OverlayCompositor;
use super::queue::MAX_WAVEFRONT_PACKETS;
use super::sampler::{LensSampler, PixelSampler, StoppingRule, Subsample, SubsampleGrid};
use super::scene::RenderScene;
use crate::geometry::{Frustum, LANES, LaneMask, each_lane, get_lane};
use crate::math::Vec2;
use crate::scene::Region;
use crate::simd::dispatch;

/// The memory of a `TileRenderer`, which the next tile can use again.
#[derive(Default)]
pub struct TileBuffers {
    /// The current batch.
    samples: Vec<CameraSamples>,
    /// What the integrator has made of `samples`.
    values: SampleValues,
    film: FilmTile,
    lens_sampler: LensSampler,
}

/// Renders one tile with any integrator.
pub struct TileRenderer<'a> {
    pub scene: &'a RenderScene,
    pub tile: Region,
    pub sampler: &'a PixelSampler,
    pub integrator: &'a mut dyn Integrator,
    pub overlays: OverlayCompositor<'a>,
    pub encoder: &'a FilmEncoder,
    pub buffers: &'a mut TileBuffers,
    pub cancel: &'a AtomicBool,
}

impl TileRenderer<'_> {
    pub fn render(mut self) -> Film {
        match self.sampler {
            PixelSampler::Pass => self.sample_centers(),
            PixelSampler::FocalBlur(rule) => self.sample_lens(rule),
            _ if self.is_all_background() => {
                self.fill_background();
                if self.overlays.is_empty() {
                    let first_column = Region { width: 1, ..self.tile };
                    let column = self.encoder.encode(&self.buffers.film, first_column);
                    return column.repeated_across(self.tile.width);
                }
                self.overlays
                    .composite_tile(&mut self.buffers.film, self.tile, |_, _| f64::INFINITY);
            }
            PixelSampler::Center => {
                self.sample_centers();
                self.composite_over_centers();
            }
            PixelSampler::Edges(grid) => {
                self.sample_centers();
                // Overlays come with smooth edges of their own, so edges are found without them.
                let edges = self.buffers.film.edges(self.scene.level);
                self.composite_over_centers();
                self.supersample(&edges, grid);
            }
            PixelSampler::Thorough(grid) => {
                let mut edges = self.sample_all(&grid.first);
                edges.merge(&self.buffers.film.edges(self.scene.level));
                self.supersample(&edges, grid);
            }
        }
        self.encoder.encode(&self.buffers.film, self.tile)
    }

    /// The tile with its apron.
    fn sampled_area(&self) -> Region {
        let tile = self.tile;
        let apron = self.sampler.apron();
        let x = tile.x.saturating_sub(apron);
        let y = tile.y.saturating_sub(apron);
        let width = tile.x + tile.width + apron - x;
        let height = tile.y + tile.height + apron - y;
        Region { x, y, width, height }.intersection(self.scene.view.size.whole())
    }

    fn is_cancelled(&self) -> bool {
        self.cancel.load(Ordering::Relaxed)
    }

    /// Whether it is certain that the tile has only background, and perhaps overlays.
    fn is_all_background(&self) -> bool {
        let Region { x, y, width, height } = self.tile;
        let corners = [[x, y], [x + width, y], [x + width, y + height], [x, y + height]];
        let edges = corners.map(|[x, y]| self.scene.view.line(Vec2::new(x.into(), y.into())));
        self.scene.environment.is_plain() && self.scene.world.is_missed_by(&Frustum::new(edges))
    }

    fn fill_background(&mut self) {
        let environment = &self.scene.environment;
        let area = self.sampled_area();
        self.buffers.film.fill_rows(area, |y| {
            if environment.transparent {
                Rgba::w()
            } else {
                environment.background_at(y as f32).push(0.0)
            }
        });
    }

    /// Has the integrator evaluate the current batch of samples.
    fn integrate(&mut self, lens: &[LensSamples], samples_per_pixel: u32) {
        let batch = CameraBatch {
            samples: &self.buffers.samples,
            lens,
            samples_per_pixel,
            wants_depths: !self.overlays.is_empty() || !lens.is_empty(),
            cancel: self.cancel,
        };
        self.integrator.integrate(self.scene, &batch, &mut self.buffers.values);
    }

    /// Sets each pixel to the value at its centre.
    fn sample_centers(&mut self) {
        let area = self.sampled_area();
        camera::pixel_centers(area, &mut self.buffers.samples);
        self.integrate(&[], 1);
        self.buffers.film.fill_blocks(area, &self.buffers.values.radiance);
    }

    /// Composites the overlays over what `sample_centers` has just found.
    fn composite_over_centers(&mut self) {
        let area = self.sampled_area();
        let TileBuffers { values, film, .. } = &mut *self.buffers;
        self.overlays.composite_tile(film, self.tile, |x, y| {
            let (packet, lane) = camera::locate_center(area, x, y);
            values.depths[packet][lane]
        });
    }

    /// Sets each pixel to the mean of its `subsamples`. Returns the pixels in which those differ,
    /// and their neighbours, where the same thin part may have slipped between them.
    fn sample_all(&mut self, subsamples: &[Subsample]) -> PixelSet {
        let area = self.sampled_area();
        let count = subsamples.len() as u32;
        self.buffers.film.clear(area);
        let mut first_values = Vec::new();
        let mut differing: Vec<LaneMask> = Vec::new();
        for &Subsample { offset: [u, v], light_phase } in subsamples {
            if self.is_cancelled() {
                break;
            }
            camera::pixel_centers(area, &mut self.buffers.samples);
            for samples in &mut self.buffers.samples {
                samples.x = samples.x.map(|x| x + (u - 0.5));
                samples.y = samples.y.map(|y| y + (v - 0.5));
                samples.light_phase = [light_phase; LANES];
            }
            self.integrate(&[], count);
            self.accumulate((count as f32).recip());

            let values = &self.buffers.values.radiance;
            if first_values.is_empty() {
                first_values.extend_from_slice(values);
                differing.resize(values.len(), 0);
            }
            let blocks = differing.iter_mut().zip(first_values.iter().zip(values.iter()));
            dispatch!(self.scene.level, simd => for (lanes, (first, value)) in blocks {
                *lanes |= differing_lanes(simd, first, value);
            });
        }

        let mut pixels = PixelSet::new(area);
        for (samples, lanes) in self.buffers.samples.iter().zip(differing) {
            for [x, y] in each_lane(lanes & samples.lanes).map(|lane| samples.pixel(lane)) {
                pixels.insert_around(x, y);
            }
        }
        pixels
    }

    /// Turns each of `pixels` from the mean of the first samples of `grid` into that of all.
    fn supersample(&mut self, pixels: &PixelSet, grid: &SubsampleGrid) {
        let pixels = pixels.within(self.tile);
        let weight = (grid.count() as f32).recip();
        let first_weight = grid.first.len() as f32 * weight;
        for &[x, y] in &pixels {
            let first_mean = self.encoder.clamp_sample(self.buffers.film.get(x, y));
            self.buffers.film.set(x, y, first_mean * first_weight);
        }

        for pixels in pixels.chunks(MAX_WAVEFRONT_PACKETS * LANES / grid.rest.len()) {
            if self.is_cancelled() {
                break;
            }
            place_subsamples(pixels, &grid.rest, &mut self.buffers.samples);
            self.integrate(&[], grid.count());
            self.accumulate(weight);
        }
    }

    /// Sets each pixel to the mean of as many samples of the lens as `rule` asks for. Flat figures
    /// are traced in such a picture, so it has no overlays.
    fn sample_lens(&mut self, rule: &StoppingRule) {
        let area = self.sampled_area();
        let level = self.scene.level;
        let range = self.encoder.sample_range();
        let mut lens = Vec::new();
        self.buffers.lens_sampler.start(area, &self.scene.view);
        loop {
            let blocks = self.buffers.lens_sampler.unfinished_blocks(level, rule);
            if blocks.is_empty() || self.is_cancelled() {
                break;
            }
            for blocks in blocks.chunks(MAX_WAVEFRONT_PACKETS / 2) {
                let TileBuffers { lens_sampler, samples, .. } = &mut *self.buffers;
                lens_sampler.place_pairs(level, blocks, samples, &mut lens);
                self.integrate(&lens, rule.max_samples());
                let TileBuffers { lens_sampler, values, .. } = &mut *self.buffers;
                lens_sampler.add_pairs(level, blocks, values, range);
            }
        }
        self.buffers.lens_sampler.finish(level, area, self.tile, &mut self.buffers.film);
    }

    /// Adds each sample of the current batch, times `weight`, to its pixel.
    fn accumulate(&mut self, weight: f32) {
        let TileBuffers { samples, values, film, .. } = &mut *self.buffers;
        for (packet, (samples, radiance)) in samples.iter().zip(values.radiance.iter()).enumerate()
        {
            for lane in each_lane(samples.lanes) {
                let [x, y] = samples.pixel(lane);
                let mut color = get_lane(&radiance.color, lane).push(radiance.transparency[lane]);
                if !self.overlays.is_empty() {
                    color =
                        self.overlays.composite_sample(color, x, y, values.depths[packet][lane]);
                }
                film.add(x, y, self.encoder.clamp_sample(color) * weight);
            }
        }
    }
}

/// Replaces `samples` by the `subsamples` of each of `pixels`, in full packets.
fn place_subsamples(
    pixels: &[[u32; 2]],
    subsamples: &[Subsample],
    samples: &mut Vec<CameraSamples>,
) {
    let count = pixels.len() * subsamples.len();
    samples.clear();
    samples.resize(count.div_ceil(LANES), CameraSamples::default());
    let mut index = 0;
    for &[x, y] in pixels {
        for &Subsample { offset: [u, v], light_phase } in subsamples {
            let packet = &mut samples[index / LANES];
            let lane = index % LANES;
            packet.x[lane] = x as f32 + u;
            packet.y[lane] = y as f32 + v;
            packet.light_phase[lane] = light_phase;
            packet.lanes |= 1 << lane;
            index += 1;
        }
    }
}
