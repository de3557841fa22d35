//! The contrast among shadow rays, which shows where a penumbra is and how strong.

use std::array::from_fn;

use super::area_rays::AreaVisibility;
use crate::geometry::{Column, LaneMask};

/// The side of a `ContrastMap`, which is more than the blocks along a tile.
const MAP_SIDE: usize = 32;

/// The greatest contrast in or next to each block of a tile. Its coordinates wrap around.
#[derive(Default)]
pub struct ContrastMap([[f32; MAP_SIDE]; MAP_SIDE]);

impl ContrastMap {
    pub fn get(&self, [x, y]: [usize; 2]) -> f32 {
        self.0[y % MAP_SIDE][x % MAP_SIDE]
    }

    pub fn raise_around(&mut self, [x, y]: [usize; 2], contrast: f32) {
        let around = |middle: usize| [MAP_SIDE - 1, 0, 1].map(|step| (middle + step) % MAP_SIDE);
        for row in around(y) {
            for column in around(x) {
                self.0[row][column] = self.0[row][column].max(contrast);
            }
        }
    }
}

/// The range of all transmittances in `lanes`, in the channel where it is widest.
pub fn contrast(found: &AreaVisibility, lanes: LaneMask) -> f32 {
    let range = |(low, high): (&Column<f32>, _)| {
        highest(high, lanes) + highest(&low.map(|value| -value), lanes)
    };
    found.low.iter().zip(&found.high).map(range).fold(0.0, f32::max)
}

/// The greatest of the values in `lanes`.
#[inline]
pub fn highest(values: &Column<f32>, lanes: LaneMask) -> f32 {
    let mut values: Column<f32> =
        from_fn(|lane| if lanes >> lane & 1 == 1 { values[lane] } else { f32::MIN });
    // By halves, which the compiler turns into vector instructions.
    for half in [8, 4, 2, 1] {
        for lane in 0..half {
            values[lane] =
                if values[lane + half] > values[lane] { values[lane + half] } else { values[lane] };
        }
    }
    values[0]
}
