//! Surfaces of the second degree.

use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeResult};
use super::kernel::{Interval, Kernel, RayLanes, SolidChord, SolidKernel};
use super::roots;
use crate::math::{Bounds, Intersection, Mat3, Ray, Transform, Vec3};
use crate::scene::Primitive;
use crate::simd::{Real, Xyz};

/// The points where `p . square p + linear . p + constant` is not positive.
#[derive(Clone, Copy, Debug)]
pub struct Quadric {
    /// Symmetric.
    pub square: Mat3,
    pub linear: Vec3,
    pub constant: f64,
}

impl Quadric {
    pub fn create(arguments: &dyn ShapeArguments) -> ShapeResult {
        let [xx, yy, zz] = arguments.vec3("xx_yy_zz").into();
        let [xy, xz, yz] = (arguments.vec3("xy_xz_yz") / 2.0).into();
        Ok(Arc::new(Self {
            square: Mat3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz),
            linear: arguments.vec3("x_y_z"),
            constant: arguments.float("constant"),
        }))
    }

    /// The quadric whose inside is the image of this one's.
    pub fn transformed(&self, transform: &Transform) -> Self {
        let inverse = transform.inverse_linear();
        let origin = transform.inverse_point(Vec3::zeros());
        Self {
            square: inverse.tr_mul(&(self.square * inverse)),
            linear: inverse.tr_mul(&self.gradient(origin)),
            constant: self.value(origin),
        }
    }

    /// The polynomial at `point`.
    pub fn value(&self, point: Vec3) -> f64 {
        point.dot(&(self.square * point + self.linear)) + self.constant
    }

    fn gradient(&self, point: Vec3) -> Vec3 {
        self.square * point * 2.0 + self.linear
    }

    #[inline(always)]
    fn times_square<V: Real>(&self, v: Xyz<V>) -> Xyz<V> {
        let simd = v.x.simd();
        let [a, b, c]: [[f64; 3]; 3] = *self.square.as_ref();
        Xyz::new(v.dot(Xyz::splat(simd, a)), v.dot(Xyz::splat(simd, b)), v.dot(Xyz::splat(simd, c)))
    }
}

impl Primitive for Quadric {
    fn keyword(&self) -> &'static str {
        "quadric"
    }

    fn bounds(&self) -> Bounds {
        // Only an ellipsoid is finite, and only its matrix has a Cholesky factor.
        let Some(inverse) = self.square.cholesky().map(|factor| factor.inverse()) else {
            return Bounds::EVERYTHING;
        };
        let center = inverse * self.linear * -0.5;
        let depth = -self.value(center);
        if depth < 0.0 {
            return Bounds::EMPTY;
        }
        let half_size = (inverse.diagonal() * depth).map(f64::sqrt);
        Bounds { min: center - half_size, max: center + half_size }
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        self.hit_at_baseline(ray, span)
    }

    fn contains(&self, point: Vec3) -> bool {
        self.value(point) <= 0.0
    }

    /// To first order: the value over the gradient's length.
    fn signed_distance(&self, point: Vec3, max_distance: f64) -> f64 {
        let slope = self.gradient(point).norm().max(f64::MIN_POSITIVE);
        (self.value(point) / slope).min(max_distance)
    }

    /// Within `r` of a point, the value changes by at most `slope r + curvature r²`.
    fn distance_bound(&self, point: Vec3, _max_distance: f64) -> f64 {
        let value = self.value(point);
        let slope = self.gradient(point).norm();
        let curvature = self.square.norm();
        let root = (slope * slope + 4.0 * curvature * value.abs()).sqrt();
        2.0 * value / (slope + root).max(f64::MIN_POSITIVE)
    }
}

impl Kernel for Quadric {
    #[inline(always)]
    fn hit<V: Real>(&self, origin: Xyz<V>, direction: Xyz<V>, near: V, far: V) -> (V, Xyz<V>) {
        self.first_boundary(&RayLanes { origin, direction, near, far })
    }
}

impl SolidKernel for Quadric {
    #[inline(always)]
    fn chord<V: Real>(&self, ray: &RayLanes<V>) -> Option<SolidChord<V>> {
        let (t_closest, closest) = ray.closest_approach(Vec3::zeros());
        let linear = ray.splat(self.linear);
        let image = self.times_square(closest);
        // Adding zero turns a negative zero into a positive one.
        let a = ray.direction.dot(self.times_square(ray.direction)) + 0.0;
        let half_b = ray.direction.dot(image + linear.scaled(0.5));
        let c = closest.dot(image + linear) + self.constant;
        let (roots, has_roots) = roots::quadratic(a, half_b, c);

        let roots = roots.shifted(t_closest);
        let is_inside_between = has_roots & a.ge(0.0);
        let hull = Interval::select(is_inside_between, roots, Interval::everything(a));
        let gap = roots.only(has_roots & !is_inside_between);
        Some(SolidChord { hull: hull.only(has_roots | c.lt(0.0)), gap: Some(gap) })
    }

    #[inline(always)]
    fn normal<V: Real>(&self, ray: &RayLanes<V>, t: V) -> Xyz<V> {
        self.times_square(ray.at(t)).scaled(2.0) + ray.splat(self.linear)
    }
}
