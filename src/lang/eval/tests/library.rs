//! `functions.inc`, and functions made from patterns, as scenes use them.

use super::Trial;
use crate::lang::source::Code;

fn printed(scene: &str) -> String {
    Trial::of("scene.qfs", &format!("#include \"functions.inc\"\n{scene}")).sound().printed
}

#[test]
fn the_include_needs_no_file() {
    let scene = "#declare Ramp = pigment { gradient y }
        #debug str(f_torus(3, 4, 0, 6, 1) + f_checker(1.5, 0, 0) + eval_pigment(Ramp, 0.25).red, 0, 2)";
    assert_eq!(printed(scene), "5.25");
}

/// Each ray's hit is compared with the first of a thousand points on it that is inside.
#[test]
fn rays_stop_at_the_first_surface_of_a_noisy_isosurface() {
    for height in [
        "f_noise3d(9 * x, 9 * y, 9 * z)",
        "f_ridged_mf(2 * x, 0, 2 * z, 1, 2, 4, 0.8, 2, 2)",
        "f_crackle(4 * x, 4 * y, 4 * z)",
        "Veins(x, y, z).gray",
        "Curve(4 * x + z).y",
    ] {
        let scene = format!(
            "#declare Veins = function {{ pigment {{ marble turbulence 0.5 octaves 2 scale 0.5 }} }}
            #declare Curve = spline {{ natural_spline -2, 0, -1, 1, 0, 0.1, 0.3, 0.9, 2, 0 }}
            #declare Field = function {{ y - {height} + 0.5 }}
            #declare Ground = isosurface {{ function {{ Field }} accuracy 1e-4 }}
            #for (Z, -0.9, 0.9, 0.2)
              #local Normal = <0, 0, 0>;
              #local Hit = trace(Ground, <-0.99, 0.99, Z>, <1, -1, 0>, Normal);
              #local T = -0.99;
              #while (T < 1 & Field(T, -T, Z) >= 0) #local T = T + 0.002; #end
              #debug str((abs(Hit.x - T) < 0.004), 0, 0)
            #end"
        );
        assert_eq!(printed(&scene), "1".repeat(10), "{height}");
    }
}

#[test]
fn pigments_and_functions_cannot_nest_without_limit() {
    let scene = "#declare F = function { x }
        #for (I, 1, 100)
          #declare P = function { pigment { function { F } color_map { [0.5 rgb 0] [0.2 rgb 1] } } }
          #declare F = function { P(x, y, z).red }
        #end
        #declare Value = F(0.3, 0, 0);";
    assert_eq!(Trial::of("scene.qfs", scene).error().map(|error| error.code), Some(Code::Limit));
}

#[test]
fn a_scenes_macros_do_not_meet_the_includes_parameters() {
    let text = include_str!("../../syntax/functions.inc");
    let lists = text.split("function(").skip(1).filter_map(|rest| rest.split(')').next());
    let names = lists.flat_map(|list| list.split(", ")).filter(|name| !"xyz".contains(name));
    let macros: String = names.map(|name| format!("#macro {name}(Given) 0 #end\n")).collect();
    let scene = macros + "#include \"functions.inc\" #debug str(f_scallop_wave(1, -3, 0.5), 0, 1)";
    assert_eq!(Trial::of("scene.qfs", &scene).sound().printed, "3.0");
}

#[test]
fn functions_and_formulas_call_a_spline_as_any_kind() {
    let scene = "#declare S = spline { 0, 0, 1, 1, 2, 4 }
        #declare F = function(T) { S(T, quadratic_spline).x + 10 * S(T).x }
        #macro Through(Curve) function(T) { Curve(T, quadratic_spline).y } #end
        #declare G = Through(S)
        mandelbrot_fractal { formula { h * h + c + S(h.x, natural_spline) } }
        #debug str(F(0.5) + 100 * G(1.5), 0, 2)";
    assert_eq!(printed(scene), "230.25");
}

#[test]
fn a_wrong_call_of_a_function_that_defers_faults_waits_until_it_is_used() {
    for body in ["f_sphere(x)", "f_snoise3d(x)", "f_hexagon(x, y).red", "Typo(x, y, z)", "Typo"] {
        let scene = format!(
            "#include \"functions.inc\"
            #declare Typo = function {{ pattern {{ bozoo }} }}
            #declare F = function {{ {body} }}"
        );
        Trial::of("scene.qfs", &scene).sound();
        let used = Trial::of("scene.qfs", &format!("{scene} #declare Value = F(1, 2, 3);"));
        assert!(used.error().is_some(), "{body}");
    }
}

#[test]
fn the_directives_after_a_deferred_fault_run_once() {
    for block in [
        "spline { #for (I, 1, 3) Count() I, <1, \"a\" Count()> #end Count() }",
        "isosurface { Count() function { x + } #for (I, 1, 6) Count() #end }",
        "pigment { magnet 3 #for (I, 1, 7) Count() #end }",
    ] {
        let scene = format!(
            "#declare Calls = 0;
            #macro Count() #declare Calls = Calls + 1; #end
            #declare Unused = {block}
            #debug str(Calls, 0, 0)"
        );
        assert_eq!(printed(&scene), "7", "{block}");
    }
}

#[test]
fn the_walls_of_an_opaque_pattern_have_their_true_normals() {
    let scene = "#declare Prism = isosurface { function { pattern { hexagon } } threshold 0.5 }
        #for (Degrees, 10, 50, 2)
          #local Start = vrotate(<1.5, 0.3, 0>, -Degrees * y);
          #local Normal = <0, 0, 0>;
          #local Hit = trace(Prism, Start, -Start, Normal);
          #debug str((vlength(Normal - vrotate(x, -30 * y)) < 0.02), 0, 0)
        #end";
    assert_eq!(printed(scene), "1".repeat(21));
}
