//! Tubes that wind around the y axis.

use std::f64::consts::{PI, TAU};

use super::terms::{hypot, norm, polynomial, rotated, wrapped};
use crate::formula::Term;

/// The value of `tubes` when there are none.
const NO_TUBE_DISTANCE: f64 = 1e4;

/// The p-norm with p = 2 / `section`: 0 gives a square, 1 a circle and 2 a diamond.
fn section_norm<'g>(offset: [Term<'g>; 2], section: Term<'g>) -> Term<'g> {
    let [u, v] = offset.map(Term::abs);
    let power = 2.0 / section;
    section.equals(0.0).select(u.max(v), (u.pow(power) + v.pow(power)).pow(section * 0.5))
}

/// Strands whose section lies in the planes through the axis.
pub fn helix(arguments: [Term; 10]) -> Term {
    let [x, y, z, strands, twist, minor, major, stretch, section, degrees] = arguments;
    let radius = hypot(x, z);
    let phase = wrapped((z.atan2(x) + y * twist) * strands - PI, TAU);
    let offset = [radius - major, phase / (stretch * twist * strands)];
    let distance = section_norm(rotated(offset, degrees * 1_f64.to_radians()), section);
    distance.min(radius + major) - minor
}

/// One strand whose section lies in the planes across the axis.
pub fn twisted_column([x, y, z, _, twist, minor, major, _, section, _]: [Term; 10]) -> Term {
    let [u, v] = rotated([x, z], -y * twist);
    section_norm([u - major, v], section) - minor
}

/// Archimedes's, in the x-z plane and within a ball.
pub fn spiral([x, y, z, gap, thickness, outer, _, _, section]: [Term; 9]) -> Term {
    let distance = norm(x, y, z);
    let outward = wrapped(hypot(x, z) + (z.atan2(x) / TAU - 0.5) * gap, gap);
    (section_norm([outward, y], section).min(distance) - thickness).max(distance - outer)
}

/// A grooved helix that is bent into a ring.
pub fn helical_torus(arguments: [Term; 13]) -> Term {
    let [x, y, z, major, loops, strands, depth, thickness, minor, flatness, rest @ ..] = arguments;
    let [grooves, groove_bias, groove_twist] = rest;
    let radius = hypot(x, z);
    let longitude = x.atan2(z);
    let from_ring = hypot(radius - major, y);
    let outward = from_ring - minor;
    let phase = wrapped(longitude * loops + (radius - major).atan2(y) * strands - PI, TAU);
    let distance = (outward.square() + flatness * phase.square()).sqrt().min(from_ring + minor);
    let groove = grooves * (phase * groove_bias).atan2(outward) + groove_twist * longitude;
    (distance - depth * groove.cos()).min(radius + major - minor) - thickness
}

/// The level distance to the nearest of `count` copies of a polynomial curve, spread around the
/// axis from the one on +z. A fraction in `count` leaves a wider gap after the last.
pub fn tubes([x, y, z, count, coefficients @ ..]: [Term; 9]) -> Term {
    let radius = polynomial(coefficients, y);
    let turns = x.atan2(z) / TAU + 0.5 * radius.lt(0.0);
    let nearest = ((turns - turns.floor()) * count + 0.5).floor().min(count.floor() - 1.0);
    let angle = nearest * (TAU / count);
    let distance = hypot(x - radius * angle.sin(), z - radius * angle.cos());
    count.lt(1.0).select(NO_TUBE_DISTANCE, distance.min(hypot(x, z - radius)))
}
