use std::f64::consts::PI;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::math::{Mat3, Vec2};
use crate::scene::primitive::{Cone, Disc, Edge, Mesh, Prism, Quadric, Triangle};

const ALL: Range<f64> = 0.0..f64::INFINITY;

fn random_points(seed: u64, bounds: Bounds) -> impl Iterator<Item = Vec3> {
    let mut random = StdRng::seed_from_u64(seed);
    std::iter::repeat_with(move || {
        bounds.min + bounds.size().map(|side| side * random.random::<f64>())
    })
}

/// Rays from all around, aimed at the shape's box.
fn random_rays(shape: &Geometry) -> impl Iterator<Item = Ray> {
    let ends = random_points(1, Bounds::cube(6.0)).zip(random_points(2, shape.bounds()));
    ends.map(|(origin, target)| Ray { origin, direction: target - origin }).take(400)
}

fn cone(radii: [f64; 2], open: bool) -> Primitive {
    Primitive::Cone(Cone {
        ends: [Vec3::new(0.0, -1.0, 0.5), Vec3::new(1.0, 1.0, 2.5)],
        radii,
        open,
    })
}

/// A square of side 2 with a square hole of side 1, both wound the same way.
fn frame(conic: bool) -> Primitive {
    let corner = |i: usize| Vec2::new([1.0, -1.0, -1.0, 1.0][i % 4], [1.0, 1.0, -1.0, -1.0][i % 4]);
    let square = |half: f64| {
        (0..4).map(move |i| Edge { ends: [corner(i) * half, corner(i + 1) * half], tangents: None })
    };
    let edges = square(1.0).chain(square(0.5)).collect();
    Primitive::Prism(Prism { heights: [0.5, 2.0], edges, conic, open: false })
}

/// Half of its faces are wound inward.
fn octahedron() -> Primitive {
    let face = |octant: usize| Triangle {
        corners: std::array::from_fn(|axis| Vec3::ith(axis, [1.0, -1.0][octant >> axis & 1])),
        normals: None,
    };
    Primitive::Mesh(Mesh { triangles: (0..8).map(face).collect(), inside_vector: Some(Vec3::x()) })
}

/// Solids with their volumes.
fn solids() -> Vec<(Primitive, f64)> {
    let square = Mat3::new(2.0, 1.0, 0.0, 1.0, 2.0, 0.0, 0.0, 0.0, 3.0);
    let ellipsoid = Quadric { square, linear: Vec3::new(0.0, 0.0, 6.0), constant: 2.0 };
    // A torus with R = 1/2 and r = 1, by Pappus's theorem over the part of its disc with x > 0.
    let apple = 2.0 * PI * (PI / 3.0 + 3.0 * 3f64.sqrt() / 8.0);
    vec![
        (Primitive::Sphere { center: Vec3::x(), radius: 1.5 }, 4.5 * PI),
        (Primitive::Box(Bounds { min: -Vec3::x(), max: Vec3::new(1.0, 2.0, 3.0) }), 12.0),
        (cone([0.7, 0.7], false), 3.0 * PI * 0.49),
        (cone([1.0, 0.5], false), PI * 1.75),
        (cone([0.0, 1.0], false), PI),
        (Primitive::Torus { major: 1.0, minor: 0.4 }, 2.0 * PI * PI * 0.16),
        (Primitive::Torus { major: 0.5, minor: 1.0 }, apple),
        (frame(false), 4.5),
        (frame(true), 8.0 - 0.125),
        (Primitive::Quadric(ellipsoid), 4.0 / 9.0 * PI),
        (octahedron(), 4.0 / 3.0),
    ]
}

#[test]
fn solids_fill_their_volume_within_their_bounds() {
    const SAMPLES: usize = 40_000;
    for (primitive, volume) in solids() {
        let shape = Geometry::new(&primitive);
        let room = shape.bounds().grown(0.1);
        let points = random_points(3, room).take(SAMPLES);
        let inside: Vec<_> = points.filter(|&point| shape.contains(point)).collect();
        let measured = room.size().product() * inside.len() as f64 / SAMPLES as f64;
        assert!((measured / volume - 1.0).abs() < 0.04, "{primitive:?}: {measured}");
        assert!(inside.iter().all(|&point| shape.bounds().contains(point)), "{primitive:?}");
    }
}

#[test]
fn rays_cross_exactly_where_inside_changes_and_normals_point_out() {
    for (primitive, _) in solids() {
        let shape = Geometry::new(&primitive);
        for ray in random_rays(&shape) {
            let (mut t, mut inside) = (0.0, shape.contains(ray.origin));
            loop {
                let next = shape.crossing(&ray, t + 1e-9..f64::INFINITY);
                let end = next.map_or(t + 4.0, |hit| hit.t);
                let mut stretch = (1..20).map(|i| ray.at(t + (end - t) * f64::from(i) / 20.0));
                assert!(stretch.all(|p| shape.contains(p) == inside), "{primitive:?} {ray:?}");
                let Some(hit) = next else { break };
                assert_eq!(hit.normal.dot(&ray.direction) > 0.0, inside, "{primitive:?}");
                assert!(shape.clearance(ray.at(hit.t), 1.0).abs() < 1e-9, "{primitive:?}");
                (t, inside) = (hit.t, !inside);
            }
            assert!(!inside);
        }
    }
}

#[test]
fn normals_are_perpendicular_to_the_surface() {
    for (primitive, _) in solids() {
        let shape = Geometry::new(&primitive);
        for ray in random_rays(&shape) {
            let beside = Ray { origin: ray.origin + Vec3::new(1e-8, 2e-8, -1e-8), ..ray };
            if let (Some(a), Some(b)) = (shape.crossing(&ray, ALL), shape.crossing(&beside, ALL)) {
                let tangent = (beside.at(b.t) - ray.at(a.t)).normalize();
                assert!(tangent.dot(&a.normal.normalize()).abs() < 1e-3, "{primitive:?}");
            }
        }
    }
}

#[test]
fn a_thin_torus_is_found_from_far_away() {
    let shape = Geometry::new(&Primitive::Torus { major: 1.0, minor: 0.001 });
    let ray = |y: f64| Ray { origin: Vec3::new(-1e6, y, 0.0), direction: Vec3::x() };
    let hit = shape.crossing(&ray(0.0006), ALL).unwrap();
    assert!((hit.t - (1e6 - 1.0008)).abs() < 1e-8);
    assert!((hit.normal.normalize() - Vec3::new(-0.8, 0.6, 0.0)).norm() < 1e-5);
    assert!(shape.crossing(&ray(0.000_999), ALL).is_some());
    assert!(shape.crossing(&ray(0.001_000_5), ALL).is_none());
}

#[test]
fn an_open_cylinder_can_be_looked_through() {
    let ray = Ray { origin: Vec3::new(-1.0, -3.0, -1.5), direction: Vec3::new(1.0, 2.0, 2.0) };
    assert_eq!(Geometry::new(&cone([1.0, 1.0], true)).crossing(&ray, ALL), None);
    let hit = Geometry::new(&cone([1.0, 1.0], false)).crossing(&ray, ALL).unwrap();
    assert!((hit.t - 1.0).abs() < 1e-12);
}

#[test]
fn flat_shapes_have_their_area() {
    let corners = [Vec3::zeros(), Vec3::x(), Vec3::y()];
    let hole = corners.map(|corner| corner / 2.0 + Vec3::new(0.1, 0.1, 0.0));
    let disc = Disc { center: Vec3::zeros(), normal: Vec3::z(), radius: 1.0, hole: 0.5 };
    for (primitive, area) in [
        (Primitive::Disc(disc), 0.75 * PI),
        (Primitive::Triangle(Triangle { corners, normals: None }), 0.5),
        (Primitive::Polygon(vec![corners.to_vec(), hole.to_vec()]), 0.375),
        (Primitive::Polygon(vec![vec![Vec3::zeros(), Vec3::x(), -Vec3::x()]]), 0.0),
    ] {
        let shape = Geometry::new(&primitive);
        let rays = random_points(4, Bounds::cube(1.0))
            .map(|point| Ray { origin: point - Vec3::z() * 2.0, direction: Vec3::z() });
        let hits = rays.take(40_000).filter(|ray| shape.crossing(ray, ALL).is_some()).count();
        assert!((hits as f64 / 10_000.0 - area).abs() < 0.03, "{primitive:?}: {hits}");
    }
}

#[test]
fn a_smooth_triangle_blends_its_normals() {
    let axes = [Vec3::x(), Vec3::y(), Vec3::z()];
    let shape =
        Geometry::new(&Primitive::Triangle(Triangle { corners: axes, normals: Some(axes) }));
    let direction = Vec3::new(0.2, 0.3, 0.5);
    let hit = shape.crossing(&Ray { origin: Vec3::zeros(), direction }, ALL).unwrap();
    assert!((hit.normal - direction).norm() < 1e-12);
}

#[test]
fn a_mesh_agrees_with_its_triangles_one_by_one() {
    let mut offsets = random_points(5, Bounds::cube(0.3));
    let triangles: Vec<_> = (random_points(6, Bounds::cube(2.0)).take(300))
        .map(|center| std::array::from_fn(|_| center + offsets.next().unwrap()))
        .map(|corners| Triangle { corners, normals: None })
        .collect();
    let mesh = Mesh { triangles: triangles.as_slice().into(), inside_vector: None };
    let shape = Geometry::new(&Primitive::Mesh(mesh));
    for ray in random_rays(&shape) {
        let crossings = triangles.iter().filter_map(|triangle| triangle.crossing(&ray, ALL));
        assert_eq!(shape.crossing(&ray, ALL), crossings.min_by(|a, b| a.t.total_cmp(&b.t)));
        let distances = triangles.iter().map(|triangle| triangle.clearance(ray.origin, 2.0));
        assert_eq!(shape.clearance(ray.origin, 2.0), distances.fold(2.0, f64::min));
    }
}

#[test]
fn an_empty_mesh_is_nowhere() {
    let mesh = Mesh { triangles: [].into(), inside_vector: Some(Vec3::y()) };
    let shape = Geometry::new(&Primitive::Mesh(mesh));
    assert!(shape.bounds().is_empty() && !shape.contains(Vec3::zeros()));
    assert_eq!(shape.crossing(&Ray { origin: Vec3::zeros(), direction: Vec3::x() }, ALL), None);
}
