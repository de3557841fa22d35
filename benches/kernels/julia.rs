//! Sphere tracing on each kind of formula, and the shading around it.

use qfs::Options;

use crate::group::Group;

const SETUP: &str =
    "camera { location <0, 1.5, -3.3> look_at 0 } light_source { <4, 8, -8> rgb 1 }";

pub fn formulas() {
    let group = Group::new("julia");
    let solids = [
        ("quaternion sqr", "<-0.2, 0.6, 0.2, 0.2> max_iteration 8"),
        ("quaternion sqr, 80 iterations", "<-0.2, 0.6, 0.2, 0.2> max_iteration 80"),
        ("quaternion cube", "<0.3, 0.5, 0.4, 0.2> cube max_iteration 8"),
        ("hypercomplex sqr", "<-0.6, 0.2, 0.3, 0.1> hypercomplex max_iteration 8"),
        ("hypercomplex sin", "<1, 0.2, 0.3, 0> hypercomplex sin max_iteration 6 scale 0.3"),
        ("hypercomplex asin", "<2, 1, 1, 0.5> hypercomplex asin max_iteration 4 scale 0.3"),
    ];
    for (name, items) in solids {
        group.measure(name, &format!("{SETUP} julia_fractal {{ {items} }}"), &one_ray_a_pixel());
    }
}

pub fn shading() {
    let group = Group::new("shading");
    let solid =
        |items: &str| format!("julia_fractal {{ <-0.2, 0.6, 0.2, 0.2> max_iteration 8 {items} }}");
    let scenes = [
        ("floor", format!("{SETUP} plane {{ y, -1 }}")),
        ("mirror", SETUP.to_owned() + &solid("finish { reflection 0.5 }")),
        ("glass", SETUP.to_owned() + &solid("pigment { rgbf 0.9 } interior { ior 1.5 }")),
        ("studio", solid("")),
    ];
    for (name, scene) in scenes {
        group.measure(name, &scene, &one_ray_a_pixel());
    }
}

fn one_ray_a_pixel() -> Options {
    Options::new().size(640, 480).antialias(1)
}
