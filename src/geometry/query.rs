//! What is asked of the geometry: about rays, and about points.

use crate::math::Vec3;
use crate::scene::Visibility;

/// Why rays are traced, which decides the objects that they see.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RayKind {
    Image,
    Reflection,
    /// An occlusion query: a ray that meets anything opaque stops being active, and records no hit.
    Shadow,
    /// Sees hidden objects too.
    Geometry,
}

/// What all the rays of one traversal have in common.
#[derive(Clone, Copy, Debug)]
pub struct RayQuery {
    pub kind: RayKind,
    /// How much wider a pixel gets along each unit of a ray: the angle of its ray cone.
    pub spread: f64,
    /// Whether hits are wanted to full precision, and not only to a fraction of a pixel.
    pub exact: bool,
    /// Whether the rays start on surfaces.
    pub secondary: bool,
}

impl RayQuery {
    /// Whether these rays can hit an object with the given flags.
    pub(super) fn sees(self, visibility: Visibility) -> bool {
        match self.kind {
            RayKind::Image => visibility.image && (visibility.direct || self.secondary),
            RayKind::Reflection => visibility.reflection,
            RayKind::Shadow => visibility.shadow,
            RayKind::Geometry => true,
        }
    }
}

/// What is asked about a point.
///
/// Every answer is a signed distance, negative inside, so that one search serves for all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointQuery {
    /// The inside test: the sign is exact, and the magnitude means nothing.
    Inside,
    /// A distance that is smooth and about right, for ambient occlusion.
    Distance,
    /// A distance that ignores objects which let light by. Operands of CSG still count, since
    /// they shape the whole.
    OccluderDistance,
}

/// A point that a `PointQuery` is about.
#[derive(Clone, Copy, Debug)]
pub struct QueryPoint {
    pub point: Vec3,
    /// For the inside test, the width of a pixel. For a distance, the greatest one of interest.
    pub size: f64,
}

/// The sign of a distance: -1 inside, and 1 outside.
pub fn distance_sign(inside: bool) -> f64 {
    if inside { -1.0 } else { 1.0 }
}
