//! Value-gradient lattice noise with POV-Ray's scale and range, eight octaves at a time.
//!
//! Each lattice point holds a random value within ±½ and a random gradient within ±1, hashed
//! from its coordinates. The vector lanes are the octaves, twice over for the near and far face
//! of a cell. Nothing is fused or reordered, so every SIMD level gives the same bits.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16, f64x8, i32x16, u32x16, u64x8};

use super::wave::floor;
use crate::math::Vec3;
use crate::scene::texture::{NoiseGenerator, Turbulence};
use crate::simd::{Level, dispatch};

/// How many octaves one pass computes.
const OCTAVES: usize = 8;
/// Coordinates are 32-bit fixed-point numbers, so the noise repeats after 4096 units.
const FRACTION_BITS: u32 = 20;
/// The side of a cell, in fixed point.
const ONE: u32 = 1 << FRACTION_BITS;
/// Adding this leaves a number's fixed-point form in the low bits of the sum.
const FIXED_POINT_BIAS: f64 = 1.5 * (1u64 << (52 - FRACTION_BITS)) as f64;
/// Odd multipliers that spread each coordinate over the whole word.
pub const AXIS_MULTIPLIERS: [u32; 3] = [0x9E37_79B1, 0x85EB_CA77, 0xC2B2_AE3D];
/// A multiplier of the hash for each component of vector noise, which makes them independent.
const COMPONENT_MULTIPLIERS: [u32; 3] = [0x2C1B_3C6D, 0x297A_2D39, 0x7FEB_352D];

/// A number for each octave of a pass.
type PerOctave<T> = [T; OCTAVES];

/// The usual octaves, each twice as fine as the last.
const FREQUENCIES: PerOctave<f64> = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 64.0, 128.0];
/// Their weights in 1/f noise.
const AMPLITUDES: PerOctave<f32> =
    [1.0, 0.5, 0.25, 0.125, 0.0625, 0.031_25, 0.015_625, 0.007_812_5];
/// POV-Ray's granite has six octaves.
const GRANITE_AMPLITUDES: PerOctave<f32> = [1.0, 0.5, 0.25, 0.125, 0.0625, 0.031_25, 0.0, 0.0];
/// Each lane's octave, for masking those that are not wanted.
const OCTAVE_INDICES: PerOctave<f32> = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

/// One octave, from 0 to 1.
pub fn scalar(point: Vec3, generator: NoiseGenerator) -> f64 {
    dispatch!(Level::best(), simd => {
        let [raw] = octaves(simd, point, &FREQUENCIES);
        f64::from(to_unit_range(raw, generator)[0])
    })
}

/// One octave of three noises around 0.
pub fn vector(point: Vec3) -> Vec3 {
    vector_at(Level::best(), point)
}

fn vector_at(level: Level, point: Vec3) -> Vec3 {
    dispatch!(level, simd => {
        let [x, y, z] = octaves(simd, point, &FREQUENCIES);
        Vec3::new(x[0].into(), y[0].into(), z[0].into())
    })
}

/// The `granite` pattern: a 1/f sum of the octaves' magnitudes.
pub fn granite(point: Vec3, generator: NoiseGenerator) -> f64 {
    dispatch!(Level::best(), simd => {
        let [raw] = octaves(simd, point * 4.0, &FREQUENCIES);
        let magnitudes = (with_full_contrast(raw, generator) - 0.5).abs().min(0.5);
        weighted_sum(magnitudes, &GRANITE_AMPLITUDES)
    })
}

/// The `wrinkles` pattern: a 1/f sum of octaves.
pub fn wrinkles(point: Vec3, generator: NoiseGenerator) -> f64 {
    dispatch!(Level::best(), simd => {
        let [raw] = octaves(simd, point, &FREQUENCIES);
        weighted_sum(with_full_contrast(raw, generator).max(0.0).min(1.0), &AMPLITUDES) / 2.0
    })
}

/// What `wrinkles` adds to a normal.
pub fn vector_wrinkles(point: Vec3) -> Vec3 {
    dispatch!(Level::best(), simd => {
        let [x, y, z] = octaves(simd, point, &FREQUENCIES);
        Vec3::new(
            weighted_sum(x.abs(), &AMPLITUDES),
            weighted_sum(y.abs(), &AMPLITUDES),
            weighted_sum(z.abs(), &AMPLITUDES),
        )
    })
}

/// Around 1 with the default octaves; `turbulence.amount` is not applied.
pub fn scalar_turbulence(point: Vec3, turbulence: &Turbulence, generator: NoiseGenerator) -> f64 {
    let [sum] = dispatch!(Level::best(), simd => {
        fractal_sum(simd, point, turbulence, #[inline(always)] |raw| {
            with_full_contrast(raw, generator)
        })
    });
    sum
}

/// Around 0; `turbulence.amount` is not applied.
pub fn vector_turbulence(point: Vec3, turbulence: &Turbulence) -> Vec3 {
    let sums: [f64; 3] = dispatch!(Level::best(), simd => {
        fractal_sum(simd, point, turbulence, #[inline(always)] |raw| raw)
    });
    sums.into()
}

/// Three random numbers from 0 to 1 that depend only on the unit cube which holds `point`. The
/// multipliers are those of SplitMix64.
pub fn of_cell(point: Vec3) -> Vec3 {
    let mut state = 0x9E37_79B9_7F4A_7C15_u64;
    for &coordinate in point.iter() {
        let cell = floor(coordinate) as i64 as u64;
        state = (state ^ cell).rotate_left(29).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    }
    Vec3::from_fn(|_, _| {
        state = (state ^ (state >> 31)).wrapping_mul(0x94D0_49BB_1331_11EB);
        (state >> 11) as f64 / (1u64 << 53) as f64
    })
}

/// An xorshift-multiply hash of each lane, whose bytes are independent random numbers.
#[inline(always)]
pub fn hash<S: Simd>(key: u32x16<S>, component: usize) -> u32x16<S> {
    let once = (key ^ (key >> 15)) * 0x846C_A68B;
    let twice = (once ^ (once >> 16)) * COMPONENT_MULTIPLIERS[component];
    twice ^ (twice >> 15)
}

/// `N` independent noises at `point` times each of `frequencies`; about 0 ± 0.26.
#[inline(always)]
fn octaves<S: Simd, const N: usize>(
    simd: S,
    point: Vec3,
    frequencies: &PerOctave<f64>,
) -> [f32x8<S>; N] {
    let frequencies = f64x8::from_slice(simd, frequencies);
    let x_planes = LatticePlane::both(fixed_point(frequencies * point.x), 0);
    let y_planes = LatticePlane::both(fixed_point(frequencies * point.y), 1);
    // Along z the two planes lie in the two halves of one vector.
    let near_step = u32x16::splat(simd, 0).split().0;
    let far_step = u32x16::splat(simd, ONE).split().0;
    let z = LatticePlane::new(fixed_point(frequencies * point.z), near_step.combine(far_step), 2);

    let mut sums = [f32x16::splat(simd, 0.0); N];
    for x in &x_planes {
        for y in &y_planes {
            let key = x.key + y.key + z.key;
            let weight = x.weight * y.weight;
            for (component, sum) in sums.iter_mut().enumerate() {
                let random: i32x16<S> = hash(key, component).bitcast();
                // Shifted to the top of a signed word, each byte is a number within ±2³¹.
                let value = f32x16::float_from(random << 24) * 0.5
                    + f32x16::float_from(random << 16) * x.offset
                    + (f32x16::float_from(random << 8) * y.offset
                        + f32x16::float_from(random) * z.offset);
                *sum += value * weight;
            }
        }
    }

    let scaled_weight = z.weight * (1.0 / (1u32 << 31) as f32);
    let mut noises = [f32x8::splat(simd, 0.0); N];
    for (noise, sum) in noises.iter_mut().zip(sums) {
        let faces = sum * scaled_weight;
        let (near, far) = faces.split();
        *noise = near + far;
    }
    noises
}

/// The coordinates in fixed point, twice over.
#[inline(always)]
fn fixed_point<S: Simd>(coordinates: f64x8<S>) -> u32x16<S> {
    let bits: u64x8<S> = (coordinates + FIXED_POINT_BIAS).bitcast();
    bits.narrow(bits)
}

/// One of the two lattice planes beside a coordinate.
struct LatticePlane<S: Simd> {
    /// Its term in the sum that is hashed for a lattice point.
    key: u32x16<S>,
    /// From the plane to the coordinate.
    offset: f32x16<S>,
    /// Hermite's cubic of the offset: 1 on this plane, and 0 on the other.
    weight: f32x16<S>,
}

impl<S: Simd> LatticePlane<S> {
    /// `step` is 0 for the plane below and `ONE` for the plane above.
    #[inline(always)]
    fn new(coordinate: u32x16<S>, step: u32x16<S>, axis: usize) -> Self {
        let offset: i32x16<S> = ((coordinate & (ONE - 1)) - step).bitcast();
        let offset = f32x16::float_from(offset) * (1.0 / ONE as f32);
        let index = (coordinate + step) >> FRACTION_BITS;
        // The added constant keeps the origin's key from being 0, which hashes to 0.
        let key = index * AXIS_MULTIPLIERS[axis] + COMPONENT_MULTIPLIERS[axis];
        Self { key, offset, weight: offset * offset * (offset.abs() * 2.0 - 3.0) + 1.0 }
    }

    #[inline(always)]
    fn both(coordinate: u32x16<S>, axis: usize) -> [Self; 2] {
        let below = Self::new(coordinate, u32x16::splat(coordinate.simd, 0), axis);
        let above = Self::new(coordinate, u32x16::splat(coordinate.simd, ONE), axis);
        [below, above]
    }
}

/// Raw noise, brought into the range from 0 to 1 with the mean and contrast of POV-Ray's generator.
#[inline(always)]
fn to_unit_range<S: Simd>(raw: f32x8<S>, generator: NoiseGenerator) -> f32x8<S> {
    let (mean, gain) = match generator {
        NoiseGenerator::Clipped => (0.487, 1.0),
        NoiseGenerator::RangeCorrected => (0.508, 0.49),
        NoiseGenerator::Perlin => (0.49, 0.56),
    };
    (raw * gain + mean).max(0.0).min(1.0)
}

/// Like `to_unit_range`, but with the first generator's contrast whichever is chosen.
#[inline(always)]
fn with_full_contrast<S: Simd>(raw: f32x8<S>, generator: NoiseGenerator) -> f32x8<S> {
    let gain = if generator == NoiseGenerator::Clipped { 1.0 } else { 2.0 };
    (to_unit_range(raw, generator) - 0.5) * gain + 0.5
}

#[inline(always)]
fn weighted_sum<S: Simd>(values: f32x8<S>, weights: &PerOctave<f32>) -> f64 {
    f64::from((values * f32x8::from_slice(values.simd, weights)).reduce_sum())
}

/// Fractional Brownian motion: for each of `N` noises, the weighted sum of `shape(noise)` over a
/// turbulence's octaves.
#[inline(always)]
fn fractal_sum<S: Simd, const N: usize>(
    simd: S,
    point: Vec3,
    turbulence: &Turbulence,
    shape: impl Fn(f32x8<S>) -> f32x8<S>,
) -> [f64; N] {
    let mut sums = [0.0; N];
    let mut next_frequency = 1.0;
    let mut next_amplitude = 1.0;
    for done in (0..turbulence.octaves).step_by(OCTAVES) {
        let frequencies = geometric_series(next_frequency, turbulence.lambda);
        let amplitudes = geometric_series(next_amplitude, turbulence.omega);
        next_frequency = frequencies[OCTAVES - 1] * turbulence.lambda;
        next_amplitude = amplitudes[OCTAVES - 1] * turbulence.omega;

        let remaining = turbulence.octaves - done;
        let wanted = f32x8::from_slice(simd, &OCTAVE_INDICES).simd_lt(remaining as f32);
        let amplitudes = f32x8::from_slice(simd, &amplitudes.map(|amplitude| amplitude as f32));
        let amplitudes = wanted.select(amplitudes, f32x8::splat(simd, 0.0));
        for (sum, noise) in sums.iter_mut().zip(octaves::<S, N>(simd, point, &frequencies)) {
            *sum += f64::from((shape(noise) * amplitudes).reduce_sum());
        }
    }
    sums
}

/// The first powers of `ratio`, times `start`, by a short chain of products.
#[inline(always)]
fn geometric_series(start: f64, ratio: f64) -> PerOctave<f64> {
    let square = ratio * ratio;
    let low = [start, start * ratio, start * square, start * ratio * square];
    std::array::from_fn(|i| if i < 4 { low[i] } else { low[i - 4] * (square * square) })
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
            let turbulence = Turbulence { octaves, lambda: 1.7, omega: 0.8, ..Turbulence::NONE };
            let octave = |k| vector(point * 1.7f64.powi(k)) * 0.8f64.powi(k);
            let sum: Vec3 = (0..octaves as i32).map(octave).sum();
            assert!((vector_turbulence(point, &turbulence) - sum).norm() < 1e-4);
        }
    }
}
