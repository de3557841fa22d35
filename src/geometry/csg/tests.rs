//! Holds CSG to its definition, on random trees and on faces that coincide.

mod deep;

use std::sync::Arc;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::fractal::julia::tests::unit_vector;
use crate::geometry::builder::NodeBuilder;
use crate::geometry::node::Geometry;
use crate::geometry::shapes::tests::square_tube;
use crate::geometry::shapes::{Cone, Cuboid, Plane, Quadric, Sphere, Torus};
use crate::geometry::tests::is_inside;
use crate::geometry::{LANES, Packet, RayKind, RayQuery, World, each_lane};
use crate::math::{Bounds, Mat3, Ray, Transform, Vec3};
use crate::scene::{Color, Finish, Object, Shape, Texture, Visibility};
use crate::simd::Level;

/// Rays end this far out.
const FAR: f64 = 8.0;
/// Sides are told apart this far from a surface.
const STEP: f64 = 1e-7;

/// Where a ray crosses a surface, and whether it leaves the solid there.
type Crossing = (f64, bool);

fn inverse(object: Object) -> Object {
    Object { inverse: !object.inverse, ..object }
}

fn ball(center: Vec3, radius: f64) -> Object {
    Object::new(Sphere::shape(center, radius))
}

fn block(min: [f64; 3], max: [f64; 3]) -> Object {
    Object::new(Cuboid(Bounds { min: min.into(), max: max.into() }).into())
}

fn placed(object: Object, scale: f64, rng: &mut StdRng) -> Object {
    let stretch = Vec3::from_fn(|_, _| scale * rng.random_range(0.7..1.3));
    let turn = Transform::rotation(unit_vector(rng) * 180.0);
    let shift = Transform::translation(unit_vector(rng) * rng.random_range(0.0..0.7));
    Object { transform: Transform::scaling(stretch).unwrap().then(&turn).then(&shift), ..object }
}

fn random_solid(rng: &mut StdRng) -> Object {
    let square = Mat3::from_diagonal(&Vec3::new(1.0, rng.random_range(-1.0..1.0), 1.0));
    Object::new(match rng.random_range(0..8) {
        0 => Plane { normal: Vec3::y(), distance: 0.3 }.into(),
        1 => Sphere::shape(Vec3::zeros(), 0.8),
        2 => Cuboid(Bounds::cube(0.6)).into(),
        3 => Cone::new([-Vec3::x(), Vec3::y()], [0.4, 0.4], false).into(),
        4 => Cone::new([-Vec3::x(), Vec3::y()], [0.9, 0.0], false).into(),
        5 => Torus { major: 0.7, minor: rng.random_range(0.05..0.9) }.into(),
        6 => square_tube(rng.random_bool(0.5)).into(),
        _ => Quadric { square, linear: Vec3::zeros(), constant: -0.2 }.into(),
    })
}

fn random_tree(depth: u32, rng: &mut StdRng) -> Object {
    if depth == 0 {
        return placed(random_solid(rng), 1.0, rng);
    }
    let mut parts = Vec::new();
    for _ in 0..rng.random_range(2..5) {
        let part = random_tree(rng.random_range(0..depth), rng);
        parts.push(Object { inverse: rng.random_bool(0.3), ..part });
    }
    let operation = [Shape::Union, Shape::Merge, Shape::Intersection][rng.random_range(0..3)];
    let mut object = placed(Object::new(operation(parts)), 1.0, rng);
    if depth == 3 && rng.random_bool(0.3) {
        object.clipped_by = vec![random_tree(1, rng)];
    }
    object
}

fn random_rays(count: usize, rng: &mut StdRng) -> Vec<Ray> {
    let ray = |_| {
        let direction = unit_vector(rng);
        Ray { origin: unit_vector(rng) * 0.9 - direction * rng.random_range(0.0..3.0), direction }
    };
    (0..count).map(ray).collect()
}

/// The definition: each hit on each leaf, classified against the other parts at every level.
fn brute_force(object: &Object, ray: &Ray, outer_inverse: bool) -> Vec<Crossing> {
    let ray = object.transform.inverse_ray(ray);
    let inverse = outer_inverse != object.inverse;
    let mut found = Vec::new();
    if let Shape::Primitive(primitive) = &*object.shape {
        let mut near = 0.0;
        while let Some(hit) = primitive.intersect(&ray, near..FAR) {
            found.push((hit.t, primitive.contains(ray.at(hit.t - STEP)) != inverse));
            near = hit.t;
        }
    }
    let parts = object.shape.parts();
    for (index, part) in parts.iter().enumerate() {
        found.extend(brute_force(part, &ray, inverse).into_iter().filter(|&(t, _)| {
            let others = parts.iter().enumerate().filter(|&(other, _)| other != index);
            let mut sides = others.map(|(_, other)| is_inside(other, ray.at(t)));
            match &*object.shape {
                Shape::Intersection(_) => sides.all(|inside| inside),
                Shape::Union(_) if !inverse => true,
                _ => !sides.any(|inside| inside),
            }
        }));
    }
    found.retain(|&(t, _)| object.clipped_by.iter().all(|clip| is_inside(clip, ray.at(t))));
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found
}

fn packets_of(rays: &[Ray]) -> Vec<Packet> {
    let mut packets = vec![Packet::default(); rays.len().div_ceil(LANES)];
    for (index, ray) in rays.iter().enumerate() {
        packets[index / LANES].set_ray(index % LANES, ray, FAR, 1e-6);
    }
    packets
}

/// Holds the nearest hits and all crossings of `object`, made of glass, to what `expected` gives.
fn assert_crossings(
    object: &Object,
    rays: &[Ray],
    expected: impl Fn(&Ray) -> Vec<Crossing>,
) -> usize {
    let expected: Vec<_> = rays.iter().map(expected).collect();
    let glass = Texture::plain(Color { transmit: 0.5, ..Color::BLACK }, Finish::POVRAY);
    let agree = |a: &[Crossing], b: &[Crossing]| {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a.0 - b.0).abs() < 1e-7 && a.1 == b.1)
    };
    for level in Level::all() {
        let world = World::new(std::slice::from_ref(object), &glass, 1e-6, level);
        let mut all = vec![Vec::new(); rays.len()];
        let query = RayQuery { kind: RayKind::Shadow, spread: 0.0, exact: true, secondary: true };
        world.for_each_crossing(&mut packets_of(rays), query, &mut |crossings| {
            for (hits, source) in crossings.hits.iter().zip(crossings.sources) {
                for lane in each_lane(hits.hit) {
                    all[source * LANES + lane].push((hits.far[lane], hits.cosine(lane) > 0.0));
                }
            }
        });
        for (index, hit) in world.cast(rays, FAR).into_iter().enumerate() {
            let ray = &rays[index];
            let expected = &expected[index];
            let first = hit.map(|hit| (hit.t, hit.normal.dot(&ray.direction) > 0.0));
            let is_first = agree(first.as_slice(), &expected[..expected.len().min(1)]);
            assert!(is_first, "{level}: {first:?} for {expected:?} along {ray:?}");
            all[index].sort_by(|a: &Crossing, b| a.0.total_cmp(&b.0));
            assert!(agree(&all[index], expected), "{level}: {:?} for {expected:?}", all[index]);
        }
    }
    expected.iter().map(Vec::len).sum()
}

fn assert_follows_definition(object: &Object, rays: &[Ray]) -> usize {
    assert_crossings(object, rays, |ray| brute_force(object, ray, false))
}

/// A box with `count` small holes, or a merge of as many balls.
fn crowd(count: usize, is_merge: bool, rng: &mut StdRng) -> Object {
    let radius = (count as f64).cbrt().recip();
    let balls = (0..count).map(|_| ball(Vec3::from_fn(|_, _| rng.random_range(-1.0..1.0)), radius));
    Object::new(if is_merge {
        Shape::Merge(balls.collect())
    } else {
        let whole = block([-1.0; 3], [1.0; 3]);
        Shape::Intersection([whole].into_iter().chain(balls.map(inverse)).collect())
    })
}

/// A box that is carved and merged with in turn.
fn chain(turns: usize, rng: &mut StdRng) -> Object {
    chain_from(block([-1.0; 3], [1.0; 3]), Shape::Merge, turns, rng)
}

/// `first`, which is carved and added to by `add` in turn.
fn chain_from(
    first: Object,
    add: fn(Vec<Object>) -> Shape,
    turns: usize,
    rng: &mut StdRng,
) -> Object {
    (0..turns).fold(first, |solid, _| {
        let carved = Shape::Intersection(vec![solid, inverse(ball(unit_vector(rng), 0.5))]);
        Object::new(add(vec![Object::new(carved), ball(unit_vector(rng), 0.3)]))
    })
}

#[test]
fn random_trees_follow_their_definition() {
    let mut rng = StdRng::seed_from_u64(1);
    let mut crossings = 0;
    for _ in 0..150 {
        let object = random_tree(3, &mut rng);
        crossings += assert_follows_definition(&object, &random_rays(27, &mut rng));
    }
    assert!(crossings > 3000, "{crossings}");
}

#[test]
fn large_groups_follow_their_definition() {
    let mut rng = StdRng::seed_from_u64(2);
    let shared = crowd(30, true, &mut rng);
    let copies = (0..12).map(|_| placed(shared.clone(), 0.4, &mut rng)).collect();
    let objects = [
        crowd(600, false, &mut rng),
        crowd(600, true, &mut rng),
        chain(25, &mut rng),
        Object::new(Shape::Merge(copies)),
    ];
    for object in objects {
        assert!(assert_follows_definition(&object, &random_rays(45, &mut rng)) > 30);
    }
}

#[test]
fn faces_that_coincide_leave_no_crack_and_no_skin() {
    let mut rng = StdRng::seed_from_u64(3);
    let whole = || block([-0.9; 3], [0.9; 3]);
    let slice = |low: f64, high: f64| block([low, -0.9, -0.9], [high, 0.9, 0.9]);
    let less = |holes: Vec<Object>| {
        Shape::Intersection([whole()].into_iter().chain(holes.into_iter().map(inverse)).collect())
    };
    let thirds = || vec![slice(-0.9, -0.3), slice(-0.3, 0.1 + 0.2), slice(0.3, 0.9)];
    let cases = [
        (Shape::Merge(thirds()), whole()),
        (less(vec![slice(-0.9, -0.3), slice(-0.3, 0.3)]), slice(0.3, 0.9)),
        (less(vec![slice(0.9, 2.0)]), whole()),
        (Shape::Intersection(vec![whole(), slice(0.3, 0.9)]), slice(0.3, 0.9)),
    ];
    for (shape, same) in cases {
        // A part that is hidden from some rays has no intervals, so points are classified.
        let mut parts = shape.parts().to_vec();
        parts[0].visibility = Visibility { reflection: false, ..Visibility::ALL };
        let classified = Arc::new(shape.with_parts(parts));
        let same = placed(same, 1.0, &mut rng);
        let rays = random_rays(200, &mut rng);
        for shape in [Arc::new(shape), classified] {
            let object = Object { shape, ..same.clone() };
            assert_crossings(&object, &rays, |ray| brute_force(&same, ray, false));
        }
    }
}

#[test]
fn the_cost_of_a_ray_is_in_proportion() {
    let tests = |object: Object| {
        let root = NodeBuilder::build(&[object], Level::best(), &mut Default::default());
        let Geometry::Group(world) = &root.shape.geometry else { unreachable!() };
        let query = BoundaryQuery { all: false, normals: true, inverse: false, spread: 0.0 };
        let mut search = BoundarySearch::new(world.tree().unwrap(), &Transform::IDENTITY, query);
        for ray in random_rays(200, &mut StdRng::seed_from_u64(4)) {
            search.run(Level::best(), &packets_of(&[ray])[0], 1);
        }
        search.tests as f64
    };
    let rng = &mut StdRng::seed_from_u64(5);
    for is_merge in [false, true] {
        let growth = tests(crowd(8000, is_merge, rng)) / tests(crowd(300, is_merge, rng));
        assert!(growth < 2.0, "27 times the parts take {growth} times the tests");
    }
    let growth = tests(chain(100, rng)) / tests(chain(25, rng));
    assert!(growth < 5.0, "4 times the turns take {growth} times the tests");
}
