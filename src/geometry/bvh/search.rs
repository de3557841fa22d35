//! Branch-and-bound searches for the items nearest to something.

use smallvec::{SmallVec, smallvec};

use super::layout::{Bvh, BvhChild, BvhNode, ChildLink, WIDTH};
use crate::geometry::packet::{LaneMask, each_lane};
use crate::math::{Bounds, Vec3};

/// A distance in single precision is scaled by this, so that it stays a lower bound.
const ROUNDED_DOWN: f32 = 1.0 - 16.0 * f32::EPSILON;
/// A point farther from the origin than this many units is moved nearer, so that the squares of
/// its distances fit in single precision.
const MAX_COORDINATE: f64 = 1e15;

impl Bvh {
    /// Visits the items whose boxes are less than `limit` away by `distance_to`, the nearer boxes
    /// first. Each visit returns the new limit.
    pub fn search(
        &self,
        limit: f64,
        distance_to: impl Fn(&Bounds) -> f64,
        visit: impl FnMut(usize) -> f64,
    ) {
        let distances = |node| {
            let mut distances = [f64::INFINITY; WIDTH];
            for (distance, (bounds, _)) in distances.iter_mut().zip(self.children(node)) {
                *distance = distance_to(&bounds);
            }
            distances
        };
        self.nearest_first(limit, distances, visit);
    }

    /// The same by the Euclidean distance from `point`, which is 0 within a box.
    pub fn nearest(&self, point: Vec3, limit: f64, visit: impl FnMut(usize) -> f64) {
        let point = (point - self.space.origin) * self.space.scale;
        let point = point.map(|it| it.clamp(-MAX_COORDINATE, MAX_COORDINATE) as f32).into();
        let distances = |node: usize| {
            let distances = self.nodes[node].distances_from(point);
            distances.map(|distance| f64::from(distance) * self.space.unit)
        };
        self.nearest_first(limit, distances, visit);
    }

    /// The first item that `is_wanted`, of those whose boxes overlap `region`. They come in no
    /// particular order, which for a small region costs far less than the nearest first.
    pub fn find_overlapping(
        &self,
        region: &Bounds,
        mut is_wanted: impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        let [min, max] = [region.min, region.max]
            .map(|corner| ((corner - self.space.origin) * self.space.scale).cast::<f32>().into());
        let mut stack: SmallVec<[usize; 32]> = smallvec![0];
        while let Some(index) = stack.pop() {
            let node = &self.nodes[index];
            for slot in each_lane(node.slots_overlapping(min, max)) {
                match node.links[slot].child() {
                    BvhChild::Node(child) => stack.push(child),
                    BvhChild::Item(item) if is_wanted(item) => return Some(item),
                    BvhChild::Item(_) => {}
                }
            }
        }
        None
    }

    /// `distances` gives a lower bound for each child of the node with an index.
    fn nearest_first(
        &self,
        mut limit: f64,
        distances: impl Fn(usize) -> [f64; WIDTH],
        mut visit: impl FnMut(usize) -> f64,
    ) {
        let mut stack: SmallVec<[(f64, ChildLink); 32]> =
            smallvec![(f64::NEG_INFINITY, ChildLink::ROOT)];
        while let Some((distance, link)) = stack.pop() {
            if distance >= limit {
                continue;
            }
            match link.child() {
                BvhChild::Item(item) => limit = visit(item),
                BvhChild::Node(index) => {
                    let node = &self.nodes[index];
                    let children = distances(index).into_iter().zip(node.links);
                    let first = stack.len();
                    for child in children.take(node.len.into()) {
                        if child.0 < limit {
                            stack.push(child);
                        }
                    }
                    stack[first..].sort_unstable_by(|(a, _), (b, _)| b.total_cmp(a));
                }
            }
        }
    }
}

impl BvhNode {
    /// One bit for each box that overlaps the one from `min` to `max`.
    #[inline]
    fn slots_overlapping(&self, min: [f32; 3], max: [f32; 3]) -> LaneMask {
        // Whole words for each slot let the compiler use vector instructions.
        let mut bits: [u32; WIDTH] = std::array::from_fn(|slot| 1 << slot);
        for (axis, [lower, upper]) in self.planes.iter().enumerate() {
            for (slot, bit) in bits.iter_mut().enumerate() {
                let overlaps = (lower[slot] <= max[axis]) & (min[axis] <= upper[slot]);
                *bit &= u32::from(overlaps).wrapping_neg();
            }
        }
        let used = (1 << self.len) - 1;
        (bits.into_iter().fold(0, |all, bit| all | bit) & used) as LaneMask
    }

    /// Written so that the compiler turns it into vector instructions.
    #[inline]
    fn distances_from(&self, point: [f32; 3]) -> [f32; WIDTH] {
        let greater = |a: f32, b: f32| if a > b { a } else { b };
        let mut squares = [0.0; WIDTH];
        for ([lower, upper], coordinate) in self.planes.iter().zip(point) {
            for (slot, square) in squares.iter_mut().enumerate() {
                let beyond = greater(lower[slot] - coordinate, coordinate - upper[slot]);
                let beyond = greater(beyond, 0.0);
                *square += beyond * beyond;
            }
        }
        squares.map(|square| square.sqrt() * ROUNDED_DOWN)
    }
}
