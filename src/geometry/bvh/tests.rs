//! Holds the BVH's descents and searches to brute force, and counts their work.

use std::sync::atomic::AtomicBool;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::fractal::julia::tests::unit_vector;
use crate::geometry::shapes::Sphere;
use crate::interrupt::{self, Interrupt};
use crate::math::{Bounds, Ray, Vec3};
use crate::scene::Primitive;
use crate::simd::{Level, dispatch};

/// Boxes of many sizes around `center`, of which some are flat.
fn boxes(rng: &mut StdRng, count: usize, center: Vec3, size: f64) -> Vec<Bounds> {
    let random_box = |index| {
        let min = center + unit_vector(rng) * size * rng.random_range(0.0..1.0);
        let mut extent =
            unit_vector(rng).abs() * size * 10.0_f64.powf(rng.random_range(-7.0..-1.0));
        if index % 4 == 0 {
            extent[index % 3] = 0.0;
        }
        Bounds { min, max: min + extent }
    };
    (0..count).map(random_box).collect()
}

/// The items that a ray comes to. `hit` gives the `t` at which an item stops it.
fn visited(bvh: &Bvh, ray: &Ray, level: Level, hit: &dyn Fn(usize) -> Option<f64>) -> Vec<usize> {
    let mut items = Vec::new();
    let mut far = f64::INFINITY;
    dispatch!(level, simd => if let Some(ray) = BoxRay::new(simd, bvh, ray, 0.0) {
        bvh.descend_ray(simd, ChildLink::ROOT, &ray, far, &mut [], |item, _| {
            items.push(item);
            far = far.min(hit(item)?);
            Some(far)
        });
    });
    items
}

/// Rays that are aimed at the first of `boxes`, from nearby, have to come to few others.
fn assert_first_are_culled(boxes: &[Bounds], rng: &mut StdRng) {
    let bvh = Bvh::new(boxes);
    for bounds in &boxes[..50] {
        let direction = unit_vector(rng);
        let ray = Ray { origin: bounds.center() - direction, direction };
        assert!(visited(&bvh, &ray, Level::best(), &|_| None).len() < 40);
    }
}

#[test]
fn a_ray_through_a_corner_comes_to_its_box() {
    let mut rng = StdRng::seed_from_u64(1);
    // The centre, the size, and how many sizes away the rays start.
    let cases = [
        (0.0, 1.0, 1e-4),
        (0.0, 1.0, 1e6),
        (1e7, 1.0, 3.0),
        (0.0, 1e-60, 3.0),
        (1e61, 1e60, 3.0),
        (0.0, 1e200, 3.0),
    ];
    for level in Level::all() {
        for (center, size, distance) in cases {
            let boxes = boxes(&mut rng, 300, Vec3::repeat(center), size);
            let bvh = Bvh::new(&boxes);
            for (item, bounds) in boxes.iter().enumerate() {
                let along_axis = Vec3::ith(item % 3, 1.0);
                let direction = if item % 2 == 0 { unit_vector(&mut rng) } else { along_axis };
                let corner = bounds.corners()[item % 8];
                let ray = Ray { origin: corner - direction * distance * size, direction };
                let items = visited(&bvh, &ray, level, &|_| None);
                assert!(items.contains(&item), "{level}: {ray:?} misses {bounds:?}");
                assert!(items.len() < 30, "{level}: {ray:?} comes to {} boxes", items.len());
            }
        }
    }
}

#[test]
fn small_items_are_still_culled_beside_a_huge_one() {
    let mut rng = StdRng::seed_from_u64(2);
    let mut boxes = boxes(&mut rng, 2000, Vec3::repeat(5e5), 1e-2);
    boxes.push(Bounds::cube(1e6));
    assert_first_are_culled(&boxes, &mut rng);
}

#[test]
fn small_items_are_still_culled_among_many_distant_ones() {
    let mut rng = StdRng::seed_from_u64(5);
    let mut boxes = boxes(&mut rng, 500, Vec3::zeros(), 1.0);
    for _ in 0..2000 {
        let min = unit_vector(&mut rng).abs() * 1e7;
        boxes.push(Bounds { min, max: min.add_scalar(1e4) });
    }
    assert_first_are_culled(&boxes, &mut rng);
}

#[test]
fn a_build_can_be_cancelled() {
    let boxes = vec![Bounds::cube(1.0); 100];
    let outcome = interrupt::catch(&AtomicBool::new(true), || Bvh::new(&boxes));
    assert_eq!(outcome.err(), Some(Interrupt::Cancelled));
}

#[test]
fn a_ray_tests_few_of_many_overlapping_balls() {
    let mut rng = StdRng::seed_from_u64(3);
    let on_helix = |step: i32| {
        let angle = f64::from(step) * 0.01;
        Sphere { center: Vec3::new(angle.cos(), angle * 0.02, angle.sin()), radius: 0.1 }
    };
    let balls: Vec<_> = (0..5000).map(on_helix).collect();
    let bvh = Bvh::with_balls(&balls.iter().map(Sphere::bounds).collect::<Vec<_>>(), |_| true);
    for level in Level::all() {
        let mut tests = 0;
        for ball in balls.iter().step_by(50) {
            let direction = unit_vector(&mut rng);
            let ray = Ray { origin: ball.center - direction * 9.0, direction };
            let hit = |item: usize| balls[item].intersect(&ray, 0.0..99.0).map(|hit| hit.t);
            let items = visited(&bvh, &ray, level, &hit);
            let nearest = (0..balls.len()).filter_map(hit).reduce(f64::min);
            assert_eq!(items.iter().copied().filter_map(hit).reduce(f64::min), nearest);
            tests += items.len();
        }
        assert!(tests < 400, "{level}: 100 rays test {tests} balls");
    }
}

#[test]
fn the_depth_is_bounded_for_any_input() {
    let same = vec![Bounds::cube(1.0); 5000];
    let nested = (0..5000).map(|level| Bounds::cube(0.9_f64.powi(level))).collect();
    let points = vec![Bounds::around([Vec3::x()]); 100];
    for boxes in [same, nested, points, Vec::new()] {
        let bvh = Bvh::new(&boxes);
        // Each level past the SAH's at least halves the items.
        let max_depth = build::MAX_SAH_DEPTH + boxes.len().max(1).ilog2() as usize;
        assert!(bvh.depth <= max_depth, "{}", bvh.depth);
        let ray = Ray { origin: Vec3::x() * -3.0, direction: Vec3::x() };
        let mut items = visited(&bvh, &ray, Level::best(), &|_| None);
        items.sort_unstable();
        assert!(items.into_iter().eq(0..boxes.len()));
    }
}

#[test]
fn a_search_finds_the_nearest_box() {
    let mut rng = StdRng::seed_from_u64(4);
    for (center, size) in [(0.0, 1.0), (1e7, 1.0), (0.0, 1e-60)] {
        let boxes = boxes(&mut rng, 1000, Vec3::repeat(center), size);
        let bvh = Bvh::new(&boxes);
        for distance in [0.1, 0.5, 1.0, 5.0, 100.0] {
            let point = Vec3::repeat(center) + unit_vector(&mut rng) * distance * size;
            let mut nearest = f64::INFINITY;
            let mut visits = 0;
            bvh.nearest(point, nearest, |item| {
                visits += 1;
                nearest = nearest.min(boxes[item].distance(point));
                nearest
            });
            assert_eq!(Some(nearest), boxes.iter().map(|it| it.distance(point)).reduce(f64::min));
            assert!(visits < 20, "{visits}");
        }
    }
}

#[test]
fn a_point_is_offered_every_box_that_holds_it() {
    let mut rng = StdRng::seed_from_u64(6);
    for (center, size) in [(0.0, 1.0), (1e7, 1.0), (0.0, 1e-60)] {
        let boxes = boxes(&mut rng, 1000, Vec3::repeat(center), size);
        let bvh = Bvh::new(&boxes);
        for (item, bounds) in boxes.iter().enumerate() {
            let corner = Bounds::around([bounds.corners()[item % 8]]);
            let mut offers = 0;
            let found = bvh.find_overlapping(&corner, |other| {
                offers += 1;
                other == item
            });
            assert!(found == Some(item) && offers < 20, "{found:?} after {offers}");
        }
    }
}
