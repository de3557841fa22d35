//! Derivatives, against central differences.

use super::evaluators::{FunctionEvaluator, agrees, plain};
use super::samples::{RandomProgram, each_operation, function, points};
use crate::formula::{Derivative, Dual, Function, Graph, interpret};

/// The partial derivatives of a function's first output.
pub fn gradient<const N: usize>(function: &Function) -> Function {
    let graph = Graph::new();
    let variables: Vec<_> = (0..N).map(|axis| Dual::variable(graph.input(axis), axis)).collect();
    graph.function(N, &interpret::<Derivative<N>>(&graph, function, &variables)[0].tangent)
}

/// `None` unless the differences to both sides agree, as they do away from jumps and poles.
fn difference_quotient(function: &Function, point: &[f64], axis: usize) -> Option<f64> {
    const STEP: f64 = 1e-6;
    let at = |offset: f64| {
        let mut moved = point.to_vec();
        moved[axis] += offset;
        plain(function, &moved)[0]
    };
    let ahead = (at(STEP) - at(0.0)) / STEP;
    let behind = (at(0.0) - at(-STEP)) / STEP;
    (ahead.is_finite() && agrees(behind, ahead, 1e-4)).then_some(ahead.midpoint(behind))
}

/// Returns how many derivatives it has compared.
pub fn compare_gradient<const N: usize>(name: &str, f: &Function, samples: &[Vec<f64>]) -> usize {
    let gradient = gradient::<N>(f);
    let quotients = |point: &Vec<f64>| (0..N).map(|k| difference_quotient(f, point, k)).collect();
    let exact: Vec<Vec<Option<f64>>> = samples.iter().map(quotients).collect();
    for evaluator in FunctionEvaluator::all() {
        let tolerance = 1e-6 + 1000.0 * evaluator.epsilon();
        let results = evaluator.run(&gradient, samples);
        for ((ours, exact), point) in results.iter().zip(&exact).zip(samples) {
            let mut pairs = ours.iter().zip(exact);
            assert!(
                pairs.all(|(ours, exact)| exact.is_none_or(|it| agrees(*ours, it, tolerance))),
                "the gradient of {name} at {point:?} is {ours:?} by {evaluator:?}, not {exact:?}"
            );
        }
    }
    exact.iter().flatten().flatten().count()
}

#[test]
fn every_operation_has_its_derivative() {
    let samples = points(5, 60, 2, 2.5);
    for (name, function) in each_operation() {
        let compared = compare_gradient::<2>(&name, &function, &samples);
        let defined = samples.iter().filter(|point| plain(&function, point)[0].is_finite()).count();
        assert!(compared >= defined, "{name} was compared at {compared} places only");
    }
}

#[test]
fn random_programs_have_their_derivatives() {
    let samples = points(6, 30, 3, 1.5);
    let compare = |seed| {
        let program = RandomProgram::new(seed);
        compare_gradient::<3>(&format!("{program:?}"), &program.function(), &samples)
    };
    assert!((0..100).map(compare).sum::<usize>() > 8000);
}

#[test]
fn a_root_of_a_clamped_number_is_flat_where_it_is_clamped() {
    let roots = function(|[x]| x.max(0.0).sqrt() + x.max(0.0).pow(0.3) + x);
    for evaluator in FunctionEvaluator::all() {
        assert_eq!(evaluator.run(&gradient::<1>(&roots), &[vec![-2.0]]), [[1.0]], "{evaluator:?}");
    }
}
