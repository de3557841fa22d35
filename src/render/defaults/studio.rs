//! The light of a scene that has none of its own. It follows the camera.

use crate::math::{Mat3, Vec3};
use crate::scene::{Camera, Gamma, Rgb, srgb_encode};
use crate::simd::{Real, Xyz};

/// Towards each light, as multiples of the camera's right, up and forward.
const KEY: Vec3 = Vec3::new(-0.55, 0.68, -0.7);
const FILL: Vec3 = Vec3::new(0.3, 0.45, -0.8);
const RIM: Vec3 = Vec3::new(0.68, 0.3, 0.67);

#[derive(Clone, Copy, Debug)]
pub struct StudioLight {
    /// Towards it, of unit length.
    pub from: Vec3,
    pub color: Rgb,
    pub casts_shadows: bool,
    /// The share of it that soft occlusion can take away.
    pub occlusion: f64,
}

fn axes(camera: &Camera) -> Mat3 {
    Mat3::from_columns(&[camera.right, camera.up, camera.direction].map(|axis| axis.normalize()))
}

/// The scene's numbers for an amount of light.
fn working(light: Rgb, gamma: Gamma) -> Rgb {
    light.map(|amount| gamma.working_value(srgb_encode(amount)))
}

/// A warm key light, a fill, and a cool rim light from behind.
pub fn lights(camera: &Camera, gamma: Gamma) -> [StudioLight; 3] {
    // Where the scene's numbers are not amounts of light, weak lights still have to add up to little.
    let strength = if gamma == Gamma::Linear { 1.0 } else { 0.85 };
    let light = |from: Vec3, color: Rgb, casts_shadows, occlusion| StudioLight {
        from: (axes(camera) * from).normalize(),
        color: color * strength,
        casts_shadows,
        occlusion,
    };
    [
        light(KEY, Rgb::new(1.1, 1.04, 0.96), true, 0.5),
        light(FILL, Rgb::new(0.31, 0.31, 0.33), false, 1.0),
        light(RIM, Rgb::new(1.6, 2.0, 2.5), false, 1.0),
    ]
}

/// The light from all sides, on surfaces that face down and up.
pub fn sky_colors() -> [Rgb; 2] {
    [Rgb::new(0.06, 0.045, 0.04), Rgb::new(0.25, 0.28, 0.33)]
}

/// What a mirror sees of the studio: a bright ceiling, a dark floor, and a soft box for each light.
pub struct Room {
    up: Vec3,
    floor: Rgb,
    ceiling: Rgb,
    boxes: [StudioLight; 3],
}

impl Room {
    pub fn new(camera: &Camera, gamma: Gamma) -> Self {
        Self {
            up: camera.up.normalize(),
            floor: working(Rgb::new(0.03, 0.03, 0.035), gamma),
            ceiling: working(Rgb::new(0.42, 0.47, 0.56), gamma),
            boxes: lights(camera, gamma),
        }
    }

    #[inline(always)]
    pub fn color<V: Real>(&self, way: Xyz<V>) -> Xyz<V> {
        let simd = way.x.simd();
        let height = ease(way.dot(Xyz::splat(simd, self.up)), -0.35, 0.8);
        let mut color =
            Xyz::splat(simd, self.floor).plus(Xyz::splat(simd, self.ceiling - self.floor), height);
        for light in &self.boxes {
            let within = ease(way.dot(Xyz::splat(simd, light.from)), 0.8, 0.93);
            color = color.plus(Xyz::splat(simd, light.color.map(f32::sqrt) * 1.5), within);
        }
        color
    }
}

/// Rises smoothly from 0 at `from` to 1 at `to`.
#[inline(always)]
fn ease<V: Real>(value: V, from: f64, to: f64) -> V {
    let share = ((value - from) * (to - from).recip()).clamp(0.0, 1.0);
    share * share * share.mul_add(-2.0, 3.0)
}
