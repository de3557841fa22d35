//! The graph of objects, as it is prepared for queries.
//!
//! It mirrors the scene's: an [`ObjectNode`] for each `Object`, and a [`ShapeNode`] for each
//! `Shape`. A shape that many objects share has one node, so this is instancing to any depth.

use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use super::bvh::Bvh;
use super::csg::CsgTree;
use super::kernels::PacketShape;
use super::march::SphereTracer;
use super::roots::RootFinder;
use super::shapes::{Triangle, TriangleMesh};
use super::summary::{CsgOperation, NodeSummary};
use super::surface::FlatMaterial;
use crate::fractal::ifs::tree::InstanceTree;
use crate::fractal::julia::Julia;
use crate::math::Transform;
use crate::scene::{Interior, PlacedTexture, Primitive, Shape, Visibility};

/// Up to this many parts are searched faster one by one than through a BVH.
pub const MAX_PARTS_WITHOUT_BVH: usize = 6;

/// An instance of a shape, with its transform and its material.
#[derive(Clone)]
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
        if let Geometry::Group(group) = &shape.geometry {
            group.instances.fetch_add(1, Ordering::Relaxed);
        }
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

    /// The group, if every hit on one of its parts is a hit on this object.
    pub fn as_union(&self) -> Option<&CsgGroup> {
        let Geometry::Group(group) = &self.shape.geometry else { return None };
        (group.operation == CsgOperation::Union && !self.inverse).then_some(group)
    }

    /// The definition, if it is a Julia solid.
    pub fn as_julia(&self) -> Option<&Julia> {
        let Geometry::Marched(solid) = &self.shape.geometry else { return None };
        solid.julia.as_ref()
    }

    /// Whether it can be a [`UnionLeaf`].
    pub fn is_leaf(&self) -> bool {
        let is_plain = match &self.shape.geometry {
            Geometry::Primitive { primitive, kernel } => {
                let has_vector_code = kernel.is_some()
                    || primitive.downcast_ref::<Triangle>().is_some()
                    || primitive.downcast_ref::<TriangleMesh>().is_some();
                has_vector_code && self.summary.bounds.is_finite()
            }
            Geometry::Group(group) => group.is_union_of_leaves,
            _ => false,
        };
        is_plain && !self.inverse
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
    /// An isosurface's. It traces the rays in place of `tracer`.
    pub roots: Option<RootFinder>,
}

/// An `ifs` solid: an implicit tree of instances of one object.
pub struct IfsSolid {
    pub tree: InstanceTree,
    /// The object at the tree's leaves.
    pub initiator: ObjectNode,
    /// Whether no light gets through the initiator's textures or the colours of parts.
    pub is_opaque: bool,
    /// Always a `Shape::Ifs`.
    pub shape: Arc<Shape>,
}

/// The parts of a union, a merge or an intersection.
pub struct CsgGroup {
    pub operation: CsgOperation,
    /// The parts that are searched one by one, the cheap ones first.
    pub listed: Vec<ObjectNode>,
    /// Many parts that have no effect on the group beyond their finite bounds.
    pub indexed: Vec<ObjectNode>,
    /// How many parts there would be if all nested unions were opened. It saturates.
    pub expanded_len: usize,
    is_union_of_leaves: bool,
    /// How many objects have been made of it.
    instances: AtomicU32,
    /// How many groups its world has, once that is built.
    pub(super) group_count: Arc<AtomicUsize>,
    bvh: OnceLock<Box<Bvh>>,
    /// See [`flattened`](Self::flattened).
    pub(super) flat: OnceLock<Box<FlatUnion>>,
    /// The group in the form that is traced by intervals, if it has one.
    pub(super) tree: OnceLock<Option<Arc<CsgTree>>>,
    /// The form that is traced by point classification: of the group, and of its inverse.
    pub(super) chains: [OnceLock<Box<CsgChain>>; 2],
}

impl CsgGroup {
    /// Adds one to `group_count`, which all the groups of a world share.
    pub fn new(
        operation: CsgOperation,
        mut parts: Vec<ObjectNode>,
        group_count: &Arc<AtomicUsize>,
    ) -> Self {
        group_count.fetch_add(1, Ordering::Relaxed);
        let expanded_len = |part: &ObjectNode| part.as_union().map_or(1, |it| it.expanded_len);
        let expanded_len = parts.iter().map(expanded_len).fold(0, usize::saturating_add);
        let is_union_of_leaves =
            operation == CsgOperation::Union && parts.iter().all(ObjectNode::is_leaf);

        let is_local = |part: &ObjectNode| part.summary.is_local_in(operation);
        let mut listed: Vec<_> = parts.extract_if(.., |part| !is_local(part)).collect();
        if parts.len() <= MAX_PARTS_WITHOUT_BVH {
            listed.append(&mut parts);
            parts = Vec::new();
        }
        listed.sort_by_key(|part| (part.summary.costly, part.summary.is_deep()));
        Self {
            operation,
            listed,
            indexed: parts,
            expanded_len,
            is_union_of_leaves,
            instances: AtomicU32::new(0),
            group_count: Arc::clone(group_count),
            bvh: OnceLock::new(),
            flat: OnceLock::new(),
            tree: OnceLock::new(),
            chains: Default::default(),
        }
    }

    pub fn parts(&self) -> impl Iterator<Item = &ObjectNode> + Clone {
        self.listed.iter().chain(&self.indexed)
    }

    /// How many parts it has.
    pub fn len(&self) -> usize {
        self.listed.len() + self.indexed.len()
    }

    /// The BVH over `indexed`. It is built on the first call.
    pub fn bvh(&self) -> &Bvh {
        self.bvh.get_or_init(|| {
            let bounds: Vec<_> = self.indexed.iter().map(|part| part.summary.bounds).collect();
            Box::new(Bvh::new(&bounds))
        })
    }

    /// Whether more than one object is an instance of it.
    pub fn is_shared(&self) -> bool {
        self.instances.load(Ordering::Relaxed) > 1
    }

    pub fn summary(&self) -> NodeSummary {
        NodeSummary::combine(self.operation, self.parts().map(|part| &part.summary))
    }
}

/// The parts of a union and of the unions that were opened within it, sorted by how rays reach them.
pub struct FlatUnion {
    pub leaves: Vec<UnionLeaf>,
    pub leaf_bvh: Bvh,
    /// The other parts with finite bounds, if there are many.
    pub batched: Vec<BatchedPart>,
    pub batched_bvh: Bvh,
    /// The rest, the cheap ones first.
    pub listed: Vec<BatchedPart>,
}

/// A part that is cheap enough to be tested against one packet or one ray at a time.
pub struct UnionLeaf {
    pub shape: LeafShape,
    /// From the shape's space to the union's. `None` for the identity.
    pub transform: Option<Box<Transform>>,
    pub material: FlatMaterial,
    pub visibility: Visibility,
    /// As in its [`NodeSummary`].
    pub closed: bool,
}

impl UnionLeaf {
    /// Whether it is the ball that just fits in its box.
    pub fn is_ball(&self) -> bool {
        matches!(self.shape, LeafShape::Kernel(PacketShape::Sphere(_))) && self.transform.is_none()
    }
}

/// The kinds of [`UnionLeaf`]. Most lie in the leaf itself, which spares a ray a cache miss.
pub enum LeafShape {
    Kernel(PacketShape),
    Triangle(Arc<Triangle>),
    Mesh(Arc<TriangleMesh>),
    /// A union that has only leaves.
    Union(Arc<ShapeNode>),
    /// Leaves that lie too close together, too far out, for the boxes of the BVH around them.
    Distant(Box<FlatUnion>),
}

/// A part that wants all of a batch's rays at once, such as a marched solid.
pub struct BatchedPart {
    /// With its transform and its bounds in the space of the flattened union.
    pub node: ObjectNode,
    pub material: FlatMaterial,
}

/// A group, its deepest part, the deepest part of that and so on, with all their other parts in one
/// list. `csg::chain` says why.
pub struct CsgChain {
    /// The outermost comes first.
    pub links: Vec<ChainLink>,
    /// In the order of their links.
    pub parts: Vec<ChainPart>,
    /// Indices of the parts that are searched one by one, the cheap ones first.
    pub listed: Vec<usize>,
    /// Indices of the other parts, which are the items of `bvh`.
    pub indexed: Vec<usize>,
    pub bvh: Option<Bvh>,
}

/// One group of a [`CsgChain`]. A clip is an intersection.
pub struct ChainLink {
    pub operation: CsgOperation,
    /// Whether rays see the group's inverse.
    pub inverse: bool,
    /// The index of the part whose orbits the link's faces show: a Julia solid that they cut.
    pub cut_solid: Option<usize>,
}

/// A part of one link of a [`CsgChain`].
pub struct ChainPart {
    pub lifted: BatchedPart,
    /// An index into the chain's links.
    pub link: usize,
    /// A clip has an inside, but no surface.
    pub has_surface: bool,
}
