//! Holds each shape's bounds, intersections, normals and inside to each other and to formulas.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::spline::SplineEdge;
use super::*;
use crate::geometry::World;
use crate::math::{Bounds, Mat3, Ray, Vec2, Vec3};
use crate::scene::{Object, Primitive, Shape};
use crate::simd::Level;

/// All that lies ahead of a ray's origin.
const AHEAD: Range<f64> = 0.0..f64::INFINITY;

fn random_points(seed: u64, bounds: Bounds) -> impl Iterator<Item = Vec3> {
    let mut random = StdRng::seed_from_u64(seed);
    std::iter::repeat_with(move || {
        bounds.min + bounds.size().map(|side| side * random.random::<f64>())
    })
}

/// Rays from all around, aimed at a box.
fn random_rays(bounds: Bounds) -> impl Iterator<Item = Ray> {
    let ends = random_points(1, Bounds::cube(6.0)).zip(random_points(2, bounds));
    ends.map(|(origin, target)| Ray { origin, direction: target - origin }).take(400)
}

fn cone(radii: [f64; 2], open: bool) -> Cone {
    Cone::new([Vec3::new(0.0, -1.0, 0.5), Vec3::new(1.0, 1.0, 2.5)], radii, open)
}

/// A square of side 2 with a square hole of side 1, both wound the same way.
pub fn square_tube(conic: bool) -> Prism {
    let corner = |i: usize| Vec2::new([1.0, -1.0, -1.0, 1.0][i % 4], [1.0, 1.0, -1.0, -1.0][i % 4]);
    let mut edges = Vec::new();
    for half_side in [1.0, 0.5] {
        for i in 0..4 {
            let ends = [corner(i) * half_side, corner(i + 1) * half_side];
            edges.push(SplineEdge { ends, tangents: None });
        }
    }
    Prism::new([0.5, 2.0], edges, conic, false)
}

/// Half of its faces are wound inward.
fn octahedron() -> TriangleMesh {
    let face = |octant: usize| {
        Triangle::flat(std::array::from_fn(|axis| Vec3::ith(axis, [1.0, -1.0][octant >> axis & 1])))
    };
    TriangleMesh::new((0..8).map(face).collect(), Some(Vec3::x()))
}

/// Solids with their volumes.
fn solids() -> Vec<(Arc<dyn Primitive>, f64)> {
    let square = Mat3::new(2.0, 1.0, 0.0, 1.0, 2.0, 0.0, 0.0, 0.0, 3.0);
    let ellipsoid = Quadric { square, linear: Vec3::new(0.0, 0.0, 6.0), constant: 2.0 };
    // A torus with R = 1/2 and r = 1, by Pappus's theorem over the part of its disc with x > 0.
    let apple = 2.0 * PI * (PI / 3.0 + 3.0 * 3f64.sqrt() / 8.0);
    vec![
        (Arc::new(Sphere { center: Vec3::x(), radius: 1.5 }), 4.5 * PI),
        (Arc::new(Cuboid(Bounds { min: -Vec3::x(), max: Vec3::new(1.0, 2.0, 3.0) })), 12.0),
        (Arc::new(cone([0.7, 0.7], false)), 3.0 * PI * 0.49),
        (Arc::new(cone([1.0, 0.5], false)), PI * 1.75),
        (Arc::new(cone([0.0, 1.0], false)), PI),
        (Arc::new(Torus { major: 1.0, minor: 0.4 }), 2.0 * PI * PI * 0.16),
        (Arc::new(Torus { major: 0.5, minor: 1.0 }), apple),
        (Arc::new(square_tube(false)), 4.5),
        (Arc::new(square_tube(true)), 8.0 - 0.125),
        (Arc::new(ellipsoid), 4.0 / 9.0 * PI),
        (Arc::new(octahedron()), 4.0 / 3.0),
    ]
}

#[test]
fn solids_fill_their_volume_within_their_bounds() {
    const SAMPLES: usize = 40_000;
    for (shape, volume) in solids() {
        let sampled = shape.bounds().grown(0.1);
        let points = random_points(3, sampled).take(SAMPLES);
        let inside: Vec<_> = points.filter(|&point| shape.contains(point)).collect();
        let measured = sampled.size().product() * inside.len() as f64 / SAMPLES as f64;
        assert!((measured / volume - 1.0).abs() < 0.04, "{shape:?}: {measured}");
        assert!(inside.iter().all(|&point| shape.bounds().contains(point)), "{shape:?}");
        if let Some(exact) = shape.volume() {
            assert!((exact / volume - 1.0).abs() < 1e-12, "{shape:?}: {exact}");
        }
    }
}

#[test]
fn rays_intersect_exactly_where_inside_changes_and_normals_point_out() {
    for (shape, _) in solids() {
        for ray in random_rays(shape.bounds()) {
            let mut t = 0.0;
            let mut inside = shape.contains(ray.origin);
            loop {
                let next = shape.intersect(&ray, t + 1e-9..f64::INFINITY);
                let end = next.map_or(t + 4.0, |hit| hit.t);
                let mut between = (1..20).map(|i| ray.at(t + (end - t) * f64::from(i) / 20.0));
                assert!(between.all(|p| shape.contains(p) == inside), "{shape:?} {ray:?}");
                let Some(hit) = next else { break };
                assert_eq!(hit.normal.dot(&ray.direction) > 0.0, inside, "{shape:?}");
                assert!(shape.signed_distance(ray.at(hit.t), 1.0).abs() < 1e-9, "{shape:?}");
                t = hit.t;
                inside = !inside;
            }
            assert!(!inside);
        }
    }
}

#[test]
fn normals_are_perpendicular_to_the_surface() {
    for (shape, _) in solids() {
        for ray in random_rays(shape.bounds()) {
            let beside = Ray { origin: ray.origin + Vec3::new(1e-8, 2e-8, -1e-8), ..ray };
            if let Some(a) = shape.intersect(&ray, AHEAD)
                && let Some(b) = shape.intersect(&beside, AHEAD)
            {
                let tangent = (beside.at(b.t) - ray.at(a.t)).normalize();
                assert!(tangent.dot(&a.normal.normalize()).abs() < 1e-3, "{shape:?}");
            }
        }
    }
}

#[test]
fn packets_find_what_lone_rays_do_at_every_level() {
    let corners =
        vec![Vec3::zeros(), Vec3::x(), Vec3::new(0.3, 0.3, 0.3), Vec3::new(0.0, 1.0, 1.0)];
    let open: [Arc<dyn Primitive>; 3] = [
        Arc::new(cone([1.0, 0.2], true)),
        Arc::new(Disc { center: Vec3::x(), normal: Vec3::z(), radius: 1.0, hole: 0.5 }),
        Arc::new(Polygon::new(vec![corners])),
    ];
    for shape in solids().into_iter().map(|(shape, _)| shape).chain(open) {
        let rays: Vec<Ray> = random_rays(shape.bounds()).collect();
        let object = [Object::new(Shape::Primitive(Arc::clone(&shape)))];
        for level in Level::all() {
            let hits = World::untextured(&object, level).cast(&rays, f64::INFINITY);
            assert!(hits.iter().flatten().count() > 30, "{shape:?}");
            for (ray, hit) in rays.iter().zip(hits) {
                let alone = shape.intersect(ray, AHEAD);
                assert_eq!(hit.is_some(), alone.is_some(), "{shape:?} {ray:?}");
                if let Some((hit, alone)) = hit.zip(alone) {
                    assert!((hit.t - alone.t).abs() < 1e-10, "{shape:?} {ray:?}");
                    assert!((hit.normal - alone.normal.normalize()).amax() < 1e-5, "{shape:?}");
                }
            }
        }
    }
}

/// Such rays make coefficients vanish, and roots double.
#[test]
fn rays_along_the_axes_stop_where_inside_first_changes() {
    let quadric = |square: Vec3, linear: Vec3| Quadric {
        square: Mat3::from_diagonal(&square),
        linear,
        constant: -0.3,
    };
    let shapes: [&dyn Primitive; 8] = [
        &Cone::new([-Vec3::y(), Vec3::y()], [0.7, 0.7], false),
        &Cone::new([-Vec3::y(), Vec3::y()], [1.1, 0.0], false),
        &Cone::new([-Vec3::y() * 0.55, Vec3::y() * 0.55], [0.0, 1.1], false),
        &Torus { major: 0.8, minor: 0.35 },
        &Torus { major: 0.3, minor: 0.85 },
        &quadric(Vec3::new(1.0, 0.0, 1.0), Vec3::zeros()),
        &quadric(Vec3::new(1.0, 0.0, 1.0), Vec3::y()),
        &quadric(Vec3::new(1.0, -1.0, 1.0), Vec3::zeros()),
    ];
    let directions = [Vec3::x(), Vec3::y(), -Vec3::y(), Vec3::new(1.0, 1.0, 0.0)];
    for shape in shapes {
        for direction in directions {
            for step in 0..81 {
                let across = Vec3::new(f64::from(step % 9 - 4), 0.0, f64::from(step / 9 - 4));
                let across = if direction == Vec3::x() { across.yxz() } else { across };
                let ray = Ray { origin: across * 0.27 - direction * 3.0, direction };
                let inside = shape.contains(ray.origin);
                let hit = shape.intersect(&ray, 0.0..6.0);
                let end = hit.map_or(6.0, |hit| hit.t);
                let mut before = (1..200).map(|i| ray.at(end * f64::from(i) / 200.0));
                assert!(before.all(|point| shape.contains(point) == inside), "{shape:?} {ray:?}");
                let distance = shape.signed_distance(ray.at(end), 1.0);
                assert!(hit.is_none() || distance.abs() < 1e-7, "{shape:?} {ray:?}");
            }
        }
    }
}

#[test]
fn a_thin_torus_is_found_from_far_away() {
    let torus = Torus { major: 1.0, minor: 0.001 };
    let ray = |y: f64| Ray { origin: Vec3::new(-1e6, y, 0.0), direction: Vec3::x() };
    let hit = torus.intersect(&ray(0.0006), AHEAD).unwrap();
    assert!((hit.t - (1e6 - 1.0008)).abs() < 1e-8);
    assert!((hit.normal.normalize() - Vec3::new(-0.8, 0.6, 0.0)).norm() < 1e-5);
    assert!(torus.intersect(&ray(0.000_999), AHEAD).is_some());
    assert!(torus.intersect(&ray(0.001_000_5), AHEAD).is_none());
}

#[test]
fn an_open_cylinder_can_be_looked_through() {
    let ray = Ray { origin: Vec3::new(-1.0, -3.0, -1.5), direction: Vec3::new(1.0, 2.0, 2.0) };
    assert_eq!(cone([1.0, 1.0], true).intersect(&ray, AHEAD), None);
    let hit = cone([1.0, 1.0], false).intersect(&ray, AHEAD).unwrap();
    assert!((hit.t - 1.0).abs() < 1e-12);
}

#[test]
fn flat_shapes_have_their_area() {
    let corners = [Vec3::zeros(), Vec3::x(), Vec3::y()];
    let hole = corners.map(|corner| corner / 2.0 + Vec3::new(0.1, 0.1, 0.0));
    let shapes: [(&dyn Primitive, f64); 4] = [
        (&Disc { center: Vec3::zeros(), normal: Vec3::z(), radius: 1.0, hole: 0.5 }, 0.75 * PI),
        (&Triangle::flat(corners), 0.5),
        (&Polygon::new(vec![corners.to_vec(), hole.to_vec()]), 0.375),
        (&Polygon::new(vec![vec![Vec3::zeros(), Vec3::x(), -Vec3::x()]]), 0.0),
    ];
    for (shape, area) in shapes {
        let rays = random_points(4, Bounds::cube(1.0))
            .map(|point| Ray { origin: point - Vec3::z() * 2.0, direction: Vec3::z() });
        let hits = rays.take(40_000).filter(|ray| shape.intersect(ray, AHEAD).is_some()).count();
        assert!((hits as f64 / 10_000.0 - area).abs() < 0.03, "{shape:?}: {hits}");
    }
}

#[test]
fn a_smooth_triangle_blends_its_normals() {
    let axes = [Vec3::x(), Vec3::y(), Vec3::z()];
    let ray = Ray { origin: Vec3::zeros(), direction: Vec3::new(0.2, 0.3, 0.5) };
    let hit = Triangle::smooth(axes, axes).intersect(&ray, AHEAD).unwrap();
    assert!((hit.normal - ray.direction).norm() < 1e-12);
}

#[test]
fn a_mesh_agrees_with_its_triangles_one_by_one() {
    let mut offsets = random_points(5, Bounds::cube(0.3));
    let triangles: Vec<_> = random_points(6, Bounds::cube(2.0))
        .take(300)
        .map(|center| Triangle::flat(std::array::from_fn(|_| center + offsets.next().unwrap())))
        .collect();
    let mesh = TriangleMesh::new(triangles.clone(), None);
    for ray in random_rays(mesh.bounds()) {
        let hits = triangles.iter().filter_map(|triangle| triangle.intersect(&ray, AHEAD));
        assert_eq!(mesh.intersect(&ray, AHEAD), hits.min_by(|a, b| a.t.total_cmp(&b.t)));
        let distances = triangles.iter().map(|it| it.signed_distance(ray.origin, 2.0));
        assert_eq!(mesh.signed_distance(ray.origin, 2.0), distances.fold(2.0, f64::min));
    }
}

#[test]
fn an_empty_mesh_is_nowhere() {
    let mesh = TriangleMesh::new(Vec::new(), Some(Vec3::y()));
    assert!(mesh.bounds().is_empty() && !mesh.contains(Vec3::zeros()));
    assert_eq!(mesh.intersect(&Ray { origin: Vec3::zeros(), direction: Vec3::x() }, AHEAD), None);
}
