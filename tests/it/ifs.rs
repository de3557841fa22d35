//! `ifs` blocks and Fractint files, from their text to points, pictures and errors.

use crate::sandbox::Sandbox;

const HALVES: &str = "<0.5, 0, 0, 0.5, 0, 0> <0.5, 0, 0, 0.5, 0.5, 0> <0.5, 0, 0, 0.5, 0, 0.5>";
const SQUARE: &str = "initiator { <0, 0>, <1, 0>, <1, 1>, <0, 1> closed }";

fn points(scene: &str) -> Vec<Vec<f64>> {
    let sandbox = Sandbox::with(scene);
    sandbox.ok("scene.qfs -o points.csv");
    let text = String::from_utf8(sandbox.read("points.csv")).unwrap();
    let row = |line: &str| line.split(',').map(|number| number.parse().unwrap()).collect();
    text.lines().skip(1).map(row).collect()
}

#[track_caller]
fn assert_same(found: &[Vec<f64>], wanted: &[Vec<f64>]) {
    let found = found.concat();
    let wanted = wanted.concat();
    assert!(!wanted.is_empty());
    let near = found.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-9);
    assert!(found.len() == wanted.len() && near, "{found:?} is not {wanted:?}");
}

/// The severity, line and message of all that `check` says.
fn findings(sandbox: &Sandbox) -> Vec<(String, u64, String)> {
    let found: Vec<serde_json::Value> =
        serde_json::from_str(&sandbox.run("check scene.qfs --json").out).unwrap();
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    let parts = |it: &serde_json::Value| {
        (text(&it["severity"]), it["line"].as_u64().unwrap(), text(&it["message"]))
    };
    found.iter().map(parts).collect()
}

#[test]
fn rows_and_map_blocks_say_the_same() {
    let image = |map: &str| points(&format!("ifs {{ {map} steps 1 initiator {{ <1, 2> }} }}"));
    assert_same(&image("<1, 2, 3, 4, 5, 6>"), &[vec![10.0, 17.0]]);
    assert_same(&image("map { scale 2 rotate 90*z translate x }"), &[vec![-3.0, 2.0]]);
    assert_same(&image("map { scale <0, 0.5> }"), &[vec![0.0, 1.0]]);
    assert_same(&image("map { matrix <1,3,0, 2,4,0, 0,0,0, 5,6,0> }"), &[vec![10.0, 17.0]]);
    assert_same(&image("map { <1, 2, 3, 4, 5, 6> scale 2 rgb 1 }"), &[vec![20.0, 34.0]]);
    assert_same(&image("<1,2,3, 4,5,6, 7,8,9, 10,20,30>"), &[vec![15.0, 34.0, 53.0]]);
    assert_same(&image("map { translate z }"), &[vec![1.0, 2.0, 1.0]]);
}

#[test]
fn probabilities_are_scaled_to_sum_to_one() {
    let maps = "map { scale 0 probability 3 } <0, 0, 0, 0, 1, 0, 1>";
    let samples = points(&format!("ifs {{ {maps} samples 10000 }}"));
    let share = samples.iter().map(|point| point[0]).sum::<f64>() / 10_000.0;
    assert!(samples.len() == 10_000 && (share - 0.25).abs() < 0.02, "{share}");
}

#[test]
fn a_flat_box_is_drawn_as_its_corners() {
    let of = |initiator: &str| points(&format!("ifs {{ {HALVES} steps 2 {initiator} }}"));
    assert_same(&of("initiator { box { 0, <1, 1, 0> } }"), &of(SQUARE));
}

#[test]
fn each_fault_is_named_at_its_line() {
    for (items, severity, line, words) in [
        ("HALVES\n<1, 2, 3, 4, 5>", "error", 2, "this one has 5"),
        (
            "HALVES\n<.5,0,0, 0,.5,0, 0,0,.5, 0,0,0>",
            "error",
            2,
            "is 3-D, but an earlier one is 2-D",
        ),
        ("HALVES\n<.5, 0, 0, .5, 0, 0, -1>", "error", 2, "may not be negative"),
        ("<.5, 0, 0, .5, 0, 0, 0> <.5, 0, 0, .5, 1, 0, 0>", "error", 1, "all zero"),
        ("<2, 0, 0, 2, 0, 0> <2, 0, 0, 2, 1, 0>", "error", 1, "runs off to infinity"),
        ("steps 3", "error", 1, "no maps"),
        (
            "relative\nmap { scale .4 }\nmap { scale .4 translate .6*x }",
            "error",
            2,
            "between map 1",
        ),
        ("HALVES\ninitiator { plane { y, 0 } }", "error", 2, "infinite"),
        ("map { } map { } initiator { box { 0, 1 } }\nsteps 30", "error", 2, "do not contract"),
        ("HALVES\ninitiator { }", "error", 2, "empty"),
        ("HALVES initiator { sphere { 0, 1 } }\ncolor_by density", "error", 2, "no density"),
        ("HALVES\nfile \"none.ifs\"", "error", 2, "cannot find"),
        ("HALVES absolute\nsamples 10", "warning", 2, "only `random` reads it"),
        ("HALVES\nrange 0, 2", "warning", 2, "with `steps`"),
    ] {
        let scene = format!("ifs {{ {} }}", items.replace("HALVES", HALVES));
        let found = findings(&Sandbox::with(&scene));
        let fits =
            matches!(&found[..], [(s, l, m)] if s == severity && *l == line && m.contains(words));
        assert!(fits, "{scene}\n{found:?}");
    }
}

#[test]
fn a_fractint_file_is_drawn_directly_or_from_a_scene() {
    let sandbox = Sandbox::with("ifs { file \"My.IFS\", \"odd\" }");
    let entries = "first \"one\" {\n0 0 0 0 1 2\n}\nbroken {\n.5 0 0 .5 0 0\n.5 0 0 .5 1\n}\n";
    sandbox.write("My.IFS", format!("{entries}Odd {{\n0 0 0 0 3 4 1\n0 0 0 0 5 6 -1\n}}"));
    let first_point =
        || String::from_utf8(sandbox.read("a.csv")).unwrap().lines().nth(1).unwrap().to_owned();

    assert!(sandbox.ok("My.IFS --size 8x8 -o a.csv").err.contains("broken, Odd"));
    assert_eq!(first_point(), "1.0,2.0");
    sandbox.ok("My.IFS --entry ODD --size 8x8 -o a.csv");
    assert_eq!(first_point(), "3.0,4.0");
    sandbox.fails("My.IFS --entry broken", 1, "My.IFS:6:1");
    let warning = "this row's probability is -1, so 0 is used instead";
    assert_eq!(findings(&sandbox), [("warning".into(), 10, warning.into())]);
}

#[test]
fn each_map_colours_its_own_image_in_pictures_and_paths() {
    let sandbox = Sandbox::with(&format!(
        "camera {{ orthographic location <0.5, 0.5, -1> right x up y }} background {{ rgb 1 }}
        ifs {{
          map {{ scale 1/2 color rgb x }}
          map {{ scale 1/2 translate x/2 color rgb y }}
          map {{ scale 1/2 translate y/2 }}
          steps 1 {SQUARE} pigment {{ rgb z }}
        }}"
    ));
    sandbox.ok("scene.qfs --size 40x40 -o a.png");
    let picture = sandbox.picture("a.png");
    let seen = [(10, 30), (30, 30), (10, 10), (30, 10)].map(|(x, y)| picture.get_pixel(x, y).0);
    assert_eq!(seen, [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255; 4]]);

    sandbox.ok("scene.qfs --size 40x40 -o a.svg");
    let svg = String::from_utf8(sandbox.read("a.svg")).unwrap();
    assert!(svg.contains(r##"<g fill="#ff0000"><path d="M0 40l20 0 0 -20 -20 0z"/>"##), "{svg}");
}

#[test]
fn a_turned_figure_is_framed_by_its_own_outline() {
    // The diagonal becomes a level line, while the box around it becomes a tall diamond.
    let maps = "map { scale 1/2 } map { scale 1/2 translate <1/2, 1/2> }";
    let sandbox = Sandbox::with(&format!("ifs {{ {maps} rotate -45*z }} background {{ rgb 0 }}"));
    sandbox.ok("scene.qfs --size 100x21 -o a.png");
    let picture = sandbox.picture("a.png");
    assert!((0..100).filter(|&x| picture.get_pixel(x, 10).0[0] > 100).count() > 90);
}

#[test]
fn an_svg_file_is_refused_for_what_it_cannot_show() {
    let sandbox = Sandbox::with(&format!("ifs {{ {HALVES} initiator {{ sphere {{ 0, 1 }} }} }}"));
    sandbox.fails("scene.qfs -o a.svg", 1, "3-D");
    sandbox.write("scene.qfs", format!("ifs {{ {HALVES} clipped_by {{ sphere {{ 0, 1 }} }} }}"));
    sandbox.fails("scene.qfs -o a.svg", 1, "clipped");
    assert_eq!(sandbox.list("."), ["scene.qfs"]);
}

/// The searches for their bounds and surfaces end within the time limit of every command only
/// because they have budgets.
#[test]
fn figures_of_extreme_proportions_are_drawn() {
    let barely_contracting =
        "ifs { <0.999999999, 0, 0, .16, 0, 1e-9> <.85, .04, -.04, .85, 0, 1e-9>
        <.2, -.26, .23, .22, 0, 1.6> <-.15, .28, .26, .24, 0, .44> samples 1000 }";
    let around_the_camera = "camera { location 0 } ifs { map { scale <0, 1e-9, 0> }
        map { scale 0.85 rotate <2.5, 0, -3> translate 1.6*y }
        map { scale 0.3 rotate <-14, 0, 52> translate 1.5*y }
        map { scale 0.3 rotate <-14, 0, -52> translate 1e30*y } }";
    for scene in [barely_contracting, around_the_camera] {
        let sandbox = Sandbox::with(scene);
        sandbox.ok("scene.qfs --size 4x3 --aa 1 -o out.png");
        assert_eq!(sandbox.picture("out.png").dimensions(), (4, 3));
    }
}
