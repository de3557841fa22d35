//! A binary bounding volume hierarchy (BVH), over a mesh's triangles or a group's parts.
//!
//! It is built from the top down, by the binned surface area heuristic (SAH).

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use crate::math::{Bounds, Vec3};

/// A node with no more items than this is a leaf: one more level of boxes would cost about as much
/// as testing them all.
const MAX_LEAF_ITEMS: usize = 4;
/// Splits are tried between this many bins along an axis. More would hardly improve the tree.
const BINS: usize = 12;
/// Below this depth splits go through the median, which bounds the depth for any input.
const MAX_SAH_DEPTH: usize = 40;

/// A BVH that owns its items.
#[derive(Debug)]
pub struct Bvh<T> {
    /// The root comes first.
    pub nodes: Vec<BvhNode>,
    /// In an order that makes each leaf's items contiguous.
    pub items: Vec<T>,
}

/// A box, and what lies in it.
#[derive(Debug)]
pub struct BvhNode {
    pub bounds: Bounds,
    pub content: BvhContent,
}

/// What lies below a [`BvhNode`].
#[derive(Debug)]
pub enum BvhContent {
    /// For a leaf: indices into [`Bvh::items`].
    Items(Range<usize>),
    /// For an interior node: indices into [`Bvh::nodes`].
    Children([usize; 2]),
}

impl<T> Bvh<T> {
    pub fn new(items: impl Iterator<Item = (Bounds, T)>) -> Self {
        let mut items: Vec<_> = items.collect();
        let mut nodes = Vec::new();
        build(&mut nodes, &mut items, 0, 0);
        Self { nodes, items: items.into_iter().map(|(_, item)| item).collect() }
    }

    pub fn bounds(&self) -> Bounds {
        self.nodes[0].bounds
    }

    /// [`Self::search`] by the distance from `point`.
    pub fn nearest(&self, point: Vec3, limit: f64, visit: impl FnMut(T) -> f64)
    where
        T: Copy,
    {
        self.search(limit, |bounds| bounds.distance(point), visit);
    }

    /// Visits the items whose boxes are less than `limit` away by `distance_to`, the nearer boxes
    /// first. Each visit returns the new limit.
    pub fn search(
        &self,
        mut limit: f64,
        distance_to: impl Fn(&Bounds) -> f64,
        mut visit: impl FnMut(T) -> f64,
    ) where
        T: Copy,
    {
        let with_distance = |node: usize| (distance_to(&self.nodes[node].bounds), node);
        let mut stack: SmallVec<[(f64, usize); 32]> = smallvec![with_distance(0)];
        while let Some((distance, node)) = stack.pop() {
            if distance >= limit {
                continue;
            }
            match &self.nodes[node].content {
                BvhContent::Items(range) => {
                    for item in &self.items[range.clone()] {
                        limit = visit(*item);
                    }
                }
                BvhContent::Children(children) => {
                    let [a, b] = children.map(with_distance);
                    let [near, far] = if a.0 < b.0 { [a, b] } else { [b, a] };
                    stack.push(far);
                    stack.push(near);
                }
            }
        }
    }
}

/// Half the surface area of a box, to which the chance that a random line meets it is proportional.
pub fn half_area(bounds: &Bounds) -> f64 {
    let size = bounds.size();
    size.dot(&size.yzx())
}

/// Adds the subtree for `items`, which start at index `first`, and returns its root.
fn build<T>(
    nodes: &mut Vec<BvhNode>,
    items: &mut [(Bounds, T)],
    first: usize,
    depth: usize,
) -> usize {
    let bounds = items.iter().fold(Bounds::EMPTY, |all, (bounds, _)| all.union(bounds));
    let root = nodes.len();
    nodes.push(BvhNode { bounds, content: BvhContent::Items(first..first + items.len()) });
    if items.len() <= MAX_LEAF_ITEMS {
        return root;
    }

    let centroids = Bounds::around(items.iter().map(|(bounds, _)| bounds.center()));
    let axis = centroids.size().imax();
    let by_sah = if depth < MAX_SAH_DEPTH { sah_split(items, &centroids, axis) } else { None };
    let split = by_sah.unwrap_or(items.len() / 2);
    let position = |(bounds, _): &(Bounds, T)| bounds.min[axis] + bounds.max[axis];
    items.select_nth_unstable_by(split, |a, b| position(a).total_cmp(&position(b)));

    let (low_items, high_items) = items.split_at_mut(split);
    let low = build(nodes, low_items, first, depth + 1);
    let high = build(nodes, high_items, first + split, depth + 1);
    nodes[root].content = BvhContent::Children([low, high]);
    root
}

/// How many items go on the low side of the cheapest split. `None` if all fall in one bin.
fn sah_split<T>(items: &[(Bounds, T)], centroids: &Bounds, axis: usize) -> Option<usize> {
    let mut bins = [SahBin::EMPTY; BINS];
    for &(bounds, _) in items {
        let fraction = (bounds.center()[axis] - centroids.min[axis]) / centroids.size()[axis];
        let index = ((fraction * BINS as f64) as usize).min(BINS - 1);
        bins[index] = bins[index].merged(&SahBin { bounds, count: 1 });
    }
    let merge = |bins: &[SahBin]| bins.iter().fold(SahBin::EMPTY, SahBin::merged);
    let splits = 1..BINS;
    let (_, low_count) = splits
        .map(|split| (merge(&bins[..split]), merge(&bins[split..])))
        .filter(|(low, high)| low.count > 0 && high.count > 0)
        .map(|(low, high)| (low.cost() + high.cost(), low.count))
        .min_by(|(a, _), (b, _)| a.total_cmp(b))?;
    Some(low_count)
}

/// The items whose centroids lie in one stretch of an axis.
#[derive(Clone, Copy)]
struct SahBin {
    bounds: Bounds,
    count: usize,
}

impl SahBin {
    const EMPTY: Self = Self { bounds: Bounds::EMPTY, count: 0 };

    fn merged(self, other: &Self) -> Self {
        Self { bounds: self.bounds.union(&other.bounds), count: self.count + other.count }
    }

    /// In proportion to the tests that a random ray would make, if this were a leaf.
    fn cost(&self) -> f64 {
        half_area(&self.bounds) * self.count as f64
    }
}
