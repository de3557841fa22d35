//! Takes points into a pattern's own space.

use std::borrow::Cow;
use std::f64::consts::FRAC_1_PI;

use super::kernel::{cell, floor, hypot, kernel, power, remainder, spread, transformed, turns};
use super::soa::Vectors;
use super::{lattice, noise};
use crate::math::{Transform, Vec3};
use crate::scene::texture::{BlackHole, TextureSpace, Turbulence, UvMapping, Warp};
use crate::simd::elementary::atan2;
use crate::simd::{Level, Real, Xyz};

/// Takes `points` through all warps of `space`.
pub fn apply<'p>(level: Level, space: &TextureSpace, points: &'p Vectors) -> Cow<'p, Vectors> {
    let step = |points: Cow<Vectors>, warp| Cow::Owned(apply_one(level, warp, &points));
    space.warps().iter().rev().fold(Cow::Borrowed(points), step)
}

pub fn apply_one(level: Level, warp: &Warp, points: &Vectors) -> Vectors {
    match *warp {
        Warp::Transform(ref transform) => inverse_points(level, transform, points),
        Warp::Turbulence(ref turbulence) => displace(level, turbulence, points),
        Warp::Repeat { axis, width, offset, flip } => {
            let along = Vec3::ith(axis, 1.0);
            // A mirrored copy is moved back into the slab.
            let flip_shift = if flip[axis] < 0.0 { along * width } else { Vec3::zeros() };
            kernel!(Vectors, level, [points], |point| {
                let copy = floor(point.dot(spread(along, point)) / point.x.constant(width));
                let first = point.plus(spread(along, point), copy * -width);
                let flipped = first * spread(flip, point) + spread(flip_shift, point);
                let is_odd = remainder(copy, 2.0).gt(0.0);
                Xyz::select(is_odd, flipped, first).plus(spread(offset, point), copy)
            })
        }
        Warp::BlackHole(ref hole) => black_hole(level, hole, points),
        Warp::Mapping { shape, orientation, exponent } => {
            kernel!(Vectors, level, [uv_coordinates(level, shape, points)], |place| {
                let distance = place.z;
                let scale = match exponent {
                    0.0 => distance.constant(1.0),
                    _ => power(distance.abs(), exponent),
                };
                let u = place.x * scale;
                // A cylinder's second coordinate is a length already.
                let v =
                    if matches!(shape, UvMapping::Cylinder) { place.y } else { place.y * scale };
                Xyz::new(distance, v, -u).scaled(orientation.x)
                    + Xyz::new(u, -distance, v).scaled(orientation.y)
                    + Xyz::new(u, v, distance).scaled(orientation.z)
            })
        }
    }
}

/// Undoes `transform`.
pub fn inverse_points(level: Level, transform: &Transform, points: &Vectors) -> Vectors {
    let inverse = *transform.inverse_linear();
    let offset = transform.offset();
    kernel!(Vectors, level, [points], |point| transformed(&inverse, point - spread(offset, point)))
}

/// Moves each point by a vector of turbulence.
pub fn displace(level: Level, turbulence: &Turbulence, points: &Vectors) -> Vectors {
    let noises = noise::vector_turbulence(level, points, turbulence);
    let amount = turbulence.amount;
    kernel!(Vectors, level, [points, noises], |point, noise| point + noise * spread(amount, point))
}

fn black_hole(level: Level, hole: &BlackHole, points: &Vectors) -> Vectors {
    let BlackHole { center, radius, strength, falloff, inverse, repeat, scatter } = *hole;
    let density = repeat.map(|size| if size > 0.0 { size.recip() } else { 0.0 });
    let cells = kernel!(Vectors, level, [points], |point| cell(point * spread(density, point)));
    let strays = if scatter == Vec3::zeros() {
        Vectors::zeros(points.len())
    } else {
        Vectors::from_rows(cells.vectors().map(lattice::of_cell))
    };
    // Looking the pattern up farther out draws it inwards.
    let sign = if inverse { -1.0 } else { 1.0 };
    kernel!(Vectors, level, [points, cells, strays], |point, cell, stray| {
        let shift = cell * spread(repeat, point) + stray * spread(scatter, point);
        let from_center = point - spread(center, point) - shift;
        let depth = from_center.length().mul_add(-radius.recip(), 1.0);
        let pull = (power(depth, falloff) * strength).min(1.0).only(depth.gt(0.0));
        point.plus(from_center, pull * sign)
    })
}

/// Where each point lies on a shape, as u and v with angles from 0 to 1, and third how far it is
/// from the shape's middle.
pub fn uv_coordinates(level: Level, mapping: UvMapping, points: &Vectors) -> Vectors {
    if let UvMapping::Plane { distance } = mapping {
        let mut coordinates = points.clone();
        coordinates.column_mut(2).fill(distance);
        return coordinates;
    }
    kernel!(Vectors, level, [points], |point| {
        let longitude = turns(point.x, point.z);
        let radius = hypot(point.x, point.z);
        match mapping {
            UvMapping::Sphere => {
                let latitude = atan2(point.y, radius) * FRAC_1_PI + 0.5;
                Xyz::new(longitude, latitude, point.length())
            }
            UvMapping::Torus { major } => {
                let outward = radius - major;
                Xyz::new(longitude, turns(-outward, -point.y), hypot(outward, point.y))
            }
            _ => Xyz::new(longitude, point.y, radius),
        }
    })
}
