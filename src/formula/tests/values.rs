//! Values: folding, sharing, and the tape.

use super::evaluators::{FunctionEvaluator, agrees, plain};
use super::samples::{CONSTANTS, RandomProgram, each_operation, function, points};
use crate::formula::{BinaryOp, Tape, UnaryOp};

/// The roundings that an operation may be off by. A power has the most: its exponent multiplies
/// the error of a logarithm.
const ROUNDINGS: f64 = 32.0;

#[test]
fn every_operation_has_its_plain_value_in_lanes() {
    let whole = |k: i32| vec![f64::from(k % 7 - 3), f64::from(k / 7 - 3)];
    let mut samples = [points(1, 150, 2, 1.1), points(2, 150, 2, 5.0)].concat();
    samples.extend((0..49).map(whole));
    for (name, function) in each_operation() {
        let exact = FunctionEvaluator::Plain.run(&function, &samples);
        for evaluator in FunctionEvaluator::all() {
            let results = evaluator.run(&function, &samples);
            for ((ours, exact), point) in results.iter().zip(&exact).zip(&samples) {
                // Near a pole, a tangent's error grows with its square.
                let growth = if name == "Tan(x)" { exact[0].abs().max(1.0) } else { 1.0 };
                let tolerance = ROUNDINGS * growth * evaluator.epsilon();
                assert!(
                    agrees(ours[0], exact[0], tolerance),
                    "{name} at {point:?} is {ours:?} by {evaluator:?}, not {exact:?}"
                );
            }
        }
    }
}

#[test]
fn functions_of_one_number_take_any_argument() {
    use UnaryOp::{Cos, Sin, Tan};
    let sizes = [0.0, 1e-20, 1.0, 70.0, 1000.0, 8_388_607.5, 1e15, 1e30, f32::INFINITY, f32::NAN];
    let samples: Vec<_> = sizes.iter().flat_map(|x| [*x, -x]).map(|x| vec![x.into()]).collect();
    for op in UnaryOp::ALL {
        for evaluator in FunctionEvaluator::all() {
            let results = evaluator.run(&function(|[x]| x.unary(op)), &samples);
            for (ours, point) in results.iter().zip(&samples) {
                let x = point[0];
                // A huge angle is lost in its own rounding.
                if matches!(op, Sin | Cos | Tan) && x.is_finite() && x.abs() > 1e4 {
                    continue;
                }
                let exact = op.apply(x);
                let overflows = f64::from(exact as f32) == ours[0];
                let tolerance = ROUNDINGS * evaluator.epsilon();
                assert!(
                    overflows || agrees(ours[0], exact, tolerance),
                    "{op:?}({x}) is {ours:?} by {evaluator:?}, not {exact}"
                );
            }
        }
    }
}

#[test]
fn a_small_hyperbolic_sine_keeps_its_digits() {
    let ratio = function(|[x]| x.sinh() / x);
    for evaluator in FunctionEvaluator::all() {
        assert_eq!(evaluator.run(&ratio, &[vec![1e-12]]), [[1.0]], "{evaluator:?}");
    }
}

#[test]
fn whole_numbers_divide_exactly() {
    let samples: Vec<_> = (0..3000).map(|n| vec![f64::from(n)]).collect();
    for divisor in [3.0, 7.0, 41.0, 49.0] {
        let remainder = function(|[n]| n % divisor);
        let exact: Vec<_> = samples.iter().map(|n| vec![n[0] % divisor]).collect();
        for evaluator in FunctionEvaluator::all() {
            assert!(evaluator.run(&remainder, &samples) == exact, "{divisor} by {evaluator:?}");
        }
    }
}

#[test]
fn folding_changes_no_value() {
    let samples = points(3, 20, 3, 2.0);
    for op in BinaryOp::ALL {
        for k in CONSTANTS {
            let second = function(|[x, _, _]| (-x).binary(op, k));
            let first = function(|[x, _, _]| x.constant(k).binary(op, -x));
            for point in &samples {
                let x = -point[0];
                assert!(agrees(plain(&second, point)[0], op.apply(x, k), 0.0), "{op:?}(x, {k})");
                assert!(agrees(plain(&first, point)[0], op.apply(k, x), 0.0), "{op:?}({k}, x)");
            }
        }
    }
    for seed in 0..500 {
        let program = RandomProgram::new(seed);
        let function = program.function();
        for point in &samples {
            assert_eq!(plain(&function, point), program.run(point), "{program:?}");
        }
    }
}

#[test]
fn random_programs_have_their_plain_values_in_lanes() {
    let mut compared = 0;
    for seed in 0..200 {
        let program = RandomProgram::new(seed);
        let mut samples = points(seed, 300, 3, 1.5);
        samples.retain(|point| !program.is_near_a_jump(point));
        compared += samples.len();
        let exact: Vec<f64> = samples.iter().flat_map(|point| program.run(point)).collect();
        for evaluator in FunctionEvaluator::all() {
            let ours = evaluator.run(&program.function(), &samples).concat();
            let tolerance = 1000.0 * evaluator.epsilon();
            let wrong = ours.iter().zip(&exact).find(|(a, b)| !agrees(**a, **b, tolerance));
            assert_eq!(wrong, None, "by {evaluator:?}: {program:?}");
        }
    }
    assert!(compared > 50_000, "{compared}");
}

#[test]
fn repeated_terms_are_computed_once() {
    let shared = function(|[x, y]| (x * y).sin() * (y * x).cos() + (x.constant(2.0) * 3.0).sqrt());
    // A product, its sine and cosine, and a fused multiply-add.
    assert_eq!(Tape::new(&shared).size(), 3);
}
