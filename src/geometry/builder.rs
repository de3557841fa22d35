//! Builds the graph of nodes from a scene's objects.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use super::bvh::nest_distant_clusters;
use super::kernels::PacketShape;
use super::march::SphereTracer;
use super::node::{CsgGroup, Geometry, IfsSolid, MarchedSolid, ObjectNode, ShapeNode};
use super::roots::RootFinder;
use super::summary::{CsgOperation, NodeSummary};
use super::{polytope, support};
use crate::fractal::distance_field::DistanceField;
use crate::fractal::ifs::tree::InstanceTree;
use crate::fractal::isosurface::{Isosurface, IsosurfaceField};
use crate::fractal::julia::Julia;
use crate::interrupt::checkpoint;
use crate::math::{Bounds, Transform};
use crate::scene::ifs::Ifs;
use crate::scene::primitive::Enclosure;
use crate::scene::visit::{Memo, Visitor};
use crate::scene::{Object, Primitive, Shape};
use crate::simd::Level;

/// An isosurface is compared with this many of the latest. A loop seldom has more kinds.
const RECENT_ISOSURFACES: usize = 16;

/// The visitor that makes one node of each shape, however many objects share it.
pub struct NodeBuilder {
    level: Level,
    memo: Memo<Arc<ShapeNode>>,
    group_count: Arc<AtomicUsize>,
    isosurfaces: Vec<(Isosurface, Arc<ShapeNode>)>,
}

impl Visitor for NodeBuilder {
    type Output = Arc<ShapeNode>;

    fn memo(&mut self) -> &mut Memo<Self::Output> {
        &mut self.memo
    }

    fn compute(&mut self, shape: &Arc<Shape>) -> Self::Output {
        Arc::new(match &**shape {
            Shape::Primitive(primitive) => primitive_node(primitive),
            Shape::Julia(julia) => marched_node(julia.field(), Some(julia)),
            Shape::Quantum(quantum) => sampled_node(shape, quantum.is_flat(), quantum.bounds()),
            Shape::Ifs(ifs) => self.ifs_node(shape, ifs),
            Shape::Isosurface(isosurface) => return self.shared_isosurface_node(isosurface),
            Shape::Union(parts) => self.group_node(CsgOperation::Union, parts),
            Shape::Merge(parts) => self.group_node(CsgOperation::Merge, parts),
            Shape::Intersection(parts) => self.intersection_node(parts),
        })
    }
}

impl NodeBuilder {
    /// The union of `objects`. `memo` has the nodes of earlier builds, and gets those of this one.
    pub fn build(objects: &[Object], level: Level, memo: &mut Memo<Arc<ShapeNode>>) -> ObjectNode {
        let mut builder = Self {
            level,
            memo: std::mem::take(memo),
            group_count: Arc::default(),
            isosurfaces: Vec::new(),
        };
        let union = builder.group_node(CsgOperation::Union, objects);
        *memo = builder.memo;
        ObjectNode::new(Arc::new(union), Transform::IDENTITY, false)
    }

    fn object_node(&mut self, object: &Object) -> ObjectNode {
        checkpoint(0);
        let shape = self.visit(&object.shape);
        let mut node = if object.clipped_by.is_empty() {
            ObjectNode::new(shape, object.transform, object.inverse)
        } else {
            // The clips are in the shape's space, and `inverse` does not apply to them.
            let unclipped = ObjectNode::new(shape, Transform::IDENTITY, object.inverse);
            let clipped = self.clipped_node(unclipped, &object.clipped_by);
            ObjectNode::new(Arc::new(clipped), object.transform, false)
        };
        if let Some(placed) = &object.texture {
            node.summary.textured = true;
            node.summary.opaque = node.summary.opaque && placed.texture.is_opaque();
        }
        node.texture = object.texture.clone();
        node.interior = object.interior.clone();
        node.visibility = object.visibility;
        node.summary.casts_shadows &= object.visibility.shadow;
        node
    }

    fn clipped_node(&mut self, object: ObjectNode, clips: &[Object]) -> ShapeNode {
        let clips = self.group(CsgOperation::Intersection, clips);
        let operands = [object.summary, clips.summary()];
        let intersection = NodeSummary::combine(CsgOperation::Intersection, operands.iter());
        ShapeNode {
            geometry: Geometry::Clipped { object: Box::new(object), clips },
            summary: NodeSummary { closed: false, ..intersection },
        }
    }

    /// A loop that scatters rocks writes the same isosurface anew each time, and its tapes take far
    /// longer to compile than its text to read.
    fn shared_isosurface_node(&mut self, isosurface: &Isosurface) -> Arc<ShapeNode> {
        let mut recent = self.isosurfaces.iter().rev().take(RECENT_ISOSURFACES);
        if let Some((_, node)) = recent.find(|(known, _)| known == isosurface) {
            return Arc::clone(node);
        }
        let node = Arc::new(isosurface_node(isosurface, self.level));
        self.isosurfaces.push((isosurface.clone(), Arc::clone(&node)));
        node
    }

    /// `ifs` is what `shape` holds.
    fn ifs_node(&mut self, shape: &Arc<Shape>, ifs: &Ifs) -> ShapeNode {
        let Some(initiator) = ifs.solid() else {
            return sampled_node(shape, ifs.is_flat(), ifs.bounds());
        };
        let initiator = self.object_node(initiator);
        let bounds = support::tight_bounds(&initiator, self.level);
        let support = |directions: &[_]| {
            let known = &mut Default::default();
            support::support(&initiator, directions, support::Unbounded::Include, known, self.level)
        };
        let maps = ifs.system.maps();
        let Some(tree) = InstanceTree::new(maps, ifs.steps, bounds, support, self.level) else {
            return sampled_node(shape, false, Bounds::EMPTY);
        };
        let opaque = initiator.summary.opaque && ifs.has_opaque_parts();
        let crowded = initiator.summary.crowded;
        let summary = NodeSummary { opaque, crowded, ..NodeSummary::fractal(tree.bounds()) };
        let solid = IfsSolid { tree, initiator, is_opaque: opaque, shape: Arc::clone(shape) };
        ShapeNode { geometry: Geometry::Ifs(Box::new(solid)), summary }
    }

    fn intersection_node(&mut self, parts: &[Object]) -> ShapeNode {
        let mut node = self.group_node(CsgOperation::Intersection, parts);
        if let Some(bounds) = polytope::bounds(parts) {
            node.summary.bounds = node.summary.bounds.intersection(&bounds);
            node.summary.inside_beyond_bounds = Some(false);
        }
        node
    }

    fn group_node(&mut self, operation: CsgOperation, parts: &[Object]) -> ShapeNode {
        let group = self.group(operation, parts);
        ShapeNode { summary: group.summary(), geometry: Geometry::Group(group) }
    }

    fn group(&mut self, operation: CsgOperation, parts: &[Object]) -> CsgGroup {
        let parts = parts.iter().map(|part| self.object_node(part)).collect();
        self.clustered_group(operation, parts)
    }

    /// Each distant cluster of parts becomes a group within this one, and so gets a BVH of its own.
    fn clustered_group(&self, operation: CsgOperation, mut parts: Vec<ObjectNode>) -> CsgGroup {
        let local_bounds =
            |part: &ObjectNode| part.summary.is_local_in(operation).then_some(part.summary.bounds);
        nest_distant_clusters(&mut parts, local_bounds, |cluster| {
            let group = self.clustered_group(operation, cluster);
            let shape = ShapeNode { summary: group.summary(), geometry: Geometry::Group(group) };
            ObjectNode::new(Arc::new(shape), Transform::IDENTITY, false)
        });
        CsgGroup::new(operation, parts, &self.group_count)
    }
}

fn primitive_node(primitive: &Arc<dyn Primitive>) -> ShapeNode {
    let enclosure = primitive.enclosure();
    let summary = NodeSummary {
        inside_beyond_bounds: (enclosure != Enclosure::HalfSpace).then_some(false),
        closed: enclosure == Enclosure::Closed,
        ..NodeSummary::leaf(primitive.bounds())
    };
    let kernel = PacketShape::of(&**primitive);
    let geometry = Geometry::Primitive { primitive: Arc::clone(primitive), kernel };
    ShapeNode { geometry, summary }
}

fn marched_node(field: Box<dyn DistanceField>, julia: Option<&Julia>) -> ShapeNode {
    let tracer = SphereTracer::boxed(field);
    let summary = NodeSummary::fractal(tracer.bounds());
    let solid = MarchedSolid { julia: julia.cloned(), tracer, roots: None };
    ShapeNode { geometry: Geometry::Marched(Box::new(solid)), summary }
}

fn isosurface_node(isosurface: &Isosurface, level: Level) -> ShapeNode {
    let field = IsosurfaceField::new(isosurface, level);
    let roots = Some(RootFinder::new(isosurface, &field));
    let tracer = SphereTracer::new(field);
    let closed = !isosurface.is_open;
    let summary = NodeSummary { closed, ..NodeSummary::fractal(tracer.bounds()) };
    let solid = MarchedSolid { julia: None, tracer, roots };
    ShapeNode { geometry: Geometry::Marched(Box::new(solid)), summary }
}

fn sampled_node(shape: &Arc<Shape>, flat: bool, bounds: Bounds) -> ShapeNode {
    let geometry = Geometry::Sampled { flat, shape: Arc::clone(shape) };
    ShapeNode { geometry, summary: NodeSummary::leaf(bounds) }
}
