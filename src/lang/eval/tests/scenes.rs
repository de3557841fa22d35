//! What blocks build, and the defaults of each dialect.

use std::sync::Arc;

use super::{EvalOptions, ProgramOptions, Trial, frame, still};
use crate::fractal::julia::{ComplexFunction, Julia, Recurrence};
use crate::geometry;
use crate::lang::eval::Clock;
use crate::math::{Vec3, Vec4};
use crate::scene::{Camera, Frame, Gamma, Light, Lighting, Object, Projection, Shape};
use crate::simd::Level;

fn julia(frame: &Frame) -> &Julia {
    let Shape::Julia(julia) = &*frame.scene.objects[0].shape else { panic!("no Julia solid") };
    julia
}

fn camera(name: &str, text: &str) -> Camera {
    frame(name, text).camera.unwrap()
}

fn lights(frame: &Frame) -> &[Light] {
    let Lighting::Lights(lights) = &frame.scene.lighting else { panic!("studio lighting") };
    lights
}

#[track_caller]
fn assert_near(found: Vec3, expected: [f64; 3]) {
    assert!((found - Vec3::from(expected)).norm() < 1e-9, "{found:?} is not {expected:?}");
}

#[test]
fn a_julia_solid_has_the_defaults_of_its_dialect() {
    let ours = frame("a.qfs", "julia_fractal <0.3, 0.4>");
    let expected = Julia {
        c: Vec4::new(0.3, 0.4, 0.0, 0.0),
        recurrence: Recurrence::QuaternionSqr,
        iterations: 20,
        precision: 20.0,
        slice: Default::default(),
        bailout: 4.0,
    };
    assert_eq!(*julia(&ours), expected);
    assert_eq!(
        *julia(&frame("a.POV", "julia_fractal { <0.3, 0.4> }")),
        Julia { bailout: 1.5, ..expected }
    );
    assert_eq!(julia(&frame("a.pov", "julia_fractal { <3, 4> }")).bailout, 2.0);
    assert_eq!(julia(&frame("a.pov", "julia_fractal { <0.3, 0.4> hypercomplex }")).bailout, 4.0);
}

#[test]
fn items_come_from_macros_and_names_may_be_new_words() {
    let scene = "#declare bailout = 3; #macro Cut(D) slice 2 * t D #end
        julia_fractal <0, 1> { pwr(2, 0.5) hypercomplex Cut(0.25) bailout bailout precision 0.1 }";
    let built = frame("a.qfs", scene);
    let found = julia(&built);
    assert_eq!(found.recurrence, Recurrence::Hypercomplex(ComplexFunction::Pwr(2.0, 0.5)));
    assert_eq!((found.slice.normal(), found.slice.distance()), (Vec4::w(), 0.25));
    assert_eq!((found.bailout, found.precision), (3.0, 1.0));
}

#[test]
fn a_camera_turns_and_opens_whatever_the_order_of_its_items() {
    let found =
        camera("a.pov", "camera { translate y look_at 0 angle 90 location -2 * x right 2 * x }");
    assert_near(found.location, [-2.0, 1.0, 0.0]);
    assert_near(found.direction, [1.0, 0.0, 0.0]);
    assert_near(found.right, [0.0, 0.0, -2.0]);
    assert_near(found.up, [0.0, 1.0, 0.0]);
    assert_near(
        camera("a.pov", "camera { right -x location -z look_at 0 }").right,
        [-1.0, 0.0, 0.0],
    );
    let old = camera("a.pov", "#version 3.1; camera { look_at x location 5 * y }");
    assert_near(old.direction, [1.0, 0.0, 0.0]);
}

#[test]
fn an_orthographic_camera_shows_what_is_at_look_at_unless_it_is_sized() {
    let free = camera("a.qfs", "camera { orthographic location -5 * z look_at 0 }");
    assert_eq!(free.projection, Projection::Orthographic);
    assert_near(free.right + free.up, [10.0, 5.0, 0.0]);
    let sized = camera("a.qfs", "camera { orthographic location -5 * z look_at 0 up 3 * y }");
    assert_near(sized.right + sized.up, [6.0, 3.0, 0.0]);
}

#[test]
fn a_camera_along_its_sky_keeps_its_right_and_warns() {
    let trial = Trial::of("a.pov", "camera { location 5 * y look_at 0 }").sound();
    assert_near(trial.frames[0].camera.as_ref().unwrap().right, [1.33, 0.0, 0.0]);
    assert_eq!(trial.diagnostics.len(), 1);
}

#[test]
fn a_size_in_the_scene_reaches_an_earlier_camera_unless_the_caller_set_one() {
    let scene: &[u8] = b"camera { } render { size 300, 100 }";
    for (size_is_default, aspect) in [(true, 3.0), (false, 2.0)] {
        let trial = Trial::with(
            &[("a.qfs", scene)],
            ProgramOptions::default(),
            EvalOptions { size_is_default, ..still() },
        );
        assert_eq!(trial.frames[0].camera.as_ref().unwrap().right.x, aspect);
    }
}

#[test]
fn gamma_follows_the_version() {
    let rows = [
        ("a.qfs", "#version 3.5;", Gamma::Linear),
        ("a.pov", "", Gamma::Display),
        ("a.pov", "#version 3.6;", Gamma::Display),
        ("a.pov", "#version 3.7;", Gamma::Linear),
        ("a.pov", "#include \"colors.inc\"", Gamma::Linear),
        ("a.pov", "global_settings { assumed_gamma 2.2 }", Gamma::Power(2.2)),
        ("a.qfs", "global_settings { assumed_gamma srgb }", Gamma::Display),
    ];
    for (name, text, gamma) in rows {
        assert_eq!(frame(name, text).scene.gamma, gamma, "{name}: {text}");
    }
}

#[test]
fn lights_move_with_what_holds_them() {
    let scene = "#declare Lamp = light_source { x, 1 spotlight point_at 0 looks_like { sphere { 0, 0.1 } } }
        union { light_source { Lamp scale 2 } box { 0, 1 } translate y }";
    let built = frame("a.qfs", scene);
    assert_near(lights(&built)[0].position, [2.0, 1.0, 0.0]);
    assert_near(lights(&built)[0].point_at, [0.0, 1.0, 0.0]);
    assert!(
        (geometry::tight_bounds(&built.scene.objects[0], Level::best()).max.x - 2.2).abs() < 1e-3
    );
    assert_eq!(frame("a.qfs", "").scene.lighting, Lighting::Studio);
    assert!(lights(&frame("a.pov", "")).is_empty());
}

#[test]
fn transforms_apply_in_order() {
    let scene = "#declare T = transform { scale 2 translate x }
        sphere { 0, 1 transform T matrix <0, 1, 0, -1, 0, 0, 0, 0, 1, 0, 0, 5> transform { T inverse } }";
    assert_near(
        frame("a.qfs", scene).scene.objects[0].transform.point(Vec3::x()),
        [-0.5, 1.5, 2.5],
    );
}

#[test]
fn frames_share_what_stands_outside_them_even_after_them() {
    let scene = "camera { location x } #for (I, 1, 3)
        frame { #for (J, 1, I) sphere { J, 1 } #end #if (I = 2) camera { location y } #end }
        #debug \".\" #end box { 0, 1 }";
    let trial = Trial::of("a.qfs", scene).sound();
    let summary =
        |frame: &Frame| (frame.scene.objects.len(), frame.camera.as_ref().unwrap().location.y);
    assert_eq!(
        trial.frames.iter().map(summary).collect::<Vec<_>>(),
        [(2, 0.0), (3, 1.0), (4, 0.0)]
    );
    assert_eq!(trial.printed, "...");
}

#[test]
fn a_cyclic_clock_stops_one_step_short() {
    let scene: &[u8] =
        b"#debug vstr(5, <clock, clock_delta, frame_number, final_frame, clock_on>, \" \", 0, 1)";
    for (cyclic, expected) in [(false, "3.0 0.5 5.0 5.0 1.0"), (true, "2.6 0.4 5.0 5.0 1.0")] {
        let run = EvalOptions { clock: Clock::animated(5, 5, [1.0, 3.0], cyclic), ..still() };
        assert_eq!(
            Trial::with(&[("a.qfs", scene)], ProgramOptions::default(), run).printed,
            expected
        );
    }
}

#[test]
fn a_union_of_copies_of_itself_shares_them() {
    let scene = "#declare U = box { 0, 1 }
        #for (Level, 1, 8) #declare U = union { #for (I, 1, 20) object { U translate I } #end } #end U";
    let built = frame("a.qfs", scene);
    let Shape::Union(parts) = &*built.scene.objects[0].shape else { panic!("no union") };
    assert!(
        parts.len() == 20 && parts.iter().all(|part| Arc::ptr_eq(&part.shape, &parts[0].shape))
    );
}

/// Adds the x of each leaf's origin to `found`, and returns the depth.
fn leaves(object: &Object, offset: f64, found: &mut Vec<f64>) -> u32 {
    let offset = offset + object.transform.offset().x;
    let Shape::Union(parts) = &*object.shape else {
        found.push(offset);
        return 0;
    };
    1 + parts.iter().map(|part| leaves(part, offset, found)).max().unwrap()
}

#[test]
fn a_union_that_grows_by_one_stays_shallow_and_keeps_every_part() {
    let scene = "#declare U = sphere { 0, 1 }
        #for (I, 1, 3000) #declare U = union { object { U translate x } sphere { 0, 1 } } #end U";
    let mut places = Vec::new();
    assert!(leaves(&frame("a.qfs", scene).scene.objects[0], 0.0, &mut places) < 30);
    places.sort_by(f64::total_cmp);
    assert_eq!(places, (0..=3000).map(f64::from).collect::<Vec<_>>());
}
