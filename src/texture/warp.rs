//! Takes points into a pattern's own space.

use std::f64::consts::{PI, TAU};

use super::noise;
use super::wave::{floor, fraction};
use crate::math::{Vec2, Vec3};
use crate::scene::texture::{BlackHole, TextureSpace, Turbulence, UvMapping, Warp};

/// Takes `point` through all warps of `space`. Most are transforms, which are spared a call.
#[inline(always)]
pub fn apply(space: &TextureSpace, mut point: Vec3) -> Vec3 {
    for warp in space.warps().iter().rev() {
        point = match warp {
            Warp::Transform(transform) => transform.inverse_point(point),
            _ => apply_one(warp, point),
        };
    }
    point
}

#[inline(never)]
fn apply_one(warp: &Warp, point: Vec3) -> Vec3 {
    match warp {
        Warp::Transform(transform) => transform.inverse_point(point),
        Warp::Turbulence(turbulence) => displace(turbulence, point),
        Warp::Repeat { axis, width, offset, flip } => repeat(point, *axis, *width, offset, flip),
        Warp::BlackHole(hole) => black_hole(hole, point),
        Warp::Mapping { shape, orientation, exponent } => {
            let (uv, distance) = uv_coordinates(*shape, point);
            let [u, v] = (uv * distance.abs().powf(*exponent)).into();
            // A cylinder's second coordinate is a length already.
            let v = if *shape == UvMapping::Cylinder { uv.y } else { v };
            Vec3::new(distance, v, -u) * orientation.x
                + Vec3::new(u, -distance, v) * orientation.y
                + Vec3::new(u, v, distance) * orientation.z
        }
    }
}

/// Moves `point` by a vector of turbulence.
pub fn displace(turbulence: &Turbulence, point: Vec3) -> Vec3 {
    point + noise::vector_turbulence(point, turbulence).component_mul(&turbulence.amount)
}

fn repeat(mut point: Vec3, axis: usize, width: f64, offset: &Vec3, flip: &Vec3) -> Vec3 {
    let copy = floor(point[axis] / width);
    point[axis] -= copy * width;
    if copy as i64 & 1 == 1 {
        point.component_mul_assign(flip);
        if flip[axis] < 0.0 {
            point[axis] += width;
        }
    }
    point + offset * copy
}

fn black_hole(hole: &BlackHole, point: Vec3) -> Vec3 {
    let cell =
        point.zip_map(&hole.repeat, |x, size| if size > 0.0 { floor(x / size) } else { 0.0 });
    let center = hole.center
        + cell.component_mul(&hole.repeat)
        + noise::of_cell(cell).component_mul(&hole.scatter);
    let from_center = point - center;
    let depth = 1.0 - from_center.norm() / hole.radius;
    if depth <= 0.0 {
        return point;
    }
    // Looking the pattern up farther out draws it inwards.
    let pull = (depth.powf(hole.falloff) * hole.strength).min(1.0);
    point + from_center * if hole.inverse { -pull } else { pull }
}

/// Where `point` lies on a shape, with angles from 0 to 1, and how far it is from its middle.
pub fn uv_coordinates(mapping: UvMapping, point: Vec3) -> (Vec2, f64) {
    let turns = |x: f64, y: f64| fraction(y.atan2(x) / TAU);
    let longitude = || turns(point.x, point.z);
    let radius = || point.xz().norm();
    match mapping {
        UvMapping::Plane { distance } => (point.xy(), distance),
        UvMapping::Cylinder => (Vec2::new(longitude(), point.y), radius()),
        UvMapping::Sphere => {
            let latitude = 0.5 + point.y.atan2(radius()) / PI;
            (Vec2::new(longitude(), latitude), point.norm())
        }
        UvMapping::Torus { major } => {
            let section = Vec2::new(radius() - major, point.y);
            (Vec2::new(longitude(), turns(-section.x, -section.y)), section.norm())
        }
    }
}
