//! Hypercomplex numbers, which commute. Each is a pair of complex numbers, on which products and
//! functions act separately.

use super::complex::ComplexTerm;
use crate::formula::graph::Term;

/// The real part, and then those of i, j and k.
type Hypercomplex<'g> = [Term<'g>; 4];

/// Multiplied out, which takes fewer operations than going through the pairs.
pub fn product<'g>(left: Hypercomplex<'g>, right: Hypercomplex<'g>) -> Hypercomplex<'g> {
    let [a, b, c, d] = left;
    let [x, y, z, w] = right;
    [
        a * x - b * y - c * z + d * w,
        a * y + b * x - c * w - d * z,
        a * z + c * x - b * w - d * y,
        a * w + d * x + b * z + c * y,
    ]
}

pub fn pow<'g>(base: Hypercomplex<'g>, exponent: Term<'g>) -> Hypercomplex<'g> {
    if exponent.as_constant() == Some(2.0) {
        square(base)
    } else {
        apply(base, |z| z.pow(exponent))
    }
}

pub fn apply<'g>(
    [x, y, z, w]: Hypercomplex<'g>,
    function: impl Fn(ComplexTerm<'g>) -> ComplexTerm<'g>,
) -> Hypercomplex<'g> {
    let a = function(ComplexTerm::new(x - w, y + z));
    let b = function(ComplexTerm::new(x + w, y - z));
    [a.re + b.re, a.im + b.im, a.im - b.im, b.re - a.re].map(|doubled| doubled * 0.5)
}

fn square([x, y, z, w]: Hypercomplex) -> Hypercomplex {
    [
        x * x - y * y - z * z + w * w,
        (x * y - z * w) * 2.0,
        (x * z - y * w) * 2.0,
        (x * w + y * z) * 2.0,
    ]
}
