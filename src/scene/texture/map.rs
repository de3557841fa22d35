//! Maps from a pattern's value to pigments, normals or textures.

use std::iter::Sum;
use std::sync::Arc;

use super::{Kind, Pattern, Space};

/// What is known of a part of a texture without evaluating it. Maps keep theirs, since declared
/// parts are shared and a walk through them could take exponential time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Summary {
    /// No light gets through anywhere.
    pub opaque: bool,
    pub needs_orbit: bool,
    pub has_bumps: bool,
    /// The most patterns and warps that one point can need.
    pub cost: u32,
}

impl Summary {
    pub const NOTHING: Self = Self { opaque: true, needs_orbit: false, has_bumps: false, cost: 0 };
    pub const STEP: Self = Self { cost: 1, ..Self::NOTHING };

    /// With the cost of taking a point into `space`.
    pub fn within(self, space: &Space) -> Self {
        Self { cost: self.cost.saturating_add(space.warps().len() as u32), ..self }
    }
}

impl Sum for Summary {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::NOTHING, |a, b| Self {
            opaque: a.opaque && b.opaque,
            needs_orbit: a.needs_orbit || b.needs_orbit,
            has_bumps: a.has_bumps || b.has_bumps,
            cost: a.cost.saturating_add(b.cost),
        })
    }
}

/// Something that a map can hold.
pub trait Entry {
    fn summary(&self) -> Summary;
}

/// One or more entries, each with a key: its place along the pattern's values, its number in a
/// block pattern, or its weight in an average.
#[derive(Clone, Debug)]
pub struct Map<T> {
    entries: Arc<[(f64, T)]>,
    /// Of all entries together.
    summary: Summary,
    /// The highest cost of two neighbouring entries.
    blend_cost: u32,
}

impl<T: Entry> Map<T> {
    /// `None` if there are no entries.
    pub fn new(entries: Vec<(f64, T)>) -> Option<Self> {
        let parts: Vec<_> = entries.iter().map(|(_, entry)| entry.summary()).collect();
        let pairs = parts.windows(2).map(|pair| pair[0].cost.saturating_add(pair[1].cost));
        let blend_cost = pairs.fold(parts.first()?.cost, u32::max);
        Some(Self { entries: entries.into(), summary: parts.into_iter().sum(), blend_cost })
    }
}

impl<T> Map<T> {
    pub fn entries(&self) -> &[(f64, T)] {
        &self.entries
    }

    /// The summary of `pattern` choosing among these entries.
    pub fn summary_under(&self, pattern: &Pattern) -> Summary {
        let averaged = matches!(pattern.kind, Kind::Average);
        let cost = if averaged { self.summary.cost } else { self.blend_cost };
        [pattern.summary(), Summary { cost, ..self.summary }].into_iter().sum()
    }

    /// The entries on either side of `value`, and how far it is from the first to the second.
    /// At a key and beyond the ends there is only one entry.
    #[inline(always)]
    pub fn around(&self, value: f64) -> (&T, Option<(&T, f64)>) {
        // Scenes do leave keys out of order, and then the first that is high enough counts.
        let last = self.entries.len() - 1;
        let index = self.entries.iter().position(|&(key, _)| value <= key);
        match index.filter(|_| value < self.entries[last].0) {
            None => (&self.entries[last].1, None),
            Some(index) if index == 0 || self.entries[index].0 == value => {
                (&self.entries[index].1, None)
            }
            Some(index) => {
                let ((start, below), (end, above)) =
                    (&self.entries[index - 1], &self.entries[index]);
                (below, Some((above, (value - start) / (end - start))))
            }
        }
    }
}

/// A pattern that chooses among a map's entries, which lie in its warped space too.
#[derive(Clone, Debug)]
pub struct Patterned<T> {
    pub pattern: Pattern,
    pub space: Space,
    pub map: Map<T>,
}

impl<T> Entry for Patterned<T> {
    fn summary(&self) -> Summary {
        self.map.summary_under(&self.pattern).within(&self.space)
    }
}
