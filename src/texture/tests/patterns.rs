use std::f64::consts::{PI, TAU};

use super::{assert_values, batch, points, surface, values};
use crate::fractal::julia::{self, Julia, Slice};
use crate::math::{Transform, Vec2, Vec3, Vec4};
use crate::scene::texture::{
    BlockPattern, Crackle, OrbitTrap, Pattern, PatternKind, Slope, TextureSpace, UvMapping, Warp,
    Wave, WaveShape,
};
use crate::simd::Level;
use crate::texture::{TextureContext, orbit_trap, warp};

type Recurrence = fn(Vec3) -> f64;
type Curve = fn(f64) -> f64;

fn fraction(x: f64) -> f64 {
    x - x.floor()
}

fn triangle(x: f64) -> f64 {
    1.0 - (2.0 * fraction(x) - 1.0).abs()
}

fn spiral(point: Vec3) -> f64 {
    point.z + point.xy().norm() + 3.0 * fraction(point.x.atan2(-point.y) / TAU)
}

#[test]
fn patterns_follow_their_formulas_near_and_far() {
    let up = Slope {
        toward: Vec3::y(),
        point_at: false,
        slopes: [0.0, 1.0],
        altitude: Vec3::zeros(),
        altitudes: [0.0, 1.0],
    };
    let trap = OrbitTrap::Plane { normal: Vec4::x(), distance: 0.5 };
    let cases: [(PatternKind, Recurrence); 16] = [
        (PatternKind::Agate { turbulence: 0.0 }, |p| {
            (0.5 + 0.5 * (1.1 * TAU * p.z).sin()).powf(0.77)
        }),
        (PatternKind::Aoi, |p| p.normalize().z.acos() / PI),
        (PatternKind::Boxed, |p| (1.0 - p.amax()).max(0.0)),
        (PatternKind::Cylindrical, |p| (1.0 - p.xz().norm()).max(0.0)),
        (PatternKind::Gradient(Vec3::y()), |p| fraction(p.y)),
        (PatternKind::Leopard, |p| (p.map(f64::sin).sum() / 3.0).powi(2)),
        (PatternKind::Marble, |p| triangle(p.x)),
        (PatternKind::Onion, |p| fraction(p.norm())),
        (PatternKind::OrbitTrap { trap, radius: 2.0 }, |p| ((p.x - 0.5).abs() / 2.0).min(1.0)),
        (PatternKind::Planar, |p| (1.0 - p.y.abs()).max(0.0)),
        (PatternKind::Radial, |p| 0.75 + p.x.atan2(p.z) / TAU),
        (PatternKind::Slope(up), |p| 0.5 + p.normalize().y.asin() / PI),
        (PatternKind::Spherical, |p| (1.0 - p.norm()).max(0.0)),
        (PatternKind::Spiral1 { arms: 3.0 }, |p| triangle(spiral(p))),
        (PatternKind::Spiral2 { arms: 3.0 }, |p| {
            triangle(triangle(p.xy().norm()) + triangle(spiral(p)))
        }),
        (PatternKind::Wood, |p| triangle(p.xy().norm())),
    ];
    for (kind, formula) in cases {
        let mut pattern = Pattern::new(kind);
        pattern.wave.frequency = 0.0;
        for extent in [1.2, 1e8] {
            assert_values(&pattern, &points(45, extent), 1e-5, formula);
        }
    }
}

#[test]
fn an_orbit_trap_measures_the_nearest_iterate() {
    let points = points(45, 1.2);
    let surface = surface(&points);
    let center = Vec4::new(0.1, -0.3, 0.2, 0.4);
    let normal = center.normalize();
    let traps: [(OrbitTrap, &dyn Fn(Vec4) -> f64); 2] = [
        (OrbitTrap::Point(center), &|h| (h - center).norm()),
        (OrbitTrap::Plane { normal, distance: 0.3 }, &|h| (h.dot(&normal) - 0.3).abs()),
    ];
    for recurrence in [julia::Recurrence::QuaternionSqr, julia::Recurrence::QuaternionCube] {
        let slice = Slice::new(Vec4::new(0.3, -0.2, 0.1, 1.0), 0.2).unwrap();
        let c = Vec4::new(-0.2, 0.6, 0.2, 0.2);
        let julia = Julia { c, recurrence, iterations: 7, precision: 1e3, slice, bailout: 1.5 };
        let solid = (&julia, Transform::translation(Vec3::x() * 0.2));
        for (level, (trap, distance)) in
            Level::all().into_iter().flat_map(|it| traps.map(|trap| (it, trap)))
        {
            let context = TextureContext::new(level, &surface).on_julia(Some(&solid));
            let found = orbit_trap::values(&trap, 0.8, &batch(&points), &context);
            for (point, found) in points.iter().zip(found.values()) {
                let orbit = julia.orbit(point - Vec3::x() * 0.2);
                assert!((found - orbit.map(distance).fold(0.8, f64::min) / 0.8).abs() < 1e-9);
            }
        }
    }
}

#[test]
fn waves_wrap_and_shape_a_value() {
    let shapes: [(WaveShape, Curve); 6] = [
        (WaveShape::Ramp, |x| x),
        (WaveShape::Triangle, triangle),
        (WaveShape::Sine, |x| 0.5 + 0.5 * (x * TAU).sin()),
        (WaveShape::Scallop, |x| (x * PI).sin().abs()),
        (WaveShape::Cubic, |x| x * x * (3.0 - 2.0 * x)),
        (WaveShape::Poly(0.3), |x| x.powf(0.3)),
    ];
    for (shape, formula) in shapes {
        let wave = Wave { shape, frequency: 2.5, phase: 0.2 };
        let pattern = Pattern { wave, ..Pattern::new(PatternKind::Marble) };
        assert_values(&pattern, &points(45, 30.0), 1e-6, |point| {
            formula(fraction((point.x * 2.5 + 0.2) % 1.00001))
        });
    }
}

/// The axial coordinates of the nearest hexagon's centre, and the offset from it.
fn hexagon(point: Vec3) -> (f64, f64, Vec2) {
    let column = (point.x / 1.5).round();
    let row = (point.z / 3f64.sqrt() - column / 2.0).round();
    let candidates = (0..9).map(|near| {
        let column = column + f64::from(near % 3 - 1);
        let row = row + f64::from(near / 3 - 1);
        (column, row, point.xz() - Vec2::new(1.5 * column, 3f64.sqrt() * (row + column / 2.0)))
    });
    candidates.min_by(|a, b| a.2.norm().total_cmp(&b.2.norm())).unwrap()
}

#[test]
fn blocks_are_numbered_as_in_povray_near_and_far() {
    let cases: [(BlockPattern, Recurrence); 5] = [
        (BlockPattern::Checker, |p| p.map(f64::floor).sum().rem_euclid(2.0)),
        (BlockPattern::Cubic, |p| p.iamax() as f64 + if p[p.iamax()] < 0.0 { 3.0 } else { 0.0 }),
        (BlockPattern::Hexagon, |p| (hexagon(p).1 - hexagon(p).0).rem_euclid(3.0)),
        (BlockPattern::Square, |p| {
            let odd = p.map(|x| x.floor().rem_euclid(2.0) as usize);
            [[0.0, 1.0], [3.0, 2.0]][odd.x][odd.z]
        }),
        (BlockPattern::Triangular, |p| {
            let offset = hexagon(p).2;
            (fraction(offset.y.atan2(offset.x) / TAU) * 6.0).floor()
        }),
    ];
    for (blocks, formula) in cases {
        for extent in [5.0, 1e10] {
            let pattern = Pattern::new(PatternKind::Blocks(blocks.clone()));
            assert_values(&pattern, &points(200, extent), 0.0, formula);
        }
    }
}

#[test]
fn one_source_of_ripples_never_wraps_round() {
    let line: Vec<Vec3> =
        (0..20_000).map(|step| Vec3::x() * (f64::from(step) * 1e-4 + 2.0)).collect();
    for level in Level::all() {
        let path = values(level, &Pattern::new(PatternKind::Ripples { sources: 1 }), &line);
        assert!(path.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 1e-3));
    }
}

#[test]
fn wrappings_give_longitude_and_latitude() {
    let points = points(45, 3.0);
    let turns = |x: f64, y: f64| fraction(y.atan2(x) / TAU);
    for level in Level::all() {
        let of = |mapping| warp::uv_coordinates(level, mapping, &batch(&points));
        let [cylinder, sphere, torus] =
            [UvMapping::Cylinder, UvMapping::Sphere, UvMapping::Torus { major: 2.0 }].map(of);
        for (row, point) in points.iter().enumerate() {
            let u = turns(point.x, point.z);
            let radius = point.xz().norm();
            let latitude = 0.5 + point.normalize().y.asin() / PI;
            let on_torus = Vec3::new(u, turns(2.0 - radius, -point.y), point.y.hypot(radius - 2.0));
            assert!((cylinder.vector(row) - Vec3::new(u, point.y, radius)).norm() < 1e-12);
            assert!((sphere.vector(row) - Vec3::new(u, latitude, point.norm())).norm() < 1e-12);
            assert!((torus.vector(row) - on_torus).norm() < 1e-12);
        }
    }
}

#[test]
fn a_flipped_repeat_has_no_seams() {
    let mut space = TextureSpace::default();
    let flip = Vec3::new(-1.0, 1.0, 1.0);
    space.push(Warp::Repeat { axis: 0, width: 2.0, offset: Vec3::zeros(), flip });
    for (x, expected) in [(0.5, 0.5), (2.5, 1.5), (4.5, 0.5), (-0.5, 0.5)] {
        let points = batch(&[Vec3::new(x, 7.0, 0.0)]);
        assert_eq!(warp::apply(Level::best(), &space, &points).get(0), [expected, 7.0, 0.0]);
    }
}

#[test]
fn no_pattern_panics_on_points_that_are_huge_or_not_numbers() {
    let kinds = [
        PatternKind::Granite,
        PatternKind::Cells,
        PatternKind::Crackle(Crackle { solid: true, ..Crackle::STANDARD }),
        PatternKind::Blocks(BlockPattern::Hexagon),
    ];
    let points = [f64::NAN, f64::INFINITY, -1e300, 1e18, 0.3].map(Vec3::repeat);
    for pattern in kinds.map(Pattern::new) {
        let alone = values(Level::best(), &pattern, &points[4..]);
        assert_eq!(values(Level::best(), &pattern, &points)[4..], alone);
    }
}
