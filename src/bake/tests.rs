use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::error::MAX_POINTS;
use super::*;
use crate::fractal::density::{Palette, Tone};
use crate::fractal::quantum::{Chart, DetectorPolyhedron, Hemisphere, Process};
use crate::geometry::shapes::Sphere;
use crate::math::{Transform, Vec2, Vec3};
use crate::scene::quantum::{Quantum, QuantumMethod};
use crate::scene::texture::BakedPigment;
use crate::scene::{
    Background, Camera, Gamma, Object, Pigment, PlacedTexture, Projection, SceneDescription, Shape,
    Size, Texture, View, Visibility,
};
use crate::simd::Level;

fn fractal(chart: Chart, jumps: u64, resolution: Option<u32>) -> Quantum {
    Quantum {
        process: Process::new(DetectorPolyhedron::Tetrahedron.detectors(), 0.4).unwrap(),
        method: QuantumMethod::Jumps(Some(jumps)),
        resolution,
        chart,
        hemisphere: Hemisphere::North,
        tone: Tone::Linear,
        palette: Palette::default(),
    }
}

fn object(quantum: Quantum) -> Object {
    Object::new(Shape::Quantum(quantum))
}

/// The square from -1 to 1 fills a picture of this many pixels a side.
fn view(pixels: u32) -> View {
    let camera = Camera {
        projection: Projection::Orthographic,
        location: Vec3::z() * -5.0,
        direction: Vec3::z(),
        right: Vec3::x() * 2.0,
        up: Vec3::y() * 2.0,
        blur: None,
    };
    View { camera, size: Size { width: pixels, height: pixels } }
}

fn context(view: &View) -> BakeContext<'_> {
    static NEVER: AtomicBool = AtomicBool::new(false);
    let gamma = Gamma::Display;
    let background = Background::Studio;
    BakeContext { view, gamma, background, seed: 0, level: Level::best(), cancel: &NEVER }
}

fn parts(object: &Object) -> &[Object] {
    let Shape::Union(parts) = &*object.shape else { panic!("no union: {object:?}") };
    parts
}

/// The pigment that a fractal is baked to.
fn baked_pigment(
    quantum: Quantum,
    context: BakeContext,
    cache: &mut BakeCache,
) -> Arc<dyn BakedPigment> {
    let baked = bake(&[object(quantum)], context, cache).unwrap();
    let texture = &parts(&baked.objects[0])[0].texture.as_ref().unwrap().texture;
    let Texture::Layers(layers) = &**texture else { panic!() };
    let Pigment::Baked(pigment) = &layers[0].pigment else { panic!() };
    pigment.clone()
}

fn hits(quantum: &Quantum, context: BakeContext) -> Vec<u64> {
    let counts = sole_instance(&[object(quantum.clone())]).unwrap().counts(context).unwrap();
    let CellValues::Hits(hits) = counts.values else { panic!() };
    hits
}

fn doubled(mut object: Object, times: u32) -> Object {
    for _ in 0..times {
        let moved = Object { transform: Transform::translation(Vec3::x()), ..object.clone() };
        object = Object::new(Shape::Union(vec![object, moved]));
    }
    object
}

#[test]
fn a_pixel_shows_the_mean_tone_of_its_cells() {
    let quantum = fractal(Chart::Orthographic, 100_000, None);
    let view = view(32);
    let hits = hits(&quantum, context(&view));
    assert_eq!(hits.len(), 32 * 32);
    let most = *hits.iter().max().unwrap() as f32;
    let pigment = baked_pigment(quantum, context(&view), &mut BakeCache::default());
    for cells in [1, 2, 8] {
        let width = cells as f64 / 16.0;
        for (x, y) in (0..32 / cells).flat_map(|x| (0..32 / cells).map(move |y| (x, y))) {
            let rows = hits.chunks(32).skip(y * cells).take(cells);
            let sum: u64 = rows.flat_map(|row| &row[x * cells..][..cells]).sum();
            let point =
                Vec3::new((x as f64 + 0.5) * width - 1.0, 1.0 - (y as f64 + 0.5) * width, 0.0);
            if point.abs().xy().add_scalar(width / 2.0).norm() > 1.0 {
                continue;
            }
            let due = sum as f32 / (cells * cells) as f32 / most;
            assert!((pigment.color(point, width).rgb.x - due).abs() < 1e-3, "{cells} at {x}, {y}");
        }
    }
}

#[test]
fn the_rim_of_a_disc_is_not_darkened() {
    let view = view(32);
    let process = Process::new(DetectorPolyhedron::Cube.detectors(), 0.1).unwrap();
    let even = fractal(Chart::Stereographic, 500_000, None);
    let even = Quantum { process, tone: Tone::LogLog, ..even };
    let pigment = baked_pigment(even, context(&view), &mut BakeCache::default());
    for step in 0..100 {
        let (sin, cos) = f64::from(step).sin_cos();
        let gray = pigment.color(Vec3::new(cos, sin, 0.0), 0.25).rgb.x;
        assert!(gray > 0.65, "{gray} at the angle {step}");
    }
}

#[test]
fn a_globe_is_continuous_across_its_folds_and_poles() {
    let view = view(32);
    let quantum = fractal(Chart::Spherical, 3000, Some(7));
    let pigment = baked_pigment(quantum, context(&view), &mut BakeCache::default());
    let gray = |point: Vec3, width| pigment.color(point.normalize(), width).rgb.x;
    for (step, width) in (0..40).flat_map(|step| [(step, 0.0), (step, 1.5)]) {
        let (sin, cos) = (f64::from(step) * std::f64::consts::TAU / 40.0).sin_cos();
        let on_folds =
            [(Vec3::new(sin, 0.0, cos), Vec3::y()), (Vec3::new(0.0, sin, cos), Vec3::x())];
        for (point, across) in on_folds {
            let step = gray(point + across * 1e-6, width) - gray(point - across * 1e-6, width);
            assert!(step.abs() < 1e-3, "{step} at {point:?}");
        }
    }
    assert!((gray(Vec3::z(), 0.0) - gray(-Vec3::z(), 0.0)).abs() > 0.2);
}

#[test]
fn an_unchanged_fractal_is_not_sampled_again() {
    let view = view(16);
    let mut cache = BakeCache::default();
    let quantum = fractal(Chart::Orthographic, 10_000, None);
    baked_pigment(quantum.clone(), context(&view), &mut cache);
    // A cancelled bake can show only what it does not have to sample.
    let mut is_kept = |quantum, view: &View| {
        let cancelled = BakeContext { cancel: &AtomicBool::new(true), ..context(view) };
        let baked = bake(&[object(quantum)], cancelled, &mut cache).unwrap();
        parts(&baked.objects[0])[0].texture.is_some()
    };
    let mut farther = view.clone();
    farther.camera.right = Vec3::x() * 2.3;
    farther.camera.up = Vec3::y() * 2.3;
    assert!(is_kept(quantum.clone(), &farther));
    assert!(is_kept(Quantum { tone: Tone::Log, ..quantum.clone() }, &view));
    let process = Process::new(DetectorPolyhedron::Tetrahedron.detectors(), 0.41).unwrap();
    for _ in 0..2 {
        assert!(!is_kept(Quantum { process: process.clone(), ..quantum.clone() }, &view));
    }
}

#[test]
fn the_resolution_follows_the_size_on_screen() {
    let quantum = fractal(Chart::Orthographic, 1, None);
    let view = view(100);
    let rows = |scale: f64| {
        let transform = Transform::scaling(Vec3::repeat(scale)).unwrap();
        let objects = [Object { transform, ..object(quantum.clone()) }];
        sole_instance(&objects).unwrap().counts(context(&view)).unwrap().rows
    };
    assert_eq!([1e-9, 0.25, 0.9, 1.0, 1.2, 2.0, 1e9].map(rows), [16, 25, 100, 100, 141, 200, 400]);
}

#[test]
fn groups_without_a_fractal_stay_shared() {
    let ball = Sphere::shape(Vec3::zeros(), 1.0);
    let crowd = doubled(Object::new(ball), 60);
    let globe = object(fractal(Chart::Spherical, 10, Some(2)));
    let scene = [Object::new(Shape::Union(vec![crowd.clone(), globe.clone()]))];
    let baked = bake(&scene, context(&view(8)), &mut BakeCache::default()).unwrap();
    assert!(Arc::ptr_eq(&parts(&baked.objects[0])[0].shape, &crowd.shape));
    assert_eq!(all_instances(&baked.objects).unwrap().len(), 0);
    assert_eq!(all_instances(&[doubled(globe, 60)]).unwrap_err(), BakeError::TooManyCopies);
}

#[test]
fn instances_inherit_from_the_groups_around_them() {
    let inner = Object {
        transform: Transform::scaling(Vec3::repeat(2.0)).unwrap(),
        ..object(fractal(Chart::Spherical, 10, None))
    };
    let texture = SceneDescription::studio().default_texture;
    let group = [Object {
        transform: Transform::translation(Vec3::y()),
        texture: Some(Arc::new(PlacedTexture { texture, placement: Transform::IDENTITY })),
        visibility: Visibility { shadow: false, ..Visibility::ALL },
        ..Object::new(Shape::Merge(vec![inner]))
    }];
    let state = sole_instance(&group).unwrap().state;
    assert_eq!(state.to_world.point(Vec3::x()).xy(), Vec2::new(2.0, 1.0));
    assert_eq!(state.texture.unwrap().placement.point(Vec3::x()).x, 0.5);
    assert!(state.in_csg && !state.visibility.shadow);
}

#[test]
fn exports_and_histograms_have_limits() {
    let view = view(8);
    let refusal = |quantum| {
        let sink = &mut |_: &[Vec3]| -> ControlFlow<()> { panic!("points came before the error") };
        sole_instance(&[object(quantum)]).unwrap().points(context(&view), sink).unwrap_err()
    };
    let quantum = fractal(Chart::Orthographic, MAX_POINTS + 1, Some(10_000));
    assert_eq!(refusal(quantum.clone()), BakeError::TooManyJumps(MAX_POINTS + 1));
    let markov = Quantum { method: QuantumMethod::Markov(3), ..quantum.clone() };
    assert_eq!(refusal(markov), BakeError::MarkovHasNoPoints);

    let three = [1, 2, 3].map(|jumps| object(fractal(Chart::Orthographic, jumps, Some(10_000))));
    let baked = bake(&three, context(&view), &mut BakeCache::default());
    assert_eq!(baked.err(), Some(BakeError::TooManyCells(300_000_000)));
    assert_eq!(sole_instance(&three).unwrap_err(), BakeError::SeveralFractals(3));
    assert_eq!(sole_instance(&[]).unwrap_err(), BakeError::NoFractal);
}
