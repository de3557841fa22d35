//! Geometry on terms, which the internal functions share.

use crate::formula::{IntoTerm, Term};

pub fn hypot<'g>(a: Term<'g>, b: Term<'g>) -> Term<'g> {
    (a.square() + b.square()).sqrt()
}

pub fn norm_squared<'g>(x: Term<'g>, y: Term<'g>, z: Term<'g>) -> Term<'g> {
    x.square() + y.square() + z.square()
}

pub fn norm<'g>(x: Term<'g>, y: Term<'g>, z: Term<'g>) -> Term<'g> {
    norm_squared(x, y, z).sqrt()
}

/// Turns a point of the plane from its first axis towards its second.
pub fn rotated<'g>([u, v]: [Term<'g>; 2], radians: Term<'g>) -> [Term<'g>; 2] {
    let sine = radians.sin();
    let cosine = radians.cos();
    [u * cosine - v * sine, u * sine + v * cosine]
}

/// How far `value` is beyond the nearest multiple of `period`.
pub fn wrapped<'g>(value: Term<'g>, period: impl IntoTerm<'g>) -> Term<'g> {
    value - (value / period + 0.5).floor() * period
}

/// The polynomial with these coefficients, from the constant up, by Horner's rule.
pub fn polynomial<'g>(coefficients: [Term<'g>; 5], x: Term<'g>) -> Term<'g> {
    coefficients.into_iter().rfold(x.constant(0.0), |sum, coefficient| sum * x + coefficient)
}
