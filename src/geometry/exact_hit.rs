//! Hits in double precision, for the language's `trace`.
//!
//! Packets carry normals in single precision, which is all that a picture needs. So the plain shape
//! that was hit is looked up afterwards, near the hit, and intersected once more.

use super::node::{CsgGroup, Geometry, ObjectNode};
use crate::interrupt::checkpoint;
use crate::math::{Bounds, Intersection, Ray, Transform};

/// The shape is sought within this share of the ray's coordinates, around the hit.
const POSITION_TOLERANCE: f64 = 1e-8;
/// Its unit normal has to agree with the packet's to this, which is some roundings of an `f32`.
const NORMAL_TOLERANCE: f64 = 1e-5;

/// The `hit` of a unit ray on `root`, with a unit normal that is as exact as its shape gives it.
pub fn refine(root: &ObjectNode, ray: &Ray, hit: Intersection) -> Intersection {
    let margin = POSITION_TOLERANCE * (ray.origin.amax() + hit.t);
    let search = ShapeSearch { hit, margin };
    search.object(root, ray, &Transform::IDENTITY).unwrap_or(hit)
}

/// A search for a primitive that explains a hit.
struct ShapeSearch {
    hit: Intersection,
    /// How far along the ray its own hit may be from that one.
    margin: f64,
}

impl ShapeSearch {
    /// `ray` is in the parent's space, which `to_world` leads out of.
    fn object(&self, node: &ObjectNode, ray: &Ray, to_world: &Transform) -> Option<Intersection> {
        if !node.summary.bounds.overlaps(&self.neighborhood(ray)) {
            return None;
        }
        let ray = node.transform.inverse_ray(ray);
        let to_world = node.transform.then(to_world);
        match &node.shape.geometry {
            Geometry::Primitive { primitive, .. } => {
                let Intersection { t, normal: rough } = self.hit;
                let found = primitive.intersect(&ray, t - self.margin..t + self.margin)?;
                let normal = to_world.normal(found.normal).try_normalize(0.0)?;
                // CSG may have turned the surface inside out.
                let normal = normal * normal.dot(&rough).signum();
                ((normal - rough).amax() < NORMAL_TOLERANCE).then_some(Intersection { t, normal })
            }
            Geometry::Group(group) => self.group(group, &ray, &to_world),
            Geometry::Clipped { object, .. } => self.object(object, &ray, &to_world),
            Geometry::Marched(_) | Geometry::Ifs(_) | Geometry::Sampled { .. } => None,
        }
    }

    fn group(&self, group: &CsgGroup, ray: &Ray, to_world: &Transform) -> Option<Intersection> {
        checkpoint(1);
        let mut found = group.listed.iter().find_map(|part| self.object(part, ray, to_world));
        if found.is_none() && !group.indexed.is_empty() {
            let neighborhood = self.neighborhood(ray);
            let is_apart = |bounds: &Bounds| f64::from(!bounds.overlaps(&neighborhood));
            group.bvh().search(1.0, is_apart, |index| {
                found = found.or_else(|| self.object(&group.indexed[index], ray, to_world));
                f64::from(found.is_none())
            });
        }
        found
    }

    /// A box around the stretch of `ray` that is searched.
    fn neighborhood(&self, ray: &Ray) -> Bounds {
        Bounds::around([ray.at(self.hit.t)]).grown(self.margin * ray.direction.norm())
    }
}
