//! Lattice noise as an intrinsic, and its sums of octaves as terms.

use std::array;
use std::ops::RangeInclusive;
use std::sync::{Arc, LazyLock};

use crate::formula::{Intrinsic, Term};
use crate::scene::texture::{NoiseGenerator, Turbulence};
use crate::simd::Level;
use crate::texture::lattice;
use crate::texture::noise::{self, OctaveShape, OctaveSum, PointColumns};
use crate::texture::soa::MAX_LANES;

/// A place in space.
pub type Point<'g> = [Term<'g>; 3];

/// There is one object of it, so that a graph shares the calls at one point.
static SCALAR_NOISE: LazyLock<LatticeNoise> = LazyLock::new(|| LatticeNoise::new(1));
/// The same for three components.
static VECTOR_NOISE: LazyLock<LatticeNoise> = LazyLock::new(|| LatticeNoise::new(3));

/// Raw noise, of one component or of three.
#[derive(Debug)]
struct LatticeNoise(Arc<dyn Intrinsic>);

impl LatticeNoise {
    fn new(components: usize) -> Self {
        let gradients = Arc::new(NoiseGradients { components });
        Self(Arc::new(NoiseValues { components, gradients }))
    }

    fn at<'g>(&self, point: Point<'g>, guard: Term<'g>) -> Vec<Term<'g>> {
        guard.graph().intrinsic(&self.0, guard, &point)
    }
}

/// The intrinsic of a [`LatticeNoise`].
#[derive(Debug)]
struct NoiseValues {
    components: usize,
    gradients: Arc<dyn Intrinsic>,
}

impl Intrinsic for NoiseValues {
    fn outputs(&self) -> usize {
        self.components
    }

    fn evaluate(&self, level: Level, arguments: &[&[f64]], results: &mut [&mut [f64]]) {
        match self.components {
            1 => padded(arguments, results, |at, output| noise::fill_raw::<1>(level, at, output)),
            _ => padded(arguments, results, |at, output| noise::fill_raw::<3>(level, at, output)),
        }
    }

    fn range(&self) -> RangeInclusive<f64> {
        -lattice::MAX_VALUE..=lattice::MAX_VALUE
    }

    fn lipschitz(&self) -> f64 {
        lattice::MAX_SLOPE
    }

    fn curvature(&self) -> f64 {
        lattice::MAX_CURVATURE
    }

    fn with_gradient(&self) -> Option<Arc<dyn Intrinsic>> {
        Some(Arc::clone(&self.gradients))
    }
}

/// Each component of a [`LatticeNoise`], followed by its gradient.
#[derive(Debug)]
struct NoiseGradients {
    components: usize,
}

impl Intrinsic for NoiseGradients {
    fn outputs(&self) -> usize {
        4 * self.components
    }

    fn evaluate(&self, level: Level, arguments: &[&[f64]], results: &mut [&mut [f64]]) {
        for (component, results) in results.chunks_mut(4).enumerate() {
            padded(arguments, results, |at, output| {
                noise::fill_gradient(level, at, component, output)
            });
        }
    }

    fn range(&self) -> RangeInclusive<f64> {
        -lattice::MAX_SLOPE..=lattice::MAX_SLOPE
    }

    fn lipschitz(&self) -> f64 {
        lattice::MAX_CURVATURE
    }
}

/// Runs `kernel` on whole vectors of rows where they lie, and on a padded copy of the rest.
fn padded<const N: usize>(
    points: &[&[f64]],
    results: &mut [&mut [f64]],
    kernel: impl Fn(PointColumns, [&mut [f64]; N]),
) {
    let rest = points[0].len() % MAX_LANES;
    let whole = points[0].len() - rest;
    let mut columns = results.iter_mut();
    let output = array::from_fn(|_| columns.next().map_or(&mut [][..], |column| column));
    kernel(array::from_fn(|axis| &points[axis][..whole]), output);
    if rest == 0 {
        return;
    }
    let mut last_points = [[0.0; MAX_LANES]; 3];
    let mut last_results = [[0.0; MAX_LANES]; N];
    for (copy, column) in last_points.iter_mut().zip(points) {
        copy[..rest].copy_from_slice(&column[whole..]);
    }
    kernel(last_points.each_ref().map(|it| &it[..]), last_results.each_mut().map(|it| &mut it[..]));
    for (column, copy) in results.iter_mut().zip(&last_results) {
        column[whole..].copy_from_slice(&copy[..rest]);
    }
}

/// Noise from 0 to 1, by the `generator` with POV-Ray's number, of which only the lowest two bits
/// count. It is computed only where `guard` is not 0.
pub fn numbered_noise<'g>(point: Point<'g>, generator: Term<'g>, guard: Term<'g>) -> Term<'g> {
    let number = generator.trunc() - (generator.trunc() * 0.25).floor() * 4.0;
    let [first, second, third] =
        [NoiseGenerator::Clipped, NoiseGenerator::RangeCorrected, NoiseGenerator::Perlin]
            .map(OctaveShape::unit);
    let chosen = |part: fn(OctaveShape) -> f32| {
        let later = number.lt(3.0).select(f64::from(part(second)), f64::from(part(third)));
        number.lt(2.0).select(f64::from(part(first)), later)
    };
    let raw = SCALAR_NOISE.at(point, guard)[0];
    (raw * chosen(|shape| shape.gain) + chosen(|shape| shape.mean)).clamp(0.0, 1.0)
}

/// The value of a sum of octaves of one noise.
pub fn scalar<'g>(sum: &OctaveSum, point: Point<'g>) -> Term<'g> {
    let OctaveShape { gain, mean, low, high, folded } = sum.shape;
    octaves(sum.frequency, &sum.series, point).fold(point[0].constant(0.0), |total, octave| {
        let (place, amplitude) = octave;
        let raw = SCALAR_NOISE.at(place, total.constant(1.0))[0];
        let shaped =
            (raw * f64::from(gain) + f64::from(mean)).clamp(f64::from(low), f64::from(high));
        total + if folded { shaped.abs() } else { shaped } * amplitude
    })
}

/// Around 0; `turbulence.amount` is not applied.
pub fn vector_turbulence<'g>(turbulence: &Turbulence, point: Point<'g>) -> Point<'g> {
    let zero = point[0].constant(0.0);
    octaves(1.0, turbulence, point).fold([zero; 3], |total, (place, amplitude)| {
        let raw = VECTOR_NOISE.at(place, zero.constant(1.0));
        array::from_fn(|axis| total[axis] + raw[axis] * amplitude)
    })
}

/// Where each octave is read, and its amplitude.
fn octaves<'g>(
    first_frequency: f64,
    series: &Turbulence,
    point: Point<'g>,
) -> impl Iterator<Item = (Point<'g>, f64)> {
    (0..series.octaves as i32).map(move |octave| {
        let frequency = first_frequency * series.lambda.powi(octave);
        (point.map(|coordinate| coordinate * frequency), series.omega.powi(octave))
    })
}
