//! Looks colours up in pictures. Their coordinates are found in lanes, and their pixels are then
//! fetched point by point, with the four channels as the lanes.

use super::soa::{Colors, Scalars, Vectors};
use super::warp::uv_coordinates;
use crate::math::Vec2;
use crate::scene::texture::{ImageMap, ImageProjection, Interpolation, UvMapping};
use crate::scene::{Color, Rgb};
use crate::simd::Level;

/// Red, green and blue, each times alpha, and alpha.
type Texel = nalgebra::Vector4<f32>;

/// What shows outside a picture that is not repeated.
const CLEAR: Color = Color { rgb: Rgb::new(1.0, 1.0, 1.0), filter: 0.0, transmit: 1.0 };
/// Rows count from the top, so a point on the line between two is moved into the upper one. The
/// picture's lower edge then shows its last row.
const ROW_BIAS: f64 = 1e-9;

/// The shares of red, green and blue in POV-Ray's grey.
pub const LUMA_WEIGHTS: [f32; 3] = [0.297, 0.589, 0.114];

/// POV-Ray's grey value of a colour.
pub fn luma(rgb: Rgb) -> f64 {
    f64::from(rgb.dot(&Rgb::from(LUMA_WEIGHTS)))
}

/// The picture as a pigment.
pub fn colors(level: Level, map: &ImageMap, points: &Vectors) -> Colors {
    let color = |position: Option<Vec2>| position.map_or(CLEAR, |position| sample(map, position));
    Colors::from_rows(locate(level, map, points).map(color))
}

/// The picture as a pattern: its luma, or with `use_alpha` its transparency, or for lack of that
/// its red.
pub fn values(level: Level, map: &ImageMap, use_alpha: bool, points: &Vectors) -> Scalars {
    let value = |position| {
        let color = sample(map, position);
        match (use_alpha, map.image.has_alpha) {
            (true, true) => f64::from(color.transmit),
            (true, false) => f64::from(color.rgb.x),
            (false, _) => luma(color.rgb),
        }
    };
    Scalars::from_rows(locate(level, map, points).map(|position| [position.map_or(0.0, value)]))
}

/// Where each point falls on the picture, in pixels from its top left corner. `None` outside a
/// picture that is not repeated.
pub fn locate(
    level: Level,
    map: &ImageMap,
    points: &Vectors,
) -> impl ExactSizeIterator<Item = Option<Vec2>> {
    let mapping = match map.projection {
        ImageProjection::Plane => UvMapping::Plane { distance: 0.0 },
        ImageProjection::Sphere => UvMapping::Sphere,
        ImageProjection::Cylinder => UvMapping::Cylinder,
        ImageProjection::Torus => UvMapping::Torus { major: 1.0 },
    };
    let coordinates = uv_coordinates(level, mapping, points);
    (0..points.len()).map(move |row| {
        let [u, v, _] = coordinates.get(row);
        let is_inside = (0.0..=1.0).contains(&u) && (0.0..=1.0).contains(&v);
        let x = (u - floor(u)) * map.image.width as f64;
        let y = (1.0 - (v - floor(v))) * map.image.height as f64;
        (is_inside || !map.once).then(|| Vec2::new(x, y))
    })
}

/// Rounds down. `f64::floor` is a library call on x86-64 without SSE4.1, as in a plain build.
#[inline]
fn floor(x: f64) -> f64 {
    let truncated = x as i64 as f64;
    truncated - f64::from(truncated > x)
}

/// The colour at a position in pixels, with the map's interpolation.
pub fn sample(map: &ImageMap, position: Vec2) -> Color {
    let texel = match map.interpolation {
        Interpolation::Nearest => texel(map, floor(position.x), floor(position.y - ROW_BIAS)),
        Interpolation::Bilinear => interpolate(map, position, |t| [1.0 - t, t]),
        Interpolation::Bicubic => interpolate(map, position, catmull_rom_weights),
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

fn catmull_rom_weights(t: f32) -> [f32; 4] {
    let s = 1.0 - t;
    let inner = |t: f32| 1.0 + t * t * (1.5 * t - 2.5);
    [-0.5 * t * s * s, inner(t), inner(s), -0.5 * s * t * t]
}

/// A separable filter over `N` by `N` pixels, with `weights` of how far `position` is between the
/// middle two.
fn interpolate<const N: usize>(
    map: &ImageMap,
    position: Vec2,
    weights: fn(f32) -> [f32; N],
) -> Texel {
    let taps = |coordinate: f64| -> [(f64, f32); N] {
        let from_centers = coordinate - 0.5;
        let first = floor(from_centers) - (N / 2 - 1) as f64;
        let weights = weights((from_centers - floor(from_centers)) as f32);
        std::array::from_fn(|i| (first + i as f64, weights[i]))
    };
    let columns = taps(position.x);
    let rows = taps(position.y);
    let row = |y: f64| columns.iter().map(|&(x, weight)| texel(map, x, y) * weight).sum::<Texel>();
    rows.iter().map(|&(y, weight)| row(y) * weight).sum()
}

/// The pixel at whole coordinates, which may lie outside the picture.
fn texel(map: &ImageMap, x: f64, y: f64) -> Texel {
    let image = &map.image;
    let column = texel_index(x, image.width, map.once);
    // A globe's poles do not meet.
    let row = texel_index(y, image.height, map.once || map.projection == ImageProjection::Sphere);
    let [red, green, blue, alpha] = image.pixels[row * image.width + column];
    let [red, green, blue] = [red, green, blue].map(|level| map.levels[usize::from(level)]);
    Texel::new(red, green, blue, 1.0) * (f32::from(alpha) / f32::from(u16::MAX))
}

/// Brings a coordinate into the picture, by clamping or else by repeating.
fn texel_index(coordinate: f64, size: usize, clamp: bool) -> usize {
    let index = coordinate as i64;
    let size = size as i64;
    let is_outside = index < 0 || index >= size;
    (if is_outside && !clamp { index.rem_euclid(size) } else { index.clamp(0, size - 1) }) as usize
}
