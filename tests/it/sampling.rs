//! Thin parts, soft shadows, focal blur and alpha, against their formulas.

use std::f64::consts::PI;

use crate::sandbox::Sandbox;

/// A face-on view of the square from -1 to 1 on a black background.
const PRELUDE: &str = "camera { orthographic location -5*z right 2*x up 2*y } background { rgb 0 }
    #default { pigment { rgb 1 } finish { ambient 0 diffuse 1 specular 0 } }";
const GLOWING: &str = "finish { emission 1 diffuse 0 }";
/// Of the square pictures, which have more than one tile.
const SIDE: usize = 96;

/// The channels of each pixel, in linear light, and the point of the view at its centre.
fn pixels(scene: &str, options: &str) -> Vec<([f64; 2], Vec<f64>)> {
    let sandbox = Sandbox::with(&format!("{PRELUDE} {scene}"));
    sandbox.ok(&format!("scene.qfs --size {SIDE}x{SIDE} {options} -o out.npy"));
    let file = sandbox.read("out.npy");
    let header_length = 10 + usize::from(u16::from_le_bytes([file[8], file[9]]));
    let floats = file[header_length..].as_chunks().0.iter();
    let values: Vec<f64> = floats.map(|&bytes| f32::from_le_bytes(bytes).into()).collect();
    let coordinate = |pixel: usize| (2 * pixel + 1) as f64 / SIDE as f64 - 1.0;
    let point = |index: usize| [coordinate(index % SIDE), -coordinate(index / SIDE)];
    let pixels = values.chunks(values.len() / (SIDE * SIDE)).enumerate();
    pixels.map(|(index, channels)| (point(index), channels.to_vec())).collect()
}

/// Checks the greatest error of the red light, and its root mean square.
#[track_caller]
fn assert_light(scene: &str, options: &str, limits: [f64; 2], expected: impl Fn(f64, f64) -> f64) {
    let error = |([x, y], channels): ([f64; 2], Vec<f64>)| (channels[0] - expected(x, y)).abs();
    let errors: Vec<f64> = pixels(scene, options).into_iter().map(error).collect();
    let worst = errors.iter().copied().fold(0.0, f64::max);
    let rms = (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt();
    assert!(worst < limits[0] && rms < limits[1], "{options}: worst {worst}, rms {rms}");
}

/// A wall under a far light of side 100, and an `occluder` that is hidden from the camera.
fn shadowed(light_items: &str, occluder: &str) -> String {
    format!(
        "light_source {{ -1000*z rgb 1 area_light 100*x, 100*y, {light_items} }}
        plane {{ -z, 0 }} object {{ {occluder} no_image }}"
    )
}

#[test]
fn parts_thinner_than_a_pixel_keep_their_light_from_aa_4_up() {
    // They are 0.3 pixels wide, and no pixel's centre is on the upright ones.
    let width = 0.3 * 2.0 / SIDE as f64;
    for (side, degrees) in [(4, 4.0_f64), (4, 30.0), (7, 0.0), (10, 0.0), (16, 45.0)] {
        let rods = format!(
            "#for (I, -1, 1) box {{ <0, -0.5, 0>, <{width}, 0.5, 1> rotate {degrees}*z
            translate I*x/2 {GLOWING} }} #end"
        );
        let light: f64 =
            pixels(&rods, &format!("--aa {side}")).iter().map(|pixel| pixel.1[0]).sum();
        let kept = light / (SIDE * SIDE) as f64 / (3.0 * width / 4.0);
        assert!((kept - 1.0).abs() < 0.08, "--aa {side}, {degrees} degrees: {kept}");
    }
}

#[test]
fn a_penumbra_is_a_ramp_whether_wide_or_narrow_and_however_pixels_are_sampled() {
    for height in [15.0, 1.5] {
        let edge = format!("box {{ <0, -9, 0>, <9, 9, 0.001> translate -{height}*z }}");
        let scene = shadowed("5, 5 adaptive 1", &edge);
        let ramp = |x: f64, _| (0.5 - x * (1000.0 - height) / (100.0 * height)).clamp(0.0, 1.0);
        assert_light(&scene, "--aa 1", [0.025, 0.005], ramp);
        assert_light(&scene, "--aa 3", [0.05, 0.006], ramp);
        assert_light(&scene, "--aa 4", [0.05, 0.008], ramp);
        let lens =
            "camera { orthographic location -5*z right 2*x up 2*y aperture 1 focal_point 0 }";
        assert_light(&format!("{scene} {lens}"), "", [0.1, 0.012], ramp);
    }
}

#[test]
fn light_through_a_small_hole_leaves_no_dark_blocks() {
    let scene = shadowed("12, 12 adaptive 0", "disc { -30*z, z, 9, 0.3 }");
    // From everywhere in view, the whole hole is seen against the light.
    let hole = PI * (0.3_f64 * 1000.0 / 30.0).powi(2) / 100_f64.powi(2);
    assert_light(&scene, "--aa 1", [0.6 * hole, 0.25 * hole], |_, _| hole);
}

#[test]
fn a_fine_shadow_inside_a_wide_penumbra_is_kept() {
    // The wire covers one column of pixels, which is at no block's corner.
    let occluders = "union { box { <0, -9, -30>, <9, 9, -29.999> }
        box { <1/48, -9, -0.002>, <2/48, 9, -0.001> } }";
    assert_light(&shadowed("5, 5", occluders), "--aa 1", [0.025, 0.006], |x, _| {
        if (1.0..2.0).contains(&(48.0 * x)) { 0.0 } else { 0.5 - x * 970.0 / 3000.0 }
    });
}

#[test]
fn a_soft_shadow_of_tinted_glass_is_a_shallow_ramp() {
    let pane = "polygon { 4, <0, -9>, <9, -9>, <9, 9>, <0, 9> translate -10*z
        pigment { rgbf <0.7, 1, 1, 1> } }";
    assert_light(&shadowed("4, 4", pane), "--aa 1", [0.012, 0.003], |x, _| {
        1.0 - 0.3 * (0.5 + x * 0.99).clamp(0.0, 1.0)
    });
}

#[test]
fn a_lens_blurs_an_edge_by_its_circle_of_confusion_and_leaves_the_focal_plane_sharp() {
    let edge_at = |depth: f64| {
        format!(
            "camera {{ orthographic location -5*z right 2*x up 2*y aperture 1 focal_point 0 }}
            polygon {{ 4, <0, -9>, <9, -9>, <9, 9>, <0, 9> translate {depth}*z {GLOWING} }}"
        )
    };
    assert_light(&edge_at(0.0), "", [0.001, 0.001], |x, _| f64::from(x > 0.0));
    assert_light(&edge_at(5.0), "", [0.06, 0.008], |x, _| {
        let chord = (x / 0.28).clamp(-1.0, 1.0);
        0.5 + (chord.asin() + chord * (1.0 - chord * chord).sqrt()) / PI
    });
}

#[test]
fn adaptive_samples_depend_neither_on_threads_nor_on_the_region() {
    let scene = "light_source { <-2, 4, -1> rgb 1 area_light 2*x, 2*z, 3, 3 }
        plane { y, -1 } sphere { 0, 1 finish { reflection 0.3 } }";
    for (lens, side) in [("", 1), ("", 4), ("aperture 1 blur_samples 8", 1)] {
        let sandbox = Sandbox::with(&format!("camera {{ location -4*z {lens} }} {scene}"));
        let command = format!("scene.qfs --size 100x80 --aa {side}");
        sandbox.ok(&format!("{command} --threads 1 -o one.png"));
        sandbox.ok(&format!("{command} --threads 3 --region 31,17,50,55 -o part.png"));
        let whole = sandbox.picture("one.png");
        let part = image::imageops::crop_imm(&whole, 31, 17, 50, 55).to_image();
        assert!(part == sandbox.picture("part.png"), "{lens} --aa {side}");
    }
}

#[test]
fn sampling_settings_out_of_range_get_a_warning() {
    for (item, words) in [
        ("confidence 1", "has no effect unless"),
        ("variance -1", "has no effect unless"),
        ("blur_samples 100, 8", "write `blur_samples 8, 100`"),
    ] {
        let sandbox =
            Sandbox::with(&format!("camera {{ location -4*z {item} }} sphere {{ 0, 1 }}"));
        assert!(sandbox.ok("scene.qfs --size 4x3").err.contains(words), "{item}");
    }
}

#[test]
fn light_on_clear_glass_survives_a_transparent_background() {
    let light = "light_source { <-4, 6, -8> rgb 1 }";
    let lamp = format!("plane {{ z, -6 {GLOWING} no_shadow }}");
    for surface in [
        "pigment { rgbt 1 } finish { specular 0.4 }",
        "pigment { rgbt 1 } finish { reflection <0.3, 0.2, 0.1> }",
        "pigment { rgbt <1, 1, 1, 0.9> } finish { emission 3 diffuse 0 }",
    ] {
        let scene = format!("{light} {lamp} sphere {{ 0, 0.9 {surface} }}");
        let over_black = pixels(&scene, "--aa 1");
        assert!(over_black.iter().any(|pixel| pixel.1[0] > 0.25), "{surface}");
        let premultiplied = pixels(&scene, "--aa 1 --transparent");
        let sandbox = Sandbox::with(&format!("{PRELUDE} {scene}"));
        sandbox.ok(&format!("scene.qfs --size {SIDE}x{SIDE} --aa 1 --transparent -o out.png"));
        let straight = sandbox.picture("out.png");

        for (((_, expected), (_, linear)), bytes) in
            over_black.iter().zip(&premultiplied).zip(straight.pixels())
        {
            // Premultiplied alpha stays the share of the background that is hidden.
            assert!(linear[3] < 0.2, "{surface}");
            for channel in 0..3 {
                assert!((linear[channel] - expected[channel]).abs() < 1e-4, "{surface}");
                let color = ((f64::from(bytes[channel]) / 255.0 + 0.055) / 1.055).powf(2.4);
                let light = color * f64::from(bytes[3]) / 255.0;
                assert!((light - expected[channel].min(1.0)).abs() < 0.01, "{surface}");
            }
        }
    }
}
