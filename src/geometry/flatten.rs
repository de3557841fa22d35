//! Flattens a union and the unions within it, so that one BVH holds all their parts.
//!
//! The nesting of a scene's text makes a poor hierarchy, and each level of it costs a ray a
//! transform. A union with one instance is opened, which takes no more memory. A shared one is
//! opened only within a budget, so memory stays in proportion to the text.

use std::any::Any;
use std::sync::Arc;

use super::bvh::{Bvh, nest_distant_clusters};
use super::kernels::PacketShape;
use super::node::{
    BatchedPart, CsgGroup, FlatUnion, Geometry, LeafShape, MAX_PARTS_WITHOUT_BVH, ObjectNode,
    UnionLeaf,
};
use super::placement::Placement;
use super::shapes::{Cuboid, Sphere};
use super::to_local::ToLocal;
use crate::interrupt::checkpoint;
use crate::math::{Bounds, Transform};
use crate::scene::Primitive;

/// Opening shared unions may not multiply the parts by more than this.
const MAX_GROWTH: usize = 128;
/// However small its share of copies, a union may have this many, which fill two levels of a BVH.
const MIN_SHARE: usize = 64;
/// A union with at least this many parts fills a BVH of its own. It is not opened if it is turned
/// against the axes, since the boxes of its parts would then grow.
const MIN_PARTS_OF_TURNED_INSTANCE: usize = 16;
/// An entry of a matrix under this fraction of its row's largest is the rounding of a right angle.
const AXIS_TOLERANCE: f64 = 1e-14;

impl CsgGroup {
    /// This union, as rays search it. It is made on the first call.
    #[inline]
    pub fn flattened(&self) -> &FlatUnion {
        self.flat.get_or_init(|| Box::new(Flattener::run(self)))
    }
}

/// A part of the outermost union, or of one that has been opened.
#[derive(Clone, Copy)]
struct NestedPart<'g> {
    node: &'g ObjectNode,
    /// An index into [`Flattener::unions`].
    parent: usize,
}

/// The state of one flattening.
struct Flattener {
    /// The outermost union, and those that have been opened.
    unions: Vec<Placement>,
}

impl Flattener {
    #[cold]
    fn run(union: &CsgGroup) -> FlatUnion {
        let mut flattener = Self { unions: vec![Placement::outermost()] };
        let parts = flattener.open_unshared(union);
        let budget = union.share_of_copies().max(MIN_SHARE).min(MAX_GROWTH * parts.len());
        let parts = flattener.open_shared(parts, budget);
        flattener.collect(&parts)
    }

    /// Without recursion, since a loop can nest unions as deep as it is long.
    fn open_unshared<'g>(&mut self, union: &'g CsgGroup) -> Vec<NestedPart<'g>> {
        let mut pending: Vec<_> =
            union.parts().map(|node| NestedPart { node, parent: 0 }).collect();
        let mut parts = Vec::with_capacity(pending.len());
        while let Some(part) = pending.pop() {
            match self.openable(part) {
                Some(union) if !union.is_shared() => self.open(part, union, &mut pending),
                _ => parts.push(part),
            }
        }
        parts.reverse();
        parts
    }

    /// Opens one level of all unions after another, until the next would exceed `budget` parts.
    fn open_shared<'g>(
        &mut self,
        mut parts: Vec<NestedPart<'g>>,
        budget: usize,
    ) -> Vec<NestedPart<'g>> {
        while parts.len() <= budget {
            let unions: Vec<_> = parts.iter().map(|&part| self.openable(part)).collect();
            let count: usize = unions.iter().map(|union| union.map_or(1, CsgGroup::len)).sum();
            if count > budget || unions.iter().all(Option::is_none) {
                break;
            }
            let mut opened = Vec::with_capacity(count);
            for (part, union) in parts.into_iter().zip(unions) {
                match union {
                    Some(union) => self.open(part, union, &mut opened),
                    None => opened.push(part),
                }
            }
            parts = opened;
        }
        parts
    }

    /// The union that `part` is, unless it is better kept as an instance.
    fn openable<'g>(&self, part: NestedPart<'g>) -> Option<&'g CsgGroup> {
        let union = part.node.as_union()?;
        if union.len() < MIN_PARTS_OF_TURNED_INSTANCE {
            return Some(union);
        }
        let placement = Placement::of(part.node, &self.unions[part.parent]);
        placement.transform.as_ref().is_none_or(keeps_axes).then_some(union)
    }

    /// Adds the parts of `union`, which `part` is an instance of, to `parts`.
    fn open<'g>(&mut self, part: NestedPart, union: &'g CsgGroup, parts: &mut Vec<NestedPart<'g>>) {
        checkpoint(0);
        let parent = self.unions.len();
        self.unions.push(Placement::of(part.node, &self.unions[part.parent]));
        parts.extend(union.parts().map(|node| NestedPart { node, parent }));
    }

    fn collect(&self, parts: &[NestedPart]) -> FlatUnion {
        let mut leaves = Vec::with_capacity(parts.len());
        let mut listed = Vec::new();
        let mut batched = Vec::new();
        for &NestedPart { node, parent } in parts {
            checkpoint(0);
            let placement = Placement::of(node, &self.unions[parent]);
            let bounds = placement.bounds_of(node);
            if bounds.is_empty() || matches!(node.shape.geometry, Geometry::Sampled { .. }) {
                continue;
            }
            if !bounds.is_finite() {
                listed.push(placement.into_part(node));
            } else if let Some(shape) = leaf_shape(node) {
                leaves.push(leaf(shape, node.summary.closed, placement, bounds));
            } else {
                batched.push(placement.into_part(node));
            }
        }
        if batched.len() <= MAX_PARTS_WITHOUT_BVH {
            listed.append(&mut batched);
        }
        listed.sort_by_key(|part| part.node.summary.costly);

        let batched_bvh = batched_bvh(&batched);
        FlatUnion { batched, batched_bvh, listed, ..union_of_leaves(leaves) }
    }
}

/// A marched solid goes in as its bounding ball, if that is tighter than its box.
fn batched_bvh(parts: &[BatchedPart]) -> Bvh {
    let item = |BatchedPart { node, .. }: &BatchedPart| {
        let bounds = node.summary.bounds;
        let ball = match &node.shape.geometry {
            Geometry::Marched(solid) => solid.tracer.tighter_ball(&node.transform, &bounds),
            _ => None,
        };
        (ball.unwrap_or(bounds), ball.is_some())
    };
    let (bounds, is_ball): (Vec<_>, Vec<_>) = parts.iter().map(item).unzip();
    Bvh::with_balls(&bounds, |index| is_ball[index])
}

/// The union of `leaves`, each with its box. Each distant cluster gets a BVH of its own.
fn union_of_leaves(mut leaves: Vec<(UnionLeaf, Bounds)>) -> FlatUnion {
    let nest = |cluster| {
        let union = Box::new(union_of_leaves(cluster));
        let bounds = union.leaf_bvh.bounds();
        leaf(LeafShape::Distant(union), true, Placement::outermost(), bounds)
    };
    nest_distant_clusters(&mut leaves, |&(_, bounds)| Some(bounds), nest);
    let bounds: Vec<Bounds> = leaves.iter().map(|&(_, bounds)| bounds).collect();
    let leaves: Vec<UnionLeaf> = leaves.into_iter().map(|(leaf, _)| leaf).collect();
    let leaf_bvh = Bvh::with_balls(&bounds, |index| leaves[index].is_ball());
    let batched_bvh = Bvh::new(&[]);
    FlatUnion { leaves, leaf_bvh, batched: Vec::new(), batched_bvh, listed: Vec::new() }
}

/// The leaf for a part whose box is `bounds`, and a box around that leaf.
fn leaf(
    mut shape: LeafShape,
    closed: bool,
    placement: Placement,
    mut bounds: Bounds,
) -> (UnionLeaf, Bounds) {
    let Placement { mut transform, material, visibility } = placement;

    if let (LeafShape::Kernel(kernel), Some(to_union)) = (&mut shape, &transform)
        && let Some(moved) = moved(kernel, to_union)
    {
        (*kernel, bounds) = moved;
        transform = None;
    }
    let transform = transform.map(Box::new);
    (UnionLeaf { shape, transform, material, visibility, closed }, bounds)
}

/// The image of a shape and its box, if that is of the same kind. It spares every ray the transform.
fn moved(shape: &PacketShape, transform: &Transform) -> Option<(PacketShape, Bounds)> {
    let uniform_scale = || ToLocal::new(transform).uniform_scale();
    match shape {
        PacketShape::Sphere(Sphere { center, radius }) => {
            let radius = radius * uniform_scale()?;
            let sphere = Sphere { center: transform.point(*center), radius };
            Some((PacketShape::Sphere(sphere), sphere.bounds()))
        }
        PacketShape::Cone(cone) => {
            let cone = cone.moved(transform, uniform_scale()?);
            Some((PacketShape::Cone(cone), cone.bounds()))
        }
        PacketShape::Cuboid(Cuboid(bounds)) if keeps_axes(transform) => {
            let bounds = bounds.transformed(transform);
            Some((PacketShape::Cuboid(Cuboid(bounds)), bounds))
        }
        _ => None,
    }
}

/// `None` if the part cannot be a leaf.
fn leaf_shape(node: &ObjectNode) -> Option<LeafShape> {
    if !node.is_leaf() {
        return None;
    }
    let Geometry::Primitive { primitive, kernel } = &node.shape.geometry else {
        return Some(LeafShape::Union(Arc::clone(&node.shape)));
    };
    match kernel {
        Some(kernel) => Some(LeafShape::Kernel(kernel.clone())),
        None => match (Arc::clone(primitive) as Arc<dyn Any + Send + Sync>).downcast() {
            Ok(triangle) => Some(LeafShape::Triangle(triangle)),
            Err(other) => other.downcast().ok().map(LeafShape::Mesh),
        },
    }
}

/// Whether a transform takes each axis to an axis.
fn keeps_axes(transform: &Transform) -> bool {
    transform.linear().row_iter().all(|row| {
        let negligible = AXIS_TOLERANCE * row.amax();
        row.iter().filter(|entry| entry.abs() > negligible).count() == 1
    })
}
