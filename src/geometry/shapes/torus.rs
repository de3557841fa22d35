//! The torus.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeResult};
use super::kernel::{Interval, Kernel, NONZERO, RayLanes, SolidChord, SolidKernel};
use super::roots;
use crate::math::{Bounds, Intersection, Ray, Vec3};
use crate::scene::Primitive;
use crate::simd::{Mask, Real, Xyz};

/// Lines are culled by a box and a sphere that are larger by this factor, for rounding.
const MARGIN: f64 = 1.001;
/// As a fraction of the outer radius. With less, all roots would be double, and lost in rounding.
const MIN_MAJOR_RADIUS: f64 = 1e-6;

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
        self.hit_at_baseline(ray, span)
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

    fn support(&self, direction: &Vec3) -> f64 {
        self.major * direction.xz().norm() + self.minor * direction.norm()
    }
}

impl Kernel for Torus {
    #[inline(always)]
    fn hit<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>, near: V, far: V) -> (V, Xyz<V>) {
        self.first_boundary(&RayLanes { origin, direction, near, far })
    }
}

impl SolidKernel for Torus {
    #[inline(always)]
    fn chord<V: Real>(&self, ray: &RayLanes<V>) -> Option<SolidChord<V>> {
        // The quartic's `s` runs along the line from its closest approach to the centre. All
        // lengths are in units of the outer radius.
        let unit = self.major + self.minor;
        let minor = self.minor / unit;
        let major = (self.major / unit).max(MIN_MAJOR_RADIUS);
        let (t_closest, closest) = ray.closest_approach(Vec3::zeros());
        let closest = closest.scaled(unit.recip());
        let inverse_speed = ray.direction.length().recip();
        let direction = ray.direction.scaled(inverse_speed);
        let t_per_s = inverse_speed * unit;

        // Roots lie within the bounding sphere, and in the slab between the top and the bottom.
        let closest_squared = closest.dot(closest);
        let half_chord = (-closest_squared + MARGIN * MARGIN).max(0.0).sqrt();
        let slab = Interval::slab(closest.y, direction.y, -MARGIN * minor, MARGIN * minor);
        let search = slab.intersection(Interval { entry: -half_chord, exit: half_chord });
        let may_meet = search.entry.lt(search.exit)
            & search.exit.mul_add(t_per_s, t_closest).gt(ray.near)
            & search.entry.mul_add(t_per_s, t_closest).lt(ray.far);
        if !may_meet.any() {
            return None;
        }

        // (|p|² + R² - r²)² = 4 R² (x² + z²), where |p|² = |closest|² + s².
        let four_major_squared = 4.0 * major * major;
        let k = closest_squared + (major * major - minor * minor);
        let coefficients = [
            horizontal_dot(direction, direction).mul_add(-four_major_squared, k * 2.0),
            horizontal_dot(closest, direction) * (-2.0 * four_major_squared),
            horizontal_dot(closest, closest).mul_add(-four_major_squared, k * k),
        ];
        let [a, b] = roots::depressed_quartic(coefficients, may_meet);
        let hull = Interval { entry: a.entry.min(b.entry), exit: a.exit.max(b.exit) };
        let gap = Interval::between(a.exit.min(b.exit), a.entry.max(b.entry));
        // The equation also holds on the spindle inside a torus that overlaps itself.
        let is_gap = a.is_occupied() & b.is_occupied() & gap.entry.mul_add(gap.entry, k).ge(0.0);
        Some(SolidChord {
            hull: hull.scaled(t_per_s).shifted(t_closest).only(may_meet),
            gap: Some(gap.scaled(t_per_s).shifted(t_closest).only(is_gap)),
        })
    }

    #[inline(always)]
    fn normal<V: Real>(&self, ray: &RayLanes<V>, t: V) -> Xyz<V> {
        let point = ray.at(t);
        let from_axis = horizontal_dot(point, point).sqrt() + NONZERO;
        let beyond_circle = (from_axis - self.major) / from_axis;
        Xyz::new(point.x * beyond_circle, point.y, point.z * beyond_circle)
    }
}

/// The dot product of the parts of two vectors that are across the y axis.
#[inline(always)]
fn horizontal_dot<V: Real>(a: Xyz<V>, b: Xyz<V>) -> V {
    a.x.mul_add(b.x, a.z * b.z)
}
