//! Cones around bundles of rays.

use super::local::LocalPacket;
use crate::fractal::distance_field::FieldProperties;
use crate::geometry::packet::{Columns, LANES};
use crate::math::{Ray, Vec3};
use crate::simd::{Real, Scalar, Simd, Xyz};

/// A line segment with a radius that changes evenly along it.
#[derive(Clone, Copy)]
pub struct BoundingCone {
    /// Its `t` runs from 0 to `length`. The direction is no longer than 1.
    pub axis: Ray,
    /// At its two ends.
    pub radii: [f64; 2],
    pub length: f64,
}

impl BoundingCone {
    /// Holds all that the rays between `edges` have in the field's bounding ball. There is none
    /// for a frustum that widens more than half as fast as it advances.
    pub fn around_frustum(edges: &[Ray; 4], field: &FieldProperties) -> Option<Self> {
        let mean = |part: fn(&Ray) -> Vec3| edges.iter().map(part).sum::<Vec3>() / 4.0;
        let axis = Ray { origin: mean(|ray| ray.origin), direction: mean(|ray| ray.direction) };
        let radius_at =
            |t| edges.iter().map(|ray| (ray.at(t) - axis.at(t)).norm()).fold(0.0, f64::max);
        let speed = axis.direction.norm();
        let widening =
            edges.iter().map(|ray| (ray.direction - axis.direction).norm()).fold(0.0, f64::max);
        if 2.0 * widening > speed {
            return None;
        }
        let to_center = (field.center - axis.origin).norm();
        let first = ((to_center - field.radius - radius_at(0.0)) / (speed + widening)).max(0.0);
        let last = (to_center + field.radius + radius_at(0.0)) / (speed - widening);
        Some(Self {
            axis: Ray { origin: axis.at(first), direction: axis.direction / speed },
            radii: [first, last].map(radius_at),
            length: (last - first) * speed,
        })
    }

    /// Holds a packet's rays from `start` to `end`. The axis lies midway between the first and the
    /// last of them, which for a square block of pixels is its centre.
    #[inline(always)]
    pub fn around_packet<S: Simd, E: Scalar>(
        simd: S,
        rays: &LocalPacket<E>,
        start: f64,
        end: f64,
    ) -> Self {
        let first = rays.lanes.trailing_zeros() as usize % LANES;
        let last = (LANES - 1).wrapping_sub(rays.lanes.leading_zeros() as usize) % LANES;
        let middle = |columns: &Columns<E>| {
            let mean =
                |axis: usize| (columns[axis][first].wide() + columns[axis][last].wide()) * 0.5;
            Vec3::new(mean(0), mean(1), mean(2))
        };
        let axis = Ray { origin: middle(&rays.origin), direction: middle(&rays.direction) };

        // The distance between two lines is convex along them, so its values at the ends bound it.
        let mask = <E::Sixteen<S>>::mask(simd, rays.lanes.into());
        let offset = Xyz::<E::Sixteen<S>>::load(simd, &rays.origin) - Xyz::splat(simd, axis.origin);
        let drift = Xyz::load(simd, &rays.direction) - Xyz::splat(simd, axis.direction);
        let mut radii = [start, end];
        for radius in &mut radii {
            let from_axis = offset.plus(drift, offset.x.constant(*radius));
            *radius = from_axis.dot(from_axis).only(mask).highest().sqrt();
        }
        Self { axis: Ray { origin: axis.at(start), ..axis }, radii, length: end - start }
    }

    /// The same cone, from its other end.
    pub fn reversed(&self) -> Self {
        let axis = Ray { origin: self.axis.at(self.length), direction: -self.axis.direction };
        Self { axis, radii: [self.radii[1], self.radii[0]], ..*self }
    }

    /// Whether it is wider than `resolution` anywhere.
    pub fn is_wider_than(&self, resolution: f64) -> bool {
        self.radii[0].max(self.radii[1]) > resolution
    }
}
