//! The parts of a figure: the images of the whole under sequences of maps, visited depth first.

use rand::SeedableRng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;

use super::address::Address;
use super::affine::Affine;

/// No part lies deeper. With maps of ratio 0.99, that is still a zoom of over 10^15.
pub const MAX_DEPTH: u32 = 4000;
/// A sampled descent subdivides this many parts at each depth, which estimates a sum to about a
/// tenth.
const SAMPLED_PARENTS: usize = 256;
/// An estimate that is this many times a limit is surely over it.
pub const SURE_EXCESS: f64 = 2.0;
/// A sampled descent subdivides fewer parts if they would have more children than this.
const SAMPLED_CHILDREN: usize = 1 << 18;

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

    /// Visits a random selection of the parts that `descend` would, each with the number of parts
    /// that it stands for. `visit` tells whether a part is subdivided.
    ///
    /// This is stochastic enumeration (Rubinstein, 2013), Knuth's estimate of the size of a tree
    /// with many paths at once.
    pub fn sample_descent(
        roots: Vec<Self>,
        maps: &[Affine],
        mut visit: impl FnMut(&Self, f64) -> bool,
    ) {
        let max_parents = SAMPLED_PARENTS.min(SAMPLED_CHILDREN.div_ceil(maps.len()));
        let mut random = StdRng::seed_from_u64(0);
        let mut weight = 1.0;
        let mut open = roots;
        open.retain(|root| visit(root, weight));
        while !open.is_empty() {
            let count = open.len();
            let (parents, _) = open.partial_shuffle(&mut random, max_parents);
            weight *= count as f64 / parents.len() as f64;
            let children = parents.iter().flat_map(|parent| {
                (0..maps.len()).map(move |position| parent.child(position, maps, &[]))
            });
            open = children.filter(|child| visit(child, weight)).collect();
        }
    }

    /// The address in the whole figure of what has `inner` as its address in this part.
    pub fn address_of(&self, inner: Address) -> Address {
        let map = if self.depth == 0 { inner.map } else { self.outermost_map };
        Address { map, fraction: self.start + self.share * inner.fraction }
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
