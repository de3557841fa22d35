//! Light against its formulas, and pictures against each other.

use crate::sandbox::Sandbox;

/// A face-on view of the square from -1 to 1 on a black background.
const PRELUDE: &str = "camera { orthographic location -5*z right 2*x up 2*y } background { rgb 0 }
    #default { pigment { rgb 1 } finish { ambient 0 diffuse 1 specular 0 } }";

/// The red light along the middle row of a picture 21 pixels wide.
fn row(scene: &str) -> Vec<f64> {
    let sandbox = Sandbox::with(&format!("{PRELUDE} {scene}"));
    sandbox.ok("scene.qfs --size 21x21 --aa 1 -o out.png");
    let picture = sandbox.picture("out.png");
    let light = |x| match f64::from(picture.get_pixel(x, 10)[0]) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        bright => ((bright + 0.055) / 1.055).powf(2.4),
    };
    (0..21).map(light).collect()
}

fn x_of(pixel: usize) -> f64 {
    (pixel as f64 - 10.0) / 10.5
}

#[track_caller]
fn assert_row(scene: &str, expected: impl Fn(f64) -> f64) {
    for (pixel, light) in row(scene).into_iter().enumerate() {
        let expected = expected(x_of(pixel));
        assert!((light - expected).abs() < 0.012, "pixel {pixel}: {light}, not {expected}");
    }
}

const PARALLEL_LIGHT: &str = "light_source { -100*z rgb 0.8 parallel point_at 0 }";
/// An unlit wall, whose brightness is 1/2 + x/4.
const RAMP: &str = "pigment { gradient x color_map { [0 rgb 0] [1 rgb 1] } scale 4 translate -2*x }
    finish { emission 1 diffuse 0 }";

#[test]
fn a_sphere_follows_lamberts_law_and_has_phongs_highlight() {
    let cosine = |x: f64| (1.0 - x * x).sqrt();
    assert_row(&format!("{PARALLEL_LIGHT} sphere {{ 0, 1 }}"), |x| 0.8 * cosine(x));
    assert_row(
        &format!("{PARALLEL_LIGHT} sphere {{ 0, 1 finish {{ diffuse 0 phong 1 phong_size 3 }} }}"),
        |x| 0.8 * (1.0 - 2.0 * x * x).max(0.0).powi(3),
    );
    assert_row(
        &format!(
            "{PARALLEL_LIGHT} sphere {{ 0, 1 finish {{ diffuse 0 specular 1 roughness 0.1 }} }}"
        ),
        |x| 0.8 * cosine(x).powi(10),
    );
}

#[test]
fn a_light_fades_with_distance() {
    assert_row("light_source { -z rgb 1 fade_distance 1 fade_power 2 } plane { -z, 0 }", |x| {
        let squared = 1.0 + x * x;
        2.0 / (1.0 + squared) / squared.sqrt()
    });
}

#[test]
fn shadows_are_sharp_filtered_or_soft() {
    let wall = |items| format!("plane {{ -z, 0 }} box {{ <0.04, -9, -8>, <9, 9, -7.99> {items} }}");
    assert_row(&format!("{PARALLEL_LIGHT} {}", wall("")), |x| if x > 0.04 { 0.0 } else { 0.8 });
    assert_row(&format!("{PARALLEL_LIGHT} {}", wall("no_shadow")), |_| 0.8);
    let glass = wall("pigment { rgbf <0.5, 1, 1, 1> }");
    assert_row(&format!("{PARALLEL_LIGHT} {glass}"), |x| if x > 0.04 { 0.2 } else { 0.8 });
    // The edge is half-way to a light 4 wide, so it hides the part of the light beyond 0.08 - x.
    let soft = format!("light_source {{ -16*z rgb 0.8 area_light 4*x, 4*y, 5, 5 }} {}", wall(""));
    assert_row(&soft, |x| 0.8 * (2.08 - x) / 4.0 * 16.0 / x.hypot(16.0));
}

#[test]
fn a_mirror_shows_what_is_behind_the_camera() {
    let mirror = "plane { -z, 0 finish { diffuse 0 reflection 0.5 } }";
    assert_row(&format!("{PARALLEL_LIGHT} {mirror} plane {{ z, -6 {RAMP} }}"), |x| 0.25 + x / 8.0);
    assert_row(
        &format!("{PARALLEL_LIGHT} {mirror} plane {{ z, -6 {RAMP} no_reflection }}"),
        |_| 0.0,
    );
}

#[test]
fn glass_bends_rays_by_snells_law() {
    let slab = "box { <-9, -9, 0>, <9, 9, 1> rotate 45*y translate -2*z
        pigment { rgbt 1 } interior { ior 1.5 } }";
    let inside = (45.0_f64.to_radians().sin() / 1.5).asin();
    let shift = (45.0_f64.to_radians() - inside).sin() / inside.cos();
    assert_row(&format!("{PARALLEL_LIGHT} {slab} plane {{ -z, -9 {RAMP} }}"), |x| {
        0.5 + (x + shift) / 4.0
    });
}

#[test]
fn fog_thickens_exponentially() {
    let scene = format!("{PARALLEL_LIGHT} fog {{ distance 4 rgb 0.9 }} plane {{ -z, 0 {RAMP} }}");
    assert_row(&scene, |x| 0.9 + (x / 4.0 - 0.4) * (-1.25_f64).exp());
}

#[test]
fn a_lit_julia_solid_has_no_shadow_acne() {
    let ball = "julia_fractal { 0 max_iteration 12 precision 1000 }";
    assert_row(&format!("{PARALLEL_LIGHT} {ball}"), |x| 0.8 * (1.0 - (x / 1.0007).powi(2)).sqrt());
}

#[test]
fn an_edge_pixel_gets_the_share_that_is_covered() {
    let half = "box { <-9, -9, 0>, <0.2/1.2, 9, 1> finish { emission 1 diffuse 0 } }";
    let sandbox = Sandbox::with(&format!("{PRELUDE} {PARALLEL_LIGHT} {half}"));
    sandbox.ok("scene.qfs --size 4x4 --transparent -o out.png");
    let picture = sandbox.picture("out.png");
    assert_eq!(
        [1, 2, 3].map(|x| picture.get_pixel(x, 1).0),
        [[255; 4], [255, 255, 255, 85], [0; 4]]
    );
}

#[test]
fn pixels_depend_neither_on_threads_nor_on_the_region() {
    let sandbox = Sandbox::with("julia_fractal { <-0.2, 0.6, 0.2, 0.2> max_iteration 6 }");
    sandbox.ok("scene.qfs --size 100x80 --threads 1 -o one.png");
    sandbox.ok("scene.qfs --size 100x80 --threads 3 --region 31,17,50,55 -o part.png");
    let whole = sandbox.picture("one.png");
    assert!(whole[(50, 40)] != whole[(0, 40)], "the solid does not show");
    assert!(
        image::imageops::crop_imm(&whole, 31, 17, 50, 55).to_image() == sandbox.picture("part.png")
    );
}

#[test]
fn automatic_framing_fills_any_shape_of_picture_and_cuts_nothing_off() {
    let sandbox =
        Sandbox::with("julia_fractal { <-0.2, 0.6, 0.2, 0.2> max_iteration 6 translate 40 }");
    for (width, height) in [(80, 60), (120, 30), (40, 90)] {
        sandbox.ok(&format!("scene.qfs --size {width}x{height} --aa 1 --transparent -o out.png"));
        let picture = sandbox.picture("out.png");
        let drawn = || picture.enumerate_pixels().filter(|pixel| pixel.2[3] > 0);
        let farthest = |share: &dyn Fn(u32, u32) -> f64| {
            drawn().map(|(x, y, _)| share(x, y)).fold(0.0, f64::max)
        };
        let off = |at: u32, of: u32| (2.0 * (f64::from(at) + 0.5) / f64::from(of) - 1.0).abs();
        let fill = farthest(&|x, y| off(x, width).max(off(y, height)));
        assert!((0.75..0.92).contains(&fill), "{width}x{height} is filled to {fill}");
    }
}

#[test]
fn what_casts_no_shadow_leaves_no_soft_occlusion() {
    let wall = "plane { -z, 0 pigment { rgb 0.3 } }";
    let bare = row(wall);
    let beside = |object: &str| row(&format!("{wall} {object}"));
    let slab = |items| format!("box {{ <-0.5, -0.5, -0.1>, <0.5, 0.5, -0.05> no_image {items} }}");
    assert!(beside(&slab(""))[10] < 0.8 * bare[10]);
    assert_eq!(beside(&slab("no_shadow")), bare);
    assert_eq!(
        beside(&format!("union {{ {} sphere {{ 9, 1 }} }}", slab("pigment { rgbt 1 }"))),
        bare
    );
    // Four dots at the corners of a square, which is empty.
    let dots =
        "ifs { <0.01, 0, 0, 0.01, -1, -1> <0.01, 0, 0, 0.01, 1, -1> <0.01, 0, 0, 0.01, -1, 1>
        <0.01, 0, 0, 0.01, 1, 1> translate -0.05*z }";
    assert_eq!(beside(dots)[10], bare[10]);
}

/// A white square, filled, from x = 0 to 2.
const FIGURE: &str = "ifs { <0.5, 0, 0, 0.5, 0, 0> <0.5, 0, 0, 0.5, 1, 0> absolute steps 0
    initiator { <0, -1>, <2, -1>, <2, 1>, <0, 1> closed } pigment { rgb 1 } }";

#[test]
fn a_flat_figure_shows_through_glass_and_fades_in_fog() {
    let pane = "box { <-9, -9, -2>, <9, 9, -1> pigment { rgbt <0, 0, 0, 0.7> } }";
    for (medium, transmittance) in
        [("", 1.0), (pane, 0.49), ("fog { distance 5 rgb 0 }", (-1.0_f64).exp())]
    {
        let light = row(&format!("{FIGURE} {medium}"));
        assert!(
            light[3] == 0.0 && (light[16] - transmittance).abs() < 0.012,
            "{medium}: {light:?}"
        );
    }
}

#[test]
fn a_flat_figure_goes_out_of_focus() {
    let camera = "camera { location -5*z angle 22 aperture 2 focal_point -2.5*z blur_samples 99 }";
    let light = row(&format!("{camera} {FIGURE}"));
    assert!(light[8] > 0.05 && light[12] < 0.95, "{light:?}");
}

#[test]
fn a_floor_under_a_flat_figure_is_not_framed_edge_on() {
    let corner = |plane: &str| {
        let red = "pigment { rgb x } finish { emission 1 specular 0 }";
        let sandbox = Sandbox::with(&format!("{FIGURE} plane {{ {plane} {red} }}"));
        sandbox.ok("scene.qfs --size 40x20 -o out.png");
        sandbox.picture("out.png").get_pixel(0, 19)[0]
    };
    assert_eq!([corner("y, -1"), corner("-z, -1")], [255; 2]);
}

#[test]
fn an_empty_solid_gets_a_warning_and_heavy_overlap_a_refusal() {
    let empty = Sandbox::with("julia_fractal <5, 5, 0, 0>").ok("scene.qfs --size 4x3");
    assert!(empty.err.contains("the Julia solid is empty"), "{}", empty.err);
    let overlapping = "#declare O = sphere { 0, 1 }
        #for (I, 1, 60) #declare O = union { object { O } object { O translate x / 100 } } #end
        object { O }";
    Sandbox::with(overlapping).fails("scene.qfs --size 4x3", 1, "overlap so heavily");
}

/// Without Russian roulette this would run into the time limit of every command.
#[test]
fn rays_that_double_at_every_level_come_to_an_end() {
    let sandbox = Sandbox::with(
        "global_settings { max_trace_level 256 adc_bailout 0 }
        light_source { 0, 1 } camera { location 0 } background { rgb 0.1 }
        #for (I, 1, 9)
          sphere { 0, I pigment { rgbt 1 } finish { reflection 1 } interior { ior 1.1 } }
        #end",
    );
    sandbox.ok("scene.qfs --size 2x2 --aa 1 -o out.png");
    assert_eq!(sandbox.picture("out.png").get_pixel(0, 0).0, [255; 4]);
}

/// Without a growing least step this would run into the time limit of every command.
#[test]
fn a_march_through_a_huge_ball_comes_to_an_end() {
    let sandbox = Sandbox::with(
        "camera { orthographic location -20*z right 2*x up 2*y }
        julia_fractal { <-0.14, 0.57, 0.14, 0.06> hypercomplex sin max_iteration 5 bailout 4e9
          scale 1e-9 rotate <20, 30, 0> }",
    );
    sandbox.ok("scene.qfs --size 4x4 --aa 1 -o out.png");
    assert_eq!(sandbox.picture("out.png").dimensions(), (4, 4));
}
