//! Takes a point into a pattern's own space.

use std::array;

use super::noise::{self, Point};
use super::opaque::Opaque;
use crate::math::Vec3;
use crate::scene::texture::{Pattern, TextureSpace, Turbulence, Warp};

/// Where a pattern and its map's entries are evaluated.
pub fn pattern_point<'g>(pattern: &Pattern, space: &TextureSpace, point: Point<'g>) -> Point<'g> {
    let point = space.warps().iter().rev().fold(point, warped);
    pattern.displacement().map_or(point, |turbulence| displaced(point, turbulence))
}

fn warped<'g>(point: Point<'g>, warp: &Warp) -> Point<'g> {
    match *warp {
        Warp::Transform(ref transform) => {
            let [x, y, z] = array::from_fn(|axis| point[axis] - transform.offset()[axis]);
            let inverse = transform.inverse_linear();
            array::from_fn(|row| {
                x * inverse[(row, 0)] + y * inverse[(row, 1)] + z * inverse[(row, 2)]
            })
        }
        Warp::Turbulence(ref turbulence) => displaced(point, turbulence),
        Warp::Repeat { axis: along, width, offset, flip } => {
            let copy = (point[along] / width).floor();
            let is_odd = copy - (copy * 0.5).floor() * 2.0;
            let slab = Vec3::ith(along, width);
            array::from_fn(|axis| {
                let first = point[axis] - copy * slab[axis];
                let flipped = if flip[axis] < 0.0 { slab[axis] - first } else { first };
                is_odd.select(flipped, first) + copy * offset[axis]
            })
        }
        Warp::BlackHole(_) | Warp::Mapping { .. } => Opaque::Warp(warp.clone()).at(point),
    }
}

fn displaced<'g>(point: Point<'g>, turbulence: &Turbulence) -> Point<'g> {
    let noise = noise::vector_turbulence(turbulence, point);
    array::from_fn(|axis| point[axis] + noise[axis] * turbulence.amount[axis])
}
