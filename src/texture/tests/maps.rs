use std::sync::Arc;

use super::{batch, points, surface};
use crate::math::{Transform, Vec3};
use crate::scene::texture::{
    BlendMap, BlockPattern, BumpSource, Crackle, MapEntry, Normal, Pattern, PatternKind, Patterned,
    TextureLayer, TextureSpace, Warp,
};
use crate::scene::{Color, Finish, Pigment, Rgb, Texture};
use crate::simd::Level;
use crate::texture::{Scalars, TextureContext, blend, bump, sample_layers};

fn grey(level: f32) -> Pigment {
    Pigment::Plain(Color::opaque(Rgb::repeat(level)))
}

fn patterned<T: MapEntry>(kind: PatternKind, entries: Vec<(f64, T)>) -> Arc<Patterned<T>> {
    let map = BlendMap::new(entries).unwrap();
    Arc::new(Patterned { pattern: Pattern::new(kind), space: TextureSpace::default(), map })
}

fn layer(pigment: Pigment) -> TextureLayer {
    TextureLayer { pigment, normal: None, finish: Finish::POVRAY }
}

/// For each point, its layers' colours, weights and normals.
type Stacks = Vec<(Color, Option<f32>, Option<Vec3>)>;

fn stacks(level: Level, texture: &Texture, points: &[Vec3]) -> Vec<Stacks> {
    let surface = surface(points);
    let mut stacks = vec![Vec::new(); points.len()];
    for layer in sample_layers(texture, &batch(points), &TextureContext::new(level, &surface)) {
        for (index, &row) in layer.rows.iter().enumerate() {
            let sample = layer.sample(index);
            let normal = layer.normals.as_ref().map(|normals| normals.vector(index));
            stacks[row as usize].push((sample.color, sample.stack_weight, normal));
        }
    }
    stacks
}

#[test]
fn a_map_blends_up_to_the_first_key_that_is_high_enough() {
    let keys: [&[f64]; 4] =
        [&[0.5], &[0.2, 0.6], &[0.0, 0.3, 0.3, 0.7, 1.0], &[0.1, 0.8, 0.4, 0.9, 0.85]];
    for keys in keys {
        let shade = |index: usize| (index * index) as f64;
        let entries = keys.iter().enumerate().map(|(index, &key)| (key, grey(shade(index) as f32)));
        let map = BlendMap::new(entries.collect()).unwrap();
        let last = keys.len() - 1;
        let plain = |value: f64| match keys.iter().position(|&key| value <= key) {
            Some(0) if value < keys[last] => shade(0),
            Some(above) if value < keys[last] => {
                let t = (value - keys[above - 1]) / (keys[above] - keys[above - 1]);
                shade(above - 1) * (1.0 - t) + shade(above) * t
            }
            _ => shade(last),
        };
        let mut values: Vec<f64> = points(70, 0.6).iter().map(|point| point.x + 0.5).collect();
        values.extend(keys.iter().chain(&[f64::NAN, f64::INFINITY, f64::NEG_INFINITY]));
        let column = Scalars::from_rows(values.iter().map(|&value| [value]));

        let mut by_selections = vec![0.0; values.len()];
        for (index, selection) in blend::partition(&map, &column).iter().enumerate() {
            for (row, weight) in selection.iter() {
                by_selections[row] += shade(index) * f64::from(weight);
            }
        }
        for level in Level::all() {
            let colors = blend::plain_colors(level, &map, &column);
            for (row, &value) in values.iter().enumerate() {
                assert!((f64::from(colors.color(row).rgb.x) - plain(value)).abs() < 1e-5);
                assert!((by_selections[row] - plain(value)).abs() < 1e-5);
            }
        }
    }
}

#[test]
fn layers_stop_at_the_first_opaque_one_and_stacks_share_the_light() {
    let tinted = Pigment::Plain(Color { transmit: 0.5, ..Color::BLACK });
    let stack = Texture::Layers(vec![layer(grey(0.1)), layer(grey(0.2)), layer(tinted)]);
    let plain = Texture::single(grey(0.9), Finish::POVRAY);
    let along_x = PatternKind::Gradient(Vec3::x());
    let texture = Texture::Patterned(patterned(along_x, vec![(0.0, stack), (1.0, plain)]));
    let found = stacks(Level::best(), &texture, &[Vec3::x() * 0.25]).remove(0);
    let found: Vec<_> = found.iter().map(|(color, weight, _)| (color.rgb.x, *weight)).collect();
    assert_eq!(found, [(0.0, Some(0.75)), (0.2, None), (0.9, Some(0.25))]);
}

#[test]
fn a_point_gets_the_same_bits_alone_as_in_a_batch() {
    let clear = Pigment::Plain(Color { transmit: 1.0, ..Color::BLACK });
    let ramp = |kind| Pigment::Patterned(patterned(kind, vec![(0.0, grey(0.1)), (1.0, grey(1.0))]));
    let entries =
        vec![(0.3, ramp(PatternKind::Aoi)), (0.5, ramp(PatternKind::Granite)), (0.7, clear)];
    let veil = Pigment::Patterned(patterned(PatternKind::Bozo, entries));
    let bumps = |kind| Normal::new(BumpSource::Pattern(Pattern::new(kind), None));
    let normals = vec![
        (0.2, bumps(PatternKind::Wrinkles)),
        (0.6, bumps(PatternKind::Agate { turbulence: 1.0 })),
    ];
    let mapped =
        BumpSource::Mapped(Pattern::new(PatternKind::Onion), BlendMap::new(normals).unwrap());
    let base = TextureLayer {
        normal: Some(Arc::new(Normal::new(mapped))),
        ..layer(ramp(PatternKind::Crackle(Crackle::STANDARD)))
    };
    let layered = Texture::Layers(vec![base, layer(veil)]);
    let plain = Texture::single(grey(0.9), Finish::POVRAY);
    let checker = PatternKind::Blocks(BlockPattern::Checker);
    let texture = Texture::Patterned(patterned(checker, vec![(0.0, layered), (1.0, plain)]));

    let points = points(203, 4.0);
    for level in Level::all() {
        let together = stacks(level, &texture, &points);
        assert!([1, 2].iter().all(|&len| together.iter().any(|stack| stack.len() == len)));
        for (&point, stack) in points.iter().zip(together) {
            assert_eq!(stacks(level, &texture, &[point]), [stack]);
        }
    }
}

#[test]
fn bumps_lean_downhill_and_turn_with_their_pattern() {
    let along_x = Pattern::new(PatternKind::Gradient(Vec3::x()));
    let mut bumps = Normal::new(BumpSource::Pattern(along_x, None));
    let surface = surface(&[Vec3::z()]);
    let context = TextureContext::new(Level::best(), &surface);
    let points = batch(&[Vec3::repeat(0.5)]);
    let plain = bump::shading_normals(&bumps, &points, &context).vector(0);
    assert!(plain.x < -0.01 && plain.y.abs() < 1e-9);
    let turn = Transform::rotation(Vec3::z() * 90.0);
    bumps.space.push(Warp::Transform(turn));
    let turned = bump::shading_normals(&bumps, &points, &context).vector(0);
    assert!((turned - turn.vector(plain)).norm() < 1e-9);
}
