//! Cellular noise (Worley, "A Cellular Texture Basis Function", 1996): the distances to the nearest
//! of a set of seeds, one at a random place in each unit cube.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, u32x16};

use super::kernel::{cell, kernel, power, spread};
use super::lattice::{self, AXIS_MULTIPLIERS};
use super::noise;
use super::soa::{Scalars, Vectors};
use crate::math::Vec3;
use crate::scene::texture::{Crackle, NoiseGenerator};
use crate::simd::{F32x16, Level, Real, Xyz, dispatch};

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
pub fn values(
    level: Level,
    crackle: &Crackle,
    points: &Vectors,
    generator: NoiseGenerator,
) -> Scalars {
    let Crackle { form, metric, offset, solid } = *crackle;
    let corners = kernel!(Vectors, level, [points], |point| cell(point - spread([1.5; 3], point)));
    let keys = nearest_keys(level, metric, points, &corners);
    if solid {
        let places = corners.vectors().zip(keys).map(|(corner, [nearest, ..])| {
            let cube = corner + Vec3::from_fn(|axis, _| f64::from(nearest >> (2 * axis) & 3));
            cube + lattice::of_cell(cube)
        });
        return noise::scalar(level, &Vectors::from_rows(places), generator);
    }
    let powers = keys.iter().map(|keys| keys.map(|key| f64::from(f32::from_bits(key)) + offset));
    kernel!(Scalars, level, [Vectors::from_rows(powers)], |powers| {
        let distances =
            Xyz::new(root(powers.x, metric), root(powers.y, metric), root(powers.z, metric));
        distances.dot(spread(form, distances)).clamp(0.0, 1.0)
    })
}

#[inline(always)]
fn root<V: Real>(base: V, degree: f64) -> V {
    if degree == 2.0 { base.max(0.0).sqrt() } else { power(base, degree.recip()) }
}

/// For each point, the keys of the three nearest seeds of the block at its corner. The lanes are
/// the seeds, which neighbouring points mostly share.
fn nearest_keys(level: Level, metric: f64, points: &Vectors, corners: &Vectors) -> Vec<[u32; 3]> {
    let mut keys = vec![[0; 3]; points.len()];
    dispatch!(level, simd => {
        let mut block = SeedBlock::at(simd, corners.vector(0));
        for (row, keys) in keys.iter_mut().enumerate() {
            let corner = corners.vector(row);
            if corner != block.corner {
                block = SeedBlock::at(simd, corner);
            }
            *keys = three_least(block.keys(simd, points.vector(row), metric));
        }
    });
    keys
}

/// The seeds of a block of cubes.
struct SeedBlock<S: Simd> {
    corner: Vec3,
    /// For each layer, the seeds' coordinates from `corner`.
    seeds: [[f32x16<S>; 3]; SIDE],
}

impl<S: Simd> SeedBlock<S> {
    #[inline(always)]
    fn at(simd: S, corner: Vec3) -> Self {
        let mut seeds = [[f32x16::splat(simd, 0.0); 3]; SIDE];
        for (layer, seeds) in seeds.iter_mut().enumerate() {
            let cube = Self::cubes(simd, layer);
            // The sum does not start at 0, which would hash to 0.
            let mut cube_id = u32x16::splat(simd, AXIS_MULTIPLIERS[0] >> 1);
            for axis in 0..3 {
                cube_id += (cube[axis] + corner[axis] as i64 as u32) * AXIS_MULTIPLIERS[axis];
            }
            let hash = lattice::hash(cube_id, 0);
            for (axis, seeds) in seeds.iter_mut().enumerate() {
                let jitter = (hash >> (JITTER_BITS * axis as u32)) & ((1 << JITTER_BITS) - 1);
                let fixed_point: i32x16<S> = ((cube[axis] << JITTER_BITS) | jitter).bitcast();
                *seeds = f32x16::float_from(fixed_point) * (1.0 / (1 << JITTER_BITS) as f32);
            }
        }
        Self { corner, seeds }
    }

    /// Where a layer's cubes lie in the block.
    #[inline(always)]
    fn cubes(simd: S, layer: usize) -> [u32x16<S>; 3] {
        let columns = u32x16::from_slice(simd, &COLUMNS);
        let rows = u32x16::from_slice(simd, &ROWS);
        [columns, rows, u32x16::splat(simd, layer as u32)]
    }

    /// A key for each seed: the bits of its distance from `point` to the power of `metric`.
    /// Positive floats sort as their bits do. The lowest bits are replaced by the cube's place, so
    /// that no two keys are equal.
    #[inline(always)]
    fn keys(&self, simd: S, point: Vec3, metric: f64) -> [u32x16<S>; SIDE] {
        let x = (point.x - self.corner.x) as f32;
        let y = (point.y - self.corner.y) as f32;
        let z = (point.z - self.corner.z) as f32;
        let mut keys = [u32x16::splat(simd, 0); SIDE];
        for (layer, keys) in keys.iter_mut().enumerate() {
            let seeds = &self.seeds[layer];
            let offsets = [seeds[0] - x, seeds[1] - y, seeds[2] - z];
            let bits: u32x16<S> = sum_of_powers(offsets, metric).bitcast();
            let cube = Self::cubes(simd, layer);
            *keys = (bits & !CUBE_MASK) | cube[0] | (cube[1] << 2) | (cube[2] << 4);
        }
        keys
    }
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

/// The p-norm of a vector, to the power p.
#[inline(always)]
fn sum_of_powers<S: Simd>([x, y, z]: [f32x16<S>; 3], p: f64) -> f32x16<S> {
    match p {
        1.0 => x.abs() + y.abs() + z.abs(),
        2.0 => x.mul_add(x, y.mul_add(y, z * z)),
        3.0 => (x * x).mul_add(x.abs(), (y * y).mul_add(y.abs(), z * z * z.abs())),
        _ => f32x16::from_slice(x.simd, &sum_of_any_powers(x.simd, [*x, *y, *z], p)),
    }
}

/// One copy of the long code for powers, outside the loop over the layers.
#[inline(never)]
fn sum_of_any_powers<S: Simd>(simd: S, components: [[f32; 16]; 3], p: f64) -> [f32; 16] {
    let mut sums = [0.0; 16];
    simd.vectorize(
        #[inline(always)]
        || {
            for component in &components {
                let term = power(F32x16::load(simd, component).abs(), p);
                (F32x16::load(simd, &sums) + term).store(&mut sums);
            }
        },
    );
    sums
}
