//! The studio: three-point lighting for a scene with no lights of its own. It follows the camera.

use crate::math::{Mat3, Vec3};
use crate::render::lanes::smoothstep;
use crate::scene::{Camera, Gamma, Rgb, srgb_encode};
use crate::simd::{Real, Xyz};

/// A warm key light, a fill, and a cool rim light from behind. Their directions are multiples of
/// the camera's right, up and forward.
const RIG: [StudioLight; 3] = [
    StudioLight {
        direction: Vec3::new(-0.55, 0.68, -0.7),
        color: Rgb::new(1.1, 1.04, 0.96),
        casts_shadows: true,
        occlusion: 0.5,
    },
    StudioLight {
        direction: Vec3::new(0.3, 0.45, -0.8),
        color: Rgb::new(0.31, 0.31, 0.33),
        casts_shadows: false,
        occlusion: 1.0,
    },
    StudioLight {
        direction: Vec3::new(0.68, 0.3, 0.67),
        color: Rgb::new(1.6, 2.0, 2.5),
        casts_shadows: false,
        occlusion: 1.0,
    },
];
/// Scales the lights where the scene's numbers are not amounts of light: weak lights still have to
/// add up to little.
const NONLINEAR_STRENGTH: f32 = 0.85;

/// The light from all sides on a surface that faces down: dim and warm.
pub const SKY_BELOW: Rgb = Rgb::new(0.06, 0.045, 0.04);
/// The same on a surface that faces up: brighter and cool.
pub const SKY_ABOVE: Rgb = Rgb::new(0.25, 0.28, 0.33);

/// The floor that mirrors show, in amounts of light.
const FLOOR: Rgb = Rgb::new(0.03, 0.03, 0.035);
/// The ceiling that mirrors show, in amounts of light.
const CEILING: Rgb = Rgb::new(0.42, 0.47, 0.56);
/// The sines of the elevations between which the floor turns into the ceiling.
const HORIZON_SINES: [f64; 2] = [-0.35, 0.8];
/// The cosines of the angles from a light at which its soft box begins, and is at its brightest.
const SOFT_BOX_COSINES: [f64; 2] = [0.8, 0.93];
/// A soft box is this many times the square root of its light's colour. The root evens them out.
const SOFT_BOX_GAIN: f32 = 1.5;

/// A light at infinity.
#[derive(Clone, Copy, Debug)]
pub struct StudioLight {
    /// Towards the light.
    pub direction: Vec3,
    pub color: Rgb,
    pub casts_shadows: bool,
    /// The share of it that ambient occlusion can take away.
    pub occlusion: f64,
}

/// The lights for `camera`, with directions of unit length in world space.
pub fn lights(camera: &Camera, gamma: Gamma) -> [StudioLight; 3] {
    let axes = [camera.right, camera.up, camera.direction].map(|axis| axis.normalize());
    let to_world = Mat3::from_columns(&axes);
    let strength = if gamma == Gamma::Linear { 1.0 } else { NONLINEAR_STRENGTH };
    RIG.map(|light| StudioLight {
        direction: (to_world * light.direction).normalize(),
        color: light.color * strength,
        ..light
    })
}

/// What a mirror sees of the studio: a bright ceiling, a dark floor, and a soft box for each light.
pub struct StudioEnvironment {
    up: Vec3,
    floor: Rgb,
    ceiling: Rgb,
    lights: [StudioLight; 3],
}

impl StudioEnvironment {
    pub fn new(camera: &Camera, gamma: Gamma) -> Self {
        let working_color =
            |light: Rgb| light.map(|amount| gamma.working_value(srgb_encode(amount)));
        Self {
            up: camera.up.normalize(),
            floor: working_color(FLOOR),
            ceiling: working_color(CEILING),
            lights: lights(camera, gamma),
        }
    }

    /// What rays that leave in `direction` see.
    #[inline(always)]
    pub fn radiance<V: Real>(&self, direction: Xyz<V>) -> Xyz<V> {
        let simd = direction.x.simd();
        let sine = direction.dot(Xyz::splat(simd, self.up));
        let height = smoothstep(sine, HORIZON_SINES[0], HORIZON_SINES[1]);
        let floor = Xyz::splat(simd, self.floor);
        let mut radiance = floor.plus(Xyz::splat(simd, self.ceiling - self.floor), height);
        for light in &self.lights {
            let cosine = direction.dot(Xyz::splat(simd, light.direction));
            let coverage = smoothstep(cosine, SOFT_BOX_COSINES[0], SOFT_BOX_COSINES[1]);
            let soft_box = Xyz::splat(simd, light.color.map(f32::sqrt) * SOFT_BOX_GAIN);
            radiance = radiance.plus(soft_box, coverage);
        }
        radiance
    }
}
