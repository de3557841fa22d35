//! Quaternions. Each, x + v, lies in a copy of the complex plane whose imaginary unit is v / |v|.

use super::complex::{ComplexTerm, NEGLIGIBLE_LENGTH};
use super::power::{by_squaring, whole_exponent};
use crate::formula::graph::Term;

/// The real part, and then those of i, j and k.
type Quaternion<'g> = [Term<'g>; 4];

/// Hamilton's product.
pub fn product<'g>(left: Quaternion<'g>, right: Quaternion<'g>) -> Quaternion<'g> {
    let [a, b, c, d] = left;
    let [x, y, z, w] = right;
    [
        a * x - b * y - c * z - d * w,
        a * y + b * x + c * w - d * z,
        a * z + c * x + d * y - b * w,
        a * w + d * x + b * z - c * y,
    ]
}

pub fn pow<'g>(base: Quaternion<'g>, exponent: Term<'g>) -> Quaternion<'g> {
    match whole_exponent(exponent) {
        Some(0) => [1.0, 0.0, 0.0, 0.0].map(|value| exponent.constant(value)),
        Some(whole @ ..0) => powi(inverse(base), whole.unsigned_abs()),
        Some(whole) => powi(base, whole.unsigned_abs()),
        None => apply(base, |z| z.pow(exponent)),
    }
}

/// A complex function with real coefficients, in the quaternion's own plane.
///
/// The real axis lies in all such planes. A quaternion on it is moved a negligible way along i, so
/// that a branch cut gives its complex value, and Im f / |v| is the derivative that it tends to.
pub fn apply<'g>(
    quaternion: Quaternion<'g>,
    function: impl Fn(ComplexTerm<'g>) -> ComplexTerm<'g>,
) -> Quaternion<'g> {
    let [x, y, z, w] = quaternion;
    let is_real = vector_norm_squared(quaternion).lt(NEGLIGIBLE_LENGTH.powi(2));
    let y = y + is_real.select(2.0 * NEGLIGIBLE_LENGTH, 0.0);
    let vector_length = vector_norm_squared([x, y, z, w]).sqrt();
    let value = function(ComplexTerm::new(x, vector_length));
    let factor = value.im / vector_length;
    [value.re, factor * y, factor * z, factor * w]
}

/// Every power of x + v is a + b v, and v² = -|v|². So only the numbers a and b are multiplied out.
fn powi(base: Quaternion, exponent: u32) -> Quaternion {
    let [x, y, z, w] = base;
    let norm_squared = vector_norm_squared(base);
    let (a, b) = by_squaring(
        (x, x.constant(1.0)),
        exponent,
        |(a, b)| (a * a - b * (b * norm_squared), (a * 2.0) * b),
        |(a, b)| (a * x - b * norm_squared, b * x + a),
    );
    [a, b * y, b * z, b * w]
}

fn inverse(quaternion: Quaternion) -> Quaternion {
    let [x, y, z, w] = quaternion;
    let factor = 1.0 / (x * x + vector_norm_squared(quaternion));
    [factor * x, -factor * y, -factor * z, -factor * w]
}

/// |v|²
fn vector_norm_squared([_, y, z, w]: Quaternion) -> Term {
    y * y + (z * z + w * w)
}
