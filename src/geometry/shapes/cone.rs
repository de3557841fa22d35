//! Cones and cylinders.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeError, ShapeResult};
use super::kernel::{Interval, Kernel, NONZERO, RayLanes, SolidChord, SolidKernel};
use super::measure::{circle_bounds, segment_distance};
use super::roots;
use crate::math::{Bounds, Intersection, Ray, Transform, Vec2, Vec3};
use crate::scene::primitive::{Enclosure, Primitive};
use crate::simd::{Mask, Real, Xyz};

/// A truncated cone. A cylinder is one with equal radii.
#[derive(Clone, Copy, Debug)]
pub struct Cone {
    center: Vec3,
    /// Of unit length. Heights are measured along it, from the centre.
    axis: Vec3,
    length: f64,
    /// At the two ends, as they were given.
    radii: [f64; 2],
    /// At the centre.
    mid_radius: f64,
    /// The radius gained for each unit of height.
    slope: f64,
    /// Has no end caps.
    open: bool,
}

impl Cone {
    /// The `ends` have to differ.
    pub fn new(ends: [Vec3; 2], radii: [f64; 2], open: bool) -> Self {
        let length = (ends[1] - ends[0]).norm();
        Self {
            center: (ends[0] + ends[1]) / 2.0,
            axis: (ends[1] - ends[0]) / length,
            length,
            radii,
            mid_radius: radii[0].midpoint(radii[1]),
            slope: (radii[1] - radii[0]) / length,
            open,
        }
    }

    /// Its image under a `transform` that multiplies all lengths by `scale`.
    pub fn moved(&self, transform: &Transform, scale: f64) -> Self {
        Self {
            center: transform.point(self.center),
            axis: transform.vector(self.axis).normalize(),
            length: self.length * scale,
            radii: self.radii.map(|radius| radius * scale),
            mid_radius: self.mid_radius * scale,
            ..*self
        }
    }

    pub fn create(arguments: &dyn ShapeArguments) -> ShapeResult {
        let radii = [arguments.float("base_radius"), arguments.float("cap_radius")];
        Self::create_with_radii(arguments, radii)
    }

    pub fn create_cylinder(arguments: &dyn ShapeArguments) -> ShapeResult {
        Self::create_with_radii(arguments, [arguments.float("radius"); 2])
    }

    fn create_with_radii(arguments: &dyn ShapeArguments, radii: [f64; 2]) -> ShapeResult {
        let ends = [arguments.vec3("base"), arguments.vec3("cap")];
        if (ends[1] - ends[0]).norm() == 0.0 {
            return Err(ShapeError::at("cap", "both ends are at the same point"));
        }
        Ok(Arc::new(Self::new(ends, radii.map(f64::abs), arguments.has("open"))))
    }

    fn radius_at(&self, height: f64) -> f64 {
        self.mid_radius + self.slope * height
    }

    /// A vector's height along the axis, and its radial part.
    fn split(&self, vector: Vec3) -> (f64, Vec3) {
        let height = vector.dot(&self.axis);
        (height, vector - self.axis * height)
    }

    fn half_length(&self) -> f64 {
        self.length / 2.0
    }

    fn end_heights(&self) -> [f64; 2] {
        [-self.half_length(), self.half_length()]
    }
}

impl Primitive for Cone {
    fn keyword(&self) -> &'static str {
        if self.radii[0] == self.radii[1] { "cylinder" } else { "cone" }
    }

    fn bounds(&self) -> Bounds {
        let [base, cap] = self.end_heights().map(|height| {
            circle_bounds(self.center + self.axis * height, self.axis, self.radius_at(height))
        });
        base.union(&cap)
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        self.hit_at_baseline(ray, span)
    }

    fn contains(&self, point: Vec3) -> bool {
        let (height, radial) = self.split(point - self.center);
        height.abs() <= self.half_length()
            && radial.norm_squared() <= self.radius_at(height).powi(2)
    }

    /// Measured in the half-plane through the axis and `point`.
    fn signed_distance(&self, point: Vec3, _max_distance: f64) -> f64 {
        let (height, radial) = self.split(point - self.center);
        let in_section = Vec2::new(radial.norm(), height);
        let rims = self.end_heights().map(|end| Vec2::new(self.radius_at(end), end));
        let to_side = segment_distance(in_section, rims);
        if self.open {
            return to_side;
        }
        let to_cap = |rim: Vec2| segment_distance(in_section, [Vec2::new(0.0, rim.y), rim]);
        let distance = to_side.min(to_cap(rims[0])).min(to_cap(rims[1]));
        if self.contains(point) { -distance } else { distance }
    }

    fn enclosure(&self) -> Enclosure {
        if self.open { Enclosure::Uncapped } else { Enclosure::Closed }
    }

    fn to_closed(&self) -> Option<Arc<dyn Primitive>> {
        Some(Arc::new(Self { open: false, ..*self }))
    }

    fn volume(&self) -> Option<f64> {
        let [a, b] = self.radii;
        let volume = PI / 3.0 * self.length * (a * a + a * b + b * b);
        (a * b >= 0.0).then_some(volume)
    }

    fn distance_bound(&self, point: Vec3, max_distance: f64) -> f64 {
        Self { open: false, ..*self }.signed_distance(point, max_distance)
    }

    fn support(&self, direction: &Vec3) -> f64 {
        let (along, across) = self.split(*direction);
        let across = across.norm();
        let [base, cap] = self.end_heights().map(|end| end * along + self.radius_at(end) * across);
        direction.dot(&self.center) + base.max(cap)
    }

    fn is_convex(&self) -> bool {
        true
    }
}

impl Kernel for Cone {
    #[inline(always)]
    fn hit<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>, near: V, far: V) -> (V, Xyz<V>) {
        let ray = RayLanes { origin, direction, near, far };
        if !self.open {
            return self.first_boundary(&ray);
        }
        let Some((side, slab)) = self.side_and_slab(&ray) else { return ray.miss() };
        let mut t = far;
        for root in [side.exit, side.entry] {
            t = V::select(root.gt(near) & root.ge(slab.entry) & root.le(slab.exit), root, t);
        }
        (t, self.normal(&ray, t))
    }
}

impl SolidKernel for Cone {
    #[inline(always)]
    fn chord<V: Real>(&self, ray: &RayLanes<V>) -> Option<SolidChord<V>> {
        let (side, slab) = self.side_and_slab(ray)?;
        let hull = side.intersection(slab);
        SolidChord::convex(hull, hull.is_occupied())
    }

    #[inline(always)]
    fn normal<V: Real>(&self, ray: &RayLanes<V>, t: V) -> Xyz<V> {
        let axis = ray.splat(self.axis);
        let offset = (ray.origin - ray.splat(self.center)).plus(ray.direction, t);
        let height = offset.dot(axis);
        let radial = offset.plus(axis, -height);
        let from_axis = radial.length() + NONZERO;
        let on_side = radial.scaled(from_axis.recip()) - axis.scaled(self.slope);
        if self.open {
            return on_side;
        }
        let to_side = (from_axis - height.mul_add(self.slope, self.mid_radius)).abs();
        let to_cap = (height.abs() - self.half_length()).abs();
        Xyz::select(to_cap.lt(to_side), axis.scaled(t.constant(1.0).copysign(height)), on_side)
    }
}

impl Cone {
    /// Where lines are within the endless cone, and where they are between the planes of its ends.
    /// `None` if all miss the first.
    #[inline(always)]
    fn side_and_slab<V: Real>(&self, ray: &RayLanes<V>) -> Option<(Interval<V>, Interval<V>)> {
        // Each quantity is taken at the closest approach, and has a rate for a unit of `t`.
        let (t_closest, closest) = ray.closest_approach(self.center);
        let axis = ray.splat(self.axis);
        let height = closest.dot(axis);
        let height_rate = ray.direction.dot(axis);
        let radial = closest.plus(axis, -height);
        let radial_rate = ray.direction.plus(axis, -height_rate);
        let radius = height.mul_add(self.slope, self.mid_radius);
        let radius_rate = height_rate * self.slope;

        let a = radial_rate.dot(radial_rate) - radius_rate * radius_rate + NONZERO;
        let half_b = radial.dot(radial_rate) - radius * radius_rate;
        let c = radial.dot(radial) - radius * radius;
        let is_steep = a.lt(0.0);
        if !(is_steep | (half_b * half_b).ge(a * c)).any() {
            return None;
        }
        let (roots, has_roots) = roots::quadratic(a, half_b, c);

        // A steep line passes through both nappes. The one with a positive radius counts.
        let line = Interval::everything(a);
        let widening = Interval { entry: roots.exit, ..line };
        let narrowing = Interval { exit: roots.entry, ..line };
        let nappe = Interval::select(radius_rate.gt(0.0), widening, narrowing);
        let side = Interval::select(is_steep, nappe, roots.only(has_roots));
        let slab = Interval::slab(height, height_rate, -self.half_length(), self.half_length());
        Some((side.shifted(t_closest), slab.shifted(t_closest)))
    }
}
