//! The geometry of the plain shapes, one ray at a time.

mod basic;
mod cone;
mod flat;
mod mesh;
mod outline;
mod prism;
mod quadric;
mod roots;
#[cfg(test)]
mod tests;
mod torus;
mod triangle;

use std::fmt::Debug;
use std::ops::Range;

use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::Primitive;

/// A primitive with whatever is worked out once for it, such as a mesh's hierarchy.
#[derive(Debug)]
pub struct Geometry(Box<dyn Form>);

/// What each kind of shape answers; the methods are those of [`Geometry`].
trait Form: Debug + Send + Sync {
    fn bounds(&self) -> Bounds;
    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection>;
    fn contains(&self, point: Vec3) -> bool;
    fn clearance(&self, point: Vec3, reach: f64) -> f64;
    fn is_closed(&self) -> bool {
        true
    }
}

impl Geometry {
    pub fn new(primitive: &Primitive) -> Self {
        Self(match *primitive {
            Primitive::Plane { normal, distance } => Box::new(basic::Plane { normal, distance }),
            Primitive::Sphere { center, radius } => Box::new(basic::Sphere { center, radius }),
            Primitive::Box(bounds) => Box::new(basic::Block(bounds)),
            Primitive::Cone(ref cone) => Box::new(cone::Frustum::new(cone)),
            Primitive::Torus { major, minor } => Box::new(torus::Torus { major, minor }),
            Primitive::Prism(ref prism) => Box::new(prism::Sweep::new(prism)),
            Primitive::Quadric(ref quadric) => Box::new(quadric.clone()),
            Primitive::Disc(ref disc) => Box::new(disc.clone()),
            Primitive::Triangle(triangle) => Box::new(triangle),
            Primitive::Polygon(ref loops) => Box::new(flat::Polygon::new(loops)),
            Primitive::Mesh(ref mesh) => Box::new(mesh::Facets::new(mesh)),
        })
    }

    /// A box around the surface, and around the inside too if the shape `is_closed`.
    pub fn bounds(&self) -> Bounds {
        self.0.bounds()
    }

    /// The nearest crossing strictly within `span`.
    pub fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        self.0.crossing(ray, span)
    }

    /// POV-Ray's inside test.
    pub fn contains(&self, point: Vec3) -> bool {
        self.0.contains(point)
    }

    /// The distance to the shape, for soft occlusion: continuous, close to the true one, and
    /// 0 or less inside. Any value over `reach` may be given as `reach`.
    pub fn clearance(&self, point: Vec3, reach: f64) -> f64 {
        self.0.clearance(point, reach)
    }

    /// Whether `contains` changes at the crossings and nowhere else.
    pub fn is_closed(&self) -> bool {
        self.0.is_closed()
    }
}

/// The nearest of the crossings offered to it.
struct Nearest {
    span: Range<f64>,
    found: Option<Intersection>,
}

impl Nearest {
    fn within(span: Range<f64>) -> Self {
        Self { span, found: None }
    }

    /// `normal` is asked only if `t` would be the nearest so far, and declines it with `None`.
    /// A `t` that is infinite or NaN, as from a ray parallel to a face, is never taken.
    fn offer(&mut self, t: f64, normal: impl FnOnce() -> Option<Vec3>) {
        if self.span.start < t
            && t < self.span.end
            && let Some(normal) = normal()
        {
            self.span.end = t;
            self.found = Some(Intersection { t, normal });
        }
    }
}

/// The signed distance to a product of two sets, from the signed distance to each.
fn product_distance(a: f64, b: f64) -> f64 {
    a.max(b).min(0.0) + (a.max(0.0).powi(2) + b.max(0.0).powi(2)).sqrt()
}

/// A box around a circle whose `axis` has unit length.
fn circle_bounds(center: Vec3, axis: Vec3, radius: f64) -> Bounds {
    let half = axis.map(|cosine| radius * (1.0 - cosine * cosine).max(0.0).sqrt());
    Bounds { min: center - half, max: center + half }
}
