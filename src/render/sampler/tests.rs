//! The lens sampler, on pictures whose blur is known.

use std::f64::consts::PI;

use super::{LensSampler, StoppingRule};
use crate::geometry::LANES;
use crate::geometry::each_lane;
use crate::math::Vec3;
use crate::render::film::FilmTile;
use crate::render::integrator::SampleValues;
use crate::scene::{Camera, FocalBlur, Projection, Region, Size, View};
use crate::simd::Level;

const AREA: Region = Region { x: 64, y: 0, width: 30, height: 18 };
const BLUR: FocalBlur = FocalBlur {
    aperture: 1.0,
    distance: 1.0,
    min_samples: 0,
    samples: 64,
    confidence: 0.9,
    variance: 1e-4,
};

/// Blurs a `picture` of x over 6 pixels to either side, and returns the samples for each pixel too.
/// The sampler is told that it lies at `depth`, of which 1 is in focus.
fn blurred_at(depth: f64, blur: FocalBlur, picture: fn(f32) -> f32) -> (FilmTile, f32) {
    let camera = Camera {
        projection: Projection::Orthographic,
        location: Vec3::zeros(),
        direction: Vec3::z(),
        right: Vec3::x(),
        up: Vec3::y(),
        blur: Some(blur),
    };
    let level = Level::best();
    let rule = StoppingRule::new(&blur);
    let mut sampler = LensSampler::default();
    let mut samples = Vec::new();
    let mut lens = Vec::new();
    let mut count = 0;
    sampler.start(AREA, &View { camera, size: Size { width: 100, height: 100 } });
    while let blocks @ [_, ..] = &sampler.unfinished_blocks(level, &rule)[..] {
        sampler.place_pairs(level, blocks, &mut samples, &mut lens);
        let mut values = SampleValues::default();
        for (samples, lens) in samples.iter().zip(&lens) {
            values.depths.push([depth; LANES]);
            let red = &mut values.radiance.grow().color[0];
            for lane in each_lane(samples.lanes) {
                red[lane] = picture(samples.x[lane] + 6.0 * lens.u[lane]);
                count += 1;
            }
        }
        sampler.add_pairs(level, blocks, &values, [0.0, 1.0]);
    }
    let mut film = FilmTile::default();
    sampler.finish(level, AREA, AREA, &mut film);
    (film, count as f32 / AREA.pixel_count() as f32)
}

/// With no help from a pixel's neighbours.
fn blurred(blur: FocalBlur, picture: fn(f32) -> f32) -> (FilmTile, f32) {
    blurred_at(1.0, blur, picture)
}

#[test]
fn pixels_out_of_focus_get_less_noise_from_fewer_samples() {
    let blur = FocalBlur { variance: 1e-3, samples: 400, ..BLUR };
    let [sharp, defocused] = [1.0, 2.0].map(|depth| {
        let (film, count) = blurred_at(depth, blur, |x| (3.0 * x * x).fract());
        let pixels = (64..94).flat_map(|x| (0..18).map(move |y| (x, y)));
        (pixels.map(|(x, y)| (film.get(x, y).x - 0.5).powi(2)).sum::<f32>(), count)
    });
    assert!(defocused.0 < sharp.0 && defocused.1 < 0.5 * sharp.1, "{sharp:?} {defocused:?}");
}

#[test]
fn a_gradient_is_exact_after_one_round() {
    let (film, count) = blurred(BLUR, |x| (x - 55.0) / 50.0);
    assert_eq!(count, 4.0);
    assert!((film.get(80, 9).x - 25.5 / 50.0).abs() < 1e-5);
}

#[test]
fn an_edge_blurs_into_the_areas_of_circular_segments() {
    let (film, count) = blurred(BLUR, |x| f32::from(x > 79.0));
    assert!(count < 36.0, "{count}");
    for x in 64..94 {
        let chord = ((x as f32 + 0.5 - 79.0) / 6.0).clamp(-1.0, 1.0);
        let segment = chord.asin() + chord * (1.0 - chord * chord).sqrt();
        let expected = 0.5 + segment / PI as f32;
        let errors = (0..18).map(|y| film.get(x, y).x - expected);
        assert!(errors.clone().all(|error| error.abs() < 0.07), "{x}");
        assert!((errors.sum::<f32>() / 18.0).abs() < 0.015, "{x}");
    }
}

#[test]
fn the_scene_sets_the_number_of_samples() {
    let stripes: fn(f32) -> f32 = |x| (x * 37.0).sin().abs();
    let count = |blur| blurred(blur, stripes).1;
    assert_eq!(blurred(FocalBlur { min_samples: 12, ..BLUR }, |_| 0.5).1, 12.0);
    assert_eq!(blurred(FocalBlur { variance: 0.0, ..BLUR }, |_| 0.5).1, 64.0);
    assert_eq!(count(FocalBlur { samples: 10, ..BLUR }), 10.0);
    let loose = FocalBlur { variance: 0.01, ..BLUR };
    assert!(count(loose) < 0.6 * count(BLUR));
    assert!(count(loose) < count(FocalBlur { confidence: 0.999, ..loose }));
}
