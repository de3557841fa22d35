//! Light from all sides.

use std::f64::consts::PI;

use nalgebra::Matrix3;

use crate::math::Vec3;
use crate::scene::Rgb;
use crate::simd::{Real, Xyz};

/// The sky is sampled in this many directions, which is plenty for four coefficients.
const SKY_SAMPLES: u32 = 256;

/// The irradiance from the sky, as the linear function of the normal that fits it best: its
/// spherical harmonics of degrees 0 and 1.
pub struct SkyLight {
    mean: Rgb,
    /// A row for each channel.
    slope: Matrix3<f32>,
}

impl SkyLight {
    /// From the light on surfaces that face down and up.
    pub fn gradient(below: Rgb, above: Rgb, up: Vec3) -> Self {
        let slope = (above - below) / 2.0 * up.normalize().cast::<f32>().transpose();
        Self { mean: (above + below) / 2.0, slope }
    }

    /// From the sky's colour in each direction.
    pub fn fit(sky_color: impl Fn(Vec3) -> Rgb) -> Self {
        let mut light = Self { mean: Rgb::zeros(), slope: Matrix3::zeros() };
        for direction in (0..SKY_SAMPLES).map(fibonacci_direction) {
            let color = sky_color(direction) / SKY_SAMPLES as f32;
            light.mean += color;
            // A harmonic of degree 1 has the norm 1/3, and Lambert's law keeps two thirds of it.
            light.slope += 2.0 * color * direction.cast::<f32>().transpose();
        }
        light
    }

    /// The light on a surface that sees the whole sky.
    #[inline(always)]
    pub fn irradiance<V: Real>(&self, normal: Xyz<V>) -> Xyz<V> {
        let mean = self.mean.cast::<f64>();
        let slope = self.slope.cast::<f64>();
        Xyz::new(
            normal.affine(&[slope.m11, slope.m12, slope.m13, mean.x]).max(0.0),
            normal.affine(&[slope.m21, slope.m22, slope.m23, mean.y]).max(0.0),
            normal.affine(&[slope.m31, slope.m32, slope.m33, mean.z]).max(0.0),
        )
    }
}

/// A point of the spherical Fibonacci lattice with `SKY_SAMPLES` points.
fn fibonacci_direction(index: u32) -> Vec3 {
    let index = f64::from(index);
    let height = 1.0 - (2.0 * index + 1.0) / f64::from(SKY_SAMPLES);
    let radius = (1.0 - height * height).sqrt();
    let azimuth = index * PI * (3.0 - 5.0_f64.sqrt());
    let (sin, cos) = azimuth.sin_cos();
    Vec3::new(radius * cos, height, radius * sin)
}
