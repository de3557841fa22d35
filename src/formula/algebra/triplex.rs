//! Triplex numbers: points of space, with White and Nylander's powers.
//!
//! With θ measured from the z axis and ρ = r sin θ the distance from it, a power is
//! rⁿ (sin nθ cos nφ, sin nθ sin nφ, cos nθ). That is made of two complex powers: z + iρ = r e^(iθ)
//! in the point's meridian, and (x + iy) / ρ = e^(iφ) round the axis. So a whole one needs no angles.

use super::complex::{ComplexTerm, NEGLIGIBLE_LENGTH};
use super::power::whole_exponent;
use crate::formula::graph::Term;

pub fn pow<'g>(base: [Term<'g>; 3], exponent: Term<'g>) -> [Term<'g>; 3] {
    let [x, y, z] = base;
    let axis_distance = (x * x + (y * y + NEGLIGIBLE_LENGTH.powi(2))).sqrt();
    let meridian = ComplexTerm::new(z, axis_distance).pow(exponent);
    // On the axis a whole power has sin nθ = 0, so φ does not matter. Any other takes φ = 0 there.
    let azimuth = match whole_exponent(exponent) {
        Some(whole @ ..0) => ComplexTerm::new(x / axis_distance, -y / axis_distance).powi(-whole),
        Some(whole) => ComplexTerm::new(x / axis_distance, y / axis_distance).powi(whole),
        None => {
            let is_on_axis = axis_distance.lt(2.0 * NEGLIGIBLE_LENGTH);
            let angle = y.atan2(is_on_axis.select(axis_distance, x));
            ComplexTerm::from_polar(x.constant(1.0), angle * exponent)
        }
    };
    [meridian.im * azimuth.re, meridian.im * azimuth.im, meridian.re]
}
