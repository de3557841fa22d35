//! The parts of a figure: the images of the whole under sequences of maps, visited depth first.

use super::address::Address;
use super::affine::Affine;

/// No part lies deeper. With maps of ratio 0.99, that is still a zoom of over 10^15.
pub const MAX_DEPTH: u32 = 4000;

/// The image of the whole figure under a sequence of maps.
#[derive(Clone, Copy, Debug)]
pub struct FigurePart {
    /// From the whole figure to this part, and on to wherever the whole was placed.
    pub map: Affine,
    /// The length of the sequence.
    pub depth: u32,
    /// Whether a curve runs through the part from its end to its start.
    pub reversed: bool,
    /// The length of the interval of `Address::fraction` that the part takes up.
    pub share: f64,
    /// Where that interval starts.
    start: f64,
    /// The map of the largest part that holds this one.
    outermost_map: usize,
}

/// What to do after visiting a part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VisitAction {
    /// Visit its children next.
    Subdivide,
    /// Pass over its children.
    Continue,
    Stop,
}

impl FigurePart {
    /// The whole figure, placed by `map`.
    pub fn whole(map: Affine) -> Self {
        Self::side(map, 0, 1)
    }

    /// The figure on one of several sides of a polyline.
    pub fn side(map: Affine, number: usize, sides: usize) -> Self {
        let share = 1.0 / sides as f64;
        let start = number as f64 * share;
        Self { map, depth: 0, reversed: false, share, start, outermost_map: 0 }
    }

    /// The address of the part's middle.
    pub fn address(&self) -> Address {
        Address { map: self.outermost_map, fraction: self.start + self.share / 2.0 }
    }

    /// The child that comes at `position` in order. `reversals` is a chain's, or empty.
    #[inline]
    #[must_use]
    pub fn child(&self, position: usize, maps: &[Affine], reversals: &[bool]) -> Self {
        let number = if self.reversed { maps.len() - 1 - position } else { position };
        let map_reverses = reversals.get(number).is_some_and(|&reverses| reverses);
        let share = self.share / maps.len() as f64;
        Self {
            map: self.map.after(&maps[number]),
            depth: self.depth + 1,
            reversed: self.reversed != map_reverses,
            share,
            start: self.start + position as f64 * share,
            outermost_map: if self.depth == 0 { number } else { self.outermost_map },
        }
    }

    /// Visits this part and those below it, in preorder. False if the visitor stopped.
    pub fn descend(
        self,
        maps: &[Affine],
        reversals: &[bool],
        mut visit: impl FnMut(&Self) -> VisitAction,
    ) -> bool {
        // The ancestors of `part`, each with the number of its children that have been visited.
        let mut stack: Vec<(Self, usize)> = Vec::new();
        let mut part = self;
        loop {
            match visit(&part) {
                VisitAction::Subdivide => stack.push((part, 0)),
                VisitAction::Continue => {}
                VisitAction::Stop => return false,
            }
            while stack.pop_if(|(_, visited)| *visited == maps.len()).is_some() {}
            let Some((parent, visited)) = stack.last_mut() else { return true };
            part = parent.child(*visited, maps, reversals);
            *visited += 1;
        }
    }
}
