//! The numbers that define a Julia solid.

use std::fmt;
use std::sync::{Arc, OnceLock};

use crate::formula::Tape;
use crate::formula::algebra::{Algebra, Formula};
use crate::math::{Vec3, Vec4};

/// The points of a slice whose first `iterations` iterates under a recurrence, the point itself
/// included, are all within `bailout` of the origin.
#[derive(Clone, Debug, PartialEq)]
pub struct Julia {
    /// Zero for a Mandelbrot solid, whose c is each point's own first iterate.
    pub c: Vec4,
    pub recurrence: Recurrence,
    /// At least 1.
    pub iterations: u32,
    /// At least 1. No part thicker than its reciprocal along a ray is missed.
    pub precision: f64,
    pub slice: Slice,
    /// Positive.
    pub bailout: f64,
}

/// How an iterate gives the next: by `h -> f(h) + c` with a built-in `f`, or by a formula.
#[derive(Clone, Debug, PartialEq)]
pub enum Recurrence {
    QuaternionSqr,
    QuaternionCube,
    Hypercomplex(ComplexFunction),
    Formula(Arc<SolidFormula>),
}

/// A formula for the next iterate, c included.
pub struct SolidFormula {
    pub formula: Formula,
    /// The item that gives it in a scene, such as `formula { h * h + c }`.
    pub text: String,
    /// Whether c is the first iterate.
    pub is_mandelbrot: bool,
    tape: OnceLock<Tape>,
}

impl Recurrence {
    pub fn of_formula(formula: Formula, text: String, is_mandelbrot: bool) -> Self {
        Self::Formula(Arc::new(SolidFormula {
            formula,
            text,
            is_mandelbrot,
            tape: OnceLock::new(),
        }))
    }
}

impl SolidFormula {
    /// The formula's values alone, compiled on first use.
    pub(super) fn tape(&self) -> &Tape {
        self.tape.get_or_init(|| Tape::new(self.formula.function()))
    }
}

impl fmt::Debug for SolidFormula {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl PartialEq for SolidFormula {
    fn eq(&self, other: &Self) -> bool {
        self.formula == other.formula && self.is_mandelbrot == other.is_mandelbrot
    }
}

impl Julia {
    pub fn is_mandelbrot(&self) -> bool {
        matches!(&self.recurrence, Recurrence::Formula(solid) if solid.is_mandelbrot)
    }

    pub fn algebra(&self) -> Algebra {
        match &self.recurrence {
            Recurrence::QuaternionSqr | Recurrence::QuaternionCube => Algebra::Quaternion,
            Recurrence::Hypercomplex(_) => Algebra::Hypercomplex,
            Recurrence::Formula(solid) => solid.formula.algebra(),
        }
    }

    /// The word of the block that makes it.
    pub fn keyword(&self) -> &'static str {
        if self.is_mandelbrot() { "mandelbrot_fractal" } else { "julia_fractal" }
    }
}

/// A complex function, on its principal branch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ComplexFunction {
    Sqr,
    Cube,
    Exp,
    Reciprocal,
    Ln,
    /// The power with this real and imaginary part.
    Pwr(f64, f64),
    Sin,
    Cos,
    Tan,
    Sinh,
    Cosh,
    Tanh,
    Asin,
    Acos,
    Atan,
    Asinh,
    Acosh,
    Atanh,
}

/// The hyperplane `normal . h = distance`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slice {
    normal: Vec4,
    distance: f64,
}

/// Why a hyperplane cannot be a [`Slice`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SliceError {
    ZeroNormal,
    /// The hyperplane holds the w axis, so x, y and z do not name one point of it.
    ZeroFourthComponent,
}

impl Default for Slice {
    fn default() -> Self {
        Self { normal: Vec4::w(), distance: 0.0 }
    }
}

impl Slice {
    /// `distance` is measured along `normal` once that is scaled to unit length.
    pub fn new(normal: Vec4, distance: f64) -> Result<Self, SliceError> {
        if normal.amax() == 0.0 {
            return Err(SliceError::ZeroNormal);
        }
        let normal = (normal / normal.amax()).normalize();
        if normal.w == 0.0 {
            return Err(SliceError::ZeroFourthComponent);
        }
        Ok(Self { normal, distance })
    }

    /// Of unit length.
    pub fn normal(&self) -> Vec4 {
        self.normal
    }

    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The gradient of w with respect to x, y and z.
    pub fn tilt(&self) -> Vec3 {
        -self.normal.xyz() / self.normal.w
    }

    /// The centre and the radius of the ball of points that are lifted to within `radius` of the
    /// origin. The radius is zero if there are none.
    pub fn ball_within(&self, radius: f64) -> (Vec3, f64) {
        let in_slice = (radius * radius - self.distance * self.distance).max(0.0).sqrt();
        (self.normal.xyz() * self.distance, in_slice)
    }

    /// The point of the slice above `point`.
    pub fn lift(&self, point: Vec3) -> Vec4 {
        point.push(self.distance / self.normal.w + self.tilt().dot(&point))
    }
}
