//! Cones around bundles of rays.

use super::batch::{ScalarColumn, XyzColumns};
use super::local::LocalPacket;
use crate::fractal::distance_field::FieldProperties;
use crate::geometry::packet::{Columns, LANES};
use crate::math::{Ray, Vec3};
use crate::simd::{Real, Scalar, Simd, Xyz};

/// A packet with fewer rays does not repay a cone.
const MIN_RAYS: u32 = 3;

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

    /// Whether it is wider than `resolution` anywhere.
    pub fn is_wider_than(&self, resolution: f64) -> bool {
        self.radii[0].max(self.radii[1]) > resolution
    }
}

/// Bounding cones in the precision `E`, one to a row.
#[derive(Default)]
pub struct BoundingCones<E: Scalar> {
    pub count: usize,
    /// Of the axes. At any `t`, a cone's rays are within its radius of its axis at the same `t`.
    pub origin: XyzColumns<E>,
    pub direction: XyzColumns<E>,
    pub start: ScalarColumn<E>,
    /// A row that does not end after it starts has no cone.
    pub end: ScalarColumn<E>,
    /// At `start` and at `end`.
    pub squared_radii: [ScalarColumn<E>; 2],
}

impl<E: Scalar> BoundingCones<E> {
    pub fn push(&mut self, cone: &BoundingCone) {
        let BoundingCone { axis, radii, length } = *cone;
        let row = self.count;
        self.origin.set(row, axis.origin.map(E::of).into());
        self.direction.set(row, axis.direction.map(E::of).into());
        self.start[row] = E::of(0.0);
        self.end[row] = E::of(length);
        for (column, radius) in self.squared_radii.iter_mut().zip(radii) {
            column[row] = E::of(radius * radius);
        }
        self.count += 1;
    }

    /// Adds a row, with a cone around `rays` if they are enough. Its axis lies midway between the
    /// first and the last of them, which for a square block of pixels is its centre.
    #[inline(always)]
    pub fn push_around<S: Simd>(&mut self, simd: S, rays: &LocalPacket<E>) {
        let row = self.count;
        self.count += 1;
        if rays.lanes.count_ones() < MIN_RAYS {
            return self.remove(row);
        }
        let mask = <E::Sixteen<S>>::mask(simd, rays.lanes.into());
        let infinity = <E::Sixteen<S>>::splat(simd, f64::INFINITY);
        let start = Real::select(mask, Real::load(simd, &rays.start), infinity).lowest();
        let end = Real::select(mask, Real::load(simd, &rays.end), -infinity).highest();

        let first = rays.lanes.trailing_zeros() as usize % LANES;
        let last = (LANES - 1).wrapping_sub(rays.lanes.leading_zeros() as usize) % LANES;
        let origin = midway(&rays.origin, first, last);
        let direction = midway(&rays.direction, first, last);

        // The distance between two lines is convex along them, so its values at the ends bound it.
        let offset = Xyz::<E::Sixteen<S>>::load(simd, &rays.origin) - splat(simd, origin);
        let drift = Xyz::load(simd, &rays.direction) - splat(simd, direction);
        for (column, t) in self.squared_radii.iter_mut().zip([start, end]) {
            let from_axis = offset.plus(drift, infinity.constant(t));
            column[row] = E::of(from_axis.dot(from_axis).only(mask).highest());
        }
        self.origin.set(row, origin);
        self.direction.set(row, direction);
        self.start[row] = E::of(start);
        self.end[row] = E::of(end);
    }

    /// Leaves `row` without a cone.
    #[inline(always)]
    pub fn remove(&mut self, row: usize) {
        self.start[row] = E::of(0.0);
        self.end[row] = E::of(0.0);
    }
}

/// The mean of two lanes' vectors.
#[inline(always)]
fn midway<E: Scalar>([x, y, z]: &Columns<E>, first: usize, last: usize) -> [E; 3] {
    let half = E::of(0.5);
    [(x[first] + x[last]) * half, (y[first] + y[last]) * half, (z[first] + z[last]) * half]
}

/// One vector in every lane.
#[inline(always)]
pub fn splat<V: Real>(simd: V::Simd, [x, y, z]: [V::Scalar; 3]) -> Xyz<V> {
    Xyz::splat(simd, [x.wide(), y.wide(), z.wide()])
}
