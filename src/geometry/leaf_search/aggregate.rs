//! What a search descends into, and what it finds there.

use crate::geometry::bvh::Bvh;
use crate::geometry::kernels::PacketShape;
use crate::geometry::node::{FlatUnion, Geometry, LeafShape, UnionLeaf};
use crate::geometry::shapes::kernel::{Kernel, RayLanes};
use crate::geometry::shapes::{Triangle, TriangleMesh};
use crate::simd::{Real, Xyz};

/// A BVH with its items.
#[derive(Clone, Copy)]
pub struct Aggregate<'w> {
    pub(super) bvh: &'w Bvh,
    pub(super) items: AggregateItems<'w>,
}

/// What the items of an [`Aggregate`] are.
#[derive(Clone, Copy)]
pub enum AggregateItems<'w> {
    Leaves(&'w [UnionLeaf]),
    Faces(&'w [Triangle]),
}

impl<'w> Aggregate<'w> {
    #[inline]
    pub fn of_union(union: &'w FlatUnion) -> Self {
        Self { bvh: &union.leaf_bvh, items: AggregateItems::Leaves(&union.leaves) }
    }

    #[inline]
    pub fn of_mesh(mesh: &'w TriangleMesh) -> Self {
        let (bvh, faces) = mesh.faces();
        Self { bvh, items: AggregateItems::Faces(faces) }
    }

    /// What a leaf is an instance of, unless it is a single shape.
    #[inline(always)]
    pub(super) fn within(leaf: &'w UnionLeaf) -> Option<Self> {
        match &leaf.shape {
            LeafShape::Mesh(mesh) => Some(Self::of_mesh(mesh)),
            LeafShape::Union(node) => match &node.geometry {
                Geometry::Group(union) => Some(Self::of_union(union.flattened())),
                _ => None,
            },
            LeafShape::Distant(leaves) => Some(Self::of_union(leaves)),
            _ => None,
        }
    }
}

impl Kernel for LeafShape {
    #[inline(always)]
    fn hit<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>, near: V, far: V) -> (V, Xyz<V>) {
        match self {
            // The smallest kernels are worth inlining.
            Self::Kernel(PacketShape::Sphere(sphere)) => sphere.hit(origin, direction, near, far),
            Self::Kernel(PacketShape::Cuboid(cuboid)) => cuboid.hit(origin, direction, near, far),
            Self::Kernel(kernel) => kernel.hit(origin, direction, near, far),
            Self::Triangle(triangle) => triangle.hit(origin, direction, near, far),
            // These are entered, not tested.
            Self::Mesh(_) | Self::Union(_) | Self::Distant(_) => {
                RayLanes { origin, direction, near, far }.miss()
            }
        }
    }
}

/// A leaf that rays have come to, and the way there.
#[derive(Clone, Copy)]
pub struct LeafHit<'w> {
    pub leaf: &'w UnionLeaf,
    /// The instance that holds it, as an index into the search's `instances`.
    pub(super) instance: Option<u32>,
}

impl LeafHit<'_> {
    #[inline]
    pub fn parent(self, instances: &[Self]) -> Option<Self> {
        self.instance.map(|index| instances[index as usize])
    }
}
