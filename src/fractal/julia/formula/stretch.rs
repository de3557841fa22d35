//! How far a step stretches a small ball: the operator norm of its Jacobian J.
//!
//! That norm is the root of the largest eigenvalue of the Gram matrix JᵀJ, which Gershgorin's
//! theorem bounds by the largest absolute sum of a row. The bound is exact for conformal maps,
//! scalings by component and hypercomplex functions, and otherwise at most a quarter too large.

use std::array;

use nalgebra::Matrix4;

use super::samples::{StepSample, usual_radius};
use super::step::{Arguments, ElementTerms, INPUTS, OrbitStep, StepPoint, Variable, dot};
use crate::formula::{BinaryOp, Graph, Operation, Term};

/// A cheap bound serves if no sample's norm is more than this many times as large.
const BOUND_TOLERANCE: f64 = 1.05;
/// A sample may lie near a critical point if its stretch is under this share of the median.
const CRITICAL_STRETCH: f64 = 0.8;
/// It does if it contracts, or if it is among this share of the samples that are stretched least.
const CRITICAL_SHARE: f64 = 1.0 / 16.0;
/// The curvature is measured across this share of the usual radius.
const CURVATURE_SPAN: f64 = 1.0 / 16.0;
/// The quantile of those measurements that counts.
const CURVATURE_QUANTILE: f64 = 0.9;
/// The least curvature, in reciprocals of the usual radius: the samples can miss a lone critical point.
const MIN_CURVATURE: f64 = 1.0;
/// The greatest, which is the eighth power's. More comes from a pole, and bounds stop at those anyway.
const MAX_CURVATURE: f64 = 48.0;

/// A way to bound a Jacobian's operator norm. The cheap ones hold only for some steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NormBound {
    /// The derivative along x. It is the norm of a conformal map, such as a fold or an inversion,
    /// and of a quaternion's power.
    AlongX,
    /// The longer of the derivatives along z and round the z axis: the norm of a triplex's power.
    Cylindrical,
    Gershgorin,
}

/// How a solid's step stretches a ball of radius r round the iterate: to about `|J| r + curvature r²`.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub by_iterate: NormBound,
    pub by_constant: NormBound,
    /// It stands in for J where that vanishes, and is zero for a step with no critical points.
    pub curvature: f64,
    /// The least `|J|` of such a step. Where pieces meet, a one-sided derivative can be less.
    least: f64,
}

impl Stretch {
    pub fn measure(step: &OrbitStep, samples: &[StepSample]) -> Self {
        let by_iterate = cheapest_bound(step, Variable::Iterate, samples);
        let by_constant = cheapest_bound(step, Variable::Constant, samples);
        let graph = Graph::new();
        let norm = by_iterate.at(step, step.inputs(&graph), Variable::Iterate);
        let norm = graph.function(INPUTS, &[norm]);
        let norm_at = |point: StepPoint| point.outputs(&norm)[0];

        let mut ranked: Vec<_> = samples.iter().map(|it| (norm_at(it.point), it)).collect();
        ranked.retain(|(norm, _)| norm.is_finite());
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let median = ranked.get(ranked.len() / 2).map_or(0.0, |(norm, _)| *norm);
        let contracting = ranked.partition_point(|(norm, _)| *norm < 1.0);
        let lowest = &ranked[..contracting.max((ranked.len() as f64 * CRITICAL_SHARE) as usize)];

        let span = CURVATURE_SPAN * usual_radius(step);
        let curvature = |&(norm, sample): &(f64, &StepSample)| {
            let StepPoint { h, .. } = sample.point;
            let outward = h.normalize();
            let offsets = [outward, -outward, sample.direction, -sample.direction];
            let nearby = offsets.map(|it| norm_at(StepPoint { h: h + it * span, ..sample.point }));
            (nearby.into_iter().fold(norm, f64::max) - norm) / (2.0 * span)
        };
        let is_critical = |(norm, _): &&(f64, &StepSample)| *norm < CRITICAL_STRETCH * median;
        let mut curvatures: Vec<f64> = lowest.iter().filter(is_critical).map(curvature).collect();
        curvatures.retain(|curvature| curvature.is_finite());
        curvatures.sort_by(f64::total_cmp);
        let rank = (curvatures.len() as f64 * CURVATURE_QUANTILE) as usize;
        let [low, high] = [MIN_CURVATURE, MAX_CURVATURE].map(|limit| limit / usual_radius(step));
        let curvature = curvatures.get(rank).map_or(0.0, |curvature| curvature.clamp(low, high));
        let least = match ranked.first() {
            Some((norm, _)) if curvature == 0.0 => *norm,
            _ => 0.0,
        };
        Self { by_iterate, by_constant, curvature, least }
    }

    /// The norms of the derivatives by the iterate and by the constant.
    pub fn at<'g>(&self, step: &OrbitStep, at: Arguments<'g>) -> [Term<'g>; 2] {
        let by_iterate = self.by_iterate.at(step, at, Variable::Iterate);
        let by_constant = self.by_constant.at(step, at, Variable::Constant);
        [if self.least > 0.0 { by_iterate.max(self.least) } else { by_iterate }, by_constant]
    }
}

impl NormBound {
    fn at<'g>(self, step: &OrbitStep, at: Arguments<'g>, variable: Variable) -> Term<'g> {
        let along = |direction: ElementTerms<'g>| {
            let next = step.differentiate_along(&step.function, at, variable, [direction]);
            squared_length(array::from_fn(|axis| next[axis].tangent[0]))
        };
        let [zero, one] = [0.0, 1.0].map(|value| at.iteration.constant(value));
        let square = match self {
            Self::AlongX => along([one, zero, zero, zero]),
            Self::Cylindrical => {
                let [x, y, ..] = at.h;
                let round_axis = along([-y, x, zero, zero]) / dot([x, y], [x, y]);
                let along_z = along([zero, zero, one, zero]);
                // On the axis the first is NaN.
                along_z.lt(round_axis).select(round_axis, along_z)
            }
            Self::Gershgorin => greatest_row_sum(jacobian(step, at, variable)),
        };
        square.sqrt()
    }
}

/// The derivatives of the next iterate along each axis.
fn jacobian<'g>(step: &OrbitStep, at: Arguments<'g>, variable: Variable) -> [ElementTerms<'g>; 4] {
    let next = step.differentiate(&step.function, at, variable);
    array::from_fn(|column| array::from_fn(|row| next[row].tangent[column]))
}

/// The greatest absolute sum of a row of the Gram matrix of these `columns`.
fn greatest_row_sum(columns: [ElementTerms<'_>; 4]) -> Term<'_> {
    let row_sum = |row: usize| {
        let others = (0..4).filter(|column| *column != row);
        let entries = others.map(|column| dot(columns[row], columns[column]).abs());
        entries.fold(dot(columns[row], columns[row]), |sum, entry| sum + entry)
    };
    let sums = (1..4).map(row_sum).filter(|sum| sum.as_constant() != Some(0.0));
    sums.fold(row_sum(0), Term::max)
}

/// A function of a quaternion scales its vector part. So a factor that the last three components
/// share is taken out, which leaves a sum of squares that the graph has already.
fn squared_length<'g>(vector: ElementTerms<'g>) -> Term<'g> {
    let [x, y, z, w] = vector;
    let factors = |term: Term<'g>| match term.operation() {
        Operation::Binary(BinaryOp::Mul, a, b) => Some([a, b].map(|it| term.graph().term(it))),
        _ => None,
    };
    let factored = |shared: Term<'g>| {
        let cofactor = |term: Term<'g>| match factors(term) {
            Some([a, b]) => (a == shared).then_some(b).or((b == shared).then_some(a)),
            None => (term.as_constant() == Some(0.0)).then_some(term),
        };
        let rest = [cofactor(y)?, cofactor(z)?, cofactor(w)?];
        Some(x * x + shared * shared * dot(rest, rest))
    };
    factors(y).into_iter().flatten().find_map(factored).unwrap_or_else(|| dot(vector, vector))
}

/// That a cheap bound is the norm is an identity, so random points can test it.
fn cheapest_bound(step: &OrbitStep, variable: Variable, samples: &[StepSample]) -> NormBound {
    let graph = Graph::new();
    let at = step.inputs(&graph);
    let columns = jacobian(step, at, variable);
    let serves = |bound: &NormBound| {
        let terms = [&[bound.at(step, at, variable)], columns.as_flattened()].concat();
        let function = graph.function(INPUTS, &terms);
        samples.iter().all(|sample| {
            let outputs = sample.point.outputs(&function);
            let jacobian = Matrix4::from_column_slice(&outputs[1..]);
            let scaled = jacobian / (outputs[0] * BOUND_TOLERANCE);
            // The norm is below 1 if and only if this is positive definite.
            let slack = Matrix4::identity() - scaled.tr_mul(&scaled);
            !jacobian.sum().is_finite() || jacobian.amax() == 0.0 || slack.cholesky().is_some()
        })
    };
    [NormBound::AlongX, NormBound::Cylindrical]
        .into_iter()
        .find(serves)
        .unwrap_or(NormBound::Gershgorin)
}
