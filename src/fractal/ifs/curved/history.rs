//! The last few maps that a walker took, packed into a number.

use crate::fractal::ifs::address::Address;

/// A history holds as many maps as fill this many bits. Each history has a colour in a table, and
/// 4096 of those make a smooth blend and still fit the cache.
const MIN_BITS: u32 = 12;
/// It has no more bits than this, which one of the most maps that there can be needs alone.
const MAX_BITS: u32 = 16;

/// How histories are packed: a bit field for each map's number, with the latest at the top.
#[derive(Clone, Copy, Debug)]
pub struct HistoryCode {
    maps: usize,
    bits_per_map: u32,
    length: u32,
}

impl HistoryCode {
    /// For a system of so many `maps`, whose points have taken at least `steps` of them.
    pub fn new(maps: usize, steps: u32) -> Self {
        let bits_per_map = maps.next_power_of_two().ilog2().max(1);
        let length = MIN_BITS.div_ceil(bits_per_map).min(MAX_BITS / bits_per_map);
        Self { maps, bits_per_map, length: length.min(steps).max(1) }
    }

    /// How many maps a history holds.
    pub fn length(self) -> usize {
        self.length as usize
    }

    /// Every history is less than this.
    pub fn end(self) -> u32 {
        1 << (self.length * self.bits_per_map)
    }

    /// Adds `map` to each of the histories, which forget their oldest.
    pub fn push(self, histories: &mut [u32], map: usize) {
        let latest = (map as u32) << ((self.length - 1) * self.bits_per_map);
        for history in histories {
            *history = latest | (*history >> self.bits_per_map);
        }
    }

    /// The middle of the part that the history leads to.
    pub fn address(self, history: u32) -> Address {
        let mask = (1 << self.bits_per_map) - 1;
        (0..self.length).fold(Address::WHOLE, |address, field| {
            let map = (history >> (field * self.bits_per_map)) & mask;
            // A field has room for numbers that no map has.
            address.under((map as usize).min(self.maps - 1), self.maps)
        })
    }
}
