//! Frustum culling: proves that a whole bundle of rays, such as a tile's, hits nothing.

use super::kernels::PacketShape;
use super::node::{Geometry, ObjectNode};
use super::shapes::Plane;
use crate::math::{Bounds, Ray, Vec3};
use crate::simd::Level;

/// A group with more parts than this is judged by its bounds alone, which keeps a proof cheaper
/// than the rays that it saves.
const MAX_PARTS: usize = 16;
/// Turns a box's size into its half size, with a margin for rounding.
const PADDED_HALF: f64 = 0.5001;

/// The rays between four others, which go round it in order.
pub struct Frustum {
    edges: [Ray; 4],
    /// The normal of the side that follows each edge, pointing outwards.
    side_normals: [Vec3; 4],
}

impl Frustum {
    /// The directions have to vary linearly across it, and so are not of unit length.
    pub fn new(edges: [Ray; 4]) -> Self {
        let side_normals = std::array::from_fn(|side| {
            let edge = edges[side];
            let to_next = edges[(side + 1) % 4].at(1.0) - edge.at(1.0);
            let to_opposite = edges[(side + 2) % 4].at(1.0) - edge.at(1.0);
            let normal = edge.direction.cross(&to_next);
            normal * -normal.dot(&to_opposite).signum()
        });
        Self { edges, side_normals }
    }

    /// Whether it is certain that no ray hits `node`, by a look into `depth` levels of groups.
    pub(super) fn misses(&self, node: &ObjectNode, depth: usize, level: Level) -> bool {
        if self.misses_box(&node.summary.bounds) {
            return true;
        }
        let edges = self.edges.map(|ray| node.transform.inverse_ray(&ray));
        match &node.shape.geometry {
            Geometry::Sampled { .. } => true,
            Geometry::Marched(solid) => solid.tracer.misses_frustum(&edges, level),
            Geometry::Primitive { kernel: Some(PacketShape::Plane(plane)), .. } => {
                all_recede_from(plane, &edges)
            }
            Geometry::Group(group) if depth > 0 && group.parts().nth(MAX_PARTS).is_none() => {
                let local = Self::new(edges);
                group.parts().all(|part| local.misses(part, depth - 1, level))
            }
            _ => false,
        }
    }

    /// Whether a box is empty, or wholly outside one of the sides.
    fn misses_box(&self, bounds: &Bounds) -> bool {
        if !bounds.is_finite() {
            return bounds.is_empty();
        }
        self.edges.iter().zip(&self.side_normals).any(|(edge, normal)| {
            let to_center = normal.dot(&(bounds.center() - edge.origin));
            let radius = PADDED_HALF * normal.abs().dot(&bounds.size());
            to_center > radius
        })
    }
}

/// Whether all `rays` start on the same side of `plane`, and lead away from it.
fn all_recede_from(plane: &Plane, rays: &[Ray; 4]) -> bool {
    let heights_and_rates =
        rays.map(|ray| [plane.height(ray.origin), ray.direction.dot(&plane.normal)]);
    let values = heights_and_rates.as_flattened();
    values.iter().all(|&value| value > 0.0) || values.iter().all(|&value| value < 0.0)
}
