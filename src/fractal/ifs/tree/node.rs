//! What a tree stores, and the nodes that a query makes of it as it descends.

use fearless_simd::{f64x4, prelude::*};

use super::convex::{Polytope, ThickSegment};
use super::dop::{ChildDops, NodeDop};
use crate::math::{Bounds, Mat3, Transform, Vec3};
use crate::simd::Level;

/// The copies of an initiator under all sequences of some maps.
#[derive(Debug)]
pub struct InstanceTree {
    /// All the maps, invertible or not.
    pub(super) map_count: usize,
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
    pub(super) level: Level,
}

/// A map that leaves its image some volume, and so makes a child of every node.
#[derive(Debug)]
pub struct MapInstance {
    /// The map's number.
    pub map: usize,
    pub transform: Transform,
    /// The most that it stretches.
    ratio: f64,
    /// The columns of the inverse, and the offset, ready for vector lanes.
    inverse: [[f64; 4]; 3],
    offset: [f64; 4],
}

/// What all nodes with some number of steps left have in common, in their own space.
#[derive(Debug)]
pub struct NodeClass {
    pub hull: Polytope,
    /// The hull again, in vector lanes.
    pub dop: NodeDop,
    /// Around each of the tree's instances, in batches.
    pub children: Vec<ChildDops>,
    /// The images of the maps that flatten space into a line, each with its map's number.
    pub segments: Vec<(usize, ThickSegment)>,
}

/// A place in the tree.
pub struct ImplicitNode<'a> {
    pub depth: u32,
    pub class: &'a NodeClass,
    /// By how much its box's longest edge grows under the map to the tree's space.
    pub scale: f64,
    /// From its space to the tree's, for lengths. Similarities have no need of it.
    linear: Option<Mat3>,
}

impl InstanceTree {
    pub fn bounds(&self) -> Bounds {
        self.class_at(0).hull.bounds
    }

    #[inline(always)]
    fn class_at(&self, depth: u32) -> &NodeClass {
        let steps_left = (self.steps - depth) as usize;
        &self.classes[steps_left.min(self.classes.len() - 1)]
    }

    #[inline(always)]
    pub(super) fn root(&self) -> ImplicitNode<'_> {
        let linear = if self.is_similar { None } else { Some(Mat3::identity()) };
        ImplicitNode { depth: 0, class: self.class_at(0), scale: 1.0, linear }
    }

    #[inline(always)]
    pub(super) fn child(&self, parent: &ImplicitNode, instance: &MapInstance) -> ImplicitNode<'_> {
        let depth = parent.depth + 1;
        let class = self.class_at(depth);
        let Some(parent_linear) = &parent.linear else {
            let scale = parent.scale * instance.ratio;
            return ImplicitNode { depth, class, scale, linear: None };
        };
        let linear = parent_linear * instance.transform.linear();
        let edges = class.hull.bounds.size();
        let squared_edge = |axis: usize| linear.column(axis).norm_squared() * edges[axis].powi(2);
        let longest_edge = squared_edge(0).max(squared_edge(1)).max(squared_edge(2)).sqrt();
        let scale = longest_edge / class.hull.length;
        ImplicitNode { depth, class, scale, linear: Some(linear) }
    }
}

impl ImplicitNode<'_> {
    /// The longest edge of its box, in the tree's space.
    #[inline(always)]
    pub fn size(&self) -> f64 {
        self.scale * self.class.hull.length
    }
}

impl MapInstance {
    pub fn new(map: usize, transform: Transform, ratio: f64) -> Self {
        let inverse = [0, 1, 2].map(|i| transform.inverse_linear().column(i).push(0.0).into());
        let offset = transform.offset().push(0.0).into();
        Self { map, transform, ratio, inverse, offset }
    }

    /// From the parent's space to the child's.
    #[inline(always)]
    pub fn inverse_point<S: Simd>(&self, simd: S, point: f64x4<S>) -> f64x4<S> {
        self.inverse_vector(simd, point - f64x4::load_array(simd, self.offset))
    }

    #[inline(always)]
    pub fn inverse_vector<S: Simd>(&self, simd: S, vector: f64x4<S>) -> f64x4<S> {
        let [x, y, z] = self.inverse;
        let image = f64x4::load_array(simd, x) * vector[0];
        let image = f64x4::load_array(simd, y).mul_add(vector[1], image);
        f64x4::load_array(simd, z).mul_add(vector[2], image)
    }
}

/// One vector, with a coordinate in each of the first three lanes.
#[inline(always)]
pub fn to_lanes<S: Simd>(simd: S, vector: Vec3) -> f64x4<S> {
    f64x4::load_array(simd, [vector.x, vector.y, vector.z, 0.0])
}

#[inline(always)]
pub fn from_lanes<S: Simd>(lanes: f64x4<S>) -> Vec3 {
    Vec3::new(lanes[0], lanes[1], lanes[2])
}
