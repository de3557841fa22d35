//! Builds constructive solid geometry (CSG): `union`, `merge`, `intersection` and `difference`.
//!
//! A loop of `#declare A = union { A sphere { ... } }` would make a chain as deep as the loop is
//! long. So a deep part is flattened into its parent, and the parts are regrouped into a few flat
//! runs of growing sizes, as in Bentley and Saxe's logarithmic method. Each run has one BVH, which
//! sorts its parts by place and not by age.

use std::cmp::Reverse;

use super::body::{Arg, Body};
use super::builder::{BuildFn, built};
use super::context::BuildContext;
use super::object_value::{ObjectValue, PartRank};
use super::transform;
use crate::lang::source::{Result, Span};
use crate::scene::{Object, Shape, Visibility};

/// A part this deep is taken for a chain. Scenes that are nested by hand stay well below it.
const CHAIN_DEPTH: u32 = 24;
/// How many parts of equal depth become one group, so that each turn of a loop copies only a few.
const GROUP_SIZE: usize = 8;

/// This topic's builders.
pub const BUILDERS: &[(&str, BuildFn)] = &[
    ("union", |cx, body| built(build(cx, body, CsgKeyword::Union))),
    ("merge", |cx, body| built(build(cx, body, CsgKeyword::Merge))),
    ("intersection", |cx, body| built(build(cx, body, CsgKeyword::Intersection))),
    ("difference", |cx, body| built(build(cx, body, CsgKeyword::Difference))),
];

/// The operation that a block names.
#[derive(Clone, Copy, PartialEq, Eq)]
enum CsgKeyword {
    Union,
    Merge,
    Intersection,
    /// The intersection of the first part with the inverses of the others.
    Difference,
}

impl CsgKeyword {
    fn shape(self, parts: Vec<Object>) -> Shape {
        match self {
            Self::Union => Shape::Union(parts),
            Self::Merge => Shape::Merge(parts),
            Self::Intersection | Self::Difference => Shape::Intersection(parts),
        }
    }

    /// The parts of a shape that this operation could have made.
    fn parts_of(self, shape: &Shape) -> Option<&[Object]> {
        match (self, shape) {
            (Self::Union, Shape::Union(parts))
            | (Self::Merge, Shape::Merge(parts))
            | (Self::Intersection | Self::Difference, Shape::Intersection(parts)) => Some(parts),
            _ => None,
        }
    }
}

/// One operand of an operation.
struct CsgPart {
    object: Object,
    rank: PartRank,
}

fn build(cx: &mut BuildContext, body: &Body, operation: CsgKeyword) -> Result<ObjectValue> {
    let operands = || body.bare().map(Arg::downcast::<ObjectValue>);
    let is_chain = operands().filter(|operand| operand.depth >= CHAIN_DEPTH).count() == 1;
    let mut whole = ObjectValue::default();
    let mut parts = Vec::new();
    let mut was_flattened = false;
    for operand in operands() {
        cx.count_objects(operand.lights.len(), body.span)?;
        whole.lights.extend_from_slice(&operand.lights);
        let Some(mut object) = operand.object.clone() else { continue };
        let is_subtracted = operation == CsgKeyword::Difference && !parts.is_empty();
        object.inverse ^= is_subtracted;
        let subtracts_julia = (is_subtracted && operand.has_julia).then_some(body.span);
        whole.julia_difference =
            whole.julia_difference.or(operand.julia_difference).or(subtracts_julia);
        whole.is_hollow |= operand.is_hollow;
        whole.has_julia |= operand.has_julia;
        cx.count_objects(object.clipped_by.len(), body.span)?;
        if is_chain
            && operand.depth >= CHAIN_DEPTH
            && flatten_into(&mut parts, &object, &operand.part_ranks, operation, body.span)?
        {
            was_flattened = true;
        } else {
            parts.push(CsgPart { object, rank: PartRank { depth: operand.depth, is_run: false } });
        }
    }
    if was_flattened {
        regroup(&mut parts, operation, &mut cx.spare_copies);
    }
    whole.depth = parts.iter().map(|part| part.rank.depth + 1).max().unwrap_or(0);
    if whole.depth >= CHAIN_DEPTH {
        whole.part_ranks = parts.iter().map(|part| part.rank).collect();
    }
    if !parts.is_empty() {
        let objects = parts.into_iter().map(|part| part.object).collect();
        whole.object = Some(Object::new(operation.shape(objects)));
    }
    whole.modified(cx, body)
}

/// Adds the parts of `object`, which have these `ranks`, if it is the same operation and adds
/// nothing to them but a transform. Returns whether it did.
fn flatten_into(
    parts: &mut Vec<CsgPart>,
    object: &Object,
    ranks: &[PartRank],
    operation: CsgKeyword,
    span: Span,
) -> Result<bool> {
    let Some(children) = operation.parts_of(&object.shape) else { return Ok(false) };
    let is_plain = object.texture.is_none()
        && object.interior.is_none()
        && object.clipped_by.is_empty()
        && !object.inverse
        && object.visibility == Visibility::ALL;
    if !is_plain || children.len() != ranks.len() {
        return Ok(false);
    }
    for (child, &rank) in children.iter().zip(ranks) {
        let transform = transform::compose(&child.transform, &object.transform, span)?;
        parts.push(CsgPart { object: Object { transform, ..child.clone() }, rank });
    }
    Ok(true)
}

/// Joins every [`GROUP_SIZE`] or more parts of equal depth into one run that counts as a level
/// deeper, as a counter carries its digits.
///
/// The members of earlier runs are copied, which is cheap on average only if a chain is extended
/// once. Many objects may extend the same one, so without `spare_copies` a run is shared as it is.
fn regroup(parts: &mut Vec<CsgPart>, operation: CsgKeyword, spare_copies: &mut usize) {
    parts.sort_by_key(|part| Reverse(part.rank.depth));
    let is_level = |parts: &[CsgPart]| parts[0].rank.depth == parts[GROUP_SIZE - 1].rank.depth;
    while let Some(start) = parts.windows(GROUP_SIZE).position(is_level) {
        let depth = parts[start].rank.depth;
        let end = parts.partition_point(|part| part.rank.depth >= depth);
        let mut members = Vec::new();
        for CsgPart { object, rank } in parts.drain(start..end) {
            if rank.is_run
                && let Some(left) = spare_copies.checked_sub(object.shape.parts().len())
            {
                *spare_copies = left;
                let moved = |member: &Object| Object {
                    transform: member.transform.then(&object.transform),
                    ..member.clone()
                };
                members.extend(object.shape.parts().iter().map(moved));
            } else {
                members.push(object);
            }
        }
        let object = Object::new(operation.shape(members));
        parts.insert(start, CsgPart { object, rank: PartRank { depth: depth + 1, is_run: true } });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::shapes::Sphere;
    use crate::math::Vec3;

    #[test]
    fn runs_are_copied_only_while_copies_are_spare() {
        let ball = Object::new(Sphere::shape(Vec3::zeros(), 1.0));
        let run = Object::new(Shape::Union(vec![ball; 64]));
        let rank = PartRank { depth: 2, is_run: true };
        // The copies that are spare before and after, and the members of the new run.
        for (mut spare_copies, left, members) in [(600, 88, 8 * 64), (100, 36, 64 + 7), (0, 0, 8)] {
            let part = |_| CsgPart { object: run.clone(), rank };
            let mut parts = (0..GROUP_SIZE).map(part).collect();
            regroup(&mut parts, CsgKeyword::Union, &mut spare_copies);
            assert_eq!((parts.len(), parts[0].rank.depth), (1, 3));
            assert_eq!((spare_copies, parts[0].object.shape.parts().len()), (left, members));
        }
    }
}
