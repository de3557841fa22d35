//! Turns a group of the graph into a [`CsgTree`].

use std::sync::Arc;

use super::solid::Solid;
use super::stepped::SteppedSolid;
use super::tree::{Cluster, ClusterContent, CsgOperand, CsgTree, OperandShape};
use crate::geometry::bvh::half_area;
use crate::geometry::node::{CsgGroup, Geometry, ObjectNode};
use crate::geometry::summary::CsgOperation;
use crate::interrupt::checkpoint;
use crate::math::Bounds;
use crate::scene::primitive::Enclosure;
use crate::scene::{Primitive, Visibility};

/// An `f64` counts no further.
const MAX_LEAVES: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
/// A cluster with no more leaves is not halved: two more boxes would cost as much as testing all.
const MAX_LEAVES_UNSPLIT: f64 = 4.0;
/// Up to this many leaves, a cluster is halved only if that promises to spare tests.
const MAX_LEAVES_OVERLAPPING: f64 = 32.0;
/// It promises that if an average line through it meets fewer halves than this.
const MAX_HALVES_MET: f64 = 1.5;
/// An operand with more leaves is searched after the small ones, which may rule out most of it.
const MAX_LEAVES_OF_SMALL_OPERAND: f64 = 16.0;
/// Boxes grow by this fraction of their largest coordinate, for the rounding of their tests.
const PADDING: f64 = 1e-12;

impl CsgGroup {
    /// The group as a tree, if all its parts have intervals. It is compiled on first use.
    pub fn tree(&self) -> Option<&Arc<CsgTree>> {
        self.tree.get_or_init(|| compile(self).map(Arc::new)).as_ref()
    }
}

/// An operand that removes nothing beyond a box.
struct LocalOperand {
    bounds: Bounds,
    operand: CsgOperand,
}

fn compile(group: &CsgGroup) -> Option<CsgTree> {
    let is_complement = group.operation != CsgOperation::Intersection;
    let is_union = group.operation == CsgOperation::Union && group.parts().nth(1).is_some();
    let mut inner_surfaces = [is_union, false];
    let mut has_materials = false;
    let mut fades = false;
    let mut operands = Vec::new();
    let mut local = Vec::new();
    for part in group.parts() {
        checkpoint(0);
        let mut operand = operand(part, is_complement)?;
        has_materials |= part.texture.is_some() || part.interior.is_some();
        fades |= part.interior.as_ref().is_some_and(|interior| interior.fade.is_some());
        if let OperandShape::Tree(tree) = &operand.shape {
            has_materials |= tree.has_materials;
            fades |= tree.fades;
            inner_surfaces[0] |= tree.has_inner_surfaces(part.inverse);
            inner_surfaces[1] |= tree.has_inner_surfaces(!part.inverse);
        }
        let bounds = part.summary.bounds;
        let is_neutral_beyond = part.summary.inside_beyond_bounds == Some(!is_complement);
        if is_neutral_beyond && bounds.is_finite() {
            let bounds = bounds.grown(PADDING * bounds.min.amax().max(bounds.max.amax()));
            operand.bounds = (!matches!(operand.shape, OperandShape::Solid(_))).then_some(bounds);
            local.push(LocalOperand { bounds, operand });
        } else {
            operands.push(operand);
        }
    }
    operands.sort_by_key(|operand| operand.shape.leaf_count() > MAX_LEAVES_OF_SMALL_OPERAND);

    let root = cluster(&mut local, operands.len());
    let cluster = matches!(root.content, ClusterContent::Halves { .. }).then_some(root);
    let listed = operands.len() + if cluster.is_some() { 0 } else { local.len() };
    operands.extend(local.into_iter().map(|local| local.operand));

    let mut leaf_count = 0.0;
    for operand in &mut operands {
        operand.first_leaf = leaf_count;
        leaf_count += operand.shape.leaf_count();
    }
    (leaf_count < MAX_LEAVES).then_some(CsgTree {
        operands,
        listed,
        cluster,
        is_complement,
        leaf_count,
        has_materials,
        fades,
        inner_surfaces,
    })
}

/// `part` as an operand of a tree that `is_complement` or not.
fn operand(part: &ObjectNode, is_complement: bool) -> Option<CsgOperand> {
    if part.visibility != Visibility::ALL || part.summary.costly {
        return None;
    }
    let mut is_subtracted = part.inverse != is_complement;
    let mut is_transformed = !part.transform.is_identity();
    let shape = match &part.shape.geometry {
        Geometry::Primitive { primitive, .. } if !has_intervals(&**primitive) => return None,
        Geometry::Primitive { primitive, kernel } => match Solid::of(&**primitive) {
            // A plane's image and its complement are planes again.
            Some(Solid::Plane(plane)) => {
                let plane = if is_subtracted { plane.flipped() } else { plane };
                is_subtracted = false;
                is_transformed = false;
                OperandShape::Solid(Solid::Plane(plane.transformed(&part.transform)))
            }
            Some(solid) => OperandShape::Solid(solid),
            None => OperandShape::Stepped(SteppedSolid::new(primitive, kernel.as_ref()?)),
        },
        Geometry::Group(group) => {
            let tree = group.tree()?;
            is_subtracted ^= tree.is_complement;
            OperandShape::Tree(Arc::clone(tree))
        }
        _ => return None,
    };
    Some(CsgOperand {
        shape,
        is_subtracted,
        is_transformed,
        first_leaf: 0.0,
        bounds: None,
        transform: part.transform,
        texture: part.texture.clone(),
        interior: part.interior.clone(),
    })
}

/// Whether a shape's surface is where the intervals inside it end: it is neither open nor flat.
fn has_intervals(primitive: &dyn Primitive) -> bool {
    primitive.enclosure() == Enclosure::Closed && primitive.bounds().size().min() != 0.0
}

/// Sorts `members`, which will start at index `first`, into a hierarchy by median splits.
fn cluster(members: &mut [LocalOperand], first: usize) -> Cluster {
    checkpoint(0);
    let bounds = bounds_of(members);
    let whole = Cluster { bounds, content: ClusterContent::Operands(first..first + members.len()) };
    let leaf_count: f64 = members.iter().map(|member| member.operand.shape.leaf_count()).sum();
    if members.len() < 2 || leaf_count <= MAX_LEAVES_UNSPLIT {
        return whole;
    }

    let axis = Bounds::around(members.iter().map(|member| member.bounds.center())).size().imax();
    let position = |member: &LocalOperand| member.bounds.min[axis] + member.bounds.max[axis];
    let middle = members.len() / 2;
    members.select_nth_unstable_by(middle, |a, b| position(a).total_cmp(&position(b)));
    let (low, high) = members.split_at_mut(middle);
    let area_of_halves = half_area(&bounds_of(low)) + half_area(&bounds_of(high));
    if leaf_count <= MAX_LEAVES_OVERLAPPING && area_of_halves > MAX_HALVES_MET * half_area(&bounds)
    {
        return whole;
    }
    let halves = [(low, first), (high, first + middle)].map(|(half, first)| {
        // The cluster's box is that of its only operand.
        if let [only] = half {
            only.operand.bounds = None;
        }
        cluster(half, first)
    });
    Cluster { bounds, content: ClusterContent::Halves { axis, halves: Box::new(halves) } }
}

fn bounds_of(members: &[LocalOperand]) -> Bounds {
    members.iter().fold(Bounds::EMPTY, |all, member| all.union(&member.bounds))
}
