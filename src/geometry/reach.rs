//! How far objects reach along given directions: tight bounds, for framing and for export.

use super::kernels::Common;
use super::node::{Form, Group, Node, Operation};
use crate::math::{Bounds, Vec3};
use crate::scene::Shape;
use crate::simd::Level;

/// Once this many parts have been looked into, the boxes of the others stand for them.
const MOST_PARTS: usize = 20_000;

/// What to do with an object that has no end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Endless {
    Counts,
    IsLeftOut,
}

pub fn extent(node: &Node, level: Level) -> Bounds {
    let axes = [Vec3::x(), Vec3::y(), Vec3::z(), -Vec3::x(), -Vec3::y(), -Vec3::z()];
    let far = reach(node, &axes, Endless::Counts, level);
    let tight =
        Bounds { min: -Vec3::from_row_slice(&far[3..]), max: Vec3::from_row_slice(&far[..3]) };
    tight.intersection(&node.outline.bounds)
}

/// For each direction, an upper bound on its product with the node's points.
pub fn reach(node: &Node, directions: &[Vec3], endless: Endless, level: Level) -> Vec<f64> {
    Search { endless, likely: endless == Endless::IsLeftOut, level }
        .node(node, directions, MOST_PARTS)
}

/// The normal that all parts share, if they are flat.
pub fn facing(node: &Node, depth: usize) -> Option<Vec3> {
    let bounds = node.body.outline.bounds;
    let own = match &node.body.form {
        Form::Sampled { flat, .. } => flat.then(Vec3::z)?,
        Form::Primitive(_, Some(Common::Plane { normal, .. })) => *normal,
        Form::Instances(it) if matches!(&*it.shape, Shape::Ifs(ifs) if ifs.is_flat()) => Vec3::z(),
        Form::Group(group) if depth > 0 && group.operation != Operation::Intersection => {
            let shown = group.parts().filter(|part| !part.outline.bounds.is_empty());
            let mut normals = shown.map(|part| facing(part, depth - 1));
            let first = normals.next()??;
            normals.all(|n| n.is_some_and(|n| n.cross(&first).amax() < 1e-9)).then_some(first)?
        }
        _ => (bounds.is_finite() && bounds.size().min() <= 1e-9 * bounds.size().max())
            .then(|| Vec3::ith(bounds.size().imin(), 1.0))?,
    };
    Some(node.transform.normal(own).normalize())
}

#[derive(Clone, Copy)]
struct Search {
    endless: Endless,
    /// Whether a close guess is better than a loose bound.
    likely: bool,
    level: Level,
}

impl Search {
    fn node(self, node: &Node, directions: &[Vec3], budget: usize) -> Vec<f64> {
        let turned: Vec<_> = directions.iter().map(|d| node.transform.linear().tr_mul(d)).collect();
        let bounds = node.body.outline.bounds;
        let mut far: Vec<f64> = turned.iter().map(|d| box_reach(&bounds, d)).collect();
        let within = Self { endless: Endless::Counts, ..self };
        let tighter = match &node.body.form {
            Form::Julia(marched) => Some(marched.reach(&turned, self.likely, budget, self.level)),
            Form::Primitive(_, Some(Common::Sphere { center, radius })) => {
                Some(turned.iter().map(|d| d.dot(center) + d.norm() * radius.abs()).collect())
            }
            Form::Instances(instances) => figure_reach(&instances.shape, &turned, budget),
            Form::Sampled { shape, .. } => figure_reach(shape, &turned, budget),
            Form::Group(group) => self.group(group, &turned, budget),
            Form::Clipped(whole, _) => Some(within.node(whole, &turned, budget)),
            _ => None,
        };
        for (far, tighter) in far.iter_mut().zip(tighter.unwrap_or_default()) {
            *far = far.min(tighter);
        }
        if self.endless == Endless::IsLeftOut && far.contains(&f64::INFINITY) {
            far.fill(f64::NEG_INFINITY);
        }
        far.iter().zip(directions).map(|(far, d)| far + d.dot(&node.transform.offset())).collect()
    }

    fn group(self, group: &Group, directions: &[Vec3], budget: usize) -> Option<Vec<f64>> {
        let budget = budget.checked_sub(1)? / group.parts().count().max(1);
        let combined = |all: Vec<f64>, part: Vec<f64>, pick: fn(f64, f64) -> f64| {
            all.into_iter().zip(part).map(|(a, b)| pick(a, b)).collect()
        };
        if group.operation == Operation::Intersection {
            let within = Self { endless: Endless::Counts, ..self };
            let limits = group.parts().filter(|part| part.outline.beyond == Some(false));
            let each = limits.map(|part| within.node(part, directions, budget));
            return each.reduce(|all, part| combined(all, part, f64::min));
        }
        let each = group.parts().map(|part| self.node(part, directions, budget));
        each.reduce(|all, part| combined(all, part, f64::max))
    }
}

fn figure_reach(shape: &Shape, directions: &[Vec3], budget: usize) -> Option<Vec<f64>> {
    /// A search of a figure's hull costs about as much as looking into this many parts.
    const COST: usize = 200;
    // Along the axes, the box is exact already.
    let is_slanted = |d: &Vec3| d.abs().sum() > d.amax();
    match shape {
        Shape::Ifs(ifs) if budget >= COST && directions.iter().any(is_slanted) => {
            ifs.reach(directions)
        }
        Shape::Quantum(globe) if !globe.is_flat() => {
            Some(directions.iter().map(Vec3::norm).collect())
        }
        _ => None,
    }
}

fn box_reach(bounds: &Bounds, direction: &Vec3) -> f64 {
    if bounds.is_empty() {
        return f64::NEG_INFINITY;
    }
    let along = |axis: usize| match direction[axis] {
        0.0 => 0.0,
        step => (step * bounds.min[axis]).max(step * bounds.max[axis]),
    };
    (0..3).map(along).sum()
}
