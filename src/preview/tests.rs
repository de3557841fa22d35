//! Requests against real files, without the network.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use serde_json::{Value, json};
use tempfile::TempDir;

use super::config::PreviewConfig;
use super::handler;
use super::protocol::{PictureReply, PictureRequest, ShownPicture};
use super::revision::Revision;
use super::watcher::Watcher;
use crate::simd::Level;

const JULIA: &str = "julia_fractal { <-0.2, 0.6, 0.2, 0.2> max_iteration 5 }";

fn revision(name: &str, scene: &str) -> (TempDir, Revision) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join(name), scene).unwrap();
    let config = PreviewConfig {
        scene: folder.path().join(name),
        entry: None,
        options: Default::default(),
        size: None,
        antialias: None,
        timing: Default::default(),
        seed: 0,
        level: Level::best(),
        threads: 0,
        debug: Box::new(|_| {}),
    };
    (folder, Revision::new(1, Watcher::new().track(), Arc::new(config)))
}

fn request(fields: Value) -> PictureRequest {
    let mut all = json!({ "width": 64, "height": 48, "quality": { "draft": 1 } });
    all.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
    serde_json::from_value(all).unwrap()
}

fn ask(revision: &Revision, fields: Value) -> PictureReply {
    handler::answer(revision, &request(fields), &mut Default::default(), &AtomicBool::new(false))
}

#[track_caller]
fn show_as(name: &str, scene: &str, fields: Value) -> ShownPicture {
    let PictureReply { shown, problems, .. } = ask(&revision(name, scene).1, fields);
    shown.unwrap_or_else(|| panic!("{scene}\n{problems:#?}"))
}

#[track_caller]
fn show(scene: &str, fields: Value) -> ShownPicture {
    show_as("scene.qfs", scene, fields)
}

/// The share of the channels that clearly differ.
fn difference(first: &ShownPicture, second: &ShownPicture) -> f64 {
    let [a, b] = [first, second].map(|one| image::load_from_memory(&one.png).unwrap().into_rgb8());
    assert_eq!(a.dimensions(), b.dimensions());
    a.iter().zip(b.iter()).filter(|(a, b)| a.abs_diff(**b) > 8).count() as f64 / a.len() as f64
}

#[test]
fn the_copied_camera_gives_the_same_picture() {
    let things = "sphere { x, 0.7 pigment { rgb x } } box { -1, 0.2 pigment { rgb y } }
                  light_source { <5, 9, -9> rgb 1 }";
    let cameras = [
        ("scene.qfs", ""),
        ("scene.qfs", "camera { orthographic location -5 * z up 4 * y }"),
        ("scene.qfs", "camera { location <5, 1, 2> sky z right -x * 4/3 look_at 0 }"),
        ("scene.pov", "camera { location <1, 2, -5> look_at 0 angle 50 }"),
    ];
    let zoom = json!({ "zoom": { "at": [0.6, 0.45], "factor": 1.4 } });
    for (name, camera) in cameras {
        for orbit in [[0.1, 0.1], [0.3, 0.7]] {
            let scene = format!("{camera} {things}");
            let moves = json!([{ "orbit": orbit }, { "pan": [0.05, 0.0] }, zoom]);
            let moved = show_as(name, &scene, json!({ "moves": moves }));
            assert!(difference(&moved, &show_as(name, &scene, json!({}))) > 0.03, "{camera}");
            let pasted = show_as(name, &format!("{} {things}", moved.text), json!({}));
            assert!(difference(&moved, &pasted) < 0.003, "{}", moved.text);
        }
    }
}

#[test]
fn a_zoom_closes_in_on_the_surface_and_never_passes_it() {
    let zooms = vec![json!({ "zoom": { "at": [0.5, 0.5], "factor": 2 } }); 12];
    let shown = show("camera { location -5 * z } sphere { 0, 1 }", json!({ "moves": zooms }));
    let location = shown.pose.unwrap().camera(None).location;
    assert!((location.z + 1.0 + 4.0 / 4096.0).abs() < 1e-5, "{location}");
}

#[test]
fn a_julia_solid_gets_sliders_and_its_text_is_a_whole_scene() {
    let scene = format!("#declare J = {JULIA} union {{ object {{ J }} }}");
    let moved = show(&scene, json!({ "values": { "c.x": -0.7, "slice": 0.25 } }));
    let sliders: Vec<_> = moved.sliders.iter().map(|one| (&*one.name, one.declared)).collect();
    assert_eq!(sliders, [("c.x", -0.2), ("c.y", 0.6), ("c.z", 0.2), ("c.t", 0.2), ("slice", 0.0)]);
    assert!(difference(&moved, &show(&scene, json!({}))) > 0.03);
    assert!(difference(&moved, &show(&moved.text, json!({}))) < 0.01, "{}", moved.text);
}

#[test]
fn a_formula_solid_gets_the_sliders_that_it_has_numbers_for() {
    let cases = [
        ("julia_fractal { 0.4 triplex formula { pow(h, 3) + c } max_iteration 5 }", "c.x c.y c.z"),
        ("mandelbrot_fractal { hypercomplex cube max_iteration 5 }", "slice"),
    ];
    for (scene, names) in cases {
        let moved = show(scene, json!({ "values": { "c.x": -0.7, "slice": 0.6 } }));
        let sliders: Vec<_> = moved.sliders.iter().map(|one| &*one.name).collect();
        assert_eq!(sliders.join(" "), names);
        assert!(difference(&moved, &show(scene, json!({}))) > 0.02, "{scene}");
        assert!(difference(&moved, &show(&moved.text, json!({}))) < 0.01, "{}", moved.text);
    }
}

#[test]
fn declared_sliders_have_the_values_of_their_declarations() {
    let scene = "#declare Half = 0.5;
        #declare R = Half / 2; // [0:1] the radius
        #ifndef (N) #declare N = 3; // [1:2:9]
        #end
        #declare P = <1, max(2, 1), 3>; // [-5:5]
        #declare Note = 1; // [1] is no range
        #declare R = R * 2;
        sphere { P, R }";
    let shown = show(scene, json!({ "values": { "P.y": -1 } }));
    let rows: Vec<_> = shown.sliders.iter().map(|s| (&*s.name, s.declared, s.step)).collect();
    let vector = [("P.x", 1.0, 0.01), ("P.y", 2.0, 0.01), ("P.z", 3.0, 0.01)];
    assert_eq!(rows, [&[("R", 0.25, 0.001), ("N", 3.0, 2.0)][..], &vector].concat());
    assert_eq!(shown.sliders[0].help, "the radius");
    assert!(shown.text.ends_with("#declare P = <1, -1, 3>; // [-5:5]\n"), "{}", shown.text);
}

#[test]
fn a_slider_acts_as_its_value_in_the_file_would() {
    let scene = |radius| {
        format!("#declare R = {radius}; // [0:2]\ncamera {{ location -5 * z }} sphere {{ 0, R }}")
    };
    let moved = show(&scene(1.0), json!({ "values": { "R": 1.5 } }));
    assert_eq!(moved.png, show(&scene(1.5), json!({})).png);
    assert_ne!(moved.png, show(&scene(1.0), json!({})).png);
}

#[test]
fn a_slider_that_cannot_work_gets_a_warning_on_its_line() {
    let faulty = [
        "#declare A = 0; // [1:0]",
        "#declare A = 0; // [0:0:1]",
        "#declare A = 0; // [0:pi]",
        "#declare A = \"text\"; // [0:1]",
        "#declare A = 0; #declare A = 1; // [0:1]",
        "#if (1) #declare A = 0; // [0:1]\n#end",
    ];
    for declaration in faulty {
        let reply =
            ask(&revision("a.qfs", &format!("sphere {{ 0, 1 }}\n{declaration}")).1, json!({}));
        let lines: Vec<_> = reply.problems.iter().map(|p| p.place.as_ref().unwrap().line).collect();
        assert_eq!(lines, [2], "{declaration}");
        assert!(reply.shown.unwrap().sliders.is_empty());
    }
}

#[test]
fn any_frame_of_either_kind_of_animation_equals_the_still() {
    let camera = "camera { location -5 * z }";
    let blocks = "#for (I, 1, 601) frame { sphere { x * (I - 1) / 600, 1 } } #end";
    let clocked = "render { frames 601 } sphere { x * clock, 1 }";
    let still = show(&format!("{camera} sphere {{ x * 0.75, 1 }}"), json!({}));
    for animation in [blocks, clocked] {
        let shown = show(&format!("{camera} {animation}"), json!({ "frame": 451 }));
        assert!(shown.frames == 601 && shown.png == still.png, "{animation}");
    }
    assert_eq!((still.frames, show("sphere { x * clock, 1 }", json!({})).frames), (1, 100));
}

#[test]
fn a_scene_with_a_size_keeps_its_shape_and_is_saved_at_that_size() {
    let shown = show("render { size 100, 20 } sphere { 0, 1 }", json!({ "quality": "full" }));
    let saved = image::load_from_memory(&shown.png).unwrap();
    assert_eq!((shown.fitted, saved.width(), saved.height()), ([64, 13], 100, 20));
}

#[test]
fn a_draft_does_not_wait_for_a_count_that_it_cannot_show() {
    let fractals = [
        ("quantum_fractal { cube alpha 0.6", "jumps 1e12 resolution 4000"),
        ("ifs { <0.5, 0, 0, 0.5, 0, 0> <0.5, 0, 0.2, 0.5, 1, 1>", "samples 1e11"),
    ];
    for (start, count) in fractals {
        let [plain, counted] = ["", count].map(|end| show(&format!("{start} {end} }}"), json!({})));
        assert!(plain.png == counted.png, "{start}");
    }
}

#[test]
fn sizes_are_capped() {
    for (width, height) in [(0, 1), (8193, 1), (8000, 8000)] {
        assert!(request(json!({ "width": width, "height": height })).validate().is_err());
    }
    assert!(request(json!({ "quality": { "draft": 2 } })).validate().is_err());
    let (_folder, huge) = revision("a.qfs", "render { size 90000, 90000 } sphere { 0, 1 }");
    assert!(ask(&huge, json!({})).shown.is_some());
    assert!(ask(&huge, json!({ "quality": "full" })).problems[0].message.contains("limits"));
}

#[test]
fn an_error_comes_with_its_source_line() {
    let reply = ask(&revision("a.qfs", "\n/* é */ julia_fractal { 0 precison 3 }").1, json!({}));
    let place = reply.problems[0].place.as_ref().unwrap();
    assert!(reply.shown.is_none() && place.line == 2);
    assert_eq!(place.excerpt, ["/* é */ julia_fractal { 0 ", "precison", " 3 }"]);
}

#[test]
fn a_cancelled_request_leaves_nothing_behind() {
    let (_folder, scene) =
        revision("a.qfs", "#declare R = 1; // [0:2]\n#for (I, 1, 9999) #end sphere { 0, R }");
    let cancelled = AtomicBool::new(true);
    let reply = handler::answer(&scene, &request(json!({})), &mut Default::default(), &cancelled);
    assert!(reply.shown.is_none());
    assert_eq!(ask(&scene, json!({})).shown.unwrap().sliders.len(), 1);
}

#[test]
fn a_change_before_the_watch_begins_is_not_missed() {
    let changes: [fn(&std::path::Path); 3] = [
        |folder| fs::write(folder.join("a.qfs"), JULIA).unwrap(),
        |folder| fs::write(folder.join("missing.inc"), JULIA).unwrap(),
        |folder| fs::remove_file(folder.join("a.qfs")).unwrap(),
    ];
    for change in changes {
        let (folder, scene) = revision("a.qfs", "#include \"missing.inc\"");
        assert!(ask(&scene, json!({})).shown.is_none());
        change(folder.path());
        let (sender, noticed) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            Watcher::new().wait(&scene.files);
            sender.send(())
        });
        noticed.recv_timeout(std::time::Duration::from_secs(60)).unwrap();
    }
}
