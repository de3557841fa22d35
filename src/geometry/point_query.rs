//! Point queries: whether points are inside the objects, and how far they are from them.
//!
//! These are the ways into `point_search`, and the link between it and an `ifs` solid's tree.

use super::node::{CsgGroup, Geometry, IfsSolid, ObjectNode};
use super::point_search::{GroupExcept, PointSearch};
use super::probe::Probe;
use super::query::{PointQuery, QueryPoint, distance_sign};
use crate::fractal::ifs::tree::InitiatorVolume;
use crate::math::Vec3;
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
        PointSearch::new(level).object_batch(self, &probes(query, points))
    }

    fn contains(&self, point: QueryPoint, level: Level) -> bool {
        self.query_points(PointQuery::Inside, &[point], level)[0] < 0.0
    }

    /// Whether it casts no shadow, or has one texture all over that lets light through.
    pub fn lets_light_by(&self) -> bool {
        let is_transparent = !self.summary.opaque
            && !self.shape.summary.textured
            && self.texture.as_ref().is_some_and(|placed| !placed.texture.is_opaque());
        is_transparent || !self.visibility.shadow
    }
}

impl IfsSolid {
    /// The answer for each of `points`, which are in the solid's own space.
    pub fn query_points(&self, query: PointQuery, points: &[QueryPoint], level: Level) -> Vec<f64> {
        let initiator = InitiatorNode { node: &self.initiator, level };
        if query != PointQuery::Inside {
            return self.tree.distances(points.iter().map(|at| (at.point, at.size)), &initiator);
        }
        let contains =
            |at: &QueryPoint| self.tree.contains(at.point, IFS_FILLED_BELOW * at.size, &initiator);
        points.iter().map(contains).map(distance_sign).collect()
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
    /// The distances to a union's occluders, with the parts that contain `eye` turned inside out:
    /// seen from within, a solid is a room.
    pub fn occluder_distances(&self, eye: Vec3, points: &[QueryPoint], level: Level) -> Vec<f64> {
        let rooms = self.rooms_around(eye, level);
        // An `ifs` solid culls by its own hull, for less than the search of a group would cost.
        if let ([only], [], []) = (&self.listed[..], &self.indexed[..], &rooms[..])
            && matches!(only.shape.geometry, Geometry::Ifs(_))
            && !only.lets_light_by()
        {
            return only.query_points(PointQuery::Distance, points, level);
        }
        let mut search = PointSearch::new(level);
        let probes = probes(PointQuery::OccluderDistance, points);
        let mut distances =
            search.group_batch(GroupExcept { group: self, except: &rooms }, &probes);
        for room in rooms {
            let from_within: Vec<Probe> = probes.iter().map(|it| it.negated_if(true)).collect();
            for (distance, to_walls) in
                distances.iter_mut().zip(search.object_batch(room, &from_within))
            {
                *distance = distance.min(-to_walls);
            }
        }
        distances
    }

    /// The closed occluders among a union's parts that contain `eye`.
    fn rooms_around(&self, eye: Vec3, level: Level) -> Vec<&ObjectNode> {
        let mut rooms: Vec<&ObjectNode> = self.listed.iter().collect();
        if !self.indexed.is_empty() {
            self.bvh().nearest(eye, f64::MIN_POSITIVE, |index| {
                rooms.push(&self.indexed[index]);
                f64::MIN_POSITIVE
            });
        }
        let eye = QueryPoint { point: eye, size: 0.0 };
        rooms.retain(|part| {
            part.summary.closed && !part.lets_light_by() && part.contains(eye, level)
        });
        rooms
    }
}

fn probes(query: PointQuery, points: &[QueryPoint]) -> Vec<Probe> {
    points.iter().map(|&at| Probe::new(query, at)).collect()
}
