//! The kernels against plain formulas, at every SIMD level.

mod escape_time;
mod maps;
mod noise;
mod patterns;
mod symbolic;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::{Scalars, SurfacePoints, TextureContext, Vectors, pattern};
use crate::math::Vec3;
use crate::scene::texture::Pattern;
use crate::simd::Level;

/// Random points within `extent` of the origin along each axis.
fn points(count: usize, extent: f64) -> Vec<Vec3> {
    let mut random = StdRng::seed_from_u64(1);
    (0..count).map(|_| Vec3::from_fn(|_, _| random.random_range(-extent..extent))).collect()
}

fn batch(points: &[Vec3]) -> Vectors {
    Vectors::from_rows(points.iter().copied())
}

/// A ball around the origin through each point, seen along the z axis.
fn surface(points: &[Vec3]) -> SurfacePoints {
    SurfacePoints {
        positions: batch(points),
        normals: Vectors::from_rows(points.iter().map(Vec3::normalize)),
        views: Vectors::uniform(points.len(), Vec3::z().into()),
        widths: Scalars::zeros(points.len()),
    }
}

fn values(level: Level, pattern: &Pattern, points: &[Vec3]) -> Vec<f64> {
    let surface = surface(points);
    pattern::values(pattern, &batch(points), &TextureContext::new(level, &surface)).values().into()
}

#[track_caller]
fn assert_values(pattern: &Pattern, points: &[Vec3], error: f64, plain: impl Fn(Vec3) -> f64) {
    for level in Level::all() {
        for (&point, found) in points.iter().zip(values(level, pattern, points)) {
            let expected = plain(point);
            let is_close = (found - expected).abs() <= error;
            assert!(is_close, "{level}: {found}, not {expected}, at {point:?} of {pattern:?}");
        }
    }
}
