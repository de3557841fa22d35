//! Likely mistakes: each is pointed out, its hint works, and its sound neighbours get no word.

use serde_json::Value;

use crate::sandbox::Sandbox;

/// `J{` opens a Julia solid.
fn expanded(scene: &str) -> String {
    scene.replace("J{", "julia_fractal { <-0.2, 0.6, 0.2, 0.2> max_iteration 8")
}

/// The message and hint of each diagnostic that `qfs check` gives.
fn findings(sandbox: &Sandbox, options: &str) -> Vec<String> {
    let run = sandbox.run(&format!("check --json {options}"));
    let records: Vec<Value> = serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{run:?}"));
    let text = |it: &Value| {
        format!("{} {} {}", it["severity"], it["message"], it["help"].as_str().unwrap_or(""))
    };
    records.iter().map(text).collect()
}

fn check(scene: &str, options: &str) -> Vec<String> {
    findings(&Sandbox::with(&expanded(scene)), &format!("scene.qfs {options}"))
}

#[track_caller]
fn assert_sound(scene: &str, options: &str) {
    assert_eq!(check(scene, options), [""; 0], "{scene}");
}

/// Asserts that there is one diagnostic, with `words` in it, and gives that.
#[track_caller]
fn assert_finds(scene: &str, options: &str, words: &str) -> String {
    let mut found = check(scene, options);
    assert!(found.len() == 1 && found[0].contains(words), "{scene}\n{found:#?}");
    found.remove(0)
}

/// The last text between backquotes.
fn suggestion(finding: &str) -> &str {
    finding.rsplit('`').nth(1).unwrap()
}

#[test]
fn a_hint_put_in_place_of_the_mistake_mends_the_scene() {
    // The mistake stands between `[[` and `]]`.
    for scene in [
        "[[quantum_fractal <dodecahedron, 0.65>]]",
        "[[quantum_fractal(cube, 0.65)]]",
        "[[quantum_fractal cube alpha 0.65]] sphere { 0, 1 }",
        "[[quantum_fractal x, -x, y, -y alpha 0.65]]",
        "[[julia_fractal <-0.2, 0.6, 0.2, 0.2> max_iteration 8\n rotate 30*y]] background { 1 }",
        "[[julia_fractal <-0.2, 0.6, 0.2, 0.2> pigment { rgb 1 }]]",
        "quantum_fractal { cube alpha 0.65 palette [[viridis]] }",
        "quantum_fractal { cube alpha [[85%]] }",
        "quantum_fractal { cube alpha [[0,65]] }",
        "sphere { 0, [[√3]] }",
        "J{ slice [[<0,0,0,1> -0.3]] }",
        "plane { [[y -1]] }",
        "#include [[colors.inc]]\nsphere { 0, 1 }",
        "render { size [[800x600]] } sphere { 0, 1 }",
        "[[camera { location <3, 3, 3> }]] J{ }",
        "[[camera { location <7, 0, -3> }]] J{ }",
        "[[camera { location -z }]] union { sphere { 9 * x, 1 } box { 9, 10 } scale 1e-3 translate x }",
        "[[camera { angle 20 }]] J{ }",
        "[[camera { angle 20 }]] difference { J{ } plane { -z, -0.5 } }",
        "[[camera { angle 20 }]] sphere { 0, 1 }",
        "[[camera { angle 20 }]] quantum_fractal { cube alpha 0.6 projection spherical }",
        "[[camera { orthographic }]] quantum_fractal { cube alpha 0.6 }",
        "[[camera { angle 20 }]] quantum_fractal { cube alpha 0.6 }",
    ] {
        let (before, rest) = scene.split_once("[[").unwrap();
        let (mistake, after) = rest.split_once("]]").unwrap();
        let finding = assert_finds(&format!("{before}{mistake}{after}"), "", "`");
        assert_sound(&format!("{before}{}{after}", suggestion(&finding)), "");
    }
}

#[test]
fn a_suggested_camera_shows_the_object() {
    let object = "sphere { <40, 7, -300>, 0.02 } background { rgb 0 }";
    let finding = assert_finds(&format!("camera {{ angle 20 }} {object}"), "", "no object");
    let sandbox = Sandbox::with(&format!("{} {object}", suggestion(&finding)));
    sandbox.ok("scene.qfs --size 32x24");
    let picture = sandbox.picture("scene.png");
    assert!(picture[(16, 12)][0] > 40 && picture[(16, 0)][0] == 0);
}

#[test]
fn a_loop_that_stacks_fractals_is_told_of_frame() {
    let rows = "<.5,0,0,.5,0,0> <.5,0,0,.5,.5,0> <.5,0,0,.5,0,.5>";
    for body in [
        "J{ slice <0,0,0,1>, D/4 } plane { y, -2 }",
        "object { Solid rotate D * y }",
        "difference { J{ slice <0,0,0,1>, D/4 } plane { z, 0 } }",
        "quantum_fractal { cube alpha 0.5 + D/10 }",
        &format!("ifs {{ {rows} absolute steps D + 2 }}"),
    ] {
        let scene = |body: &str| format!("#declare Solid = J{{ }} #for (D, 0, 1) {body} #end");
        assert_finds(&scene(body), "", "`frame { }`");
        assert_sound(&scene(&format!("frame {{ {body} }}")), "");
    }
    assert_finds("union { #for (D, 0, 2) J{ slice <0,0,0,1>, D/4 } #end }", "", "`frame { }`");
    for body in [
        "J{ translate 3 * D * x }",
        "J{ scale 1 + D pigment { rgbf 0.8 } }",
        "intersection { J{ } box { <D - 1, -2, -2>, <D, 2, 2> } }",
        "box { -1, 1 rotate 30 * D * y }",
        &format!("ifs {{ {rows} rotate 10 * D * z }}"),
    ] {
        assert_sound(&format!("#for (D, 0, 2) {body} #end"), "");
    }
}

#[test]
fn an_idle_loop_is_pointed_out_unless_it_may_well_be_empty() {
    let scene =
        |head: &str| format!("#declare A = 1; #declare B = -1; #declare N = 0; {head} #end");
    for (head, words) in [
        ("#for (D, 1, -1, 0.1)", "make that -0.1"),
        ("#for (D, A, B, 0.1)", "make that -0.1"),
        ("#for (D, 5, 1)", "make that -1"),
        ("#for (D, 0, 0.5)", "only once"),
        ("#while (A < -1)", "`A` is 1"),
    ] {
        assert_finds(&scene(head), "", words);
    }
    for head in [
        "#for (D, 1, -1, -0.1)",
        "#for (D, 0, N - 1)",
        "#for (D, 2, N)",
        "#for (D, N - 1, 0, -1)",
        "#for (D, 1, 1)",
        "#for (I, 0, 3) #for (K, I + 2, 3) #end",
        "#while (A < N)",
        "#while (N > 0)",
    ] {
        assert_sound(&scene(head), "");
    }
}

#[test]
fn a_clock_that_nothing_runs_is_pointed_out() {
    let scene = "sphere { 0, 1 + clock }";
    assert_finds(scene, "", "--frames");
    assert_sound(scene, "--frames 2");
    assert_sound(scene, "--clock 0");
    assert_sound(&format!("render {{ frames 2 }} {scene}"), "");
    assert_sound("sphere { 0, (clock_on ? 1 + clock : 2) }", "");
    assert_finds(&format!("frame {{ {scene} }}"), "", "counter");
}

#[test]
fn a_define_that_nothing_reads_is_pointed_out() {
    let scene = "#declare Alpha = 0.6; quantum_fractal { cube alpha Alpha }";
    assert_finds(scene, "-D alpha=0.8", "did you mean `Alpha`?");
    assert_sound(scene, "-D Alpha=0.8");
    assert_finds("J{ }", "-D max_iteration=3", "not items");
    assert_finds("#macro M() precision 9 #end J{ M() }", "-D precision=3", "not items");
    assert_sound("quantum_fractal { cube alpha alpha }", "-D alpha=0.8");
    assert_sound("sphere { 0 radius }", "-D radius=2");
    assert_sound("#declare R = radius * 2; sphere { 0, R }", "-D radius=2");

    let sandbox = Sandbox::with("#include \"size.inc\"\nsphere { 0, R }");
    sandbox.write("size.inc", "#declare R = 1;");
    assert!(findings(&sandbox, "scene.qfs -D R=2")[0].contains("`#ifndef (R)`"));
    for text in ["#ifndef (R) #declare R = 1; #end", "#declare R = R + 1;"] {
        sandbox.write("size.inc", text);
        assert_eq!(findings(&sandbox, "scene.qfs -D R=2"), [""; 0]);
    }
}

#[test]
fn povrays_declare_warns_where_it_overrides_the_scene() {
    let says = |scene: &str, option: &str| {
        let sandbox = Sandbox::with(&format!("{scene} #debug str(R, 0, 1) sphere {{ 0, R }}"));
        let said = sandbox.ok(&format!("scene.qfs --size 8x6 {option}")).err;
        (said.contains("2.0"), said.contains("warning"))
    };
    assert_eq!(says("#declare R = 1;", "Declare=R=2"), (true, true));
    assert_eq!(says("#declare R = 1;", "-D R=2"), (true, false));
    assert_eq!(says("#ifndef (R) #declare R = 1; #end", "Declare=R=2"), (true, false));
}

#[test]
fn only_a_film_that_is_blank_throughout_gets_a_warning() {
    let blocks = |range: &str| {
        format!(
            "camera {{ location -4*z }} #for (D, {range}) frame {{ J{{ translate D*x }} }} #end"
        )
    };
    assert_finds(&blocks("9, 12"), "", "no object");
    assert_sound(&blocks("-12, 0"), "");
    assert_sound(&blocks("0, 12"), "");
    let clocked = Sandbox::with("camera { location -4*z } sphere { 20 * (1 - clock) * x, 1 }");
    for options in
        ["--frames 3 --only 1", "--frames 3 --shard 0/3", "--clock 0", "--clock 1 --region 0,0,2,2"]
    {
        let run = clocked.ok(&format!("scene.qfs --size 32x24 -o out#.png {options}"));
        assert!(!run.err.contains("warning"), "{options}: {}", run.err);
    }
    let turned_away = Sandbox::with("camera { location 4*z } sphere { 0, 1 }");
    assert!(turned_away.ok("scene.qfs --size 8x6").err.contains("no object"));
    assert!(!turned_away.ok("scene.qfs -o ball.stl --grid 8").err.contains("warning"));
}

#[test]
fn a_camera_may_stand_in_a_room_or_in_glass() {
    assert_sound("camera { angle 60 } box { -5, 5 } sphere { 3 * z, 1 }", "");
    assert_sound("camera { angle 60 } box { -5, 5 } light_source { y, 1 }", "");
    assert_sound("camera { angle 60 } J{ } light_source { 0.1, 1 }", "");
    assert_sound("camera { angle 60 } J{ pigment { rgbf 0.9 } }", "");
    assert_sound("camera { location 4*z } sphere { 0, 1 } plane { y, -1 }", "");
}

#[test]
fn degenerate_systems_are_pointed_out() {
    assert_finds("quantum_fractal { z, -z alpha 0.6 }", "", "one axis");
    assert_sound("quantum_fractal { z, -z, x, -x alpha 0.6 }", "");
    assert_finds("ifs { <.5,0,0,.5,0,0> -<0,0,0,0,.5,0> }", "", "one map");
    for pair in [
        ".5,0,0,.5,0,0, .5,0,0,.5,.5,0",
        ".5,-.5,.5,.5,0,0, -.5,-.5,.5,-.5,1,0",
        "0,0,0,.16,0,0, .85,.04,-.04,.85,0,1.6",
    ] {
        let found =
            check(&format!("ifs {{ <{pair}> <.1,0,0, 0,.1,0, 0,0,.1, 0,0,1> steps 2 }}"), "");
        assert!(found.iter().any(|it| it.contains("two maps")), "{pair}: {found:?}");
    }
    assert_sound(
        "ifs { <0,0,0, 0,.18,0, 0,0,0, 0,0,0> <.2,-.2,0, .2,.2,0, 0,0,.3, 0,.8,0> <.2,-.2,0, .2,.2,0, 0,0,0, .5,0,0> }",
        "",
    );
}

#[test]
fn the_number_of_frames_is_evaluated_and_comments_do_not_count() {
    let sandbox =
        Sandbox::with("#include \"film.inc\"\n#debug \"ran \" sphere { 0, ln(frame_number) + 1 }");
    sandbox.write("film.inc", "render { frames 3 }");
    let said = sandbox.ok("check scene.qfs").err;
    assert!(said.contains("3 frames") && said.matches("ran").count() == 3, "{said}");
    // Such a scene fails in a trial of two frames.
    let late = "render { frames 5 } sphere { 0, ln(final_frame - 3) }";
    assert_sound(late, "");
    assert_finds("// render frames\nsphere { 0, ln(frame_number) }", "", "error");
}

#[test]
fn a_table_is_drawn_under_any_of_its_names_and_a_scene_stays_one() {
    let sandbox = Sandbox::with("ifs { <.5,0,0,.5,0,0> <.5,0,0,.5,.5,0> <.5,0,0,.5,0,.5> }");
    let points = |name: &str| {
        let run = sandbox.ok(&format!("{name} --size 8x6 -o points.csv"));
        assert!(!run.err.contains("warning"), "{}", run.err);
        sandbox.read("points.csv")
    };
    let expected = points("scene.qfs");
    for name in ["maps.ifs", "maps.CSV", "maps.tsv", "maps.txt"] {
        sandbox.write(name, "A gasket\nE;F;A;B;C;D\n;;1/2;;;0,5\n50%;;1/2;;;0,5\n;50%;1/2;;;0,5\n");
        assert_eq!(points(name), expected, "{name}");
    }
    sandbox.write("scene.txt", sandbox.read("scene.qfs"));
    assert_eq!(points("scene.txt"), expected);
    sandbox.write("angles.csv", "r,s,theta,phi,e,f\n.5,.5,60,60,0,0\n.5,.5,-60,-60,.5,0");
    sandbox.fails("angles.csv", 1, "unknown columns");
    sandbox.write("broken.txt", "box { 0, 0, 0, 1, 1, 1.5 }");
    sandbox.fails("broken.txt", 1, "`box` has no place");
}

#[test]
fn the_hint_for_transparent_lists_formats_that_take_it() {
    let sandbox = Sandbox::with("sphere { 0, 1 }");
    sandbox.fails("scene.qfs --transparent -o a.jpg", 2, ".npy");
    let hint = sandbox.run("scene.qfs --transparent --pass depth -o a.npy").err;
    assert!(hint.contains("is for .png") && !hint.contains(".exr"), "{hint}");
}
