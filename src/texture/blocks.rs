//! Patterns that tile space with a few numbered blocks.

use std::f64::consts::TAU;

use super::wave::{floor, fraction};
use crate::math::{Vec2, Vec3};
use crate::scene::texture::BlockPattern;

/// Floors and walls often lie exactly between two blocks; this gives them to the one above.
pub const BOUNDARY_BIAS: f64 = 1e-6;
/// The same for the edge of a brick's mortar.
const MORTAR_BIAS: f64 = 1e-10;
/// The distance between the centres of neighbouring hexagons of side 1.
const SQRT_3: f64 = 1.732_050_807_568_877_2;

/// The number of the block that holds `point`, in POV-Ray's order.
pub fn number(blocks: &BlockPattern, point: Vec3) -> u8 {
    let parity = |coordinate: f64| floor(coordinate) as i64 as u8 & 1;
    match blocks {
        BlockPattern::Brick { size, mortar } => u8::from(!in_mortar(point, size, *mortar)),
        BlockPattern::Checker => point.iter().fold(0, |sum, x| sum ^ parity(x + BOUNDARY_BIAS)),
        BlockPattern::Cubic => {
            let axis = point.iamax();
            axis as u8 + if point[axis] < 0.0 { 3 } else { 0 }
        }
        BlockPattern::Hexagon => {
            let cell = HexagonCell::around(point.xz());
            cell.row.wrapping_sub(cell.column).rem_euclid(3) as u8
        }
        BlockPattern::Object(object) => u8::from(object.value(point) > 0.0),
        BlockPattern::Square => {
            [[0, 1], [3, 2]][parity(point.x) as usize][parity(point.z) as usize]
        }
        BlockPattern::Triangular => {
            let offset = HexagonCell::around(point.xz()).offset;
            let turns = fraction(offset.y.atan2(offset.x) / TAU);
            (turns * 6.0).min(5.0) as u8
        }
    }
}

fn in_mortar(point: Vec3, size: &Vec3, mortar: f64) -> bool {
    let bricks = point.add_scalar(mortar + MORTAR_BIAS).component_div(size);
    let in_joint = |axis: usize, shift: f64| fraction(bricks[axis] + shift) <= mortar / size[axis];
    // Every other course is shifted by half a brick.
    let shift = if fraction(bricks.y / 2.0) <= 0.5 { 0.0 } else { 0.5 };
    in_joint(1, 0.0) || in_joint(0, shift) || in_joint(2, 0.5 - shift)
}

/// A hexagon of side 1, in axial coordinates: its centre is at
/// `column * (1.5, √3/2) + row * (0, √3)`.
struct HexagonCell {
    column: i64,
    row: i64,
    /// From its centre to the point that was asked for.
    offset: Vec2,
}

impl HexagonCell {
    /// The one that holds `point`.
    fn around(point: Vec2) -> Self {
        let column = floor(point.x / 1.5);
        let left = Self::nearest_in(column, point);
        let right = Self::nearest_in(column + 1.0, point);
        if left.offset.norm_squared() <= right.offset.norm_squared() { left } else { right }
    }

    fn nearest_in(column: f64, point: Vec2) -> Self {
        let row = floor(point.y / SQRT_3 - column / 2.0 + 0.5);
        let center = Vec2::new(1.5 * column, SQRT_3 * (row + column / 2.0));
        Self { column: column as i64, row: row as i64, offset: point - center }
    }
}
