//! Cones and cylinders.

use std::ops::Range;

use super::{Form, Nearest, circle_bounds, outline, roots};
use crate::math::{Bounds, Intersection, Ray, Vec2, Vec3};
use crate::scene::primitive::Cone;

#[derive(Debug)]
pub struct Frustum {
    center: Vec3,
    /// Of unit length.
    axis: Vec3,
    half_length: f64,
    /// At the centre.
    radius: f64,
    /// The radius gained per unit of height.
    flare: f64,
    open: bool,
}

impl Frustum {
    pub fn new(cone: &Cone) -> Self {
        let length = (cone.ends[1] - cone.ends[0]).norm();
        Self {
            center: (cone.ends[0] + cone.ends[1]) / 2.0,
            axis: (cone.ends[1] - cone.ends[0]) / length,
            half_length: length / 2.0,
            radius: cone.radii[0].midpoint(cone.radii[1]),
            flare: (cone.radii[1] - cone.radii[0]) / length,
            open: cone.open,
        }
    }

    fn radius_at(&self, height: f64) -> f64 {
        self.radius + self.flare * height
    }

    /// A vector's height along the axis, and its part across it.
    fn split(&self, vector: Vec3) -> (f64, Vec3) {
        let height = vector.dot(&self.axis);
        (height, vector - self.axis * height)
    }

    fn end_heights(&self) -> [f64; 2] {
        [-self.half_length, self.half_length]
    }
}

impl Form for Frustum {
    fn bounds(&self) -> Bounds {
        let [base, cap] = self.end_heights().map(|height| {
            circle_bounds(self.center + self.axis * height, self.axis, self.radius_at(height))
        });
        base.union(&cap)
    }

    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let (shift, origin) = roots::closest_approach(ray, self.center);
        let (height, across) = self.split(origin);
        let (climb, drift) = self.split(ray.direction);
        let (radius, widening) = (self.radius_at(height), self.flare * climb);
        let mut nearest = Nearest::within(span);
        let side = roots::quadratic(
            drift.norm_squared() - widening * widening,
            across.dot(&drift) - radius * widening,
            across.norm_squared() - radius * radius,
        );
        for s in side.into_iter().flatten() {
            nearest.offer(shift + s, || {
                ((height + climb * s).abs() <= self.half_length).then(|| {
                    let outward = (across + drift * s).try_normalize(0.0).unwrap_or_default();
                    outward - self.axis * self.flare
                })
            });
        }
        if !self.open {
            for end in self.end_heights() {
                let s = (end - height) / climb;
                nearest.offer(shift + s, || {
                    let on_cap = (across + drift * s).norm_squared() <= self.radius_at(end).powi(2);
                    on_cap.then(|| self.axis * end.signum())
                });
            }
        }
        nearest.found
    }

    fn contains(&self, point: Vec3) -> bool {
        let (height, across) = self.split(point - self.center);
        height.abs() <= self.half_length && across.norm_squared() <= self.radius_at(height).powi(2)
    }

    fn clearance(&self, point: Vec3, _reach: f64) -> f64 {
        let (height, across) = self.split(point - self.center);
        let section = Vec2::new(across.norm(), height);
        let rims = self.end_heights().map(|end| Vec2::new(self.radius_at(end), end));
        let to_side = outline::segment_distance(section, rims);
        if self.open {
            return to_side;
        }
        let to_cap = |rim: Vec2| outline::segment_distance(section, [Vec2::new(0.0, rim.y), rim]);
        let distance = to_side.min(to_cap(rims[0])).min(to_cap(rims[1]));
        if self.contains(point) { -distance } else { distance }
    }

    fn is_closed(&self) -> bool {
        !self.open
    }
}
