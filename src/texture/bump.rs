//! Bump mapping.

use super::context::TextureContext;
use super::kernel::{kernel, normalized_or, spread, transformed};
use super::ripples::Superposition;
use super::soa::{Scalars, Vectors};
use super::{blend, formulas, image, noise, pattern, warp};
use crate::math::{Transform, Vec2, Vec3};
use crate::scene::texture::{
    BlendMap, BumpSource, ImageMap, Normal, Pattern, PatternKind, SlopePoint,
};
use crate::simd::{Level, Real, Xyz};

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

/// The context's normals with `bumps` on them, in world space and of unit length.
pub fn shading_normals(bumps: &Normal, points: &Vectors, context: &TextureContext) -> Vectors {
    let level = context.level;
    let placement = &bumps.space.transforms_then(context.placement);
    let perturbations = match &bumps.source {
        BumpSource::Flat => return context.normals.clone(),
        BumpSource::Mapped(pattern, map) => {
            let points = pattern::pattern_points(level, pattern, &bumps.space, points);
            let context = TextureContext { placement, ..*context };
            return blended_normals(pattern, map, &points, &context);
        }
        BumpSource::Pattern(pattern, slope_map) => {
            let points = pattern::pattern_points(level, pattern, &bumps.space, points);
            direct_perturbations(level, pattern, &points).unwrap_or_else(|| {
                downhill(pattern, slope_map.as_ref(), bumps.accuracy, &points, context)
            })
        }
        BumpSource::Image(map) => {
            let points = warp::apply(level, &bumps.space, points);
            image_perturbations(map, placement, &points, context)
        }
    };

    let to_local = placement.linear().transpose();
    let to_world = placement.inverse_linear().transpose();
    let Normal { amount, scales_depth, .. } = *bumps;
    kernel!(Vectors, level, [context.normals, perturbations], |normal, perturbation| {
        // The normal has unit length where the depth is measured. Scaling the perturbation by its
        // length there comes to the same direction.
        let length = match scales_depth {
            true => transformed(&to_local, normal).length(),
            false => normal.x.constant(1.0),
        };
        normalized_or(normal.plus(transformed(&to_world, perturbation), length * amount), normal)
    })
}

/// The weighted mean of the normals that `pattern` chooses.
fn blended_normals(
    pattern: &Pattern,
    map: &BlendMap<Normal>,
    points: &Vectors,
    context: &TextureContext,
) -> Vectors {
    let mut sums = Vectors::zeros(points.len());
    for (entry, selection) in pattern::choose(pattern, map, points, context) {
        let normals = context.with_rows(points, &selection.rows, |points, context| {
            shading_normals(entry, points, context)
        });
        for ((row, weight), normal) in selection.iter().zip(normals.vectors()) {
            sums.set(row, (sums.vector(row) + normal * f64::from(weight)).into());
        }
    }
    kernel!(Vectors, context.level, [sums, context.normals], |sum, flat| normalized_or(sum, flat))
}

/// The patterns that were made for normals give a vector, not a height. `None` for the others.
fn direct_perturbations(level: Level, pattern: &Pattern, points: &Vectors) -> Option<Vectors> {
    Some(match pattern.kind {
        PatternKind::Bumps => noise::vector(level, points),
        PatternKind::Dents => {
            let directions = noise::vector(level, points);
            let depths = noise::scalar(level, points, pattern.generator);
            kernel!(Vectors, level, [directions, depths], |direction, depth| {
                direction.scaled(depth * depth * depth)
            })
        }
        PatternKind::Quilted { controls } => formulas::quilt(level, controls, points),
        PatternKind::Ripples { sources } => {
            Superposition::ripples(sources, pattern.wave).perturbations(level, points)
        }
        PatternKind::Waves { sources } => {
            Superposition::waves(sources, pattern.wave).perturbations(level, points)
        }
        PatternKind::Wrinkles => noise::vector_wrinkles(level, points),
        _ => return None,
    })
}

/// Points downhill on the pattern as a height field, by finite differences over `step`.
fn downhill(
    pattern: &Pattern,
    slope_map: Option<&BlendMap<SlopePoint>>,
    step: f64,
    points: &Vectors,
    context: &TextureContext,
) -> Vectors {
    let level = context.level;
    let heights = |points: &Vectors| -> Scalars {
        let values = pattern::values(pattern, points, context);
        match slope_map {
            Some(slope_map) => blend::heights(level, slope_map, &values),
            None => values,
        }
    };
    TETRAHEDRON.iter().fold(Vectors::zeros(points.len()), |sums, corner| {
        let offset = corner * step;
        let weight = corner * (-GRADIENT_SCALE / step);
        let samples = kernel!(Vectors, level, [points], |point| point + spread(offset, point));
        kernel!(Vectors, level, [sums, heights(&samples)], |sum, height| {
            sum.plus(spread(weight, sum), height)
        })
    })
}

/// Tilts each normal, in the space of `placement`, by the luma of the pixel at its point and of two
/// in the row below.
fn image_perturbations(
    map: &ImageMap,
    placement: &Transform,
    points: &Vectors,
    context: &TextureContext,
) -> Vectors {
    let slopes = |position: Vec2| {
        let height = |x, y| image::luma(image::sample(map, position + Vec2::new(x, y)).rgb);
        let left = height(-1.0, 1.0);
        let right = height(1.0, 1.0);
        [(left - right) / 2.0, left.midpoint(right) - height(0.0, 0.0), 0.0]
    };
    let positions = image::locate(context.level, map, points);
    let slopes = Vectors::from_rows(positions.map(|position| position.map_or([0.0; 3], slopes)));
    let to_local = placement.linear().transpose();
    kernel!(Vectors, context.level, [context.normals, slopes], |normal, slope| {
        let normal = transformed(&to_local, normal).normalized();
        let across = cross(normal, spread(Vec3::y(), normal));
        let is_vertical = across.length().le(MIN_TANGENT_LENGTH);
        let tangent = Xyz::select(is_vertical, spread(Vec3::x(), normal), across.normalized());
        tangent.scaled(slope.x).plus(cross(tangent, normal), slope.y)
    })
}

#[inline(always)]
fn cross<V: Real>(a: Xyz<V>, b: Xyz<V>) -> Xyz<V> {
    Xyz::new(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)
}
