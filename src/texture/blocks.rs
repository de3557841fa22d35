//! Patterns that tile space with a few numbered blocks.

use super::kernel::{cell, floor, fraction, kernel, remainder, spread};
use super::soa::{Scalars, Vectors};
use crate::math::Vec3;
use crate::scene::texture::BlockPattern;
use crate::simd::{Level, Real, Xyz};

/// Floors and walls often lie exactly between two blocks; this gives them to the one above.
pub const BOUNDARY_BIAS: f64 = 1e-6;
/// The same for the edge of a brick's mortar.
const MORTAR_BIAS: f64 = 1e-10;
/// The distance between the centres of neighbouring hexagons of side 1.
const SQRT_3: f64 = 1.732_050_807_568_877_2;

/// The number of the block that holds each point, in POV-Ray's order.
pub fn numbers(level: Level, blocks: &BlockPattern, points: &Vectors) -> Scalars {
    match blocks {
        &BlockPattern::Brick { size, mortar } => {
            kernel!(Scalars, level, [points], |point| brick(point, size, mortar))
        }
        BlockPattern::Checker => kernel!(Scalars, level, [points], |point| checker(point)),
        BlockPattern::Cubic => kernel!(Scalars, level, [points], |point| cubic(point)),
        BlockPattern::Hexagon => kernel!(Scalars, level, [points], |point| {
            let hexagon = HexagonCell::around(point.x, point.z);
            remainder(hexagon.row - hexagon.column, 3.0)
        }),
        BlockPattern::Object(object) => {
            let values = object.values(&points.vectors().collect::<Vec<_>>());
            Scalars::from_rows(values.into_iter().map(|value| [f64::from(value > 0.0)]))
        }
        BlockPattern::Square => kernel!(Scalars, level, [points], |point| square(point)),
        BlockPattern::Triangular => kernel!(Scalars, level, [points], |point| {
            HexagonCell::around(point.x, point.z).sextant()
        }),
    }
}

#[inline(always)]
fn checker<V: Real>(point: Xyz<V>) -> V {
    let corner = cell(point + spread([BOUNDARY_BIAS; 3], point));
    remainder(corner.x + corner.y + corner.z, 2.0)
}

/// The four squares are numbered in a ring.
#[inline(always)]
fn square<V: Real>(point: Xyz<V>) -> V {
    let odd_x = remainder(floor(point.x), 2.0);
    let odd_z = remainder(floor(point.z), 2.0);
    V::select(odd_x.gt(0.0), -odd_z + 3.0, odd_z)
}

/// The axis along which the point lies farthest out, plus 3 on its negative side.
#[inline(always)]
fn cubic<V: Real>(point: Xyz<V>) -> V {
    let size = point.abs();
    let on_x = size.x.ge(size.y.max(size.z));
    let on_y = size.y.ge(size.z);
    let axis = V::select(on_y, size.x.constant(1.0), size.x.constant(2.0)).only(!on_x);
    let along = V::select(on_x, point.x, V::select(on_y, point.y, point.z));
    axis + axis.constant(3.0).only(along.lt(0.0))
}

/// 0 in the mortar, and 1 in a brick.
#[inline(always)]
fn brick<V: Real>(point: Xyz<V>, size: Vec3, mortar: f64) -> V {
    let shifted = point + spread([mortar + MORTAR_BIAS; 3], point);
    let bricks = shifted * spread([size.x.recip(), size.y.recip(), size.z.recip()], point);
    // Every other course is shifted by half a brick.
    let shift = point.x.constant(0.5).only(fraction(bricks.y * 0.5).gt(0.5));
    let in_mortar = fraction(bricks.y).le(mortar / size.y)
        | fraction(bricks.x + shift).le(mortar / size.x)
        | fraction(bricks.z - shift + 0.5).le(mortar / size.z);
    point.x.constant(1.0).only(!in_mortar)
}

/// A hexagon of side 1, in axial coordinates: its centre is at
/// `column * (1.5, √3/2) + row * (0, √3)`.
struct HexagonCell<V> {
    column: V,
    row: V,
    /// From its centre to the point that was asked for.
    offset_x: V,
    offset_y: V,
}

impl<V: Real> HexagonCell<V> {
    /// The one that holds `(x, y)`.
    #[inline(always)]
    fn around(x: V, y: V) -> Self {
        let column = floor(x * (1.0 / 1.5));
        let left = Self::nearest_in(column, x, y);
        let right = Self::nearest_in(column + 1.0, x, y);
        let is_left = left.distance_squared().le(right.distance_squared());
        Self {
            column: V::select(is_left, left.column, right.column),
            row: V::select(is_left, left.row, right.row),
            offset_x: V::select(is_left, left.offset_x, right.offset_x),
            offset_y: V::select(is_left, left.offset_y, right.offset_y),
        }
    }

    #[inline(always)]
    fn nearest_in(column: V, x: V, y: V) -> Self {
        let row = floor(y * SQRT_3.recip() - column * 0.5 + 0.5);
        let offset_y = y - column.mul_add(0.5, row) * SQRT_3;
        Self { column, row, offset_x: x - column * 1.5, offset_y }
    }

    #[inline(always)]
    fn distance_squared(&self) -> V {
        self.offset_x * self.offset_x + self.offset_y * self.offset_y
    }

    /// Which of its six triangles holds the point, counting from the x axis towards y.
    #[inline(always)]
    fn sextant(&self) -> V {
        let one = self.row.constant(1.0);
        let is_lower = self.offset_y.lt(0.0) | (self.offset_y.le(0.0) & self.offset_x.lt(0.0));
        // The lower half is turned onto the upper.
        let edge = V::select(is_lower, -self.offset_x, self.offset_x) * SQRT_3;
        let height = self.offset_y.abs();
        one.only(height.gt(edge)) + one.only(height.lt(-edge)) + one.constant(3.0).only(is_lower)
    }
}
