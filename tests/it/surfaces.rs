//! Tiny scenes of shapes and textures, whose pixels can be worked out by hand.

use crate::sandbox::Sandbox;

/// Eight pixels along x from 0 to 1, lit by nothing but `ambient 1`, in display values.
const STRIP: &str = "#version 3.7; global_settings { assumed_gamma srgb }
    camera { orthographic location <0.5, 0.4, -5> right x up y/8 }
    #default { finish { ambient 1 diffuse 0 } }
    #declare Ramp = color_map { [0 rgb 0] [1 rgb 1] }\n";
const RAMP: [u8; 8] = [16, 48, 80, 112, 143, 175, 207, 239];
const HALVES: [u8; 8] = [0, 0, 0, 0, 255, 255, 255, 255];

fn strip_in(sandbox: &Sandbox, scene: &str) -> Vec<u8> {
    sandbox.write("strip.pov", format!("{STRIP}{scene}"));
    sandbox.ok("strip.pov --size 8x1 --aa 1 --threads 1");
    sandbox.picture("strip.png").pixels().map(|pixel| pixel[0]).collect()
}

#[track_caller]
fn shows(scene: &str, expected: [u8; 8]) {
    let found = strip_in(&Sandbox::with(""), scene);
    let is_near = found.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 1);
    assert!(is_near, "{scene}\n{found:?} is not {expected:?}");
}

#[track_caller]
fn wall_shows(modifiers: &str, expected: [u8; 8]) {
    shows(&format!("plane {{ -z, -0.25 {modifiers} }}"), expected);
}

#[test]
fn a_ramp_can_be_written_in_many_ways() {
    for modifiers in [
        "pigment { gradient x }",
        "pigment { gradient 3*x color_map { Ramp } }",
        "pigment { gradient x colour_map { [0, 1 color rgb 0 color rgb 1] } }",
        "pigment { gradient x pigment_map { [0 rgb 0] [1 checker rgb 1, rgb 1] } }",
        "pigment { gradient y rotate -90*z }",
        "pigment { marble scale 2 color_map { Ramp } }",
        "pigment { pigment_pattern { gradient x } }",
        "pigment { average pigment_map { [gradient x] [3 gradient x] } }",
        "texture { gradient x texture_map { [0 pigment { rgb 0 }] [1 pigment { rgb 1 }] } }",
        "pigment { rgb 1 } texture { pigment { gradient x color_map { [0 rgbt 0] [1 rgbt <0, 0, 0, 1>] } } }",
    ] {
        wall_shows(modifiers, RAMP);
    }
}

#[test]
fn only_later_transforms_move_a_texture() {
    let checker = "pigment { checker rgb 0, rgb 1 }";
    wall_shows(&format!("scale <0.5, 1, 1> {checker}"), [0; 8]);
    wall_shows(&format!("{checker} scale <0.5, 1, 1>"), HALVES);
    wall_shows(&format!("{checker} scale <0.25, 1, 1> pigment {{ scale 2 }}"), HALVES);
    wall_shows(&format!("texture {{ scale <0.5, 1, 1> {checker} }}"), HALVES);
    wall_shows(&format!("material {{ texture {{ {checker} }} scale <0.5, 1, 1> }}"), HALVES);
}

#[test]
fn changing_a_copy_leaves_the_declared_texture_alone() {
    let declared = "#declare T = texture { pigment { gradient x } }
        #declare Other = texture { T pigment { frequency 5 } finish { ambient 0 } scale 3 }";
    shows(&format!("{declared} plane {{ -z, 0 texture {{ T }} }}"), RAMP);
}

#[test]
fn a_texture_takes_declared_parts_by_their_names_alone() {
    let parts = "#declare P = pigment { gradient x } #declare F = finish { ambient 0.5 }
        #declare N = normal { bumps }";
    shows(&format!("{parts} plane {{ -z, 0 texture {{ P N F }} }}"), RAMP.map(|level| level / 2));
}

#[test]
fn every_shape_covers_the_right_pixels() {
    for shape in [
        "box { <0.5, 0, 0>, 1",
        "sphere { <1, 0.4, 0>, 0.5",
        "cylinder { <0.5, 0.4, 0>, <2, 0.4, 0>, 0.1",
        "cone { <1, 0, 0>, 0.625, <1, 2, 0>, 0",
        "torus { 0.3, 0.2 translate <1, 0.4, 0>",
        "disc { <1, 0.4, 0>, z, 0.5",
        "quadric { 1, 0, <-2, -0.8, 0>, 0.91",
        "triangle { <0.5, 0, 0>, <0.5, 1, 0>, <2, 0, 0>",
        "polygon { 9, 0, x, x + y, y, 0, 0.2*y, <0.5, 0.2>, <0.5, 0.8>, 0.8*y",
        "prism { 0, 1, 4, <0.5, 0>, <2, 0>, <2, 1>, <0.5, 0>",
        "prism { conic_sweep 0, 1, 3, <1.25, 0>, <5, 0>, <5, 1>",
        "prism { bezier_spline 0, 1, 4, <2, 0>, <0, -1>, <0, 1>, <2, 0>",
        "mesh { triangle { <0.5, 0, 0>, <0.5, 1, 0>, <2, 0, 0> }",
        "mesh2 { vertex_vectors { 3, x/2, x/2 + y, 2*x } face_indices { 1, <0, 1, 2> }",
        "intersection { box { -1, 1 } plane { -x, -0.5 }",
    ] {
        shows(&format!("{shape} pigment {{ rgb 1 }} }}"), HALVES);
    }
}

#[test]
fn a_face_of_a_mesh_keeps_its_own_texture() {
    let faces = "triangle { x/2, x/2 + y, 2*x texture { pigment { rgb 1 } } } triangle { x/2, x/2 + y, -2*x }";
    shows(&format!("mesh {{ {faces} pigment {{ rgb 0.2 }} }}"), HALVES.map(|level| level.max(51)));
}

#[test]
fn an_orbit_trap_on_a_cut_face_follows_the_orbit() {
    // With c = 0 the orbit of a point at the radius r is r, r², r⁴.
    let ball = "julia_fractal { 0 max_iteration 3 translate 0.4*y }";
    let trap = "pigment { orbit_trap color_map { Ramp } }";
    let radii = std::array::from_fn(|pixel| (pixel as f64 + 0.5) / 8.0);
    let expected = radii.map(|radius| (255.0 * radius.powi(4)).round() as u8);
    shows(&format!("difference {{ {ball} plane {{ z, 0 }} {trap} }}"), expected);
}

#[test]
fn a_picture_is_found_without_its_extension_and_keeps_its_colours() {
    let sandbox = Sandbox::with("");
    let picture = image::GrayImage::from_raw(8, 1, RAMP.to_vec()).unwrap();
    picture.save(sandbox.path("ramp.png")).unwrap();
    picture.save(sandbox.path("ramp.tga")).unwrap();
    for map in ["\"ramp\"", "png \"ramp.png\" interpolate 2", "tga \"ramp\" once"] {
        for gamma in ["srgb", "1"] {
            let scene = format!(
                "global_settings {{ assumed_gamma {gamma} }} plane {{ -z, 0 pigment {{ image_map {{ {map} }} }} }}"
            );
            assert_eq!(strip_in(&sandbox, &scene), RAMP, "{scene}");
        }
    }
}

#[test]
fn fog_stays_out_of_an_object_that_is_not_hollow() {
    let room = |hollow| format!("fog {{ distance 0.01 rgb 1 }} sphere {{ 0, 10 {hollow} }}");
    shows(&room(""), [0; 8]);
    shows(&room("hollow"), [255; 8]);
}

#[test]
fn what_cannot_be_drawn_is_an_error_only_where_it_is_used() {
    let declared =
        "#declare T = texture { pigment { tiling 3 } } #declare O = text { ttf \"a\" \"b\" 1, 0 }";
    let sandbox = Sandbox::with(&format!("{declared} sphere {{ 0, 1 }}"));
    sandbox.ok("check scene.qfs");
    for (used, word) in [("sphere { 0, 1 texture { T } }", "tiling"), ("O", "text")] {
        sandbox.write("scene.qfs", format!("{declared} {used}"));
        sandbox.fails("check scene.qfs", 1, &format!("`{word}` is not supported"));
    }
}

#[test]
fn mistakes_are_named() {
    let sandbox = Sandbox::with("");
    sandbox.write("broken.png", b"\x89PNG\r\n\x1a\nnot a picture");
    let ball = |modifiers: &str| format!("sphere {{ 0, 1 {modifiers} }}");
    for (scene, words) in [
        ("cylinder { x, x, 1 }".into(), "same point"),
        ("polygon { 5, 0, x, y }".into(), "announces 5"),
        ("polygon { 4, 0, x, y, z }".into(), "one plane"),
        ("prism { cubic_spline 0, 1, 4, 0, 1, 2, 3 }".into(), "closed loops"),
        ("mesh2 { vertex_vectors { 1, x } face_indices { 1, <0, 0, 7> } }".into(), "no entry 7"),
        (ball("pigment { gradient 0 }"), "length 0"),
        (ball("pigment { color_map { [0 rgb 1] } }"), "without a pattern"),
        (ball("pigment { bozo color_map { } }"), "no entries"),
        (ball("pigment { bozo pigment_map { [rgb 1] } }"), "start with a number"),
        (ball("pigment { bozo mortar 2 }"), "does not belong"),
        (ball("pigment { average pigment_map { [0 rgb 1] } }"), "sum to 0"),
        (ball("pigment { bozo warp { repeat x + y } }"), "one axis"),
        (ball("pigment { image_map { \"broken.png\" } }"), "cannot read the picture"),
        (ball("texture { bozo }"), "needs a `texture_map`"),
        (
            "#declare P = pigment { bozo } #for (I, 1, 40)
                #declare P = pigment { bozo pigment_map { [0 P] [1 P] } } #end"
                .into(),
            "more than 1024 patterns",
        ),
    ] {
        sandbox.write("scene.qfs", scene);
        sandbox.fails("check scene.qfs", 1, words);
    }
}
