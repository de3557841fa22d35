//! Blend maps, from a pattern's value to pigments, normals or textures.

use std::sync::Arc;

use super::summary::{MapEntry, TextureSummary};

/// One or more entries, each with a key: its place along the pattern's values, its number in a
/// block pattern, or its weight in an average.
#[derive(Clone, Debug)]
pub struct BlendMap<T> {
    entries: Arc<[(f64, T)]>,
    /// Of all entries together.
    summary: TextureSummary,
    /// The highest cost of two neighbouring entries.
    blend_cost: u32,
}

impl<T: MapEntry> BlendMap<T> {
    /// `None` if there are no entries.
    pub fn new(entries: Vec<(f64, T)>) -> Option<Self> {
        let parts: Vec<_> = entries.iter().map(|(_, entry)| entry.summary()).collect();
        let pair_costs = parts.windows(2).map(|pair| pair[0].cost.saturating_add(pair[1].cost));
        let blend_cost = pair_costs.fold(parts.first()?.cost, u32::max);
        Some(Self { entries: entries.into(), summary: parts.into_iter().sum(), blend_cost })
    }
}

impl<T> BlendMap<T> {
    pub fn entries(&self) -> &[(f64, T)] {
        &self.entries
    }

    /// For a point that evaluates every entry.
    pub(super) fn summary_of_all(&self) -> TextureSummary {
        self.summary
    }

    /// For a point that evaluates at most two neighbouring entries.
    pub(super) fn summary_of_blend(&self) -> TextureSummary {
        TextureSummary { cost: self.blend_cost, ..self.summary }
    }

    /// The entries on either side of `value`, and how far it is from the first to the second.
    /// At a key and beyond the ends there is only one entry.
    #[inline(always)]
    pub fn around(&self, value: f64) -> (&T, Option<(&T, f64)>) {
        let (last_key, last) = &self.entries[self.entries.len() - 1];
        // Scenes do leave keys out of order, and then the first that is high enough counts.
        let index = match self.entries.iter().position(|&(key, _)| value <= key) {
            Some(index) if value < *last_key => index,
            _ => return (last, None),
        };
        let (end, above) = &self.entries[index];
        if index == 0 || *end == value {
            return (above, None);
        }
        let (start, below) = &self.entries[index - 1];
        (below, Some((above, (value - start) / (end - start))))
    }
}
