//! Patterns that tile space with a few numbered blocks.

use std::f64::consts::TAU;

use super::wave::{floor, fraction};
use crate::math::{Vec2, Vec3};
use crate::scene::texture::Blocks;

/// Floors and walls often lie exactly between two blocks; this gives them to the one above.
const NUDGE: f64 = 1e-6;
const ROOT_3: f64 = 1.732_050_807_568_877_2;

pub fn number(blocks: &Blocks, point: Vec3) -> u8 {
    let cell = |coordinate: f64| floor(coordinate) as i64;
    match blocks {
        Blocks::Brick { size, mortar } => u8::from(!in_mortar(point, size, *mortar)),
        Blocks::Checker => point.iter().fold(0, |parity, x| parity ^ cell(x + NUDGE) as u8 & 1),
        Blocks::Cubic => {
            let axis = point.iamax();
            axis as u8 + if point[axis] < 0.0 { 3 } else { 0 }
        }
        Blocks::Hexagon => {
            let (column, row, _) = hexagon(point.xz());
            row.wrapping_sub(column).rem_euclid(3) as u8
        }
        Blocks::Object(object) => u8::from(object.value(point) > 0.0),
        Blocks::Square => [[0, 1], [3, 2]][cell(point.x) as usize & 1][cell(point.z) as usize & 1],
        Blocks::Triangular => {
            let (_, _, offset) = hexagon(point.xz());
            (fraction(offset.y.atan2(offset.x) / TAU) * 6.0).min(5.0) as u8
        }
    }
}

fn in_mortar(point: Vec3, size: &Vec3, mortar: f64) -> bool {
    let bricks = point.add_scalar(mortar + 1e-10).component_div(size);
    let in_joint = |axis: usize, shift: f64| fraction(bricks[axis] + shift) <= mortar / size[axis];
    let shift = if fraction(bricks.y / 2.0) <= 0.5 { 0.0 } else { 0.5 };
    in_joint(1, 0.0) || in_joint(0, shift) || in_joint(2, 0.5 - shift)
}

/// The column and row of the hexagon of side 1 that holds `point`, and the way from its centre.
/// Rows lean, so that the centres are at `column * (1.5, √3/2) + row * (0, √3)`.
fn hexagon(point: Vec2) -> (i64, i64, Vec2) {
    let left = floor(point.x / 1.5);
    let [a, b] = [left, left + 1.0].map(|column| {
        let row = floor(point.y / ROOT_3 - column / 2.0 + 0.5);
        (column as i64, row as i64, point - Vec2::new(1.5 * column, ROOT_3 * (row + column / 2.0)))
    });
    if a.2.norm_squared() <= b.2.norm_squared() { a } else { b }
}
