//! The torus.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeResult};
use super::nearest::NearestIntersection;
use super::roots;
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::Primitive;

/// The search for roots starts a little outside the solid, where the quartic's sign is certain.
const MARGIN: f64 = 1.001;

/// The points within `minor` of a circle of radius `major` around the y axis.
#[derive(Clone, Copy, Debug)]
pub struct Torus {
    pub major: f64,
    pub minor: f64,
}

impl Torus {
    pub fn create(arguments: &dyn ShapeArguments) -> ShapeResult {
        let major = arguments.float("major_radius").abs();
        let minor = arguments.float("minor_radius").abs();
        Ok(Arc::new(Self { major, minor }))
    }

    /// `point`, as seen from the nearest point of the circle in the middle of the tube.
    fn offset(&self, point: Vec3) -> Vec3 {
        let outward = Vec3::new(point.x, 0.0, point.z).try_normalize(0.0).unwrap_or(Vec3::x());
        point - outward * self.major
    }
}

impl Primitive for Torus {
    fn keyword(&self) -> &'static str {
        "torus"
    }

    fn bounds(&self) -> Bounds {
        let max = Vec3::new(self.major + self.minor, self.minor, self.major + self.minor);
        Bounds { min: -max, max }
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        // `s` is a true length along the ray, from its closest approach to the centre. Roots lie
        // within the bounding sphere, and in the slab between the top and the bottom.
        let (t_closest, closest) = roots::closest_approach(ray, Vec3::zeros());
        let bounding_radius = (self.major + self.minor) * MARGIN;
        let half_chord_squared = bounding_radius.powi(2) - closest.norm_squared();
        if half_chord_squared <= 0.0 {
            return None;
        }
        let half_chord = half_chord_squared.sqrt();
        let speed = ray.direction.norm();
        let direction = ray.direction / speed;
        let [a, b] = [-MARGIN, MARGIN].map(|side| (side * self.minor - closest.y) / direction.y);
        let search = a.min(b).max(-half_chord)..a.max(b).min(half_chord);
        let t_at = |s: f64| t_closest + s / speed;
        if search.is_empty() || t_at(search.end) < span.start || t_at(search.start) > span.end {
            return None;
        }

        // (|p|² + R² - r²)² = 4 R² (x² + z²), where |p|² = |closest|² + s².
        let four_major_squared = 4.0 * self.major.powi(2);
        let k = closest.norm_squared() + self.major.powi(2) - self.minor.powi(2);
        let coefficients = [
            2.0 * k - four_major_squared * direction.xz().norm_squared(),
            -2.0 * four_major_squared * closest.xz().dot(&direction.xz()),
            k * k - four_major_squared * closest.xz().norm_squared(),
        ];
        let mut nearest = NearestIntersection::within(span);
        for s in roots::depressed_quartic(coefficients, search) {
            // The equation also holds on the spindle inside a torus that overlaps itself.
            let is_on_surface = k + s * s >= 0.0;
            if is_on_surface {
                nearest.offer(t_at(s), || Some(self.offset(closest + direction * s)));
            }
        }
        nearest.found
    }

    fn contains(&self, point: Vec3) -> bool {
        self.offset(point).norm_squared() <= self.minor.powi(2)
    }

    fn signed_distance(&self, point: Vec3, _max_distance: f64) -> f64 {
        self.offset(point).norm() - self.minor
    }

    /// By Pappus's theorem, unless the torus overlaps itself.
    fn volume(&self) -> Option<f64> {
        let volume = 2.0 * PI * PI * self.major * self.minor * self.minor;
        (0.0..=self.major).contains(&self.minor).then_some(volume)
    }
}
