//! Glass whose faces coincide with others has to look like the same scene with no such tie.

use crate::sandbox::Sandbox;

const STAGE: &str = "#version 3.7; global_settings { assumed_gamma 1 max_trace_level 30 }
    camera { location <0.3, 5, -5> look_at 0.5*y angle 45 }
    light_source { <-9, 12, -3> rgb 1 }
    background { rgb <0.3, 0.4, 0.6> }
    plane { y, 0 pigment { gradient x scale 20 translate <-10, 0, 0> } }
    #default { finish { ambient 0.1 diffuse 0.8 } }
    #macro Glass(Ior) pigment { rgbf <0.7, 0.9, 1, 0.9> } interior { ior Ior } #end
    #macro Tint(Color, Ior) pigment { rgb Color filter 1 } interior { ior Ior } #end
    #macro Slice(Low, High) box { <Low, 0.5, -1>, <High, 2, 1> } #end
    #declare E = 1e-4;\n";

/// Both `touching` and `expected` are turned about y, so that rounding differs from ray to ray.
#[track_caller]
fn assert_alike(touching: &str, expected: &str) {
    let [touching_picture, expected] = [touching, expected].map(|objects| {
        let sandbox = Sandbox::with("");
        sandbox.write("a.pov", format!("{STAGE} union {{ {objects} rotate 25*y }}"));
        sandbox.ok("a.pov --size 96x72 --aa 1 --threads 1");
        sandbox.picture("a.png")
    });
    let pixels = touching_picture.pixels().zip(expected.pixels());
    let apart = pixels.filter(|(a, b)| (0..3).any(|i| a[i].abs_diff(b[i]) > 4)).count();
    assert!(apart <= 8, "{apart} pixels differ in {touching}");
}

#[test]
fn glass_on_something_opaque_looks_sunk_into_it() {
    let solids = [
        "box { <-1, @, -1>, <1, 1.5, 1> Glass(1.3) }",
        "cylinder { @*y, 1.5*y, 1 Glass(1.5) }",
        "cone { @*y, 1, 1.5*y, 0.5 pigment { rgbt 0.7 } }",
        "prism { @, 1, 4, <-1, -1>, <1, -1>, <0, 1>, <-1, -1> Glass(1.3) }",
        "difference { sphere { 0, 1.3 } plane { y, @ } Glass(1.3) }",
        "box { <-1, 0.5 + @, -1>, 1 Glass(1.3) } box { -1.5, <1.5, 0.5, 1.5> pigment { rgb x } }",
    ];
    for solid in solids {
        assert_alike(&solid.replace('@', "0"), &solid.replace('@', "-E"));
    }
}

#[test]
fn glass_on_glass_looks_as_if_they_overlapped() {
    let pairs = [
        "object { Slice(-1, @) Tint(<1, 0.7, 0.7>, 1.2) } object { Slice(0, 1) Tint(<0.7, 0.7, 1>, 1.4) }",
        "object { Slice(-1, @) Tint(<1, 0.7, 0.7>, 1) } object { Slice(0, 1) Tint(<0.7, 1, 0.7>, 1) }",
        "union { Slice(-1, @) Slice(0, 1) Tint(<0.7, 0.9, 1>, 1.3) }",
        "difference { union { Slice(-1, @) Slice(0, 1) } sphere { <1, 2, -1>, 0.7 } Tint(<0.7, 0.9, 1>, 1.3) }",
        "difference { sphere { 1.3*y, 1.2 } sphere { 1.3*y, 0.8 } Tint(1, 1.2) }
         sphere { 1.3*y, 0.8 + @ Tint(<1, 0.7, 0.7>, 1.1) }",
    ];
    for pair in pairs {
        assert_alike(&pair.replace('@', "0"), &pair.replace('@', "E"));
    }
}

#[test]
fn parts_that_touch_make_one_solid() {
    let prism = "prism { 0.5, 2, 5, <0, -1>, <1, -1>, <1, 1>, <0, 1>, <0, -1> }";
    let solids = [
        "merge { Slice(-1, -0.3) Slice(-0.3, 0.4) Slice(0.4, 1)".to_owned(),
        "merge { Slice(-1, 0.5) Slice(-0.5, 1)".to_owned(),
        format!("merge {{ Slice(-1, 0) {prism}"),
        "difference { Slice(-2, 2) Slice(-2, -1) Slice(1, 1.5) Slice(1.5, 2)".to_owned(),
        format!("difference {{ Slice(-1, 2) object {{ {prism} translate x }}"),
        "intersection { Slice(-1, 1) Slice(-1, 1)".to_owned(),
        "object { Slice(-1, 1) clipped_by { plane { y, 2 } }".to_owned(),
    ];
    for solid in solids {
        assert_alike(&format!("{solid} Glass(1.3) }}"), "object { Slice(-1, 1) Glass(1.3) }");
    }
}

#[test]
fn a_shadow_ray_on_the_edge_between_two_clear_triangles_is_filtered_once() {
    // The light, the edge and the middle column of pixels lie in one plane.
    let picture = |sheet: &str| {
        let sandbox = Sandbox::with("");
        let scene = format!(
            "camera {{ orthographic location -5*z look_at 0 right 2*x up 2*y }}
            light_source {{ -9*z rgb 1 }}
            plane {{ z, 0 pigment {{ rgb 1 }} }}
            union {{ {sheet} pigment {{ rgbt <0, 0, 0, 0.5> }} translate -7*z }}"
        );
        sandbox.write("a.pov", scene);
        sandbox.ok("a.pov --size 9x9 --aa 1");
        sandbox.picture("a.png")
    };
    let halves = picture("triangle { -3*y, 3*y, 3*x } triangle { -3*y, 3*y, -3*x }");
    assert!(halves == picture("disc { 0, z, 3 }"));
}

#[test]
fn a_shadow_fades_only_within_a_union_that_is_cut() {
    let ball = "sphere { 1.5*y, 1 }";
    let cut = "plane { -y, -1.5 } pigment { rgbt 1 } interior { fade_distance 1 fade_power 2 }";
    assert_alike(
        &format!("difference {{ union {{ {ball} sphere {{ 9*y, 1 }} }} {cut} }}"),
        &format!("difference {{ {ball} {cut} }}"),
    );
}
