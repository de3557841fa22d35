//! The values of patterns and the colours of pigments. Each can be made of the other.

use std::f64::consts::{PI, TAU};

use super::context::TextureContext;
use super::wave::{self, fraction, sine, triangle};
use super::{blocks, crackle, formulas, image, noise, ripples, warp};
use crate::math::Vec3;
use crate::scene::texture::{BlendMap, Pattern, PatternKind, Patterned};
use crate::scene::{Color, Pigment};

/// The colour of `pigment` at the context's point.
pub fn pigment_color(pigment: &Pigment, context: &TextureContext) -> Color {
    color_at(pigment, context.local_point(), context)
}

/// Most entries of maps are plain colours, and this spares them a call.
#[inline]
pub fn color_at(pigment: &Pigment, point: Vec3, context: &TextureContext) -> Color {
    match pigment {
        Pigment::Plain(color) => *color,
        _ => varying_color_at(pigment, point, context),
    }
}

fn varying_color_at(pigment: &Pigment, point: Vec3, context: &TextureContext) -> Color {
    match pigment {
        Pigment::Plain(color) => *color,
        Pigment::Baked(baked) => {
            let local_width = context.width * context.placement.inverse_linear().amax();
            baked.color(point, local_width)
        }
        Pigment::Image(map, space) => image::color(map, warp::apply(space, point)),
        Pigment::Patterned(patterned) => {
            let point = pattern_point(patterned, point);
            let mut sum = Color::BLACK;
            blend(&patterned.pattern, &patterned.map, point, context, |entry, weight| {
                let color = color_at(entry, point, context);
                let weight = weight as f32;
                sum.rgb += color.rgb * weight;
                sum.filter += color.filter * weight;
                sum.transmit += color.transmit * weight;
            });
            sum
        }
    }
}

/// Visits the entries that `pattern` chooses at `point`, with weights that sum to 1.
#[inline(always)]
pub fn blend<'m, T>(
    pattern: &Pattern,
    map: &'m BlendMap<T>,
    point: Vec3,
    context: &TextureContext,
    mut visit: impl FnMut(&'m T, f64),
) {
    if matches!(pattern.kind, PatternKind::Average) {
        let total: f64 = map.entries().iter().map(|(weight, _)| weight).sum();
        for (weight, entry) in map.entries() {
            visit(entry, weight / total);
        }
        return;
    }
    match map.around(value(pattern, point, context)) {
        (only, None) => visit(only, 1.0),
        (below, Some((above, t))) => {
            visit(below, 1.0 - t);
            visit(above, t);
        }
    }
}

/// Where a pattern and its map's entries are evaluated: after its warps and its turbulence.
#[inline(always)]
pub fn pattern_point<T>(patterned: &Patterned<T>, point: Vec3) -> Vec3 {
    apply_turbulence(&patterned.pattern, warp::apply(&patterned.space, point))
}

/// Displaces `point` by the pattern's own turbulence. Marble and wood put that in their formulas
/// instead.
#[inline]
pub fn apply_turbulence(pattern: &Pattern, point: Vec3) -> Vec3 {
    if has_turbulence(pattern) && !matches!(pattern.kind, PatternKind::Marble | PatternKind::Wood) {
        warp::displace(&pattern.turbulence, point)
    } else {
        point
    }
}

fn has_turbulence(pattern: &Pattern) -> bool {
    pattern.turbulence.amount != Vec3::zeros()
}

/// The key that the pattern looks up in its map, at a point that has been through
/// `apply_turbulence`. The numbers in the formulas are POV-Ray's.
pub fn value(pattern: &Pattern, point: Vec3, context: &TextureContext) -> f64 {
    let generator = pattern.generator;
    let turbulence = |amount: f64| match amount {
        0.0 => 0.0,
        _ => amount * noise::scalar_turbulence(point, &pattern.turbulence, generator),
    };
    let spiral = |arms: f64| {
        let turns = fraction(point.x.atan2(-point.y) / TAU);
        point.z + point.xy().norm() + arms * turns + turbulence(pattern.turbulence.amount.x)
    };
    let falloff = |distance: f64| (1.0 - distance).max(0.0);
    let raw = match &pattern.kind {
        PatternKind::Average => 0.0,
        PatternKind::Blocks(blocks) => return f64::from(blocks::number(blocks, point)),
        PatternKind::Agate { turbulence: amount } => {
            let band = 0.5 + 0.5 * sine(1.3 * turbulence(*amount) + 1.1 * point.z);
            f64::from((band as f32).clamp(0.0, 1.0).powf(0.77))
        }
        PatternKind::Aoi => context.normal.dot(&context.view).clamp(-1.0, 1.0).acos() / PI,
        PatternKind::Boxed => falloff(point.amax()),
        PatternKind::Bozo | PatternKind::Bumps | PatternKind::Spotted => {
            noise::scalar(point, generator)
        }
        PatternKind::Cells => noise::of_cell(point.add_scalar(blocks::BOUNDARY_BIAS)).x,
        PatternKind::Crackle(crackle) => crackle::value(crackle, point, generator),
        PatternKind::Cylindrical => falloff(point.xz().norm()),
        PatternKind::Dents => noise::scalar(point, generator).powi(3),
        PatternKind::EscapeTime(fractal) => formulas::escape_time(fractal, point.xy()),
        PatternKind::Gradient(direction) => formulas::gradient(direction, point),
        PatternKind::Granite => noise::granite(point, generator),
        PatternKind::Image { map, alpha } => image::value(map, *alpha, point),
        PatternKind::Leopard => (point.map(|x| sine(x / TAU)).sum() / 3.0).powi(2),
        PatternKind::Marble => point.x + turbulence(pattern.turbulence.amount.x),
        PatternKind::Onion => fraction(point.norm()),
        PatternKind::OrbitTrap { trap, radius } => {
            (formulas::trap_distance(trap, point, context.orbit) / radius).min(1.0)
        }
        PatternKind::Pigment(pigment) => image::luma(color_at(pigment, point, context).rgb),
        PatternKind::Planar => falloff(point.y.abs()),
        PatternKind::Quilted { controls } => formulas::quilt(point, *controls).abs().sum() / 3.0,
        PatternKind::Radial => 0.75 + point.x.atan2(point.z) / TAU,
        PatternKind::Ripples { sources } => {
            0.5 + 0.5 * ripples::ripples(point, &pattern.wave, *sources).height
        }
        PatternKind::Slope(slope) => formulas::slope(slope, point, context),
        PatternKind::Spherical => falloff(point.norm()),
        PatternKind::Spiral1 { arms } => spiral(*arms),
        PatternKind::Spiral2 { arms } => triangle(point.xy().norm()) + triangle(spiral(*arms)),
        PatternKind::Waves { sources } => {
            0.5 + 0.2 * ripples::waves(point, &pattern.wave, *sources).height
        }
        PatternKind::Wood if has_turbulence(pattern) => formulas::wood(&pattern.turbulence, point),
        PatternKind::Wood => point.xy().norm(),
        PatternKind::Wrinkles => noise::wrinkles(point, generator),
    };
    wave::apply(&pattern.wave, raw)
}
