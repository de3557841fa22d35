//! Finds out whether objects are flat and parallel, so that a camera can face them.

use super::kernels::PacketShape;
use super::node::{CsgGroup, Geometry, ObjectNode};
use super::summary::CsgOperation;
use crate::math::{Bounds, Vec3};
use crate::scene::Shape;

/// An angle, or a ratio of thickness to width, below this is only the rounding of transforms.
const TOLERANCE: f64 = 1e-9;

/// The unit normal that all parts of `node` share, if they are flat. Below `depth` levels of
/// groups, only boxes are looked at.
pub fn common_normal(node: &ObjectNode, depth: usize) -> Option<Vec3> {
    let normal = match &node.shape.geometry {
        Geometry::Sampled { flat, .. } => flat.then(Vec3::z)?,
        Geometry::Primitive { kernel: Some(PacketShape::Plane(plane)), .. } => plane.normal,
        Geometry::Ifs(solid) if matches!(&*solid.shape, Shape::Ifs(ifs) if ifs.is_flat()) => {
            Vec3::z()
        }
        Geometry::Group(group) if depth > 0 && group.operation != CsgOperation::Intersection => {
            normal_of_parts(group, depth - 1)?
        }
        _ => normal_of_box(&node.shape.summary.bounds)?,
    };
    Some(node.transform.normal(normal).normalize())
}

fn normal_of_parts(group: &CsgGroup, depth: usize) -> Option<Vec3> {
    let mut parts = group.parts().filter(|part| !part.summary.bounds.is_empty());
    let first = common_normal(parts.next()?, depth)?;
    let is_parallel = |normal: Vec3| normal.cross(&first).amax() < TOLERANCE;
    parts.all(|part| common_normal(part, depth).is_some_and(is_parallel)).then_some(first)
}

fn normal_of_box(bounds: &Bounds) -> Option<Vec3> {
    let size = bounds.size();
    let is_flat = bounds.is_finite() && size.min() <= TOLERANCE * size.max();
    is_flat.then(|| Vec3::ith(size.imin(), 1.0))
}
