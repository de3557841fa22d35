//! Looks colours up in pictures.

use super::warp::unroll;
use super::wave::{floor, fraction};
use crate::math::{Vec2, Vec3};
use crate::scene::texture::{ImageMap, Interpolation, Unrolling, Wrapping};
use crate::scene::{Color, Rgb};

/// Red, green and blue, each times alpha, and alpha.
type Texel = nalgebra::Vector4<f32>;

const CLEAR: Color = Color { rgb: Rgb::new(1.0, 1.0, 1.0), filter: 0.0, transmit: 1.0 };

pub fn color(map: &ImageMap, point: Vec3) -> Color {
    locate(map, point).map_or(CLEAR, |place| color_at(map, place))
}

/// Where `point` falls on the picture, in pixels from its top left corner.
pub fn locate(map: &ImageMap, point: Vec3) -> Option<Vec2> {
    let shape = match map.wrapping {
        Wrapping::Plane => Unrolling::Plane { distance: 0.0 },
        Wrapping::Sphere => Unrolling::Sphere,
        Wrapping::Cylinder => Unrolling::Cylinder,
        Wrapping::Torus => Unrolling::Torus { major: 1.0 },
    };
    let (place, _) = unroll(shape, point);
    let covered = !map.once || place.iter().all(|share| (0.0..=1.0).contains(share));
    let (width, height) = (map.image.width as f64, map.image.height as f64);
    covered.then(|| Vec2::new(fraction(place.x) * width, (1.0 - fraction(place.y)) * height))
}

pub fn color_at(map: &ImageMap, place: Vec2) -> Color {
    let texel = match map.interpolation {
        Interpolation::Nearest => texel(map, floor(place.x), floor(place.y - 1e-9)),
        Interpolation::Bilinear => filtered(map, place, |t| [1.0 - t, t]),
        Interpolation::Bicubic => filtered(map, place, |t| {
            let s = 1.0 - t;
            let inner = |t: f32| 1.0 + t * t * (1.5 * t - 2.5);
            [-0.5 * t * s * s, inner(t), inner(s), -0.5 * s * t * t]
        }),
    };
    if !map.image.has_alpha {
        return Color { rgb: texel.xyz(), filter: map.filter, transmit: map.transmit };
    }
    let alpha = texel.w.clamp(0.0, 1.0);
    Color {
        rgb: if texel.w > 0.0 { texel.xyz() / texel.w } else { CLEAR.rgb },
        filter: map.filter * alpha,
        transmit: 1.0 - alpha * (1.0 - map.transmit),
    }
}

/// Blends `N` by `N` pixels, with `weights` of how far `place` is between the middle two.
fn filtered<const N: usize>(map: &ImageMap, place: Vec2, weights: fn(f32) -> [f32; N]) -> Texel {
    let [columns, rows] = [place.x - 0.5, place.y - 0.5].map(|center| {
        let first = floor(center) - (N / 2 - 1) as f64;
        let weights = weights(fraction(center) as f32);
        std::array::from_fn::<_, N, _>(|i| (first + i as f64, weights[i]))
    });
    let row = |y: f64| columns.iter().map(|&(x, weight)| texel(map, x, y) * weight).sum::<Texel>();
    rows.iter().map(|&(y, weight)| row(y) * weight).sum()
}

fn texel(map: &ImageMap, x: f64, y: f64) -> Texel {
    let index = |place: f64, size: usize, clamped: bool| {
        let (place, size) = (place as i64, size as i64);
        (if clamped { place.clamp(0, size - 1) } else { place.rem_euclid(size) }) as usize
    };
    let image = &map.image;
    // A globe's poles do not meet.
    let row = index(y, image.height, map.once || map.wrapping == Wrapping::Sphere);
    let [red, green, blue, alpha] =
        image.pixels[row * image.width + index(x, image.width, map.once)];
    let [red, green, blue] = [red, green, blue].map(|level| map.levels[usize::from(level)]);
    Texel::new(red, green, blue, 1.0) * (f32::from(alpha) / f32::from(u16::MAX))
}
