//! The numbers that define a Julia solid.

use crate::math::{Vec3, Vec4};

/// The points of a slice whose first `iterations` iterates under `h -> f(h) + c`, the point itself
/// included, are all within `bailout` of the origin.
#[derive(Clone, Debug, PartialEq)]
pub struct Julia {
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

/// The `f` of `h -> f(h) + c`, with the algebra that it is computed in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Recurrence {
    QuaternionSqr,
    QuaternionCube,
    Hypercomplex(ComplexFunction),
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

    /// The point of the slice above `point`.
    pub fn lift(&self, point: Vec3) -> Vec4 {
        point.push(self.distance / self.normal.w + self.tilt().dot(&point))
    }
}
