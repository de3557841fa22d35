//! A tree of boxes over a mesh's triangles or a group's parts.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use crate::math::Bounds;

const LEAF_SIZE: usize = 4;
/// How many places along an axis are tried for a split.
const BINS: usize = 12;
/// Below this depth splits go through the median, which bounds the depth for any input.
const MAX_UNEVEN_DEPTH: usize = 40;

#[derive(Debug)]
pub struct Bvh<T> {
    /// The root comes first.
    pub nodes: Vec<Node>,
    pub items: Vec<T>,
}

#[derive(Debug)]
pub struct Node {
    pub bounds: Bounds,
    pub content: Content,
}

#[derive(Debug)]
pub enum Content {
    Items(Range<usize>),
    Children([usize; 2]),
}

impl<T> Bvh<T> {
    pub fn new(items: impl Iterator<Item = (Bounds, T)>) -> Self {
        let mut boxed: Vec<_> = items.collect();
        let mut nodes = Vec::new();
        build(&mut nodes, &mut boxed, 0, 0);
        Self { nodes, items: boxed.into_iter().map(|(_, item)| item).collect() }
    }

    pub fn bounds(&self) -> Bounds {
        self.nodes[0].bounds
    }

    /// Visits the items whose boxes are less than `limit` away by `distance`, the nearer boxes
    /// first. Each visit returns the new limit.
    pub fn search(
        &self,
        mut limit: f64,
        distance: impl Fn(&Bounds) -> f64,
        mut visit: impl FnMut(&T) -> f64,
    ) {
        let measure = |node: usize| (distance(&self.nodes[node].bounds), node);
        let mut pending: SmallVec<[(f64, usize); 32]> = smallvec![measure(0)];
        while let Some((away, node)) = pending.pop() {
            if away >= limit {
                continue;
            }
            match &self.nodes[node].content {
                Content::Items(range) => {
                    for item in &self.items[range.clone()] {
                        limit = visit(item);
                    }
                }
                Content::Children(children) => {
                    let [a, b] = children.map(measure);
                    let (near, far) = if a.0 < b.0 { (a, b) } else { (b, a) };
                    pending.push(far);
                    pending.push(near);
                }
            }
        }
    }
}

/// Adds the subtree for `items`, which start at index `first`, and returns its root.
fn build<T>(nodes: &mut Vec<Node>, items: &mut [(Bounds, T)], first: usize, depth: usize) -> usize {
    let bounds = items.iter().fold(Bounds::EMPTY, |all, (bounds, _)| all.union(bounds));
    let root = nodes.len();
    nodes.push(Node { bounds, content: Content::Items(first..first + items.len()) });
    if items.len() > LEAF_SIZE {
        let centers = Bounds::around(items.iter().map(|(bounds, _)| bounds.center()));
        let axis = centers.size().imax();
        let cheapest = (depth < MAX_UNEVEN_DEPTH).then(|| cheapest_split(items, &centers, axis));
        let middle = cheapest.flatten().unwrap_or(items.len() / 2);
        let key = |(bounds, _): &(Bounds, T)| bounds.min[axis] + bounds.max[axis];
        items.select_nth_unstable_by(middle, |a, b| key(a).total_cmp(&key(b)));
        let (low, high) = items.split_at_mut(middle);
        let low = build(nodes, low, first, depth + 1);
        let high = build(nodes, high, first + middle, depth + 1);
        nodes[root].content = Content::Children([low, high]);
    }
    root
}

/// How many items go on the low side, by the surface area heuristic.
fn cheapest_split<T>(items: &[(Bounds, T)], centers: &Bounds, axis: usize) -> Option<usize> {
    let mut bins = [(Bounds::EMPTY, 0); BINS];
    for (bounds, _) in items {
        let share = (bounds.center()[axis] - centers.min[axis]) / centers.size()[axis];
        let bin = &mut bins[((share * BINS as f64) as usize).min(BINS - 1)];
        *bin = (bin.0.union(bounds), bin.1 + 1);
    }
    let side = |bins: &[(Bounds, usize)]| {
        let size = bins.iter().fold(Bounds::EMPTY, |all, bin| all.union(&bin.0)).size();
        let count: usize = bins.iter().map(|bin| bin.1).sum();
        (size.dot(&size.yzx()) * count as f64, count)
    };
    (1..BINS)
        .map(|cut| (side(&bins[..cut]), side(&bins[cut..])))
        .filter(|(low, high)| low.1 > 0 && high.1 > 0)
        .map(|(low, high)| (low.0 + high.0, low.1))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, count)| count)
}
