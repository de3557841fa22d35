//! The pattern `orbit_trap`: how near a point's orbit under a Julia solid's formula comes to a set.

use super::context::TextureContext;
use super::kernel::kernel;
use super::soa::{Scalars, Vectors};
use super::warp;
use crate::fractal::julia::{Julia, Recurrence, least_on_orbits};
use crate::math::{Vec3, Vec4};
use crate::scene::texture::OrbitTrap;
use crate::simd::{Mask, Real, Xyz};

/// The least distances to `trap`, as shares of `radius` and at most 1. Off a Julia solid there is
/// no orbit, and the point counts alone.
pub fn values(
    trap: &OrbitTrap,
    radius: f64,
    points: &Vectors,
    context: &TextureContext,
) -> Scalars {
    let level = context.level;
    let squares = match context.julia {
        Some((julia, to_world)) if julia.iterations > 0 => {
            let starts = warp::inverse_points(level, to_world, &context.surface.positions);
            match &julia.recurrence {
                Recurrence::Formula(solid) => {
                    let starts: Vec<Vec3> = starts.vectors().collect();
                    let square = |h| plain_square(trap, h);
                    let least = least_on_orbits(julia, solid, level, &starts, square);
                    Scalars::from_rows(least.into_iter().map(|square| [square]))
                }
                Recurrence::Hypercomplex(_) => Scalars::from_rows(starts.vectors().map(|start| {
                    [julia.orbit(start).map(|h| plain_square(trap, h)).fold(f64::MAX, f64::min)]
                })),
                _ => kernel!(Scalars, level, [starts], |start| least_square(trap, julia, start)),
            }
        }
        _ => kernel!(Scalars, level, [points], |point| {
            square(trap, point.x, Xyz::new(point.y, point.z, point.x.constant(0.0)))
        }),
    };
    kernel!(Scalars, level, [squares], |square| (square.sqrt() / square.constant(radius)).min(1.0))
}

/// The least squared distance over `Julia::orbit`, for the quaternion square or cube.
#[inline(always)]
fn least_square<V: Real>(trap: &OrbitTrap, julia: &Julia, start: Xyz<V>) -> V {
    let tilt = julia.slice.tilt();
    let lift = [tilt.x, tilt.y, tilt.z, julia.slice.lift(Vec3::zeros()).w];
    let is_cube = matches!(julia.recurrence, Recurrence::QuaternionCube);
    let c = julia.c;

    let mut real = start.x;
    let mut vector = Xyz::new(start.y, start.z, start.affine(&lift));
    let mut least = square(trap, real, vector);
    let mut bounded = V::uniform_mask(real.simd(), true);
    for _ in 1..julia.iterations {
        let real_square = real * real;
        let vector_square = vector.dot(vector);
        bounded = bounded & (real_square + vector_square).le(julia.bailout * julia.bailout);
        if !bounded.any() {
            break;
        }
        let factor = if is_cube { real_square * 3.0 - vector_square } else { real + real };
        real = match is_cube {
            true => real.mul_add(vector_square.mul_add(-3.0, real_square), c.x),
            false => real_square - vector_square + c.x,
        };
        vector = Xyz::splat(real.simd(), [c.y, c.z, c.w]).plus(vector, factor);
        least = V::select(bounded, least.min(square(trap, real, vector)), least);
    }
    least
}

/// The squared distance to `trap` from a quaternion with these parts.
#[inline(always)]
fn square<V: Real>(trap: &OrbitTrap, real: V, vector: Xyz<V>) -> V {
    match *trap {
        OrbitTrap::Point(center) => {
            let across = vector - Xyz::splat(real.simd(), [center.y, center.z, center.w]);
            (real - center.x).mul_add(real - center.x, across.dot(across))
        }
        OrbitTrap::Plane { normal, distance } => {
            let height =
                real.mul_add(normal.x, vector.affine(&[normal.y, normal.z, normal.w, -distance]));
            height * height
        }
    }
}

/// The same for one iterate of any other recurrence.
fn plain_square(trap: &OrbitTrap, iterate: Vec4) -> f64 {
    match trap {
        OrbitTrap::Point(center) => (iterate - center).norm_squared(),
        OrbitTrap::Plane { normal, distance } => (iterate.dot(normal) - distance).powi(2),
    }
}
