//! Discrete oriented polytopes (k-DOPs) around a node and its children, in single precision.
//!
//! All k-DOPs of a tree are made of slabs along the same few directions, so a packet is projected
//! onto those once for each node. Where many children share a slab, it is tested first, and rules
//! them all out if the packet misses it.
//!
//! Everything is in a node's *unit space*, where its box is centred and has a length of 1.

use fearless_simd::{f32x16, prelude::*};

use super::convex::{DopSlab, Polytope};
use super::lanes::{VectorLanes, project};
use crate::math::{Transform, Vec3};

/// The most children that share slabs, each with a bit of a `u32`.
pub const BATCH: usize = 32;
/// The most directions: the axes come first.
pub const DIRECTIONS: usize = 8;
/// A slab is worth a test of its own if this many children share it.
const MIN_SHARERS: u32 = 4;
/// Room for the rounding of single precision.
pub const MARGIN: f64 = 4e-5;
/// Rounding errors grow with each map's inverse. They stay within the margin up to this factor,
/// beyond which a packet is taken from double precision afresh.
pub const MAX_MAGNIFICATION: f32 = 100.0;
/// Slabs whose planes are closer than this are shared.
const SAME_PLANE: f32 = 1e-6;

/// The space between two planes across one of the directions.
#[derive(Clone, Copy, Debug)]
pub struct UnitSlab {
    pub low: f32,
    pub high: f32,
}

/// A node's own k-DOP, as a slab along each direction.
#[derive(Debug)]
pub struct NodeDop {
    pub faces: Vec<([f32; 3], UnitSlab)>,
}

/// A slab that holds some children of a batch.
#[derive(Clone, Copy, Debug)]
pub struct SharedSlab {
    pub slab: UnitSlab,
    pub direction: u32,
    /// A bit for each of them.
    pub children: u32,
}

/// The k-DOPs of up to `BATCH` children.
#[derive(Debug)]
pub struct ChildBatch {
    pub shared: Vec<SharedSlab>,
    /// Each child's slab along each direction.
    pub children: Vec<[UnitSlab; DIRECTIONS]>,
}

/// From a node's unit space to a child's.
#[derive(Debug)]
pub struct ChildMap {
    rows: [[f32; 3]; 3],
    offset: [f32; 3],
    /// The most that it stretches.
    pub magnification: f32,
}

pub fn narrow(vector: Vec3) -> [f32; 3] {
    vector.cast::<f32>().into()
}

impl UnitSlab {
    /// A slab of the space of a node with this hull, and its margin.
    fn new(slab: &DopSlab, hull: &Polytope) -> Self {
        let middle = slab.normal.dot(&hull.center);
        let plane =
            |position: f64, margin: f64| ((position - middle) / hull.length + margin) as f32;
        Self { low: plane(slab.min, -MARGIN), high: plane(slab.max, MARGIN) }
    }

    fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn contains(self, position: f32) -> bool {
        (position >= self.low) & (position <= self.high)
    }

    /// Where rays enter and exit that meet a plane at `plane * inverse_speed - scaled_origin`.
    #[inline(always)]
    pub fn interval<S: Simd>(
        self,
        inverse_speed: f32x16<S>,
        scaled_origin: f32x16<S>,
    ) -> (f32x16<S>, f32x16<S>) {
        let low = inverse_speed.mul_sub(self.low, scaled_origin);
        let high = inverse_speed.mul_sub(self.high, scaled_origin);
        (low.min(high), low.max(high))
    }

    /// The squared distance of positions along its direction.
    #[inline(always)]
    pub fn squared_distance<S: Simd>(self, position: f32x16<S>) -> f32x16<S> {
        let outside = position - position.max(self.low).min(self.high);
        outside * outside
    }
}

impl NodeDop {
    pub fn new(hull: &Polytope) -> Self {
        let face = |slab: &DopSlab| (narrow(slab.normal), UnitSlab::new(slab, hull));
        Self { faces: hull.slabs.iter().map(face).collect() }
    }
}

impl ChildBatch {
    /// Takes each child's slabs, and the hull of their parent. A batch that `is_one_of_several`
    /// starts with slabs around all of it, so that most packets pass it by.
    pub fn new(children: &[Vec<DopSlab>], parent: &Polytope, is_one_of_several: bool) -> Self {
        // Spare directions repeat the first ones.
        let dop = |slabs: &Vec<DopSlab>| {
            std::array::from_fn(|direction| UnitSlab::new(&slabs[direction % slabs.len()], parent))
        };
        let mut batch = Self { shared: Vec::new(), children: children.iter().map(dop).collect() };
        let children = batch.all_children();
        let bounded_directions = if is_one_of_several { parent.slabs.len() } else { 0 };
        for direction in 0..bounded_directions {
            let around_all =
                batch.children.iter().map(|dop| dop[direction]).reduce(UnitSlab::union);
            let direction = direction as u32;
            batch.shared.extend(around_all.map(|slab| SharedSlab { slab, direction, children }));
        }
        for direction in 0..parent.slabs.len() {
            for child in 0..batch.children.len() {
                batch.share(direction, child);
            }
        }
        batch.shared.retain(|shared| shared.children.count_ones() >= MIN_SHARERS);
        batch
    }

    /// A bit for each child.
    #[inline(always)]
    pub fn all_children(&self) -> u32 {
        u32::MAX >> (BATCH - self.children.len())
    }

    /// Adds a child to the shared slab that is the same as its own, or to a new one.
    fn share(&mut self, direction: usize, child: usize) {
        let slab = self.children[child][direction];
        let direction = direction as u32;
        let is_same = |shared: &SharedSlab| {
            let gap = (shared.slab.low - slab.low).abs().max((shared.slab.high - slab.high).abs());
            shared.direction == direction && gap <= SAME_PLANE
        };
        let index = self.shared.iter().position(is_same).unwrap_or_else(|| {
            self.shared.push(SharedSlab { slab, direction, children: 0 });
            self.shared.len() - 1
        });
        let shared = &mut self.shared[index];
        shared.slab = shared.slab.union(slab);
        shared.children |= 1 << child;
    }
}

impl ChildMap {
    /// For a child that `transform` places, whose inverse stretches by at most `inverse_ratio`.
    pub fn new(
        transform: &Transform,
        inverse_ratio: f64,
        parent: &Polytope,
        child: &Polytope,
    ) -> Self {
        let scale = parent.length / child.length;
        let linear = transform.inverse_linear() * scale;
        Self {
            rows: [0, 1, 2].map(|row| narrow(linear.row(row).transpose())),
            offset: narrow((transform.inverse_point(parent.center) - child.center) / child.length),
            magnification: (inverse_ratio * scale).max(1.0) as f32,
        }
    }

    #[inline(always)]
    pub fn points<S: Simd>(&self, [x, y, z]: [f32x16<S>; 3], images: &mut VectorLanes<f32>) {
        for ((image, row), &offset) in images.iter_mut().zip(&self.rows).zip(&self.offset) {
            x.mul_add(row[0], y.mul_add(row[1], z.mul_add(row[2], offset))).store_slice(image);
        }
    }

    #[inline(always)]
    pub fn vectors<S: Simd>(&self, vectors: [f32x16<S>; 3], images: &mut VectorLanes<f32>) {
        for (image, &row) in images.iter_mut().zip(&self.rows) {
            project(vectors, row).store_slice(image);
        }
    }
}
