use std::f64::consts::TAU;
use std::sync::Arc;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::math::{Transform, Vec3, Vec4};
use crate::scene::texture::{
    BlendMap, BlockPattern, BumpSource, Crackle, MapEntry, Normal, OrbitTrap, Pattern, PatternKind,
    Patterned, TextureLayer, TextureSpace, Turbulence, Warp,
};
use crate::scene::{Color, Finish, Pigment, Rgb, Texture};

fn context(point: Vec3) -> TextureContext<'static> {
    let placement = &Transform::IDENTITY;
    TextureContext { point, normal: Vec3::z(), view: -Vec3::z(), width: 0.0, placement, orbit: &[] }
}

fn value(kind: PatternKind, point: Vec3) -> f64 {
    pattern::value(&Pattern::new(kind), point, &context(point))
}

fn points(count: usize) -> impl Iterator<Item = Vec3> {
    let mut random = StdRng::seed_from_u64(1);
    (0..count).map(move |_| Vec3::from_fn(|_, _| random.random_range(-50.0..50.0)))
}

fn grey(level: f32) -> Pigment {
    Pigment::Plain(Color::opaque(Rgb::repeat(level)))
}

fn along_x<T: MapEntry>(entries: Vec<(f64, T)>) -> Arc<Patterned<T>> {
    let pattern = Pattern::new(PatternKind::Gradient(Vec3::x()));
    Arc::new(Patterned {
        pattern,
        space: TextureSpace::default(),
        map: BlendMap::new(entries).unwrap(),
    })
}

#[test]
fn the_fast_sine_and_floor_match_the_library() {
    for x in points(1000).map(|point| point.x) {
        assert!((wave::sine(x) - (x * TAU).sin()).abs() < 1e-7);
        assert_eq!(wave::floor(x), x.floor());
    }
}

#[test]
fn simple_patterns_follow_their_formulas() {
    let point = Vec3::new(0.3, -0.4, 0.0);
    let cases = [
        (PatternKind::Gradient(Vec3::y()), 0.6),
        (PatternKind::Boxed, 0.6),
        (PatternKind::Cylindrical, 0.7),
        (PatternKind::Spherical, 0.5),
        (PatternKind::Planar, 0.6),
        (PatternKind::Onion, 0.5),
        (PatternKind::Marble, 0.6),
        (PatternKind::Wood, 1.0),
        (PatternKind::Leopard, ((0.3f64.sin() - 0.4f64.sin()) / 3.0).powi(2)),
    ];
    for (kind, expected) in cases {
        assert!((value(kind.clone(), point) - expected).abs() < 1e-6, "{kind:?}");
    }
}

#[test]
fn block_patterns_share_space_equally() {
    let kinds = [
        (BlockPattern::Checker, 2),
        (BlockPattern::Hexagon, 3),
        (BlockPattern::Square, 4),
        (BlockPattern::Cubic, 6),
        (BlockPattern::Triangular, 6),
    ];
    for (kind, count) in kinds {
        let mut hits = vec![0.0; count];
        points(6000).for_each(|point| hits[usize::from(blocks::number(&kind, point))] += 1.0);
        let share = 6000.0 / count as f64;
        assert!(hits.iter().all(|hits| (hits - share).abs() < 4.0 * share.sqrt()), "{kind:?}");
    }
}

#[test]
fn crackle_distances_change_no_faster_than_the_point() {
    for form in [Vec3::x(), Vec3::y() / 2.0] {
        let crackle =
            |point| value(PatternKind::Crackle(Crackle { form, ..Crackle::STANDARD }), point);
        for point in points(40) {
            let path = (0..100).map(|step| crackle(point + Vec3::repeat(0.01 * f64::from(step))));
            let path: Vec<_> = path.collect();
            let most = 0.0175 * form.norm();
            assert!(path.windows(2).all(|pair| (pair[1] - pair[0]).abs() < most));
        }
    }
}

#[test]
fn an_orbit_trap_measures_the_nearest_iterate() {
    let orbit = [Vec4::new(3.0, 0.0, 0.0, 0.0), Vec4::new(0.0, 0.3, 0.0, 0.4), Vec4::repeat(1.0)];
    let trapped = |trap, radius| {
        let context = TextureContext { orbit: &orbit, ..context(Vec3::zeros()) };
        pattern::value(
            &Pattern::new(PatternKind::OrbitTrap { trap, radius }),
            context.point,
            &context,
        )
    };
    assert!((trapped(OrbitTrap::Point(Vec4::zeros()), 2.0) - 0.25).abs() < 1e-12);
    assert!(
        (trapped(OrbitTrap::Plane { normal: Vec4::w(), distance: 0.9 }, 1.0) - 0.1).abs() < 1e-12
    );
    assert_eq!(trapped(OrbitTrap::Point(Vec4::repeat(9.0)), 1.0), 1.0);
}

#[test]
fn a_map_blends_between_keys_and_holds_beyond_them() {
    let pigment = Pigment::Patterned(along_x(vec![(0.2, grey(1.0)), (0.6, grey(3.0))]));
    for (x, expected) in [(0.1, 1.0), (0.3, 1.5), (0.9, 3.0), (1.4, 2.0)] {
        assert!((pigment_color(&pigment, &context(Vec3::x() * x)).rgb.x - expected).abs() < 1e-5);
    }
}

#[test]
fn layers_stop_at_the_first_opaque_one_and_stacks_share_the_light() {
    let layer = |pigment| TextureLayer { pigment, normal: None, finish: Finish::POVRAY };
    let tinted = Pigment::Plain(Color { transmit: 0.5, ..Color::BLACK });
    let stack = Texture::Layers(vec![layer(grey(0.1)), layer(grey(0.2)), layer(tinted)]);
    let plain = Texture::single(grey(0.9), Finish::POVRAY);
    let texture = Texture::Patterned(along_x(vec![(0.0, stack), (1.0, plain)]));
    let mut found = Vec::new();
    sample_layers(&texture, &context(Vec3::x() * 0.25), &mut found);
    let found: Vec<_> = found.iter().map(|layer| (layer.color.rgb.x, layer.stack_weight)).collect();
    assert_eq!(found, [(0.0, Some(0.75)), (0.2, None), (0.9, Some(0.25))]);
}

#[test]
fn bumps_lean_downhill_and_turn_with_their_pattern() {
    let mut bumps =
        Normal::new(BumpSource::Pattern(Pattern::new(PatternKind::Gradient(Vec3::x())), None));
    let point = Vec3::repeat(0.5);
    let plain = bump::shading_normal(&bumps, point, &context(point));
    assert!(plain.x < -0.01 && plain.y.abs() < 1e-9);
    let turn = Transform::rotation(Vec3::z() * 90.0);
    bumps.space.push(Warp::Transform(turn));
    assert!(
        (bump::shading_normal(&bumps, point, &context(point)) - turn.vector(plain)).norm() < 1e-9
    );
}

#[test]
fn a_flipped_repeat_has_no_seams() {
    let mut space = TextureSpace::default();
    let flip = Vec3::new(-1.0, 1.0, 1.0);
    space.push(Warp::Repeat { axis: 0, width: 2.0, offset: Vec3::zeros(), flip });
    for (x, expected) in [(0.5, 0.5), (2.5, 1.5), (4.5, 0.5), (-0.5, 0.5)] {
        assert_eq!(warp::apply(&space, Vec3::new(x, 7.0, 0.0)), Vec3::new(expected, 7.0, 0.0));
    }
}

#[test]
fn no_pattern_panics_on_points_that_are_huge_or_not_numbers() {
    let kinds = [
        PatternKind::Granite,
        PatternKind::Cells,
        PatternKind::Wood,
        PatternKind::Crackle(Crackle { solid: true, ..Crackle::STANDARD }),
        PatternKind::Blocks(BlockPattern::Hexagon),
        PatternKind::Blocks(BlockPattern::Checker),
        PatternKind::Blocks(BlockPattern::Square),
    ];
    for kind in kinds {
        let turbulence = Turbulence { amount: Vec3::repeat(1.0), ..Turbulence::NONE };
        let pattern = Pattern { turbulence, ..Pattern::new(kind) };
        let map = BlendMap::new(vec![(0.0, grey(1.0)), (1.0, grey(1.0))]).unwrap();
        let pigment = Pigment::Patterned(Arc::new(Patterned {
            pattern,
            space: TextureSpace::default(),
            map,
        }));
        for x in [f64::NAN, f64::INFINITY, -1e300, 1e18] {
            assert!((pigment_color(&pigment, &context(Vec3::repeat(x))).rgb.x - 1.0).abs() < 1e-6);
        }
    }
}
