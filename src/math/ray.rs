//! Rays, and where they meet surfaces.

use super::vector::Vec3;

/// A half-line. `direction` keeps whatever length a transform gives it, so that a distance along
/// the ray means the same in every space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ray {
    pub origin: Vec3,
    pub direction: Vec3,
}

impl Ray {
    pub fn at(&self, t: f64) -> Vec3 {
        self.origin + self.direction * t
    }
}

/// Where a ray passes through a surface, in either direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Intersection {
    pub t: f64,
    /// Points out of the solid. It may have any length.
    pub normal: Vec3,
}
