//! What has been drawn into each pixel.

use super::coloring::{FigureColoring, StraightRgba};
use super::projection::FigureProjection;
use crate::fractal::density::Histogram;
use crate::scene::Region;

/// The rows of pixels that one thread draws at a time.
const BAND_ROWS: u32 = 32;

/// A figure's weight, colour and depth in each pixel of a region, by rows.
pub struct CoverageBuffer {
    pub region: Region,
    /// Hits, or the covered share of the pixel.
    pub weights: Vec<f32>,
    /// Whether the weights are hits, which only mean something beside each other.
    pub counts_hits: bool,
    /// Empty unless parts have their own colours, or the finished overlay a pattern.
    pub colors: Vec<StraightRgba>,
    /// The z-buffer: the least z in camera space. Empty for a flat figure.
    pub depths: Vec<f32>,
}

impl CoverageBuffer {
    /// An empty buffer of covered shares.
    pub fn new(region: Region, projection: &FigureProjection, coloring: &FigureColoring) -> Self {
        let pixels = region.pixel_count();
        let pixels_if = |is_needed: bool| if is_needed { pixels } else { 0 };
        Self {
            region,
            weights: vec![0.0; pixels],
            counts_hits: false,
            colors: vec![StraightRgba::zeros(); pixels_if(coloring.is_by_part())],
            depths: vec![f32::INFINITY; pixels_if(!projection.is_flat)],
        }
    }

    /// An empty buffer of hits, for all the pixels that a figure can touch.
    pub fn of_hits(projection: &FigureProjection, coloring: &FigureColoring) -> Self {
        Self { counts_hits: true, ..Self::new(projection.region, projection, coloring) }
    }

    /// An empty buffer for `region` that records what this one does.
    pub fn empty_like(&self, region: Region) -> Self {
        let pixels_unless = |is_empty: bool| if is_empty { 0 } else { region.pixel_count() };
        Self {
            region,
            weights: vec![0.0; region.pixel_count()],
            counts_hits: self.counts_hits,
            colors: vec![StraightRgba::zeros(); pixels_unless(self.colors.is_empty())],
            depths: vec![f32::INFINITY; pixels_unless(self.depths.is_empty())],
        }
    }

    /// The number of a pixel of `region`, given in the whole picture's coordinates.
    #[inline]
    pub fn index(&self, x: u32, y: u32) -> usize {
        let row = (y - self.region.y) as usize;
        let column = (x - self.region.x) as usize;
        row * self.region.width as usize + column
    }

    /// Colours mix by weight in a flat figure, and in space the nearest hides the others.
    #[inline]
    pub fn add(&mut self, index: usize, weight: f32, color: StraightRgba, z: f32) {
        self.weights[index] += weight;
        let share = match self.depths.get_mut(index) {
            Some(depth) if z < *depth => {
                *depth = z;
                1.0
            }
            None if weight > 0.0 && !self.colors.is_empty() => weight / self.weights[index],
            _ => return,
        };
        if let Some(mean) = self.colors.get_mut(index) {
            *mean += (color - *mean) * share;
        }
    }

    /// Adds the hits that were counted in the pixels of `region`, which were `oversampling` times as
    /// many as their due.
    pub fn add_histogram(
        &mut self,
        histogram: &Histogram,
        region: Region,
        oversampling: f32,
        opacity: f32,
    ) {
        let width = region.width as usize;
        for (row, row_hits) in histogram.hits.chunks(width).enumerate() {
            let row_start = self.index(region.x, region.y + row as u32);
            for (column, &hits) in row_hits.iter().enumerate() {
                if hits == 0 {
                    continue;
                }
                let cell = row * width + column;
                let [red, green, blue] = histogram.color(cell).unwrap_or_default();
                let color = StraightRgba::new(red, green, blue, opacity);
                let z = histogram.nearest.get(cell).copied().unwrap_or(0.0);
                self.add(row_start + column, hits as f32 / oversampling, color, z);
            }
        }
    }

    /// The buffers of `bands`, from the top down, as one. `None` if there are none.
    pub fn stacked(bands: Vec<Self>) -> Option<Self> {
        bands.into_iter().reduce(|mut above, below| {
            above.region.height += below.region.height;
            above.weights.extend(below.weights);
            above.colors.extend(below.colors);
            above.depths.extend(below.depths);
            above
        })
    }
}

/// Cuts a region into bands of rows, to be drawn in parallel.
pub fn bands(whole: Region) -> Vec<Region> {
    let band =
        |top: u32| Region { y: whole.y + top, height: BAND_ROWS.min(whole.height - top), ..whole };
    (0..whole.height).step_by(BAND_ROWS as usize).map(band).collect()
}
