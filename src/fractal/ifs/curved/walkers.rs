//! A batch of walkers that take curved maps.
//!
//! A tape is fast only if many lanes run the same map. So, as in the GPU renderers of flames, the
//! walkers are shuffled before each step, and each map then takes a run of them. A walker's place
//! after the shuffle is uniformly random, so its maps are independent and have their probabilities.

use std::mem;
use std::sync::atomic::{AtomicBool, Ordering};

use nalgebra::RealField;
use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;

use super::rules::{MAX_WALKERS, Schedule, WalkRules};
use crate::formula::{TAPE_LANES, Workspace};
use crate::interrupt::checkpoint;
use crate::math::Vec3;
use crate::simd::{Level, Scalar};

/// Walkers give up after this many times the steps that their points would take if none escaped.
pub const MAX_EFFORT: u64 = 1024;
/// A dither scales a coordinate by up to this many times its precision, either way. That is enough
/// to leave its last few bits evenly random.
const DITHER_EPSILONS: f64 = 8.0;
/// It also adds this share of such a change, so that the coordinate does not stick at 0.
const DITHER_OFFSET: f64 = 1e-3;

/// One number for each walker. Its fixed size spares the shuffle a check of bounds.
type WalkerColumn<T> = [T; MAX_WALKERS];

/// `f32` or `f64`, with its arithmetic.
pub trait Coordinate: Scalar + RealField {}

impl<E: Scalar + RealField> Coordinate for E {}

/// Positions in the precision `E`, each with the history of its last maps.
pub struct CurvedPoints<E> {
    /// By axis. In the plane, z stays 0.
    pub coordinates: [WalkerColumn<E>; 3],
    pub histories: WalkerColumn<u32>,
}

/// Walkers in the precision `E`.
pub struct CurvedWalkers<'a, E> {
    rules: &'a WalkRules,
    level: Level,
    random: StdRng,
    /// A random permutation of the walkers. Adding a random number to it gives each shuffle.
    permutation: Vec<u16>,
    points: Box<CurvedPoints<E>>,
    /// Where the next positions go, and between steps the points that are handed on.
    spare: Box<CurvedPoints<E>>,
    keeps_histories: bool,
    /// A random relative change for each place, if the walk is chaotic.
    dither: Vec<E>,
    /// The steps taken so far.
    now: u64,
    /// For each walker, the `now` of its first point since it last started.
    due: Vec<u64>,
    /// The greatest of those.
    last_due: u64,
}

impl<E: Scalar> CurvedPoints<E> {
    fn zeroed() -> Box<Self> {
        let coordinates = [[E::of(0.0); MAX_WALKERS]; 3];
        Box::new(Self { coordinates, histories: [0; MAX_WALKERS] })
    }

    pub fn point(&self, index: usize) -> Vec3 {
        Vec3::from_fn(|axis, _| self.coordinates[axis][index].wide())
    }
}

impl<'a, E: Coordinate> CurvedWalkers<'a, E> {
    pub fn new(
        rules: &'a WalkRules,
        level: Level,
        mut random: StdRng,
        keeps_histories: bool,
    ) -> Self {
        let count = rules.walkers();
        let mut permutation: Vec<u16> = (0..count as u16).collect();
        permutation.shuffle(&mut random);
        let change = |_| E::of(random.random_range(-1.0..1.0) * DITHER_EPSILONS * E::EPSILON);
        let dither = if rules.is_chaotic { (0..count).map(change).collect() } else { Vec::new() };
        let mut walkers = Self {
            rules,
            level,
            random,
            permutation,
            points: CurvedPoints::zeroed(),
            spare: CurvedPoints::zeroed(),
            keeps_histories,
            dither,
            now: 0,
            due: vec![0; count],
            last_due: 0,
        };
        (0..count).for_each(|walker| walkers.restart(walker));
        walkers
    }

    /// Hands `wanted` points to `sink`, in batches of columns and how many of their rows count.
    /// False if it is cancelled, or gives up at that `effort`: see [`MAX_EFFORT`].
    pub fn walk(
        &mut self,
        wanted: usize,
        effort: u64,
        cancel: &AtomicBool,
        sink: &mut dyn FnMut(&CurvedPoints<E>, usize),
    ) -> bool {
        let schedule = self.rules.schedule;
        let count = self.permutation.len();
        let batches = wanted.div_ceil(count) as u64;
        let spread = u64::from(schedule.spread());
        let spread_end = self.now + u64::from(schedule.delay()) + spread;
        let deadline = spread_end + effort * batches * u64::from(schedule.steps_per_point());
        let mut missing = wanted;
        while missing > 0 && self.now <= deadline && !cancel.load(Ordering::Relaxed) {
            checkpoint(0);
            // Steps are left out at random, since a fixed stride could be the period of a cycle.
            let is_thinned = batches < spread && self.now < spread_end;
            if is_thinned && self.random.random_range(0..spread) >= batches {
                self.step();
                continue;
            }
            if self.are_all_settled() && missing >= count {
                sink(&self.points, count);
                missing -= count;
            } else if self.due.iter().any(|&due| due <= self.now) {
                let collected = self.collect_due(missing);
                sink(&self.spare, collected);
                missing -= collected;
            }
            if schedule != Schedule::Steps(0) {
                self.step();
            }
        }
        missing == 0
    }

    /// Whether every walker gives a point after every step.
    fn are_all_settled(&self) -> bool {
        matches!(self.rules.schedule, Schedule::Endless { .. }) && self.last_due <= self.now
    }

    fn restart(&mut self, walker: usize) {
        let WalkRules { range, axes, schedule, .. } = self.rules;
        for axis in 0..*axes {
            let share: f64 = self.random.random();
            let coordinate = range.min[axis] + share * (range.max[axis] - range.min[axis]);
            self.points.coordinates[axis][walker] = E::of(coordinate);
        }
        self.last_due = self.now + u64::from(schedule.delay());
        self.due[walker] = self.last_due;
    }

    /// Copies up to `limit` walkers that are due to `spare`, and tells how many. They lie sorted by
    /// their last map, so they are taken in a random order.
    fn collect_due(&mut self, limit: usize) -> usize {
        let count = self.permutation.len();
        let turn = self.random.random_range(0..count);
        let mut collected = 0;
        for place in 0..count {
            let walker = (usize::from(self.permutation[place]) + turn) & (count - 1);
            if self.due[walker] > self.now || collected == limit {
                continue;
            }
            for (to, from) in self.spare.coordinates.iter_mut().zip(&self.points.coordinates) {
                to[collected] = from[walker];
            }
            self.spare.histories[collected] = self.points.histories[walker];
            collected += 1;
            if let Schedule::Steps(_) = self.rules.schedule {
                self.restart(walker);
            }
        }
        collected
    }

    fn step(&mut self) {
        let rules = self.rules;
        let count = self.permutation.len();
        self.add_dither();
        let shuffle = Shuffle { turn: self.random.random_range(0..count), mask: count - 1 };
        if self.keeps_histories {
            shuffle.gather(
                &self.permutation,
                [&self.points.histories],
                [&mut self.spare.histories],
            );
        }
        // Once all are settled, it no longer matters which has which of the past times.
        if !self.are_all_settled() {
            self.due =
                self.permutation.iter().map(|&place| self.due[shuffle.source(place)]).collect();
        }

        let [from_x, from_y, from_z] = &self.points.coordinates;
        for (map, run) in rules.share(self.random.random()) {
            if self.keeps_histories {
                rules.history_code().push(&mut self.spare.histories[run.clone()], map);
            }
            let mut workspace = Workspace::<E>::new(&rules.tapes[map], self.level);
            let firsts = run.clone().step_by(TAPE_LANES);
            for (first, places) in firsts.zip(self.permutation[run].chunks(TAPE_LANES)) {
                match workspace.inputs() {
                    [x, y] => shuffle.gather(places, [from_x, from_y], [x, y]),
                    [x, y, z] => shuffle.gather(places, [from_x, from_y, from_z], [x, y, z]),
                    _ => unreachable!("a point has two or three coordinates"),
                }
                let images = workspace.run(places.len());
                for (to, image) in self.spare.coordinates.iter_mut().zip(images) {
                    to[first..][..places.len()].copy_from_slice(&image[..places.len()]);
                }
            }
        }
        mem::swap(&mut self.points, &mut self.spare);
        self.now += 1;
        self.restart_escaped();
    }

    /// There are only so many floating-point numbers, so a chaotic orbit would fall into a cycle,
    /// and the doubling map's into 0 within 53 steps. Noise as small as the rounding prevents that.
    fn add_dither(&mut self) {
        let offset = E::of(DITHER_OFFSET);
        for column in &mut self.points.coordinates[..self.rules.axes] {
            for (coordinate, &change) in column.iter_mut().zip(&self.dither) {
                *coordinate += *coordinate * change + offset * change.abs();
            }
        }
    }

    fn restart_escaped(&mut self) {
        let radius = E::of(self.rules.escape_radius());
        // NaN is not within.
        let is_within = |coordinate: E| coordinate.abs() < radius;
        let count = self.permutation.len();
        for axis in 0..self.rules.axes {
            // With no early exit, this loop is vectorized.
            let column = &self.points.coordinates[axis][..count];
            if column.iter().fold(true, |all, &coordinate| all & is_within(coordinate)) {
                continue;
            }
            for walker in 0..count {
                if !is_within(self.points.coordinates[axis][walker]) {
                    self.restart(walker);
                }
            }
        }
    }
}

/// What is added to the walkers' permutation in one step, modulo their number.
#[derive(Clone, Copy)]
struct Shuffle {
    turn: usize,
    /// One less than the number of walkers, which is a power of two.
    mask: usize,
}

impl Shuffle {
    #[inline]
    fn source(self, place: u16) -> usize {
        (usize::from(place) + self.turn) & (self.mask % MAX_WALKERS)
    }

    /// Columns go together, so that each source is found once.
    #[inline]
    fn gather<T: Copy, const COLUMNS: usize, const LEN: usize>(
        self,
        places: &[u16],
        from: [&WalkerColumn<T>; COLUMNS],
        to: [&mut [T; LEN]; COLUMNS],
    ) {
        for (index, &place) in places[..places.len().min(LEN)].iter().enumerate() {
            let source = self.source(place);
            for column in 0..COLUMNS {
                to[column][index] = from[column][source];
            }
        }
    }
}
