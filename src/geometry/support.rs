//! Support functions, which give tight bounds for framing and for export.
//!
//! The support of a set in a direction is that direction's greatest dot product with the set's
//! points. Unlike a box, it loses nothing under a transform. A union has the greatest of its parts'
//! supports, so only the outermost parts are looked into. An intersection can have far less than
//! any of its parts, and `csg_support` searches for it.

use std::cell::RefCell;
use std::ptr;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::csg_support::{ColumnSearch, KnownSupports, Resolution};
use super::node::{CsgGroup, Geometry, ObjectNode, ShapeNode};
use super::summary::CsgOperation;
use crate::interrupt::checkpoint;
use crate::math::{Bounds, Vec3};
use crate::scene::Shape;
use crate::simd::Level;

/// Once about this many parts have been looked into, the boxes of the others stand for them. A
/// short scene can hold billions of copies.
const PART_BUDGET: usize = 20_000;
/// A search of an `ifs`'s convex hull costs about as much as looking into this many parts.
const IFS_COST: usize = 200;

/// For bounds: columns of 1/2000 of the solid's width, and heights to nine digits. The tests run
/// out only on a long rim, whose columns all tie. They take a few milliseconds, and bound the rim of
/// a bitten ball to 1/500 of its width.
const BOUNDS_RESOLUTION: Resolution =
    Resolution { slice_bits: 30, max_splits: 22, max_tests: 120_000 };
/// For framing, which leaves a margin anyway, and has three times as many directions.
const FRAMING_RESOLUTION: Resolution =
    Resolution { slice_bits: 9, max_splits: 14, max_tests: 4_000 };
/// A fractal's cells are tested as balls, so slices much thinner than a column gain nothing.
const FRACTAL_SLICE_BITS: u32 = 12;
/// They also cost far more to test.
const FRACTAL_MAX_TESTS: usize = 40_000;
/// All searches of intersections together get this many tests for bounds, however many there are.
const TOTAL_BOUNDS_TESTS: usize = 8_000_000;
/// The same for framing.
const TOTAL_FRAMING_TESTS: usize = 800_000;
/// One of them gets at most this fraction of the tests that are left.
const SHARE_OF_TESTS_LEFT: usize = 50;

/// What to do with an object that has no finite bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unbounded {
    /// The result is an upper bound, and may be infinite.
    Include,
    /// The result is a close estimate for the other objects, as framing wants it.
    Ignore,
}

/// A box around a node in its parent's space, close to the smallest one. An object that turns out
/// to be empty keeps the box of its parts, so that it still has a place and a size.
pub fn tight_bounds(node: &ObjectNode, level: Level) -> Bounds {
    tight_bounds_knowing(node, &mut KnownSupports::default(), level)
}

/// The same, with the results of earlier calls.
pub fn tight_bounds_knowing(node: &ObjectNode, known: &mut KnownSupports, level: Level) -> Bounds {
    let axes = [Vec3::x(), Vec3::y(), Vec3::z(), -Vec3::x(), -Vec3::y(), -Vec3::z()];
    let supports = support(node, &axes, Unbounded::Include, known, level);
    let max = Vec3::from_row_slice(&supports[..3]);
    let min = -Vec3::from_row_slice(&supports[3..]);
    let loose = node.summary.bounds;
    let tight = Bounds { min, max }.intersection(&loose);
    if tight.is_empty() && loose.is_finite() { loose } else { tight }
}

/// The node's support in each of `directions`, which are in its parent's space.
pub fn support(
    node: &ObjectNode,
    directions: &[Vec3],
    unbounded: Unbounded,
    known: &mut KnownSupports,
    level: Level,
) -> Vec<f64> {
    let estimate = unbounded == Unbounded::Ignore;
    let resolution = if estimate { FRAMING_RESOLUTION } else { BOUNDS_RESOLUTION };
    let tests_left = if estimate { TOTAL_FRAMING_TESTS } else { TOTAL_BOUNDS_TESTS };
    let mut search = SupportSearch { estimate, resolution, level, tests_left, known };
    let floors = vec![f64::NEG_INFINITY; directions.len()];
    let context = SupportContext { unbounded, is_operand: false, budget: PART_BUDGET };
    search.object(node, directions, &floors, context)
}

/// One recursion over the graph.
///
/// Each direction comes with a floor, which other parts have attained already. A support that is no
/// greater does not matter, and any value up to the floor may be given for it.
struct SupportSearch<'a> {
    /// Whether a close guess is better than a loose bound.
    estimate: bool,
    resolution: Resolution,
    level: Level,
    /// For all the searches of intersections that are still to come.
    tests_left: usize,
    known: &'a mut KnownSupports,
}

/// What depends on the way by which the recursion came to a node.
#[derive(Clone, Copy)]
struct SupportContext {
    unbounded: Unbounded,
    /// Whether it is within an intersection or a clipped object, which is searched as a whole.
    is_operand: bool,
    /// About how many parts may be looked into.
    budget: usize,
}

impl SupportContext {
    /// An intersection or a clipped object may be finite although its operands are not.
    fn for_operands(self) -> Self {
        Self { unbounded: Unbounded::Include, is_operand: true, ..self }
    }
}

impl SupportSearch<'_> {
    fn object(
        &mut self,
        node: &ObjectNode,
        directions: &[Vec3],
        floors: &[f64],
        context: SupportContext,
    ) -> Vec<f64> {
        checkpoint(0);
        // Under `p -> A p + b`, the support along `d` is the shape's along `Aᵀ d`, plus `d . b`.
        let linear = node.transform.linear();
        let local: Vec<Vec3> = directions.iter().map(|it| linear.tr_mul(it)).collect();
        let offsets: Vec<f64> =
            directions.iter().map(|it| it.dot(&node.transform.offset())).collect();
        let floors = zip_with(floors, &offsets, |floor, offset| floor - offset);

        let shape = &node.shape;
        let mut supports: Vec<f64> =
            local.iter().map(|it| shape.summary.bounds.support(it)).collect();
        if let Some(tighter) = self.geometry(&shape.geometry, &local, &floors, context) {
            supports = zip_with(&supports, &tighter, f64::min);
        }
        if !context.is_operand
            && let Some(bounds) = bounds_to_search(shape)
        {
            for ((support, direction), floor) in supports.iter_mut().zip(&local).zip(floors) {
                if *support > floor {
                    *support = support.min(self.search(shape, &bounds, direction, *support));
                }
            }
        }
        if context.unbounded == Unbounded::Ignore && supports.contains(&f64::INFINITY) {
            supports.fill(f64::NEG_INFINITY);
        }
        zip_with(&supports, &offsets, |support, offset| support + offset)
    }

    /// `None` if nothing better than the shape's box is known.
    fn geometry(
        &mut self,
        geometry: &Geometry,
        directions: &[Vec3],
        floors: &[f64],
        context: SupportContext,
    ) -> Option<Vec<f64>> {
        let budget = context.budget;
        match geometry {
            Geometry::Primitive { primitive, .. } => {
                Some(directions.iter().map(|it| primitive.support(it)).collect())
            }
            Geometry::Marched(solid) => {
                Some(solid.tracer.support(directions, self.estimate, budget, self.level))
            }
            Geometry::Ifs(solid) => fractal_support(&solid.shape, directions, budget),
            Geometry::Sampled { shape, .. } => fractal_support(shape, directions, budget),
            Geometry::Group(group) => {
                let part_count = group.listed.len() + group.indexed.len();
                let context = SupportContext {
                    budget: budget.checked_sub(1)? / part_count.max(1),
                    ..context
                };
                if group.operation != CsgOperation::Intersection {
                    return Some(self.union(group, directions, floors, context));
                }
                // The parts in its BVH are holes.
                let is_bounded =
                    |part: &&ObjectNode| part.summary.inside_beyond_bounds == Some(false);
                let bounded = group.listed.iter().filter(is_bounded);
                bounded
                    .map(|part| self.object(part, directions, floors, context.for_operands()))
                    .reduce(|all, part| zip_with(&all, &part, f64::min))
            }
            Geometry::Clipped { object, .. } => {
                Some(self.object(object, directions, floors, context.for_operands()))
            }
        }
    }

    /// Branch and bound: for one direction after another, the parts whose boxes reach the farthest
    /// come first.
    fn union(
        &mut self,
        group: &CsgGroup,
        directions: &[Vec3],
        floors: &[f64],
        context: SupportContext,
    ) -> Vec<f64> {
        let mut supports = vec![f64::NEG_INFINITY; directions.len()];
        let floors = RefCell::new(floors.to_vec());
        let mut visited = FxHashSet::default();
        let mut visit = |part: &ObjectNode| {
            let mut floors = floors.borrow_mut();
            let passes =
                |(direction, floor): (&Vec3, &f64)| part.summary.bounds.support(direction) > *floor;
            if directions.iter().zip(floors.iter()).any(passes)
                && visited.insert(ptr::from_ref(part))
            {
                let found = self.object(part, directions, &floors, context);
                supports = zip_with(&supports, &found, f64::max);
                *floors = zip_with(&floors, &found, f64::max);
            }
        };
        group.listed.iter().for_each(&mut visit);
        if !group.indexed.is_empty() {
            for (number, direction) in directions.iter().enumerate() {
                // The BVH looks for least values.
                let limit = || -floors.borrow()[number];
                group.bvh().search(
                    limit(),
                    |bounds| -bounds.support(direction),
                    |index| {
                        visit(&group.indexed[index]);
                        limit()
                    },
                );
            }
        }
        supports
    }

    /// The support of CSG within `bounds`, for which `upper_bound` is known.
    fn search(
        &mut self,
        shape: &Arc<ShapeNode>,
        bounds: &Bounds,
        direction: &Vec3,
        upper_bound: f64,
    ) -> f64 {
        let length = direction.norm();
        let up = direction / length;
        let support = self.known.get_or_insert_with(shape, up, || {
            let mut resolution = self.resolution;
            if shape.summary.costly {
                resolution.slice_bits = resolution.slice_bits.min(FRACTAL_SLICE_BITS);
                resolution.max_tests = resolution.max_tests.min(FRACTAL_MAX_TESTS);
            }
            resolution.max_tests = resolution.max_tests.min(self.tests_left / SHARE_OF_TESTS_LEFT);
            let top = upper_bound / length;
            let mut search = ColumnSearch::new(shape, bounds, up, top, resolution, self.level);
            let support = search.run();
            self.tests_left = self.tests_left.saturating_sub(search.tests());
            support
        });
        support * length
    }
}

/// A finite box around a shape, if it is CSG that may be smaller than its operands.
fn bounds_to_search(shape: &ShapeNode) -> Option<Bounds> {
    let summary = &shape.summary;
    let bounds = match &shape.geometry {
        Geometry::Group(group) if group.operation == CsgOperation::Intersection => summary.bounds,
        Geometry::Clipped { object, .. } if !object.inverse => {
            summary.bounds.intersection(&object.summary.bounds)
        }
        Geometry::Clipped { .. } => summary.bounds,
        _ => return None,
    };
    bounds.is_finite().then_some(bounds)
}

fn zip_with(a: &[f64], b: &[f64], combine: fn(f64, f64) -> f64) -> Vec<f64> {
    a.iter().zip(b).map(|(&a, &b)| combine(a, b)).collect()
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
