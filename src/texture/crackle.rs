//! Cellular noise (Worley, "A Cellular Texture Basis Function", 1996): the distances to the nearest
//! of a set of seeds, one at a random place in each unit cube.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::noise::{self, AXIS_MULTIPLIERS};
use super::wave::floor;
use crate::math::Vec3;
use crate::scene::texture::{Crackle, NoiseGenerator};
use crate::simd::{Level, dispatch};

/// The search covers a block of cubes this wide around the point, a layer to a vector.
const SIDE: usize = 4;
/// The low bits of a key, which hold its cube's place in the block: two bits for each axis.
const CUBE_MASK: u32 = (SIDE * SIDE * SIDE - 1) as u32;
/// The x of each lane's cube within a layer.
const COLUMNS: [u32; 16] = [0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3];
/// The y of each lane's cube within a layer.
const ROWS: [u32; 16] = [0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3];
/// So many bits of a cube's hash place its seed along each axis. Three times that fit in a word.
const JITTER_BITS: u32 = 10;

/// The `crackle` pattern.
pub fn value(crackle: &Crackle, point: Vec3, generator: NoiseGenerator) -> f64 {
    let corner = point.map(|coordinate| floor(coordinate - 1.5));
    let keys = dispatch!(Level::best(), simd => {
        three_least(seed_keys(simd, crackle.metric as f32, corner, point - corner))
    });
    if crackle.solid {
        let number = (keys[0] & CUBE_MASK) as usize;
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

/// A key for each seed of the block at `corner`: the bits of its distance from `corner + offset` to
/// the power of `metric`. Positive floats sort as their bits do. The lowest bits are replaced by
/// the cube's place, so that no two keys are equal.
#[inline(always)]
fn seed_keys<S: Simd>(simd: S, metric: f32, corner: Vec3, offset: Vec3) -> [u32x16<S>; SIDE] {
    let columns = u32x16::from_slice(simd, &COLUMNS);
    let rows = u32x16::from_slice(simd, &ROWS);
    let mut layers = [u32x16::splat(simd, 0); SIDE];
    for (layer, keys) in layers.iter_mut().enumerate() {
        let cube = [columns, rows, u32x16::splat(simd, layer as u32)];
        // The sum does not start at 0, which would hash to 0.
        let mut cube_id = u32x16::splat(simd, AXIS_MULTIPLIERS[0] >> 1);
        for axis in 0..3 {
            cube_id += (cube[axis] + corner[axis] as i64 as u32) * AXIS_MULTIPLIERS[axis];
        }
        let hash = noise::hash(cube_id, 0);

        let mut sum = f32x16::splat(simd, 0.0);
        for axis in 0..3 {
            let jitter = (hash >> (JITTER_BITS * axis as u32)) & ((1 << JITTER_BITS) - 1);
            let fixed_point: i32x16<S> = ((cube[axis] << JITTER_BITS) | jitter).bitcast();
            let seed = f32x16::float_from(fixed_point) * (1.0 / (1 << JITTER_BITS) as f32);
            sum += power((seed - offset[axis] as f32).abs(), metric);
        }
        let bits: u32x16<S> = sum.bitcast();
        *keys = (bits & !CUBE_MASK) | cube[0] | (cube[1] << 2) | (cube[2] << 4);
    }
    layers
}

/// The three least of some distinct keys, in ascending order.
#[inline(always)]
fn three_least<S: Simd>(keys: [u32x16<S>; SIDE]) -> [u32; 3] {
    let mut least = [0; 3];
    // Taking away one more than the last minimum wraps it, and those before it, round to the top.
    let mut lower_bound = 0;
    for least in &mut least {
        let front = (keys[0] - lower_bound).min(keys[1] - lower_bound);
        let back = (keys[2] - lower_bound).min(keys[3] - lower_bound);
        *least = front.min(back).reduce_min().wrapping_add(lower_bound);
        lower_bound = least.wrapping_add(1);
    }
    least
}

#[inline(always)]
fn power<S: Simd>(base: f32x16<S>, exponent: f32) -> f32x16<S> {
    match exponent {
        1.0 => base,
        2.0 => base * base,
        3.0 => base * base * base,
        _ => f32x16::from_slice(base.simd, &scalar_power(base.into(), exponent)),
    }
}

/// Sixteen library calls, which are kept out of the kernel.
#[inline(never)]
fn scalar_power(bases: [f32; 16], exponent: f32) -> [f32; 16] {
    bases.map(|base| base.powf(exponent))
}
