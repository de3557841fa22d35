//! The values of patterns and the colours of pigments. Each can be made of the other.

use std::borrow::Cow;
use std::f64::consts::TAU;

use super::blend::{self, WeightedRows};
use super::context::TextureContext;
use super::formulas::{self, falloff};
use super::kernel::{cell, fraction, hypot, kernel, power, spread};
use super::noise::OctaveSum;
use super::ripples::Superposition;
use super::soa::{Colors, Scalars, Vectors};
use super::wave::{self, sine, triangle};
use super::{blocks, crackle, escape_time, function, image, lattice, noise, orbit_trap, warp};
use crate::interrupt::checkpoint;
use crate::scene::Pigment;
use crate::scene::texture::{BlendMap, Pattern, PatternKind, TextureSpace, Wave};
use crate::simd::elementary::atan2;
use crate::simd::{Level, Real};

/// The colour of `pigment` at each point.
pub fn pigment_colors(pigment: &Pigment, points: &Vectors, context: &TextureContext) -> Colors {
    let level = context.level;
    let patterned = match pigment {
        Pigment::Plain(color) => return Colors::uniform(points.len(), (*color).into()),
        Pigment::Baked(baked) => {
            let places = points.vectors().zip(context.surface.widths.values());
            return Colors::from_rows(places.map(|(point, &width)| baked.color(point, width)));
        }
        Pigment::Image(map, space) => {
            return image::colors(level, map, &warp::apply(level, space, points));
        }
        Pigment::Patterned(patterned) => patterned,
    };
    let pattern = &patterned.pattern;
    let points = pattern_points(level, pattern, &patterned.space, points);
    if patterned.map.is_constant() && !matches!(pattern.kind, PatternKind::Average) {
        return blend::plain_colors(level, &patterned.map, &values(pattern, &points, context));
    }

    let mut sums = Colors::zeros(points.len());
    for (entry, selection) in choose(pattern, &patterned.map, &points, context) {
        let colors = context.with_rows(&points, &selection.rows, |points, context| {
            pigment_colors(entry, points, context)
        });
        for channel in 0..5 {
            let sums = sums.column_mut(channel);
            for ((row, weight), value) in selection.iter().zip(colors.column(channel)) {
                sums[row] += value * weight;
            }
        }
    }
    sums
}

/// The entries that `pattern` chooses anywhere, each with its rows. A row's weights sum to 1.
pub fn choose<'m, T>(
    pattern: &Pattern,
    map: &'m BlendMap<T>,
    points: &Vectors,
    context: &TextureContext,
) -> impl Iterator<Item = (&'m T, WeightedRows)> + use<'m, T> {
    let selections = if matches!(pattern.kind, PatternKind::Average) {
        let weights = map.entries().iter().map(|(weight, _)| weight);
        let total: f64 = weights.clone().sum();
        weights.map(|weight| WeightedRows::all(points.len(), (weight / total) as f32)).collect()
    } else {
        blend::partition(map, &values(pattern, points, context))
    };
    let entries = map.entries().iter().map(|(_, entry)| entry);
    entries.zip(selections).filter(|(_, selection)| !selection.rows.is_empty())
}

/// Where a pattern and its map's entries are evaluated: after the warps of `space`, and the
/// pattern's own displacement.
pub fn pattern_points<'p>(
    level: Level,
    pattern: &Pattern,
    space: &TextureSpace,
    points: &'p Vectors,
) -> Cow<'p, Vectors> {
    let points = warp::apply(level, space, points);
    match pattern.displacement() {
        Some(turbulence) => Cow::Owned(warp::displace(level, turbulence, &points)),
        None => points,
    }
}

/// The keys that the pattern looks up in its map, at `pattern_points`.
pub fn values(pattern: &Pattern, points: &Vectors, context: &TextureContext) -> Scalars {
    checkpoint(0);
    let raw = raw_values(pattern, points, context);
    // Block patterns give whole numbers from 0 up, which their default wave leaves alone.
    if matches!(pattern.kind, PatternKind::Blocks(_)) && pattern.wave == Wave::NONE {
        return raw;
    }
    wave::apply(context.level, &pattern.wave, &raw)
}

/// Before the wave. The numbers in the formulas are POV-Ray's.
fn raw_values(pattern: &Pattern, points: &Vectors, context: &TextureContext) -> Scalars {
    let level = context.level;
    let generator = pattern.generator;
    let amount = pattern.turbulence.amount.x;
    let turbulence = |amount: f64| match amount {
        0.0 => Scalars::zeros(points.len()),
        _ => OctaveSum::turbulence(&pattern.turbulence, generator).values(level, points),
    };
    let spirals = |arms: f64| {
        kernel!(Scalars, level, [points, turbulence(amount)], |point, noise| {
            noise.mul_add(amount, formulas::spiral(arms, point))
        })
    };
    match pattern.kind {
        PatternKind::Average => Scalars::zeros(points.len()),
        PatternKind::Blocks(ref blocks) => blocks::numbers(level, blocks, points),
        PatternKind::Agate { turbulence: amount } => {
            kernel!(Scalars, level, [points, turbulence(amount)], |point, noise| {
                let band = sine(noise.mul_add(1.3 * amount, point.z * 1.1));
                power(band.mul_add(0.5, 0.5), 0.77)
            })
        }
        PatternKind::Aoi => {
            kernel!(Scalars, level, [context.normals, &context.surface.views], |normal, view| {
                formulas::half_turns(normal.dot(view))
            })
        }
        PatternKind::Boxed => {
            kernel!(Scalars, level, [points], |point| falloff(point.abs().largest()))
        }
        PatternKind::Bozo | PatternKind::Bumps | PatternKind::Spotted => {
            noise::scalar(level, points, generator)
        }
        PatternKind::Cells => {
            let bias = [blocks::BOUNDARY_BIAS; 3];
            let cells = kernel!(Vectors, level, [points], |at| cell(at + spread(bias, at)));
            Scalars::from_rows(cells.vectors().map(|corner| [lattice::of_cell(corner).x]))
        }
        PatternKind::Crackle(ref crackle) => crackle::values(level, crackle, points, generator),
        PatternKind::Cylindrical => {
            kernel!(Scalars, level, [points], |point| falloff(hypot(point.x, point.z)))
        }
        PatternKind::Dents => {
            let noises = noise::scalar(level, points, generator);
            kernel!(Scalars, level, [noises], |noise| noise * noise * noise)
        }
        PatternKind::EscapeTime(ref fractal) => escape_time::values(level, fractal, points),
        PatternKind::Function(ref field) => {
            let values = function::values(level, field, points);
            kernel!(Scalars, level, [values], |value| formulas::wrap_above_one(value))
        }
        PatternKind::Gradient(direction) => {
            kernel!(Scalars, level, [points], |point| formulas::gradient(direction, point))
        }
        PatternKind::Granite => OctaveSum::granite(generator).values(level, points),
        PatternKind::Image { ref map, alpha } => image::values(level, map, alpha, points),
        PatternKind::Leopard => kernel!(Scalars, level, [points], |point| {
            let turns = point.scaled(TAU.recip());
            let mean = (sine(turns.x) + sine(turns.y) + sine(turns.z)) * (1.0 / 3.0);
            mean * mean
        }),
        PatternKind::Marble => {
            let noises = turbulence(amount);
            kernel!(Scalars, level, [points, noises], |point, noise| noise.mul_add(amount, point.x))
        }
        PatternKind::Onion => kernel!(Scalars, level, [points], |point| fraction(point.length())),
        PatternKind::OrbitTrap { ref trap, radius } => {
            orbit_trap::values(trap, radius, points, context)
        }
        PatternKind::Pigment(ref pigment) => {
            let colors = pigment_colors(pigment, points, context);
            Scalars::from_rows((0..points.len()).map(|row| [image::luma(colors.color(row).rgb)]))
        }
        PatternKind::Planar => kernel!(Scalars, level, [points], |point| falloff(point.y.abs())),
        PatternKind::Quilted { controls } => {
            kernel!(Scalars, level, [formulas::quilt(level, controls, points)], |offset| {
                offset.abs().dot(spread([1.0 / 3.0; 3], offset))
            })
        }
        PatternKind::Radial => {
            kernel!(Scalars, level, [points], |point| atan2(point.x, point.z) * TAU.recip() + 0.75)
        }
        PatternKind::Ripples { sources } => {
            Superposition::ripples(sources, pattern.wave).values(level, points, 0.5)
        }
        PatternKind::Slope(ref slope) => formulas::slope(slope, points, context),
        PatternKind::Spherical => {
            kernel!(Scalars, level, [points], |point| falloff(point.length()))
        }
        PatternKind::Spiral1 { arms } => spirals(arms),
        PatternKind::Spiral2 { arms } => {
            kernel!(Scalars, level, [points, spirals(arms)], |point, spiral| {
                triangle(hypot(point.x, point.y)) + triangle(spiral)
            })
        }
        PatternKind::Waves { sources } => {
            Superposition::waves(sources, pattern.wave).values(level, points, 0.2)
        }
        PatternKind::Wood => formulas::wood(level, &pattern.turbulence, points),
        PatternKind::Wrinkles => OctaveSum::wrinkles(generator).values(level, points),
    }
}
