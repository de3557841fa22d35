//! The light that a packet's rays bring back.

use crate::geometry::{Column, Columns};

/// The radiance along each ray of a packet, already multiplied by its path's throughput.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub struct Radiance {
    pub color: Columns<f32>,
    /// The share of a transparent background that shows.
    pub transparency: Column<f32>,
}

impl Radiance {
    /// Adds `other`, lane by lane.
    #[inline]
    pub fn add(&mut self, other: &Self) {
        let [red, green, blue] = &mut self.color;
        let sums = [red, green, blue, &mut self.transparency];
        for (sums, values) in sums.into_iter().zip(other.channels()) {
            *sums = std::array::from_fn(|lane| sums[lane] + values[lane]);
        }
    }

    /// Red, green, blue and transparency.
    #[inline(always)]
    pub fn channels(&self) -> [&Column<f32>; 4] {
        let [red, green, blue] = &self.color;
        [red, green, blue, &self.transparency]
    }
}
