//! Vectors, affine transforms, boxes, rays and splines, in double precision.

mod bounds;
mod ray;
mod spline;
mod transform;
mod vector;

pub use bounds::Bounds;
pub use ray::{Intersection, Ray};
pub use spline::{Knot, Spline, SplineKind, SplinePoint};
pub use transform::Transform;
pub use vector::{Mat3, Vec2, Vec3, Vec4};
