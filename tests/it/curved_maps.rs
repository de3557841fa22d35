//! Maps with a `formula`, from their text to points, pictures and errors.

use crate::sandbox::Sandbox;

/// The two inverse branches of h² + c, whose points settle on its Julia set.
const ROOTS: &str =
    "map { formula { sqrt(h - <-0.4, 0.6>) } } map { formula { -sqrt(h - <-0.4, 0.6>) } }";
/// Maps of the unit square onto its left and right halves. The left is red and the right blue.
const STRIPES: &str = "map { scale <0.5, 0.5> formula { h } rgb <1, 0, 0> }
    map { scale <0.5, 0.5> translate <0, 0.5> rgb <1, 0, 0> }
    map { scale <0.5, 0.5> translate <0.5, 0> rgb <0, 0, 1> }
    map { scale <0.5, 0.5> translate <0.5, 0.5> rgb <0, 0, 1> }";
const UNIT_VIEW: &str = "camera { orthographic location <0.5, 0.5, -1> right x up y }";

fn points(scene: &str) -> Vec<Vec<f64>> {
    let sandbox = Sandbox::with(scene);
    sandbox.ok("scene.qfs -o points.csv");
    let text = String::from_utf8(sandbox.read("points.csv")).unwrap();
    let row = |line: &str| line.split(',').map(|number| number.parse().unwrap()).collect();
    text.lines().skip(1).map(row).collect()
}

/// The hits in each pixel of a picture that is 16 pixels square.
fn counts(scene: &str) -> Vec<u64> {
    let sandbox = Sandbox::with(scene);
    sandbox.ok("scene.qfs --size 16x16 --pass counts -o hits.npy");
    let file = sandbox.read("hits.npy");
    let (numbers, _) = file[file.len() - 8 * 256..].as_chunks();
    numbers.iter().map(|&bytes| u64::from_le_bytes(bytes)).collect()
}

#[test]
fn square_roots_settle_on_the_unit_circle() {
    let found =
        points("ifs { map { formula { sqrt(h) } } map { formula { -sqrt(h) } } samples 5000 }");
    assert_eq!(found.len(), 5000);
    assert!(found.iter().all(|point| (point[0].hypot(point[1]) - 1.0).abs() < 1e-6));
    let upper_left = found.iter().filter(|point| point[0] < 0.0 && point[1] > 0.0).count();
    assert!(upper_left.abs_diff(1250) < 150, "{upper_left}");
}

#[test]
fn small_steps_of_the_lorenz_flow_reach_both_wings() {
    let velocity = "<10 * (h.y - h.x), h.x * (28 - h.z) - h.y, h.x * h.y - 8 / 3 * h.z>";
    let map = format!("map {{ triplex formula {{ h + 0.002 * {velocity} }} }}");
    let found = points(&format!("ifs {{ {map} samples 20000 }}"));
    // The flow is the same under a half turn about the z axis.
    let right = found.iter().filter(|point| point[0] > 0.0).count();
    assert!(right.abs_diff(10_000) < 2000, "{right}");
}

#[test]
fn transforms_come_before_the_formula() {
    let image = |map: &str, start: &str| {
        points(&format!("ifs {{ {map} steps 1 samples 1 range {start}, {start} }}")).concat()
    };
    assert_eq!(image("map { formula { h * h } translate x scale 2 }", "<1, 1>"), [12.0, 16.0]);
    assert_eq!(image("map { <0, 1, 1, 0, 0, 0> formula { <h.x, 0> } }", "<1, 3>"), [3.0, 0.0]);
    let turned = "map { triplex scale 2 formula { <h.z, h.x, h.y> } }";
    assert_eq!(image(turned, "<1, 2, 3>"), [6.0, 2.0, 4.0]);
    // A complex formula in space leaves z alone.
    assert_eq!(image("map { translate z formula { h * h } }", "<1, 2, 3>"), [-3.0, 4.0, 4.0]);
}

#[test]
fn maps_without_a_probability_share_the_rest_evenly() {
    let maps = "<0.1, 0, 0, 0.1, 1, 0> map { formula { h / 2 } } map { scale 0.5 probability 0.5 }";
    let sandbox = Sandbox::with(&format!("ifs {{ {maps} }}"));
    let info = sandbox.ok("info scene.qfs").out;
    assert!(
        info.contains("3 in 2-D, 1 curved") && info.contains("0.2500, 0.2500, 0.5000"),
        "{info}"
    );
    assert!(!info.contains("similarity"), "{info}");
}

#[test]
fn every_sample_is_counted_once() {
    let hits = counts(&format!("{UNIT_VIEW} ifs {{ {STRIPES} samples 2560001 }}"));
    // Single precision may round a point onto the square's far edge.
    assert!(hits.iter().sum::<u64>().abs_diff(2_560_001) < 5);
    assert!(hits.iter().all(|hits| hits.abs_diff(10_000) < 600), "{hits:?}");
}

#[test]
fn a_figure_far_from_the_origin_keeps_its_detail() {
    let map = |x, y| format!("map {{ formula {{ (h - 1e7 + <{x}, {y}>) / 2 + 1e7 }} }}");
    let maps = [map(0, 0), map(0, 1), map(1, 0), map(1, 1)].concat();
    let hits = counts(&format!("{UNIT_VIEW} ifs {{ {maps} samples 512000 translate -1e7 * x }}"));
    assert!(hits.iter().all(|hits| hits.abs_diff(2000) < 300), "{hits:?}");
}

#[test]
fn each_map_takes_the_colour_halfway_to_its_own() {
    // As dots, and as a density.
    for samples in ["400000 width 1", "4e6"] {
        let scene = format!(
            "global_settings {{ assumed_gamma srgb }} background {{ rgb 0 }} {UNIT_VIEW}
            ifs {{ {STRIPES} samples {samples} }}"
        );
        let sandbox = Sandbox::with(&scene);
        sandbox.ok("scene.qfs --size 128x128 -o a.png");
        let picture = sandbox.picture("a.png");
        // The binary digits of x tell the last maps, so the share of blue is x itself.
        for column in [20, 52, 76, 108] {
            let [red, _, blue, _] = picture.get_pixel(column, 60).0.map(f64::from);
            let share = blue / (red + blue);
            assert!(
                (share - f64::from(column) / 128.0).abs() < 0.04,
                "{samples} {column}: {share}"
            );
        }
    }
}

#[test]
fn pixels_depend_on_neither_threads_nor_regions() {
    let sandbox = Sandbox::with(&format!("ifs {{ {ROOTS} samples 5e6 color_by path }}"));
    sandbox.ok("scene.qfs --size 60x40 --threads 1 -o one.png");
    sandbox.ok("scene.qfs --size 60x40 --threads 3 --region 0,0,60,17 -o top.png");
    sandbox.ok("scene.qfs --size 60x40 --threads 2 --region 0,17,60,23 -o bottom.png");
    sandbox.ok("join top.png bottom.png -o joined.png");
    sandbox.ok("scene.qfs --size 60x40 --seed 2 -o other.png");
    assert!(sandbox.picture("joined.png") == sandbox.picture("one.png"));
    assert!(sandbox.picture("other.png") != sandbox.picture("one.png"));
}

#[test]
fn an_svg_has_a_dot_for_each_sample() {
    let sandbox = Sandbox::with(&format!("ifs {{ {ROOTS} samples 500 }}"));
    sandbox.ok("scene.qfs -o a.svg");
    let svg = String::from_utf8(sandbox.read("a.svg")).unwrap();
    assert_eq!(svg.matches('M').count(), 500);
}

#[test]
fn what_cannot_be_drawn_is_named() {
    for (items, words) in [
        ("map { formula { h / 2 } } absolute", "`absolute` cannot draw a map with a `formula`"),
        ("map { formula { h / 2 } } relative", "`relative` cannot draw a map with a `formula`"),
        ("map { formula { h * 1e20 } }", "nearly every point to infinity"),
        ("map { formula { h * sqrt(-1 - h.x) } } steps 2", "have no value there"),
        ("map { formula { h * h + c } }", "`c`"),
    ] {
        Sandbox::with(&format!("ifs {{ {items} }}")).fails("scene.qfs -o a.png", 1, words);
    }
    for (items, words) in [
        ("map { formula { h / 2 + 1 } }", "a single point"),
        ("map { formula { h * 2 } }", "only their way"),
        (&format!("{ROOTS} map {{ scale 0.5 triplex }}"), "`triplex` has no effect"),
    ] {
        let said = Sandbox::with(&format!("ifs {{ {items} }}")).ok("scene.qfs --size 8x8").err;
        assert!(said.contains(words), "{said}");
    }
    let henon = "map { formula { <1 - 1.4 * h.x * h.x + h.y, 0.3 * h.x> } } range -0.1, 0.1";
    let said = Sandbox::with(&format!("ifs {{ {henon} }}")).ok("check scene.qfs").err;
    assert!(said.contains("0 warnings"), "{said}");
}
