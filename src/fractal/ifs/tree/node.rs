//! What a tree stores, and the nodes that a query makes of it as it descends.

use std::sync::OnceLock;

use fearless_simd::{f64x4, prelude::*};

use super::convex::{Polytope, ThickSegment};
use super::dop::{ChildBatch, ChildMap, NodeDop};
use super::round::{UnitBall, UnitSegment};
use crate::fractal::ifs::address::Address;
use crate::math::{Bounds, Mat3, Transform, Vec3};
use crate::simd::{Level, Real, Xyz};

/// The copies of an initiator under all sequences of some maps.
#[derive(Debug)]
pub struct InstanceTree {
    /// One over the number of maps, invertible or not.
    pub(super) map_share: f64,
    pub(super) instances: Vec<MapInstance>,
    /// By the number of steps left. The last serves for all greater numbers.
    pub(super) classes: Vec<NodeClass>,
    /// The depth of the leaves; `u32::MAX` for an attractor.
    pub(super) steps: u32,
    /// Whether all instances are similarities, so that one number tells a node's size.
    pub(super) is_similar: bool,
    /// Whether the k-DOP that a parent has for each child is the child's hull, which then needs no
    /// test of its own.
    pub(super) has_tight_dops: bool,
    /// Whether the initiator is the same as its hull, as far as ambient occlusion can tell.
    pub(super) initiator_fills_hull: OnceLock<bool>,
    pub(super) level: Level,
}

/// An affine map by rows, each with its translation last. A product takes a vector for each row.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub struct AffineRows(pub [[f64; 4]; 3]);

/// A map that leaves its image some volume, and so makes a child of every node.
#[derive(Debug)]
pub struct MapInstance {
    /// The map's number.
    pub map: usize,
    pub transform: Transform,
    /// The most that it stretches.
    pub ratio: f64,
    /// The most that its inverse stretches.
    pub inverse_ratio: f64,
    linear: AffineRows,
    pub inverse: AffineRows,
}

/// What all nodes with some number of steps left have in common.
#[derive(Debug)]
pub struct NodeClass {
    /// In their own space.
    pub hull: Polytope,
    /// The images of the maps that flatten space into a line, each with its map's number.
    pub segments: Vec<(usize, ThickSegment, UnitSegment)>,
    /// From their own space to their unit space, in which the rest is given.
    pub to_unit: AffineRows,
    /// The hull again.
    pub dop: NodeDop,
    /// Around the tree's instances, in order.
    pub batches: Vec<ChildBatch>,
    /// Around each instance, if they overlap heavily. Otherwise empty.
    pub balls: Vec<UnitBall>,
    /// For each instance, if the child's class is `child_class`.
    pub to_children: Vec<ChildMap>,
    pub child_class: usize,
    /// Each edge of the hull's box over the root's length, squared, and a 0.
    pub squared_edges: [f64; 4],
}

/// A place in the tree.
#[derive(Clone, Copy, Default)]
pub struct ImplicitNode {
    /// From the tree's space to its own.
    pub to_local: AffineRows,
    /// The linear part of the way back, for lengths. Similarities have no need of it.
    to_tree: AffineRows,
    /// The product of the ratios of similarities, over the root's length.
    ratio: f64,
    /// The longest edge of its box in the tree's space, as a share of the root's.
    pub size: f64,
    /// An index into the tree's classes.
    pub class: usize,
    pub depth: u32,
    /// As in a `FigurePart`: the first map on the way here, and its interval of addresses.
    outermost_map: usize,
    start: f64,
    share: f64,
}

impl InstanceTree {
    pub fn bounds(&self) -> Bounds {
        self.root_hull().bounds
    }

    #[inline(always)]
    pub(super) fn root_hull(&self) -> &Polytope {
        &self.classes[self.class_at(0)].hull
    }

    #[inline(always)]
    fn class_at(&self, depth: u32) -> usize {
        ((self.steps - depth) as usize).min(self.classes.len() - 1)
    }

    #[inline(always)]
    pub(super) fn root(&self) -> ImplicitNode {
        ImplicitNode {
            to_local: AffineRows::IDENTITY,
            to_tree: AffineRows::IDENTITY,
            ratio: 1.0 / self.root_hull().length,
            size: 1.0,
            class: self.class_at(0),
            share: 1.0,
            ..ImplicitNode::default()
        }
    }

    /// About the most that a child's `size` can be, per unit of its map's ratio. It is exact for
    /// similarities.
    #[inline(always)]
    pub(super) fn child_size_per_ratio(&self, parent: &ImplicitNode) -> f64 {
        let length = self.classes[self.class_at(parent.depth + 1)].hull.length;
        parent.size * length / self.classes[parent.class].hull.length
    }

    #[inline(always)]
    pub(super) fn child<S: Simd>(
        &self,
        simd: S,
        parent: &ImplicitNode,
        instance: usize,
    ) -> ImplicitNode {
        let instance = &self.instances[instance];
        let mut child = self.address_child(parent, instance.map);
        child.class = self.class_at(child.depth);
        child.to_local = instance.inverse.after(simd, &parent.to_local);
        let class = &self.classes[child.class];
        if self.is_similar {
            child.ratio *= instance.ratio;
            child.size = child.ratio * class.hull.length;
        } else {
            child.to_tree = parent.to_tree.after(simd, &instance.linear);
            let x = f64x4::load_array(simd, child.to_tree.0[0]);
            let y = f64x4::load_array(simd, child.to_tree.0[1]);
            let z = f64x4::load_array(simd, child.to_tree.0[2]);
            let stretches = x.mul_add(x, y.mul_add(y, z * z));
            child.size =
                (stretches * f64x4::load_array(simd, class.squared_edges)).reduce_max().sqrt();
        }
        child
    }

    /// The image of `map` in a node, with the right depth and address but the node's own space.
    #[inline(always)]
    pub(super) fn address_child(&self, parent: &ImplicitNode, map: usize) -> ImplicitNode {
        let share = parent.share * self.map_share;
        ImplicitNode {
            depth: parent.depth + 1,
            outermost_map: if parent.depth == 0 { map } else { parent.outermost_map },
            start: parent.start + map as i32 as f64 * share,
            share,
            ..*parent
        }
    }
}

impl ImplicitNode {
    /// The address of its middle.
    pub fn address(&self) -> Address {
        Address { map: self.outermost_map, fraction: self.start + self.share / 2.0 }
    }
}

impl MapInstance {
    pub fn new(map: usize, transform: Transform, ratio: f64, inverse_ratio: f64) -> Self {
        let inverse = transform.inverse();
        Self {
            map,
            transform,
            ratio,
            inverse_ratio,
            linear: AffineRows::new(transform.linear(), Vec3::zeros()),
            inverse: AffineRows::new(inverse.linear(), inverse.offset()),
        }
    }
}

impl AffineRows {
    const IDENTITY: Self = Self([[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]]);

    pub fn new(linear: &Mat3, offset: Vec3) -> Self {
        Self([0, 1, 2].map(|i| [linear[(i, 0)], linear[(i, 1)], linear[(i, 2)], offset[i]]))
    }

    /// `inner` followed by this map.
    #[inline(always)]
    pub fn after<S: Simd>(&self, simd: S, inner: &Self) -> Self {
        let a = f64x4::load_array(simd, inner.0[0]);
        let b = f64x4::load_array(simd, inner.0[1]);
        let c = f64x4::load_array(simd, inner.0[2]);
        let last = f64x4::load_array(simd, [0.0, 0.0, 0.0, 1.0]);
        let mut product = [[0.0; 4]; 3];
        for (row, &[x, y, z, offset]) in product.iter_mut().zip(&self.0) {
            *row = a.mul_add(x, b.mul_add(y, c.mul_add(z, last * offset))).into();
        }
        Self(product)
    }

    /// This map, followed by a scaling about `center`.
    #[inline(always)]
    pub fn scaled_about(mut self, center: Vec3, factor: f64) -> Self {
        for (row, center) in self.0.iter_mut().zip(center.iter()) {
            for number in row.iter_mut() {
                *number *= factor;
            }
            row[3] += center * (1.0 - factor);
        }
        self
    }

    #[inline(always)]
    pub fn point(&self, point: Vec3) -> Vec3 {
        let [a, b, c] = &self.0;
        let row = |row: &[f64; 4]| row[0] * point.x + row[1] * point.y + row[2] * point.z + row[3];
        Vec3::new(row(a), row(b), row(c))
    }

    #[inline(always)]
    pub fn points<V: Real>(&self, points: Xyz<V>) -> Xyz<V> {
        let [a, b, c] = &self.0;
        Xyz::new(points.affine(a), points.affine(b), points.affine(c))
    }

    #[inline(always)]
    pub fn vectors<V: Real>(&self, vectors: Xyz<V>) -> Xyz<V> {
        let [a, b, c] = &self.0;
        Xyz::new(vectors.linear(a), vectors.linear(b), vectors.linear(c))
    }

    /// Takes normals the opposite way, and does not keep their length.
    #[inline(always)]
    pub fn normals_back<V: Real>(&self, normals: Xyz<V>) -> Xyz<V> {
        let [a, b, c] = &self.0;
        Xyz::new(
            normals.linear(&[a[0], b[0], c[0], 0.0]),
            normals.linear(&[a[1], b[1], c[1], 0.0]),
            normals.linear(&[a[2], b[2], c[2], 0.0]),
        )
    }
}
