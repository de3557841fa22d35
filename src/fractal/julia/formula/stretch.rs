//! How far a step stretches a small ball: the operator norm of its Jacobian J.
//!
//! That norm is the root of the largest eigenvalue of the Gram matrix JᵀJ, which Gershgorin's
//! theorem bounds by the largest absolute sum of a row. The bound is exact for conformal maps,
//! scalings by component and hypercomplex functions, and otherwise at most a quarter too large.

use std::array;

use nalgebra::Matrix4;

use super::samples::{Sample, usual_radius};
use super::step::{Arguments, Components, INPUTS, Step, StepPoint, Variable, dot, length};
use crate::formula::{Graph, Term};

/// The first column serves if no direction is stretched more than this many times as much.
const COLUMN_TOLERANCE: f64 = 1.05;
/// The share of the samples, those that are stretched least, that may lie near critical points.
const CRITICAL_SHARE: f64 = 1.0 / 16.0;
/// They do if their stretch is under this share of the median.
const CRITICAL_STRETCH: f64 = 0.8;
/// The curvature is measured across this share of the usual radius.
const CURVATURE_SPAN: f64 = 1.0 / 16.0;
/// The quantile of those measurements that counts. The greatest may be a pole's.
const CURVATURE_QUANTILE: f64 = 0.8;

/// A way to bound a Jacobian's operator norm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NormBound {
    /// The derivative along x, for a quarter of the work. It is the norm of a conformal map, such as
    /// a fold or an inversion, and of a quaternion's power.
    FirstColumn,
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
    pub fn measure(step: &Step, samples: &[Sample]) -> Self {
        let by_iterate = cheapest_bound(step, Variable::Iterate, samples);
        let by_constant = cheapest_bound(step, Variable::Constant, samples);
        let graph = Graph::new();
        let norm = by_iterate.of(jacobian(step, step.inputs(&graph), Variable::Iterate));
        let norm = graph.function(INPUTS, &[norm]);
        let norm_at = |point: StepPoint| point.outputs(&norm)[0];

        let mut ranked: Vec<_> = samples.iter().map(|it| (norm_at(it.point), it)).collect();
        ranked.retain(|(norm, _)| norm.is_finite());
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let median = ranked.get(ranked.len() / 2).map_or(0.0, |(norm, _)| *norm);
        let lowest = &ranked[..(ranked.len() as f64 * CRITICAL_SHARE) as usize];

        let span = CURVATURE_SPAN * usual_radius(step);
        let curvature = |&(norm, sample): &(f64, &Sample)| {
            let StepPoint { h, .. } = sample.point;
            let outward = h.normalize();
            let offsets = [outward, -outward, sample.direction, -sample.direction];
            let nearby = offsets.map(|it| norm_at(StepPoint { h: h + it * span, ..sample.point }));
            (nearby.into_iter().fold(norm, f64::max) - norm) / (2.0 * span)
        };
        let is_critical = |(norm, _): &&(f64, &Sample)| *norm < CRITICAL_STRETCH * median;
        let mut curvatures: Vec<f64> = lowest.iter().filter(is_critical).map(curvature).collect();
        curvatures.retain(|curvature| curvature.is_finite());
        curvatures.sort_by(f64::total_cmp);
        let rank = (curvatures.len() as f64 * CURVATURE_QUANTILE) as usize;
        let curvature = curvatures.get(rank).copied().unwrap_or(0.0);
        let least = ranked.first().filter(|_| curvature == 0.0).map_or(0.0, |(norm, _)| *norm);
        Self { by_iterate, by_constant, curvature, least }
    }

    /// The norms of the derivatives by the iterate and by the constant.
    pub fn at<'g>(&self, step: &Step, at: Arguments<'g>) -> [Term<'g>; 2] {
        let by_iterate = self.by_iterate.of(jacobian(step, at, Variable::Iterate));
        let by_constant = self.by_constant.of(jacobian(step, at, Variable::Constant));
        [if self.least > 0.0 { by_iterate.max(self.least) } else { by_iterate }, by_constant]
    }
}

impl NormBound {
    fn of(self, columns: [Components<'_>; 4]) -> Term<'_> {
        if self == Self::FirstColumn {
            return length(columns[0]);
        }
        let row_sum = |row: usize| {
            let others = (0..4).filter(|column| *column != row);
            let entries = others.map(|column| dot(columns[row], columns[column]).abs());
            entries.fold(dot(columns[row], columns[row]), |sum, entry| sum + entry)
        };
        let sums = (1..4).map(row_sum).filter(|sum| sum.as_constant() != Some(0.0));
        sums.fold(row_sum(0), Term::max).sqrt()
    }
}

/// The derivatives of the next iterate along each axis.
fn jacobian<'g>(step: &Step, at: Arguments<'g>, variable: Variable) -> [Components<'g>; 4] {
    let next = step.differentiate(&step.function, at, variable);
    array::from_fn(|column| array::from_fn(|row| next[row].tangent[column]))
}

/// Whether the first column is the longest is an identity, so random points can test it.
fn cheapest_bound(step: &Step, variable: Variable, samples: &[Sample]) -> NormBound {
    let graph = Graph::new();
    let columns = jacobian(step, step.inputs(&graph), variable);
    let entries = graph.function(INPUTS, columns.as_flattened());
    let column_serves = |sample: &Sample| {
        let jacobian = Matrix4::from_column_slice(&sample.point.outputs(&entries));
        let jacobian = jacobian / jacobian.amax();
        let gram = jacobian.tr_mul(&jacobian);
        // All eigenvalues are below the limit if and only if this is positive definite.
        let slack = Matrix4::identity() * gram.m11 * COLUMN_TOLERANCE.powi(2) - gram;
        gram.sum().is_nan() || slack.cholesky().is_some()
    };
    if samples.iter().all(column_serves) { NormBound::FirstColumn } else { NormBound::Gershgorin }
}
