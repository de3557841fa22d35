//! Whole powers, by multiplication.

use crate::formula::graph::Term;

/// Beyond this exponent, the multiplications cost more than the polar form does.
const MAX_WHOLE_EXPONENT: f64 = 256.0;

/// The exponent, if it is a whole constant that is worth multiplying out.
pub fn whole_exponent(exponent: Term) -> Option<i32> {
    let value = exponent.as_constant()?;
    (value.fract() == 0.0 && value.abs() <= MAX_WHOLE_EXPONENT).then_some(value as i32)
}

/// `base` to a power of 1 or more, by left-to-right binary exponentiation (Knuth, *Seminumerical
/// Algorithms*, 4.6.3).
pub fn by_squaring<T>(
    base: T,
    exponent: u32,
    square: impl Fn(T) -> T,
    times_base: impl Fn(T) -> T,
) -> T {
    (0..exponent.ilog2()).rev().fold(base, |power, bit| {
        let squared = square(power);
        if (exponent >> bit) & 1 == 1 { times_base(squared) } else { squared }
    })
}
