//! Items whose effect in POV-Ray is easy to miss. The values are those that POV-Ray 3.7 draws.

use std::f64::consts::TAU;

use crate::sandbox::Sandbox;

/// A face-on view of a tiny square around the z axis.
const CAMERA: &str = "global_settings { assumed_gamma 1 }
    camera { orthographic location -5*z right 1e-4*x up 1e-4*y }";
const UNLIT: &str = "finish { emission 1 ambient 0 diffuse 0 }";
const WALL: &str = "plane { -z, 0 hollow pigment { rgb 1 } finish { ambient 0 diffuse 1 } }";
const GREYS: &str = "color_map { [0 rgb 0] [1 rgb 1] }";

fn sandbox(version: f64, scene: &str) -> Sandbox {
    let sandbox = Sandbox::with("");
    sandbox.write("scene.pov", format!("#version {version}; {CAMERA} {scene}"));
    sandbox
}

#[track_caller]
fn assert_red_in(sandbox: &Sandbox, expected: f64) {
    sandbox.ok("scene.pov --size 1x1 --aa 1 -o out.png");
    let light = match f64::from(sandbox.picture("out.png").get_pixel(0, 0)[0]) / 255.0 {
        dark @ ..=0.04045 => dark / 12.92,
        bright => ((bright + 0.055) / 1.055).powf(2.4),
    };
    assert!((light - expected).abs() < 0.006, "{light}, not {expected}");
}

#[track_caller]
fn assert_red(scene: &str, expected: f64) {
    assert_red_in(&sandbox(3.7, scene), expected);
}

/// An unlit wall at z = 0.
fn swatch(pigment: &str) -> String {
    format!("plane {{ -z, 0 pigment {{ {pigment} }} {UNLIT} }}")
}

#[test]
fn media_attenuation_lets_fog_dim_a_light() {
    let scene = |items| {
        format!("{WALL} fog {{ distance 20 rgb 0 }} light_source {{ -10*z rgb 1 {items} }}")
    };
    let to_camera = (-5.0_f64 / 20.0).exp();
    assert_red(&scene("media_attenuation on"), to_camera * (-10.0_f64 / 20.0).exp());
    assert_red(&scene("media_attenuation area_light x/9, y/9, 2, 2"), to_camera * (-1.0_f64).exp());
    for items in ["", "media_attenuation on media_interaction off", "media_attenuation shadowless"]
    {
        assert_red(&scene(items), to_camera);
    }
}

#[test]
fn ground_fog_thins_out_with_the_arc_tangent_of_height() {
    let fog = "fog { distance 4 rgb 0 fog_type 2 fog_offset 1 fog_alt 2 up -z }";
    let wall = format!("plane {{ -z, 0 hollow pigment {{ rgb 1 }} {UNLIT} }}");
    assert_red(&format!("{wall} {fog}"), (-(1.0 + 2.0 * 2_f64.atan()) / 4.0).exp());
}

#[test]
fn fade_distance_alone_halves_what_is_seen_but_not_the_light() {
    let pane = |z| {
        format!(
            "box {{ <-1, -1, {z}>, <1, 1, {z} + 1> pigment {{ rgbt 1 }} interior {{ fade_distance 3 }} }}"
        )
    };
    let light = "light_source { -10*z rgb 1 }";
    assert_red(&format!("{WALL} {light} {}", pane(-3)), 0.5);
    assert_red(&format!("{WALL} {light} {}", pane(-8)), 1.0);
}

#[test]
fn a_sky_layer_filters_the_next_only_from_version_3_7() {
    let sky = "sky_sphere { pigment { rgb 0.8 } pigment { rgbf <0.5, 0.5, 0.5, 0.6> } }";
    assert_red_in(&sandbox(3.7, sky), 0.5 * 0.4 + 0.8 * 0.5 * 0.6);
    assert_red_in(&sandbox(3.6, sky), 0.5 * 0.4 + 0.8 * 0.6);
}

#[test]
fn a_background_is_black_if_empty_and_transmits_only_from_version_3_7() {
    assert_red("background { }", 0.0);
    let clear = "background { rgbt <0.8, 0, 0, 0.5> }";
    assert_red_in(&sandbox(3.7, clear), 0.4);
    assert_red_in(&sandbox(3.6, clear), 0.8);
}

#[test]
fn one_source_of_waves_lies_where_it_does_in_povray() {
    let distance = (0.6044_f64.powi(2) + 0.492_f64.powi(2) + (2.0 - 0.6266_f64).powi(2)).sqrt();
    let scene = |pattern| {
        let wall = swatch(&format!("{pattern} {GREYS} translate 2*z"));
        format!("global_settings {{ number_of_waves 1 }} {wall}")
    };
    assert_red(&scene("ripples"), 0.5 + 0.5 * (TAU * distance).sin());
    assert_red(&scene("waves"), 0.5 + 0.2 * (TAU * distance * 0.9191).sin() / 0.9191);
}

#[test]
fn block_patterns_go_through_their_waves() {
    let odd_block =
        |items| swatch(&format!("checker rgb 0 rgb 1 translate <-1.5, -0.5, -0.5> {items}"));
    assert_red(&odd_block("phase 0.3"), 1.0);
    assert_red(&odd_block("frequency 0.4"), 0.4);
    assert_red(&odd_block("frequency 1 phase 0.3"), 0.3);
    assert_red(&odd_block("sine_wave"), 0.5);
}

#[test]
fn use_alpha_reads_transparency_unless_use_color_follows() {
    for (items, expected) in [("use_alpha", 0.8), ("use_alpha use_color", 0.4)] {
        let pattern = format!("image_pattern {{ png \"dot.png\" {items} }} {GREYS} translate -0.5");
        let sandbox = sandbox(3.7, &swatch(&pattern));
        let dot = image::RgbaImage::from_pixel(1, 1, image::Rgba([102, 102, 102, 51]));
        dot.save(sandbox.path("dot.png")).unwrap();
        assert_red_in(&sandbox, expected);
    }
}

#[test]
fn a_single_black_hole_does_not_stray() {
    let hole = "warp { black_hole <-0.25, 0, 0>, 0.5 turbulence 1 }";
    assert_red(&swatch(&format!("gradient x {GREYS} {hole}")), 0.25 * 0.25);
}

#[test]
fn negative_diffuse_light_and_highlights_count_as_none() {
    let finish = "finish { ambient 0.5 diffuse -0.2 phong -0.1 specular -0.1 }";
    assert_red(
        &format!("light_source {{ -9*z rgb 1 }} plane {{ -z, 0 pigment {{ rgb 1 }} {finish} }}"),
        0.5,
    );
}

#[test]
fn a_reflection_counts_only_if_a_channel_is_positive() {
    let mirror = |amount| {
        let finish = format!("finish {{ ambient 0.5 reflection {amount} }}");
        format!("background {{ rgb 1 }} plane {{ -z, 0 pigment {{ rgb 1 }} {finish} }}")
    };
    assert_red(&mirror("-0.3"), 0.5);
    assert_red(&mirror("<-0.3, 0.2, 0>"), 0.2);
}

#[test]
fn what_only_povray_would_draw_gets_a_warning() {
    let late = |pattern, setting| format!("{} global_settings {{ {setting} }}", swatch(pattern));
    let cases = [
        (late("ripples", "number_of_waves 3"), "`number_of_waves` does not change"),
        (late("bozo", "noise_generator 1"), "`noise_generator` does not change"),
        ("fog { distance 9 octaves 2 }".into(), "`octaves` is not supported"),
        ("sphere { 0, 1 interior { fade_distance -2 } }".into(), "negative `fade_distance`"),
        ("light_source { y rgb 1 fade_distance -2 }".into(), "negative `fade_distance`"),
    ];
    let messages = |scene: &str| sandbox(3.7, scene).ok("scene.pov --size 1x1 -o out.png").err;
    for (scene, words) in cases {
        assert!(messages(&scene).contains(words), "{scene}");
    }
    for harmless in [late("bozo", "number_of_waves 3"), late("bozo", "noise_generator 2")] {
        assert!(!messages(&harmless).contains("does not change"), "{harmless}");
    }
}
