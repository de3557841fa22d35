//! Cones and cylinders.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeError, ShapeResult};
use super::measure::{circle_bounds, segment_distance};
use super::nearest::NearestIntersection;
use super::roots;
use crate::math::{Bounds, Intersection, Ray, Vec2, Vec3};
use crate::scene::primitive::{Enclosure, Primitive};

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
        // `s` is measured from the closest approach, and each rate is for a unit of it.
        let (t_closest, closest) = roots::closest_approach(ray, self.center);
        let (height, radial) = self.split(closest);
        let (height_rate, radial_rate) = self.split(ray.direction);
        let radius = self.radius_at(height);
        let radius_rate = self.slope * height_rate;

        let mut nearest = NearestIntersection::within(span);
        let on_side = roots::quadratic(
            radial_rate.norm_squared() - radius_rate * radius_rate,
            radial.dot(&radial_rate) - radius * radius_rate,
            radial.norm_squared() - radius * radius,
        );
        for s in on_side.into_iter().flatten() {
            nearest.offer(t_closest + s, || {
                let is_between_ends = (height + height_rate * s).abs() <= self.half_length();
                if !is_between_ends {
                    return None;
                }
                let outward = (radial + radial_rate * s).try_normalize(0.0).unwrap_or_default();
                Some(outward - self.axis * self.slope)
            });
        }
        if !self.open {
            for end in self.end_heights() {
                let s = (end - height) / height_rate;
                nearest.offer(t_closest + s, || {
                    let offset = radial + radial_rate * s;
                    let is_on_cap = offset.norm_squared() <= self.radius_at(end).powi(2);
                    is_on_cap.then_some(self.axis * end.signum())
                });
            }
        }
        nearest.found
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
}
