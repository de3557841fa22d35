//! Intervals and affine forms hold the plain values, and are not needlessly wide.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::evaluators::{FunctionEvaluator, plain};
use super::samples::{RandomProgram, each_operation, function};
use crate::formula::{
    AffineArithmetic, AffineBounds, AffineForm, Function, Graph, Interpretation,
    IntervalArithmetic, Intrinsic, SeriesOp, Term, UnaryOp, interpret,
};
use crate::simd::Level;

/// The centre, slope and error of each input, one after the other.
type Segment = Vec<f64>;

/// The function from a [`Segment`] to the terms of `function`'s first output: as [`AffineBounds`], and
/// then as an interval alone.
fn bounding(function: &Function) -> Function {
    let graph = Graph::new();
    let variable = |input: usize| {
        let [center, slope, error] = [0, 1, 2].map(|term| graph.input(3 * input + term));
        AffineBounds::new(AffineForm { center, slope, error })
    };
    let variables: Vec<AffineBounds> = (0..function.inputs()).map(variable).collect();
    let ranges: Vec<_> = variables.iter().map(|variable| variable.range).collect();
    let affine = interpret::<AffineArithmetic>(&graph, function, &variables)[0];
    let interval = interpret::<IntervalArithmetic>(&graph, function, &ranges)[0];
    let terms = [AffineArithmetic::to_terms(affine), IntervalArithmetic::to_terms(interval)];
    graph.function(3 * function.inputs(), &terms.concat())
}

/// Long and short ones, thin and thick. Their ends are often whole numbers, where functions jump.
fn segments(random: &mut StdRng, count: usize, inputs: usize) -> Vec<Segment> {
    let mut segment = || {
        let size = 2.0_f64.powi(random.random_range(-7..3));
        let thickness = [0.0, 0.0, 0.125, 1.0][random.random_range(0..4)];
        let mut eighths = |most: i32| f64::from(random.random_range(-most..=most)) / 8.0;
        let mut input = || [eighths(24), eighths(8) * size, eighths(8).abs() * size * thickness];
        (0..inputs).flat_map(|_| input()).collect()
    };
    (0..count).map(|_| segment()).collect()
}

/// What is wrong with `bounds` for the `value` at the place `e` of their segment, if anything.
fn fault(bounds: &[f64], e: f64, value: f64, tolerance: f64) -> Option<&'static str> {
    let margin = tolerance * value.abs().max(1.0);
    for interval in bounds[3..].chunks(3) {
        let &[low, high, undefined] = interval else { unreachable!() };
        if low.is_nan() || high.is_nan() || undefined.is_nan() {
            return Some("a bound is NaN");
        } else if undefined == f64::from(!value.is_nan()) {
            return Some("it is wrong about NaN");
        } else if value.is_finite() && (value < low - margin || value > high + margin) {
            return Some("an interval misses it");
        }
    }
    let &[center, slope, error] = &bounds[..3] else { unreachable!() };
    let margin = margin + tolerance * (center.abs() + slope.abs());
    (value.is_finite() && (value - center - slope * e).abs() > error + margin)
        .then_some("the form misses it")
}

/// Compares the bounds on random segments with the values at random points of them.
fn assert_bounds_hold(name: &str, function: &Function, seed: u64, count: usize) {
    let mut random = StdRng::seed_from_u64(seed);
    let segments = segments(&mut random, count, function.inputs());
    let mut samples = Vec::new();
    for (index, segment) in segments.iter().enumerate() {
        for e in [-0.9993, -0.61, -0.23, 0.017, 0.41, 0.77, 0.9991] {
            let mut coordinate = |terms: &[f64]| {
                terms[0] + terms[1] * e + terms[2] * random.random_range(-0.999..0.999)
            };
            let point: Vec<f64> = segment.chunks(3).map(&mut coordinate).collect();
            samples.push((index, e, plain(function, &point)[0], point));
        }
    }
    let bounding = bounding(function);
    for evaluator in FunctionEvaluator::all() {
        let bounds = evaluator.run(&bounding, &segments);
        for (index, e, value, point) in &samples {
            let (segment, bounds) = (&segments[*index], &bounds[*index]);
            if let Some(fault) = fault(bounds, *e, *value, 2000.0 * evaluator.epsilon()) {
                panic!(
                    "{name} is {value} at {point:?}: {fault}. {evaluator:?}, {segment:?}: {bounds:?}"
                );
            }
        }
    }
}

/// The bounds on one segment, in plain `f64`.
fn bounds_on(function: &Function, segment: &[f64]) -> Vec<f64> {
    plain(&bounding(function), segment)
}

#[test]
fn bounds_hold_for_each_operation() {
    for (seed, (name, function)) in (0..).zip(each_operation()) {
        assert_bounds_hold(&name, &function, seed, 150);
    }
}

#[test]
fn bounds_hold_for_each_operation_on_poles_jumps_and_gaps() {
    let operands = [
        ("a pole", function(|[x, y]| 1.0 / (x + y * 0.31 + 0.013))),
        ("a jump", function(|[x, y]| (y + 0.013).atan2(x) * 0.31 + (x * 0.31).floor() + 0.013)),
        ("a gap", function(|[x, y]| (x + 1.013).sqrt() * 0.31 - y * 0.71)),
    ];
    for (name, operand) in &operands {
        // Those with constants are left out, and so are the waves, which rounding shifts at a pole.
        let is_kept =
            |name: &str| name.ends_with("(x)") || name.ends_with("y)") || name == "select";
        for (outer_name, outer) in each_operation().iter().filter(|(name, _)| is_kept(name)) {
            let nested = function(|[x, y]| call(outer, &[call(operand, &[x, y]), y + 0.013]));
            assert_bounds_hold(&format!("{outer_name} of {name}"), &nested, 1, 100);
        }
    }
}

#[test]
fn bounds_hold_for_random_functions() {
    for seed in 0..150 {
        let program = RandomProgram::new(seed).function();
        // The offsets keep its tests from being ties, which rounding would decide.
        let shifted = function(|[x, y, z]| call(&program, &[x + 0.013, y - 0.029, z + 0.047]));
        assert_bounds_hold(&format!("program {seed}"), &shifted, seed, 40);
    }
}

#[test]
fn the_error_of_a_smooth_function_falls_with_the_square_of_the_length() {
    let mut smooth: Vec<(String, Function)> = Vec::new();
    for op in UnaryOp::ALL {
        let shift = f64::from(op == UnaryOp::Acosh);
        smooth.push((format!("{op:?}"), function(|[x, _]| (x + shift).unary(op))));
    }
    smooth
        .push(("mix".into(), function(|[x, y]| (x * y + x / y + x.pow(y)).max(y.atan2(x)) % 3.0)));
    smooth.push(("ripple".into(), function(|[x, y]| ripple(x, y, RIPPLE_CURVATURE))));
    for (name, function) in smooth {
        let error = |size: f64| bounds_on(&function, &[0.4, size, 0.0, 1.3, -size, 0.0])[2];
        assert!(error(1e-2) < 1e-2 && error(1e-3) <= error(1e-2) / 80.0, "{name}");
    }
}

#[test]
fn terms_that_vary_together_cancel() {
    let flat = function(|[x]| (x + 1.0).square() - x * (x + 2.0));
    let bounds = bounds_on(&flat, &[5.0, 0.1, 0.0]);
    assert!((bounds[0] - 1.0).abs() < 1e-9 && bounds[1].abs() < 1e-9 && bounds[2] < 0.011);
    assert!(bounds[7] - bounds[6] > 4.0);
}

#[test]
fn a_length_is_known_to_be_defined() {
    let length = function(|[x, y, z]| ((x * y).square() + y.sin().square() + z.pow(4.0)).sqrt());
    let bounding = bounding(&length);
    for undefined in [5, 8] {
        let graph = Graph::new();
        let terms = graph.call(&bounding, graph.constant(1.0), &graph.inputs::<9>());
        assert_eq!(terms[undefined].as_constant(), Some(0.0));
    }
}

fn call<'g>(function: &Function, arguments: &[Term<'g>]) -> Term<'g> {
    arguments[0].graph().call(function, arguments[0].constant(1.0), arguments)[0]
}

/// An orbit that ends on the product of its counter and its length, as those of POV-Ray do.
fn orbit() -> Function {
    let rest = function(|[left, size, c]| {
        let goes_on = (left * (2.0 - size) - 1e-9).ge(0.0);
        let next = (size.square() * c + 1.0 / (size + 0.013).square()).sqrt();
        goes_on.select(left.graph().recurse(goes_on, &[left - 1.0, next, c], 1)[0], size + left)
    });
    function(|[x, y]| call(&rest, &[x.constant(3.0), x, y.abs()]))
}

#[test]
fn bounds_hold_through_recursion_and_series() {
    assert_bounds_hold("an orbit", &orbit(), 2, 300);
    for op in [SeriesOp::Sum, SeriesOp::Product] {
        let series = function(|[x, last]| {
            let one = x.constant(1.0);
            x.graph().series(op, &function(|[x, k]| x + k), one, &[x], [one, last + 0.013])
        });
        assert_bounds_hold(&format!("{op:?}"), &series, 3, 300);
    }
}

#[test]
fn a_counter_ends_a_recursion_whose_other_factor_is_unbounded() {
    let mut fuel = 20;
    assert!(bounding(&orbit()).evaluate(&[0.0, 3.0, 0.0, 1.0, 1.0, 0.0], &mut fuel).is_ok());
}

/// `sin 3x cos 4y`, as an intrinsic with this bound on its second derivative.
#[derive(Debug)]
struct Ripple(f64);

const RIPPLE_CURVATURE: f64 = 25.0;

impl Intrinsic for Ripple {
    fn outputs(&self) -> usize {
        1
    }

    fn evaluate(&self, _: Level, arguments: &[&[f64]], results: &mut [&mut [f64]]) {
        for (row, result) in results[0].iter_mut().enumerate() {
            *result = (3.0 * arguments[0][row]).sin() * (4.0 * arguments[1][row]).cos();
        }
    }

    fn range(&self) -> RangeInclusive<f64> {
        -1.0..=1.0
    }

    fn lipschitz(&self) -> f64 {
        4.0
    }

    fn curvature(&self) -> f64 {
        self.0
    }
}

fn ripple<'g>(x: Term<'g>, y: Term<'g>, curvature: f64) -> Term<'g> {
    let intrinsic: Arc<dyn Intrinsic> = Arc::new(Ripple(curvature));
    x.graph().intrinsic(&intrinsic, x.constant(1.0), &[x, y])[0]
}

#[test]
fn the_form_of_a_clamped_intrinsic_is_no_looser_than_the_clamp() {
    let clamped = function(|[x, y]| ripple(x, y, RIPPLE_CURVATURE).clamp(-0.25, 0.25));
    assert_bounds_hold("a clamped ripple", &clamped, 6, 300);
    for size in [0.3, 1.0, 10.0] {
        let error = bounds_on(&clamped, &[0.1, size, 0.0, 0.2, size, 0.0])[2];
        assert!(error <= 0.25, "{error} at {size}");
    }
}

#[test]
fn bounds_hold_for_intrinsics() {
    for curvature in [RIPPLE_CURVATURE, f64::INFINITY] {
        let warped = function(|[x, y]| ripple(x + ripple(y, x, curvature), y, curvature));
        assert_bounds_hold("a warped ripple", &warped, 4, 500);
        let partial = function(|[x, y]| ripple((x + 1.013).sqrt(), y, curvature));
        assert_bounds_hold("a ripple with a gap", &partial, 5, 300);
    }
}
