//! Recursion, series and large functions, in every evaluator.

use std::sync::atomic::AtomicBool;

use super::derivatives::compare_gradient;
use super::evaluators::{FunctionEvaluator, agrees};
use super::samples::{function, points};
use crate::formula::{Exhausted, Function, MAX_CALL_DEPTH, SeriesOp, Tape, Term, Workspace};
use crate::interrupt::{self, Interrupt};
use crate::simd::Level;

fn column(numbers: impl IntoIterator<Item = u32>) -> Vec<Vec<f64>> {
    numbers.into_iter().map(|number| vec![number.into()]).collect()
}

fn fibonacci() -> Function {
    function(|[n]| {
        let recurses = n.ge(2.0);
        let back = |by: f64| n.graph().recurse(recurses, &[n - by], 1)[0];
        recurses.select(back(1.0) + back(2.0), n)
    })
}

fn call<'g>(function: &Function, arguments: &[Term<'g>]) -> Term<'g> {
    arguments[0].graph().call(function, arguments[0].constant(1.0), arguments)[0]
}

#[test]
fn each_lane_recurses_as_deep_as_it_needs() {
    let known = [0, 1, 1, 2, 3, 5, 8, 13, 21, 34, 55];
    let order = || (0..300).map(|lane| lane * 7 % 11);
    let doubled = function(|[n]| call(&fibonacci(), &[n]) * 2.0);
    for evaluator in FunctionEvaluator::all() {
        let exact = column(order().map(|n| 2 * known[n as usize]));
        assert!(evaluator.run(&doubled, &column(order())) == exact, "{evaluator:?}");
    }
}

#[test]
fn an_endless_recursion_spoils_its_own_lanes_alone() {
    // With two calls at each level, it would never end if it went on after the first overflow.
    let countdown = function(|[n]| {
        let goes_on = n.differs(0.0);
        let rest = n.graph().recurse(goes_on, &[n - 1.0], 1)[0];
        let more = n.graph().recurse(n.lt(0.0), &[n - 2.0], 1)[0];
        goes_on.select(rest + more + 1.0, 0.0)
    });
    let deepest = MAX_CALL_DEPTH as f64;
    for evaluator in FunctionEvaluator::all() {
        let starts = [3.0, -1.0, deepest, deepest + 1.0].map(|start| vec![start]);
        let results = evaluator.run(&countdown, &starts).concat();
        let mut pairs = results.iter().zip([3.0, f64::NAN, deepest, f64::NAN]);
        assert!(pairs.all(|(ours, exact)| agrees(*ours, exact, 0.0)), "{evaluator:?}: {results:?}");
    }
    assert_eq!(countdown.evaluate(&[-1.0], &mut 10_000), Err(Exhausted::CallDepth));
    assert_eq!(countdown.evaluate(&[11.0], &mut 10), Err(Exhausted::Fuel));
}

#[test]
fn a_lane_that_runs_out_of_fuel_spoils_no_other() {
    // These take 2, 14, 24 and 8 calls.
    let tape = Tape::new(&fibonacci());
    let mut workspace = Workspace::<f32>::new(&tape, Level::best());
    workspace.inputs()[0][..4].copy_from_slice(&[2.0, 5.0, 6.0, 4.0]);
    let mut run = |calls| workspace.run_with_fuel(4, calls)[0].map(|it| it.max(-1.0))[..4].to_vec();
    assert_eq!(run(14), [1.0, 5.0, -1.0, 3.0]);
    assert_eq!(run(13), [1.0, -1.0, -1.0, 3.0]);
    assert_eq!(workspace.run(4)[0][2], 8.0);
}

#[test]
fn a_long_recursion_can_be_cancelled() {
    for evaluator in FunctionEvaluator::all() {
        let run = || evaluator.run(&fibonacci(), &column([200]));
        assert_eq!(interrupt::catch(&AtomicBool::new(true), run), Err(Interrupt::Cancelled));
    }
}

/// The series of `x k` for k from 1 to n, as a function of n and x.
fn series(op: SeriesOp) -> Function {
    function(|[n, x]| {
        let one = n.constant(1.0);
        n.graph().series(op, &function(|[x, k]| x * k), one, &[x], [one, n])
    })
}

#[test]
fn a_series_has_each_term_once() {
    let limits = [-3.0, 0.0, 1.0, 2.0, 3.5, 7.0].map(|last| vec![last, 2.0]);
    for evaluator in FunctionEvaluator::all() {
        let sums = evaluator.run(&series(SeriesOp::Sum), &limits).concat();
        assert_eq!(sums, [0.0, 0.0, 2.0, 6.0, 12.0, 56.0], "{evaluator:?}");
        let products = evaluator.run(&series(SeriesOp::Product), &limits).concat();
        assert_eq!(products, [1.0, 1.0, 2.0, 8.0, 48.0, 645_120.0], "{evaluator:?}");
        let long = evaluator.run(&series(SeriesOp::Sum), &[vec![3000.0, 2.0]]);
        assert_eq!(long, [[3000.0 * 3001.0]], "{evaluator:?}");
    }
}

#[test]
fn a_series_reaches_a_limit_that_is_not_whole() {
    let count = function(|[first, last]| {
        let one = first.constant(1.0);
        first.graph().series(
            SeriesOp::Sum,
            &function(|[k]| k.constant(1.0)),
            one,
            &[],
            [first, last],
        )
    });
    let limits = [vec![0.1, 4.1], vec![0.3, 2.3], vec![0.3, 2.2], vec![0.3, 0.2]];
    for evaluator in [FunctionEvaluator::Plain, FunctionEvaluator::Double(Level::best())] {
        assert_eq!(evaluator.run(&count, &limits).concat(), [5.0, 3.0, 2.0, 0.0], "{evaluator:?}");
    }
}

#[test]
fn each_term_of_a_series_uses_fuel_for_its_calls() {
    let term = function(|[x, k]| call(&fibonacci(), &[x]) * call(&fibonacci(), &[k % 2.0]));
    let sum = function(|[n, x]| {
        let one = n.constant(1.0);
        n.graph().series(SeriesOp::Sum, &term, one, &[x], [one, n])
    });
    // A unit for the term, 25 calls for the sixth number, and one for the zeroth or first.
    let mut fuel = 100 * (1 + 25 + 1);
    assert_eq!(sum.evaluate(&[100.0, 6.0], &mut fuel).unwrap()[0], 8.0 * 50.0);
    assert_eq!(fuel, 0);
}

#[test]
fn a_short_recursion_on_a_constant_is_unrolled() {
    let with_count = |count: f64| {
        function(|[x]| call(&series(SeriesOp::Product), &[x.constant(count), x.sin()]))
    };
    let unrolled = with_count(6.0).unrolled().unwrap();
    assert_eq!(unrolled.calls().count(), 0);
    let points = points(8, 20, 1, 2.0);
    let run = |function: &Function| FunctionEvaluator::Plain.run(function, &points);
    let mut pairs = run(&unrolled).concat().into_iter().zip(run(&with_count(6.0)).concat());
    assert!(pairs.all(|(ours, exact)| agrees(ours, exact, 1e-14)));
    assert!(with_count(1e9).unrolled().is_none() && fibonacci().unrolled().is_none());
}

#[test]
fn a_choice_of_recursive_calls_becomes_one() {
    let folded = function(|[n, x]| {
        let goes_on = n.gt(0.0);
        let [is_low, is_high] = [x.lt(-1.0), x.gt(1.0)];
        let rest = |guard, x| n.graph().recurse(goes_on & guard, &[n - 1.0, x], 1)[0];
        let middle = rest(!is_low & !is_high, x * 3.0) / 3.0;
        let upper = is_high.select(rest(!is_low & is_high, x - 2.0) / 2.0, middle);
        goes_on.select(is_low.select(rest(is_low, x + 2.5) / x, upper), x)
    });
    let merged = folded.tail_merged();
    assert_eq!((folded.calls().count(), merged.calls().count()), (3, 1));
    let points = points(9, 200, 2, 6.0);
    assert_eq!(
        FunctionEvaluator::Plain.run(&merged, &points),
        FunctionEvaluator::Plain.run(&folded, &points)
    );
    assert_eq!(fibonacci().tail_merged().calls().count(), 2);
}

#[test]
fn derivatives_go_through_recursion() {
    let product = function(|[x, y]| call(&series(SeriesOp::Product), &[y + 3.0, x.sin()]));
    assert!(compare_gradient::<2>("a product", &product, &points(7, 50, 2, 2.0)) > 90);
}

#[test]
fn functions_that_double_their_work_do_not_double_their_size() {
    let doubled = |inner: Function, _| {
        function(|[x]| call(&inner, &[x * 2.0]) + call(&inner, &[x * 2.0 + 1.0]))
    };
    let identity = || function(|[x]| x);
    assert!((0..60).fold(identity(), doubled).operations().len() < 3000);
    // The sum of the first 2¹² whole numbers.
    let sum = (0..12).fold(identity(), doubled);
    assert!(sum.calls().count() > 0);
    for evaluator in FunctionEvaluator::all() {
        assert_eq!(evaluator.run(&sum, &column([0])), [[2048.0 * 4095.0]], "{evaluator:?}");
    }
}
