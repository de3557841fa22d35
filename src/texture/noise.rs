//! Lattice noise with POV-Ray's scale and range, eight octaves at a time.
//!
//! Each lattice point holds a random value within ±½ and a random gradient within ±1, hashed
//! from its coordinates. The vector lanes are the octaves, twice over for the near and far face
//! of a cell. Nothing is fused or reordered, so every SIMD level gives the same bits.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16, f64x8, i32x16, u32x16, u64x8};

use crate::math::Vec3;
use crate::scene::texture::{Generator, Turbulence};
use crate::simd::{Level, dispatch};

/// How many octaves one pass computes.
const OCTAVES: usize = 8;
/// Coordinates are 32-bit fixed-point numbers, so the noise repeats after 4096 units.
const FRACTION_BITS: u32 = 20;
const ONE: u32 = 1 << FRACTION_BITS;
/// Adding this leaves a number's fixed-point form in the low bits of the sum.
const FIXING: f64 = 1.5 * (1u64 << (52 - FRACTION_BITS)) as f64;
/// Odd multipliers that spread each coordinate over the whole word.
pub const STRIDES: [u32; 3] = [0x9E37_79B1, 0x85EB_CA77, 0xC2B2_AE3D];
/// One for each component of vector noise.
const MIXERS: [u32; 3] = [0x2C1B_3C6D, 0x297A_2D39, 0x7FEB_352D];

const DOUBLING: [f64; OCTAVES] = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0];
const HALVING: [f32; OCTAVES] = [1.0, 0.5, 0.25, 0.125, 0.0625, 0.031_25, 0.015_625, 0.007_812_5];

/// Scrambles each lane, so that its bytes are independent random numbers.
#[inline(always)]
pub fn scramble<S: Simd>(key: u32x16<S>, component: usize) -> u32x16<S> {
    let once = (key ^ (key >> 15)) * 0x846C_A68B;
    let twice = (once ^ (once >> 16)) * MIXERS[component];
    twice ^ (twice >> 15)
}

/// `N` independent noises at `point` times each of `scales`; about 0 ± 0.26.
#[inline(always)]
fn lanes<S: Simd, const N: usize>(simd: S, point: Vec3, scales: &[f64; OCTAVES]) -> [f32x8<S>; N] {
    let (near, far) = (u32x16::splat(simd, 0).split().0, u32x16::splat(simd, ONE).split().0);
    let face = near.combine(far);
    let scales = f64x8::from_slice(simd, scales);
    let [x, y, z] = [fixed(scales * point.x), fixed(scales * point.y), fixed(scales * point.z)];
    let (x, y) = (Axis::sides(x, 0), Axis::sides(y, 1));
    let z = Axis::side(z, face, 2);

    let mut sums = [f32x16::splat(simd, 0.0); N];
    for x in &x {
        for y in &y {
            let (key, weight) = (x.key + y.key + z.key, x.weight * y.weight);
            for (component, sum) in sums.iter_mut().enumerate() {
                let hash: i32x16<S> = scramble(key, component).bitcast();
                // Shifted to the top of a signed word, each byte is a number within ±2³¹.
                let value = f32x16::float_from(hash << 24) * 0.5
                    + f32x16::float_from(hash << 16) * x.offset
                    + (f32x16::float_from(hash << 8) * y.offset
                        + f32x16::float_from(hash) * z.offset);
                *sum += value * weight;
            }
        }
    }
    let mut noises = [f32x8::splat(simd, 0.0); N];
    for (noise, sum) in noises.iter_mut().zip(sums) {
        let (near, far) = (sum * (z.weight * (0.5 / (1u32 << 30) as f32))).split();
        *noise = near + far;
    }
    noises
}

#[inline(always)]
fn fixed<S: Simd>(coordinates: f64x8<S>) -> u32x16<S> {
    let bits: u64x8<S> = (coordinates + FIXING).bitcast();
    bits.narrow(bits)
}

/// One of the two lattice planes beside a coordinate.
struct Axis<S: Simd> {
    key: u32x16<S>,
    /// From the plane to the coordinate.
    offset: f32x16<S>,
    weight: f32x16<S>,
}

impl<S: Simd> Axis<S> {
    /// `step` is 0 for the plane below and `ONE` for the plane above.
    #[inline(always)]
    fn side(coordinate: u32x16<S>, step: u32x16<S>, axis: usize) -> Self {
        let offset: i32x16<S> = ((coordinate & (ONE - 1)) - step).bitcast();
        let offset = f32x16::float_from(offset) * (1.0 / ONE as f32);
        // The added constant keeps the origin's key from being 0, which scrambles to 0.
        let key = ((coordinate + step) >> FRACTION_BITS) * STRIDES[axis] + MIXERS[axis];
        Self { key, offset, weight: offset * offset * (offset.abs() * 2.0 - 3.0) + 1.0 }
    }

    #[inline(always)]
    fn sides(coordinate: u32x16<S>, axis: usize) -> [Self; 2] {
        let simd = coordinate.simd;
        let (below, above) = (u32x16::splat(simd, 0), u32x16::splat(simd, ONE));
        [Self::side(coordinate, below, axis), Self::side(coordinate, above, axis)]
    }
}

type Octaves = [f32; OCTAVES];

/// Raw noise, brought into the range from 0 to 1.
#[inline(always)]
fn ranged<S: Simd>(raw: f32x8<S>, generator: Generator) -> f32x8<S> {
    let (middle, gain) = match generator {
        Generator::Clipped => (0.487, 1.0),
        Generator::RangeCorrected => (0.508, 0.49),
        Generator::Perlin => (0.49, 0.56),
    };
    (raw * gain + middle).max(0.0).min(1.0)
}

/// Like `ranged`, but with the first generator's contrast whichever is chosen.
#[inline(always)]
fn stretched<S: Simd>(raw: f32x8<S>, generator: Generator) -> f32x8<S> {
    let gain = if generator == Generator::Clipped { 1.0 } else { 2.0 };
    (ranged(raw, generator) - 0.5) * gain + 0.5
}

#[inline(always)]
fn weighted<S: Simd>(octaves: f32x8<S>, weights: &Octaves) -> f64 {
    f64::from((octaves * f32x8::from_slice(octaves.simd, weights)).reduce_sum())
}

/// From 0 to 1.
pub fn scalar(point: Vec3, generator: Generator) -> f64 {
    dispatch!(Level::best(), simd => {
        let [raw] = lanes(simd, point, &DOUBLING);
        f64::from(ranged(raw, generator)[0])
    })
}

/// Three noises around 0.
pub fn vector(point: Vec3) -> Vec3 {
    vector_at(Level::best(), point)
}

fn vector_at(level: Level, point: Vec3) -> Vec3 {
    dispatch!(level, simd => {
        let [x, y, z] = lanes(simd, point, &DOUBLING);
        Vec3::new(x[0].into(), y[0].into(), z[0].into())
    })
}

pub fn granite(point: Vec3, generator: Generator) -> f64 {
    const WEIGHTS: Octaves = [1.0, 0.5, 0.25, 0.125, 0.0625, 0.031_25, 0.0, 0.0];
    dispatch!(Level::best(), simd => {
        let [raw] = lanes(simd, point * 4.0, &DOUBLING);
        weighted((stretched(raw, generator) - 0.5).abs().min(0.5), &WEIGHTS)
    })
}

pub fn wrinkles(point: Vec3, generator: Generator) -> f64 {
    dispatch!(Level::best(), simd => {
        let [raw] = lanes(simd, point, &DOUBLING);
        weighted(stretched(raw, generator).max(0.0).min(1.0), &HALVING) / 2.0
    })
}

/// What `wrinkles` adds to a normal.
pub fn creases(point: Vec3) -> Vec3 {
    dispatch!(Level::best(), simd => {
        let [x, y, z] = lanes(simd, point, &DOUBLING);
        Vec3::new(weighted(x.abs(), &HALVING), weighted(y.abs(), &HALVING), weighted(z.abs(), &HALVING))
    })
}

/// The first `OCTAVES` powers of `factor`, times `start`, by a short chain of products.
#[inline(always)]
fn powers(start: f64, factor: f64) -> [f64; OCTAVES] {
    let square = factor * factor;
    let low = [start, start * factor, start * square, start * factor * square];
    std::array::from_fn(|i| if i < 4 { low[i] } else { low[i - 4] * (square * square) })
}

/// For each of `N` noises, the sum over a turbulence's octaves of `shape(noise)`.
#[inline(always)]
fn stirred<S: Simd, const N: usize>(
    simd: S,
    point: Vec3,
    turbulence: &Turbulence,
    shape: impl Fn(f32x8<S>) -> f32x8<S>,
) -> [f64; N] {
    const PLACES: Octaves = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
    let (mut sums, mut scale, mut weight) = ([0.0; N], 1.0, 1.0);
    for done in (0..turbulence.octaves).step_by(OCTAVES) {
        let (scales, weights) =
            (powers(scale, turbulence.lambda), powers(weight, turbulence.omega));
        (scale, weight) =
            (scales[OCTAVES - 1] * turbulence.lambda, weights[OCTAVES - 1] * turbulence.omega);
        let wanted = f32x8::from_slice(simd, &PLACES).simd_lt((turbulence.octaves - done) as f32);
        let weights = f32x8::from_slice(simd, &weights.map(|weight| weight as f32));
        let weights = wanted.select(weights, f32x8::splat(simd, 0.0));
        for (sum, noise) in sums.iter_mut().zip(lanes::<S, N>(simd, point, &scales)) {
            *sum += f64::from((shape(noise) * weights).reduce_sum());
        }
    }
    sums
}

/// Around 1 with the default octaves; `turbulence.amount` is not applied.
pub fn scalar_turbulence(point: Vec3, turbulence: &Turbulence, generator: Generator) -> f64 {
    let [sum] = dispatch!(Level::best(), simd => {
        stirred(simd, point, turbulence, #[inline(always)] |raw| stretched(raw, generator))
    });
    sum
}

/// Around 0; `turbulence.amount` is not applied.
pub fn vector_turbulence(point: Vec3, turbulence: &Turbulence) -> Vec3 {
    dispatch!(Level::best(), simd => stirred(simd, point, turbulence, #[inline(always)] |raw| raw))
        .into()
}

/// Three random numbers from 0 to 1 that depend only on the unit cube which holds `point`.
pub fn of_cell(point: Vec3) -> Vec3 {
    let mut state = point.iter().fold(0x9E37_79B9_7F4A_7C15_u64, |state, &coordinate| {
        let key = (state ^ super::wave::floor(coordinate) as i64 as u64).rotate_left(29);
        key.wrapping_mul(0xBF58_476D_1CE4_E5B9)
    });
    Vec3::from_fn(|_, _| {
        state = (state ^ (state >> 31)).wrapping_mul(0x94D0_49BB_1331_11EB);
        (state >> 11) as f64 / (1u64 << 53) as f64
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_simd_level_gives_the_same_bits() {
        let point = Vec3::new(-1.37, 250.01, 0.6);
        let best = vector(point);
        assert!(Level::all().into_iter().all(|level| vector_at(level, point) == best));
    }

    #[test]
    fn noise_is_smooth_across_cells_and_where_coordinates_wrap() {
        for edge in [0.0, -1.0, 7.0, 2048.0, 4096.0] {
            for axis in 0..3 {
                let at = |x: f64| vector(Vec3::repeat(0.3) + Vec3::ith(axis, edge + x - 0.3));
                assert!((at(1e-4) - at(-1e-4)).norm() < 1e-3);
                assert!((at(1e-3) + at(-1e-3) - at(0.0) * 2.0).norm() < 1e-4);
            }
        }
    }

    #[test]
    fn turbulence_is_the_sum_of_its_octaves() {
        let point = Vec3::new(0.4, -2.2, 9.1);
        for octaves in 1..=Turbulence::MAX_OCTAVES {
            let turbulence = Turbulence { octaves, lambda: 1.7, omega: 0.8, ..Turbulence::CALM };
            let octave = |k| vector(point * 1.7f64.powi(k)) * 0.8f64.powi(k);
            let sum: Vec3 = (0..octaves as i32).map(octave).sum();
            assert!((vector_turbulence(point, &turbulence) - sum).norm() < 1e-4);
        }
    }
}
