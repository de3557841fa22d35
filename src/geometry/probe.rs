//! A point on its way down the graph, with the range of answers that still matter.

use super::node::{Geometry, ObjectNode, ShapeNode};
use super::query::{PointQuery, QueryPoint, distance_sign};
use super::summary::CsgOperation;
use crate::math::Vec3;

/// A distance may be off by this share of its point's `size`. In ambient occlusion that is less
/// than one level of 255.
pub const DISTANCE_TOLERANCE: f64 = 1.0 / 128.0;

/// To ambient occlusion, a union is as good as its box once its diagonal is under this share of the
/// point's `size`.
const OCCLUDER_DETAIL: f64 = 1.0 / 3.0;

/// A question about one point. The inside test has the answers minus and plus infinity.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub query: PointQuery,
    pub at: QueryPoint,
    /// Any answer at or below this is as good as another: alpha, in alpha-beta pruning.
    pub floor: f64,
    /// Likewise from above: beta.
    pub ceiling: f64,
}

impl Probe {
    pub fn new(query: PointQuery, at: QueryPoint) -> Self {
        let (floor, ceiling) = match query {
            PointQuery::Inside => (f64::NEG_INFINITY, f64::INFINITY),
            PointQuery::Distance => (-at.size, at.size),
            PointQuery::OccluderDistance => (0.0, at.size),
        };
        Self { query, at, floor, ceiling }
    }

    /// The same question for the shape of `node`.
    #[inline]
    pub fn within(&self, node: &ObjectNode) -> Self {
        let is_union = matches!(
            &node.shape.geometry,
            Geometry::Group(group) if group.operation == CsgOperation::Union && !node.inverse
        );
        // Only a union can leave out some of its parts.
        let query = match self.query {
            PointQuery::OccluderDistance if !is_union => PointQuery::Distance,
            query => query,
        };
        let shrink = node.scale.recip();
        let point = node.transform.inverse_point(self.at.point);
        let at = QueryPoint { point, size: self.at.size * shrink };
        let scaled = Self { query, at, floor: self.floor * shrink, ceiling: self.ceiling * shrink };
        scaled.negated_if(node.inverse)
    }

    /// The question whose answer is the negative of this one's.
    #[inline]
    pub fn negated_if(self, negate: bool) -> Self {
        if negate { Self { floor: -self.ceiling, ceiling: -self.floor, ..self } } else { self }
    }

    /// No distance beyond this matters, on either side of a surface.
    pub fn max_magnitude(&self) -> f64 {
        self.ceiling.max(-self.floor)
    }

    /// Whether the box of `shape` may stand for it: it is small, and all of it blocks light.
    #[inline]
    pub fn takes_box_for(&self, shape: &ShapeNode) -> bool {
        let summary = &shape.summary;
        self.query == PointQuery::OccluderDistance
            && summary.bounds.size().norm_squared() < (OCCLUDER_DETAIL * self.at.size).powi(2)
            && summary.inside_beyond_bounds == Some(false)
            && summary.opaque
            && summary.casts_shadows
    }

    fn tolerance(&self) -> f64 {
        if self.query == PointQuery::Inside { 0.0 } else { DISTANCE_TOLERANCE * self.at.size }
    }
}

/// One point's least signed distance to the parts of a group, as far as they have been visited.
pub struct NearestPart {
    /// Its ceiling is that distance.
    probe: Probe,
    /// Set for an intersection, which by De Morgan's law is the inverse of the union of its parts'
    /// inverses.
    inverse: bool,
}

impl NearestPart {
    #[inline]
    pub fn new(operation: CsgOperation, probe: &Probe) -> Self {
        let inverse = operation == CsgOperation::Intersection;
        Self { probe: probe.negated_if(inverse), inverse }
    }

    pub fn query(&self) -> PointQuery {
        self.probe.query
    }

    pub fn point(&self) -> Vec3 {
        self.probe.at.point
    }

    /// Whether no further part can change the answer.
    #[inline]
    pub fn is_decided(&self) -> bool {
        self.probe.ceiling <= self.probe.floor + self.probe.tolerance()
    }

    /// Only what is in a box nearer than this can change the answer. Until that is decided, a box
    /// around the point always can.
    #[inline]
    pub fn search_radius(&self) -> f64 {
        if self.is_decided() {
            0.0
        } else if self.probe.query == PointQuery::Inside {
            f64::MIN_POSITIVE
        } else {
            (self.probe.ceiling - self.probe.tolerance()).max(f64::MIN_POSITIVE)
        }
    }

    /// How far the box of `part` is, if that is within the search radius. It is 0 for a part that
    /// acts beyond its box.
    #[inline]
    pub fn box_distance(&self, part: &ObjectNode) -> Option<f64> {
        let is_bounded = part.summary.inside_beyond_bounds == Some(self.inverse);
        let distance = if is_bounded { part.summary.bounds.distance(self.point()) } else { 0.0 };
        (distance < self.search_radius()).then_some(distance)
    }

    /// What to ask of the next part.
    #[inline]
    pub fn probe_for_part(&self) -> Probe {
        self.probe.negated_if(self.inverse)
    }

    /// Takes in a part's answer. The distances of stretched shapes and of CSG can be too short, so
    /// a part counts as no nearer than its box; then pruning by boxes makes no seams.
    #[inline]
    pub fn offer(&mut self, answer: f64, box_distance: f64) {
        let distance = answer * distance_sign(self.inverse);
        let distance = if box_distance > 0.0 { distance.max(box_distance) } else { distance };
        self.probe.ceiling = self.probe.ceiling.min(distance);
    }

    /// The group's answer.
    #[inline]
    pub fn answer(&self) -> f64 {
        let least = if self.is_decided() { self.probe.floor } else { self.probe.ceiling };
        least * distance_sign(self.inverse)
    }
}
