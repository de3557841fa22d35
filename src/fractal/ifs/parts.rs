//! The parts of a figure: the images of the whole under runs of maps, visited in order.

use super::{Address, Affine};

/// No part lies deeper. With maps of ratio 0.99, that is still a zoom of over 10^15.
pub const MAX_DEPTH: u32 = 4000;

#[derive(Clone, Copy, Debug)]
pub struct Part {
    /// From the whole figure to this part, and on to wherever the whole was placed.
    pub map: Affine,
    pub depth: u32,
    /// Whether a curve runs through the part from its end to its start.
    pub reversed: bool,
    /// How much of the way through all parts this one takes up.
    pub share: f64,
    before: f64,
    first_map: usize,
}

/// What to do after visiting a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    Divide,
    Continue,
    Stop,
}

impl Part {
    pub fn whole(map: Affine) -> Self {
        Self::side(map, 0, 1)
    }

    /// The figure on one of several sides of an outline.
    pub fn side(map: Affine, number: usize, sides: usize) -> Self {
        let share = 1.0 / sides as f64;
        Self { map, depth: 0, reversed: false, share, before: number as f64 * share, first_map: 0 }
    }

    pub fn address(&self) -> Address {
        Address { map: self.first_map, along: self.before + self.share / 2.0 }
    }

    /// The child that comes at `place` in order. `reversed` is a chain's, or empty.
    #[inline]
    #[must_use]
    pub fn child(&self, place: usize, maps: &[Affine], reversed: &[bool]) -> Self {
        let number = if self.reversed { maps.len() - 1 - place } else { place };
        let share = self.share / maps.len() as f64;
        Self {
            map: self.map.after(&maps[number]),
            depth: self.depth + 1,
            reversed: self.reversed != reversed.get(number).is_some_and(|&backwards| backwards),
            share,
            before: self.before + place as f64 * share,
            first_map: if self.depth == 0 { number } else { self.first_map },
        }
    }

    /// Visits this part and those below it, in order. False if the visitor stopped.
    pub fn descend(
        self,
        maps: &[Affine],
        reversed: &[bool],
        mut visit: impl FnMut(&Self) -> Next,
    ) -> bool {
        let mut path: Vec<(Self, usize)> = Vec::new();
        let mut part = self;
        loop {
            match visit(&part) {
                Next::Divide => path.push((part, 0)),
                Next::Continue => {}
                Next::Stop => return false,
            }
            while path.pop_if(|(_, visited)| *visited == maps.len()).is_some() {}
            let Some((parent, visited)) = path.last_mut() else { return true };
            part = parent.child(*visited, maps, reversed);
            *visited += 1;
        }
    }
}
