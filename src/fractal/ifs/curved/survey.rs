//! What trials show of a system: how soon its walks forget their start, and where its points lie.
//!
//! They have fixed seeds and use no particular processor's instructions, so that a figure has the
//! same bounds everywhere.

use std::sync::atomic::AtomicBool;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::rules::WalkRules;
use super::walkers::CurvedWalkers;
use crate::formula::Function;
use crate::fractal::ifs::system::System;
use crate::interrupt::checkpoint;
use crate::math::{Bounds, Vec3};
use crate::simd::Level;

/// The steps from which the Lyapunov exponent is estimated, to a few parts in a hundred.
const LYAPUNOV_STEPS: usize = 2048;
/// The gap between the two orbits of that estimate, relative to their coordinates: about the root
/// of `f64`'s precision, which balances rounding against curvature.
const RELATIVE_GAP: f64 = 1e-8;
/// A step counts as stretching or shrinking by at most this factor, so that one jump or one
/// constant map does not outweigh all the others.
const MAX_STRETCH: f64 = 1e3;
/// The calls that one step of that estimate may make. One that needs more counts as an escape.
const FUEL: u64 = 10_000;

/// The points of a trial walk, unless they are costly.
const TRIAL_POINTS: usize = 1 << 14;
/// Points that take more steps than this are fewer in a trial, in proportion.
const MAX_FULL_STEPS: u32 = 16;
/// A trial fails if its points take this many times the steps that they would with no escapes. That
/// is far under `MAX_EFFORT`, so a system that passes also gives all the points that are asked for.
const TRIAL_EFFORT: u64 = 32;

/// The core of a cloud leaves out this share of its points at each end of each axis.
const CORE_TAIL: f64 = 0.02;
/// Points up to this many of the core's lengths beyond it are the figure's own. If any are farther,
/// the cloud has no edge on that side.
const FENCE: f64 = 0.75;
/// Such a side is framed this many of those lengths beyond the core.
const OPEN_MARGIN: f64 = 0.1;

/// The top Lyapunov exponent: the mean logarithm of the stretch of a step. It is estimated from two
/// orbits that take the same maps, whose gap is scaled back after each step (Benettin and others,
/// 1976). `None` if no step stays finite.
pub fn lyapunov_exponent(system: &System, rules: &WalkRules) -> Option<f64> {
    let range = rules.range;
    let mut random = StdRng::seed_from_u64(0);
    let mut start = || range.min + range.size().map(|side| side * random.random::<f64>());
    let image = |map: &Function, point: Vec3| {
        let numbers = map.evaluate(&point.as_slice()[..rules.axes], &mut { FUEL }).ok()?;
        let image = Vec3::from_fn(|axis, _| numbers.get(axis).copied().unwrap_or(0.0));
        (image.norm() < rules.escape_radius()).then_some(image)
    };

    let oblique = Vec3::new(3.0, 2.0, 1.0).normalize();
    let mut point = start();
    let mut direction = oblique;
    let mut log_stretches = Vec::new();
    for map in system.choices(0).take(LYAPUNOV_STEPS).map(|map| &rules.maps[map]) {
        checkpoint(0);
        let gap = RELATIVE_GAP * point.amax().max(1.0);
        let Some((next, beside)) = image(map, point).zip(image(map, point + direction * gap))
        else {
            point = start();
            continue;
        };
        let stretch = (beside - next).norm() / gap;
        log_stretches.push(stretch.clamp(MAX_STRETCH.recip(), MAX_STRETCH).ln());
        direction = (beside - next).try_normalize(0.0).unwrap_or(oblique);
        point = next;
    }
    let count = log_stretches.len();
    (count > 0).then(|| log_stretches.iter().sum::<f64>() / count as f64)
}

/// Some points by the rules. `None` if too many walkers escape before they are due.
pub fn trial_points(rules: &WalkRules) -> Option<Vec<Vec3>> {
    let cost = rules.schedule.steps_per_point().div_ceil(MAX_FULL_STEPS);
    let wanted = (TRIAL_POINTS / cost as usize).max(rules.walkers());
    let random = StdRng::seed_from_u64(0);
    let mut walkers = CurvedWalkers::<f64>::new(rules, Level::baseline(), random, false);
    let mut points = Vec::with_capacity(wanted);
    // The scene's evaluation, which runs the trials, is cancelled at the walk's checkpoints.
    let never = AtomicBool::new(false);
    let is_complete = walkers.walk(wanted, TRIAL_EFFORT, &never, &mut |columns, count| {
        points.extend((0..count).map(|index| columns.point(index)));
    });
    is_complete.then_some(points)
}

/// A box around some points that leaves out their outliers, by fences like Tukey's.
pub fn robust_bounds(points: &[Vec3]) -> Bounds {
    let tail = (CORE_TAIL * points.len() as f64) as usize;
    let mut core = Bounds::EMPTY;
    for axis in 0..3 {
        let mut values: Vec<f64> = points.iter().map(|point| point[axis]).collect();
        core.min[axis] = *values.select_nth_unstable_by(tail, f64::total_cmp).1;
        core.max[axis] = *values.select_nth_unstable_by(tail, |a, b| b.total_cmp(a)).1;
    }
    let all = Bounds::around(points.iter().copied());
    let length = core.size().max();
    let edge = |farthest: f64, of_core: f64| {
        let beyond = farthest - of_core;
        // A core that is one point says nothing of the figure's size.
        if beyond.abs() <= FENCE * length || length == 0.0 {
            farthest
        } else {
            of_core + (OPEN_MARGIN * length).copysign(beyond)
        }
    };
    Bounds { min: all.min.zip_map(&core.min, edge), max: all.max.zip_map(&core.max, edge) }
}
