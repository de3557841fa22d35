//! The eighteen complex functions on lanes, each with what is known about it near the point.

use std::f64::consts::FRAC_PI_2;

use super::definition::ComplexFunction;
use crate::simd::elementary::{atan2, exp, ln, sin_cos, sinh_cosh};
use crate::simd::{Complex, Real, Scalar, Simd};

// Each growth is by how much `|f(z + d) - f(z)|` can exceed `|f'(z) d|` at the full radius, as a
// share. The radius is 1, or half the distance to the nearest pole or branch point.

/// `(e - 1) - 1`.
const EXP_GROWTH: f64 = 0.72;
/// `sinh(1) - 1`.
const SINE_GROWTH: f64 = 0.18;
/// `cosh(1) - 1`, which bounds `|cos(d) - 1| / r²`.
const COSINE_CURVATURE: f64 = 0.55;
/// `2 ln(2) - 1`, for a derivative that grows no faster than the inverse of the distance.
const LOG_GROWTH: f64 = 0.4;
/// For a derivative that grows no faster than the inverse square of the distance.
const POLE_GROWTH: f64 = 1.0;
/// About `2 t / (1 - t) - 1` with `t = tan(1/2)`, from the tangent's addition formula.
const TANGENT_GROWTH: f64 = 1.4;

/// A function's first-order Taylor expansion at a point `z`, with a bound on the remainder. For
/// `|d| = r <= radius`, short of the cut,
///
/// ```text
/// |f(z + d) - f(z)| <= r * (|derivative| * (1 + relative_curvature * r) + curvature * r)
/// ```
#[derive(Clone, Copy)]
pub struct LocalExpansion<V> {
    pub value: Complex<V>,
    pub derivative: Complex<V>,
    pub radius: V,
    pub relative_curvature: V,
    pub curvature: V,
    /// The distance to a branch cut, with the sign of the coordinate that crosses it. Infinite
    /// where the cut's nearest point is its end, which `radius` already keeps away from.
    pub cut: V,
}

impl ComplexFunction {
    /// Whether the function has a branch cut.
    pub(super) fn has_cuts(self) -> bool {
        use ComplexFunction::{Acos, Acosh, Asin, Asinh, Atan, Atanh, Ln, Pwr};
        matches!(self, Ln | Pwr(..) | Asin | Acos | Atan | Asinh | Acosh | Atanh)
    }

    /// Whether this is `-i g(i z)` or `g(i z)` for another function g, whose cuts lie along the
    /// real axis.
    pub(super) fn is_rotated(self) -> bool {
        matches!(self, Self::Sinh | Self::Cosh | Self::Tanh | Self::Asinh | Self::Atan)
    }

    /// The expansion at `z`. Not inlined: every kernel of an instruction set shares one copy.
    #[inline(never)]
    pub(super) fn expand<V: Real>(self, z: Complex<V>) -> LocalExpansion<V> {
        z.re.simd().vectorize(
            #[inline(always)]
            || {
                if !self.is_rotated() {
                    return self.expand_unrotated(z);
                }
                let expansion = self.expand_unrotated(z.times_i());
                match self {
                    Self::Cosh => {
                        LocalExpansion { derivative: expansion.derivative.times_i(), ..expansion }
                    }
                    _ => LocalExpansion { value: -expansion.value.times_i(), ..expansion },
                }
            },
        )
    }

    /// The expansion of this function, or of the g that it is a rotation of.
    #[inline(always)]
    fn expand_unrotated<V: Real>(self, z: Complex<V>) -> LocalExpansion<V> {
        match self {
            Self::Sqr | Self::Cube => power(z, self == Self::Cube),
            Self::Exp => {
                let value = complex_exp(z);
                LocalExpansion::new(value, value, z.re.constant(1.0), EXP_GROWTH)
            }
            Self::Reciprocal => {
                let value = z.recip();
                LocalExpansion::new(
                    value,
                    -value.squared(),
                    z.norm_squared().sqrt() * 0.5,
                    POLE_GROWTH,
                )
            }
            Self::Ln | Self::Pwr(..) => logarithmic(self, z),
            Self::Sin | Self::Sinh | Self::Cos | Self::Cosh | Self::Tan | Self::Tanh => {
                periodic(self, z)
            }
            Self::Asin | Self::Asinh | Self::Acos | Self::Acosh => inverse_sine(self, z),
            Self::Atanh | Self::Atan => inverse_tanh(z),
        }
    }
}

impl<V: Real> LocalExpansion<V> {
    /// Within `radius`, the change exceeds the linear term's by at most the share `growth`.
    #[inline(always)]
    fn new(value: Complex<V>, derivative: Complex<V>, radius: V, growth: f64) -> Self {
        let relative_curvature = radius.constant(growth) / (radius + V::Scalar::TINY);
        let curvature = radius.constant(0.0);
        let cut = radius.constant(f64::INFINITY);
        Self { value, derivative, radius, relative_curvature, curvature, cut }
    }

    /// Adds a cut along the parts of the real axis that `beside` lies over.
    #[inline(always)]
    fn with_cut_where(self, beside: V::Mask, z: Complex<V>) -> Self {
        Self { cut: V::select(beside, z.im, self.cut), ..self }
    }
}

#[inline(always)]
fn complex_exp<V: Real>(z: Complex<V>) -> Complex<V> {
    let (sin, cos) = sin_cos(z.im);
    Complex::new(cos, sin).scaled(exp(z.re))
}

/// The square or the cube.
#[inline(always)]
fn power<V: Real>(z: Complex<V>, cube: bool) -> LocalExpansion<V> {
    let square = z.squared();
    let length = z.norm_squared().sqrt();
    let radius = length.mul_add(0.5, 0.5);
    if cube {
        let derivative = square.scaled(radius.constant(3.0));
        let linear = LocalExpansion::new(square * z, derivative, radius, 0.0);
        LocalExpansion { curvature: length.mul_add(3.0, radius), ..linear }
    } else {
        let linear = LocalExpansion::new(square, z + z, radius, 0.0);
        LocalExpansion { curvature: radius.constant(1.0), ..linear }
    }
}

/// The logarithm, or a power by way of it.
#[inline(always)]
fn logarithmic<V: Real>(function: ComplexFunction, z: Complex<V>) -> LocalExpansion<V> {
    let norm = z.norm_squared();
    let log = Complex::new(ln(norm) * 0.5, atan2(z.im, z.re));
    let expansion = LocalExpansion::new(log, z.recip(), norm.sqrt() * 0.5, LOG_GROWTH)
        .with_cut_where(z.re.lt(0.0), z);
    let ComplexFunction::Pwr(re, im) = function else { return expansion };
    let power = Complex::new(norm.constant(re), norm.constant(im));
    let value = complex_exp(power * log);
    // The derivative is a multiple of z^(p - 1), which changes faster for a larger p.
    let rate = ((re - 1.0) * (re - 1.0) + im * im).sqrt().max(1.0);
    let derivative = power * value * expansion.derivative;
    LocalExpansion {
        value,
        derivative,
        radius: expansion.radius * rate.recip(),
        relative_curvature: expansion.relative_curvature * rate,
        ..expansion
    }
}

/// The sine, cosine or tangent.
#[inline(always)]
fn periodic<V: Real>(function: ComplexFunction, z: Complex<V>) -> LocalExpansion<V> {
    let (sin, cos) = sin_cos(z.re);
    let (sinh, cosh) = sinh_cosh(z.im);
    let sine = Complex::new(sin * cosh, cos * sinh);
    let cosine = Complex::new(cos * cosh, -(sin * sinh));
    let (value, derivative) = match function {
        ComplexFunction::Sin | ComplexFunction::Sinh => (sine, cosine),
        ComplexFunction::Cos | ComplexFunction::Cosh => (cosine, -sine),
        _ => {
            let secant = cosine.recip();
            let tangent = sine * secant;
            // tan(z + d) has its pole where tan(d) = 1 / tan(z).
            let radius = tangent.norm_squared().max(1.0).sqrt().recip() * 0.5;
            return LocalExpansion::new(tangent, secant.squared(), radius, TANGENT_GROWTH);
        }
    };
    // The change is f'(z) sin(d) + f(z) (cos(d) - 1), and |f(z)| is at most cosh(y).
    let sine_term = LocalExpansion::new(value, derivative, cosh.constant(1.0), SINE_GROWTH);
    LocalExpansion { curvature: cosh * COSINE_CURVATURE, ..sine_term }
}

/// With A half the sum of the distances to -1 and 1, `asin(z) = asin(x / A) + i acosh(A)`.
#[inline(always)]
fn inverse_sine<V: Real>(function: ComplexFunction, z: Complex<V>) -> LocalExpansion<V> {
    let x = z.re.abs();
    let y_squared = z.im * z.im;
    let far_x = x + 1.0;
    let near_x = (x - 1.0).abs();
    let far = far_x.mul_add(far_x, y_squared).sqrt();
    let near = near_x.mul_add(near_x, y_squared).sqrt();
    // A - max(1, |x|), in a form that does not cancel near the real axis.
    let excess = (y_squared / (far + far_x) + y_squared / (near + near_x + V::Scalar::TINY)) * 0.5;
    let a = excess + x.max(1.0);
    let across = ((excess + (-x + 1.0).max(0.0)) * (a + x)).sqrt();
    let sinh = ((excess + (x - 1.0).max(0.0)) * (a + 1.0)).sqrt();
    let asin = Complex::new(atan2(z.re, across), ln(a + sinh).copysign(z.im));
    let slope = Complex::new(across, -(z.re / a * sinh.copysign(z.im))).recip();
    let acos = Complex::new(-asin.re + FRAC_PI_2, -asin.im);
    let (value, derivative, beside_cut) = match function {
        ComplexFunction::Acos => (acos, -slope, x.gt(1.0)),
        ComplexFunction::Acosh => {
            let side = x.constant(1.0).copysign(z.im);
            (acos.times_i().scaled(side), -slope.times_i().scaled(side), z.re.lt(1.0))
        }
        _ => (asin, slope, x.gt(1.0)),
    };
    LocalExpansion::new(value, derivative, near * 0.5, LOG_GROWTH).with_cut_where(beside_cut, z)
}

/// `atanh(z) = ln((1 + z) / (1 - z)) / 2`
#[inline(always)]
fn inverse_tanh<V: Real>(z: Complex<V>) -> LocalExpansion<V> {
    let plus = Complex::new(z.re + 1.0, z.im);
    let minus = Complex::new(-z.re + 1.0, -z.im);
    let left = plus.norm_squared();
    let right = minus.norm_squared();
    let angle = atan2(z.im + z.im, plus.re.mul_add(minus.re, -(z.im * z.im)));
    let value = Complex::new(ln(left / right) * 0.25, angle * 0.5);
    LocalExpansion::new(value, (plus * minus).recip(), left.min(right).sqrt() * 0.5, POLE_GROWTH)
        .with_cut_where(z.re.abs().gt(1.0), z)
}
