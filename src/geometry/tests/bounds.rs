//! Bounds against formulas, and against points that are inside.

use super::*;
use crate::geometry::frustum::Frustum;
use crate::geometry::shapes::{Cone, Quadric, Torus};
use crate::math::Mat3;

fn block(min: [f64; 3], max: [f64; 3]) -> Object {
    Object::new(Cuboid(Bounds { min: min.into(), max: max.into() }).into())
}

fn below(normal: Vec3, distance: f64) -> Object {
    Object::new(Plane { normal: normal.normalize(), distance }.into())
}

fn intersection(parts: impl Into<Vec<Object>>) -> Object {
    Object::new(Shape::Intersection(parts.into()))
}

/// The bounds have to hold the box from `min` to `max`, and pass it by no more than `excess`.
#[track_caller]
fn assert_bounds(object: &Object, min: [f64; 3], max: [f64; 3], excess: f64) {
    let found = tight_bounds(object, Level::best());
    for margin in [Vec3::from(min) - found.min, found.max - Vec3::from(max)] {
        assert!(margin.min() > -1e-8 && margin.max() < excess, "{found:?}");
    }
}

#[test]
fn flat_cuts_have_exact_bounds() {
    let cube = block([0.0; 3], [1.0; 3]);
    let lid = block([-1.0, 0.3, -1.0], [2.0; 3]);
    assert_bounds(
        &intersection([cube.clone(), inverse(lid.clone())]),
        [0.0; 3],
        [1.0, 0.3, 1.0],
        1e-8,
    );
    let clipped = Object { clipped_by: vec![inverse(lid)], ..cube.clone() };
    assert_bounds(&clipped, [0.0; 3], [1.0, 0.3, 1.0], 1e-8);
    let corner = intersection([cube, below(Vec3::repeat(1.0), 0.5 / 3.0_f64.sqrt())]);
    assert_bounds(&corner, [0.0; 3], [0.5; 3], 2e-3);
}

#[test]
fn curved_cuts_have_tight_bounds() {
    let lens = intersection([ball(Vec3::x() * 0.8, 1.0), ball(Vec3::x() * -0.8, 1.0)]);
    assert_bounds(&lens, [-0.2, -0.6, -0.6], [0.2, 0.6, 0.6], 2e-3);
    let bitten = intersection([ball(Vec3::zeros(), 1.0), inverse(ball(Vec3::x() * 1.2, 1.0))]);
    assert_bounds(&bitten, [-1.0; 3], [0.6, 1.0, 1.0], 4e-3);
    let cap = Object { clipped_by: vec![below(-Vec3::y(), -0.8)], ..ball(Vec3::zeros(), 1.0) };
    assert_bounds(&cap, [-0.6, 0.8, -0.6], [0.6, 1.0, 0.6], 2e-3);
    let square = Mat3::from_diagonal(&Vec3::new(1.0, 0.0, 1.0));
    let rod = Object::new(Quadric { square, linear: Vec3::zeros(), constant: -0.25 }.into());
    assert_bounds(
        &intersection([rod, ball(Vec3::zeros(), 1.0)]),
        [-0.5, -1.0, -0.5],
        [0.5, 1.0, 0.5],
        5e-3,
    );
}

#[test]
fn the_outermost_of_many_cut_copies_decide() {
    let cap = intersection([ball(Vec3::zeros(), 1.0), below(-Vec3::y(), -0.8)]);
    let copy = |i: i32| Object {
        transform: Transform::translation(Vec3::new((i % 60).into(), 0.0, (i / 60).into())),
        ..cap.clone()
    };
    let field = Object::new(Shape::Union((0..3600).map(copy).collect()));
    assert_bounds(&field, [-0.6, 0.8, -0.6], [59.6, 1.0, 59.6], 2e-3);
}

/// Grows `attained` by random points of `solid` that lie between it and the faces of `found`. A climb
/// misses the pieces that it does not start on.
fn with_outlying_pieces(solid: &Object, mut attained: Bounds, found: &Bounds) -> Bounds {
    let world = World::untextured(std::slice::from_ref(solid), Level::best());
    let mut rng = StdRng::seed_from_u64(2);
    for axis in (0..3).cycle().take(9) {
        let [mut low_gap, mut high_gap] = [*found; 2];
        low_gap.max[axis] = attained.min[axis];
        high_gap.min[axis] = attained.max[axis];
        for gap in [low_gap, high_gap].iter().filter(|gap| gap.size()[axis] > 0.05) {
            let point = |_| gap.min + gap.size().map(|length| length * rng.random::<f64>());
            let points: Vec<Vec3> = (0..20_000).map(point).collect();
            let answers = points.iter().zip(world.contains(&points));
            let inside = answers.filter_map(|(&point, is_inside)| is_inside.then_some(point));
            attained = attained.union(&Bounds::around(inside));
        }
    }
    attained
}

#[test]
fn bounds_of_random_csg_hold_it_closely() {
    let mut rng = StdRng::seed_from_u64(1);
    let shapes = [
        ball(Vec3::zeros(), 0.8),
        block([-0.6; 3], [0.6; 3]),
        Object::new(Cone::new([-Vec3::y(), Vec3::y()], [0.8, 0.3], false).into()),
        Object::new(Torus { major: 0.6, minor: 0.4 }.into()),
        julia(),
    ];
    for first in &shapes {
        for second in [&shapes[rng.random_range(0..shapes.len())], &below(Vec3::x(), 0.0)] {
            let second = Object { inverse: rng.random(), ..placed(second.clone(), &mut rng) };
            let solid = intersection([placed(first.clone(), &mut rng), second]);
            let found = tight_bounds(&solid, Level::best());
            let point = |_| Vec3::from_fn(|_, _| rng.random_range(-2.0..2.0));
            let points: Vec<Vec3> = (0..5000).map(point).collect();
            let mut inside: Vec<Vec3> =
                points.into_iter().filter(|&at| is_inside(&solid, at)).collect();
            // Each point climbs towards one face of the box.
            for (number, point) in inside.iter_mut().enumerate().take(36) {
                let outward = Vec3::ith(number % 3, if number % 2 == 0 { 1.0 } else { -1.0 });
                for _ in 0..500 {
                    let step = unit_vector(&mut rng) * 0.5_f64.powi(rng.random_range(0..8));
                    if step.dot(&outward) > 0.0 && is_inside(&solid, *point + step) {
                        *point += step;
                    }
                }
            }
            let attained = with_outlying_pieces(&solid, Bounds::around(inside), &found);
            assert_eq!(found.union(&attained), found);
            let excess = (found.size() - attained.size()).max();
            assert!(excess < 0.15, "{found:?} for {attained:?} of {solid:?}");
        }
    }
}

#[test]
fn a_frustum_far_wider_than_a_julia_solid_does_not_miss_it() {
    let corners = [(-0.001, -0.001), (0.2, -0.001), (0.2, 0.2), (-0.001, 0.2)];
    let edge = |(x, y)| Ray { origin: Vec3::z() * -3.0, direction: Vec3::new(x, y, 1.0) };
    let frustum = Frustum::new(corners.map(edge));
    for size in [1e-1, 1e-2, 1e-3, 1e-4] {
        for factors in [Vec3::repeat(size), Vec3::new(1.0, 1.0, size)] {
            let scaling = Transform::scaling(factors).unwrap();
            let transform = scaling.then(&Transform::rotation(Vec3::y() * 40.0));
            let world = World::untextured(&[Object { transform, ..julia() }], Level::best());
            assert!(!world.is_missed_by(&frustum), "{factors:?}");
        }
    }
}

#[test]
fn bounds_of_csg_hold_a_small_julia_solid_within_it() {
    let scaling = Transform::scaling(Vec3::repeat(1e-3)).unwrap();
    let transform = scaling.then(&Transform::translation(Vec3::new(5.0, 0.3, 0.2)));
    let parts = vec![ball(Vec3::zeros(), 1.0), Object { transform, ..julia() }];
    let cut = intersection([Object::new(Shape::Union(parts)), below(Vec3::y(), 0.5)]);
    assert!(tight_bounds(&cut, Level::best()).max.x > 5.0);
}
