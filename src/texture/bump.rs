//! Tilts normals.

use super::{TextureContext, blend, brightness, image, noise, pattern, rings, warp};
use crate::math::{Vec2, Vec3};
use crate::scene::texture::{ImageMap, Kind, Map, Normal, Pattern, Relief, SlopePoint};

/// The corners of a regular tetrahedron, where a pattern is sampled to find its slope.
const PROBES: [Vec3; 4] = [
    Vec3::new(0.942_809_042, -1.0 / 3.0, 0.0),
    Vec3::new(-0.471_404_521, -1.0 / 3.0, 0.816_496_581),
    Vec3::new(-0.471_404_521, -1.0 / 3.0, -0.816_496_581),
    Vec3::new(0.0, 1.0, 0.0),
];
/// What POV-Ray makes of a slope of 1 with an amount of 1.
const DEPTH: f64 = 0.1;

/// The site's normal with `bumps` on it, in world space and of unit length.
pub fn normal(bumps: &Normal, point: Vec3, site: &TextureContext) -> Vec3 {
    let point = warp::apply(&bumps.space, point);
    // Two vectors through each transform cost less than the transforms' product.
    let steps = || bumps.space.transforms().chain([site.placement]);
    let to_world = |normal| steps().fold(normal, |normal, step| step.normal(normal));
    let local = steps().rev().fold(site.normal, |normal, step| step.linear().tr_mul(&normal));
    let local = if bumps.scales { local.normalize() } else { local };
    let tilted = match &bumps.relief {
        Relief::Flat => site.normal,
        Relief::Pattern(pattern, shape) => {
            let point = pattern::stir(pattern, point);
            let tilt = special_tilt(pattern, point)
                .unwrap_or_else(|| downhill(pattern, shape.as_ref(), bumps.accuracy, point, site));
            to_world(local + tilt * bumps.amount)
        }
        Relief::Mapped(pattern, map) => {
            let (point, mut sum) = (pattern::stir(pattern, point), Vec3::zeros());
            let site = TextureContext { placement: &bumps.space.placed(site.placement), ..*site };
            blend(pattern, map, point, &site, |entry, weight| {
                sum += normal(entry, point, &site) * weight;
            });
            sum
        }
        Relief::Image(map) => to_world(embossed(map, bumps.amount, point, local)),
    };
    let length = tilted.norm();
    if length.is_normal() { tilted / length } else { site.normal }
}

/// The patterns that were made for normals give a direction, not a height.
fn special_tilt(pattern: &Pattern, point: Vec3) -> Option<Vec3> {
    Some(match pattern.kind {
        Kind::Bumps => noise::vector(point),
        Kind::Dents => noise::vector(point) * noise::scalar(point, pattern.generator).powi(3),
        Kind::Quilted { controls } => pattern::quilt(point, controls),
        Kind::Ripples { sources } => rings::sum(point, &pattern.wave, sources, false).xyz(),
        Kind::Waves { sources } => rings::sum(point, &pattern.wave, sources, true).xyz(),
        Kind::Wrinkles => noise::creases(point),
        _ => return None,
    })
}

fn downhill(
    pattern: &Pattern,
    shape: Option<&Map<SlopePoint>>,
    step: f64,
    point: Vec3,
    site: &TextureContext,
) -> Vec3 {
    let height = |point: Vec3| {
        let value = pattern::value(pattern, point, site);
        shape.map_or(value, |shape| reshaped(shape, value))
    };
    PROBES.iter().map(|probe| probe * height(point + probe * step)).sum::<Vec3>() * (-DEPTH / step)
}

/// Hermite's cubic through the heights and slopes of a `slope_map`.
fn reshaped(shape: &Map<SlopePoint>, value: f64) -> f64 {
    match shape.around(value) {
        (only, None) => only.height,
        (from, Some((to, t))) => {
            let (s, rise) = (1.0 - t, to.height - from.height);
            from.height + t * t * (3.0 - 2.0 * t) * rise + t * s * (s * from.slope - t * to.slope)
        }
    }
}

/// `normal` tilted by the brightness of the pixel at `point`, and of two in the row below.
fn embossed(map: &ImageMap, amount: f64, point: Vec3, normal: Vec3) -> Vec3 {
    let Some(place) = image::locate(map, point) else { return normal };
    let [left, right, here] = [(-1.0, 1.0), (1.0, 1.0), (0.0, 0.0)]
        .map(|(x, y)| amount * brightness(image::color_at(map, place + Vec2::new(x, y)).rgb));
    let across = normal.cross(&Vec3::y()).try_normalize(1e-9).unwrap_or(Vec3::x());
    let along = across.cross(&normal).normalize();
    normal + across * ((left - right) / 2.0) + along * (left.midpoint(right) - here)
}
