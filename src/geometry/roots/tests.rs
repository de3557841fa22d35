//! Hits and normals against brute force and formulas, and the work that they take.

use std::cell::Cell;
use std::sync::atomic::AtomicBool;

use super::RootFinder;
use crate::formula::{Function, Graph, Term};
use crate::fractal::isosurface::{Container, Isosurface, IsosurfaceField};
use crate::geometry::march::HitDetail;
use crate::geometry::packet::{LANES, Packet, active_rays, each_lane, get_lane};
use crate::geometry::query::{RayKind, RayQuery};
use crate::interrupt::{self, Interrupt};
use crate::math::{Bounds, Ray, Transform, Vec3};
use crate::simd::Level;

const ACCURACY: f64 = 1e-3;
const CUBE: Container = Container::Box(Bounds::cube(1.0));
const BALL: Container = Container::Sphere { center: Vec3::new(0.0, 0.0, 0.0), radius: 1.0 };
const EYE: Vec3 = Vec3::new(1.3, 1.9, -3.1);

thread_local! {
    /// How many rounds the rows of this thread's iterations have had, in all.
    static ROUNDS: Cell<usize> = const { Cell::new(0) };
}

pub fn count_rounds(rows: usize) {
    ROUNDS.set(ROUNDS.get() + rows);
}

fn function<const N: usize>(body: impl for<'g> FnOnce([Term<'g>; N]) -> Term<'g>) -> Function {
    let graph = Graph::new();
    graph.function(N, &[body(graph.inputs())])
}

fn call<'g, const N: usize>(function: &Function, arguments: [Term<'g>; N]) -> Term<'g> {
    arguments[0].graph().call(function, arguments[0].constant(1.0), &arguments)[0]
}

fn length<'g>(x: Term<'g>, y: Term<'g>, z: Term<'g>) -> Term<'g> {
    (x * x + y * y + z * z).sqrt()
}

fn gyroid() -> Function {
    function(|point: [Term; 3]| {
        let [x, y, z] = point.map(|coordinate| coordinate * 7.0);
        (x.sin() * y.cos() + y.sin() * z.cos() + z.sin() * x.cos()).abs() - 0.2
    })
}

/// How many steps the orbit of a point under a square has left when it escapes: 0 inside.
fn escape_count(steps: f64) -> Function {
    let rest = function(|[left, a, b, z]| {
        let goes_on = (left * (4.0 - a * a - b * b)).gt(0.0);
        let next = [left - 1.0, a * a - b * b - 0.4, a * b * 2.0 + z, z];
        goes_on.select(left.graph().recurse(goes_on, &next, 1)[0], left)
    });
    function(|[x, y, z]| {
        let start = [x.constant(steps), x * 1.6, y * 1.6, z];
        call(&rest, start) - 0.5
    })
}

/// Functions that are smooth, steep, creased, stepped, partial, infinite, tiny and recursive.
fn samples() -> Vec<(&'static str, Function)> {
    vec![
        ("gyroid", gyroid()),
        ("sheet", function(|[x, y, z]| ((x * 8.0).sin() * z * 200.0 - y * 500.0).abs() - 2.0)),
        ("terraces", function(|[x, y, z]| y - ((x * 2.0).sin() * 3.0 + z * 2.0).floor() * 0.15)),
        ("gap", function(|[x, y, z]| (0.6 - x * x - y * y).sqrt() + z - 0.9)),
        ("pole", function(|[x, y, z]| 0.1 / (x + y * z) + 0.3)),
        ("ramp", function(|[x, y, z]| y - z.atan2(x) * 0.2)),
        ("lattice", function(|[x, y, z]| length((x + 2.0) % 0.5 - 0.25, y, z % 0.4) - 0.2)),
        ("faint", function(|[x, y, z]| ((length(x, y, z) - 0.6) * 1e-99).abs() - 2e-100)),
        ("faint cut", function(|[x, y, z]| (x * y * 1e-99).max(z * 1e-99) - 1e-100)),
        ("unrolled count", escape_count(4.0)),
        // It is inside after as many steps, but too long to be unrolled.
        ("count", function(|point: [Term; 3]| call(&escape_count(12.0), point) - 8.0)),
    ]
}

fn solid(function: Function, container: Container) -> Isosurface {
    Isosurface { function, threshold: 0.0, container, is_open: false, accuracy: ACCURACY }
}

fn is_negative(solid: &Isosurface, point: Vec3) -> bool {
    solid.function.evaluate(point.as_slice(), &mut 1000).unwrap()[0] < 0.0
}

fn is_contained(solid: &Isosurface, point: Vec3) -> bool {
    match solid.container {
        Container::Box(bounds) => bounds.contains(point),
        Container::Sphere { center, radius } => (point - center).norm() <= radius,
    }
}

/// Square packets of rays from `eye`, that cover a square of this `size` around `target`.
struct TestRays {
    packets: Vec<Packet>,
    spread: f64,
}

impl TestRays {
    fn new(eye: Vec3, target: Vec3, size: f64, pixels: usize) -> Self {
        let forward = target - eye;
        let right = forward.cross(&Vec3::y()).normalize() * size;
        let up = right.cross(&forward).normalize() * size;
        let across = pixels / 4;
        let mut packets = vec![Packet::default(); across * across];
        for (index, packet) in packets.iter_mut().enumerate() {
            for lane in 0..LANES {
                let place = [index % across * 4 + lane % 4, index / across * 4 + lane / 4];
                let [u, v] = place.map(|pixel| (pixel as f64 + 0.5) / pixels as f64 - 0.5);
                let direction = (forward + right * u + up * v).normalize();
                packet.set_ray(lane, &Ray { origin: eye, direction }, f64::INFINITY, 0.0);
            }
        }
        Self { packets, spread: size / pixels as f64 / forward.norm() }
    }

    /// Each ray, with its hit's distance, error bound and normal.
    fn trace(&self, solid: &Isosurface, level: Level, exact: bool) -> Vec<(Ray, Option<Hit>)> {
        let finder = RootFinder::new(solid, &IsosurfaceField::new(solid, level));
        let query = RayQuery { kind: RayKind::Image, spread: self.spread, exact, secondary: false };
        let mut packets = self.packets.clone();
        let mut subset = active_rays(&packets);
        let place = Transform::IDENTITY;
        finder.intersect(level, &place, query, HitDetail::BothSides, &mut packets, &mut subset);
        let mut hits = Vec::new();
        for (packet, entry) in packets.iter().zip(subset) {
            let hit = |lane: usize| Hit {
                t: packet.far[lane],
                error: packet.error_bound[lane].into(),
                normal: get_lane(&packet.normal, lane).cast(),
            };
            let ray = |lane| (packet.ray(lane), (entry.lanes >> lane & 1 == 1).then(|| hit(lane)));
            hits.extend(each_lane(packet.active).map(ray));
        }
        hits
    }
}

#[derive(Clone, Copy, Debug)]
struct Hit {
    t: f64,
    error: f64,
    normal: Vec3,
}

/// The first place at which a ray has been on the other side for a few times the accuracy.
fn first_thick_crossing(solid: &Isosurface, ray: &Ray) -> f64 {
    let places = (0..3000).map(|step| f64::from(step) * 2.0 * ACCURACY);
    let contained = |t: &f64| is_contained(solid, ray.at(*t));
    let start = places.clone().find(contained).unwrap_or_default();
    let starts_inside = is_negative(solid, ray.at(start)) && (solid.is_open || start == 0.0);
    let is_across = |t: f64| contained(&t) && is_negative(solid, ray.at(t)) != starts_inside;
    let is_thick = |t: &f64| (0..8).all(|k| is_across(t + f64::from(k) * ACCURACY / 4.0));
    places.clone().find(is_thick).unwrap_or(f64::INFINITY)
}

/// Each hit has the surface within its error bound, and nothing thick before it.
fn assert_hits_are_first(name: &str, solid: &Isosurface, view: &TestRays) {
    let contains = |point| is_contained(solid, point) && is_negative(solid, point);
    let rays = view.trace(solid, Level::best(), false);
    let thick: Vec<f64> = rays.iter().map(|(ray, _)| first_thick_crossing(solid, ray)).collect();
    assert!(rays.iter().filter(|(_, hit)| hit.is_some()).count() > 20, "{name}");
    let modes = Level::all().into_iter().map(|level| (level, false)).chain([(Level::best(), true)]);
    for (level, exact) in modes {
        for ((ray, hit), thick) in view.trace(solid, level, exact).into_iter().zip(&thick) {
            let found = hit.map_or(f64::INFINITY, |hit| hit.t - hit.error);
            assert!(found <= *thick, "{name}: {ray:?} passes {thick}, with {hit:?}");
            let Some(Hit { t, error, normal }) = hit else { continue };
            let [before, after] = [t - error, t + error].map(|t| contains(ray.at(t)));
            assert!(before != after && error < ACCURACY, "{name}: {ray:?} has {hit:?}");
            assert!(
                normal.dot(&ray.direction) * f64::from(i8::from(before) - i8::from(after)) >= 0.0
            );
        }
    }
}

#[test]
fn rays_stop_at_the_first_surface() {
    for (index, (name, function)) in samples().into_iter().enumerate() {
        let solid = solid(function, [CUBE, BALL][index % 2]);
        assert_hits_are_first(name, &solid, &TestRays::new(EYE, Vec3::zeros(), 2.4, 12));
    }
}

#[test]
fn rays_stop_at_the_first_surface_of_an_open_solid_and_from_within() {
    for (name, function) in samples() {
        let open = Isosurface { is_open: true, ..solid(function.clone(), CUBE) };
        assert_hits_are_first(name, &open, &TestRays::new(-EYE, Vec3::zeros(), 2.0, 12));
        let within = TestRays::new(Vec3::new(0.11, -0.43, 0.07), Vec3::new(0.2, 0.3, -0.3), 2.0, 8);
        assert_hits_are_first(name, &solid(function, CUBE), &within);
    }
}

/// The share of hits whose normals are within `tolerance` of one that `exact` gives for the point.
fn share_of_true_normals(
    solid: &Isosurface,
    view: &TestRays,
    tolerance: f64,
    exact: impl Fn(Vec3) -> Vec<Vec3>,
) -> f64 {
    let is_true = |(ray, hit): (Ray, Option<Hit>)| {
        let Hit { t, normal, .. } = hit?;
        Some(exact(ray.at(t)).iter().any(|it| (it.normalize() - normal).norm() < tolerance))
    };
    let hits: Vec<bool> =
        view.trace(solid, Level::best(), false).into_iter().filter_map(is_true).collect();
    hits.iter().filter(|is_true| **is_true).count() as f64 / hits.len() as f64
}

#[test]
fn a_ball_has_its_normals_however_it_is_written() {
    let balls = [
        ("smooth", function(|[x, y, z]| length(x, y, z) - 0.8)),
        ("constant", function(|[x, y, z]| length(x, y, z).lt(0.8).select(-1.0, 1.0))),
        ("sloping", function(|[x, y, z]| (length(x, y, z) * 1.25).floor() * 5.0 + x - 2.0)),
        ("partial", function(|[x, y, z]| -1.0 - (0.8 - length(x, y, z)).sqrt())),
        ("flat outside", function(|[x, y, z]| (length(x, y, z) - 0.8).min(0.0))),
    ];
    let view = TestRays::new(EYE, Vec3::zeros(), 1.4, 32);
    for (name, ball) in balls {
        let share = share_of_true_normals(&solid(ball, CUBE), &view, 0.02, |point| vec![point]);
        assert!(share > 0.98, "{name}: {share}");
    }
}

#[test]
fn creases_and_the_container_have_crisp_edges() {
    let wedge = solid(function(|[x, y, _]| (y + x).max((y - x) * 50.0)), CUBE);
    let faces = |point: Vec3| {
        let normals = [Vec3::new(1.0, 1.0, 0.0), Vec3::new(-1.0, 1.0, 0.0), -Vec3::z()];
        let heights = [point.y + point.x, point.y - point.x, -point.z - 1.0];
        let touches =
            normals.into_iter().zip(heights).filter(|(_, height)| height.abs() < ACCURACY);
        touches.map(|(normal, _)| normal).collect()
    };
    let view = TestRays::new(EYE, Vec3::new(0.0, 0.0, -1.0), 0.3, 48);
    // One of the few hits that are right on the crease may take it for a jump.
    assert!(share_of_true_normals(&wedge, &view, 1e-5, faces) > 0.999);
}

#[test]
fn a_jump_on_a_face_of_the_container_is_no_surface() {
    // It is negative below the middle, and again from the top face on.
    let layers = solid(function(|[_, y, _]| (y + 1.0).floor() % 2.0 - 0.5), CUBE);
    let view = TestRays::new(Vec3::new(0.1, 4.0, -0.3), Vec3::zeros(), 1.0, 16);
    for (ray, hit) in view.trace(&layers, Level::best(), false) {
        assert!(ray.at(hit.unwrap().t).y.abs() < ACCURACY, "{ray:?} has {hit:?}");
    }
}

#[test]
fn a_lone_sheet_may_be_far_thinner_than_the_accuracy() {
    let shell = solid(function(|[x, y, z]| (length(x, y, z) - 0.8).abs() - ACCURACY / 20.0), CUBE);
    let view = TestRays::new(EYE, Vec3::zeros(), 1.0, 32);
    for (ray, hit) in view.trace(&shell, Level::best(), false) {
        let Hit { t, normal, .. } = hit.unwrap();
        assert!(t < EYE.norm() && (ray.at(t).normalize() - normal).norm() < 0.01, "{hit:?}");
    }
}

#[test]
fn a_close_up_is_as_exact_as_its_pixels() {
    let ball = solid(function(|[x, y, z]| x * x + y * y + z * z - 0.64), CUBE);
    for size in [1e-3, 1e-6, 1e-10] {
        let target = EYE.normalize() * 0.8;
        let view = TestRays::new(target + Vec3::new(0.3, 2.0, 0.0) * size, target, size, 16);
        for (ray, hit) in view.trace(&ball, Level::best(), false) {
            let height = ray.at(hit.unwrap().t).norm() - 0.8;
            assert!(height.abs() < size / 32.0, "{height:e} at {size:e}");
        }
    }
}

#[test]
fn a_function_that_cancels_is_traced_in_double_precision() {
    let ball = solid(function(|[x, y, z]| length(x, y, z) + 1e6 - (1e6 + 0.8)), CUBE);
    let view = TestRays::new(EYE, Vec3::zeros(), 1.0, 16);
    for (ray, hit) in view.trace(&ball, Level::best(), false) {
        assert!((ray.at(hit.unwrap().t).norm() - 0.8).abs() < ACCURACY);
    }
}

#[test]
fn a_smooth_function_takes_a_few_steps_however_steep_it_is() {
    let view = TestRays::new(EYE, Vec3::zeros(), 0.5, 128);
    for steepness in [1e-4, 1.0, 1e4] {
        let steep = function(|point: [Term; 3]| call(&gyroid(), point) * steepness);
        ROUNDS.set(0);
        let rays = view.trace(&solid(steep, BALL), Level::best(), false).len();
        assert!(ROUNDS.get() < 6 * rays, "{} rounds for {rays} rays", ROUNDS.get());
    }
}

#[test]
fn an_endless_recursion_is_an_error_but_endless_bounds_are_not() {
    // It doubles a number until that is 1, which takes the bounds for ever where they hold 0.
    let doubled = function(|[size]| {
        let goes_on = size.lt(1.0);
        goes_on.select(size.graph().recurse(goes_on, &[size * 2.0], 1)[0], size)
    });
    let layers = |size: for<'g> fn(Term<'g>) -> Term<'g>| {
        let sawtooth = function(|[x, y, _]| call(&doubled, [size(x)]) * 0.1 + y);
        let view = TestRays::new(EYE, Vec3::zeros(), 0.5, 4);
        let trace = || view.trace(&solid(sawtooth, CUBE), Level::best(), false);
        interrupt::catch(&AtomicBool::new(false), trace)
    };
    assert!(layers(|x| x.abs()).unwrap().iter().all(|(_, hit)| hit.is_some()));
    assert_eq!(layers(|x| x).err(), Some(Interrupt::Recursion));
}
