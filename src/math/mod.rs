//! Vectors, affine transforms, boxes and rays, in double precision.

mod bounds;
mod ray;
mod transform;
mod vector;

pub use bounds::Bounds;
pub use ray::{Intersection, Ray};
pub use transform::Transform;
pub use vector::{Mat3, Vec2, Vec3, Vec4};
