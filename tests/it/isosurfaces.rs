//! Isosurfaces as a scene sees them: queries, measures and mistakes.

use std::f64::consts::PI;

use crate::sandbox::Sandbox;

/// A ball of radius 0.5 around `<1, 0, 0>`, in a container that is far too large.
const BALL: &str = "isosurface {
    function { 1000 * (x*x + y*y + z*z) } threshold 250
    contained_by { box { -50, 50 } } max_gradient 1 translate x
}";

/// The numbers that a scene prints with `Say`.
fn printed(scene: &str) -> Vec<f64> {
    let say = "#macro Say(V) #debug concat(\"= \", vstr(3, V, \" \", 0, 9), \"\\n\") #end";
    let run = Sandbox::with(&format!("{say} {scene}")).ok("check scene.qfs");
    let text = run.out + &run.err;
    let lines = text.lines().filter_map(|line| line.strip_prefix("= "));
    lines.flat_map(str::split_whitespace).map(|number| number.parse().unwrap()).collect()
}

#[track_caller]
fn assert_near(found: &[f64], exact: &[f64], tolerance: f64) {
    let is_near = found.iter().zip(exact).all(|(found, exact)| (found - exact).abs() <= tolerance);
    assert!(is_near && found.len() == exact.len(), "{found:?} is not {exact:?}");
}

#[test]
fn trace_and_inside_are_exact() {
    let found = printed(&format!(
        "#declare Ball = {BALL} #declare Normal = 0 * x;
        Say(trace(Ball, <1.3, 0, -5>, z, Normal)) Say(Normal)
        Say(trace(Ball, x, y, Normal)) Say(Normal)
        Say(<inside(Ball, 1.4999 * x), inside(Ball, 1.5001 * x), 0>)"
    ));
    let exact =
        [[1.3, 0.0, -0.4], [0.6, 0.0, -0.8], [1.0, 0.5, 0.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0]];
    assert_near(&found, exact.as_flattened(), 1e-6);
}

#[test]
fn open_leaves_out_the_container_and_keeps_the_inside() {
    let half = |open: &str| {
        printed(&format!(
            "#declare Half = isosurface {{ function {{ y }} {open} }}
            Say(trace(Half, -5 * y, y)) Say(<inside(Half, -y / 2), inside(Half, -2 * y), 0>)"
        ))
    };
    assert_near(&half(""), &[0.0, -1.0, 0.0, 1.0, 0.0, 0.0], 1e-9);
    assert_near(&half("open"), &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0], 1e-9);
}

#[test]
fn bounds_and_volume_are_those_of_the_solid() {
    let run = Sandbox::with(BALL).ok("info scene.qfs --json");
    let info: serde_json::Value = serde_json::from_str(&run.out).unwrap();
    let ball = &info["objects"][0];
    let corner = |name: &str| serde_json::from_value::<Vec<f64>>(ball["bounds"][name].clone());
    assert_eq!(ball["kind"], "isosurface");
    assert_near(&corner("min").unwrap(), &[0.5, -0.5, -0.5], 0.02);
    assert_near(&corner("max").unwrap(), &[1.5, 0.5, 0.5], 0.02);
    assert_near(&[ball["volume"].as_f64().unwrap()], &[PI / 6.0], 0.005);
}

#[test]
fn the_hints_for_povray_change_nothing() {
    let picture = |hints: &str| {
        let sandbox =
            Sandbox::with(&format!("isosurface {{ function {{ 90 * y - sin(9 * x) }} {hints} }}"));
        assert!(!sandbox.ok("scene.qfs --size 32x24").err.contains("warning"));
        sandbox.picture("scene.png")
    };
    let plain = picture("");
    assert!(plain == picture("max_gradient 0.01 max_trace 1"));
    assert!(plain == picture("max_gradient 1e6 evaluate 1, 1.2, 0.9 all_intersections"));
}

#[test]
fn a_function_follows_the_clock() {
    let sandbox = Sandbox::with(
        "camera { orthographic location -5 * z right 2 * x up 2 * y } background { rgb 0 }
        isosurface { function { x - clock } pigment { rgb 1 } finish { emission 1 } }",
    );
    for (clock, covered) in [(0.0, 4), (0.5, 6)] {
        sandbox.ok(&format!("scene.qfs --size 8x1 --aa 1 --clock {clock}"));
        assert_eq!(sandbox.picture("scene.png").pixels().filter(|it| it[0] > 99).count(), covered);
    }
}

#[test]
fn mistakes_are_named_and_only_if_the_solid_is_used() {
    for (functions, items, words) in [
        ("#declare F = function(N) { F(N + 1) }", "function { F(x) }", "more than 1024 deep"),
        ("", "function { sum(K, 1, 1e9, x / K) }", "more than 100000 calls"),
        ("", "function(A, B) { A }", "x, y and z"),
        ("", "function { x } contained_by { torus { 2, 1 } }", "`box` or `sphere`"),
        ("", "function { x } contained_by { box { 0, 1 scale 2 } }", "`box` or `sphere`"),
        ("", "function { x } accuracy 0", "above 0"),
    ] {
        let declared = format!("{functions} #declare Solid = isosurface {{ {items} }}");
        Sandbox::with(&format!("{declared} sphere {{ 0, 1 }}")).ok("check scene.qfs");
        Sandbox::with(&format!("{declared} object {{ Solid }}")).fails("scene.qfs", 1, words);
    }
}

#[test]
fn a_recursion_that_is_endless_in_a_corner_is_an_error_too() {
    let scene = "#declare F = function(N) { select(N - 0.9, N, F(N + 1)) }
        isosurface { function { F(x) - 2 } }";
    Sandbox::with(scene).fails("scene.qfs --size 32x24", 1, "nest too deeply");
}

#[test]
fn a_picture_that_shows_nothing_says_why() {
    let warnings = |scene: &str| Sandbox::with(scene).ok("scene.qfs --size 8x8").err;
    assert!(warnings("isosurface { function { x*x + 1 } }").contains("has no surface"));
    assert!(warnings("isosurface { function { -1 } open }").contains("has no surface"));
    for sheet in ["x", "y", "x*x + y*y - 0.5"] {
        let scene = format!("isosurface {{ function {{ {sheet} }} open }}");
        assert!(!warnings(&scene).contains("warning"), "{sheet}");
    }
    assert!(
        warnings("camera { location -y/2 } isosurface { function { y } }")
            .contains("inside a solid")
    );
}

#[test]
fn the_automatic_camera_takes_in_a_thin_spike() {
    let sandbox = Sandbox::with(
        "isosurface {
            function { min(sqrt(x*x + y*y + z*z) - 0.5, max(sqrt(x*x + z*z) - 0.02, abs(y - 1.5) - 1.5)) }
            contained_by { box { -4, 4 } }
        }",
    );
    sandbox.ok("scene.qfs --size 96x96 --transparent");
    let picture = sandbox.picture("scene.png");
    let drawn = picture.enumerate_pixels().filter(|(_, _, pixel)| pixel[3] > 0);
    let top = drawn.map(|(_, row, _)| row).min().unwrap();
    assert!((2..16).contains(&top), "the spike ends in row {top}");
}
