//! Algebraic surfaces. Each polynomial is multiplied by a strength, and then limited.
//!
//! Several differ from the textbook surface of their name. They have POV-Ray's values.

use std::f64::consts::SQRT_2;

use super::terms::norm_squared;
use crate::formula::Term;

/// The largest size of an algebraic function's value.
pub const FIELD_LIMIT: f64 = 10.0;
/// Nearer than this to the plane z = 0, `enneper` divides by this in place of z.
const ENNEPER_MIN_DIVISOR: f64 = 0.2;

fn field<'g>(strength: Term<'g>, polynomial: Term<'g>) -> Term<'g> {
    (polynomial * strength).clamp(-FIELD_LIMIT, FIELD_LIMIT)
}

fn cube(x: Term) -> Term {
    x.square() * x
}

fn fourth_power(x: Term) -> Term {
    x.square().square()
}

/// x⁴ + y⁴ + z⁴
fn fourth_powers<'g>(x: Term<'g>, y: Term<'g>, z: Term<'g>) -> Term<'g> {
    norm_squared(x.square(), y.square(), z.square())
}

/// x²y² + y²z² + z²x²
fn squared_products<'g>(x: Term<'g>, y: Term<'g>, z: Term<'g>) -> Term<'g> {
    norm_squared(x * y, y * z, z * x)
}

/// Of the distance `x` along the axis, and the square of the distance from it.
pub fn folium_polynomial<'g>(x: Term<'g>, across: Term<'g>, [a, b]: [Term<'g>; 2]) -> Term<'g> {
    across * ((b - 4.0 * a) * x + 1.0) + (b + 1.0) * x.square()
}

/// Of the distance `x` along the axis, and the square of the distance from it.
pub fn strophoid_polynomial<'g>(x: Term<'g>, across: Term<'g>, shape: [Term<'g>; 3]) -> Term<'g> {
    let [a, b, c] = shape;
    across * (x - b) + (c * x).square() * (a + x)
}

/// A torus around the y axis, if `across` is the square of the distance from that.
fn torus_polynomial<'g>(across: Term<'g>, y: Term<'g>, [major, minor]: [Term<'g>; 2]) -> Term<'g> {
    let power = across + y.square() + (major.square() - minor.square());
    4.0 * major.square() * across - power.square()
}

pub fn bicorn([x, y, z, strength, a]: [Term; 5]) -> Term {
    let rim = x.square() + z.square() - a.square();
    field(strength, -(y.square() * rim + (rim + 2.0 * a * y).square()))
}

pub fn bifolia([x, y, z, strength, a]: [Term; 5]) -> Term {
    let across = x.square() + z.square();
    field(strength, a * y * across - (across + y.square()).square())
}

/// Apéry's sextic.
pub fn boy_surface([x, y, z, strength, factor]: [Term; 5]) -> Term {
    let across = x.square() + y.square();
    let zz = z.square();
    let arch = (1.0 - z) * z;
    let y_lobes = SQRT_2 * y * z * (y.square() - 3.0 * x.square());
    let x_lobes = SQRT_2 * x * z * (x.square() - 3.0 * y.square());
    let quadratic = 3.0 * across + 2.0 * zz;
    let quartic = 27.0 * across.square() - 24.0 * zz * across + 36.0 * y_lobes + 4.0 * zz.square();
    let rest = 108.0 * x_lobes + 4.0 * zz.square() - 81.0 * across.square() - 72.0 * zz * across;
    let arches = ((64.0 * arch - 48.0 * quadratic) * arch + 12.0 * quartic) * arch;
    field(strength * factor, arches + (9.0 * across - 2.0 * zz) * rest)
}

pub fn cassini([x, y, z, strength, a, b, c]: [Term; 7]) -> Term {
    let across = x.square() + z.square();
    let power = across + y.square() + a.square();
    field(strength, b.square() + c * a.square() * across - power.square())
}

pub fn crossed_trough([x, y, z, strength]: [Term; 4]) -> Term {
    field(strength, (x * z).square() - y)
}

pub fn cubic_saddle([x, y, z, strength]: [Term; 4]) -> Term {
    field(strength, z + cube(y) - cube(x))
}

pub fn cushion([x, y, z, strength]: [Term; 4]) -> Term {
    let bend = (z - 1.0).square();
    let rising = x.square() * (z.square() + 1.0) + y.square() * (2.0 - bend);
    field(strength, rising - z.square() * (bend + 1.0) - (x.square() + y.square()).square())
}

pub fn devils_curve([x, y, z, strength]: [Term; 4]) -> Term {
    let across = x.square() + z.square();
    field(strength, y.square() * (y.square() - 0.25) + 0.36 * x.square() - across.square())
}

/// A torus that is moved by `dx` and `dy`, and inverted in a sphere around the origin. With a `dy`,
/// the last term makes it another surface.
pub fn dupin_cyclide([x, y, z, strength, major, minor, dx, dy, radius]: [Term; 9]) -> Term {
    let distance = norm_squared(x, y, z);
    let inversion = radius.square();
    let radii = major.square() - minor.square();
    let power = inversion * (inversion - 2.0 * (dx * x + dy * y))
        + (dx.square() + dy.square() + radii) * distance;
    let across = (inversion * x - dx * distance).square() + (inversion * z).square();
    let skew = 8.0 * inversion * dy * radii * y * distance;
    field(strength, 4.0 * major.square() * across - power.square() - skew)
}

pub fn enneper([x, y, z, strength]: [Term; 4]) -> Term {
    let divisor = z.abs().lt(ENNEPER_MIN_DIVISOR).select(ENNEPER_MIN_DIVISOR, z);
    let saddle = (y.square() - x.square()) / divisor;
    field(strength, 0.375 * saddle.square() - cube(0.5 * saddle + 2.0 / 9.0 * z.square()))
}

pub fn folium([x, y, z, strength, a, b]: [Term; 6]) -> Term {
    field(strength, folium_polynomial(x, y.square() + z.square(), [a, b]))
}

pub fn glob([x, y, z, strength]: [Term; 4]) -> Term {
    field(strength, 0.5 * fourth_power(x) * (x + 1.0) - y.square() - z.square())
}

pub fn heart([x, y, z, strength]: [Term; 4]) -> Term {
    let ellipsoid = 2.0 * x.square() + y.square() + z.square() - 1.0;
    field(strength, (0.1 * x.square() + y.square()) * cube(z) - cube(ellipsoid))
}

pub fn hunt([x, y, z, strength]: [Term; 4]) -> Term {
    let sphere = norm_squared(x, y, z) - 13.0;
    let hyperboloid = 3.0 * x.square() + y.square() - 4.0 * z.square() - 12.0;
    field(strength, -(4.0 * cube(sphere) + 27.0 * hyperboloid.square()))
}

pub fn hyperbolic_torus([x, y, z, strength, radii @ ..]: [Term; 6]) -> Term {
    field(strength, torus_polynomial(x.square() - z.square(), y, radii))
}

pub fn kampyle([x, y, z, strength, a, b]: [Term; 6]) -> Term {
    field(strength, (b * x).square() * (x.square() - a.square()) - y.square() - z.square())
}

pub fn klein_bottle([x, y, z, strength]: [Term; 4]) -> Term {
    let sphere = norm_squared(x, y, z) - 1.0;
    let below = sphere + 2.0 * y;
    let above = sphere - 2.0 * y;
    field(strength, below * (8.0 * z.square() - above.square()) - 16.0 * x * z * above)
}

pub fn kummer([x, y, z, strength]: [Term; 4]) -> Term {
    let quartic = squared_products(x, y, z) - fourth_powers(x, y, z);
    field(strength, quartic + norm_squared(x, y, z) - 1.0)
}

pub fn kummer_family([x, y, z, strength, a, b, c]: [Term; 7]) -> Term {
    let quartic = fourth_powers(x, y, z) + b * squared_products(x, y, z);
    field(strength, 1.0 - quartic - a * norm_squared(x, y, z) - c * x * y * z)
}

pub fn lemniscate([x, y, z, strength]: [Term; 4]) -> Term {
    field(strength, x.square() * (1.0 - x.square()) - y.square() - z.square())
}

pub fn mitre([x, y, z, strength]: [Term; 4]) -> Term {
    let across = y.square() + z.square();
    field(strength, y.square() * (1.0 - across) - 4.0 * x.square() * (x.square() + across))
}

pub fn nodal_cubic([_, y, z, strength]: [Term; 4]) -> Term {
    field(strength, 6.0 * y * z - cube(y) - cube(z))
}

pub fn parabolic_torus([x, y, z, strength, major, minor]: [Term; 6]) -> Term {
    let across = x.square() - z;
    let radii = major.square() - minor.square();
    let quadratic = (major.square() + minor.square()) * across - radii * (y.square() + radii);
    field(strength, quadratic - (across + y.square()).square())
}

pub fn paraboloid([x, y, z, strength]: [Term; 4]) -> Term {
    field(strength, y - x.square() - z.square())
}

pub fn pillow([x, y, z, strength]: [Term; 4]) -> Term {
    field(strength, fourth_powers(x, y, z) - norm_squared(x, y, z))
}

pub fn piriform([x, y, z, strength]: [Term; 4]) -> Term {
    field(strength, cube(x) * (x - 1.0) + y.square() + z.square())
}

pub fn quartic_cylinder([x, y, z, strength, a, b]: [Term; 6]) -> Term {
    field(strength, (a * b).square() - (x.square() + z.square()) * (y.square() + b.square()))
}

pub fn quartic_paraboloid([x, y, z, strength]: [Term; 4]) -> Term {
    field(strength, y - fourth_power(x) - fourth_power(z))
}

pub fn quartic_saddle([x, y, z, strength]: [Term; 4]) -> Term {
    field(strength, y - fourth_power(x) + fourth_power(z))
}

pub fn roman_surface([x, y, z, strength]: [Term; 4]) -> Term {
    field(strength, -(squared_products(x, y, z) + x * y * z))
}

pub fn strophoid([x, y, z, strength, shape @ ..]: [Term; 7]) -> Term {
    field(strength, strophoid_polynomial(x, y.square() + z.square(), shape))
}

pub fn torus([x, y, z, strength, radii @ ..]: [Term; 6]) -> Term {
    field(strength, torus_polynomial(x.square() + z.square(), y, radii))
}

pub fn torus_gumdrop([x, y, z, strength]: [Term; 4]) -> Term {
    let across = y.square() + z.square();
    let quartic = 4.0 * (fourth_power(x) + across.square()) + 17.0 * x.square() * across;
    field(strength, 20.0 * (x.square() + across) - quartic - 17.0)
}

/// Whitney's.
pub fn umbrella([x, y, z, strength]: [Term; 4]) -> Term {
    field(strength, y * z.square() - x.square())
}

pub fn witch_of_agnesi([x, y, z, strength, a]: [Term; 5]) -> Term {
    field(strength, a - y * (x.square() + z.square() + a))
}
