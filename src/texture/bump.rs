//! Bump mapping.

use super::context::TextureContext;
use super::wave::cubic;
use super::{formulas, image, noise, pattern, ripples, warp};
use crate::math::{Vec2, Vec3};
use crate::scene::texture::{
    BlendMap, BumpSource, ImageMap, Normal, Pattern, PatternKind, SlopePoint,
};

/// The corners of a regular tetrahedron: the fewest samples that give a pattern's gradient.
const TETRAHEDRON: [Vec3; 4] = [
    Vec3::new(0.942_809_042, -1.0 / 3.0, 0.0),
    Vec3::new(-0.471_404_521, -1.0 / 3.0, 0.816_496_581),
    Vec3::new(-0.471_404_521, -1.0 / 3.0, -0.816_496_581),
    Vec3::new(0.0, 1.0, 0.0),
];
/// What POV-Ray makes of a slope of 1 with an amount of 1.
const GRADIENT_SCALE: f64 = 0.1;
/// A normal whose cross product with the y axis is shorter than this counts as vertical.
const MIN_TANGENT_LENGTH: f64 = 1e-9;

/// The context's normal with `bumps` on it, in world space and of unit length.
pub fn shading_normal(bumps: &Normal, point: Vec3, context: &TextureContext) -> Vec3 {
    let point = warp::apply(&bumps.space, point);

    // Two vectors through each transform cost less than the transforms' product.
    let transforms = || bumps.space.transforms().chain([context.placement]);
    let to_world = |normal| transforms().fold(normal, |normal, step| step.normal(normal));
    let local =
        transforms().rev().fold(context.normal, |normal, step| step.linear().tr_mul(&normal));
    let local = if bumps.scales_depth { local.normalize() } else { local };

    let perturbed = match &bumps.source {
        BumpSource::Flat => context.normal,
        BumpSource::Pattern(pattern, slope_map) => {
            let point = pattern::apply_turbulence(pattern, point);
            let perturbation = direct_perturbation(pattern, point).unwrap_or_else(|| {
                gradient_perturbation(pattern, slope_map.as_ref(), bumps.accuracy, point, context)
            });
            to_world(local + perturbation * bumps.amount)
        }
        BumpSource::Mapped(pattern, map) => {
            let point = pattern::apply_turbulence(pattern, point);
            let placement = &bumps.space.transforms_then(context.placement);
            let context = TextureContext { placement, ..*context };
            let mut sum = Vec3::zeros();
            pattern::blend(pattern, map, point, &context, |entry, weight| {
                sum += shading_normal(entry, point, &context) * weight;
            });
            sum
        }
        BumpSource::Image(map) => to_world(perturb_by_image(map, bumps.amount, point, local)),
    };
    let length = perturbed.norm();
    if length.is_normal() { perturbed / length } else { context.normal }
}

/// The patterns that were made for normals give a vector, not a height. `None` for the others.
fn direct_perturbation(pattern: &Pattern, point: Vec3) -> Option<Vec3> {
    Some(match pattern.kind {
        PatternKind::Bumps => noise::vector(point),
        PatternKind::Dents => {
            noise::vector(point) * noise::scalar(point, pattern.generator).powi(3)
        }
        PatternKind::Quilted { controls } => formulas::quilt(point, controls),
        PatternKind::Ripples { sources } => {
            ripples::ripples(point, &pattern.wave, sources).perturbation
        }
        PatternKind::Waves { sources } => {
            ripples::waves(point, &pattern.wave, sources).perturbation
        }
        PatternKind::Wrinkles => noise::vector_wrinkles(point),
        _ => return None,
    })
}

/// Points downhill on the pattern as a height field, by finite differences over `step`.
fn gradient_perturbation(
    pattern: &Pattern,
    slope_map: Option<&BlendMap<SlopePoint>>,
    step: f64,
    point: Vec3,
    context: &TextureContext,
) -> Vec3 {
    let height = |point: Vec3| {
        let value = pattern::value(pattern, point, context);
        slope_map.map_or(value, |slope_map| slope_map_height(slope_map, value))
    };
    let uphill: Vec3 =
        TETRAHEDRON.iter().map(|corner| corner * height(point + corner * step)).sum();
    uphill * (-GRADIENT_SCALE / step)
}

/// Hermite's cubic through the heights and slopes of a `slope_map`.
fn slope_map_height(slope_map: &BlendMap<SlopePoint>, value: f64) -> f64 {
    match slope_map.around(value) {
        (only, None) => only.height,
        (from, Some((to, t))) => {
            let s = 1.0 - t;
            let rise = to.height - from.height;
            from.height + cubic(t) * rise + t * s * (s * from.slope - t * to.slope)
        }
    }
}

/// `normal` tilted by the luma of the pixel at `point`, and of two in the row below.
fn perturb_by_image(map: &ImageMap, amount: f64, point: Vec3, normal: Vec3) -> Vec3 {
    let Some(position) = image::locate(map, point) else { return normal };
    let height = |x, y| amount * image::luma(image::sample(map, position + Vec2::new(x, y)).rgb);
    let left = height(-1.0, 1.0);
    let right = height(1.0, 1.0);
    let here = height(0.0, 0.0);
    let tangent = normal.cross(&Vec3::y()).try_normalize(MIN_TANGENT_LENGTH).unwrap_or(Vec3::x());
    let bitangent = tangent.cross(&normal).normalize();
    normal + tangent * ((left - right) / 2.0) + bitangent * (left.midpoint(right) - here)
}
