//! The graph of objects, as it is prepared for queries.
//!
//! It mirrors the scene's: an [`ObjectNode`] for each `Object`, and a [`ShapeNode`] for each
//! `Shape`. A shape that many objects share has one node, so this is instancing to any depth.

use std::sync::{Arc, OnceLock};

use super::bvh::Bvh;
use super::csg::CsgTree;
use super::kernels::PacketShape;
use super::march::SphereTracer;
use super::summary::{CsgOperation, NodeSummary};
use crate::fractal::ifs::tree::InstanceTree;
use crate::fractal::julia::Julia;
use crate::math::Transform;
use crate::scene::{Interior, PlacedTexture, Primitive, Shape, Visibility};

/// A BVH over no more parts than this would be a single leaf, so they are searched one by one.
const MAX_PARTS_WITHOUT_BVH: usize = 4;

/// An instance of a shape, with its transform and its material.
pub struct ObjectNode {
    pub shape: Arc<ShapeNode>,
    /// From the shape's space to the parent's.
    pub transform: Transform,
    /// The `mean_scale` of `transform`.
    pub scale: f64,
    /// `None` inherits the parent's.
    pub texture: Option<Arc<PlacedTexture>>,
    /// `None` inherits the parent's.
    pub interior: Option<Arc<Interior>>,
    /// Inside and outside change places.
    pub inverse: bool,
    pub visibility: Visibility,
    /// In the parent's space.
    pub summary: NodeSummary,
}

impl ObjectNode {
    /// An instance that all rays see, and that has no material of its own.
    pub fn new(shape: Arc<ShapeNode>, transform: Transform, inverse: bool) -> Self {
        let summary = NodeSummary {
            bounds: shape.summary.bounds.transformed(&transform),
            inside_beyond_bounds: shape.summary.inside_beyond_bounds.map(|it| it != inverse),
            ..shape.summary
        };
        Self {
            shape,
            transform,
            scale: transform.mean_scale(),
            texture: None,
            interior: None,
            inverse,
            visibility: Visibility::ALL,
            summary,
        }
    }
}

/// A shape in its own space, which any number of objects may share.
pub struct ShapeNode {
    pub geometry: Geometry,
    pub summary: NodeSummary,
}

/// The kinds of shape, by how they are intersected.
pub enum Geometry {
    Primitive {
        primitive: Arc<dyn Primitive>,
        /// The same shape, if a whole packet can be intersected with it at once.
        kernel: Option<PacketShape>,
    },
    Marched(Box<MarchedSolid>),
    Ifs(Box<IfsSolid>),
    /// A fractal that has bounds but no surface: it is sampled, not traced.
    Sampled {
        flat: bool,
        shape: Arc<Shape>,
    },
    Group(CsgGroup),
    /// The part of `object`'s surface that is inside `clips`.
    Clipped {
        object: Box<ObjectNode>,
        clips: CsgGroup,
    },
}

/// A solid with a distance field, which is intersected by sphere tracing.
pub struct MarchedSolid {
    /// The definition of a Julia solid, for textures that read its orbits.
    pub julia: Option<Julia>,
    pub tracer: SphereTracer,
}

/// An `ifs` solid: an implicit tree of instances of one object.
pub struct IfsSolid {
    pub tree: InstanceTree,
    /// The object at the tree's leaves.
    pub initiator: ObjectNode,
    /// Always a `Shape::Ifs`.
    pub shape: Arc<Shape>,
}

/// The parts of a union, a merge or an intersection.
pub struct CsgGroup {
    pub operation: CsgOperation,
    /// The parts that are searched one by one, the cheap ones first.
    pub listed: Vec<ObjectNode>,
    /// Parts that have no effect on the group beyond their finite bounds.
    pub bvh: Option<Bvh<usize>>,
    pub indexed: Vec<ObjectNode>,
    /// The group in the form that is traced by intervals, if it has one.
    pub(super) tree: OnceLock<Option<Arc<CsgTree>>>,
}

impl CsgGroup {
    pub fn new(operation: CsgOperation, parts: Vec<ObjectNode>) -> Self {
        let is_local = |part: &ObjectNode| {
            part.summary.inside_beyond_bounds == Some(operation.identity())
                && part.summary.bounds.is_finite()
        };
        let (mut local, mut listed): (Vec<_>, Vec<_>) = parts.into_iter().partition(is_local);
        let bvh = if local.len() > MAX_PARTS_WITHOUT_BVH {
            Some(Bvh::new(local.iter().map(|part| part.summary.bounds).zip(0..)))
        } else {
            listed.append(&mut local);
            None
        };
        listed.sort_by_key(|part| part.summary.costly);
        Self { tree: OnceLock::new(), operation, listed, bvh, indexed: local }
    }

    /// The BVH over `indexed`, which must not be empty.
    pub fn bvh(&self) -> &Bvh<usize> {
        self.bvh.as_ref().expect("indexed parts have a BVH")
    }

    pub fn parts(&self) -> impl Iterator<Item = &ObjectNode> + Clone {
        self.listed.iter().chain(&self.indexed)
    }

    pub fn summary(&self) -> NodeSummary {
        NodeSummary::combine(self.operation, self.parts().map(|part| &part.summary))
    }
}
