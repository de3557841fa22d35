//! Distances to simple solids, spherical coordinates, blobs and lattices.

use std::f64::consts::PI;

use super::terms::{hypot, norm, norm_squared, polynomial, wrapped};
use crate::formula::Term;

/// Keeps the inside of a `rounded_box` negative when its corners are square.
const BOX_MARGIN: f64 = 1e-6;
/// The least radius that `polynomial_lathe` takes from its polynomial.
const MIN_LATHE_RADIUS: f64 = -5.0;
/// The distance between the centres of neighbouring hexagons of side 1.
const SQRT_3: f64 = 1.732_050_807_568_877_2;

pub fn radius([x, y, z]: [Term; 3]) -> Term {
    norm(x, y, z)
}

/// From the z axis towards x.
pub fn longitude([x, _, z]: [Term; 3]) -> Term {
    x.atan2(z)
}

/// From the y axis.
pub fn colatitude([x, y, z]: [Term; 3]) -> Term {
    hypot(x, z).atan2(y)
}

pub fn sphere([x, y, z, radius]: [Term; 4]) -> Term {
    norm(x, y, z) - radius
}

pub fn ellipsoid([x, y, z, a, b, c]: [Term; 6]) -> Term {
    norm(a * x, b * y, c * z)
}

/// Barr's, with the inside positive.
pub fn superellipsoid([x, y, z, east, north]: [Term; 5]) -> Term {
    let section = x.abs().pow(2.0 / east) + y.abs().pow(2.0 / east);
    1.0 - (section.pow(east / north) + z.abs().pow(2.0 / north)).pow(north * 0.5)
}

pub fn torus([x, y, z, major, minor]: [Term; 5]) -> Term {
    hypot(hypot(x, z) - major, y) - minor
}

pub fn rounded_box([x, y, z, radius, a, b, c]: [Term; 7]) -> Term {
    let [x, y, z] =
        [(x, a), (y, b), (z, c)].map(|(at, size)| (at.abs() - (size - radius)).max(0.0));
    norm(x, y, z) - (radius + BOX_MARGIN)
}

pub fn polynomial_lathe([x, y, z, coefficients @ ..]: [Term; 8]) -> Term {
    hypot(x, z) - polynomial(coefficients, y).max(MIN_LATHE_RADIUS)
}

/// A ball, and half a torus that tapers away from it.
pub fn comma([x, y, z, size]: [Term; 4]) -> Term {
    let head_radius = 0.5 * size;
    let head = norm(x - head_radius, y, z) - head_radius;
    let tail_radius = head_radius * (0.5 * z.abs().atan2(x)).cos();
    let tail = torus([x + 0.25 * size, y, z, 0.75 * size, tail_radius]);
    head.min(tail.max(-z))
}

/// Two components with the falloff of POV-Ray's `blob`.
pub fn blob(arguments: [Term; 8]) -> Term {
    let [x, y, z, gap, left_strength, left_scale, right_strength, right_scale] = arguments;
    let [left, right] = [(x + 0.5 * gap, left_scale), (x - 0.5 * gap, right_scale)]
        .map(|(x, scale)| (1.0 - scale.square() * norm_squared(x, y, z)).max(0.0).square());
    -(left_strength * left + right_strength * right)
}

/// Two Gaussians.
pub fn gaussian_blob([x, y, z, gap, decay, strength, threshold]: [Term; 7]) -> Term {
    let [near, far] = [x, x - gap].map(|x| (-decay * norm_squared(x, y, z)).exp());
    threshold - strength * (near + far)
}

/// The squared radii of three ellipsoids, each with its own axis left at length 1.
fn crossed_ellipsoids<'g>(point: [Term<'g>; 3], eccentricity: Term<'g>) -> [Term<'g>; 3] {
    let [x, y, z] = point.map(Term::square);
    [x + eccentricity * (y + z), y + eccentricity * (z + x), z + eccentricity * (x + y)]
}

pub fn ellipsoid_union([x, y, z, eccentricity, decay, strength, threshold]: [Term; 7]) -> Term {
    let [a, b, c] = crossed_ellipsoids([x, y, z], eccentricity);
    threshold - strength * (-decay * a.min(b).min(c)).exp()
}

pub fn ellipsoid_intersection(arguments: [Term; 7]) -> Term {
    let [x, y, z, eccentricity, decay, strength, threshold] = arguments;
    let [a, b, c] = crossed_ellipsoids([x, y, z], eccentricity);
    threshold - strength * (-decay * a.max(b).max(c)).exp()
}

/// The sum of a Gaussian for each of `crossed_ellipsoids`.
fn ellipsoid_blend<'g>(point: [Term<'g>; 3], eccentricity: Term<'g>, decay: Term<'g>) -> Term<'g> {
    let [a, b, c] = crossed_ellipsoids(point, eccentricity).map(|it| (-decay * it).exp());
    a + b + c
}

pub fn flange_cover([x, y, z, eccentricity, decay, strength, threshold]: [Term; 7]) -> Term {
    threshold - strength * ellipsoid_blend([x, y, z], eccentricity, decay)
}

pub fn spikes([x, y, z, eccentricity, decay, strength, core_decay, core]: [Term; 8]) -> Term {
    let hollow = core * (-core_decay * norm_squared(x, y, z)).exp();
    strength * (ellipsoid_blend([x, y, z], eccentricity, decay) - hollow)
}

pub fn spiky_plane([x, y, z, height, x_frequency, z_frequency, decay]: [Term; 7]) -> Term {
    let envelope = height * (-decay * (x.square() + z.square())).exp();
    y - envelope * (x_frequency * x).cos() * (z_frequency * z).cos()
}

/// From the density of hydrogen's 3d orbital with m = 0, at 2 Bohr radii to a unit.
pub fn orbital([x, y, z, _]: [Term; 4]) -> Term {
    let lobes = 8.0 * y.square() - 4.0 * (x.square() + z.square());
    let amplitude = lobes * (norm(x, y, z) * (-2.0 / 3.0)).exp();
    1.2 - 0.1 * amplitude.square()
}

/// The hexagonal distance to the nearest centre of a tiling by hexagons of side 1.
pub fn hexagons([x, y, _, _]: [Term; 4]) -> Term {
    let [even, odd] = [(x, y), (x - SQRT_3 / 2.0, y - 1.5)].map(|(x, y)| {
        let across = wrapped(x, SQRT_3).abs();
        across.max(0.5 * across + SQRT_3 / 2.0 * wrapped(y, 3.0).abs())
    });
    even.min(odd)
}

/// The distance to the nearest line between those centres.
pub fn triangles([x, y, _, _]: [Term; 4]) -> Term {
    let slanted = SQRT_3 / 2.0 * x;
    let [a, b, c] = [y, slanted + 0.5 * y, slanted - 0.5 * y].map(|it| wrapped(it, 1.5).abs());
    a.min(b).min(c)
}

/// Threads along x and z, which pass over and under each other in turn.
pub fn weave([x, y, z, x_gap, z_gap, thinness, amplitude, flatness]: [Term; 8]) -> Term {
    let families = [(x / x_gap, amplitude, z, z_gap), (z / z_gap, -amplitude, x, x_gap)];
    let [along_x, along_z] = families.map(|(crossings, amplitude, across, gap)| {
        let height = amplitude * (crossings * PI).cos();
        let [even, odd] = [(across, y - height), (across - gap, y + height)].map(|(across, up)| {
            (wrapped(across, 2.0 * gap) * thinness).square() + (up * flatness).square()
        });
        even.min(odd)
    });
    along_x.min(along_z).sqrt()
}
