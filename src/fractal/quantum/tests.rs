//! The chaos game and the Markov operator against one plain walker, and against each other.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::ControlFlow;
use std::sync::atomic::AtomicBool;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::fractal::density::SamplingContext;
use crate::math::{Transform, Vec2, Vec3};
use crate::simd::Level;

static NOT_CANCELLED: AtomicBool = AtomicBool::new(false);

fn context(seed: u64) -> SamplingContext<'static> {
    SamplingContext { seed, level: Level::best(), cancel: &NOT_CANCELLED }
}

fn named(polyhedron: DetectorPolyhedron, alpha: f64) -> Process {
    Process::new(polyhedron.detectors(), alpha).unwrap()
}

/// Tilted triangles: balanced, with no symmetry and no opposite pairs.
fn triangles(count: u32, alpha: f64) -> Process {
    let corner = |i: u32| {
        let tilt = f64::from(i / 3 + 1);
        let turn = f64::from(i) * TAU / 3.0;
        let rotation = Transform::rotation(Vec3::new(37.0, 11.0 * tilt, 73.0) * tilt);
        rotation.vector(Vec3::new(turn.cos(), turn.sin(), 0.0) * 3.0)
    };
    let corners: Vec<_> = (0..3 * count).map(corner).collect();
    Process::new(Detectors::new(&corners).unwrap(), alpha).unwrap()
}

/// One walker in `f64`, by the formulas as published.
struct ReferenceWalker<'a> {
    process: &'a Process,
    random: StdRng,
    point: Vec3,
}

impl<'a> ReferenceWalker<'a> {
    fn new(process: &'a Process) -> Self {
        Self { process, random: StdRng::seed_from_u64(1), point: Vec3::new(0.6, 0.0, 0.8) }
    }

    /// Returns the probability of the jump that was made, and the factor by which it shrinks.
    fn jump(&mut self) -> (f64, f64) {
        let alpha = self.process.alpha;
        let detectors = self.process.detectors();
        let square = alpha * alpha;
        let mut draw = self.random.random::<f64>();
        for (i, n) in detectors.iter().enumerate() {
            let cosine = n.x * self.point.x + n.y * self.point.y + n.z * self.point.z;
            let length = 1.0 + square + 2.0 * alpha * cosine;
            let chance = length / (detectors.len() as f64 * (1.0 + square));
            draw -= chance;
            if draw < 0.0 || i + 1 == detectors.len() {
                let pull = 2.0 * alpha * (1.0 + alpha * cosine);
                self.point = (self.point * (1.0 - square) + n * pull) / length;
                return (chance, (1.0 - square) / length);
            }
        }
        unreachable!()
    }

    /// Points that are independent of each other: each is `steps` jumps from its own uniform start.
    fn ends(&mut self, steps: u32, count: usize) -> Vec<Vec3> {
        let end = |_| {
            let z: f64 = self.random.random_range(-1.0..1.0);
            let turn: f64 = self.random.random_range(0.0..TAU);
            self.point = (Vec2::new(turn.cos(), turn.sin()) * (1.0 - z * z).sqrt()).push(z);
            (0..steps).for_each(|_| _ = self.jump());
            self.point
        };
        (0..count).map(end).collect()
    }
}

/// The cell of a point, from the definition of each chart.
fn cell(grid: ChartGrid, point: Vec3) -> Option<usize> {
    let rows = grid.rows();
    let south = point.z < 0.0;
    let hemisphere = grid.hemisphere();
    if hemisphere == if south { Hemisphere::North } else { Hemisphere::South } {
        return None;
    }
    let latitude = point.z.clamp(-1.0, 1.0).asin() / FRAC_PI_2;
    let beside = |disc: Vec2| match hemisphere {
        Hemisphere::Both => Vec2::new((disc.x + if south { 1.0 } else { -1.0 }) / 2.0, disc.y),
        _ => disc,
    };
    let place = match (grid.chart(), hemisphere) {
        (Chart::Orthographic, _) => beside(point.xy()),
        (Chart::Stereographic, _) => beside(point.xy() / (1.0 + point.z.abs())),
        (Chart::Spherical, _) => sphere_to_square(point),
        (Chart::Equirectangular, Hemisphere::Both) => {
            Vec2::new(point.y.atan2(point.x) / PI, latitude)
        }
        _ => Vec2::new(point.y.atan2(point.x) / PI, 2.0 * latitude - latitude.signum()),
    };
    let step = |at: f64, count: usize| (((at + 1.0) / 2.0 * count as f64) as usize).min(count - 1);
    Some(step(-place.y, rows) * grid.columns() + step(place.x, grid.columns()))
}

/// By how many standard deviations Pearson's chi-square of `points` exceeds its mean, if the cells
/// have these probabilities. Those that expect few points are pooled with all that is not shown.
fn misfit(grid: ChartGrid, probabilities: &[f64], points: &[Vec3]) -> f64 {
    let mut seen = vec![0.0; grid.cell_count()];
    points.iter().filter_map(|&point| cell(grid, point)).for_each(|cell| seen[cell] += 1.0);
    let total = points.len() as f64;
    let pairs = seen.iter().zip(probabilities).map(|(&seen, share)| (seen, share * total));
    let mut bins: Vec<_> = pairs.filter(|&(_, expected)| expected >= 10.0).collect();
    let rest = bins.iter().fold((total, total), |rest, bin| (rest.0 - bin.0, rest.1 - bin.1));
    bins.push(rest);
    let chi_square: f64 =
        bins.iter().map(|(seen, expected)| (seen - expected).powi(2) / expected.max(1.0)).sum();
    let freedom = bins.len() as f64 - 1.0;
    (chi_square - freedom) / (2.0 * freedom).sqrt()
}

/// From so many more jumps than the plain walkers make that its own noise does not count.
fn sampled(process: &Process, grid: ChartGrid, context: SamplingContext) -> Vec<f64> {
    const JUMPS: u64 = 3_000_000;
    process.hits(JUMPS, grid, context).iter().map(|&hits| hits as f64 / JUMPS as f64).collect()
}

fn every_grid(resolution: u32) -> impl Iterator<Item = ChartGrid> {
    Chart::NAMED.into_iter().flat_map(move |(_, chart)| {
        let sides =
            Hemisphere::NAMED.into_iter().skip(if chart == Chart::Spherical { 2 } else { 0 });
        sides.map(move |(_, hemisphere)| ChartGrid::new(chart, hemisphere, resolution))
    })
}

#[test]
fn every_level_passes_chi_square_against_the_plain_walk() {
    let grid = ChartGrid::new(Chart::Orthographic, Hemisphere::Both, 11);
    // In opposite pairs or not, and in one register, in several, or in none.
    let processes = [
        named(DetectorPolyhedron::Dodecahedron, 0.65),
        named(DetectorPolyhedron::Tetrahedron, 0.5),
        triangles(7, 0.7),
        triangles(23, 0.8),
    ];
    for process in processes {
        let points = ReferenceWalker::new(&process).ends(10, 40_000);
        for level in Level::all() {
            let misfit = misfit(
                grid,
                &sampled(&process, grid, SamplingContext { level, ..context(0) }),
                &points,
            );
            let count = process.detectors().len();
            assert!(misfit < 4.0, "{count} detectors with {level}: {misfit} deviations");
        }
        let other = Process { alpha: process.alpha + 0.05, ..process.clone() };
        assert!(
            misfit(grid, &sampled(&other, grid, context(0)), &points) > 8.0,
            "the test is blind"
        );
    }
}

#[test]
fn markov_passes_chi_square_against_the_plain_walk_in_every_chart() {
    let process = triangles(2, 0.55);
    let points = ReferenceWalker::new(&process).ends(1, 100_000);
    for grid in every_grid(7) {
        let misfit = misfit(grid, &process.probabilities(1, grid, context(0)), &points);
        assert!(misfit < 4.0, "{grid:?}: {misfit} deviations");
    }
}

#[test]
fn markov_counts_its_steps() {
    let process = triangles(1, 0.4);
    let grid = ChartGrid::new(Chart::Stereographic, Hemisphere::Both, 9);
    let shares = process.probabilities(3, grid, context(0));
    assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-6);
    let after = |steps| misfit(grid, &shares, &ReferenceWalker::new(&process).ends(steps, 100_000));
    assert!(after(3) < 4.0 && after(2) > 20.0 && after(4) > 20.0);
}

#[test]
fn markov_tends_to_what_the_chaos_game_counts() {
    let process = named(DetectorPolyhedron::Tetrahedron, 0.7);
    let grid = ChartGrid::new(Chart::Orthographic, Hemisphere::North, 15);
    let exact = process.probabilities(6, grid, context(0));
    let counted = sampled(&process, grid, context(0));
    let apart: f64 = exact.iter().zip(&counted).map(|(a, b)| (a - b).abs()).sum();
    assert!(apart < 0.005, "{apart} of the probability is misplaced");
}

#[test]
fn no_jumps_leave_each_cell_its_share_of_the_sphere() {
    let grid = ChartGrid::new(Chart::Spherical, Hemisphere::Both, 6);
    for share in named(DetectorPolyhedron::Cube, 0.5).probabilities(0, grid, context(0)) {
        assert!((share * grid.cell_count() as f64 - 1.0).abs() < 1e-3, "{share}");
    }
}

#[test]
fn hits_are_the_points_in_every_chart() {
    const JUMPS: u64 = 20_011;
    for (process, level) in [named(DetectorPolyhedron::Cube, 0.6), triangles(2, 0.6)]
        .iter()
        .zip(Level::all().into_iter().cycle())
    {
        let context = SamplingContext { level, ..context(3) };
        let mut points = Vec::new();
        process.points(JUMPS, context, &mut |batch| {
            points.extend_from_slice(batch);
            ControlFlow::Continue(())
        });
        assert_eq!(points.len() as u64, JUMPS);
        assert!(points.iter().all(|point| (point.norm() - 1.0).abs() < 1e-6));
        for grid in every_grid(9) {
            let mut left: Vec<_> =
                process.hits(JUMPS, grid, context).iter().map(|&hits| hits as i64).collect();
            points.iter().filter_map(|&point| cell(grid, point)).for_each(|cell| left[cell] -= 1);
            assert_eq!(left.iter().sum::<i64>(), 0, "{grid:?}");
            // A point on an edge may be rounded either way.
            assert!(left.iter().map(|hits| hits.abs()).sum::<i64>() <= 4, "{grid:?}");
        }
    }
}

#[test]
fn the_seed_changes_the_counts_and_the_threads_do_not() {
    let grid = ChartGrid::new(Chart::Orthographic, Hemisphere::Both, 16);
    let hits = |threads, seed| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| named(DetectorPolyhedron::Cube, 0.7).hits(4_500_000, grid, context(seed)))
    };
    let alone = hits(1, 0);
    assert_eq!(alone.iter().sum::<u64>(), 4_500_000);
    assert_eq!(alone, hits(3, 0));
    assert_ne!(alone, hits(1, 9));
}

#[test]
fn walkers_stay_on_the_sphere_at_any_alpha() {
    for alpha in [0.05, 0.999_999, 1.0 - f64::EPSILON] {
        for process in [named(DetectorPolyhedron::Octahedron, alpha), triangles(1, alpha)] {
            process.points(50_000, context(0), &mut |batch| {
                assert!(batch.iter().all(|point| (point.norm() - 1.0).abs() < 1e-6), "{alpha}");
                ControlFlow::Continue(())
            });
        }
    }
}

#[test]
fn named_sets_stand_upright() {
    for ((name, polyhedron), count) in
        DetectorPolyhedron::NAMED.into_iter().zip([4, 6, 8, 12, 20, 12, 30])
    {
        let detectors = polyhedron.detectors();
        let all = detectors.directions();
        assert_eq!(all.len(), count, "{name}");
        assert!(all.iter().sum::<Vec3>().norm() < 1e-12 && (all[0] - Vec3::z()).norm() < 1e-12);
        let height = all[1..].iter().map(|n| n.z).fold(-1.0, f64::max);
        let neighbours = all.iter().filter(|n| (n.z - height).abs() < 1e-9);
        let mut turns: Vec<_> = neighbours.map(|n| n.y.atan2(n.x).rem_euclid(TAU)).collect();
        turns.sort_by(f64::total_cmp);
        assert_eq!(turns[0], 0.0, "{name}");
        assert!(turns[1] <= TAU / turns.len() as f64 + 1e-9, "{name} is mirrored");
    }
}

#[test]
fn faulty_sets_are_refused() {
    let fault = |vectors: &[Vec3]| Detectors::new(vectors).unwrap_err();
    assert_eq!(fault(&[Vec3::z()]), DetectorsError::TooFew(1));
    assert_eq!(fault(&[Vec3::z(), Vec3::zeros()]), DetectorsError::Zero { index: 1 });
    assert!(fault(&[Vec3::z() * 5.0, Vec3::x()]).to_string().ends_with("<1, 0, 1>"));
    assert!(Detectors::new(&[Vec3::z() * 1e-300, Vec3::new(0.001, 0.0, -1.0) * 1e300]).is_ok());
}

#[test]
fn the_spherical_chart_has_no_seam() {
    let grid = ChartGrid::new(Chart::Spherical, Hemisphere::Both, 4);
    let point = |x, y| grid.point(Vec2::new(x, y)).0;
    for along in (0..=16).map(|step| f64::from(step) / 2.0) {
        for side in [0.0, 8.0] {
            assert!((point(side, along) - point(side, 8.0 - along)).norm() < 1e-12);
            assert!((point(along, side) - point(8.0 - along, side)).norm() < 1e-12);
        }
        let inner = Vec2::new(0.3 + 0.9 * along, 1.1);
        let back = sphere_to_square(point(inner.x, inner.y));
        assert!((Vec2::new(1.0 + back.x, 1.0 - back.y) * 4.0 - inner).norm() < 1e-9);
    }
}

/// Where the images of the jumps hardly overlap, the dimension is the entropy of a jump over the
/// logarithm of its shrinking.
#[test]
fn the_dimension_is_entropy_over_contraction() {
    let process = named(DetectorPolyhedron::Tetrahedron, 0.6);
    let mut plain = ReferenceWalker::new(&process);
    let jumps = (0..20_000).map(|_| plain.jump());
    let (entropy, contraction) =
        jumps.fold((0.0, 0.0), |sums, jump| (sums.0 - jump.0.ln(), sums.1 - jump.1.ln()));
    let ours = process.dimension(context(0));
    let theory = entropy / contraction;
    assert!((ours - theory).abs() < 0.05, "{ours} and not {theory}");
}
