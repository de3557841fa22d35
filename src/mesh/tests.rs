//! The mesher on solids whose shapes are known, and on noise.

use std::f64::consts::PI;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::data::Mesh;
use super::error::{MAX_VERTICES, MeshError};
use super::grid::SamplingGrid;
use super::implicit::ImplicitSolid;
use super::marching_cubes::MarchingCubes;
use super::solids::Solids;
use super::{cell, volume};
use crate::geometry::{SurfaceHit, World};
use crate::math::{Bounds, Ray, Transform, Vec3};
use crate::scene::{Color, Gamma, Rgb, SceneDescription};
use crate::simd::Level;

/// The points where a signed distance bound is negative. Rays find it by sphere tracing.
struct SignedDistance<F>(F);

impl<F: Fn(Vec3) -> f64 + Sync> ImplicitSolid for SignedDistance<F> {
    fn contains(&self, points: &[Vec3]) -> Vec<bool> {
        points.iter().map(|&point| self.0(point) < 0.0).collect()
    }

    fn cast(&self, rays: &[Ray], t_max: f64) -> Vec<Option<SurfaceHit>> {
        let cast = |ray: &Ray| {
            let mut t = 0.0;
            while self.0(ray.at(t)) > 1e-9 {
                t += self.0(ray.at(t));
                if t >= t_max {
                    return None;
                }
            }
            let slope = |axis| self.0(ray.at(t) + Vec3::ith(axis, 1e-7)) - self.0(ray.at(t));
            let normal = Vec3::from_fn(|axis, _| slope(axis)).normalize();
            Some(SurfaceHit { t, normal, color: Color::opaque(Rgb::new(1.0, 0.5, 0.0)) })
        };
        rays.iter().map(cast).collect()
    }
}

/// Inside at random, with rays that answer at random too.
struct RandomSolid {
    density: f64,
}

fn random(point: Vec3, stream: usize) -> f64 {
    let bits = FxBuildHasher.hash_one((stream, point.map(f64::to_bits)));
    ((bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 11) as f64 / (1_u64 << 53) as f64
}

impl ImplicitSolid for RandomSolid {
    fn contains(&self, points: &[Vec3]) -> Vec<bool> {
        points.iter().map(|&point| random(point, 0) < self.density).collect()
    }

    fn cast(&self, rays: &[Ray], t_max: f64) -> Vec<Option<SurfaceHit>> {
        let cast = |ray: &Ray| {
            let random = |stream| random(ray.at(1.0), stream);
            let normal = Vec3::from_fn(|axis, _| random(axis) - 0.5).normalize();
            (random(3) < 0.9).then(|| SurfaceHit {
                t: t_max * random(4).powi(4),
                normal,
                color: Color::BLACK,
            })
        };
        rays.iter().map(cast).collect()
    }
}

fn try_mesh(
    solid: &dyn ImplicitSolid,
    bounds: Bounds,
    cells: u32,
    max_vertices: usize,
) -> Result<Mesh, MeshError> {
    let grid = &SamplingGrid::new(bounds, cells)?;
    MarchingCubes {
        solid,
        grid,
        gamma: Gamma::Linear,
        find_creases: true,
        trust_rays: true,
        max_vertices,
        cancel: &false.into(),
    }
    .run(&|_| ())
}

fn mesh(solid: &dyn ImplicitSolid, half: f64, cells: u32) -> Mesh {
    let mesh = try_mesh(solid, Bounds::cube(half), cells, MAX_VERTICES).unwrap();
    mesh.assert_manifold();
    mesh
}

impl Mesh {
    /// Checks what a mesh guarantees, apart from the absence of self-intersections.
    pub fn assert_manifold(&self) {
        assert!(!self.triangles.is_empty());
        let mut next = FxHashMap::default();
        let mut fans = vec![(0, 0); self.vertices.len()];
        for &[a, b, c] in &self.triangles {
            assert!(self.area_vector([a, b, c]).norm() > 0.0, "a triangle has no area");
            for [apex, from, to] in [[a, b, c], [b, c, a], [c, a, b]] {
                assert!(
                    next.insert((apex, from), to).is_none(),
                    "an edge is run twice in one direction"
                );
                fans[apex as usize] = (from, fans[apex as usize].1 + 1);
            }
        }
        for (apex, (start, count)) in (0..).zip(fans) {
            let step = |from: &u32| Some(next[&(apex, *from)]).filter(|&to| to != start);
            assert_eq!(std::iter::successors(Some(start), step).count(), count, "a vertex pinches");
        }
        let positions: FxHashSet<_> = self
            .vertices
            .iter()
            .map(|vertex| vertex.position.map(|n| (n + 0.0).to_bits()))
            .collect();
        assert_eq!(positions.len(), self.vertices.len(), "vertices coincide");
        assert!(self.vertices.iter().all(|vertex| (vertex.normal.norm() - 1.0).abs() < 1e-5));
    }

    /// By the divergence theorem.
    pub fn volume(&self) -> f64 {
        let cone = |&triangle: &[u32; 3]| {
            self.area_vector(triangle).dot(&self.vertices[triangle[0] as usize].position_f64())
                / 6.0
        };
        self.triangles.iter().map(cone).sum()
    }

    /// The number of handles, if the mesh is one piece.
    pub fn genus(&self) -> i64 {
        1 - (self.vertices.len() as i64 - self.triangles.len() as i64 / 2) / 2
    }
}

#[track_caller]
fn assert_near(value: f64, truth: f64, tolerance: f64) {
    assert!((value / truth - 1.0).abs() < tolerance, "{value} is not {truth}");
}

#[test]
fn a_sphere_has_its_vertices_normals_colour_and_volume() {
    let mesh = mesh(&SignedDistance(|p: Vec3| p.norm() - 1.0), 1.0, 70);
    for vertex in &mesh.vertices {
        assert!((vertex.position_f64().norm() - 1.0).abs() < 2.0 / 70.0 / 4000.0);
        assert!((vertex.normal - vertex.position).norm() < 1e-4);
        assert_eq!(vertex.color, [255, 188, 0]);
    }
    assert_near(mesh.volume(), 4.0 / 3.0 * PI, 1e-3);
    assert_eq!(mesh.genus(), 0);
}

#[test]
fn a_torus_has_one_handle() {
    let mesh = mesh(&SignedDistance(|p: Vec3| (p.xz().norm() - 0.7).hypot(p.y) - 0.3), 1.0, 40);
    assert_near(mesh.volume(), 2.0 * PI * PI * 0.7 * 0.09, 0.01);
    assert_eq!(mesh.genus(), 1);
}

#[test]
fn a_sponge_keeps_its_edges_and_corners() {
    let sponge = SignedDistance(|p: Vec3| {
        let median = p.abs().sum() - p.amax() - p.amin();
        (p.amax() - 1.0).max(1.0 / 3.0 - median)
    });
    for cells in [7, 8, 9, 16] {
        let mesh = mesh(&sponge, 1.0, cells);
        assert_near(mesh.volume(), 8.0 * 20.0 / 27.0, 1e-5);
        assert_eq!(mesh.genus(), 5);
        let area: f64 = mesh.triangles.iter().map(|&one| mesh.area_vector(one).norm() / 2.0).sum();
        assert_near(area, 72.0 * 4.0 / 9.0, 1e-4);
    }
}

#[test]
fn a_turned_cube_has_its_vertices_on_its_faces() {
    let turn = Transform::rotation(Vec3::new(20.0, 35.0, 50.0));
    let cube = SignedDistance(|p| turn.point(p).amax() - 1.0);
    let mesh = mesh(&cube, 1.8, 24);
    assert!(mesh.vertices.iter().all(|vertex| cube.0(vertex.position_f64()).abs() < 1e-4));
    assert_near(mesh.volume(), 8.0, 4e-3);
}

#[test]
fn noise_gives_a_manifold_whatever_rays_say() {
    // 62 and 63 cells end a row at and just past the end of a word.
    for (density, cells) in [(0.2, 62), (0.5, 63), (0.8, 130), (0.5, 2)] {
        let thin = if cells > 2 { 10.0 / f64::from(cells) } else { 1.0 };
        let half = Vec3::new(1.0, thin, thin);
        let bounds = Bounds { min: -half, max: half };
        let mesh = try_mesh(&RandomSolid { density }, bounds, cells, MAX_VERTICES).unwrap();
        mesh.assert_manifold();
        assert!(mesh.volume() > 0.0);
    }
}

#[test]
fn every_contour_has_a_fan_with_no_diagonal_in_a_face() {
    for segments in (0..=u8::MAX).flat_map(cell::contours) {
        let faces = |index: usize| segments[index % segments.len()].start.faces();
        let is_free =
            |apex| (2..segments.len() - 1).all(|step| faces(apex) & faces(apex + step) == 0);
        assert!(segments.len() <= cell::MAX_CONTOUR_LENGTH && (0..segments.len()).any(is_free));
    }
}

#[test]
fn no_edge_passes_through_a_triangle() {
    let mesh = mesh(&RandomSolid { density: 0.5 }, 8.0, 16);
    let point = |index: u32| mesh.vertices[index as usize].position_f64();
    let side = |[a, b, c, d]: [u32; 4]| mesh.area_vector([a, b, c]).dot(&(point(d) - point(a)));
    let pierces = |p: u32, q: u32, [a, b, c]: [u32; 3]| {
        let turns = [[p, q, a, b], [p, q, b, c], [p, q, c, a]].map(side);
        side([a, b, c, p]) * side([a, b, c, q]) < -1e-20
            && (turns.iter().all(|&turn| turn > 1e-12) || turns.iter().all(|&turn| turn < -1e-12))
    };
    let origin = SamplingGrid::new(Bounds::cube(8.0), 16).unwrap().point([0; 3]);
    let mut cells = FxHashMap::<_, Vec<_>>::default();
    for triangle in &mesh.triangles {
        let middle = triangle.map(point).iter().sum::<Vec3>() / 3.0;
        cells.entry((middle - origin).map(|n| n as u8)).or_default().push(*triangle);
    }
    for triangles in cells.values() {
        let mut edges = triangles.iter().flat_map(|&[a, b, c]| [(a, b), (b, c), (c, a)]);
        assert!(!edges.any(|(p, q)| triangles.iter().any(|&other| pierces(p, q, other))));
    }
}

#[test]
fn vertices_stay_apart_where_32_bit_numbers_are_coarse() {
    let bounds = Bounds { min: Vec3::repeat(1e4), max: Vec3::repeat(1e4 + 1.0) };
    let noise = RandomSolid { density: 0.5 };
    try_mesh(&noise, bounds, 12, MAX_VERTICES).unwrap().assert_manifold();
    assert_eq!(try_mesh(&noise, bounds, 100, MAX_VERTICES), Err(MeshError::TooFine { cells: 100 }));
}

#[test]
fn limits_are_errors() {
    let noise = RandomSolid { density: 0.5 };
    assert_eq!(try_mesh(&noise, Bounds::cube(1.0), 10, 100), Err(MeshError::TooLarge));
    assert_eq!(try_mesh(&noise, Bounds::cube(1e40), 10, 100), Err(MeshError::OutOfRange));
    assert_eq!(try_mesh(&noise, Bounds::EMPTY, 10, 100), Err(MeshError::NoSolid));
}

#[test]
fn slabs_join_up_and_threads_change_nothing() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let tower = Bounds { min: Vec3::zeros(), max: Vec3::new(6.0, 6.0, 140.0) };
        pool.install(|| try_mesh(&RandomSolid { density: 0.4 }, tower, 140, MAX_VERTICES).unwrap())
    };
    on(2).assert_manifold();
    assert!(on(1) == on(3));
}

#[test]
fn rays_skip_next_to_nothing_of_a_rough_julia_solid() {
    use crate::fractal::julia::{ComplexFunction, Julia, Recurrence, Slice};
    use crate::scene::{Object, Shape};

    for recurrence in [Recurrence::QuaternionSqr, Recurrence::Hypercomplex(ComplexFunction::Sqr)] {
        let c = [-0.083, 0.0, -0.83, -0.025].into();
        let slice = Slice::default();
        let julia = Julia { c, recurrence, iterations: 14, precision: 1.0, slice, bailout: 4.0 };
        let solids = Solids::of(&[Object::new(Shape::Julia(julia))], Level::best());
        let grid = &SamplingGrid::new(solids.bounds, 48).unwrap();
        let texture = &SceneDescription::studio().default_texture;
        let solid = &World::new(&solids.objects, texture, grid.cell_size, Level::best());
        let vertices = |trust_rays| {
            let mesher = MarchingCubes {
                solid,
                grid,
                gamma: Gamma::Linear,
                find_creases: false,
                trust_rays,
                max_vertices: MAX_VERTICES,
                cancel: &false.into(),
            };
            mesher.run(&|_| ()).unwrap().vertices.len() as f64
        };
        assert_near(vertices(true), vertices(false), 0.01);
    }
}

#[test]
fn estimated_volumes_have_three_digits() {
    let ball = SignedDistance(|p: Vec3| p.norm() - 1.0);
    assert_near(
        volume::estimate(&ball, Bounds::cube(1.1), super::volume::STRATA, u64::MAX, &false.into())
            .unwrap(),
        4.0 / 3.0 * PI,
        1e-3,
    );
}
