//! How finely single precision resolves an isosurface.
//!
//! That depends on how much the function's terms cancel, so it is measured against `f64`.

use super::definition::length;
use super::implicit::ImplicitFunction;
use crate::formula::{Graph, TAPE_LANES, Tape, Workspace};
use crate::math::{Bounds, Vec3};
use crate::simd::{Level, Scalar};

/// A step that can be resolved is this many roundings of the largest coordinate.
const ROUNDINGS: f64 = 16.0;
/// And it is this many times what the function's rounding usually moves the surface.
const SAFETY: f64 = 16.0;
/// That is measured at this many samples, those that seem nearest to the surface.
const NEAR_SAMPLES: usize = 32;
/// If more samples than this are on the wrong side, as after an overflow, `f32` is of no use.
const MAX_WRONG_SAMPLES: usize = 2;
/// The steps of Roberts's R3 sequence, whose points fill a cube evenly.
const SEQUENCE_STEP: Vec3 = Vec3::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9);

/// The smallest step that `f32` resolves in `bounds`. It is infinite if there is none.
pub fn f32_resolution(function: &ImplicitFunction, bounds: &Bounds, level: Level) -> f64 {
    let graph = Graph::new();
    let dual = function.dual(graph.inputs());
    let tape = Tape::new(&graph.function(3, &[dual.value, length(dual.tangent)]));
    let exact = sample::<f64>(&tape, bounds, level);
    let rough = sample::<f32>(&tape, bounds, level);
    let pairs = || exact.iter().zip(&rough);

    let is_wrong = |(exact, rough): &(&Sample, &Sample)| (exact.value < 0.0) != (rough.value < 0.0);
    if pairs().filter(is_wrong).count() > MAX_WRONG_SAMPLES {
        return f64::INFINITY;
    }
    let mut near: Vec<_> = pairs().filter(|(exact, _)| exact.distance().is_finite()).collect();
    near.sort_by(|(a, _), (b, _)| a.distance().total_cmp(&b.distance()));
    near.truncate(NEAR_SAMPLES);
    let shift =
        |(exact, rough): &(&Sample, &Sample)| ((rough.value - exact.value) / exact.slope).abs();
    let mut shifts: Vec<f64> = near.iter().map(shift).collect();
    shifts.sort_by(f64::total_cmp);
    let upper_quartile = shifts.get(shifts.len() * 3 / 4).copied().unwrap_or(0.0);

    let largest = bounds.min.amax().max(bounds.max.amax());
    let of_function = if upper_quartile.is_nan() { f64::INFINITY } else { SAFETY * upper_quartile };
    of_function.max(ROUNDINGS * <f32 as Scalar>::EPSILON * largest)
}

/// The function at one point.
struct Sample {
    value: f64,
    /// The length of its gradient.
    slope: f64,
}

impl Sample {
    /// To the surface, by the tangent plane.
    fn distance(&self) -> f64 {
        (self.value / self.slope).abs()
    }
}

/// The same points of `bounds` in either precision.
fn sample<E: Scalar>(tape: &Tape, bounds: &Bounds, level: Level) -> Vec<Sample> {
    let mut workspace = Workspace::<E>::new(tape, level);
    for (axis, input) in workspace.inputs().iter_mut().enumerate() {
        for (lane, coordinate) in input.iter_mut().enumerate() {
            let share = (0.5 + SEQUENCE_STEP[axis] * (lane + 1) as f64).fract();
            *coordinate = E::of(f32::of(bounds.min[axis] + share * bounds.size()[axis]).wide());
        }
    }
    let outputs = workspace.run(TAPE_LANES);
    let sample =
        |lane: usize| Sample { value: outputs[0][lane].wide(), slope: outputs[1][lane].wide() };
    (0..TAPE_LANES).map(sample).collect()
}
