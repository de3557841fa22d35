//! Support functions, which give tight bounds for framing and for export.
//!
//! The support of a set in a direction is that direction's greatest dot product with the set's
//! points. Unlike a box, it loses nothing under a transform.

use super::kernels::PacketShape;
use super::node::{CsgGroup, Geometry, ObjectNode};
use super::shapes::Sphere;
use super::summary::CsgOperation;
use crate::math::{Bounds, Vec3};
use crate::scene::Shape;
use crate::simd::Level;

/// Once about this many parts have been looked into, the boxes of the others stand for them. A
/// short scene can hold billions of copies.
const PART_BUDGET: usize = 20_000;
/// A search of an `ifs`'s convex hull costs about as much as looking into this many parts.
const IFS_COST: usize = 200;

/// What to do with an object that has no finite bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unbounded {
    /// The result is an upper bound, and may be infinite.
    Include,
    /// The result is a close estimate for the other objects, as framing wants it.
    Ignore,
}

/// A box around a node in its parent's space, close to the smallest one.
pub fn tight_bounds(node: &ObjectNode, level: Level) -> Bounds {
    let axes = [Vec3::x(), Vec3::y(), Vec3::z(), -Vec3::x(), -Vec3::y(), -Vec3::z()];
    let supports = support(node, &axes, Unbounded::Include, level);
    let max = Vec3::from_row_slice(&supports[..3]);
    let min = -Vec3::from_row_slice(&supports[3..]);
    Bounds { min, max }.intersection(&node.summary.bounds)
}

/// The node's support in each of `directions`, which are in its parent's space.
pub fn support(
    node: &ObjectNode,
    directions: &[Vec3],
    unbounded: Unbounded,
    level: Level,
) -> Vec<f64> {
    let estimate = unbounded == Unbounded::Ignore;
    SupportSearch { unbounded, estimate, level }.object(node, directions, PART_BUDGET)
}

/// The settings of one recursion over the graph.
#[derive(Clone, Copy)]
struct SupportSearch {
    unbounded: Unbounded,
    /// Whether a close guess is better than a loose bound.
    estimate: bool,
    level: Level,
}

impl SupportSearch {
    fn object(self, node: &ObjectNode, directions: &[Vec3], budget: usize) -> Vec<f64> {
        // Under `p -> A p + b`, the support along `d` is the shape's along `Aᵀ d`, plus `d . b`.
        let linear = node.transform.linear();
        let local: Vec<Vec3> =
            directions.iter().map(|direction| linear.tr_mul(direction)).collect();

        let bounds = &node.shape.summary.bounds;
        let mut supports: Vec<f64> = local.iter().map(|it| box_support(bounds, it)).collect();
        if let Some(tighter) = self.geometry(&node.shape.geometry, &local, budget) {
            for (support, tighter) in supports.iter_mut().zip(tighter) {
                *support = support.min(tighter);
            }
        }
        if self.unbounded == Unbounded::Ignore && supports.contains(&f64::INFINITY) {
            supports.fill(f64::NEG_INFINITY);
        }
        for (support, direction) in supports.iter_mut().zip(directions) {
            *support += direction.dot(&node.transform.offset());
        }
        supports
    }

    /// `None` if nothing better than the shape's box is known.
    fn geometry(self, geometry: &Geometry, directions: &[Vec3], budget: usize) -> Option<Vec<f64>> {
        match geometry {
            Geometry::Primitive { kernel: Some(PacketShape::Sphere(sphere)), .. } => {
                Some(directions.iter().map(|it| sphere_support(sphere, it)).collect())
            }
            Geometry::Primitive { .. } => None,
            Geometry::Marched(solid) => {
                Some(solid.tracer.support(directions, self.estimate, budget, self.level))
            }
            Geometry::Ifs(solid) => fractal_support(&solid.shape, directions, budget),
            Geometry::Sampled { shape, .. } => fractal_support(shape, directions, budget),
            Geometry::Group(group) => self.group(group, directions, budget),
            Geometry::Clipped { object, .. } => {
                Some(self.for_operands().object(object, directions, budget))
            }
        }
    }

    fn group(self, group: &CsgGroup, directions: &[Vec3], budget: usize) -> Option<Vec<f64>> {
        let budget = budget.checked_sub(1)? / group.parts().count().max(1);
        if group.operation == CsgOperation::Intersection {
            group
                .parts()
                .filter(|part| part.summary.inside_beyond_bounds == Some(false))
                .map(|part| self.for_operands().object(part, directions, budget))
                .reduce(|all, part| zip_with(all, part, f64::min))
        } else {
            group
                .parts()
                .map(|part| self.object(part, directions, budget))
                .reduce(|all, part| zip_with(all, part, f64::max))
        }
    }

    /// The search within an intersection or a clipped object, which may be finite although its
    /// operands are not.
    fn for_operands(self) -> Self {
        Self { unbounded: Unbounded::Include, ..self }
    }
}

fn zip_with(a: Vec<f64>, b: Vec<f64>, combine: fn(f64, f64) -> f64) -> Vec<f64> {
    a.into_iter().zip(b).map(|(a, b)| combine(a, b)).collect()
}

/// For an `ifs` or a quantum fractal, if there is something better than its box.
fn fractal_support(shape: &Shape, directions: &[Vec3], budget: usize) -> Option<Vec<f64>> {
    // Along the axes, an `ifs`'s box is exact already.
    let is_oblique = |direction: &Vec3| direction.abs().sum() > direction.amax();
    match shape {
        Shape::Ifs(ifs) if budget >= IFS_COST && directions.iter().any(is_oblique) => {
            ifs.support(directions)
        }
        // It lies on the unit sphere.
        Shape::Quantum(quantum) if !quantum.is_flat() => {
            Some(directions.iter().map(Vec3::norm).collect())
        }
        _ => None,
    }
}

fn sphere_support(sphere: &Sphere, direction: &Vec3) -> f64 {
    direction.dot(&sphere.center) + direction.norm() * sphere.radius.abs()
}

fn box_support(bounds: &Bounds, direction: &Vec3) -> f64 {
    if bounds.is_empty() {
        return f64::NEG_INFINITY;
    }
    let along_axis = |axis: usize| match direction[axis] {
        // Zero times an infinite side adds nothing.
        0.0 => 0.0,
        component => (component * bounds.min[axis]).max(component * bounds.max[axis]),
    };
    (0..3).map(along_axis).sum()
}
