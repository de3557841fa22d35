//! Solids of a `formula`, from their text to pictures, meshes, measurements and errors.

use std::f64::consts::PI;

use serde_json::Value;

use crate::sandbox::Sandbox;

/// Its second iterate is 4 h, so it is the unit ball.
const BALL: &str = "julia_fractal { 0 triplex formula { 4 * h } max_iteration 2 }";
const VIEW: &str = "camera { location <1, 1.5, -4> look_at 0 } light_source { <-3, 7, -6> rgb 1 }";

fn object_info(scene: &str) -> Value {
    let info = Sandbox::with(scene).ok("info scene.qfs --json").out;
    serde_json::from_str::<Value>(&info).unwrap()["objects"][0].take()
}

/// The share of the pixels in which the pictures of two objects differ visibly.
fn differing_share(objects: [&str; 2]) -> f64 {
    let [a, b] = objects.map(|object| {
        let sandbox = Sandbox::with(&format!("{VIEW} {object}"));
        sandbox.ok("scene.qfs --size 64x48 --aa 1");
        sandbox.picture("scene.png")
    });
    let differs = |(a, b): &(&image::Rgba<u8>, &image::Rgba<u8>)| {
        a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > 16)
    };
    a.pixels().zip(b.pixels()).filter(differs).count() as f64 / f64::from(64 * 48)
}

#[test]
fn a_formula_draws_what_its_function_word_does() {
    let julia = |items: &str| {
        format!(
            "julia_fractal {{ <-0.2, 0.6, 0.2, 0.2> max_iteration 5 {items} pigment {{ orbit_trap }} }}"
        )
    };
    let mandelbrot = |items: &str| format!("mandelbrot_fractal {{ max_iteration 4 {items} }}");
    for objects in [
        [julia("sqr"), julia("formula { h * h + c }")],
        [julia("hypercomplex cube"), julia("hypercomplex formula { h * h * h + c }")],
        [mandelbrot(""), mandelbrot("formula { h * h + c }")],
        [mandelbrot("triplex"), mandelbrot("triplex formula { pow(h, 8) + c }")],
        [mandelbrot("triplex cube"), mandelbrot("triplex formula { pow(h, 3) + c }")],
        [mandelbrot("hypercomplex pwr(3, 0)"), mandelbrot("hypercomplex cube")],
    ] {
        let share = differing_share([&objects[0], &objects[1]]);
        assert!(share < 0.01, "{share} for {objects:?}");
    }
    assert!(differing_share([&julia("sqr"), &julia("formula { h * h - c }")]) > 0.05);
}

#[test]
fn csg_and_glass_treat_it_as_any_solid() {
    let scenes = [
        "difference { SOLID box { <0, 0, -2>, 2 } pigment { rgb 1 } }",
        "object { SOLID pigment { rgbf 0.9 } interior { ior 1.3 } }
         plane { -z, -3 pigment { gradient x scale 40 translate -20 * x } }",
    ];
    for scene in scenes {
        let objects = [BALL, "sphere { 0, 1 }"].map(|solid| scene.replace("SOLID", solid));
        assert!(differing_share([&objects[0], &objects[1]]) < 0.01, "{scene}");
    }
}

#[test]
fn bounds_and_volume_are_the_solids_and_not_the_bailout_balls() {
    let ball = object_info("julia_fractal { 0 formula { 1000 * h } max_iteration 2 bailout 1000 }");
    assert!((ball["volume"].as_f64().unwrap() - 4.0 * PI / 3.0).abs() < 0.02, "{ball}");
    assert!((1.0..1.1).contains(&ball["bounds"]["max"][1].as_f64().unwrap()), "{ball}");

    let bulb = object_info("mandelbrot_fractal { triplex }");
    assert_eq!(bulb["kind"], "mandelbrot_fractal");
    assert!(bulb.to_string().contains("pow(h, 8) + c"), "{bulb}");
    for axis in 0..3 {
        assert!((1.0..1.25).contains(&bulb["bounds"]["max"][axis].as_f64().unwrap()), "{bulb}");
    }
}

#[test]
fn a_scene_can_ask_where_it_is() {
    let scene = format!(
        "#declare Ball = {BALL}
         #declare Normal = <0, 0, 0>;
         #declare Hit = trace(Ball, <0.6, 5, 0>, -y, Normal);
         #if (vlength(Hit - <0.6, 0.8, 0>) + vlength(Normal - Hit) > 1e-5) #error \"trace\" #end
         #if (!inside(Ball, 0.999 * y) | inside(Ball, 1.001 * y)) #error \"inside\" #end
         Ball"
    );
    Sandbox::with(&scene).ok("scene.qfs --size 8x8");
}

#[test]
fn its_mesh_lies_on_its_surface() {
    let sandbox = Sandbox::with(BALL);
    sandbox.ok("scene.qfs -o ball.stl --grid 24");
    let file = sandbox.read("ball.stl");
    // After the header, each triangle has a normal and three corners.
    let (triangles, _) = file[84..].as_chunks::<50>();
    assert!(triangles.len() > 1000, "{}", triangles.len());
    for triangle in triangles {
        let (corner, _) = triangle[12..24].as_chunks();
        let square: f32 = corner.iter().map(|bytes| f32::from_le_bytes(*bytes).powi(2)).sum();
        assert!((square - 1.0).abs() < 0.02, "{square}");
    }
}

#[test]
fn odd_formulas_end_and_an_empty_solid_is_reported() {
    for formula in
        ["h", "c", "<0, 0>", "h / 0", "<sqrt(h.x), ln(h.y), acos(h.z)>", "exp(exp(exp(h)))"]
    {
        let scene = format!("mandelbrot_fractal {{ formula {{ {formula} }} max_iteration 4 }}");
        Sandbox::with(&scene).ok("scene.qfs --size 16x12");
    }
    let empty = Sandbox::with("mandelbrot_fractal { formula { h + 100 } }");
    assert!(empty.ok("scene.qfs --size 16x12").err.contains("solid is empty"));
}

#[test]
fn a_solid_that_fades_to_dust_is_reported_with_a_count_that_shows_it() {
    let warnings = |iterations: &str| {
        let tent = "triplex formula { 2.4 * abs(h) - <1.4, 1.4, 1.4> }";
        let scene = format!("julia_fractal {{ 0 {tent} max_iteration {iterations} }}");
        Sandbox::with(&scene).ok("scene.qfs --size 16x12").err
    };
    let said = warnings("30");
    let (_, advice) = said.split_once("try `max_iteration ").expect(&said);
    let (count, _) = advice.split_once('`').unwrap();
    assert!((5..12).contains(&count.parse::<u32>().unwrap()), "{said}");
    assert!(!warnings(count).contains("warning"));
}

#[test]
fn items_that_do_not_go_together_are_named() {
    for (scene, words) in [
        ("mandelbrot_fractal { triplex slice <0, 0, 0, 1>, 0 }", "no fourth to `slice`"),
        ("julia_fractal { <0, 0, 0, 1> triplex }", "c has a fourth component"),
        ("julia_fractal { 0 cube formula { h * h + c } }", "`cube` and `formula` both"),
        ("mandelbrot_fractal { triplex sin }", "`triplex` has only powers"),
        ("julia_fractal { 0 sin }", "formula { sin(h) + c }"),
        ("mandelbrot_fractal { pwr(2.5, 0) }", "formula { pow(h, 2.5) + c }"),
    ] {
        Sandbox::with(scene).fails("scene.qfs", 1, words);
    }
}

#[test]
fn the_automatic_camera_fits_a_hybrid_whose_bounds_are_short() {
    for items in [
        "formula { (mod(iteration, 2) = 0 ? pow(h, 8) : 4 * clamp(h, -1, 1) - 2 * h) + c }",
        "formula { (mod(iteration, 2) = 0 ? pow(h, 8) : pow(h, 2)) + c } bailout 100",
        "formula { (mod(iteration, 2) = 0 ? pow(h, 2) : pow(h, 8)) + c } bailout 1e6",
    ] {
        let sandbox =
            Sandbox::with(&format!("mandelbrot_fractal {{ triplex max_iteration 7 {items} }}"));
        sandbox.ok("scene.qfs --size 48x48 --aa 1 --transparent");
        let picture = sandbox.picture("scene.png");
        let drawn = picture.enumerate_pixels().filter(|(_, _, pixel)| pixel[3] > 0);
        let mut offsets: Vec<u32> =
            drawn.map(|(x, y, _)| x.abs_diff(24).max(y.abs_diff(24))).collect();
        offsets.sort_unstable();
        // The outermost fiftieth may be dust, which framing leaves out.
        let reach = offsets[offsets.len() * 49 / 50];
        assert!((15..23).contains(&reach), "{items} reaches {reach} pixels from the middle");
    }
}
