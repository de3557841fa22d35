//! Point queries: whether points are inside the objects, and how far they are from them.
//!
//! Signed distances combine as usual: a union takes the least, an intersection the greatest, and
//! an inverse object negates.

use super::bvh::{Bvh, BvhContent};
use super::node::{CsgGroup, Geometry, IfsSolid, ObjectNode};
use super::query::{PointQuery, QueryPoint, distance_sign};
use super::summary::CsgOperation;
use crate::fractal::ifs::tree::InitiatorVolume;
use crate::math::{Bounds, Vec3};
use crate::scene::Primitive;
use crate::simd::Level;

/// An `ifs` solid counts as filled where its parts are under this fraction of a pixel, since a
/// picture shows no holes there either.
const IFS_FILLED_BELOW: f64 = 0.6;
/// A fractal initiator is resolved to this fraction of its size, as if it filled a picture: few of
/// its copies are drawn larger.
const INITIATOR_PIXEL_WIDTH: f64 = 1e-3;

impl ObjectNode {
    /// The answer for each of `points`, which are in the parent's space.
    pub fn query_points(&self, query: PointQuery, points: &[QueryPoint], level: Level) -> Vec<f64> {
        // Only a union can leave out some of its parts.
        let query = if query == PointQuery::OccluderDistance && !self.is_union() {
            PointQuery::Distance
        } else {
            query
        };
        let mut distances = if self.transform.is_identity() {
            self.shape.geometry.query_points(query, points, level)
        } else {
            let to_local = |at: &QueryPoint| QueryPoint {
                point: self.transform.inverse_point(at.point),
                size: at.size / self.scale,
            };
            let local_points: Vec<QueryPoint> = points.iter().map(to_local).collect();
            self.shape.geometry.query_points(query, &local_points, level)
        };
        let scale = if query == PointQuery::Inside { 1.0 } else { self.scale };
        let factor = distance_sign(self.inverse) * scale;
        for distance in &mut distances {
            *distance *= factor;
        }
        distances
    }

    fn contains(&self, point: QueryPoint, level: Level) -> bool {
        self.query_points(PointQuery::Inside, &[point], level)[0] < 0.0
    }

    fn is_union(&self) -> bool {
        let Geometry::Group(group) = &self.shape.geometry else { return false };
        group.operation == CsgOperation::Union && !self.inverse
    }

    /// Whether it casts no shadow, or has one texture all over that lets light through.
    fn lets_light_by(&self) -> bool {
        let is_transparent = !self.summary.opaque
            && !self.shape.summary.textured
            && self.texture.as_ref().is_some_and(|placed| !placed.texture.is_opaque());
        is_transparent || !self.visibility.shadow
    }
}

impl Geometry {
    /// The answer for each of `points`, which are in the shape's own space.
    fn query_points(&self, query: PointQuery, points: &[QueryPoint], level: Level) -> Vec<f64> {
        match self {
            Self::Primitive { primitive, .. } if query == PointQuery::Inside => {
                points.iter().map(|at| distance_sign(primitive.contains(at.point))).collect()
            }
            Self::Primitive { primitive, .. } => {
                points.iter().map(|at| primitive.signed_distance(at.point, at.size)).collect()
            }
            Self::Marched(solid) => solid.tracer.signed_distances(query, points, level),
            Self::Ifs(solid) => {
                points.iter().map(|&at| solid.query_point(query, at, level)).collect()
            }
            Self::Sampled { .. } => vec![f64::INFINITY; points.len()],
            Self::Group(group) => group.query_points(query, points, None, level),
            Self::Clipped { object, clips } => {
                let to_object = object.query_points(query, points, level);
                let to_clips = clips.query_points(query, points, None, level);
                to_object.into_iter().zip(to_clips).map(|(a, b)| a.max(b)).collect()
            }
        }
    }
}

impl IfsSolid {
    fn query_point(
        &self,
        query: PointQuery,
        QueryPoint { point, size }: QueryPoint,
        level: Level,
    ) -> f64 {
        let initiator = InitiatorNode { node: &self.initiator, level };
        match query {
            PointQuery::Inside => {
                distance_sign(self.tree.contains(point, IFS_FILLED_BELOW * size, &initiator))
            }
            PointQuery::Distance | PointQuery::OccluderDistance => {
                self.tree.signed_distance(point, size, &initiator)
            }
        }
    }
}

/// An `ifs` solid's initiator, as its tree asks about it.
pub struct InitiatorNode<'w> {
    pub node: &'w ObjectNode,
    pub level: Level,
}

impl InitiatorNode<'_> {
    /// The common case, which needs no batch and no allocation.
    pub fn as_primitive(&self) -> Option<&dyn Primitive> {
        match &self.node.shape.geometry {
            Geometry::Primitive { primitive, .. } if !self.node.inverse => Some(&**primitive),
            _ => None,
        }
    }

    /// The width to which a fractal within the initiator is resolved.
    pub fn pixel_width(&self) -> f64 {
        INITIATOR_PIXEL_WIDTH * self.node.summary.bounds.size().max()
    }
}

impl InitiatorVolume for InitiatorNode<'_> {
    fn contains(&self, point: Vec3) -> bool {
        match self.as_primitive() {
            Some(primitive) => primitive.contains(self.node.transform.inverse_point(point)),
            None => self.node.contains(QueryPoint { point, size: self.pixel_width() }, self.level),
        }
    }

    fn signed_distance(&self, point: Vec3, max_distance: f64) -> f64 {
        let Some(primitive) = self.as_primitive() else {
            let points = [QueryPoint { point, size: max_distance }];
            return self.node.query_points(PointQuery::Distance, &points, self.level)[0];
        };
        let ObjectNode { transform, scale, .. } = self.node;
        primitive.signed_distance(transform.inverse_point(point), max_distance / scale) * scale
    }
}

impl CsgGroup {
    /// The answer for each of `points`, as if the part `except` were missing.
    pub fn query_points(
        &self,
        query: PointQuery,
        points: &[QueryPoint],
        except: Option<&ObjectNode>,
        level: Level,
    ) -> Vec<f64> {
        NearestPartSearch { except, ..NearestPartSearch::new(self, query, points, level) }.run()
    }

    /// The distances to a union's occluders, with the parts that contain `eye` turned inside out:
    /// seen from within, a solid is a room.
    pub fn occluder_distances(&self, eye: Vec3, points: &[QueryPoint], level: Level) -> Vec<f64> {
        let search = NearestPartSearch::new(self, PointQuery::OccluderDistance, points, level);
        NearestPartSearch { eye: Some(eye), ..search }.run()
    }
}

/// A branch-and-bound search for each point's least signed distance to the parts of a group.
struct NearestPartSearch<'a> {
    group: &'a CsgGroup,
    query: PointQuery,
    points: &'a [QueryPoint],
    /// A part to leave out.
    except: Option<&'a ObjectNode>,
    /// The closed parts that contain this point count as inverse.
    eye: Option<Vec3>,
    /// Set for an intersection, which by De Morgan's law is the inverse of the union of its parts'
    /// inverses.
    inverse: bool,
    level: Level,
    /// For each point, the least distance so far.
    least: Vec<f64>,
}

impl<'a> NearestPartSearch<'a> {
    fn new(group: &'a CsgGroup, query: PointQuery, points: &'a [QueryPoint], level: Level) -> Self {
        let inverse = group.operation == CsgOperation::Intersection;
        let upper_bound =
            |at: &QueryPoint| if query == PointQuery::Inside { f64::MIN_POSITIVE } else { at.size };
        let least = points.iter().map(upper_bound).collect();
        Self { group, query, points, except: None, eye: None, inverse, level, least }
    }

    fn run(mut self) -> Vec<f64> {
        let all: Vec<usize> = (0..self.points.len()).collect();
        for part in &self.group.listed {
            self.visit_part(part, &all);
        }
        if let Some(bvh) = &self.group.bvh {
            self.descend(bvh, 0, &all);
        }
        self.least.into_iter().map(|least| least * distance_sign(self.inverse)).collect()
    }

    /// Those of the points at `indices` whose answer something in `bounds` could change.
    fn cull(&self, bounds: &Bounds, indices: &[usize]) -> Vec<usize> {
        let may_change = |&index: &usize| {
            let least = self.least[index];
            let point = self.points[index].point;
            match self.query {
                PointQuery::Inside => least > 0.0 && bounds.contains(point),
                PointQuery::Distance | PointQuery::OccluderDistance => {
                    bounds.is_within(least.max(0.0), point)
                }
            }
        };
        indices.iter().copied().filter(may_change).collect()
    }

    fn visit_part(&mut self, part: &ObjectNode, indices: &[usize]) {
        let is_excepted = self.except.is_some_and(|except| std::ptr::eq(except, part));
        if is_excepted || (self.query == PointQuery::OccluderDistance && part.lets_light_by()) {
            return;
        }
        let contains_eye = part.summary.closed
            && self
                .eye
                .is_some_and(|point| part.contains(QueryPoint { point, size: 0.0 }, self.level));
        let inverse = self.inverse != contains_eye;
        let is_bounded = part.summary.inside_beyond_bounds == Some(inverse);
        let bounds = if is_bounded { &part.summary.bounds } else { &Bounds::EVERYTHING };
        let indices = self.cull(bounds, indices);
        if indices.is_empty() {
            return;
        }
        let points: Vec<QueryPoint> = indices.iter().map(|&index| self.points[index]).collect();
        let distances = part.query_points(self.query, &points, self.level);
        for (index, distance) in indices.into_iter().zip(distances) {
            self.least[index] = self.least[index].min(distance * distance_sign(inverse));
        }
    }

    /// Visits the parts below the BVH's node number `node`.
    fn descend(&mut self, bvh: &Bvh<ObjectNode>, node: usize, indices: &[usize]) {
        let indices = self.cull(&bvh.nodes[node].bounds, indices);
        if indices.is_empty() {
            return;
        }
        match &bvh.nodes[node].content {
            BvhContent::Items(range) => {
                for part in &bvh.items[range.clone()] {
                    self.visit_part(part, &indices);
                }
            }
            BvhContent::Children(children) => {
                for &child in children {
                    self.descend(bvh, child, &indices);
                }
            }
        }
    }
}
