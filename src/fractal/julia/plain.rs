//! The definition of the solid, one point at a time in double precision.

use nalgebra::Complex;

use super::definition::{ComplexFunction, Julia, Recurrence};
use super::formula::StepPoint;
use crate::math::{Vec3, Vec4};

impl Julia {
    /// The iterates of `point` that count, up to and including the first one that escapes.
    pub fn orbit(&self, point: Vec3) -> impl Iterator<Item = Vec4> {
        let first = self.slice.lift(point);
        let c = if self.is_mandelbrot() { first } else { self.c };
        let next = move |&(h, iteration): &(Vec4, u32)| {
            let goes_on = iteration + 1 < self.iterations && self.is_within_bailout(&h);
            goes_on.then(|| (self.recurrence.apply(h, c, iteration), iteration + 1))
        };
        std::iter::successors(Some((first, 0)), next).map(|(h, _)| h)
    }

    #[cfg(test)]
    pub fn contains(&self, point: Vec3) -> bool {
        self.orbit(point).all(|h| self.is_within_bailout(&h))
    }

    fn is_within_bailout(&self, h: &Vec4) -> bool {
        h.norm() <= self.bailout
    }
}

impl Recurrence {
    fn apply(&self, h: Vec4, c: Vec4, iteration: u32) -> Vec4 {
        let x = h.x;
        // The squared length of the vector part.
        let v = h.y * h.y + h.z * h.z + h.w * h.w;
        let quaternion =
            |real, factor: f64| Vec4::new(real, factor * h.y, factor * h.z, factor * h.w);
        match self {
            Self::QuaternionSqr => quaternion(x * x - v, 2.0 * x) + c,
            Self::QuaternionCube => quaternion(x * (x * x - 3.0 * v), 3.0 * x * x - v) + c,
            Self::Hypercomplex(function) => {
                let a = function.apply(Complex::new(h.x - h.w, h.y + h.z));
                let b = function.apply(Complex::new(h.x + h.w, h.y - h.z));
                Vec4::new(a.re + b.re, a.im + b.im, a.im - b.im, b.re - a.re) / 2.0 + c
            }
            Self::Formula(solid) => StepPoint { h, c, iteration }.next(solid.formula.function()).h,
        }
    }
}

impl ComplexFunction {
    pub(super) fn apply(self, z: Complex<f64>) -> Complex<f64> {
        match self {
            Self::Sqr => z * z,
            Self::Cube => z * z * z,
            Self::Exp => z.exp(),
            Self::Reciprocal => z.inv(),
            Self::Ln => z.ln(),
            Self::Pwr(re, im) => (Complex::new(re, im) * z.ln()).exp(),
            Self::Sin => z.sin(),
            Self::Cos => z.cos(),
            Self::Tan => z.tan(),
            Self::Sinh => z.sinh(),
            Self::Cosh => z.cosh(),
            Self::Tanh => z.tanh(),
            Self::Asin => z.asin(),
            Self::Acos => z.acos(),
            Self::Atan => z.atan(),
            Self::Asinh => z.asinh(),
            Self::Acosh => z.acosh(),
            Self::Atanh => z.atanh(),
        }
    }
}
