//! The terms of patterns and pigments against their kernels, and the bounds of what they call.

use std::sync::Arc;

use super::{assert_values, batch, points, surface};
use crate::formula::{Callee, Function, Graph, Intrinsic};
use crate::math::{Transform, Vec3};
use crate::scene::texture::{
    BlendMap, BlockPattern, Crackle, FunctionPattern, NoiseGenerator, Pattern, PatternKind,
    Patterned, TextureSpace, Turbulence, UvMapping, Warp, Wave, WaveShape,
};
use crate::scene::{Color, Pigment, Rgb};
use crate::simd::Level;
use crate::texture::{TextureContext, pattern, pattern_function, pigment_colors, pigment_function};

const STIRRED: Turbulence =
    Turbulence { amount: Vec3::new(0.3, 0.2, 0.1), octaves: 3, ..Turbulence::NONE };

fn at(function: &Function, point: Vec3) -> Vec<f64> {
    function.evaluate(point.as_slice(), &mut 1000).unwrap().to_vec()
}

/// The `function` pattern of xy + z.
fn saddle() -> PatternKind {
    let graph = Graph::new();
    let [x, y, z] = graph.inputs();
    PatternKind::Function(Arc::new(FunctionPattern::new(graph.function(3, &[x * y + z]))))
}

fn plain(level: f32) -> Pigment {
    let rgb = Rgb::new(level, 1.0 - level, level * level);
    Pigment::Plain(Color { rgb, filter: level / 2.0, transmit: 0.1 })
}

fn mapped(kind: PatternKind, entries: Vec<(f64, Pigment)>) -> Pigment {
    let map = BlendMap::new(entries).unwrap();
    let space = TextureSpace::default();
    Pigment::Patterned(Arc::new(Patterned { pattern: Pattern::new(kind), space, map }))
}

fn ramp(kind: PatternKind, keys: &[f64]) -> Pigment {
    let color = |index: usize| plain((index * 7 % 10) as f32 / 10.0);
    mapped(kind, keys.iter().enumerate().map(|(index, &key)| (key, color(index))).collect())
}

fn kinds() -> Vec<PatternKind> {
    use PatternKind::*;
    let mut kinds = vec![Boxed, Bozo, Cells, Cylindrical, Dents, Granite, Leopard, Marble, Onion];
    kinds.extend([Planar, Radial, Spherical, Wood, Wrinkles, Agate { turbulence: 0.7 }, saddle()]);
    kinds.extend([Blocks(BlockPattern::Checker), Blocks(BlockPattern::Hexagon)]);
    kinds.extend([Ripples { sources: 10 }, Waves { sources: 10 }, Waves { sources: 50 }]);
    kinds.extend([
        Spiral1 { arms: 3.0 },
        Spiral2 { arms: 2.0 },
        Gradient(Vec3::new(0.6, 0.8, 0.0)),
    ]);
    kinds.extend([Crackle(self::Crackle::STANDARD), Pigment(ramp(Onion, &[0.1, 0.8]))]);
    kinds
}

#[track_caller]
fn assert_like_kernel(pattern: &Pattern, space: &TextureSpace) {
    let points = points(40, 1.5);
    let function = pattern_function(pattern, space);
    let (level, surface, batch) = (Level::best(), surface(&points), batch(&points));
    let warped = pattern::pattern_points(level, pattern, space, &batch);
    let expected = pattern::values(pattern, &warped, &TextureContext::new(level, &surface));
    for (&point, expected) in points.iter().zip(expected.values()) {
        let found = at(&function, point)[0];
        assert!((found - expected).abs() < 1e-3, "{found}, not {expected}: {pattern:?} {space:?}");
    }
}

#[test]
fn every_pattern_and_wave_is_the_same_in_terms() {
    use WaveShape::*;
    let space = &TextureSpace::default();
    for kind in kinds() {
        let pattern = Pattern::new(kind);
        assert_like_kernel(&pattern, space);
        let generator = NoiseGenerator::Clipped;
        assert_like_kernel(&Pattern { turbulence: STIRRED, generator, ..pattern.clone() }, space);
        let shapes = [Ramp, Triangle, Sine, Scallop, Cubic, Poly(1.5)];
        let repeats = [(-2.3, 0.2), (0.5, 0.25), (3.1, -0.4), (0.0, 0.3), (1.0, 0.5), (1.7, 0.1)];
        for (shape, (frequency, phase)) in shapes.into_iter().zip(repeats) {
            let wave = Wave { shape, frequency, phase };
            assert_like_kernel(&Pattern { wave, ..pattern.clone() }, space);
        }
    }
}

#[test]
fn every_warp_is_the_same_in_terms() {
    let turn = Transform::rotation(Vec3::new(20.0, 50.0, -70.0));
    let (offset, flip) = (Vec3::new(0.1, 0.0, 0.3), Vec3::new(-1.0, -1.0, 1.0));
    let mut space = TextureSpace::default();
    for warp in [
        Warp::Transform(turn.then(&Transform::translation(offset))),
        Warp::Turbulence(STIRRED),
        Warp::Repeat { axis: 1, width: 0.7, offset, flip },
        Warp::Mapping { shape: UvMapping::Sphere, orientation: Vec3::z(), exponent: 1.0 },
    ] {
        space.push(warp);
        assert_like_kernel(&Pattern::new(PatternKind::Bozo), &space);
    }
}

#[test]
fn maps_are_the_same_in_terms_and_shared_ones_do_not_multiply() {
    let stepped = ramp(PatternKind::Onion, &[0.1, 0.3, 0.3, 0.6, 0.9, 0.9]);
    let unsorted = ramp(PatternKind::Bozo, &[0.5, 0.2, 0.8]);
    let flat = ramp(PatternKind::Boxed, &[0.0, 0.0]);
    let nested = mapped(PatternKind::Wood, vec![(0.2, stepped.clone()), (0.7, unsorted.clone())]);
    let mean = mapped(PatternKind::Average, vec![(2.0, nested.clone()), (0.5, plain(0.3))]);
    let shared = (0..30).fold(stepped.clone(), |inner, _| {
        mapped(PatternKind::Spherical, vec![(2.0, inner.clone()), (3.0, inner)])
    });
    let points = points(60, 1.5);
    let surface = surface(&points);
    let context = TextureContext::new(Level::best(), &surface);
    for pigment in [stepped, unsorted, flat, nested, mean, shared] {
        let function = pigment_function(&pigment);
        assert!(function.operations().len() < 10_000);
        let expected = pigment_colors(&pigment, &batch(&points), &context);
        for (row, &point) in points.iter().enumerate() {
            let pairs = at(&function, point).into_iter().zip(expected.get(row));
            assert!(pairs.map(|(a, b)| (a - f64::from(b)).abs()).all(|error| error < 1e-4));
        }
    }
}

#[test]
fn the_function_pattern_wraps_values_on_both_sides() {
    assert_values(&Pattern::new(saddle()), &points(700, 1.7), 1e-4, |point| {
        (point.x * point.y + point.z).rem_euclid(1.0)
    });
}

/// One of the intrinsics that a pattern's function calls.
fn intrinsic_of(pattern: &Pattern) -> Arc<dyn Intrinsic> {
    let function = pattern_function(pattern, &TextureSpace::default());
    let Callee::Intrinsic(intrinsic) = &function.calls().next().unwrap().callee else { panic!() };
    Arc::clone(intrinsic)
}

fn columns(intrinsic: &dyn Intrinsic, level: Level, points: &[Vec3]) -> Vec<Vec<f64>> {
    let arguments = [0, 1, 2].map(|axis| points.iter().map(|it| it[axis]).collect::<Vec<_>>());
    let mut results = vec![vec![0.0; points.len()]; intrinsic.outputs()];
    let mut borrowed: Vec<&mut [f64]> = results.iter_mut().map(Vec::as_mut_slice).collect();
    intrinsic.evaluate(level, &arguments.each_ref().map(Vec::as_slice), &mut borrowed);
    results
}

fn moved(points: &[Vec3], offset: Vec3) -> Vec<Vec3> {
    points.iter().map(|point| point + offset).collect()
}

#[test]
fn the_gradient_of_noise_is_its_slope() {
    let points = points(101, 40.0);
    let vector = Pattern { turbulence: STIRRED, ..Pattern::new(PatternKind::Onion) };
    for noise in [Pattern::new(PatternKind::Bozo), vector].iter().map(intrinsic_of) {
        for level in Level::all() {
            let found = columns(&*noise.with_gradient().unwrap(), level, &points);
            let shifted = |offset| columns(&*noise, level, &moved(&points, offset));
            for (component, found) in found.chunks(4).enumerate() {
                let values = &shifted(Vec3::zeros())[component];
                assert!(found[0].iter().zip(values).all(|(a, b)| (a - b).abs() < 1e-6));
                for axis in 0..3 {
                    let step = 1.0 / 1024.0;
                    let [ahead, behind] = [step, -step].map(|it| shifted(Vec3::ith(axis, it)));
                    for (row, slope) in found[axis + 1].iter().enumerate() {
                        let rise = ahead[component][row] - behind[component][row];
                        assert!((rise / (2.0 * step) - slope).abs() < 0.01);
                    }
                }
            }
        }
    }
}

#[test]
fn noise_and_crackle_keep_to_their_bounds() {
    let points = points(20_000, 500.0);
    let step = Vec3::new(0.02, -0.03, 0.025);
    let crackle = |metric| PatternKind::Crackle(Crackle { metric, ..Crackle::STANDARD });
    for kind in [PatternKind::Bozo, crackle(1.0), crackle(2.0)] {
        let intrinsic = intrinsic_of(&Pattern::new(kind));
        let [behind, here, ahead] = [-1.0, 0.0, 1.0]
            .map(|it| columns(&*intrinsic, Level::best(), &moved(&points, step * it)).remove(0));
        let mut steepest = 0.0_f64;
        for row in 0..points.len() {
            assert!(intrinsic.range().contains(&here[row]));
            let bend = behind[row] - 2.0 * here[row] + ahead[row];
            assert!(bend.abs() <= intrinsic.curvature() * step.norm_squared());
            steepest = steepest.max((ahead[row] - here[row]).abs() / step.norm());
        }
        assert!((0.3..=1.0).contains(&(steepest / intrinsic.lipschitz())), "{steepest}");
    }
}
