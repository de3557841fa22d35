//! Compiled functions, against the scene's own arithmetic.

use super::{Limits, Trial};
use crate::lang::schema::{BUILTINS, BuiltinOp};
use crate::lang::source::Code;

fn value(scene: &str, expression: &str) -> f64 {
    let scene = format!("{scene} #debug str({expression}, 0, 40)");
    Trial::of("scene.qfs", &scene).sound().printed.parse().unwrap()
}

#[test]
fn each_function_of_numbers_gives_what_it_does_in_the_scene() {
    let numbers = [0.0, 0.3, -0.7, 1.0, 2.5, -5.0, 12.0, 1234.5, -70_001.9, 3e10, -3e10];
    for builtin in BUILTINS {
        let (call, plain): (_, &dyn Fn(f64, f64) -> f64) = match builtin.op {
            BuiltinOp::Unary(op) => ("(A)", &move |a, _| op(a)),
            BuiltinOp::Binary(op) => ("(A, B)", &move |a, b| op(a, b)),
            BuiltinOp::Fold(op) => ("(A, B, 77)", &move |a, b| op(op(a, b), 77.0)),
            _ => continue,
        };
        let mut scene = format!("#declare F = function(A, B) {{ {}{call} }}", builtin.word);
        // Inside a function, `=` has no tolerance.
        scene += "#declare Same = function(A, B) { A = B }";
        for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
            let expected = plain(a, b);
            if expected.is_finite() {
                let test = format!("Same(F({a}, {b}), {expected:e})");
                scene += &format!("#if (!{test}) #debug \"{test} \" #end\n");
            }
        }
        assert_eq!(Trial::of("scene.qfs", &scene).sound().printed, "", "{}", builtin.word);
    }
}

#[test]
fn a_series_is_the_same_whether_it_is_unrolled_or_not() {
    let whole = [(1.0, 7.0), (-2.0, -2.0), (3.0, 1.0), (1.0, 250.0)];
    // The differences of the last two are rounded to less than a whole number.
    let fractional = [(0.5, 3.7), (0.1, 4.1), (0.3, 2.3)];
    for (first, last) in whole.into_iter().chain(fractional) {
        let counters = std::iter::successors(Some(first), |it| Some(it + 1.0));
        let terms = counters.take_while(|it| *it <= last).map(|it: f64| 1.0 + 0.1 * it.sin());
        for (word, expected) in [("sum", terms.clone().sum::<f64>()), ("prod", terms.product())] {
            for limits in [format!("{first}, {last}"), "A, B".into()] {
                let body = format!("{word}(K, {limits}, 1 + C * sin(K))");
                let scene = format!("#declare F = function(A, B, C) {{ {body} }}");
                let found = value(&scene, &format!("F({first}, {last}, 0.1)"));
                assert_eq!(found, expected, "{body}");
            }
        }
    }
}

#[test]
fn nested_series_are_not_all_unrolled() {
    let body = (0..8).fold("x".to_owned(), |term, level| format!("sum(K{level}, 1, 50, {term})"));
    let limits = Limits { steps: 1000, ..Limits::default() };
    Trial::limited(&format!("#declare F = function {{ {body} }}"), limits).sound();
}

#[test]
fn nested_series_of_a_long_term_are_not_all_unrolled() {
    let body = "sum(J, 1, 40, sum(K, 1, 40, #for (I, 1, 200) sin(J * x + K * I) + #end 0))";
    // Unrolled, it has a million operations, which cost nearly 4,000 steps.
    let limits = Limits { steps: 2000, ..Limits::default() };
    Trial::limited(&format!("#declare F = function {{ {body} }}"), limits).sound();
}

#[test]
fn a_chain_of_series_is_no_recursion() {
    let scene = "#declare F = function(N) { N } \
        #for (I, 1, 1100) #declare F = function(N) { sum(K, 1, N, F(N)) + 1 } #end";
    assert_eq!(value(scene, "F(1)"), 1101.0);
}

#[test]
fn a_recursion_calls_only_the_side_that_is_chosen() {
    let ackermann = "#declare A = function(M, N) { \
        select(M, 0, N + 1, select(N, 0, A(M - 1, 1), A(M - 1, A(M, N - 1)))) }";
    assert_eq!(value(ackermann, "A(2, 3)"), 9.0);
    let tree = "#declare T = function(N) { select(-N, sum(K, 1, 3, T(N - 1)), 1) }";
    assert_eq!(value(tree, "T(4)"), 81.0);
}

#[test]
fn an_earlier_function_of_the_same_name_is_no_recursion() {
    let scene = "#declare F = function(A) { A + 1 } #declare F = function(A) { 2 * F(A) }";
    assert_eq!(value(scene, "F(3)"), 8.0);
}

#[test]
fn a_recursion_without_end_is_refused() {
    let rows = [
        ("F(N + 1)", "1024 deep"),
        ("select(60 - N, 0, F(N + 1) + F(N + 1.5))", "still running after 100000 steps"),
    ];
    for (body, words) in rows {
        let scene = format!("#declare F = function(N) {{ {body} }} #declare A = F(0);");
        let trial = Trial::limited(&scene, Limits { steps: 100_000, ..Limits::default() });
        let error = trial.error().unwrap();
        assert!(error.code == Code::Limit && error.message.contains(words), "{error:?}");
    }
}

#[test]
fn a_word_after_a_dot_takes_a_number_from_several_results() {
    let rows = [
        ("T(x, y, z).y", 4.0),
        ("T(x, y, z).blue", 6.0),
        ("T(x, y, z).t", 0.0),
        ("T(x, y, z).gray", 0.297 * 2.0 + 0.589 * 4.0 + 0.114 * 6.0),
        ("T(x, y, z).hf", (2.0 + 4.0 / 255.0) * 0.996_093),
        ("G", 7.0),
    ];
    for (body, expected) in rows {
        let scene = format!(
            "#declare T = function {{ transform {{ scale 2 }} }} #declare G = function {{ x + y * z }} \
             #declare F = function {{ {body} }}"
        );
        assert!((value(&scene, "F(1, 2, 3)") - expected).abs() < 1e-12, "{body}");
    }
}
