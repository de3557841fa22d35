//! The support of an intersection or a clipped object, by best-first branch and bound.
//!
//! Call the direction "up". A column stands on a rectangle across it, and reaches up to a height
//! above which it is known to miss the solid. The highest column is split in two, and the top of
//! each half is lowered as far as slices of it are proved to lie outside. At any moment the highest
//! top is an upper bound. It is exact where the solid ends in a flat face or a corner.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::{Arc, Weak};

use rustc_hash::FxHashMap;

use super::cell::{CellClassifier, Parallelepiped};
use super::node::ShapeNode;
use crate::math::{Bounds, Mat3, Vec3};
use crate::simd::Level;

/// Columns of up to this many splits are lowered to the slice, which finds flat faces exactly.
const EXACT_SPLITS: u32 = 6;
/// A narrower one is lowered to this fraction of its width: at an edge, its width is the error.
const STEPS_PER_WIDTH: u64 = 16;

/// So many results take a megabyte. The table then starts afresh.
const MAX_KNOWN_SUPPORTS: usize = 16_384;

/// A shape's address, and the bits of a unit direction.
type SupportKey = (*const ShapeNode, [u64; 3]);

/// The results of searches, which moved copies of a shape share. Each entry's weak pointer keeps
/// other shapes from getting its address.
#[derive(Default)]
pub struct KnownSupports(FxHashMap<SupportKey, (Weak<ShapeNode>, f64)>);

impl KnownSupports {
    pub fn get_or_insert_with(
        &mut self,
        shape: &Arc<ShapeNode>,
        up: Vec3,
        search: impl FnOnce() -> f64,
    ) -> f64 {
        if self.0.len() == MAX_KNOWN_SUPPORTS {
            self.0.clear();
        }
        let key = (Arc::as_ptr(shape), [up.x, up.y, up.z].map(f64::to_bits));
        self.0.entry(key).or_insert_with(|| (Arc::downgrade(shape), search())).1
    }
}

/// How finely one search goes.
#[derive(Clone, Copy)]
pub struct Resolution {
    /// Heights are whole numbers of slices, so that the columns under a flat face tie. There are two
    /// to the power of this.
    pub slice_bits: u32,
    /// A column that has been halved this often is not split again.
    pub max_splits: u32,
    /// The search ends once it has tested this many shapes.
    pub max_tests: usize,
}

/// A column. Of two, the greater is the higher or else the narrower, so ties are searched in depth.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct CellColumn {
    /// How many slices have been taken off its top.
    lowered_by: Reverse<u64>,
    splits: u32,
    /// For each of the two axes across: how often it was halved, and which of those strips it is in.
    strips: [(u32, u64); 2],
}

/// One search, for one direction.
pub struct ColumnSearch<'a> {
    shape: &'a ShapeNode,
    /// Two axes across, and then up.
    axes: Mat3,
    /// Holds the solid, along `axes`.
    region: Bounds,
    resolution: Resolution,
    classifier: CellClassifier,
}

impl<'a> ColumnSearch<'a> {
    /// For a solid within the finite `bounds`, whose support along the unit vector `up` is known to
    /// be at most `top`.
    pub fn new(
        shape: &'a ShapeNode,
        bounds: &Bounds,
        up: Vec3,
        top: f64,
        resolution: Resolution,
        level: Level,
    ) -> Self {
        let across = up.cross(&Vec3::ith(up.iamin(), 1.0)).normalize();
        let axes = Mat3::from_columns(&[across, up.cross(&across), up]);
        let mut region = Bounds::around(bounds.corners().map(|corner| axes.tr_mul(&corner)));
        region.max.z = region.max.z.min(top);
        let classifier = CellClassifier { level, tests: 0, max_tests: resolution.max_tests };
        Self { shape, axes, region, resolution, classifier }
    }

    /// An upper bound on the support, which is minus infinity for an empty solid.
    pub fn run(&mut self) -> f64 {
        let whole = CellColumn { lowered_by: Reverse(0), splits: 0, strips: [(0, 0); 2] };
        let mut columns: BinaryHeap<CellColumn> = self.lowered(whole).into_iter().collect();
        while let Some(highest) = columns.pop() {
            if highest.splits == self.resolution.max_splits
                || self.tests() >= self.resolution.max_tests
            {
                return self.height(highest.lowered_by.0);
            }
            let axis = usize::from(self.width(&highest, 1) > self.width(&highest, 0));
            let (halvings, strip) = highest.strips[axis];
            for side in 0..2 {
                let mut half = CellColumn { splits: highest.splits + 1, ..highest };
                half.strips[axis] = (halvings + 1, 2 * strip + side);
                columns.extend(self.lowered(half));
            }
        }
        f64::NEG_INFINITY
    }

    /// How many shapes it has tested.
    pub fn tests(&self) -> usize {
        self.classifier.tests
    }

    /// The column without the top that misses the solid, found by exponential search and then
    /// bisection. `None` if all of it does.
    fn lowered(&mut self, column: CellColumn) -> Option<CellColumn> {
        let all = 1 << self.resolution.slice_bits;
        let Reverse(mut top) = column.lowered_by;
        if !self.misses(&column, top, top + 1) {
            return Some(column);
        }
        top += 1;
        let mut step = (all >> (column.splits / 2)).max(1);
        let mut is_growing = true;
        let least_step =
            if column.splits <= EXACT_SPLITS { 1 } else { (step / STEPS_PER_WIDTH).max(1) };
        while step >= least_step && top < all {
            let bottom = all.min(top + step);
            if self.misses(&column, top, bottom) {
                top = bottom;
            } else {
                is_growing = false;
            }
            step = if is_growing { 2 * step } else { step / 2 };
        }
        (top < all).then_some(CellColumn { lowered_by: Reverse(top), ..column })
    }

    /// Whether the slices of `column` from number `top` down to `bottom` are surely outside.
    fn misses(&mut self, column: &CellColumn, top: u64, bottom: u64) -> bool {
        let [high, low] = [top, bottom].map(|slices| self.height(slices));
        let middle = |axis: usize| {
            let (_, strip) = column.strips[axis];
            self.region.min[axis] + (strip as f64 + 0.5) * self.width(column, axis)
        };
        let size = Vec3::new(self.width(column, 0), self.width(column, 1), high - low);
        let cell = Parallelepiped {
            center: self.axes * Vec3::new(middle(0), middle(1), high.midpoint(low)),
            half_edges: self.axes * Mat3::from_diagonal(&(size / 2.0)),
            normal: self.axes.column(2).into(),
        };
        self.classifier.shape(self.shape, &cell) == Some(false)
    }

    fn width(&self, column: &CellColumn, axis: usize) -> f64 {
        let (halvings, _) = column.strips[axis];
        self.region.size()[axis] / (1_u64 << halvings) as f64
    }

    /// The height that is this many slices below the region's top.
    fn height(&self, slices: u64) -> f64 {
        let share = slices as f64 / (1_u64 << self.resolution.slice_bits) as f64;
        self.region.max.z - share * self.region.size().z
    }
}
