use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

use super::coloring::FigureColoring;
use super::coverage::bands;
use super::projection::FigureProjection;
use super::raster::{max_leaf_rows, rasterize};
use super::tessellator::Tessellator;
use super::*;
use crate::bake::{BakeContext, InstanceState};
use crate::fractal::ifs::{Affine, ChainGap};
use crate::geometry::shapes::Sphere;
use crate::math::{Vec2, Vec3};
use crate::scene::ifs::{
    Algorithm, DrawnInitiator, Ifs, IfsSpec, IfsSpecError, InitiatorSpec, Polyline,
};
use crate::scene::{Background, Camera, Gamma, Projection, Size, View};
use crate::simd::Level;

/// √3 / 6
const S: f64 = 0.288_675_134_594_812_9;
const THIRD: f64 = 1.0 / 3.0;
const SIXTH: f64 = 1.0 / 6.0;
const KOCH: [[f64; 6]; 4] = [
    [THIRD, 0.0, 0.0, THIRD, 0.0, 0.0],
    [SIXTH, -S, S, SIXTH, THIRD, 0.0],
    [SIXTH, S, -S, SIXTH, 0.5, S],
    [THIRD, 0.0, 0.0, THIRD, 2.0 * THIRD, 0.0],
];
const DRAGON: [[f64; 6]; 2] = [[0.5, 0.5, -0.5, 0.5, 0.0, 0.0], [-0.5, 0.5, -0.5, -0.5, 0.5, -0.5]];
const SIERPINSKI: [[f64; 6]; 3] = [
    [0.5, 0.0, 0.0, 0.5, 0.0, 0.0],
    [0.5, 0.0, 0.0, 0.5, 0.25, 1.5 * S],
    [0.5, 0.0, 0.0, 0.5, 0.5, 0.0],
];
const FERN: [[f64; 7]; 4] = [
    [0.0, 0.0, 0.0, 0.16, 0.0, 0.0, 0.01],
    [0.85, 0.04, -0.04, 0.85, 0.0, 1.6, 0.85],
    [0.2, -0.26, 0.23, 0.22, 0.0, 1.6, 0.07],
    [-0.15, 0.28, 0.26, 0.24, 0.0, 0.44, 0.07],
];

fn spec<const N: usize>(rows: &[[f64; N]], algorithm: Algorithm, steps: Option<u32>) -> IfsSpec {
    let map = |row: &[f64; N]| (Affine::planar(*row.first_chunk().unwrap()), row.get(6).copied());
    IfsSpec {
        maps: rows.iter().map(map).collect(),
        algorithm: Some(algorithm),
        steps,
        ..IfsSpec::default()
    }
}

fn on_triangle(spec: IfsSpec) -> Ifs {
    let corners = vec![Vec3::zeros(), Vec3::new(0.5, 3.0 * S, 0.0), Vec3::x()];
    let initiator =
        Some(InitiatorSpec::Drawn(DrawnInitiator::Polyline(Polyline::new(corners, true))));
    IfsSpec { initiator, ..spec }.build(Sphere::shape).unwrap()
}

/// A square picture of `pixels` a side, of a square that is `width` wide.
fn view(center: [f64; 2], width: f64, pixels: u32) -> View {
    let camera = Camera {
        projection: Projection::Orthographic,
        location: Vec2::from(center).push(-5.0),
        direction: Vec3::z(),
        right: Vec3::x() * width,
        up: Vec3::y() * width,
        blur: None,
    };
    View { camera, size: Size { width: pixels, height: pixels } }
}

fn context(view: &View) -> BakeContext<'_> {
    static NEVER: AtomicBool = AtomicBool::new(false);
    let gamma = Gamma::Linear;
    let background = Background::Studio;
    BakeContext { view, gamma, background, seed: 0, level: Level::best(), cancel: &NEVER }
}

fn all_points(ifs: &Ifs) -> Result<Vec<Vec3>, FigureError> {
    let mut all = Vec::new();
    points(ifs, &InstanceState::ROOT, context(&view([0.0; 2], 1.0, 64)), 1 << 20, &mut |batch| {
        all.extend(batch);
        ControlFlow::Continue(())
    })?;
    Ok(all)
}

/// The coverage of every pixel, by rows.
fn coverage(ifs: &Ifs, view: &View) -> Vec<f64> {
    let overlay = draw_overlay(ifs, &InstanceState::ROOT, context(view)).unwrap().unwrap();
    let pixels = (0..view.size.height).flat_map(|y| (0..view.size.width).map(move |x| (x, y)));
    let fragments = pixels.map(|(x, y)| overlay.fragment_at(Vec2::new(x.into(), y.into())));
    fragments.map(|fragment| fragment.map_or(0.0, |fragment| fragment.coverage.into())).collect()
}

fn covered_area(ifs: &Ifs, view: &View) -> f64 {
    coverage(ifs, view).iter().sum::<f64>() * view.pixel_width(1.0).powi(2)
}

fn assert_near(found: f64, wanted: f64, within: f64) {
    assert!((found - wanted).abs() <= within, "{found} is not within {within} of {wanted}");
}

#[test]
fn the_snowflake_has_the_length_and_area_of_the_formulas() {
    let steps = 4;
    let mut flake = on_triangle(spec(&KOCH, Algorithm::Relative, Some(steps as u32)));
    let corners = all_points(&flake).unwrap();
    assert_eq!((corners.len(), corners.first()), (3 * 256 + 1, corners.last()));
    for side in corners.windows(2) {
        assert_near((side[1] - side[0]).norm(), THIRD.powi(steps), 1e-12);
    }
    let area = 1.5 * S * (8.0 - 3.0 * (4.0_f64 / 9.0).powi(steps)) / 5.0;
    let twice: f64 = corners.windows(2).map(|side| side[1].xy().perp(&side[0].xy())).sum();
    assert_near(twice / 2.0, area, 1e-12);
    flake.style.width = Some(0.01);
    assert_near(covered_area(&flake, &view([0.5, S], 1.3, 400)), area, 0.01 * area);
}

#[test]
fn the_dragon_turns_as_a_folded_strip_of_paper() {
    let corners =
        all_points(&spec(&DRAGON, Algorithm::Relative, Some(9)).build(Sphere::shape).unwrap())
            .unwrap();
    assert_eq!(corners.len(), 513);
    let turn = |at: usize| {
        (corners[at] - corners[at - 1]).xy().perp(&(corners[at + 1] - corners[at]).xy())
    };
    for at in 1..512_usize {
        let fold = if (at >> at.trailing_zeros()) % 4 == 1 { 1.0 } else { -1.0 };
        assert_near(turn(at), fold * turn(1), 1e-12);
    }
    assert_near(turn(1).abs(), 0.5 / 512.0, 1e-12);
}

#[test]
fn each_step_of_the_triangle_keeps_three_quarters_of_its_area() {
    for steps in 0..6 {
        let triangle = on_triangle(spec(&SIERPINSKI, Algorithm::Absolute, Some(steps)));
        let area = 1.5 * S * 0.75_f64.powi(steps as i32);
        assert_near(covered_area(&triangle, &view([0.5, 0.45], 1.1, 200)), area, 0.005 * area);
    }
}

#[test]
fn stipples_fill_an_attractor_whose_parts_overlap() {
    let rows = [[0.0, 0.0], [0.1, 0.0], [0.0, 0.1]].map(|[e, f]| [0.9, 0.0, 0.0, 0.9, e, f]);
    let triangle = spec(&rows, Algorithm::Absolute, None).build(Sphere::shape).unwrap();
    let view = view([0.5, 0.5], 1.25, 125);
    let projection =
        FigureProjection::new(&triangle, &view, &InstanceState::ROOT.to_world).unwrap();
    let coloring = FigureColoring::new(&triangle, &InstanceState::ROOT, context(&view));
    let buffer = rasterize(
        &Tessellator::stippled(&triangle, &projection, context(&view)).unwrap(),
        &coloring,
        context(&view),
    );
    // Half of 100 x 100 pixels, and a rim of under one.
    assert_near(buffer.unwrap().weights.iter().sum::<f32>().into(), 5050.0, 250.0);
}

#[test]
fn an_attractor_of_one_point_is_drawn() {
    let point = spec(&[[0.3, 0.0, 0.0, 0.3, 1.0, 1.0]], Algorithm::Random, None)
        .build(Sphere::shape)
        .unwrap();
    assert_eq!(point.bounds().size(), Vec3::zeros());
    assert_near(coverage(&point, &view([1.4, 1.4], 1.0, 20)).iter().sum(), 1.0, 1e-6);
}

#[test]
fn a_line_is_as_wide_as_it_is_asked_to_be() {
    let mut line = spec(&KOCH, Algorithm::Relative, Some(0)).build(Sphere::shape).unwrap();
    line.style.width = Some(5.0);
    let pixels: f64 = coverage(&line, &view([0.5, 0.013], 1.25, 125)).iter().sum();
    assert_near(pixels, 100.0 * 5.0 + std::f64::consts::PI * 2.5 * 2.5, 1.0);
}

#[test]
fn the_fern_has_its_mean_at_every_level_and_on_any_number_of_threads() {
    let fern = IfsSpec { samples: Some(5_000_000), ..spec(&FERN, Algorithm::Random, None) };
    let fern = fern.build(Sphere::shape).unwrap();
    let parts = fern.system.maps().iter().zip(fern.system.probabilities());
    let average = Affine {
        linear: parts.clone().map(|(map, p)| map.linear * *p).sum(),
        offset: parts.map(|(map, p)| map.offset * *p).sum(),
    };
    let view = view([0.0, 5.0], 11.0, 220);
    for level in Level::all() {
        let on_threads = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                counts(&fern, &InstanceState::ROOT, BakeContext { level, ..context(&view) })
                    .unwrap()
            })
        };
        let hits = on_threads(1);
        assert!(hits == on_threads(3));
        assert_eq!(hits.iter().sum::<u64>(), 5_000_000);
        let place = |cell: u32| Vec2::new((cell % 220).into(), (cell / 220).into()).add_scalar(0.5);
        let sum: Vec2 = (0..).zip(hits).map(|(cell, hits)| place(cell) * hits as f64).sum();
        let mean = view.ray(sum / 5e6).origin.xy();
        assert_near((mean - average.fixed_point().unwrap().xy()).norm(), 0.0, 0.02);
    }
}

#[test]
fn samples_start_evenly_in_their_range() {
    // After one step, a sample is the image of the unit square's mean under the mean map.
    let spec = IfsSpec { samples: Some(40_000), ..spec(&SIERPINSKI, Algorithm::Random, Some(1)) };
    let mean =
        all_points(&spec.build(Sphere::shape).unwrap()).unwrap().iter().sum::<Vec3>() / 40_000.0;
    assert_near((mean - Vec3::new(0.5, 0.25 + S / 2.0, 0.0)).norm(), 0.0, 0.005);
}

#[test]
fn a_zoom_of_a_billion_shows_the_same_corner() {
    for (rows, algorithm, ratio, depth) in [
        (&SIERPINSKI[..], Algorithm::Random, 0.5_f64, 30),
        (&SIERPINSKI[..], Algorithm::Absolute, 0.5, 30),
        (&KOCH[..], Algorithm::Relative, THIRD, 19),
    ] {
        let figure = spec(rows, algorithm, None).build(Sphere::shape).unwrap();
        let [whole, deep] = [2, 2 + depth].map(|depth| {
            let width = ratio.powi(depth);
            coverage(&figure, &view([1.0 - 0.45 * width, 0.45 * width], width, 80))
        });
        let apart: f64 = whole.iter().zip(&deep).map(|(a, b)| (a - b).abs()).sum();
        assert!(apart < 0.08 * whole.iter().sum::<f64>(), "{algorithm:?}: {apart}");
    }
}

#[test]
fn dimensions_are_those_of_the_textbooks() {
    let dimension =
        |spec: IfsSpec| spec.build(Sphere::shape).unwrap().system.similarity_dimension();
    let of = |rows: &[[f64; 6]]| dimension(spec(rows, Algorithm::Random, None)).unwrap();
    assert_near(of(&KOCH), 4_f64.log(3.0), 1e-9);
    assert_near(of(&SIERPINSKI), 3_f64.log2(), 1e-9);
    assert_near(of(&DRAGON), 2.0, 1e-9);
    assert_eq!(dimension(spec(&FERN, Algorithm::Random, None)), None);
}

#[test]
fn the_bounds_of_the_dragon_are_exact() {
    // On the unit base, it extends from -1/3 to 7/6 and from -1/3 to 2/3.
    let rows = [[0.5, -0.5, 0.5, 0.5, 0.0, 0.0], [-0.5, -0.5, 0.5, -0.5, 1.0, 0.0]];
    let bounds = spec(&rows, Algorithm::Random, None).build(Sphere::shape).unwrap().bounds();
    assert_near((bounds.min - Vec3::new(-THIRD, -THIRD, 0.0)).norm(), 0.0, 1e-9);
    assert_near((bounds.max - Vec3::new(7.0 * SIXTH, 2.0 * THIRD, 0.0)).norm(), 0.0, 1e-9);
}

#[test]
fn maps_may_grow_if_they_contract_on_average() {
    let rows =
        |p: f64| [[0.5, 0.0, 0.0, 0.5, 1.0, 0.0, 1.0 - p], [1.0, -1.0, 1.0, 1.0, 0.0, 0.0, p]];
    let error = |p, algorithm| spec(&rows(p), algorithm, None).build(Sphere::shape).err();
    assert_eq!(error(0.3, Algorithm::Random), None);
    assert_eq!(error(0.3, Algorithm::Absolute), Some(IfsSpecError::NeedsRandom));
    assert_eq!(error(0.8, Algorithm::Random), Some(IfsSpecError::Diverges));
}

#[test]
fn a_gap_in_a_chain_is_named() {
    let mut rows = KOCH;
    (rows[2][1], rows[2][2]) = (-S, S);
    let error = spec(&rows, Algorithm::Relative, Some(3)).build(Sphere::shape).unwrap_err();
    assert!(
        matches!(error, IfsSpecError::NoChain(ChainGap::Between { after: 2, .. })),
        "{error:?}"
    );
}

#[test]
fn an_export_of_too_many_points_is_refused() {
    let triangle = on_triangle(spec(&SIERPINSKI, Algorithm::Absolute, Some(40)));
    assert_eq!(all_points(&triangle), Err(FigureError::TooManyPoints(1 << 20)));
}

/// The random figures would take from minutes to days.
#[test]
fn cancelled_baking_ends_without_an_error() {
    let view = view([0.0, 5.0], 11.0, 400);
    let context = BakeContext { cancel: &AtomicBool::new(true), ..context(&view) };
    let slow = [[0.9999, 0.0, 0.0, 0.9999, 0.0, 0.0], [0.9999, 0.0, 0.0, 0.9999, 1e-4, 1e-4]];
    for (samples, steps) in [(400_000, Some(4000)), (1 << 39, Some(4000)), (1 << 39, None)] {
        let spec = IfsSpec { samples: Some(samples), ..spec(&slow, Algorithm::Random, steps) };
        let figure = spec.build(Sphere::shape).unwrap();
        let overlay = draw_overlay(&figure, &InstanceState::ROOT, context).unwrap().unwrap();
        assert!(overlay.fragment_at(Vec2::new(218.0, 363.0)).is_none());
    }
    let triangle = spec(&SIERPINSKI, Algorithm::Absolute, None).build(Sphere::shape).unwrap();
    let mut count = 0;
    assert_eq!(marks(&triangle, &InstanceState::ROOT, context, &mut |_, _| count += 1), Ok(()));
    assert_eq!(count, 0);
}

#[test]
fn a_poster_is_refused_for_its_rows_only_if_copies_overlap_heavily() {
    let view = view([0.5, 0.5], 1.0, 16_000);
    let is_refused = |rows: &[[f64; 6]], steps: u32| {
        let mut figure = on_triangle(spec(rows, Algorithm::Absolute, Some(steps)));
        figure.style.width = Some(1.0);
        let projection =
            FigureProjection::new(&figure, &view, &InstanceState::ROOT.to_world).unwrap();
        let tessellator = Tessellator::new(&figure, &projection, context(&view));
        let rows = tessellator.subdivision(projection.region.into()).unwrap().workload().rows;
        assert!(rows > 4e8, "{rows}");
        rows > max_leaf_rows(&figure, &bands(projection.region))
    };
    let tiles = |scale: f64| {
        let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
        corners.map(|[x, y]| [scale, 0.0, 0.0, scale, x * (1.0 - scale), y * (1.0 - scale)])
    };
    let bars = [0.0, 2.0 * THIRD].map(|x| [THIRD, 0.0, 0.0, 1.0, x, 0.0]);
    assert!(!is_refused(&bars, 22));
    assert!(!is_refused(&tiles(0.5), 20));
    assert!(!is_refused(&tiles(0.501), 20));
    assert!(is_refused(&tiles(0.95), 13));
}

#[test]
fn an_attractor_that_fills_an_area_has_no_gaps_at_any_scale() {
    let quarters = [[0.0, 0.0], [0.5, 0.0], [0.0, 0.5], [0.5, 0.5]];
    let rows = quarters.map(|[x, y]| [0.5, 0.0, 0.0, 0.5, x, y]);
    for steps in [None, Some(12)] {
        let square = spec(&rows, Algorithm::Absolute, steps).build(Sphere::shape).unwrap();
        for width in [0.2, 0.23, 0.26, 0.29, 0.32, 0.35] {
            let share = covered_area(&square, &view([0.5, 0.5], width, 16)) / (width * width);
            assert!(share > 0.99, "{steps:?} at {width}: {share}");
        }
    }
}
