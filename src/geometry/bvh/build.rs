//! Builds a BVH from the top down, by the binned surface area heuristic (SAH; Wald, "On fast
//! Construction of SAH-based Bounding Volume Hierarchies", 2007).
//!
//! A node gets its eight children by splitting the largest of them until it is full. Items are
//! binned by their size as well as by their position, which keeps a large one from bloating the
//! boxes of its small neighbours.

use std::array;
use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::layout::{BoxSpace, Bvh, BvhNode, ChildLink, WIDTH};
use crate::interrupt::checkpoint;
use crate::math::{Bounds, Vec3};

/// Splits are tried between at most this many bins. More would hardly improve the tree.
const MAX_BINS: usize = 16;
/// Below this depth splits go through the median, which bounds the depth for any input.
pub const MAX_SAH_DEPTH: usize = 16;
/// The balls in a node are dense if a random ray through it meets more of their boxes than this.
const MAX_SPARSE_BALLS: f32 = 1.5;

impl Bvh {
    /// A BVH over items with these boxes, which have to be finite.
    pub fn new(bounds: &[Bounds]) -> Self {
        Self::with_balls(bounds, |_| false)
    }

    /// The same, where `is_ball` picks the items that lie within the ball that just fits in their
    /// box. Rays test that ball too, since the boxes of a dense chain of spheres cull little.
    pub fn with_balls(bounds: &[Bounds], is_ball: impl Fn(usize) -> bool) -> Self {
        let all = bounds.iter().fold(Bounds::EMPTY, |all, bounds| all.union(bounds));
        let space = BoxSpace::around(bounds, &all);
        let reference = |(index, bounds)| ItemReference {
            bounds: Box4::new(&space, bounds),
            index: index as u32,
            is_ball: is_ball(index),
        };
        let mut builder = BvhBuilder {
            items: bounds.iter().enumerate().map(reference).collect(),
            nodes: Vec::with_capacity(bounds.len() / 4 + 1),
            depth: 0,
        };
        builder.add_node(builder.subset(0..bounds.len()), 1);
        Self { nodes: builder.nodes, space, depth: builder.depth, bounds: all }
    }
}

/// A box in four dimensions: x, y, z, and the size of the items in it.
#[derive(Clone, Copy)]
struct Box4 {
    min: [f32; 4],
    max: [f32; 4],
}

impl Box4 {
    const EMPTY: Self = Self { min: [f32::INFINITY; 4], max: [f32::NEG_INFINITY; 4] };

    fn new(space: &BoxSpace, item: &Bounds) -> Self {
        let (min, max) = space.padded(item);
        let size = (item.size().max() * space.scale) as f32;
        Self { min: min.push(size).into(), max: max.push(size).into() }
    }

    /// Plain comparisons become vector instructions, which `f32::min` does not.
    #[inline]
    fn union(&self, other: &Self) -> Self {
        let least = |a: f32, b: f32| if a < b { a } else { b };
        let greatest = |a: f32, b: f32| if a > b { a } else { b };
        Self {
            min: array::from_fn(|axis| least(self.min[axis], other.min[axis])),
            max: array::from_fn(|axis| greatest(self.max[axis], other.max[axis])),
        }
    }

    /// Twice the centre.
    #[inline]
    fn centroid(&self) -> [f32; 4] {
        array::from_fn(|axis| self.min[axis] + self.max[axis])
    }

    #[inline]
    fn half_area(&self) -> f32 {
        let [x, y, z] = array::from_fn(|axis| self.max[axis] - self.min[axis]);
        x * y + y * z + z * x
    }
}

/// What the builder knows of an item.
#[derive(Clone, Copy)]
struct ItemReference {
    bounds: Box4,
    index: u32,
    is_ball: bool,
}

/// The items that will lie below one child.
struct ItemSubset {
    /// Indices into [`BvhBuilder::items`].
    range: Range<usize>,
    bounds: Box4,
    centroids: Box4,
}

/// A BVH under construction.
struct BvhBuilder {
    items: Vec<ItemReference>,
    nodes: Vec<BvhNode>,
    /// That of the deepest node so far.
    depth: usize,
}

impl BvhBuilder {
    /// Adds the subtree for `subset`.
    fn add_node(&mut self, subset: ItemSubset, depth: usize) -> ChildLink {
        let index = self.nodes.len();
        self.nodes.push(BvhNode::EMPTY);
        self.depth = self.depth.max(depth);

        let area = subset.bounds.half_area();
        let mut subsets: SmallVec<[ItemSubset; WIDTH]> = smallvec![subset];
        while subsets.len() < WIDTH
            && let Some(largest) = take_largest(&mut subsets, |len| len > WIDTH)
        {
            subsets.extend(self.split(&largest, depth));
        }
        // Spare slots take the items of small subsets, which then need no node.
        let mut used = subsets.len();
        let mut balls_area = 0.0;
        while let Some(small) = take_largest(&mut subsets, |len| used + len <= WIDTH + 1) {
            used = used + small.range.len() - 1;
            for item in &self.items[small.range] {
                self.nodes[index].push(&item.bounds, ChildLink::to_item(item.index), item.is_ball);
                balls_area += if item.is_ball { item.bounds.half_area() } else { 0.0 };
            }
        }
        self.nodes[index].has_dense_balls = balls_area > MAX_SPARSE_BALLS * area;
        for subset in subsets {
            let bounds = subset.bounds;
            let link = self.add_node(subset, depth + 1);
            self.nodes[index].push(&bounds, link, false);
        }
        ChildLink::to_node(index)
    }

    fn subset(&self, range: Range<usize>) -> ItemSubset {
        let mut bounds = Box4::EMPTY;
        let mut centroids = Box4::EMPTY;
        for item in &self.items[range.clone()] {
            let centroid = item.bounds.centroid();
            bounds = bounds.union(&item.bounds);
            centroids = centroids.union(&Box4 { min: centroid, max: centroid });
        }
        ItemSubset { range, bounds, centroids }
    }

    fn split(&mut self, subset: &ItemSubset, depth: usize) -> [ItemSubset; 2] {
        checkpoint(0);
        let Range { start, end } = subset.range;
        let items = &mut self.items[start..end];
        let binning = Binning::new(subset);
        let by_sah = if depth < MAX_SAH_DEPTH { binning.cheapest_split(items) } else { None };
        let low_count = match by_sah {
            Some((axis, bin)) => partition(items, |item| binning.bin(item, axis) < bin),
            None => split_at_median(items, &subset.centroids),
        };
        [self.subset(start..start + low_count), self.subset(start + low_count..end)]
    }
}

impl BvhNode {
    fn push(&mut self, bounds: &Box4, link: ChildLink, is_ball: bool) {
        let slot = usize::from(self.len);
        for (axis, [lower, upper]) in self.planes.iter_mut().enumerate() {
            lower[slot] = bounds.min[axis];
            upper[slot] = bounds.max[axis];
        }
        self.links[slot] = link;
        self.balls |= u8::from(is_ball) << slot;
        self.len += 1;
    }
}

/// Removes the subset with the largest area, of those whose number of items `is_eligible`.
fn take_largest(
    subsets: &mut SmallVec<[ItemSubset; WIDTH]>,
    is_eligible: impl Fn(usize) -> bool,
) -> Option<ItemSubset> {
    let eligible = subsets.iter().enumerate().filter(|(_, it)| is_eligible(it.range.len()));
    let areas = eligible.map(|(index, subset)| (index, subset.bounds.half_area()));
    let (largest, _) = areas.max_by(|(_, a), (_, b)| a.total_cmp(b))?;
    Some(subsets.swap_remove(largest))
}

/// Moves the items that are `is_low` to the front, and counts them. This is Lomuto's scheme
/// without its branch, which would be mispredicted half the time.
fn partition(items: &mut [ItemReference], is_low: impl Fn(&ItemReference) -> bool) -> usize {
    let mut low_count = 0;
    for index in 0..items.len() {
        let is_low = is_low(&items[index]);
        items.swap(low_count, index);
        low_count += usize::from(is_low);
    }
    low_count
}

/// Halves `items` across the longest axis of their centroids, and returns the size of the low half.
fn split_at_median(items: &mut [ItemReference], centroids: &Box4) -> usize {
    let axis = Vec3::from_fn(|axis, _| (centroids.max[axis] - centroids.min[axis]).into()).imax();
    let position = |item: &ItemReference| item.bounds.centroid()[axis];
    let middle = items.len() / 2;
    items.select_nth_unstable_by(middle, |a, b| position(a).total_cmp(&position(b)));
    middle
}

/// Equal bins along each axis of a subset's centroids.
struct Binning {
    count: usize,
    start: [f32; 4],
    bins_per_unit: [f32; 4],
}

impl Binning {
    fn new(subset: &ItemSubset) -> Self {
        let Box4 { min, max } = subset.centroids;
        let count = (4 + subset.range.len() / 8).min(MAX_BINS);
        let bins_per_unit = array::from_fn(|axis| {
            let bins_per_unit = count as f32 / (max[axis] - min[axis]);
            if bins_per_unit.is_finite() { bins_per_unit } else { 0.0 }
        });
        Self { count, start: min, bins_per_unit }
    }

    #[inline]
    fn bin(&self, item: &ItemReference, axis: usize) -> usize {
        // Once this is added, the low bits of a small number are the nearest whole one. A cast
        // would be slower, since it has to saturate.
        const ROUNDING: f32 = 1.5 * (1 << 23) as f32;
        let position = (item.bounds.centroid()[axis] - self.start[axis]) * self.bins_per_unit[axis];
        let bin = (position - 0.5 + ROUNDING).to_bits() as u8;
        usize::from(bin).min(self.count - 1) % MAX_BINS
    }

    /// An axis, and the first bin on the high side. `None` if all items fall in one bin.
    fn cheapest_split(&self, items: &[ItemReference]) -> Option<(usize, usize)> {
        let mut bins = [[SahBin::EMPTY; MAX_BINS]; 4];
        for item in items {
            let alone = SahBin { bounds: item.bounds, count: 1 };
            for (axis, bins) in bins.iter_mut().enumerate() {
                let bin = &mut bins[self.bin(item, axis)];
                *bin = bin.merged(&alone);
            }
        }

        let mut cheapest = None;
        let mut least_cost = f32::INFINITY;
        for (axis, bins) in bins.iter().enumerate() {
            let mut high_costs = [0.0; MAX_BINS];
            let mut high = SahBin::EMPTY;
            for split in (1..self.count).rev() {
                high = high.merged(&bins[split]);
                high_costs[split] = high.cost();
            }
            let mut low = SahBin::EMPTY;
            for split in 1..self.count {
                low = low.merged(&bins[split - 1]);
                let cost = low.cost() + high_costs[split];
                if cost < least_cost && (1..items.len()).contains(&(low.count as usize)) {
                    least_cost = cost;
                    cheapest = Some((axis, split));
                }
            }
        }
        cheapest
    }
}

/// The items whose centroids lie in one stretch of an axis.
#[derive(Clone, Copy)]
struct SahBin {
    bounds: Box4,
    count: u32,
}

impl SahBin {
    const EMPTY: Self = Self { bounds: Box4::EMPTY, count: 0 };

    #[inline]
    fn merged(&self, other: &Self) -> Self {
        Self { bounds: self.bounds.union(&other.bounds), count: self.count + other.count }
    }

    /// In proportion to the nodes that a random ray would test, if these items filled nodes that
    /// all had this box. Counting whole nodes favours the splits that leave no slots unused.
    #[inline]
    fn cost(&self) -> f32 {
        self.bounds.half_area() * self.count.div_ceil(WIDTH as u32) as f32
    }
}
