//! Keeps track of the nested solids that each ray is in.

use crate::scene::Interior;

/// So many of the newest entries are searched for an equal one before another is added.
const REUSE_WINDOW: usize = 16;

/// The stack of solids that a ray is in: an entry of a `MediumTable` counted from 1, or by default
/// none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Medium(u32);

impl Medium {
    /// Whether the ray is in no solid.
    pub fn is_exterior(self) -> bool {
        self.0 == 0
    }
}

/// The top of a stack of solids.
#[derive(Clone, Copy)]
struct MediumEntry<'w> {
    interior: &'w Interior,
    /// The rest of the stack: where the ray was before it entered `interior`.
    outer: Medium,
}

/// All stacks of solids of one batch, as linked lists that share their tails.
#[derive(Default)]
pub struct MediumTable<'w> {
    entries: Vec<MediumEntry<'w>>,
}

impl<'w> MediumTable<'w> {
    fn entry(&self, medium: Medium) -> Option<MediumEntry<'w>> {
        let index = (medium.0 as usize).checked_sub(1)?;
        self.entries.get(index).copied()
    }

    /// The index of refraction of the innermost solid.
    pub fn ior(&self, medium: Medium) -> f64 {
        self.entry(medium).map_or(1.0, |entry| entry.interior.ior)
    }

    /// `medium` with `interior` pushed on top.
    pub fn enter(&mut self, medium: Medium, interior: &'w Interior) -> Medium {
        let is_same =
            |entry: &MediumEntry| std::ptr::eq(entry.interior, interior) && entry.outer == medium;
        if let Some(age) = self.entries.iter().rev().take(REUSE_WINDOW).position(is_same) {
            return Medium((self.entries.len() - age) as u32);
        }
        self.entries.push(MediumEntry { interior, outer: medium });
        Medium(self.entries.len() as u32)
    }

    /// `medium` without `interior`, which need not be on top where solids overlap. `None` if the
    /// ray is not known to be in it.
    pub fn leave(&mut self, medium: Medium, interior: &Interior) -> Option<Medium> {
        let top = self.entry(medium)?;
        if std::ptr::eq(top.interior, interior) {
            return Some(top.outer);
        }
        let rest = self.leave(top.outer, interior)?;
        Some(self.enter(rest, top.interior))
    }
}
