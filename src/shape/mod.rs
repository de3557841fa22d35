//! The geometry of the plain shapes, one ray at a time.

use std::ops::Range;

use crate::math::{Bounds, Crossing, Ray, Vec3};
use crate::scene::Primitive;

/// A primitive with whatever is worked out once for it, such as a mesh's hierarchy.
#[derive(Debug)]
pub struct Geometry {}

impl Geometry {
    pub fn new(_primitive: &Primitive) -> Self {
        Self {}
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::EVERYTHING
    }

    /// The nearest crossing strictly within `span`.
    pub fn crossing(&self, _ray: &Ray, _span: Range<f64>) -> Option<Crossing> {
        None
    }

    /// POV-Ray's inside test.
    pub fn contains(&self, _point: Vec3) -> bool {
        false
    }

    /// The distance to the shape, for soft occlusion: continuous, close to the true one, and
    /// 0 or less inside. Any value over `reach` may be given as `reach`.
    pub fn clearance(&self, _point: Vec3, reach: f64) -> f64 {
        reach
    }

    /// Whether `contains` changes at the crossings and nowhere else.
    pub fn is_closed(&self) -> bool {
        true
    }
}
