//! Curved walks, against what is known of their distributions.

use std::f64::consts::PI;
use std::sync::atomic::AtomicBool;

use super::history::HistoryCode;
use super::{CurvedSystem, Precision};
use crate::formula::algebra::{Algebra, ElementGraph, Formula};
use crate::formula::{Graph, Term};
use crate::fractal::density::{HistogramLayout, SamplingContext};
use crate::fractal::ifs::{Affine, MapDomain, OrbitPoint, PixelGrid, System};
use crate::interrupt::{self, Interrupt};
use crate::math::{Bounds, Vec3};
use crate::simd::Level;

/// A map's transform, its formula and its probability.
type Map = (Affine, Option<Formula>, f64);

const UNIT_SQUARE: Bounds = Bounds { min: Vec3::new(0.0, 0.0, 0.0), max: Vec3::new(1.0, 1.0, 0.0) };
static NEVER: AtomicBool = AtomicBool::new(false);

fn context(level: Level) -> SamplingContext<'static> {
    SamplingContext { seed: 7, level, cancel: &NEVER }
}

fn planar(image: impl for<'g> Fn(Term<'g>, Term<'g>) -> [Term<'g>; 2]) -> Option<Formula> {
    let graph = Graph::new();
    let elements = ElementGraph::new(&graph, Algebra::Complex);
    let h = elements.iterate();
    Some(elements.finish(elements.vector(&image(h.component(0), h.component(1)))))
}

/// The map of the unit interval onto its `number`th of `count` equal parts.
fn onto_part(number: usize, count: usize) -> Affine {
    let ratio = 1.0 / count as f64;
    Affine::planar([ratio, 0.0, 0.0, 0.0, number as f64 * ratio, 0.0])
}

fn curved(maps: &[Map], steps: Option<u32>) -> Option<CurvedSystem> {
    let weighted: Vec<_> = maps.iter().map(|map| (map.0, Some(map.2))).collect();
    let formulas: Vec<_> = maps.iter().map(|map| map.1.clone()).collect();
    let system = System::with_even_shares(&weighted, MapDomain::Plane).unwrap();
    CurvedSystem::new(&system, &formulas, steps, UNIT_SQUARE)
}

fn samples(system: &CurvedSystem, count: u64) -> Vec<OrbitPoint> {
    let samples: Vec<_> = system.samples(count, context(Level::best())).flatten().collect();
    assert_eq!(samples.len() as u64, count);
    samples
}

fn share(samples: &[OrbitPoint], test: impl Fn(&Vec3) -> bool) -> f64 {
    samples.iter().filter(|sample| test(&sample.point)).count() as f64 / samples.len() as f64
}

fn logistic() -> CurvedSystem {
    let map = planar(|x, _| [x * 4.0 * (1.0 - x), x.constant(0.0)]);
    curved(&[(Affine::IDENTITY, map, 1.0)], None).unwrap()
}

#[test]
fn the_logistic_map_has_the_arcsine_distribution_at_every_level_and_precision() {
    let system = logistic();
    let to_grid = Affine::planar([16.0, 0.0, 0.0, 0.0, 0.0, 0.5]);
    let grid =
        PixelGrid { columns: 16, rows: 1, perspective: false, near: -1.0, wants_depth: false };
    let below = |cell: usize| (cell as f64 / 16.0).sqrt().asin() * 2.0 / PI;
    for level in Level::all() {
        for precision in [Precision::Single, Precision::Double] {
            let layout = HistogramLayout::counts(16);
            let hits =
                system.count(100_003, precision, &to_grid, grid, layout, context(level)).hits;
            let error =
                |cell| (hits[cell] as f64 / 100_003.0 - below(cell + 1) + below(cell)).abs();
            assert!((0..16).map(error).sum::<f64>() < 0.04, "{level} {precision:?}: {hits:?}");
        }
    }
}

#[test]
fn the_doubling_map_does_not_run_out_of_digits() {
    let doubling = planar(|x, _| [x * 2.0 % 1.0, x.constant(0.0)]);
    let samples = samples(&curved(&[(Affine::IDENTITY, doubling, 1.0)], None).unwrap(), 50_000);
    for end in [0.1, 0.3, 0.5, 0.9] {
        assert!((share(&samples, |point| point.x < end) - end).abs() < 0.02, "{end}");
    }
}

#[test]
fn successive_maps_are_independent_and_have_their_probabilities() {
    let probabilities = [0.6, 0.0, 0.3985, 0.0015];
    let map = |number| (onto_part(number, 4), planar(|x, y| [x, y]), probabilities[number]);
    let system = curved(&[0, 1, 2, 3].map(map), None).unwrap();
    let samples = samples(&system, 200_000);
    for cell in 0..64 {
        let wanted: f64 = [16, 4, 1].map(|place| probabilities[cell / place % 4]).iter().product();
        let found = share(&samples, |point| (point.x * 64.0) as usize == cell);
        let deviation = (wanted / 200_000.0).sqrt();
        assert!((found - wanted).abs() <= 6.0 * deviation, "cell {cell}: {found}, not {wanted}");
    }
    // Fewer points than there are walkers are not all of one map.
    let few = self::samples(&system, 300);
    assert!((share(&few, |point| point.x < 0.25) - 0.6).abs() < 0.1);
}

#[test]
fn an_address_tells_the_last_maps() {
    for count in [2, 3, 7, 300] {
        let map = |number| (onto_part(number, count), planar(|x, y| [x, y]), 1.0);
        let system = curved(&(0..count).map(map).collect::<Vec<_>>(), None).unwrap();
        for OrbitPoint { point, mut address } in samples(&system, 3000) {
            // These maps make x the fraction whose digits they are.
            let mut digits = point.x;
            for _ in 0..system.history_length() {
                digits *= count as f64;
                assert_eq!(address.map, digits as usize, "{point:?} of {count} maps");
                digits = digits.fract();
                address = address.before(count);
            }
        }
    }
    assert_eq!(HistoryCode::new(1 << 16, 100).end(), 1 << 16);
}

#[test]
fn a_walker_that_is_lost_settles_again_before_it_is_plotted() {
    let halves = [0, 1].map(|number| (onto_part(number, 2), None, 1.0));
    let undefined = planar(|x, y| [(-1.0 - x.square()).sqrt(), y]);
    let far = planar(|x, y| [x + 1e12, y]);
    for (trap, probability) in [(&undefined, 0.002), (&far, 0.002), (&undefined, 0.2)] {
        let trap = (Affine::IDENTITY, trap.clone(), probability);
        let system = curved(&[&halves[..], &[trap]].concat(), None).unwrap();
        assert!(!system.is_transient());
        let samples = samples(&system, 20_000);
        assert_eq!(share(&samples, |point| (0.0..=1.0).contains(&point.x) && point.y == 0.0), 1.0);
        assert!((share(&samples, |point| point.x < 0.3) - 0.3).abs() < 0.02);
    }
}

#[test]
fn with_steps_each_point_is_the_image_of_a_fresh_start() {
    for steps in [0, 1, 3] {
        // Starts left of 0.2 are lost at once, and the others move right.
        let map = planar(|x, y| [x + 1.0, y * y / x.gt(0.2)]);
        let system = curved(&[(Affine::IDENTITY, map, 1.0)], Some(steps)).unwrap();
        let samples = samples(&system, 20_000);
        let left = if steps == 0 { 0.0 } else { f64::from(steps) + 0.2 };
        assert_eq!(
            share(&samples, |point| (left..=f64::from(steps) + 1.0).contains(&point.x)),
            1.0
        );
        let median = 0.5_f64.powi(1 << steps);
        assert!((share(&samples, |point| point.y < median) - 0.5).abs() < 0.02);
    }
}

#[test]
fn a_slow_contraction_gets_a_long_burn_in() {
    // A turn, and a hundredth of the way to the unit circle.
    let towards_circle = planar(|x, y| {
        let factor = 0.99 + 0.01 / (x.square() + y.square()).sqrt();
        [x * factor, y * factor]
    });
    let turn = Affine::planar([0.6, -0.8, 0.8, 0.6, 0.0, 0.0]);
    let system = curved(&[(turn, towards_circle, 1.0)], None).unwrap();
    assert_eq!(share(&samples(&system, 1000), |point| (point.norm() - 1.0).abs() < 1e-6), 1.0);
}

#[test]
fn the_bounds_and_a_few_points_of_a_slow_flow_go_all_round_its_cycle() {
    // Walkers start in one quadrant, and take 6,283 steps to go round the unit circle.
    let flow = planar(|x, y| {
        let pull = 1.0 - x.square() - y.square();
        [x + (x * pull - y) * 0.001, y + (y * pull + x) * 0.001]
    });
    let system = curved(&[(Affine::IDENTITY, flow, 1.0)], None).unwrap();
    let size = system.bounds().size();
    assert!((size - Vec3::new(2.0, 2.0, 0.0)).amax() < 0.01, "{size:?}");
    let samples = samples(&system, 50_000);
    assert_eq!(share(&samples, |point| (point.norm() - 1.0).abs() < 1e-3), 1.0);
    for [x, y] in [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]] {
        let found = share(&samples, |point| point.x * x > 0.0 && point.y * y > 0.0);
        assert!((found - 0.25).abs() < 0.1, "{x}, {y}: {found}");
    }
}

#[test]
fn a_trial_walk_can_be_cancelled() {
    let halving = [(Affine::IDENTITY, planar(|x, y| [x * 0.5, y * 0.5]), 1.0)];
    let outcome = interrupt::catch(&AtomicBool::new(true), || curved(&halving, Some(4000)));
    assert_eq!(outcome.err(), Some(Interrupt::Cancelled));
}

#[test]
fn bounds_hold_all_of_a_bounded_figure_and_the_bulk_of_an_unbounded_one() {
    let bounds = logistic().bounds();
    assert!(bounds.min.x < 1e-3 && bounds.max.x > 0.999 && bounds.size().x <= 1.0, "{bounds:?}");

    // Newton's method for x² + 1 has Cauchy's distribution, whose outliers go past any bound.
    let newton = planar(|x, _| [(x - 1.0 / x) * 0.5, x.constant(0.0)]);
    let bounds = curved(&[(Affine::IDENTITY, newton, 1.0)], None).unwrap().bounds();
    assert!([-bounds.min.x, bounds.max.x].iter().all(|it| (10.0..30.0).contains(it)), "{bounds:?}");
}

#[test]
fn systems_that_settle_nowhere_are_told_apart() {
    let alone = |map| curved(&[(Affine::IDENTITY, map, 1.0)], None);
    assert!(alone(planar(|x, y| [x / 0.0, y])).is_none());
    assert!(alone(planar(|x, y| [x * 2.0, y * 2.0])).unwrap().is_transient());
    let fixed_point = alone(planar(|x, y| [x.cos(), y * 0.5])).unwrap().bounds();
    assert_eq!(fixed_point.size(), Vec3::zeros());
    assert!((fixed_point.center().x - 0.739_085_133).abs() < 1e-8);
}
