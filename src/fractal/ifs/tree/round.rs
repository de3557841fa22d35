//! The round shapes within a node, in single precision and in the node's unit space.

use fearless_simd::{f32x16, prelude::*};

use super::convex::{Polytope, ThickSegment};
use super::dop::{MARGIN, narrow};
use super::lanes::{cross, dot, project};
use crate::math::Vec3;

/// A `ThickSegment` in unit space.
#[derive(Debug)]
pub struct UnitSegment {
    center: [f32; 3],
    axis: [f32; 3],
    half_length: f32,
    radius: f32,
}

/// A ball around a child.
#[derive(Debug)]
pub struct UnitBall {
    center: [f32; 3],
    radius: f32,
}

impl UnitBall {
    /// A ball in the space of a node with this hull, and its margin.
    pub fn new(center: Vec3, radius: f64, hull: &Polytope) -> Self {
        Self {
            center: narrow((center - hull.center) / hull.length),
            radius: (radius / hull.length + MARGIN) as f32,
        }
    }

    pub fn contains(&self, point: [f32; 3]) -> bool {
        let squared = |axis: usize| (point[axis] - self.center[axis]).powi(2);
        squared(0) + squared(1) + squared(2) <= self.radius * self.radius
    }

    /// Where lines enter and exit. For a miss, those are in the wrong order.
    #[inline(always)]
    pub fn interval<S: Simd>(
        &self,
        [x, y, z]: [f32x16<S>; 3],
        direction: [f32x16<S>; 3],
    ) -> (f32x16<S>, f32x16<S>) {
        let origin = [x - self.center[0], y - self.center[1], z - self.center[2]];
        let square = dot(direction, direction);
        let moment = cross(origin, direction);
        let discriminant = square.mul_sub(self.radius * self.radius, dot(moment, moment));
        let half = discriminant.abs().sqrt().copysign(discriminant);
        let closest = -dot(origin, direction);
        let inverse_square = square.recip();
        ((closest - half) * inverse_square, (closest + half) * inverse_square)
    }

    /// The squared distance of points, and 0 inside.
    #[inline(always)]
    pub fn squared_distance<S: Simd>(&self, [x, y, z]: [f32x16<S>; 3]) -> f32x16<S> {
        let point = [x - self.center[0], y - self.center[1], z - self.center[2]];
        let distance = (dot(point, point).sqrt() - self.radius).max(0.0);
        distance * distance
    }
}

impl UnitSegment {
    /// A segment of the space of a node with this hull.
    pub fn new(segment: &ThickSegment, hull: &Polytope) -> Self {
        Self {
            center: narrow((segment.center - hull.center) / hull.length),
            axis: narrow(segment.axis),
            half_length: (segment.half_length / hull.length) as f32,
            radius: (segment.radius / hull.length) as f32,
        }
    }

    /// The lines that pass both its axis and its centre closely enough to meet it.
    #[inline(always)]
    pub fn may_meet<S: Simd>(
        &self,
        simd: S,
        origin: [f32x16<S>; 3],
        direction: [f32x16<S>; 3],
        min_radius: f32x16<S>,
    ) -> fearless_simd::mask32x16<S> {
        let radius = min_radius.max(self.radius) + MARGIN as f32;
        let [x, y, z] = self.axis;
        let axis = [f32x16::splat(simd, x), f32x16::splat(simd, y), f32x16::splat(simd, z)];
        let moment = cross(self.seen_from_center(origin), direction);
        let across = cross(direction, axis);
        let axial_moment = dot(moment, axis);
        let bounding_radius = radius.mul_add(2.0, self.half_length);
        let passes_axis =
            (axial_moment * axial_moment).simd_le(radius * radius * dot(across, across));
        let max_moment = bounding_radius * bounding_radius * dot(direction, direction);
        passes_axis & dot(moment, moment).simd_le(max_moment)
    }

    /// The squared distance of points, and 0 inside.
    #[inline(always)]
    pub fn squared_distance<S: Simd>(&self, point: [f32x16<S>; 3]) -> f32x16<S> {
        let mut radial = self.seen_from_center(point);
        let axial = project(radial, self.axis);
        for (radial, &axis) in radial.iter_mut().zip(&self.axis) {
            *radial = axial.mul_add(-axis, *radial);
        }
        let from_core = dot(radial, radial).sqrt().max(axial.abs() - self.half_length);
        let distance = (from_core - self.radius).max(0.0);
        distance * distance
    }

    #[inline(always)]
    fn seen_from_center<S: Simd>(&self, [x, y, z]: [f32x16<S>; 3]) -> [f32x16<S>; 3] {
        [x - self.center[0], y - self.center[1], z - self.center[2]]
    }
}
