//! The internal functions against geometry: each is 0 on a parametrisation of its surface.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{
    NUMBERS, SCENE_NOISE, coils, curves, function, multifractals, numbered, solids, surfaces,
};
use crate::formula::{Function, Graph, Term};
use crate::math::Vec3;

fn value(function: &Function, point: Vec3, parameters: &[f64]) -> f64 {
    function.evaluate(&[point.as_slice(), parameters].concat(), &mut 1000).unwrap()[0]
}

/// `surface` takes two angles. The formula must also differ from `level` beside it.
#[track_caller]
fn assert_level<const N: usize>(
    formula: fn([Term; N]) -> Term,
    parameters: &[f64],
    level: f64,
    surface: impl Fn(f64, f64) -> [f64; 3],
) {
    let function = function(formula);
    let mut largest_beside = 0.0_f64;
    for (u, v) in (1..40).map(f64::from).map(|step| (step * 0.77 % TAU, step * 1.93 % TAU)) {
        let point = Vec3::from(surface(u, v));
        let error = value(&function, point, parameters) - level;
        assert!(error.abs() < 1e-5, "{error} at {point:?}");
        let beside = value(&function, point + Vec3::new(0.03, 0.05, 0.02), parameters);
        largest_beside = largest_beside.max((beside - level).abs());
    }
    assert!(largest_beside > 1e-3);
}

/// The point at `angle` on a circle around the y axis.
fn around_y(radius: f64, y: f64, angle: f64) -> [f64; 3] {
    [radius * angle.cos(), y, radius * angle.sin()]
}

fn around_x(x: f64, radius: f64, angle: f64) -> [f64; 3] {
    [x, radius * angle.cos(), radius * angle.sin()]
}

fn ball(u: f64, v: f64) -> [f64; 3] {
    around_y(v.cos(), v.sin(), u)
}

fn ring(u: f64, v: f64) -> [f64; 3] {
    around_y(2.0 + 0.5 * v.cos(), 0.5 * v.sin(), u)
}

#[test]
fn the_include_declares_each_number_once_with_its_parameters() {
    let text = include_str!("../syntax/functions.inc");
    for number in (0..NUMBERS).filter(|number| *number != SCENE_NOISE) {
        let ending = format!("internal({number}) }}");
        let lines = text.lines().filter(|line| line.ends_with(&ending));
        let counts: Vec<usize> = lines.map(|line| line.split(',').count()).collect();
        assert_eq!(counts, Vec::from_iter(numbered(number).map(|it| it.inputs())), "{number}");
    }
}

#[test]
fn solids_have_their_shapes() {
    assert_level(solids::sphere, &[1.0], 0.0, ball);
    assert_level(solids::torus, &[2.0, 0.5], 0.0, ring);
    assert_level(solids::colatitude, &[], PI / 4.0, |u, v| around_y(v, v, u));
    assert_level(solids::longitude, &[], FRAC_PI_2, |u, v| [u, v, 0.0]);
    assert_level(solids::ellipsoid, &[0.5, 1.0, 1.0], 1.0, |u, v| {
        around_x(2.0 * v.cos(), v.sin(), u)
    });
    assert_level(solids::superellipsoid, &[2.0, 2.0], 0.0, |u, v| {
        ball(u, v).map(|it| it * it.abs())
    });
    assert_level(solids::rounded_box, &[0.25, 1.0, 1.0, 1.0], 0.0, |u, v| {
        ball(u, v).map(|it| 0.25 * it + 0.75 * it.signum())
    });
    assert_level(solids::polynomial_lathe, &[1.0, 0.0, 0.5, 0.0, 0.25], 0.0, |u, v| {
        around_y(1.0 + 0.5 * v.powi(2) + 0.25 * v.powi(4), v, u)
    });
    assert_level(solids::ellipsoid_union, &[1.0, 1.0, 1_f64.exp(), 1.0], 0.0, ball);
    assert_level(solids::hexagons, &[0.0], 0.75_f64.sqrt(), |u, v| [0.0, 1.0 + u / TAU, v]);
    assert_level(solids::weave, &[1.0, 0.5, 1.0, 0.2, 1.0], 0.0, |u, v| {
        [u, 0.2 * (u * PI).cos(), v.floor()]
    });
}

#[test]
fn algebraic_surfaces_hold_their_classical_parametrisations() {
    assert_level(surfaces::torus, &[1.0, 2.0, 0.5], 0.0, ring);
    assert_level(surfaces::paraboloid, &[1.0], 0.0, |u, v| around_y(v, v * v, u));
    assert_level(surfaces::umbrella, &[1.0], 0.0, |u, v| [u * v, u * u, v]);
    assert_level(surfaces::lemniscate, &[1.0], 0.0, |u, v| around_x(v.cos(), v.sin() * v.cos(), u));
    assert_level(surfaces::witch_of_agnesi, &[1.0, 1.0], 0.0, |u, v| {
        around_y(v.tan(), v.cos().powi(2), u)
    });
    assert_level(surfaces::bicorn, &[1.0, 1.0], 0.0, |u, v| {
        around_y(v.sin(), v.cos().powi(2) / (2.0 + v.cos()), u)
    });
    assert_level(surfaces::roman_surface, &[1.0], 0.0, |u, v| {
        let [x, y, z] = ball(u, v);
        [-y * z, -z * x, -x * y]
    });
    assert_level(surfaces::dupin_cyclide, &[1.0, 2.0, 0.5, 0.7, 0.0, 1.5], 0.0, |u, v| {
        let moved = Vec3::from(ring(u, v)) + Vec3::x() * 0.7;
        (moved * (1.5 * 1.5 / moved.norm_squared())).into()
    });
    assert_eq!(value(&function(surfaces::paraboloid), Vec3::y() * 99.0, &[-1.0]), -10.0);
}

#[test]
fn a_curve_is_extruded_or_tilted_and_revolved() {
    let flat = |u: f64, v: f64| [v.cos(), v.sin() * v.cos(), u];
    assert_level(curves::lemniscate, &[1.0, 1.0, 1.0, 0.0, 2.0, 90.0], 0.0, flat);
    assert_level(curves::lemniscate, &[1.0, 1.0, 1.0, 1.0, 2.0, 90.0], 0.0, |u, v| {
        let [x, y, _] = flat(u, v);
        around_y(2.0 + y, -x, u)
    });
    assert_level(curves::trifolium, &[1.0, 9.0, 0.0, 0.0, 0.0], 0.0, |u, v| {
        let radius = -(3.0 * v).sin();
        [radius * v.cos(), radius * v.sin(), u]
    });
}

#[test]
fn coils_are_deepest_along_their_curves() {
    let parameters = [1.0, 2.0, 0.3, 1.5, 1.0, 1.0, 0.0];
    assert_level(coils::helix, &parameters, -0.3, |_, v| around_y(1.5, v, PI - 2.0 * v));
    assert_level(coils::twisted_column, &parameters, -0.3, |_, v| around_y(1.5, v, 2.0 * v));
    assert_level(coils::spiral, &[0.5, 0.1, 9.0, 0.0, 0.0, 1.0], -0.1, |u, _| {
        around_y(1.25 - 0.5 * u / TAU, 0.0, u)
    });
    assert_level(coils::tubes, &[5.0, 1.0, -0.5, 0.0, 0.0, 0.0], 0.0, |u, v| {
        around_y(1.0 - 0.5 * v, v, FRAC_PI_2 - u.floor() * TAU / 5.0)
    });
    let winding = [2.0, 3.0, 1.0, 0.0, 0.1, 0.5, 1.0, 0.0, 0.0, 0.0];
    assert_level(coils::helical_torus, &winding, -0.1, |u, _| {
        ring(FRAC_PI_2 - u, 3.0 * u - FRAC_PI_2)
    });
}

#[test]
fn multifractals_are_musgraves_loops_for_any_count_of_octaves() {
    let point = Vec3::new(0.3, 1.7, -2.2);
    let noise = function(multifractals::noise);
    let octave = |k: i32| {
        (2.0 * value(&noise, point * 1.25_f64.powi(k), &[2.0]) - 1.0, 1.25_f64.powf(-0.5).powi(k))
    };
    for count in [1, 2, 16, 17, 18, 40] {
        let parameters = [0.5, 1.25, count.into(), 0.9, 0.0, 2.0];
        let sum: f64 = (0..count).map(octave).map(|(noise, weight)| (noise + 0.9) * weight).sum();
        let found = value(&function(multifractals::heterogeneous), point, &parameters);
        assert!((found - sum).abs() < 1e-5);

        let (mut height, mut damping) = (0.0, 1.0);
        for (noise, weight) in (0..count).map(octave) {
            let signal = (0.9 - noise.abs()).powi(2) * damping;
            height += signal * weight;
            damping = f64::clamp(signal * 2.5, 0.0, 1.0);
        }
        let parameters = [0.5, 1.25, count.into(), 0.9, 2.5, 2.0];
        assert!(
            (value(&function(multifractals::ridged), point, &parameters) - height).abs() < 1e-5
        );
    }
}

#[test]
fn a_constant_count_of_octaves_leaves_just_that_many_calls() {
    for formula in [multifractals::heterogeneous, multifractals::ridged] {
        let graph = Graph::new();
        let parameters = [0.5, 2.0, 5.0, 0.9, 1.0, 2.0].map(|it| graph.constant(it));
        let arguments = [&graph.inputs::<3>()[..], &parameters].concat();
        let results = graph.call(&function(formula), graph.constant(1.0), &arguments);
        assert_eq!(graph.function(3, &results).calls().count(), 5);
    }
}
