//! Distances to the nearest of a set of seeds, one at a random place in each unit cube.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::noise::{self, STRIDES};
use super::wave::floor;
use crate::math::Vec3;
use crate::scene::texture::{Crackle, Generator};
use crate::simd::{Level, dispatch};

/// The search covers a block of cubes this wide, a layer to a vector.
const SIDE: usize = 4;
/// The low bits of a distance that give way to its seed's number, so that no two are equal.
const NUMBER_MASK: u32 = (SIDE * SIDE * SIDE - 1) as u32;
/// Each lane's cube within a layer.
const COLUMNS: [u32; 16] = [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3];
const ROWS: [u32; 16] = [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3];

pub fn value(crackle: &Crackle, point: Vec3, generator: Generator) -> f64 {
    let corner = point.map(|coordinate| floor(coordinate - 1.5));
    let keys = dispatch!(Level::best(), simd => nearest(simd, crackle, corner, point - corner));
    if crackle.solid {
        let number = (keys[0] & NUMBER_MASK) as usize;
        let cube = corner + Vec3::from_fn(|axis, _| (number >> (2 * axis) & 3) as f64);
        return noise::scalar(cube + noise::of_cell(cube), generator);
    }
    let distances = keys.map(|key| {
        let power = f64::from(f32::from_bits(key)) + crackle.offset;
        if crackle.metric == 2.0 {
            power.max(0.0).sqrt()
        } else {
            power.powf(crackle.metric.recip())
        }
    });
    crackle.form.dot(&Vec3::from(distances)).clamp(0.0, 1.0)
}

/// The three least distances from `corner + offset`, each to the power of the metric, as bits.
#[inline(always)]
fn nearest<S: Simd>(simd: S, crackle: &Crackle, corner: Vec3, offset: Vec3) -> [u32; 3] {
    let (columns, rows) = (u32x16::from_slice(simd, &COLUMNS), u32x16::from_slice(simd, &ROWS));
    let mut layers = [u32x16::splat(simd, 0); SIDE];
    for (layer, keys) in layers.iter_mut().enumerate() {
        let cube = [columns, rows, u32x16::splat(simd, layer as u32)];
        let mut key = u32x16::splat(simd, STRIDES[0] >> 1);
        for axis in 0..3 {
            key += (cube[axis] + corner[axis] as i64 as u32) * STRIDES[axis];
        }
        let hash = noise::scramble(key, 0);
        let mut sum = f32x16::splat(simd, 0.0);
        for axis in 0..3 {
            // Ten random bits place the seed within its cube.
            let place: i32x16<S> =
                ((cube[axis] << 10) | (hash >> (10 * axis as u32)) & 1023).bitcast();
            let gap = f32x16::float_from(place) * (1.0 / 1024.0) - offset[axis] as f32;
            sum += power(gap.abs(), crackle.metric as f32);
        }
        let bits: u32x16<S> = sum.bitcast();
        *keys = (bits & !NUMBER_MASK) | cube[0] | (cube[1] << 2) | (cube[2] << 4);
    }
    // Positive floats sort as their bits do. Taking away one more than the last minimum wraps it,
    // and those before it, round to the top.
    let (mut least, mut passed) = ([0; 3], 0);
    for least in &mut least {
        let low = (layers[0] - passed).min(layers[1] - passed);
        let high = (layers[2] - passed).min(layers[3] - passed);
        *least = low.min(high).reduce_min().wrapping_add(passed);
        passed = least.wrapping_add(1);
    }
    least
}

#[inline(always)]
fn power<S: Simd>(base: f32x16<S>, exponent: f32) -> f32x16<S> {
    match exponent {
        1.0 => base,
        2.0 => base * base,
        3.0 => base * base * base,
        _ => f32x16::from_fn(base.simd, |lane| base[lane].powf(exponent)),
    }
}
