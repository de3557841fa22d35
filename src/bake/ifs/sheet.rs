//! What has landed in each pixel.

use super::lens::Lens;
use super::paint::{Paint, Tint};
use crate::scene::Region;

pub struct Sheet {
    pub region: Region,
    /// Hits, or the covered share of the pixel.
    pub weights: Vec<f32>,
    /// Whether the weights are hits, which only mean something beside each other.
    pub counts_hits: bool,
    /// Empty unless parts have their own colours.
    pub tints: Vec<Tint>,
    /// The least z in camera space. Empty for a flat figure.
    pub depths: Vec<f32>,
}

impl Sheet {
    pub fn blank(region: Region, lens: &Lens, paint: &Paint) -> Self {
        let count = |wanted: bool| if wanted { region.pixel_count() } else { 0 };
        Self {
            region,
            weights: vec![0.0; count(true)],
            counts_hits: false,
            tints: vec![Tint::zeros(); count(paint.is_by_part())],
            depths: vec![f32::INFINITY; count(!lens.flat)],
        }
    }

    /// The number of a pixel of `region`, given in the whole picture's coordinates.
    #[inline]
    pub fn index(&self, x: u32, y: u32) -> usize {
        (y - self.region.y) as usize * self.region.width as usize + (x - self.region.x) as usize
    }

    /// Colours mix by weight in a flat figure, and in space the nearest hides the others.
    #[inline]
    pub fn add(&mut self, index: usize, weight: f32, tint: Tint, z: f32) {
        self.weights[index] += weight;
        let share = match self.depths.get_mut(index) {
            Some(depth) if z < *depth => {
                *depth = z;
                1.0
            }
            None if weight > 0.0 && !self.tints.is_empty() => weight / self.weights[index],
            _ => return,
        };
        if let Some(mixed) = self.tints.get_mut(index) {
            *mixed += (tint - *mixed) * share;
        }
    }

    /// Adds the rows of a sheet that lies just below.
    pub fn extend(&mut self, below: &Self) {
        self.region.height += below.region.height;
        self.weights.extend_from_slice(&below.weights);
        self.tints.extend_from_slice(&below.tints);
        self.depths.extend_from_slice(&below.depths);
    }
}
