//! Past a limit comes a refusal, and never a crash.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use super::{EvalOptions, Limits, ProgramOptions, Trial, still};
use crate::lang::source::Code;

const SMALL: Limits =
    Limits { steps: 100_000, objects: 1000, elements: 1000, string: 1000, iterations: 100 };

#[test]
fn each_limit_with_a_flag_names_it() {
    let rows = [
        ("#while (true) #end", "steps"),
        ("#macro M(N) #if (N) M(N - 1) M(N - 1) #end #end M(60)", "steps"),
        ("#declare F = function(N) { sum(I, 1, N, I) } #declare A = F(1e300);", "steps"),
        ("#while (true) #debug \"more\" #end", "steps"),
        ("#while (true) sphere { 0, 1 } #end", "objects"),
        (
            "#declare L = light_source { 0, 1 } #for (I, 1, 40) #declare L = union { L L } #end",
            "objects",
        ),
        ("#declare A = array[100][100]", "elements"),
        ("#declare A = array[600] #declare B = A; #declare B[0] = 1;", "elements"),
        ("#declare S = \"a\" #while (true) #declare S = concat(S, S) #end", "string"),
        ("julia_fractal { 0 max_iteration 101 }", "iterations"),
    ];
    for (scene, name) in rows {
        let trial = Trial::limited(scene, SMALL);
        let help = trial.error().and_then(|error| error.help.clone()).unwrap_or_default();
        assert!(help.contains(&format!("--limit {name}=N")), "{scene}: {:?}", trial.diagnostics);
    }
}

#[test]
fn what_is_gone_does_not_count() {
    Trial::limited("#for (I, 1, 50) #declare A = array[400] #end", SMALL).sound();
    Trial::limited("#for (I, 1, 30) frame { #for (J, 1, 900) sphere { J, 1 } #end } #end", SMALL)
        .sound();
}

#[test]
fn no_kind_of_nesting_overflows_the_stack() {
    let deep = |part: &str| part.repeat(20_000);
    let scenes = [
        format!("#declare A = {}1{};", deep("("), deep(")")),
        format!("#declare A = {}1;", deep("-")),
        format!("#declare A = {}1;", deep("<")),
        format!("#declare A = {}1;", deep("rgb ")),
        format!("#declare A = ({}1);", deep("1 ? 1 : ")),
        format!("{}1", deep("#declare A = ")),
        format!("{}1", deep("julia_fractal ")),
        format!("#declare F = function {{ {}x }}", deep("-")),
        "#declare F = function { x } #for (I, 1, 9999) #declare F = function { F(x, y, z) } #end"
            .into(),
        "#macro M() union { object { M() } } #end M()".into(),
        "#macro M() pigment { checker M() } #end sphere { 0, 1 M() }".into(),
        "#macro M() sin(1 + (((M())))) #end #declare A = M();".into(),
        "#include \"scene.qfs\"".into(),
        "#declare A = 1; #while (true) #declare A = array[1] { A } #end".into(),
        "#declare A = box { 0, 1 } #while (true) #declare A = union { A no_shadow } #end".into(),
    ];
    for scene in scenes {
        let trial = Trial::of("scene.qfs", &scene);
        let codes: Vec<_> =
            trial.diagnostics.iter().filter(|it| it.is_error()).map(|it| it.code).collect();
        let is_refused = codes.contains(&Code::Limit)
            || codes.contains(&Code::Unclosed)
            || codes.contains(&Code::Syntax);
        assert!(is_refused, "{:.60}: {codes:?}", scene);
    }
}

#[test]
fn a_row_of_suffixes_is_not_nesting() {
    for suffix in [" red 1", ".x"] {
        let scene = format!("#declare C = rgb 1; #declare A = C{};", suffix.repeat(20_000));
        Trial::of("scene.qfs", &scene).sound();
    }
}

#[test]
fn a_cancelled_loop_ends_and_is_blamed() {
    let run = EvalOptions { cancel: &AtomicBool::new(true), ..still() };
    let trial =
        Trial::with(&[("scene.qfs", b"  #while (true) #end")], ProgramOptions::default(), run);
    assert_eq!(
        trial.error().map(|error| (error.code, error.span.start)),
        Some((Code::Cancelled, 2))
    );
}

#[test]
fn a_series_that_would_never_end_can_be_cancelled() {
    let scene = b"#declare F = function(N) { sum(K, 1, N, prod(J, 1, N, 1)) } #declare A = F(1e9);";
    let limits = Limits { steps: u64::MAX / 2, ..Limits::default() };
    let options = ProgramOptions { limits, ..ProgramOptions::default() };
    let cancel = AtomicBool::new(false);
    let trial = thread::scope(|scope| {
        scope.spawn(|| {
            thread::sleep(Duration::from_millis(100));
            cancel.store(true, Ordering::Relaxed);
        });
        Trial::with(&[("scene.qfs", scene)], options, EvalOptions { cancel: &cancel, ..still() })
    });
    assert_eq!(trial.error().map(|error| error.code), Some(Code::Cancelled));
}

#[test]
fn a_letter_of_a_long_string_costs_no_more_than_one_of_a_short() {
    let scene = r#"#declare S = "F+"; #for (I, 1, 13) #declare S = concat(S, S); #end
        #declare N = 0;
        #for (I, 1, strlen(S)) #declare N = N + (substr(S, I, 1) = "F") * strlen(S); #end
        #debug str(N, 0, 0)"#;
    let trial = Trial::limited(scene, Limits { steps: 100_000, ..Limits::default() }).sound();
    assert_eq!(trial.printed, (8192 * 16384).to_string());
}

#[test]
fn strings_that_are_kept_cost_more_steps_than_those_that_are_dropped() {
    let scene = |target: &str| {
        let long = r#"#declare S = "F"; #for (I, 1, 14) #declare S = concat(S, S); #end"#;
        format!(
            r#"{long} #declare A = array[500]; #for (I, 0, 499) #declare {target} = concat(S, "+"); #end"#
        )
    };
    let limits = Limits { steps: 100_000, ..Limits::default() };
    Trial::limited(&scene("A[0]"), limits).sound();
    assert_eq!(Trial::limited(&scene("A[I]"), limits).error().map(|it| it.code), Some(Code::Limit));
}
