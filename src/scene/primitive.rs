//! The plain shapes.

use crate::math::{Bounds, Vec3};

#[derive(Clone, Debug, PartialEq)]
pub enum Primitive {
    /// The half-space `normal . p <= distance`, with a normal of unit length.
    Plane {
        normal: Vec3,
        distance: f64,
    },
    Sphere {
        center: Vec3,
        radius: f64,
    },
    Box(Bounds),
}
