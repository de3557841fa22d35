//! Renders one tile: places its camera samples, has an integrator evaluate them, and averages them
//! into pixels.

use std::f32::consts::TAU;
use std::sync::atomic::{AtomicBool, Ordering};

use super::camera::{self, CameraSamples, LensSamples};
use super::film::{Film, FilmEncoder, FilmTile, PixelFormat, Rgba};
use super::integrator::{CameraBatch, Integrator, SampleValues};
use super::lanes::GOLDEN_STEP;
use super::overlay::OverlayCompositor;
use super::queue::MAX_WAVEFRONT_PACKETS;
use super::scene::RenderScene;
use crate::geometry::{Frustum, LANES, each_lane, get_lane};
use crate::math::Vec2;
use crate::scene::{Camera, Region};

/// Focal blur with fewer samples than this is visibly grainy, whatever the scene asks for.
const MIN_BLUR_SAMPLES: u32 = 48;
/// The steps of the R2 low-discrepancy sequence: the plastic number to the powers -1 and -2.
const R2_STEPS: [f32; 2] = [0.754_877_7, 0.569_840_3];
/// Jitter covers this share of a pixel, so that rounding leaves a sample in its own pixel.
const JITTER_EXTENT: f32 = 0.99;
/// The lens pattern repeats after this many pixels, which keeps its arithmetic precise in `f32`.
const LENS_PATTERN_PERIOD: f32 = 256.0;

/// Where the samples of a pixel are placed.
#[derive(Clone, Copy)]
pub enum PixelSampler {
    /// One at the centre, whose value is no colour and is stored as it is.
    Pass,
    /// One at the centre.
    Center,
    /// One at the centre, and then a grid of `side` by `side` where the picture has an edge.
    Adaptive { side: u32 },
    /// `count` of them, spread over the pixel and the lens.
    FocalBlur { count: u32 },
}

impl PixelSampler {
    pub fn new(format: PixelFormat, camera: &Camera, antialias: u32) -> Self {
        if matches!(format, PixelFormat::Depth | PixelFormat::Normal) {
            return Self::Pass;
        }
        match camera.blur {
            Some(blur) if blur.aperture != 0.0 => {
                Self::FocalBlur { count: blur.samples.max(MIN_BLUR_SAMPLES) }
            }
            _ if antialias > 1 => Self::Adaptive { side: antialias },
            _ => Self::Center,
        }
    }

    /// How many pixels around a tile are sampled with it, to find the edges at its rim.
    pub fn apron(self) -> u32 {
        u32::from(matches!(self, Self::Adaptive { .. }))
    }
}

/// The memory of a `TileRenderer`, which the next tile can use again.
#[derive(Default)]
pub struct TileBuffers {
    /// The current batch.
    samples: Vec<CameraSamples>,
    /// What the integrator has made of `samples`.
    values: SampleValues,
    film: FilmTile,
}

/// Renders one tile with any integrator.
pub struct TileRenderer<'a> {
    pub scene: &'a RenderScene,
    pub tile: Region,
    pub sampler: PixelSampler,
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
            PixelSampler::FocalBlur { count } => self.sample_lens(count),
            _ if self.is_all_background() => {
                self.fill_background();
                self.overlays
                    .composite_tile(&mut self.buffers.film, self.tile, |_, _| f64::INFINITY);
            }
            PixelSampler::Center => {
                self.sample_centers();
                self.composite_over_centers();
            }
            PixelSampler::Adaptive { side } => {
                self.sample_centers();
                // Overlays come with smooth edges of their own, so edges are found without them.
                let edges = self.buffers.film.edge_pixels(self.tile, self.scene.level);
                self.composite_over_centers();
                self.supersample(&edges, side);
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
            wants_depths: !self.overlays.is_empty(),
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

    /// Replaces each of `pixels` by the mean of a grid of `side` by `side` samples.
    fn supersample(&mut self, pixels: &[[u32; 2]], side: u32) {
        let count = side * side;
        let weight = (count as f32).recip();

        // An odd grid includes the pixel's centre, whose value is known already.
        let offset = |step: u32| (step as f32 + 0.5) / side as f32;
        let grid = (0..count).map(|index| [offset(index % side), offset(index / side)]);
        let offsets: Vec<[f32; 2]> = grid.filter(|&offset| offset != [0.5; 2]).collect();
        let center_weight = if side % 2 == 1 { weight } else { 0.0 };
        for &[x, y] in pixels {
            let center = self.encoder.clamp_sample(self.buffers.film.get(x, y));
            self.buffers.film.set(x, y, center * center_weight);
        }

        let mut positions = (pixels.iter())
            .flat_map(|&[x, y]| offsets.iter().map(move |[u, v]| [x as f32 + u, y as f32 + v]))
            .peekable();
        while positions.peek().is_some() && !self.is_cancelled() {
            let samples = &mut self.buffers.samples;
            samples.clear();
            while samples.len() < MAX_WAVEFRONT_PACKETS && positions.peek().is_some() {
                samples.push(CameraSamples::take_from(&mut positions));
            }
            self.integrate(&[], count);
            self.accumulate(weight);
        }
    }

    /// Sets each pixel to the mean of `count` samples through different points of the lens.
    fn sample_lens(&mut self, count: u32) {
        let area = self.sampled_area();
        self.buffers.film.clear(area);
        let mut lens = Vec::new();
        for index in 0..count {
            if self.is_cancelled() {
                break;
            }
            camera::pixel_centers(area, &mut self.buffers.samples);
            lens.resize(self.buffers.samples.len(), LensSamples::default());
            for (samples, lens) in self.buffers.samples.iter_mut().zip(&mut lens) {
                place_blur_samples(index, count, samples, lens);
            }
            self.integrate(&lens, count);
            self.accumulate((count as f32).recip());
        }
    }

    /// Adds each sample of the current batch, times `weight`, to its pixel.
    fn accumulate(&mut self, weight: f32) {
        let TileBuffers { samples, values, film } = &mut *self.buffers;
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

/// Turns pixel centres into sample `index` of `count` for focal blur.
///
/// All pixels take the same low-discrepancy patterns: R2 within the pixel, and a golden-angle
/// spiral on the lens. The spiral is shifted by an amount that differs between neighbouring pixels,
/// which turns the error into the finest grain.
fn place_blur_samples(index: u32, count: u32, samples: &mut CameraSamples, lens: &mut LensSamples) {
    let index = index as f32;
    let jitter = R2_STEPS.map(|step| ((index * step + 0.5).fract() - 0.5) * JITTER_EXTENT);
    for lane in 0..LANES {
        let x = samples.x[lane] % LENS_PATTERN_PERIOD;
        let y = samples.y[lane] % LENS_PATTERN_PERIOD;
        let shift = (x * R2_STEPS[0] + y * R2_STEPS[1]).fract();
        let radius = ((index + shift) / count as f32).sqrt();
        let angle = (index * GOLDEN_STEP + shift).fract() * TAU;
        let (sin, cos) = angle.sin_cos();
        lens.u[lane] = radius * cos;
        lens.v[lane] = radius * sin;
        samples.x[lane] += jitter[0];
        samples.y[lane] += jitter[1];
    }
}
