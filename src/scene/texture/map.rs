//! Blend maps, from a pattern's value to pigments, normals or textures.

use std::sync::Arc;

use super::summary::{MapEntry, TextureSummary};

/// One or more entries, each with a key: its place along the pattern's values, its number in a
/// block pattern, or its weight in an average.
#[derive(Clone, Debug)]
pub struct BlendMap<T> {
    entries: Arc<[(f64, T)]>,
    /// The highest key up to each entry. Scenes do leave keys out of order, and then the first that
    /// is high enough counts; these are in order, and so can be bisected for it.
    ceilings: Arc<[f64]>,
    /// Of all entries together.
    summary: TextureSummary,
    /// The highest cost of two neighbouring entries.
    blend_cost: u32,
}

/// A range of a pattern's values, over which a map blends the same two entries or holds one.
#[derive(Clone, Copy, Debug)]
pub struct MapSpan {
    /// The values above `low`, up to and including `high`.
    pub low: f64,
    pub high: f64,
    /// The indices of the entries, which are equal beyond the map's ends.
    pub below: usize,
    pub above: usize,
    /// Their keys.
    pub start: f64,
    pub end: f64,
}

impl MapSpan {
    pub fn contains(&self, value: f64) -> bool {
        self.low < value && value <= self.high
    }

    /// The share of the entry `above`, for a value in the span.
    pub fn weight(&self, value: f64) -> f64 {
        if self.below == self.above { 1.0 } else { (value - self.start) / (self.end - self.start) }
    }
}

impl<T: MapEntry> BlendMap<T> {
    /// `None` if there are no entries.
    pub fn new(entries: Vec<(f64, T)>) -> Option<Self> {
        let parts: Vec<_> = entries.iter().map(|(_, entry)| entry.summary()).collect();
        let pair_costs = parts.windows(2).map(|pair| pair[0].cost.saturating_add(pair[1].cost));
        let blend_cost = pair_costs.fold(parts.first()?.cost, u32::max);
        let mut ceiling = f64::NEG_INFINITY;
        let raise = |(key, _): &(f64, T)| {
            ceiling = ceiling.max(*key);
            ceiling
        };
        let ceilings = entries.iter().map(raise).collect();
        let summary = parts.into_iter().sum();
        Some(Self { entries: entries.into(), ceilings, summary, blend_cost })
    }
}

impl<T> BlendMap<T> {
    pub fn entries(&self) -> &[(f64, T)] {
        &self.entries
    }

    /// Whether each entry is the same everywhere.
    pub fn is_constant(&self) -> bool {
        self.summary.cost == 0
    }

    /// For a point that evaluates every entry.
    pub(super) fn summary_of_all(&self) -> TextureSummary {
        self.summary
    }

    /// For a point that evaluates at most two neighbouring entries.
    pub(super) fn summary_of_blend(&self) -> TextureSummary {
        TextureSummary { cost: self.blend_cost, ..self.summary }
    }

    /// The span that `value` lies in. From the last key up, and for NaN, that is the last entry's.
    #[inline(always)]
    pub fn span(&self, value: f64) -> MapSpan {
        let key = |index: usize| self.entries[index].0;
        let last = self.entries.len() - 1;
        let before_last = key(last).next_down();
        let (low, high, below, above) = if value <= before_last {
            let above = self.ceilings.partition_point(|&ceiling| ceiling < value);
            let below = above.saturating_sub(1);
            let low = if above == 0 { f64::NEG_INFINITY } else { self.ceilings[below] };
            (low, key(above).min(before_last), below, above)
        } else {
            (before_last, f64::INFINITY, last, last)
        };
        MapSpan { low, high, below, above, start: key(below), end: key(above) }
    }
}
