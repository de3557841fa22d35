//! Distances against brute force, what they cost, and how queries are interrupted.

use std::sync::atomic::AtomicBool;

use super::*;
use crate::geometry::probe::DISTANCE_TOLERANCE;
use crate::interrupt::{self, Interrupt};

/// Far from everything, so that no solid is a room.
const EYE: Vec3 = Vec3::new(0.0, 99.0, 0.0);

fn moved(object: &Object, offset: Vec3, scale: f64) -> Object {
    let scaling = Transform::scaling(Vec3::repeat(scale)).unwrap();
    let transform = object.transform.then(&scaling).then(&Transform::translation(offset));
    Object { transform, ..object.clone() }
}

/// Menger's sponge from -1 to 1, as nested unions.
fn sponge(levels: u32) -> Object {
    let cube = Object::new(Cuboid(Bounds::cube(1.0)).into());
    (0..levels).fold(cube, |part, _| {
        let cells = (0..27).map(|i| Vec3::from([i % 3, i / 3 % 3, i / 9].map(f64::from)));
        let kept = cells.map(|cell| cell.add_scalar(-1.0)).filter(|cell| cell.abs().sum() > 1.0);
        Object::new(Shape::Union(kept.map(|at| moved(&part, at / 1.5, 1.0 / 3.0)).collect()))
    })
}

/// A million million balls that nearly coincide.
fn heap() -> Object {
    (1..=40).fold(ball(Vec3::zeros(), 1.0), |half, level| {
        let copy = moved(&half, Vec3::x() * 1e-4 * f64::from(level), 1.0);
        Object::new(Shape::Union(vec![half, copy]))
    })
}

/// Random CSG of balls, whose distances are exact.
fn random_csg(rng: &mut StdRng, depth: u32) -> Object {
    if depth == 0 {
        return ball(unit_vector(rng) * rng.random_range(0.0..1.0), rng.random_range(0.1..0.6));
    }
    let count = rng.random_range(1..12);
    let parts = (0..count).map(|_| random_csg(rng, depth - 1)).collect::<Vec<_>>();
    let shape = if rng.random() {
        Shape::Union(parts)
    } else {
        let holes = parts.iter().map(|part| inverse(moved(part, Vec3::zeros(), 0.8)));
        Shape::Intersection(holes.chain([ball(Vec3::zeros(), 0.9)]).collect())
    };
    moved(&Object::new(shape), unit_vector(rng) * 0.3, rng.random_range(0.5..1.0))
}

/// The definition of the distance, with no pruning.
fn distance(object: &Object, point: Vec3) -> f64 {
    let point = object.transform.inverse_point(point);
    let of_parts = object.shape.parts().iter().map(|part| distance(part, point));
    let local = match &*object.shape {
        Shape::Primitive(primitive) => primitive.signed_distance(point, f64::INFINITY),
        Shape::Intersection(_) => of_parts.fold(f64::NEG_INFINITY, f64::max),
        _ => of_parts.fold(f64::INFINITY, f64::min),
    };
    local * object.transform.mean_scale() * if object.inverse { -1.0 } else { 1.0 }
}

fn random_points(rng: &mut StdRng, count: usize) -> Vec<QueryPoint> {
    let point = |_| QueryPoint {
        point: unit_vector(rng) * rng.random_range(0.0..1.5),
        size: rng.random_range(0.05..0.25),
    };
    (0..count).map(point).collect()
}

/// Whether `query` ends within a budget of tests.
fn is_done_within<T>(tests: usize, query: impl FnOnce() -> T) -> bool {
    let never = AtomicBool::new(false);
    interrupt::catch(&never, || interrupt::with_budget(tests as u64, query)).is_ok()
}

#[test]
fn distances_and_sides_agree_with_brute_force() {
    let mut rng = StdRng::seed_from_u64(1);
    let mut objects: Vec<Object> = (0..12).map(|_| random_csg(&mut rng, 2)).collect();
    objects.push(sponge(1));
    for object in objects {
        let world = World::untextured(std::slice::from_ref(&object), Level::best());
        let points = random_points(&mut rng, 100);
        for (at, found) in points.iter().zip(world.occluder_distances(EYE, &points)) {
            let exact = distance(&object, at.point);
            let error = found.clamp(0.0, at.size) - exact.clamp(0.0, at.size);
            assert!(error.abs() <= 1.001 * DISTANCE_TOLERANCE * at.size, "{found} for {exact}");
            assert_eq!(world.contains(&[at.point]), [exact < 0.0]);
        }
    }
}

#[test]
fn the_nearest_of_many_fractals_is_found_in_batches() {
    let mut rng = StdRng::seed_from_u64(2);
    let mut parts: Vec<Object> =
        (0..30).map(|_| moved(&julia(), unit_vector(&mut rng), 0.3)).collect();
    parts.extend((0..10).map(|_| ball(unit_vector(&mut rng), 0.1)));
    let points = random_points(&mut rng, 200);
    let distances =
        |parts: &[Object]| World::untextured(parts, Level::best()).occluder_distances(EYE, &points);
    let each: Vec<Vec<f64>> = parts.chunks(1).map(distances).collect();
    for (index, found) in distances(&parts).into_iter().enumerate() {
        let least = each.iter().map(|one| one[index]).fold(f64::INFINITY, f64::min);
        assert!((found - least).abs() <= 1.1 * DISTANCE_TOLERANCE * points[index].size);
    }
}

#[test]
fn a_distance_costs_a_few_groups_at_any_depth_of_nesting() {
    let points = random_points(&mut StdRng::seed_from_u64(3), 200);
    for levels in [3, 30] {
        let world = World::untextured(&[sponge(levels)], Level::best());
        let budget = 30 * points.len();
        assert!(is_done_within(budget, || world.occluder_distances(EYE, &points)), "{levels}");
    }
}

#[test]
fn small_unions_stand_for_their_parts_unless_they_cast_no_shadow() {
    let fine = sponge(3);
    let world = World::untextured(std::slice::from_ref(&fine), Level::best());
    let mut points = random_points(&mut StdRng::seed_from_u64(5), 20);
    points.iter_mut().for_each(|at| at.size = 1.5);
    for (at, found) in points.iter().zip(world.occluder_distances(EYE, &points)) {
        assert!((found - distance(&fine, at.point).max(0.0)).abs() < 0.05 * at.size);
    }
    let mut speck = ball(Vec3::zeros(), 0.01);
    speck.visibility.shadow = false;
    let dust = World::untextured(&[Object::new(Shape::Union(vec![speck]))], Level::best());
    let near = QueryPoint { point: Vec3::x() * 0.1, size: 1.0 };
    assert_eq!(dust.occluder_distances(EYE, &[near]), [1.0]);
}

#[test]
fn a_solid_around_the_eye_is_a_room() {
    let world = World::untextured(&[ball(Vec3::zeros(), 5.0), ball(Vec3::x(), 1.0)], Level::best());
    let points = [4.5, 2.25, -2.0].map(|x| QueryPoint { point: Vec3::x() * x, size: 1.0 });
    assert_eq!(world.occluder_distances(Vec3::y() * 3.0, &points), [0.5, 0.25, 1.0]);
}

#[test]
fn among_overlapping_copies_only_costly_queries_are_ended() {
    let floor = Object::new(Plane { normal: Vec3::y(), distance: -9.0 }.into());
    let world = World::untextured(&[heap(), floor], Level::best());
    assert!(is_done_within(100, || assert_eq!(world.contains(&[Vec3::zeros()]), [true])));
    let in_every_box = Vec3::repeat(0.9);
    assert!(!is_done_within(10_000, || world.contains(&[in_every_box])));
    let ray = Ray { origin: in_every_box - Vec3::z() * 5.0, direction: Vec3::z() };
    assert!(!is_done_within(10_000, || world.cast(&[ray], 9.0)));
}

#[test]
fn every_kind_of_query_can_be_cancelled() {
    let world = World::untextured(&[sponge(2)], Level::best());
    let ray = Ray { origin: Vec3::new(0.9, 0.9, -5.0), direction: Vec3::z() };
    let queries: [&dyn Fn(); 5] = [
        &|| drop(World::untextured(&[sponge(1)], Level::best())),
        &|| drop(world.cast(&[ray], 9.0)),
        &|| drop(world.contains(&[Vec3::zeros()])),
        &|| drop(world.occluder_distances(EYE, &[QueryPoint { point: Vec3::zeros(), size: 1.0 }])),
        &|| drop(world.support(&[Vec3::x()])),
    ];
    for query in queries {
        assert_eq!(interrupt::catch(&AtomicBool::new(true), query), Err(Interrupt::Cancelled));
    }
}

#[test]
fn an_exact_cast_has_a_normal_in_double_precision() {
    let mut rng = StdRng::seed_from_u64(4);
    let centers: Vec<Vec3> = (0..20).map(|_| unit_vector(&mut rng)).collect();
    let holes = centers.iter().map(|&center| inverse(ball(center, 0.4)));
    let solid = Shape::Intersection(holes.chain([ball(Vec3::zeros(), 1.0)]).collect());
    let solid = placed(Object::new(solid), &mut rng);
    let world = World::untextured(std::slice::from_ref(&solid), Level::best());
    let mut hits = 0;
    for ray in rays(&mut rng, 100) {
        let Some(hit) = world.cast_exactly(&ray, 9.0) else { continue };
        let point = solid.transform.inverse_point(ray.at(hit.t));
        let hole = centers.iter().find(|&center| ((point - center).norm() - 0.4).abs() < 1e-9);
        let normal = solid.transform.normal(hole.map_or(point, |center| center - point));
        assert!((hit.normal - normal.normalize()).amax() < 1e-12);
        hits += 1;
    }
    assert!(hits > 50);
}
