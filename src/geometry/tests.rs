//! Holds the queries of a world to the definitions of its objects.

mod bounds;
mod points;

use std::sync::Arc;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::surface::PLACEHOLDER_TEXTURE;
use super::*;
use crate::fractal::julia::tests::unit_vector;
use crate::fractal::julia::{Julia, Recurrence, Slice};
use crate::geometry::shapes::{Cuboid, Plane, Sphere};
use crate::math::{Bounds, Ray, Transform, Vec3, Vec4};
use crate::scene::{Object, Shape};
use crate::simd::Level;

fn ball(center: Vec3, radius: f64) -> Object {
    Object::new(Shape::from(Sphere { center, radius }))
}

pub fn julia() -> Object {
    Object::new(Shape::Julia(Julia {
        c: Vec4::new(-0.2, 0.6, 0.2, 0.2),
        recurrence: Recurrence::QuaternionSqr,
        iterations: 6,
        precision: 1e3,
        slice: Slice::default(),
        bailout: 4.0,
    }))
}

fn inverse(object: Object) -> Object {
    Object { inverse: true, ..object }
}

fn placed(object: Object, rng: &mut StdRng) -> Object {
    let stretch = Transform::scaling(Vec3::from_fn(|_, _| rng.random_range(0.6..1.4))).unwrap();
    let turn = Transform::rotation(unit_vector(rng) * 180.0);
    Object {
        transform: stretch.then(&turn).then(&Transform::translation(unit_vector(rng) * 0.3)),
        ..object
    }
}

fn rays(rng: &mut StdRng, count: usize) -> Vec<Ray> {
    let ray = |_| {
        let direction = unit_vector(rng);
        Ray { origin: unit_vector(rng) * 0.9 - direction * rng.random_range(0.0..4.0), direction }
    };
    (0..count).map(ray).collect()
}

/// The definition of each kind of object, with no BVH and no lanes.
pub fn is_inside(object: &Object, point: Vec3) -> bool {
    let point = object.transform.inverse_point(point);
    let inside = match &*object.shape {
        Shape::Primitive(primitive) => primitive.contains(point),
        Shape::Julia(julia) => julia.contains(point),
        Shape::Union(parts) | Shape::Merge(parts) => {
            parts.iter().any(|part| is_inside(part, point))
        }
        Shape::Intersection(parts) => parts.iter().all(|part| is_inside(part, point)),
        _ => unreachable!(),
    };
    inside != object.inverse
}

/// Each ray has to stop where it first changes sides, with a normal that points outwards.
fn assert_is_traced(object: &Object, rng: &mut StdRng, level: Level) {
    let world = World::new(std::slice::from_ref(object), &PLACEHOLDER_TEXTURE.texture, 1e-3, level);
    let rays = rays(rng, 60);
    let hits = world.cast(&rays, 8.0);
    assert!(hits.iter().flatten().count() > 5);
    for (ray, hit) in rays.iter().zip(hits) {
        let side = is_inside(object, ray.origin);
        let end = hit.map_or(8.0, |hit| hit.t);
        assert_eq!(world.contains(&[ray.origin]), [side]);
        let before = (0..200).map(|step| ray.at((end - 1e-6) * f64::from(step) / 199.0));
        assert!(
            before.filter(|point| is_inside(object, *point) != side).count() == 0,
            "{ray:?} passes a surface"
        );
        if let Some(SurfaceHit { t, normal, .. }) = hit {
            assert_ne!(is_inside(object, ray.at(t + 1e-6)), side, "{ray:?} stops at no surface");
            assert_eq!(normal.dot(&ray.direction) > 0.0, side, "{ray:?}");
        }
    }
}

#[test]
fn planes_spheres_and_boxes_are_traced_at_every_level() {
    let mut rng = StdRng::seed_from_u64(1);
    let plane = Plane { normal: Vec3::new(0.6, 0.0, 0.8), distance: 0.2 };
    let shapes = [
        Object::new(plane.into()),
        ball(Vec3::x() * 0.1, 0.9),
        Object::new(Cuboid(Bounds::cube(0.7)).into()),
    ];
    for level in Level::all() {
        for shape in shapes.clone() {
            assert_is_traced(&placed(shape, &mut rng), &mut rng, level);
        }
    }
}

#[test]
fn csg_with_a_julia_solid_follows_its_definition() {
    let mut rng = StdRng::seed_from_u64(2);
    let plane = Object::new(Shape::from(Plane { normal: Vec3::z(), distance: 0.0 }));
    let block = Object::new(Shape::from(Cuboid(Bounds::cube(0.9))));
    let holes = (0..12).map(|_| inverse(ball(unit_vector(&mut rng) * 0.8, 0.3)));
    let pair = vec![julia(), ball(Vec3::y() * 0.5, 0.6)];
    let shapes = [
        Shape::Intersection([julia()].into_iter().chain(holes).collect()),
        Shape::Intersection(vec![julia(), inverse(plane)]),
        Shape::Intersection(vec![block.clone(), inverse(placed(julia(), &mut rng))]),
        Shape::Intersection(vec![block, inverse(Object::new(Shape::Union(pair.clone())))]),
        Shape::Intersection(pair.clone()),
        Shape::Merge(pair),
    ];
    for shape in shapes {
        assert_is_traced(&placed(Object::new(shape), &mut rng), &mut rng, Level::best());
    }
}

#[test]
fn clipping_opens_a_solid_and_adds_no_face() {
    let below = Object::new(Shape::from(Plane { normal: Vec3::y(), distance: 0.0 }));
    let bowl = Object { clipped_by: vec![below], ..ball(Vec3::zeros(), 1.0) };
    let down = Ray { origin: Vec3::y() * 3.0, direction: -Vec3::y() };
    let hit = World::untextured(&[bowl], Level::best()).cast(&[down], 9.0)[0].unwrap();
    assert!((hit.t - 4.0).abs() < 1e-12 && hit.normal.y < -0.99);
}

#[test]
fn a_bvh_finds_the_nearest_of_many() {
    let mut rng = StdRng::seed_from_u64(3);
    let balls = (0..40).map(|_| ball(unit_vector(&mut rng) * rng.random_range(0.0..1.0), 0.15));
    let merged = Object::new(Shape::Merge(balls.collect()));
    assert_is_traced(&placed(merged, &mut rng), &mut rng, Level::best());
}

#[test]
fn a_union_of_its_own_copies_is_never_expanded() {
    let mut row = ball(Vec3::zeros(), 0.5);
    for level in 0..8 {
        let copy = |index| Object {
            transform: Transform::translation(Vec3::x() * f64::from(index) * 20.0_f64.powi(level)),
            ..row.clone()
        };
        row = Object { shape: Arc::new(Shape::Union((0..20).map(copy).collect())), ..row };
    }
    let ray = Ray { origin: Vec3::new(20.0_f64.powi(8) - 1.0, 0.0, -3.0), direction: Vec3::z() };
    let hit = World::untextured(&[row], Level::best()).cast(&[ray], 9.0)[0].unwrap();
    assert!((hit.t - 2.5).abs() < 1e-4);
}

#[test]
fn a_frustum_is_culled_only_if_its_rays_hit_nothing() {
    let mut rng = StdRng::seed_from_u64(4);
    let floor = Object::new(Shape::from(Plane { normal: Vec3::y(), distance: -9.0 }));
    let objects = [placed(julia(), &mut rng), ball(Vec3::new(1.0, 1.5, 0.0), 0.2), floor];
    let world = World::new(&objects, &PLACEHOLDER_TEXTURE.texture, 1e-3, Level::best());
    let line = |x: f64, y: f64| Ray { origin: Vec3::z() * -4.0, direction: Vec3::new(x, y, 4.0) };
    let mut culled = 0;
    for _ in 0..300 {
        let x = rng.random_range(-2.0..2.0);
        let y = rng.random_range(-0.5..2.0);
        let edges = [line(x, y), line(x + 0.2, y), line(x + 0.2, y + 0.2), line(x, y + 0.2)];
        if world.is_missed_by(&Frustum::new(edges)) {
            let within =
                (0..25).map(|i| line(x + 0.05 * f64::from(i % 5), y + 0.05 * f64::from(i / 5)));
            assert!(world.cast(&within.collect::<Vec<_>>(), 1e9).iter().all(Option::is_none));
            culled += 1;
        }
    }
    assert!(culled > 80, "only {culled} frustums were culled");
}
