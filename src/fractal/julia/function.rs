//! The eighteen complex functions on lanes, each with what is known about it near the point.

use std::f64::consts::FRAC_PI_2;

use super::Function;
use crate::simd::elementary::{atan2, exp, ln, sin_cos, sinh_cosh};
use crate::simd::{Complex, Real, Scalar, Simd};

/// A function around a point `z`. For `|d| = r <= reach`, short of the cut,
/// `|f(z + d) - f(z)| <= r * (|derivative| * (1 + swell * r) + bend * r)`.
#[derive(Clone, Copy)]
pub struct Image<V> {
    pub value: Complex<V>,
    pub derivative: Complex<V>,
    pub reach: V,
    pub swell: V,
    pub bend: V,
    /// The distance to a branch cut, with the sign of the coordinate that crosses it. Infinite
    /// where the cut's nearest point is its end, which `reach` already keeps away from.
    pub cut: V,
}

impl Function {
    pub(super) fn has_cuts(self) -> bool {
        use Function::{Acos, Acosh, Asin, Asinh, Atan, Atanh, Ln, Pwr};
        matches!(self, Ln | Pwr(..) | Asin | Acos | Atan | Asinh | Acosh | Atanh)
    }

    /// Whether this is `-i g(i z)` or `g(i z)` for another function g, whose cuts lie along the
    /// real axis.
    pub(super) fn is_turned(self) -> bool {
        matches!(self, Self::Sinh | Self::Cosh | Self::Tanh | Self::Asinh | Self::Atan)
    }

    /// Not inlined: every kernel of an instruction set shares one copy.
    #[inline(never)]
    pub(super) fn image<V: Real>(self, z: Complex<V>) -> Image<V> {
        z.re.simd().vectorize(
            #[inline(always)]
            || {
                if !self.is_turned() {
                    return self.unturned(z);
                }
                let image = self.unturned(z.times_i());
                match self {
                    Self::Cosh => Image { derivative: image.derivative.times_i(), ..image },
                    _ => Image { value: -image.value.times_i(), ..image },
                }
            },
        )
    }

    #[inline(always)]
    fn unturned<V: Real>(self, z: Complex<V>) -> Image<V> {
        match self {
            Self::Sqr | Self::Cube => power(z, self == Self::Cube),
            Self::Exp => {
                let value = complex_exp(z);
                Image::new(value, value, z.re.constant(1.0), 0.72)
            }
            Self::Reciprocal => {
                let value = z.recip();
                Image::new(value, -value.squared(), z.norm_squared().sqrt() * 0.5, 1.0)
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

impl<V: Real> Image<V> {
    /// The derivative's length grows by at most the share `growth` within `reach`.
    #[inline(always)]
    fn new(value: Complex<V>, derivative: Complex<V>, reach: V, growth: f64) -> Self {
        let swell = reach.constant(growth) / (reach + V::Scalar::TINY);
        let (bend, cut) = (reach.constant(0.0), reach.constant(f64::INFINITY));
        Self { value, derivative, reach, swell, bend, cut }
    }

    /// Adds a cut along the parts of the real axis that `beside` lies over.
    #[inline(always)]
    fn cut_where(self, beside: V::Mask, z: Complex<V>) -> Self {
        Self { cut: V::select(beside, z.im, self.cut), ..self }
    }
}

#[inline(always)]
fn complex_exp<V: Real>(z: Complex<V>) -> Complex<V> {
    let (sin, cos) = sin_cos(z.im);
    Complex::new(cos, sin).scaled(exp(z.re))
}

#[inline(always)]
fn power<V: Real>(z: Complex<V>, cube: bool) -> Image<V> {
    let (square, length) = (z.squared(), z.norm_squared().sqrt());
    let reach = length.mul_add(0.5, 0.5);
    if cube {
        let image = Image::new(square * z, square.scaled(reach.constant(3.0)), reach, 0.0);
        Image { bend: length.mul_add(3.0, reach), ..image }
    } else {
        Image { bend: reach.constant(1.0), ..Image::new(square, z + z, reach, 0.0) }
    }
}

#[inline(always)]
fn logarithmic<V: Real>(function: Function, z: Complex<V>) -> Image<V> {
    let norm = z.norm_squared();
    let log = Complex::new(ln(norm) * 0.5, atan2(z.im, z.re));
    let image = Image::new(log, z.recip(), norm.sqrt() * 0.5, 0.4).cut_where(z.re.lt(0.0), z);
    let Function::Pwr(re, im) = function else { return image };
    let power = Complex::new(norm.constant(re), norm.constant(im));
    let value = complex_exp(power * log);
    // The derivative is a multiple of z^(p - 1), which changes faster for a larger p.
    let pace = ((re - 1.0) * (re - 1.0) + im * im).sqrt().max(1.0);
    let derivative = power * value * image.derivative;
    Image {
        value,
        derivative,
        reach: image.reach * pace.recip(),
        swell: image.swell * pace,
        ..image
    }
}

#[inline(always)]
fn periodic<V: Real>(function: Function, z: Complex<V>) -> Image<V> {
    let ((sin, cos), (sinh, cosh)) = (sin_cos(z.re), sinh_cosh(z.im));
    let sine = Complex::new(sin * cosh, cos * sinh);
    let cosine = Complex::new(cos * cosh, -(sin * sinh));
    let (value, derivative) = match function {
        Function::Sin | Function::Sinh => (sine, cosine),
        Function::Cos | Function::Cosh => (cosine, -sine),
        _ => {
            let secant = cosine.recip();
            let tangent = sine * secant;
            // tan(z + d) has its pole where tan(d) = 1 / tan(z).
            let reach = tangent.norm_squared().max(1.0).sqrt().recip() * 0.5;
            return Image::new(tangent, secant.squared(), reach, 1.4);
        }
    };
    // The change is f'(z) sin(d) + f(z) (cos(d) - 1), and |f(z)| is at most cosh(y).
    Image { bend: cosh * 0.55, ..Image::new(value, derivative, cosh.constant(1.0), 0.18) }
}

/// With A half the sum of the distances to -1 and 1, `asin(z) = asin(x / A) + i acosh(A)`.
#[inline(always)]
fn inverse_sine<V: Real>(function: Function, z: Complex<V>) -> Image<V> {
    let (x, yy) = (z.re.abs(), z.im * z.im);
    let (far_x, near_x) = (x + 1.0, (x - 1.0).abs());
    let (far, near) = (far_x.mul_add(far_x, yy).sqrt(), near_x.mul_add(near_x, yy).sqrt());
    // A - max(1, |x|), in a form that does not cancel near the real axis.
    let excess = (yy / (far + far_x) + yy / (near + near_x + V::Scalar::TINY)) * 0.5;
    let a = excess + x.max(1.0);
    let across = ((excess + (-x + 1.0).max(0.0)) * (a + x)).sqrt();
    let sinh = ((excess + (x - 1.0).max(0.0)) * (a + 1.0)).sqrt();
    let asin = Complex::new(atan2(z.re, across), ln(a + sinh).copysign(z.im));
    let slope = Complex::new(across, -(z.re / a * sinh.copysign(z.im))).recip();
    let acos = Complex::new(-asin.re + FRAC_PI_2, -asin.im);
    let (value, derivative, beside_cut) = match function {
        Function::Acos => (acos, -slope, x.gt(1.0)),
        Function::Acosh => {
            let side = x.constant(1.0).copysign(z.im);
            (acos.times_i().scaled(side), -slope.times_i().scaled(side), z.re.lt(1.0))
        }
        _ => (asin, slope, x.gt(1.0)),
    };
    Image::new(value, derivative, near * 0.5, 0.4).cut_where(beside_cut, z)
}

#[inline(always)]
fn inverse_tanh<V: Real>(z: Complex<V>) -> Image<V> {
    let (plus, minus) = (Complex::new(z.re + 1.0, z.im), Complex::new(-z.re + 1.0, -z.im));
    let (left, right) = (plus.norm_squared(), minus.norm_squared());
    let angle = atan2(z.im + z.im, plus.re.mul_add(minus.re, -(z.im * z.im)));
    let value = Complex::new(ln(left / right) * 0.25, angle * 0.5);
    Image::new(value, (plus * minus).recip(), left.min(right).sqrt() * 0.5, 1.0)
        .cut_where(z.re.abs().gt(1.0), z)
}
