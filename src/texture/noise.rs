//! The kinds of noise, with POV-Ray's scale and range. All are sums of octaves of `lattice` noise,
//! and so one kernel, `fractal_sum`, with different numbers.

use fearless_simd::prelude::*;

use super::lattice::{self, PERIOD};
use super::soa::{Scalars, Soa, Vectors};
use crate::scene::texture::{NoiseGenerator, Turbulence};
use crate::simd::{Level, dispatch};

/// Adding this rounds to a whole number.
const WHOLE_BIAS: f64 = 1.5 * (1u64 << 52) as f64;
/// Adding this leaves 32 bits of a number's fraction in the low bits of the sum.
const FRACTION_BIAS: f64 = 1.5 * (1u64 << 20) as f64;

/// Plain noise.
const ONE_OCTAVE: Turbulence = Turbulence { octaves: 1, ..Turbulence::NONE };
/// The 1/f sum of `wrinkles`. Further octaves would add under 1%.
const WRINKLES_OCTAVES: Turbulence = Turbulence { octaves: 8, ..Turbulence::NONE };
/// That of `granite`.
const GRANITE_OCTAVES: Turbulence = Turbulence { octaves: 6, ..Turbulence::NONE };
/// The frequency of its first octave.
const GRANITE_FREQUENCY: f64 = 4.0;

/// The x, y and z of points, whose count is a multiple of [`MAX_LANES`](super::soa::MAX_LANES).
pub type PointColumns<'a> = [&'a [f64]; 3];

/// What becomes of an octave's raw noise, which is about 0 ± 0.26, before it is summed.
#[derive(Clone, Copy)]
pub struct OctaveShape {
    pub gain: f32,
    pub mean: f32,
    /// The bounds that it is then clamped to.
    pub low: f32,
    pub high: f32,
    /// Whether its magnitude is taken at last.
    pub folded: bool,
}

impl OctaveShape {
    /// Leaves it as it is.
    const RAW: Self = Self { gain: 1.0, mean: 0.0, low: f32::MIN, high: f32::MAX, folded: false };

    /// From 0 to 1, with the mean and contrast of POV-Ray's generator.
    pub fn unit(generator: NoiseGenerator) -> Self {
        let (mean, gain) = match generator {
            NoiseGenerator::Clipped => (0.487, 1.0),
            NoiseGenerator::RangeCorrected => (0.508, 0.49),
            NoiseGenerator::Perlin => (0.49, 0.56),
        };
        Self { gain, mean, low: 0.0, high: 1.0, folded: false }
    }

    /// Like `unit`, but stretched about ½ to the first generator's contrast whichever is chosen.
    fn full_contrast(generator: NoiseGenerator) -> Self {
        let unit = Self::unit(generator);
        let factor = if generator == NoiseGenerator::Clipped { 1.0 } else { 2.0 };
        let stretch = |value: f32| (value - 0.5) * factor + 0.5;
        let gain = unit.gain * factor;
        Self { gain, mean: stretch(unit.mean), low: stretch(0.0), high: stretch(1.0), ..unit }
    }
}

/// A kind of scalar noise: the shaped octaves of `series`, of which the first has `frequency`.
pub struct OctaveSum {
    pub frequency: f64,
    pub series: Turbulence,
    pub shape: OctaveShape,
}

impl OctaveSum {
    /// One octave, from 0 to 1.
    pub fn plain(generator: NoiseGenerator) -> Self {
        Self { frequency: 1.0, series: ONE_OCTAVE, shape: OctaveShape::unit(generator) }
    }

    /// The `granite` pattern: a 1/f sum of the octaves' magnitudes.
    pub fn granite(generator: NoiseGenerator) -> Self {
        let OctaveShape { gain, mean, .. } = OctaveShape::full_contrast(generator);
        let shape = OctaveShape { gain, mean: mean - 0.5, low: -0.5, high: 0.5, folded: true };
        Self { frequency: GRANITE_FREQUENCY, series: GRANITE_OCTAVES, shape }
    }

    /// The `wrinkles` pattern: half of a 1/f sum of octaves.
    pub fn wrinkles(generator: NoiseGenerator) -> Self {
        let OctaveShape { gain, mean, .. } = OctaveShape::full_contrast(generator);
        let shape =
            OctaveShape { gain: gain / 2.0, mean: mean / 2.0, low: 0.0, high: 0.5, folded: false };
        Self { frequency: 1.0, series: WRINKLES_OCTAVES, shape }
    }

    /// Around 1 with the default octaves; `turbulence.amount` is not applied.
    pub fn turbulence(turbulence: &Turbulence, generator: NoiseGenerator) -> Self {
        Self { frequency: 1.0, series: *turbulence, shape: OctaveShape::full_contrast(generator) }
    }

    pub fn values(&self, level: Level, points: &Vectors) -> Scalars {
        fractal_sum(level, points, self.frequency, &self.series, self.shape)
    }
}

/// One octave, from 0 to 1.
pub fn scalar(level: Level, points: &Vectors, generator: NoiseGenerator) -> Scalars {
    OctaveSum::plain(generator).values(level, points)
}

/// One octave of three noises around 0.
pub fn vector(level: Level, points: &Vectors) -> Vectors {
    vector_turbulence(level, points, &ONE_OCTAVE)
}

/// Fills `output` with the first `N` components of `vector`.
pub fn fill_raw<const N: usize>(level: Level, points: PointColumns, output: [&mut [f64]; N]) {
    fill_sums(level, points, 1.0, &ONE_OCTAVE, OctaveShape::RAW, output);
}

/// Fills `output` with one component of `vector`, and its gradient.
pub fn fill_gradient(
    level: Level,
    points: PointColumns,
    component: usize,
    output: [&mut [f64]; 4],
) {
    dispatch!(level, simd => gradients(simd, points, component, output));
}

/// What `wrinkles` adds to a normal.
pub fn vector_wrinkles(level: Level, points: &Vectors) -> Vectors {
    let shape = OctaveShape { folded: true, ..OctaveShape::RAW };
    fractal_sum(level, points, 1.0, &WRINKLES_OCTAVES, shape)
}

/// Around 0; `turbulence.amount` is not applied.
pub fn vector_turbulence(level: Level, points: &Vectors, turbulence: &Turbulence) -> Vectors {
    fractal_sum(level, points, 1.0, turbulence, OctaveShape::RAW)
}

/// Fractional Brownian motion: for each of `N` independent noises, the weighted sum of the shaped
/// octaves of `series`, of which the first has `frequency`.
fn fractal_sum<const N: usize>(
    level: Level,
    points: &Vectors,
    frequency: f64,
    series: &Turbulence,
    shape: OctaveShape,
) -> Soa<f64, N> {
    let mut sums = Soa::zeros(points.len());
    fill_sums(level, points.columns(), frequency, series, shape, sums.columns_mut());
    sums
}

#[inline(never)]
fn fill_sums<const N: usize>(
    level: Level,
    points: PointColumns,
    frequency: f64,
    series: &Turbulence,
    shape: OctaveShape,
    output: [&mut [f64]; N],
) {
    dispatch!(level, simd => sum_octaves(simd, points, frequency, series, shape, output));
}

#[inline(always)]
fn sum_octaves<S: Simd, const N: usize>(
    simd: S,
    points: PointColumns,
    first_frequency: f64,
    series: &Turbulence,
    shape: OctaveShape,
    output: [&mut [f64]; N],
) {
    let lanes = S::f32s::LEN;
    let gain = shape.gain * lattice::VALUE_UNIT;
    let fold_sign = if shape.folded { -1.0 } else { 1.0 };
    for row in (0..points[0].len()).step_by(lanes) {
        let mut sums = [S::f32s::splat(simd, 0.0); N];
        let mut frequency = first_frequency;
        let mut amplitude = 1.0;
        for _ in 0..series.octaves {
            let noises = lattice::noise::<S, N>(simd, fixed_points(simd, points, row, frequency));
            for (component, sum) in sums.iter_mut().enumerate() {
                let clamped =
                    noises[component].mul_add(gain, shape.mean).max(shape.low).min(shape.high);
                *sum = clamped.max(clamped * fold_sign).mul_add(amplitude as f32, *sum);
            }
            frequency *= series.lambda;
            amplitude *= series.omega;
        }
        for (column, sum) in sums.iter().enumerate() {
            store_wide::<S>(*sum, &mut output[column][row..]);
        }
    }
}

#[inline(always)]
fn gradients<S: Simd>(simd: S, points: PointColumns, component: usize, output: [&mut [f64]; 4]) {
    for row in (0..points[0].len()).step_by(S::f32s::LEN) {
        let coordinates = fixed_points(simd, points, row, 1.0);
        let results = lattice::noise_with_gradient(simd, coordinates, component);
        for (column, result) in results.iter().enumerate() {
            store_wide::<S>(*result * lattice::VALUE_UNIT, &mut output[column][row..]);
        }
    }
}

#[inline(always)]
fn store_wide<S: Simd>(lanes: S::f32s, numbers: &mut [f64]) {
    let (low, high) = lanes.widen();
    let halves = numbers[..S::f32s::LEN].split_at_mut(S::f64s::LEN);
    low.store_slice(halves.0);
    high.store_slice(halves.1);
}

/// The `fixed_point` coordinates of the points from `row` on.
#[inline(always)]
fn fixed_points<S: Simd>(
    simd: S,
    points: PointColumns,
    row: usize,
    frequency: f64,
) -> [S::u32s; 3] {
    let rows = row..row + S::f32s::LEN;
    [
        fixed_point(simd, &points[0][rows.clone()], frequency),
        fixed_point(simd, &points[1][rows.clone()], frequency),
        fixed_point(simd, &points[2][rows], frequency),
    ]
}

/// `coordinates` times `frequency`, in fixed point. Whole periods are taken off in double
/// precision, so the noise is as fine far from the origin as near it.
#[inline(always)]
fn fixed_point<S: Simd>(simd: S, coordinates: &[f64], frequency: f64) -> S::u32s {
    let (low, high) = coordinates.split_at(S::f64s::LEN);
    let low = fraction_bits::<S>(S::f64s::from_slice(simd, low) * (frequency / PERIOD));
    let high = fraction_bits::<S>(S::f64s::from_slice(simd, high) * (frequency / PERIOD));
    low.narrow(high)
}

/// In the low 32 bits of each lane.
#[inline(always)]
fn fraction_bits<S: Simd>(periods: S::f64s) -> S::u64s {
    let whole = (periods + WHOLE_BIAS) - WHOLE_BIAS;
    ((periods - whole) + FRACTION_BIAS).bitcast()
}
