//! Complex numbers, and the elementary functions that every other algebra takes from them.
//!
//! The square root and the inverse functions follow Kahan, "Branch Cuts for Complex Elementary
//! Functions" (1987). Their imaginary parts keep their relative accuracy near the real axis, where
//! a quaternion divides by them.

use std::ops::Mul;

use super::function::ElementFunction;
use super::power::{by_squaring, whole_exponent};
use crate::formula::graph::Term;
use crate::formula::op::UnaryOp;

/// A length that is lost in the rounding of numbers near 1, and whose square is still a normal
/// `f32`. It stands in for a zero that would be divided by.
pub const NEGLIGIBLE_LENGTH: f64 = 1e-16;
/// This far from the real axis the tangent is ±i to the last bit, and the square of the hyperbolic
/// sine still fits an `f32`.
const TAN_SATURATION: f64 = 20.0;

/// A complex number in a graph.
#[derive(Clone, Copy)]
pub struct ComplexTerm<'g> {
    pub re: Term<'g>,
    pub im: Term<'g>,
}

impl<'g> ComplexTerm<'g> {
    pub fn new(re: Term<'g>, im: Term<'g>) -> Self {
        Self { re, im }
    }

    pub fn from_polar(length: Term<'g>, angle: Term<'g>) -> Self {
        Self::new(length * angle.cos(), length * angle.sin())
    }

    pub fn norm_squared(self) -> Term<'g> {
        self.re * self.re + self.im * self.im
    }

    /// The argument, from -π to π.
    pub fn angle(self) -> Term<'g> {
        self.im.atan2(self.re)
    }

    pub fn pow(self, exponent: Term<'g>) -> Self {
        match whole_exponent(exponent) {
            Some(whole) => self.powi(whole),
            None if exponent.as_constant() == Some(0.5) => self.sqrt(),
            None => {
                let length = self.norm_squared().pow(exponent * 0.5);
                Self::from_polar(length, self.angle() * exponent)
            }
        }
    }

    pub fn powi(self, exponent: i32) -> Self {
        if exponent == 0 {
            return Self::new(self.re.constant(1.0), self.re.constant(0.0));
        }
        let base = if exponent < 0 { self.inverse() } else { self };
        by_squaring(base, exponent.unsigned_abs(), Self::square, |power| power * base)
    }

    pub fn apply(self, function: ElementFunction) -> Self {
        let Self { re: x, im: y } = self;
        match function {
            ElementFunction::Sqrt => self.sqrt(),
            ElementFunction::Exp => Self::from_polar(x.exp(), y),
            ElementFunction::Ln => Self::new(self.norm_squared().ln() * 0.5, self.angle()),
            ElementFunction::Sin => Self::new(x.sin() * y.cosh(), x.cos() * y.sinh()),
            ElementFunction::Cos => Self::new(x.cos() * y.cosh(), -(x.sin() * y.sinh())),
            ElementFunction::Tan => self.tan(),
            ElementFunction::Asin => self.asin(),
            ElementFunction::Acos => self.acos(),
            ElementFunction::Atan => self.swapped().atanh().swapped(),
            ElementFunction::Sinh => Self::new(x.sinh() * y.cos(), x.cosh() * y.sin()),
            ElementFunction::Cosh => Self::new(x.cosh() * y.cos(), x.sinh() * y.sin()),
            ElementFunction::Tanh => self.swapped().tan().swapped(),
            ElementFunction::Asinh => self.swapped().asin().swapped(),
            ElementFunction::Acosh => self.acosh(),
            ElementFunction::Atanh => self.atanh(),
        }
    }

    /// The mirror image in the diagonal. Mirroring both argument and value turns an odd circular
    /// function into its hyperbolic one, and back.
    fn swapped(self) -> Self {
        Self::new(self.im, self.re)
    }

    fn square(self) -> Self {
        let Self { re: x, im: y } = self;
        Self::new(x * x - y * y, (x * 2.0) * y)
    }

    fn inverse(self) -> Self {
        let norm_squared = self.norm_squared();
        Self::new(self.re / norm_squared, -self.im / norm_squared)
    }

    /// The larger part comes from a sum, and the smaller from dividing by it, so nothing cancels.
    fn sqrt(self) -> Self {
        let Self { re: x, im: y } = self;
        let is_left = x.lt(0.0);
        // Unlike that of `abs`, this derivative agrees with the choices below at x = -0.
        let sum = self.norm_squared().sqrt() + x * is_left.select(-1.0, 1.0);
        let larger = (sum * 0.5 + NEGLIGIBLE_LENGTH.powi(2)).sqrt();
        let signed_larger = is_left.select(larger.copysign(y), larger);
        let smaller = y * 0.5 / signed_larger;
        Self::new(is_left.select(smaller, larger), is_left.select(signed_larger, smaller))
    }

    fn tan(self) -> Self {
        let x = self.re;
        let y = self.im.clamp(-TAN_SATURATION, TAN_SATURATION);
        let cos_norm_squared = x.cos() * x.cos() + y.sinh() * y.sinh();
        Self::new(x.sin() * x.cos() / cos_norm_squared, y.sinh() * y.cosh() / cos_norm_squared)
    }

    /// The conjugate of √(1 - z), and √(1 + z). Both roots see the imaginary part with its own
    /// sign, so they agree on the side of a cut.
    fn roots_about_one(self) -> [Self; 2] {
        [1.0 - self.re, 1.0 + self.re].map(|re| Self::new(re, self.im).sqrt())
    }

    fn asin(self) -> Self {
        let [below, above] = self.roots_about_one();
        let cosine = below.re * above.re + below.im * above.im;
        Self::new(self.re.atan2(cosine), (below * above).im.unary(UnaryOp::Asinh))
    }

    fn acos(self) -> Self {
        let [below, above] = self.roots_about_one();
        Self::new(below.re.atan2(above.re) * 2.0, -(below * above).im.unary(UnaryOp::Asinh))
    }

    fn acosh(self) -> Self {
        let [below, above] = [self.re - 1.0, self.re + 1.0].map(|re| Self::new(re, self.im).sqrt());
        let sinh = below.re * above.re + below.im * above.im;
        Self::new(sinh.unary(UnaryOp::Asinh), below.im.atan2(above.re) * 2.0)
    }

    /// With w = (1 + z)(1 - z̄), twice the value is asinh(2x / |w|) + i arg w.
    fn atanh(self) -> Self {
        let Self { re: x, im: y } = self;
        let w = Self::new((1.0 - x) * (1.0 + x) - y * y, y * 2.0);
        let sinh = x * 2.0 / w.norm_squared().sqrt();
        Self::new(sinh.unary(UnaryOp::Asinh) * 0.5, w.angle() * 0.5)
    }
}

impl Mul for ComplexTerm<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::new(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)
    }
}
