//! Compiled formulas, against the same steps in nalgebra's quaternions.

use nalgebra::{Quaternion, Rotation3, Unit};

use super::{ProgramOptions, Trial, frame, still};
use crate::formula::Function;
use crate::fractal::julia::Recurrence;
use crate::lang::source::Code;
use crate::math::{Transform, Vec3};
use crate::scene::Shape;

type Element = Quaternion<f64>;

/// The values of `h`, `c` and `iteration`.
const H: Element = Element::new(0.3, -0.7, 1.4, 0.2);
const C: Element = Element::new(-0.5, 0.1, 0.6, -1.1);
const ITERATION: f64 = 3.0;

fn components(element: Element) -> [f64; 4] {
    [element.w, element.i, element.j, element.k]
}

fn map(element: Element, function: impl Fn(f64) -> f64) -> Element {
    Element::from(element.coords.map(function))
}

fn real(number: f64) -> Element {
    Element::from_real(number)
}

/// The first three components of `H` after `function`, and then `fourth`.
fn in_space(function: impl Fn(Vec3) -> Vec3, fourth: f64) -> Element {
    let image = function(Vec3::new(H.w, H.i, H.j));
    Element::new(image.x, image.y, image.z, fourth)
}

/// The step of the first solid in a scene.
#[track_caller]
fn step(scene: &str) -> Function {
    let frame = frame("scene.qfs", scene);
    let Shape::Julia(solid) = &*frame.scene.objects[0].shape else { panic!("{scene}") };
    let Recurrence::Formula(own) = &solid.recurrence else { panic!("{scene}") };
    own.formula.function().clone()
}

fn solid(declarations: &str, body: &str) -> String {
    format!("{declarations} mandelbrot_fractal {{ formula {{ {body} }} }}")
}

#[track_caller]
fn assert_gives(scene: &str, expected: Element) {
    let arguments = [&components(H)[..], &components(C), &[ITERATION]].concat();
    let found = step(scene).evaluate(&arguments, &mut 1000).unwrap();
    let is_close = found.iter().zip(components(expected)).all(|(a, b)| (a - b).abs() < 1e-12);
    assert!(is_close, "{scene}: {found:?}, not {:?}", components(expected));
}

#[test]
fn numbers_and_elements_mix_as_defined() {
    let inverse = |element: Element| element.try_inverse().unwrap();
    let axis = Unit::new_normalize(Vec3::new(1.0, 2.0, 3.0));
    let rows = [
        ("h * c - c * h * h", H * C - C * H * H),
        ("c / h + 2 / h - h / 4", C * inverse(H) + inverse(H) * 2.0 - H / 4.0),
        ("1 - h + iteration", real(1.0 + ITERATION) - H),
        ("h + (<1, 2> * <3, 4> - 1)", H + Element::new(-6.0, 10.0, 0.0, 0.0)),
        ("y * z * h", Element::new(0.0, 0.0, 0.0, 1.0) * H),
        ("<h.t, -c.x, h.y * 2>", Element::new(H.k, -C.w, H.i * 2.0, 0.0)),
        ("pow(h, iteration) + exp(c) + conj(h)", H * H * H + C.exp() + H.conjugate()),
        ("-abs(h) + floor(h) + ceil(h)", map(H, |it| it.floor() + it.ceil() - it.abs())),
        ("min(h, 0.25, 1) + max(0, h)", map(H, |it| it.min(0.25) + it.max(0.0))),
        ("clamp(h, -0.5, 1) + mod(h, 0.4)", map(H, |it| it.clamp(-0.5, 1.0) + it % 0.4)),
        ("h * vlength(c) + vdot(h, c) + clamp(5, 0, 1)", H * C.norm() + real(H.dot(&C) + 1.0)),
        ("vnormalize(h) + vnormalize(h - h)", H.normalize()),
        ("vcross(h, y)", in_space(|v| v.cross(&Vec3::y()), 0.0)),
        (
            "vrotate(h, <10, 20 * iteration, 30>)",
            in_space(|v| Transform::rotation(Vec3::new(10.0, 60.0, 30.0)).vector(v), H.k),
        ),
        (
            "vaxis_rotate(h, <1, 2, 3>, 40)",
            in_space(|v| Rotation3::from_axis_angle(&axis, 40_f64.to_radians()) * v, H.k),
        ),
        ("iteration < 1 ? h : iteration = 3 ? c : 1", C),
        ("(h.x > 0 ? 2 : c) + select(h.y, h, c) + select(0, h, c, h)", real(2.0) + H + C),
        ("h * (1 | 0 & 0) + (1e-11 = 0) + !1e-11", H),
        ("sum(K, 1, 3, pow(h, K)) + prod(K, 1, 2, h + K)", {
            H + H * H + H * H * H + (H + real(1.0)) * (H + real(2.0))
        }),
        ("sum(K, 1, iteration, K * h + c) + abs(prod(K, 1, 0, h))", H * 6.0 + C * 3.0 + real(1.0)),
        ("let a = h + c; let a = a * a; let x = a.y; x * a;", {
            let a = (H + C) * (H + C);
            a * a.i
        }),
    ];
    for (body, expected) in rows {
        assert_gives(&solid("", body), expected);
    }
}

#[test]
fn a_formula_uses_what_the_scene_has_declared() {
    let rows = [
        ("#declare A = array[2] { 2, <0, 1> }", "A[0] * h + A[1].y + A[1].t", H * 2.0 + real(1.0)),
        ("#declare c = 5; #declare clamp = function(A, B, D) { 0 }", "clamp(c, -9, 9)", C),
        (
            "#declare K = 2; #declare F = formula { K * h } #declare K = 3;",
            "F + K",
            H * 2.0 + real(3.0),
        ),
        ("#declare F = formula { h * c }", "let h = c; F - h", H * C - C),
        (
            "#declare F = function(N) { select(N - 1, 1, N * F(N - 1)) }",
            "F(iteration) * h",
            H * 6.0,
        ),
        (
            "#declare F = function { transform { scale 2 } }",
            "F(h.x, h.y, h.z)",
            in_space(|v| v * 2.0, 0.0),
        ),
        ("#declare S = \"b\";", "(S = \"a\" ? h : c) * strlen(S)", C),
    ];
    for (declarations, body, expected) in rows {
        assert_gives(&solid(declarations, body), expected);
    }
}

#[test]
fn macros_and_directives_take_and_give_elements() {
    let rows = [
        (
            "#macro Square(V) V * V #end",
            "Square(h + 1) + Square(c)",
            (H + real(1.0)).squared() + C * C,
        ),
        ("#macro Twice(h) (2 * h) #end", "Twice(Twice(c)) + h", C * 4.0 + H),
        ("#macro Sum(A) A + c #end", "2 * Sum(h)", H * 2.0 + C),
        ("#macro Fold(V) #local W = abs(V); (W - c) #end", "Fold(-h)", map(H, f64::abs) - C),
        ("#macro Step() let h = h * h + c; #end", "Step() Step() h", (H * H + C).squared() + C),
        ("#macro Times(K, V) (K * V) #end", "sum(K, 1, 2, Times(K + 1, h))", H * 5.0),
        // An argument that mentions nothing of the formula is the scene's.
        ("#macro Same(V) V #end", "h + Same(<1, 2> - 1)", H + Element::new(0.0, 1.0, 0.0, 0.0)),
        ("", "let n = 3; let s = 0; #for (I, 1, n) let s = s * h + I; #end s", {
            H * H + H * 2.0 + real(3.0)
        }),
        ("", "#for (I, 1, 3) #if (I = 2) c + #else I * h + #end #end 1", H * 4.0 + C + real(1.0)),
    ];
    for (declarations, body, expected) in rows {
        assert_gives(&solid(declarations, body), expected);
    }
}

#[test]
fn a_declared_formula_takes_the_algebra_of_each_block() {
    for algebra in ["quaternion", "hypercomplex", "triplex"] {
        let declared = "#declare F = formula { pow(h, 3) + c }";
        let found = step(&format!("{declared} mandelbrot_fractal {{ formula {{ F }} {algebra} }}"));
        let inline = format!("mandelbrot_fractal {{ {algebra} formula {{ pow(h, 3) + c }} }}");
        assert_eq!(found, step(&inline));
    }
}

#[test]
fn the_names_of_a_formula_end_with_it() {
    let scene = "#declare c = 2; #declare F = formula { let a = h; a + c } \
        #debug str(c + defined(a) + defined(h), 0, 0)";
    assert_eq!(Trial::of("scene.qfs", scene).sound().printed, "2");
}

#[test]
fn a_name_is_compiled_once_however_often_it_is_used() {
    let doubling = "#declare F = formula { h } #for (I, 1, 60) #declare F = formula { F + F } #end";
    assert!(step(&solid(doubling, "F")).operations().len() < 300);
}

#[test]
fn a_named_series_is_computed_once_in_a_later_series() {
    let body = "#for (I, 1, 30) let h = sum(K, 1, 2, h * K) / 3; #end h";
    assert_eq!(step(&solid("", body)).calls().count(), 0);
    assert_gives(&solid("", body), H);
    // This argument holds a series, and still changes with the outer counter.
    let nested = "sum(J, 1, 2, Same(sum(K, 1, 2, J * K * h)))";
    assert_gives(&solid("#macro Same(V) V #end", nested), H * 9.0);
}

#[test]
fn a_formula_past_its_limits_is_refused() {
    let rows = [
        ("#for (I, 1, 5000) let h = -h; #end h", "deep"),
        ("#for (I, 1, 20000) sin(h + I) + #end c", "operations"),
        ("sum(K, 1, 1e15, h / K)", "more than 100000 calls"),
        ("h * Endless(h.x) + c", "more than 1024 deep"),
    ];
    let endless = "#declare Endless = function(A) { Endless(A + 1) }";
    for (body, words) in rows {
        let trial = Trial::of("scene.qfs", &solid(endless, body));
        let error = trial.error().unwrap();
        assert!(error.code == Code::Limit && error.message.contains(words), "{error:?}");
    }
}

/// The checker says nothing of an included file.
#[test]
fn the_evaluator_finds_each_mistake_where_the_checker_does() {
    let sheet = include_str!("../../../../tests/diagnostics/formulas.qfs");
    let (declarations, rest) = sheet.split_once("#macro Step").unwrap();
    let mistakes =
        rest.lines().filter(|line| line.contains("formula {") && line.contains("//~ error"));
    let mut count = 0;
    for mistake in mistakes {
        let part = format!("{declarations}{mistake}");
        let checked = Trial::of("scene.qfs", &part);
        let files: [(_, &[u8]); 2] =
            [("scene.qfs", b"#include \"part.inc\""), ("part.inc", part.as_bytes())];
        let run = Trial::with(&files, ProgramOptions::default(), still());
        let found = run.error().map(|error| (error.code, error.span.start));
        let mut foreseen = checked.diagnostics.iter().map(|it| Some((it.code, it.span.start)));
        assert!(foreseen.any(|it| it == found), "{mistake}: {:?}", run.diagnostics);
        count += 1;
    }
    assert!(count > 20);
}
