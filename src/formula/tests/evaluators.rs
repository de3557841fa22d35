//! Every way of running a function, behind one call.

use crate::formula::{Function, TAPE_LANES, Tape, Workspace};
use crate::simd::{Level, Scalar};

/// A way of running a function.
#[derive(Clone, Copy, Debug)]
pub enum FunctionEvaluator {
    Plain,
    Single(Level),
    Double(Level),
}

impl FunctionEvaluator {
    /// The plain one, and the tape in both precisions at every level of this processor.
    pub fn all() -> Vec<Self> {
        let lanes = |level| [Self::Single(level), Self::Double(level)];
        [Self::Plain].into_iter().chain(Level::all().into_iter().flat_map(lanes)).collect()
    }

    pub fn epsilon(self) -> f64 {
        if let Self::Single(_) = self { f32::EPSILON.into() } else { f64::EPSILON }
    }

    /// The outputs at each point. Too deep a recursion gives NaN.
    pub fn run(self, function: &Function, points: &[Vec<f64>]) -> Vec<Vec<f64>> {
        match self {
            Self::Plain => points.iter().map(|point| plain(function, point)).collect(),
            Self::Single(level) => in_lanes::<f32>(level, function, points),
            Self::Double(level) => in_lanes::<f64>(level, function, points),
        }
    }
}

pub fn plain(function: &Function, point: &[f64]) -> Vec<f64> {
    let mut fuel = u64::MAX;
    let outputs = function.evaluate(point, &mut fuel);
    outputs.map_or_else(|_| vec![f64::NAN; function.outputs().len()], |it| it.to_vec())
}

fn in_lanes<E: Scalar>(level: Level, function: &Function, points: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let tape = Tape::new(function);
    let mut workspace = Workspace::<E>::new(&tape, level);
    let mut rows = Vec::new();
    for points in points.chunks(TAPE_LANES) {
        for (position, column) in workspace.inputs().iter_mut().enumerate() {
            column.iter_mut().zip(points).for_each(|(lane, point)| *lane = E::of(point[position]));
        }
        let outputs = workspace.run(points.len());
        let row = |lane: usize| outputs.iter().map(|column| column[lane].wide()).collect();
        rows.extend((0..points.len()).map(row));
    }
    rows
}

/// Whether `ours` is within `tolerance` of `exact`, relative to it or to 1, or as special as it.
pub fn agrees(ours: f64, exact: f64, tolerance: f64) -> bool {
    if exact.is_finite() {
        (ours - exact).abs() <= tolerance * exact.abs().max(1.0)
    } else {
        ours == exact || (ours.is_nan() && exact.is_nan())
    }
}
