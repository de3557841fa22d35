//! How far a Julia solid can extend, by formulas that cost next to nothing.

use std::f64::consts::{PI, TAU};

use nalgebra::Complex;

use super::definition::{ComplexFunction, Julia, Recurrence};
use crate::math::{Bounds, Vec3};

/// The bound on an iterate has settled after this many steps back from the last.
const MAX_STEPS_BACK: u32 = 24;
/// The corners of the polygon that stands for a disc. It is 2% wider.
const CORNERS: u32 = 16;

/// The longest that the first of `iterations` iterates can be, if all stay within the bailout. A
/// power has `|f(h)| >= |h|^p`, which bounds each iterate by the next.
pub fn radius(julia: &Julia, iterations: u32) -> f64 {
    let power = match julia.recurrence {
        Recurrence::QuaternionSqr | Recurrence::Hypercomplex(ComplexFunction::Sqr) => 2.0,
        Recurrence::QuaternionCube | Recurrence::Hypercomplex(ComplexFunction::Cube) => 3.0,
        Recurrence::Hypercomplex(_) | Recurrence::Formula(_) => return julia.bailout,
    };
    let earlier = |limit: f64, _| (limit + julia.c.norm()).powf(1.0 / power).min(julia.bailout);
    (1..iterations.min(MAX_STEPS_BACK)).fold(julia.bailout, earlier)
}

/// A box around the solid, which is finite only for the quaternion square.
///
/// There `h²` lies in a ball around `-c`. The real part of h and the length of its vector part have
/// the squares `(|h²| + Re h²) / 2` and `(|h²| - Re h²) / 2`. Both are convex in `h²` and depend on
/// its vector part's length alone, so they are greatest at a corner of any polygon around the
/// ball's cut with the plane of 1 and c.
pub fn bounds(julia: &Julia) -> Bounds {
    if julia.recurrence != Recurrence::QuaternionSqr || julia.iterations == 1 {
        return Bounds::EVERYTHING;
    }
    let c = Complex::new(julia.c.x, julia.c.fixed_rows::<3>(1).norm());
    let to_corner = radius(julia, julia.iterations - 1) / (PI / f64::from(CORNERS)).cos();
    let mut half_size = Vec3::zeros();
    for corner in 0..CORNERS {
        let square =
            Complex::from_polar(to_corner, TAU * f64::from(corner) / f64::from(CORNERS)) - c;
        let real = square.norm().midpoint(square.re).sqrt();
        let vector = square.norm().midpoint(-square.re).sqrt();
        half_size = half_size.sup(&Vec3::new(real, vector, vector));
    }
    Bounds { min: -half_size, max: half_size }
}
