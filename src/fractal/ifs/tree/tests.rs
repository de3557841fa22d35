//! Trees against the digits of the Menger sponge, and against their copies one by one.

use std::ops::Range;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::fractal::ifs::Affine;
use crate::math::{Bounds, Intersection, Mat3, Ray, Transform, Vec3};
use crate::simd::Level;

/// The width of a ray that goes down to the initiator.
const EXACT: f64 = 0.0;

/// The cube from -1 to 1.
struct Cube;

impl SolidInitiator for Cube {
    fn intersect(&self, rays: &LeafRays, lanes: u16, hits: &mut LeafHits) -> u16 {
        let mut found = 0;
        for lane in lanes::set_bits(lanes.into()) {
            let [origin, direction] =
                [rays.origin, rays.direction].map(|it| Vec3::from_fn(|axis, _| it[axis][lane]));
            if let Some(hit) =
                self.first_face(&Ray { origin, direction }, rays.near[lane]..f64::MAX)
            {
                found |= 1 << lane;
                hits.t[lane] = hit.t;
                (0..3).for_each(|axis| hits.normal[axis][lane] = hit.normal[axis]);
            }
        }
        found
    }
}

impl Cube {
    fn first_face(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let faces =
            (0..3).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]).map(|(axis, side)| Intersection {
                t: (side - ray.origin[axis]) / ray.direction[axis],
                normal: Vec3::ith(axis, side),
            });
        faces
            .filter(|face| face.t > span.start && face.t < span.end)
            .filter(|face| ray.at(face.t).amax() <= 1.0 + 1e-12)
            .min_by(|a, b| a.t.total_cmp(&b.t))
    }
}

impl InitiatorVolume for Cube {
    fn contains(&self, point: Vec3) -> bool {
        point.amax() <= 1.0
    }

    fn signed_distance(&self, point: Vec3, _max_distance: f64) -> f64 {
        Bounds::cube(1.0).distance(point)
    }
}

fn tree_of(maps: &[Affine], steps: Option<u32>, level: Level) -> InstanceTree {
    let support = |directions: &[Vec3]| directions.iter().map(|it| it.abs().sum()).collect();
    InstanceTree::new(maps, steps, Bounds::cube(1.0), support, level).unwrap()
}

/// The hits of up to sixteen rays past `near`, as one packet.
fn trace(
    tree: &InstanceTree,
    rays: &[Ray],
    near: f64,
    width: f64,
    any_hit: bool,
) -> Vec<Option<(Intersection, HitPart)>> {
    let mut packet = TreeRays {
        near: [near; 16],
        far: [f64::INFINITY; 16],
        width: [width; 16],
        ..TreeRays::default()
    };
    for (lane, ray) in rays.iter().enumerate() {
        for axis in 0..3 {
            packet.origin[axis][lane] = ray.origin[axis];
            packet.direction[axis][lane] = ray.direction[axis];
        }
    }
    let mode = RayMode { any_hit, wants_parts: true, ..RayMode::default() };
    let mut search = RaySearch::new(tree, &Cube);
    let hits = search.intersect(&packet, u16::MAX >> (16 - rays.len()), mode);
    let hit = |lane: usize| {
        let normal = Vec3::from_fn(|axis, _| hits.normal[axis][lane]);
        (hits.lanes >> lane & 1 == 1)
            .then_some((Intersection { t: hits.t[lane], normal }, hits.parts[lane]))
    };
    (0..rays.len()).map(hit).collect()
}

fn first_hit(tree: &InstanceTree, ray: Ray, near: f64, width: f64) -> Option<Intersection> {
    trace(tree, &[ray], near, width, false)[0].map(|(hit, _)| hit)
}

/// The Menger sponge in that cube.
fn sponge(steps: Option<u32>, level: Level) -> InstanceTree {
    let cells =
        (0..27).map(|n| Vec3::new(f64::from(n % 3), f64::from(n / 3 % 3), f64::from(n / 9)));
    let maps: Vec<Affine> = (cells.map(|cell| cell.add_scalar(-1.0)))
        .filter(|cell| cell.abs().sum() > 1.0)
        .map(|cell| Affine { linear: Mat3::identity() / 3.0, offset: cell * 2.0 / 3.0 })
        .collect();
    tree_of(&maps, steps, level)
}

/// No two of a point's coordinates have the digit 1 in the same place, in base 3.
fn in_sponge(point: Vec3, steps: i32) -> bool {
    let middles = |step| {
        point.iter().filter(|&x| ((x + 1.0) / 2.0 * 3f64.powi(step)).floor() % 3.0 == 1.0).count()
    };
    point.amax() < 1.0 && (1..=steps).all(|step| middles(step) < 2)
}

fn random_point(random: &mut StdRng, half: f64) -> Vec3 {
    Vec3::from_fn(|_, _| random.random_range(-half..half))
}

#[test]
fn intersections_are_exactly_where_a_ray_enters_and_leaves_the_sponge() {
    for level in Level::all() {
        let tree = sponge(Some(3), level);
        let mut random = StdRng::seed_from_u64(1);
        for _ in 0..100 {
            let origin = random_point(&mut random, 1.5);
            let ray = Ray { origin, direction: random_point(&mut random, 1.0) - origin };
            let mut from = 0.0;
            let mut inside = in_sponge(origin, 3);
            loop {
                let hit = first_hit(&tree, ray, from, EXACT);
                let to = hit.map_or(from + 5.0, |hit| hit.t);
                if to - from > 1e-3 {
                    for share in [0.05, 0.3, 0.5, 0.7, 0.95] {
                        assert_eq!(in_sponge(ray.at(from + (to - from) * share), 3), inside);
                    }
                }
                let Some(hit) = hit else { break };
                assert_eq!(hit.normal.dot(&ray.direction) > 0.0, inside);
                from = to;
                inside = !inside;
            }
            assert!(!inside);
        }
    }
}

#[test]
fn the_attractor_is_entered_and_left_in_turn() {
    let tree = sponge(None, Level::best());
    let mut random = StdRng::seed_from_u64(2);
    for _ in 0..100 {
        let origin = random_point(&mut random, 1.0).normalize() * 3.0;
        let ray = Ray { origin, direction: random_point(&mut random, 1.0) - origin };
        let mut from = 0.0;
        let mut inside = false;
        while let Some(hit) = first_hit(&tree, ray, from, 0.02) {
            if hit.t - from > 1e-4 {
                // Cells of 2 / 3^5 are the first that are finer than the footprint.
                assert_eq!(in_sponge(ray.at(f64::midpoint(from, hit.t)), 5), inside);
            }
            from = hit.t;
            inside = !inside;
        }
        assert!(!inside);
    }
}

#[test]
fn points_are_inside_by_their_digits_and_on_shared_faces() {
    let tree = sponge(Some(4), Level::best());
    let mut random = StdRng::seed_from_u64(3);
    for _ in 0..2000 {
        let point = random_point(&mut random, 1.1);
        assert_eq!(tree.contains(point, 0.0, &Cube), in_sponge(point, 4), "{point}");
    }
    assert!(tree.contains(Vec3::new(1.0 / 3.0, 0.999, 0.999), 0.0, &Cube));
}

#[test]
fn the_distance_is_that_to_the_nearest_wall() {
    let tree = sponge(Some(1), Level::best());
    let points = [Vec3::new(0.1, 0.0, 0.7), Vec3::new(0.7, 0.7, 1.25), Vec3::repeat(9.0)];
    let distances = tree.distances(points.into_iter().map(|point| (point, 1.0)), &Cube);
    for (found, wanted) in distances.iter().zip([1.0 / 3.0 - 0.1, 0.25, 1.0]) {
        assert!((found - wanted).abs() < 1e-4, "{distances:?}");
    }
}

#[test]
fn a_zoom_of_a_hundred_million_shows_the_same_corner() {
    let mut random = StdRng::seed_from_u64(5);
    let corner = Vec3::repeat(-1.0);
    let rays: Vec<Ray> = (0..64)
        .map(|_| Ray {
            origin: Vec3::new(1.0, 1.3, -2.0),
            direction: random_point(&mut random, 0.5) + Vec3::new(0.0, 0.0, 2.0),
        })
        .collect();
    let [whole, deep] = [0, 17].map(|depth| {
        let tree = sponge(Some(3 + depth), Level::best());
        let scale = 3_f64.powi(-(depth as i32));
        let scaled = |ray: &Ray| Ray {
            origin: corner + ray.origin * scale,
            direction: ray.direction * scale,
        };
        let rays: Vec<Ray> = rays.iter().map(scaled).collect();
        let hits: Vec<_> =
            rays.chunks(16).flat_map(|rays| trace(&tree, rays, 0.0, EXACT, false)).collect();
        let probes = rays.iter().map(|ray| (ray.at(1.05), 0.1 * scale));
        (hits, tree.distances(probes, &Cube), scale)
    });
    let mut compared = 0;
    for (whole, deep) in whole.0.iter().zip(&deep.0) {
        if let Some((hit, _)) = whole {
            assert!((deep.unwrap().0.t - hit.t).abs() < 1e-4);
            compared += 1;
        }
    }
    assert!(compared > 40 && whole.1.iter().any(|distance| (0.01..0.09).contains(distance)));
    assert!(whole.1.iter().zip(&deep.1).all(|(a, b)| (a - b / deep.2).abs() < 1e-3));
}

#[test]
fn a_flat_stem_is_about_a_pixel_thick() {
    let maps = [
        Affine::spatial([0.0, 0.0, 0.0, 0.0, 0.2, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]),
        Affine::spatial([0.3, -0.3, 0.0, 0.3, 0.3, 0.0, 0.0, 0.0, 0.4, 0.0, 1.0, 0.0]),
        Affine::spatial([0.8, 0.0, 0.0, 0.0, 0.8, 0.1, 0.0, -0.1, 0.8, 0.0, 1.0, 0.0]),
    ];
    let tree = tree_of(&maps, None, Level::best());
    let map_at = |x| {
        let ray = Ray { origin: Vec3::new(x, 0.4, -5.0), direction: Vec3::z() };
        trace(&tree, &[ray], 0.0, 0.05, false)[0].map(|(_, part)| part.address.map)
    };
    assert_eq!((map_at(-0.015), map_at(-0.05)), (Some(0), None));
}

#[test]
fn turned_and_squeezed_copies_are_met_as_if_expanded() {
    let mut random = StdRng::seed_from_u64(4);
    for count in [3, 40] {
        let mut copy = || {
            let squeezed = Transform::scaling(random_point(&mut random, 0.25).add_scalar(0.35));
            let turned = Transform::rotation(random_point(&mut random, 180.0));
            squeezed
                .unwrap()
                .then(&turned)
                .then(&Transform::translation(random_point(&mut random, 1.0)))
        };
        let copies: Vec<Transform> = (0..count).map(|_| copy()).collect();
        let maps: Vec<Affine> = copies.iter().map(Affine::from).collect();
        let tree = tree_of(&maps, Some(2), Level::best());
        let leaves = copies.iter().flat_map(|inner| copies.iter().map(|outer| inner.then(outer)));
        let leaves: Vec<Transform> = leaves.collect();
        for _ in 0..3 {
            let mut ray = |_| {
                let leaf = leaves[random.random_range(0..leaves.len())];
                let target = leaf.point(random_point(&mut random, 1.2));
                let origin = random_point(&mut random, 1.0).normalize() * 5.0;
                Ray { origin, direction: target - origin }
            };
            let rays: Vec<Ray> = (0..16).map(&mut ray).collect();
            let [nearest, any] = [false, true].map(|any| trace(&tree, &rays, 0.0, EXACT, any));
            for (lane, ray) in rays.iter().enumerate() {
                let each =
                    leaves.iter().filter_map(|it| Cube.first_face(&it.inverse_ray(ray), 0.0..9.0));
                let wanted = each.map(|hit| hit.t).fold(9.0, f64::min);
                let found = nearest[lane].map_or(9.0, |(hit, _)| hit.t);
                assert!((found - wanted).abs() < 1e-4, "{found} is not {wanted}");
                assert_eq!(any[lane].is_some(), wanted < 9.0);
                let target = ray.at(1.0);
                let inside = leaves.iter().any(|leaf| Cube.contains(leaf.inverse_point(target)));
                assert_eq!(tree.contains(target, 0.0, &Cube), inside);
            }
        }
    }
}
