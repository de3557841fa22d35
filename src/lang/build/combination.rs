//! Builds `union`, `merge`, `intersection` and `difference`.

use std::cmp::Reverse;
use std::mem::discriminant;

use super::object::Assembly;
use super::{Arg, Body, Builder, Context, Result, built, transform};
use crate::scene::{Object, Shape, Visibility};

/// A combination that is declared from itself in a loop is opened up from this depth on.
const CHAIN_DEPTH: u32 = 24;
/// How many of its parts are then bundled, so that each turn copies only a few.
const BUNDLE: usize = 8;

type Combiner = fn(Vec<Object>) -> Shape;

pub const BUILDERS: &[(&str, Builder)] = &[
    ("union", |cx, body| built(combine(cx, body, Shape::Union, false))),
    ("merge", |cx, body| built(combine(cx, body, Shape::Merge, false))),
    ("intersection", |cx, body| built(combine(cx, body, Shape::Intersection, false))),
    ("difference", |cx, body| built(combine(cx, body, Shape::Intersection, true))),
];

fn combine(cx: &mut Context, body: &Body, shape: Combiner, subtracts: bool) -> Result<Assembly> {
    let (mut all, mut parts) = (Assembly::default(), Vec::new());
    let is_chain =
        body.bare().filter(|part| part.made::<Assembly>().depth >= CHAIN_DEPTH).count() == 1;
    let mut was_opened = false;
    for part in body.bare().map(Arg::made::<Assembly>) {
        cx.count_objects(part.lights.len(), body.span)?;
        all.lights.extend_from_slice(&part.lights);
        let Some(mut object) = part.object.clone() else { continue };
        let is_cut = subtracts && !parts.is_empty();
        object.inverse ^= is_cut;
        all.julia_cut =
            all.julia_cut.or(part.julia_cut).or((is_cut && part.has_julia).then_some(body.span));
        all.is_hollow |= part.is_hollow;
        all.has_julia |= part.has_julia;
        cx.count_objects(object.clipped_by.len(), body.span)?;
        match plain_parts(&object, shape).filter(|inner| {
            is_chain && part.depth >= CHAIN_DEPTH && inner.len() == part.part_depths.len()
        }) {
            Some(inner) => {
                was_opened = true;
                for (inner, &depth) in inner.iter().zip(&*part.part_depths) {
                    let transform =
                        transform::joined(&inner.transform, &object.transform, body.span)?;
                    parts.push((Object { transform, ..inner.clone() }, depth));
                }
            }
            None => parts.push((object, part.depth)),
        }
    }
    if was_opened {
        bundle(&mut parts, shape);
    }
    let (objects, depths): (Vec<_>, Vec<_>) = parts.into_iter().unzip();
    all.depth = depths.iter().max().map_or(0, |deepest| deepest + 1);
    all.part_depths = if all.depth >= CHAIN_DEPTH { depths.into() } else { all.part_depths };
    all.object = (!objects.is_empty()).then(|| Object::new(shape(objects)));
    all.modified(cx, body)
}

/// The parts of a combination of the same kind that adds nothing to them but a transform.
fn plain_parts(object: &Object, shape: Combiner) -> Option<&[Object]> {
    let (Shape::Union(parts) | Shape::Merge(parts) | Shape::Intersection(parts)) = &*object.shape
    else {
        return None;
    };
    let is_plain = object.texture.is_none()
        && object.interior.is_none()
        && object.clipped_by.is_empty()
        && !object.inverse
        && object.visibility == Visibility::ALL;
    (is_plain && discriminant(&*object.shape) == discriminant(&shape(Vec::new()))).then_some(parts)
}

/// Joins parts of equal depth, as a counter carries its digits.
fn bundle(parts: &mut Vec<(Object, u32)>, shape: Combiner) {
    parts.sort_by_key(|(_, depth)| Reverse(*depth));
    while let Some(start) = parts.windows(BUNDLE).position(|run| run[0].1 == run[BUNDLE - 1].1) {
        let depth = parts[start].1;
        let end = parts.partition_point(|(_, other)| *other >= depth);
        let bundled =
            Object::new(shape(parts.drain(start..end).map(|(object, _)| object).collect()));
        parts.insert(start, (bundled, depth + 1));
    }
}
