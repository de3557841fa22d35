//! The torus.

use std::ops::Range;

use super::{Form, Nearest, roots};
use crate::math::{Bounds, Intersection, Ray, Vec3};

/// The search for roots starts a little outside the solid, where the quartic's sign is certain.
const MARGIN: f64 = 1.001;

#[derive(Debug)]
pub struct Torus {
    pub major: f64,
    pub minor: f64,
}

impl Torus {
    /// From the nearest point of the circle in the middle of the tube.
    fn offset(&self, point: Vec3) -> Vec3 {
        let outward = Vec3::new(point.x, 0.0, point.z).try_normalize(0.0).unwrap_or(Vec3::x());
        point - outward * self.major
    }
}

impl Form for Torus {
    fn bounds(&self) -> Bounds {
        let max = Vec3::new(self.major + self.minor, self.minor, self.major + self.minor);
        Bounds { min: -max, max }
    }

    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let (shift, origin) = roots::closest_approach(ray, Vec3::zeros());
        let chord = ((self.major + self.minor) * MARGIN).powi(2) - origin.norm_squared();
        if chord <= 0.0 {
            return None;
        }
        let speed = ray.direction.norm();
        let direction = ray.direction / speed;
        let [a, b] = [-MARGIN, MARGIN].map(|side| (side * self.minor - origin.y) / direction.y);
        let search = a.min(b).max(-chord.sqrt())..a.max(b).min(chord.sqrt());
        let along = |s: f64| shift + s / speed;
        if search.is_empty() || along(search.end) < span.start || along(search.start) > span.end {
            return None;
        }

        // (|p|² + R² - r²)² = 4 R² (x² + z²), where |p|² = |origin|² + s².
        let four_major = 4.0 * self.major.powi(2);
        let k = origin.norm_squared() + self.major.powi(2) - self.minor.powi(2);
        let coefficients = [
            2.0 * k - four_major * direction.xz().norm_squared(),
            -2.0 * four_major * origin.xz().dot(&direction.xz()),
            k * k - four_major * origin.xz().norm_squared(),
        ];
        let mut nearest = Nearest::within(span);
        for s in roots::depressed_quartic(coefficients, search) {
            // The equation also holds on the spindle inside a torus that overlaps itself.
            let on_surface = k + s * s >= 0.0;
            nearest.offer(along(s), || on_surface.then(|| self.offset(origin + direction * s)));
        }
        nearest.found
    }

    fn contains(&self, point: Vec3) -> bool {
        self.offset(point).norm_squared() <= self.minor.powi(2)
    }

    fn clearance(&self, point: Vec3, _reach: f64) -> f64 {
        self.offset(point).norm() - self.minor
    }
}
