//! Whether a small region lies inside an object or outside it, by three-valued logic over CSG, as
//! in Duff's "Interval arithmetic and recursive subdivision for implicit functions and constructive
//! solid geometry" (1992).

use super::node::{CsgGroup, Geometry, IfsSolid, ObjectNode, ShapeNode};
use super::query::{PointQuery, QueryPoint};
use super::shapes::{Plane, Quadric};
use crate::interrupt::checkpoint;
use crate::math::{Bounds, Mat3, Transform, Vec3};
use crate::scene::primitive::Enclosure;
use crate::scene::{Primitive, Shape};
use crate::simd::Level;

/// A cell is shrunk by this share before its corners are tested, so that a face which it shares
/// with a solid is not left to rounding.
const CORNER_MARGIN: f64 = 1e-9;
/// A distance is differentiated over this share of a cell's radius.
const GRADIENT_STEP: f64 = 1e-3;
/// The distance to an `ifs` solid is an estimate, and is taken to be at most this many times the
/// true one.
const IFS_DISTANCE_FACTOR: f64 = 2.0;
/// A map that stretches some lengths this much more than others spoils that estimate.
const MAX_IFS_DISTORTION: f64 = 1e-3;

/// The shape of a cell, which any transform maps exactly.
#[derive(Clone, Copy, Debug)]
pub struct Parallelepiped {
    pub center: Vec3,
    /// The columns lead from the centre to three faces.
    pub half_edges: Mat3,
    /// The normal of the two faces that are the most likely to separate it from a solid.
    pub normal: Vec3,
}

impl Parallelepiped {
    /// The cell that `transform` maps to this one.
    fn preimage(&self, transform: &Transform) -> Self {
        Self {
            center: transform.inverse_point(self.center),
            half_edges: transform.inverse_linear() * self.half_edges,
            normal: transform.linear().tr_mul(&self.normal),
        }
    }

    fn bounds(&self) -> Bounds {
        let half_size = self.half_edges.abs().column_sum();
        Bounds { min: self.center - half_size, max: self.center + half_size }
    }

    /// From the centre to one corner of each opposite pair.
    fn half_diagonals(&self) -> [Vec3; 4] {
        let signs = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)];
        signs.map(|(x, y)| self.half_edges * Vec3::new(x, y, 1.0))
    }

    fn radius(&self) -> f64 {
        self.half_diagonals().iter().map(Vec3::norm_squared).fold(0.0, f64::max).sqrt()
    }

    /// The least product of `direction` with the cell's points.
    fn least_along(&self, direction: &Vec3) -> f64 {
        direction.dot(&self.center) - self.half_edges.tr_mul(direction).abs().sum()
    }
}

/// Decides cells. Its answers are `Some(true)` for a cell that is wholly inside, `Some(false)` for
/// one that is wholly outside, and `None` if a surface may pass through it.
pub struct CellClassifier {
    pub level: Level,
    /// How many shapes it has tested.
    pub tests: usize,
    /// Past this many, groups are left undecided.
    pub max_tests: usize,
}

impl CellClassifier {
    /// For a cell in the shape's own space.
    pub fn shape(&mut self, shape: &ShapeNode, cell: &Parallelepiped) -> Option<bool> {
        self.tests += 1;
        let summary = &shape.summary;
        if summary.inside_beyond_bounds.is_some() && !summary.bounds.overlaps(&cell.bounds()) {
            return summary.inside_beyond_bounds;
        }
        match &shape.geometry {
            Geometry::Primitive { primitive, .. } => classify_primitive(&**primitive, cell),
            Geometry::Marched(solid) => {
                solid.tracer.side_of_ball(cell.center, cell.radius(), self.level)
            }
            Geometry::Ifs(solid) => self.misses_ifs(solid, cell).then_some(false),
            Geometry::Sampled { .. } => None,
            Geometry::Group(group) => self.group(group, cell),
            Geometry::Clipped { object, clips } => match self.group(clips, cell) {
                Some(false) => Some(false),
                Some(true) => self.object(object, cell),
                None => self.object(object, cell).filter(|is_inside| !is_inside),
            },
        }
    }

    fn object(&mut self, node: &ObjectNode, cell: &Parallelepiped) -> Option<bool> {
        let is_inside = self.shape(&node.shape, &cell.preimage(&node.transform))?;
        Some(is_inside != node.inverse)
    }

    fn group(&mut self, group: &CsgGroup, cell: &Parallelepiped) -> Option<bool> {
        checkpoint(0);
        if self.tests >= self.max_tests {
            return None;
        }
        let identity = group.operation.identity();
        let deciding = Some(!identity);
        let mut side = Some(identity);
        // Takes in one part, and tells whether others still matter.
        let mut combine = |part: &ObjectNode| {
            if side != deciding {
                match self.object(part, cell) {
                    Some(is_inside) if is_inside == identity => {}
                    other => side = other,
                }
            }
            side != deciding
        };
        if group.listed.iter().all(&mut combine) && !group.indexed.is_empty() {
            let cell_bounds = cell.bounds();
            let is_apart = |bounds: &Bounds| f64::from(!bounds.overlaps(&cell_bounds));
            group.bvh().search(1.0, is_apart, |index| f64::from(combine(&group.indexed[index])));
        }
        side
    }

    /// Only the distances of an `ifs` whose maps keep shapes are trusted.
    fn misses_ifs(&self, solid: &IfsSolid, cell: &Parallelepiped) -> bool {
        let Shape::Ifs(ifs) = &*solid.shape else { return false };
        let mut linear_maps = ifs.system.maps().iter().map(|map| &map.linear);
        if !linear_maps.all(is_similarity) || !is_similarity(solid.initiator.transform.linear()) {
            return false;
        }
        let clearance = IFS_DISTANCE_FACTOR * cell.radius();
        let center = QueryPoint { point: cell.center, size: clearance };
        solid.query_points(PointQuery::Distance, &[center], self.level)[0] >= clearance
    }
}

fn is_similarity(linear: &Mat3) -> bool {
    let metric = linear.tr_mul(linear);
    let mean = metric.trace() / 3.0;
    (metric - Mat3::identity() * mean).amax() <= MAX_IFS_DISTORTION * mean
}

fn classify_primitive(primitive: &dyn Primitive, cell: &Parallelepiped) -> Option<bool> {
    if let Some(quadric) = primitive.downcast_ref::<Quadric>() {
        return classify_quadric(quadric, cell);
    }
    let radius = cell.radius();
    let distance_at = |point| primitive.distance_bound(point, 2.0 * radius);
    let distance = distance_at(cell.center);
    if distance.abs() > radius {
        return Some(distance < 0.0);
    }
    // A ball is a poor fit for a thin cell. A convex solid holds whatever it holds the corners of.
    if distance < 0.0 {
        let holds_corners = |half_diagonal: &Vec3| {
            let offset = half_diagonal * (1.0 - CORNER_MARGIN);
            primitive.contains(cell.center + offset) && primitive.contains(cell.center - offset)
        };
        let is_held = primitive.is_convex() && cell.half_diagonals().iter().all(holds_corners);
        return is_held.then_some(true);
    }
    // Outside, look for a separating plane: along the cell's faces, or the nearest surface.
    if let Some(plane) = primitive.downcast_ref::<Plane>() {
        return (cell.least_along(&plane.normal) > plane.distance).then_some(false);
    }
    let separates = |normal: &Vec3| cell.least_along(normal) > primitive.support(normal);
    let rise =
        |axis, _| distance_at(cell.center + Vec3::ith(axis, GRADIENT_STEP * radius)) - distance;
    let is_separate = primitive.enclosure() != Enclosure::HalfSpace
        && (separates(&cell.normal) || separates(&Vec3::from_fn(rise)));
    is_separate.then_some(false)
}

/// By the range of its value, in coordinates that run from -1 to 1 across the cell.
fn classify_quadric(quadric: &Quadric, cell: &Parallelepiped) -> Option<bool> {
    let edges = &cell.half_edges;
    let value = quadric.value(cell.center);
    let linear = edges.tr_mul(&(quadric.square * cell.center * 2.0 + quadric.linear));
    let square = edges.tr_mul(&(quadric.square * edges));
    let pure_terms = square.diagonal();
    let spread = linear.abs().sum() + square.abs().sum() - pure_terms.abs().sum();
    let least = value - spread + pure_terms.inf(&Vec3::zeros()).sum();
    let greatest = value + spread + pure_terms.sup(&Vec3::zeros()).sum();
    (least > 0.0 || greatest < 0.0).then_some(greatest < 0.0)
}
