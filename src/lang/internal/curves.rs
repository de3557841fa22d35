//! Algebraic curves of the x-y plane, extruded along z or revolved around y.

use super::surfaces::{FIELD_LIMIT, folium_polynomial, strophoid_polynomial};
use super::terms::{hypot, rotated};
use crate::formula::Term;

/// The point of the curve's plane that a point of space is swept from. `sweep` holds a switch that
/// is positive for a surface of revolution, the curve's distance from the axis, and its tilt.
fn profile<'g>([x, y, z]: [Term<'g>; 3], sweep: [Term<'g>; 3]) -> [Term<'g>; 2] {
    let [switch, offset, degrees] = sweep;
    let [u, v] = rotated([hypot(x, z) - offset, y], degrees * 1_f64.to_radians());
    let is_revolved = switch.gt(0.0);
    [is_revolved.select(u, x), is_revolved.select(v, y)]
}

/// The field of a `curve` that has no parameters, and whose caller chooses the limit.
fn cylinder<'g>(arguments: [Term<'g>; 8], curve: fn([Term<'g>; 2]) -> Term<'g>) -> Term<'g> {
    let [x, y, z, strength, limit, sweep @ ..] = arguments;
    (curve(profile([x, y, z], sweep)) * strength).clamp(-limit, limit)
}

/// The field of a `curve` with the parameters `a` and `b`.
fn swept<'g>(arguments: [Term<'g>; 9], curve: impl Fn([Term<'g>; 4]) -> Term<'g>) -> Term<'g> {
    let [x, y, z, strength, a, b, sweep @ ..] = arguments;
    let [u, v] = profile([x, y, z], sweep);
    (curve([u, v, a, b]) * strength).clamp(-FIELD_LIMIT, FIELD_LIMIT)
}

pub fn figure_of_eight(arguments: [Term; 8]) -> Term {
    cylinder(arguments, |[x, y]| x.square() * (x.abs() - 1.0) + y.square())
}

pub fn tacnode(arguments: [Term; 8]) -> Term {
    cylinder(arguments, |[x, y]| {
        x.square() * (3.0 * y - 2.0 * x.square()) - (y * (y - 1.0)).square()
    })
}

pub fn ramphoid_cusp(arguments: [Term; 8]) -> Term {
    cylinder(arguments, |[x, y]| x * (1.0 - x) * y.square() - (x.square() - y).square())
}

pub fn trifolium(arguments: [Term; 8]) -> Term {
    cylinder(arguments, |[x, y]| {
        y * (y.square() - 3.0 * x.square()) - (x.square() + y.square()).square()
    })
}

pub fn devils_curve(arguments: [Term; 9]) -> Term {
    swept(arguments, |[x, y, a, b]| {
        y.square() * (y.square() - b.square()) - x.square() * (x.square() - a.square())
    })
}

pub fn folium(arguments: [Term; 9]) -> Term {
    swept(arguments, |[x, y, a, b]| -folium_polynomial(x, y.square(), [a, b]))
}

pub fn kampyle(arguments: [Term; 9]) -> Term {
    swept(arguments, |[x, y, a, b]| (b * x).square() * (x.square() - a * b) - y.square())
}

pub fn lemniscate(arguments: [Term; 9]) -> Term {
    swept(arguments, |[x, y, a, b]| (b * x).square() * (a.square() - x.square()) - y.square())
}

pub fn piriform([x, y, z, strength, a, b, c, switch, offset, degrees]: [Term; 10]) -> Term {
    swept([x, y, z, strength, a, b, switch, offset, degrees], |[x, y, a, b]| {
        (c * x).square() * x * (a + b * x) - y.square()
    })
}

pub fn strophoid([x, y, z, strength, a, b, c, switch, offset, degrees]: [Term; 10]) -> Term {
    swept([x, y, z, strength, a, b, switch, offset, degrees], |[x, y, a, b]| {
        strophoid_polynomial(x, y.square(), [a, b, c])
    })
}

pub fn witch_of_agnesi(arguments: [Term; 9]) -> Term {
    swept(arguments, |[x, y, a, b]| b - y * (x.square() + a.square()))
}
