//! `ifs` figures under a zoom, on a poster, and with copies that overlap heavily.

use crate::sandbox::Sandbox;

const TRIANGLE: &str =
    "<0.5, 0, 0, 0.5, 0, 0> <0.5, 0, 0, 0.5, 0.25, 0.433> <0.5, 0, 0, 0.5, 0.5, 0>";
const FILLED: &str = "initiator { <0, 0>, <0.5, 0.866>, <1, 0> closed }";
const CROSS: &str = "#for (X, 0, 2) #for (Y, 0, 2) #if (mod(X + Y, 2) = 0)
    map { scale 1/3 translate <X, Y>/3 } #end #end #end";
const KOCH: &str = "map { scale 1/3 } map { scale 1/3 rotate 60*z translate x/3 }
    map { scale 1/3 rotate -60*z translate <1/2, sqrt(3)/6> } map { scale 1/3 translate 2/3*x }";
const FLAT_OVERLAP: &str = "#declare S = seed(1); #for (I, 1, 8)
    map { scale 0.9 rotate 360 * rand(S) * z translate <rand(S), rand(S)> } #end";
const SOLID_OVERLAP: &str = "#declare S = seed(1); #macro V() <rand(S), rand(S), rand(S)> #end
    #for (I, 1, 8) map { scale 0.8 rotate 360 * V() translate V() } #end";

fn white_on_black(items: &str) -> String {
    format!("background {{ rgb 0 }} ifs {{ {items} pigment {{ rgb 1 }} }}")
}

/// The mean of a grey picture's light.
fn light(sandbox: &Sandbox, name: &str) -> f64 {
    let picture = sandbox.picture(name);
    let amounts: Vec<f64> = (0..=255).map(|level| (f64::from(level) / 255.0).powf(2.2)).collect();
    let sum: f64 = picture.pixels().map(|pixel| amounts[usize::from(pixel.0[0])]).sum();
    sum / f64::from(picture.width() * picture.height())
}

#[test]
fn a_poster_is_as_bright_as_its_draft() {
    for items in [
        format!("{TRIANGLE} samples 100000"),
        format!("{TRIANGLE} samples 500000"),
        TRIANGLE.to_owned(),
        format!("{TRIANGLE} absolute"),
        format!("{TRIANGLE} steps 10 {FILLED}"),
        format!("{KOCH} relative"),
    ] {
        let sandbox = Sandbox::with(&white_on_black(&items));
        sandbox.ok("scene.qfs --size 768x768 -o draft.png");
        sandbox.ok("scene.qfs --size 2304x2304 -o poster.png");
        let ratio = light(&sandbox, "poster.png") / light(&sandbox, "draft.png");
        assert!((0.8..1.25).contains(&ratio), "{items}: {ratio}");
    }
}

#[test]
fn a_zoom_does_not_jump_in_brightness() {
    let camera = "#declare W = 0.1 * pow(3, -clock);
        camera { orthographic location <0.42*W, 0.3*W, -2> right W*x up W*y }";
    for items in [
        format!("{CROSS} absolute"),
        format!("{TRIANGLE} steps 11 {FILLED}"),
        format!("{KOCH} relative"),
    ] {
        let sandbox = Sandbox::with(&format!("{camera} {}", white_on_black(&items)));
        sandbox.ok("scene.qfs --size 100x100 --frames 41 -o ##.png");
        let lights: Vec<f64> = (1..=41).map(|n| light(&sandbox, &format!("{n:02}.png"))).collect();
        let jump = lights.windows(2).map(|pair| (pair[1] / pair[0]).ln().abs()).fold(0.0, f64::max);
        assert!(jump < 0.12, "{items}: {lights:?}");
    }
}

#[test]
fn a_zoomed_svg_file_has_its_dots_in_view() {
    let camera =
        "camera { orthographic location <1 - 0.4e-6, 0.3e-6, -1> right 1e-6*x up 0.75e-6*y }";
    for items in ["", "steps 30", "color_by path"] {
        let sandbox = Sandbox::with(&format!("{camera} ifs {{ {TRIANGLE} {items} }}"));
        sandbox.ok("scene.qfs --size 200x150 -o a.svg");
        let dots = sandbox.read("a.svg").iter().filter(|&&byte| byte == b'M').count();
        assert!(dots > 300_000, "{items}: {dots}");
    }
}

#[test]
fn overlapping_flat_copies_are_drawn_or_refused_for_every_output() {
    let sandbox = Sandbox::with(&format!("ifs {{ {FLAT_OVERLAP} absolute steps 12 }}"));
    sandbox.fails("scene.qfs -o a.png", 1, "overlap so heavily");
    for output in ["-o a.svg", "-o a.csv", "--pass counts -o a.npy"] {
        sandbox.fails(&format!("scene.qfs {output}"), 1, "the limit for an export");
    }
    sandbox.write("scene.qfs", white_on_black(&format!("{FLAT_OVERLAP} absolute")));
    sandbox.fails("scene.qfs -o a.csv", 1, "the limit for an export");
    sandbox.ok("scene.qfs --size 80x60 -o a.png");
    assert!(light(&sandbox, "a.png") > 0.2);
}

#[test]
fn an_overlapping_solid_has_bounds_and_a_mesh() {
    let items = "steps 12 initiator { sphere { 0, 0.05 } }";
    let sandbox = Sandbox::with(&format!("ifs {{ {SOLID_OVERLAP} {items} }}"));
    assert!(sandbox.ok("info scene.qfs").out.contains("bounds: <"));
    sandbox.write("scene.qfs", format!("ifs {{ {SOLID_OVERLAP} }}"));
    sandbox.ok("scene.qfs --grid 8 -o a.stl");
    assert!(sandbox.read("a.stl").len() > 5000);
}
