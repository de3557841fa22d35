//! The rules of a walk: its maps, how they are chosen, and when a position counts as a point.

use std::ops::Range;

use super::history::HistoryCode;
use crate::formula::algebra::Formula;
use crate::formula::{Function, Graph, TAPE_LANES, Tape, Term};
use crate::fractal::ifs::affine::Affine;
use crate::fractal::ifs::system::System;
use crate::math::Bounds;

/// A walker has escaped once it is this many times as far out as it can start, as in flam3. Its
/// square still fits an `f32`.
const ESCAPE_FACTOR: f64 = 1e10;
/// The most walkers in a batch. With more, their columns would leave the L1 cache.
pub const MAX_WALKERS: usize = 2048;
/// Maps that settle in fewer steps than this take long enough ones to scatter their walkers.
const MIN_SLOW_BURN_IN: u32 = 256;

/// When a walker's position counts as a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schedule {
    /// After every step, once it has taken so many.
    Endless { burn_in: u32 },
    /// After exactly so many steps, when it starts afresh.
    Steps(u32),
}

/// All that walkers need to know of a system.
#[derive(Debug)]
pub struct WalkRules {
    /// Each whole map, from `axes` coordinates to as many.
    pub maps: Vec<Function>,
    pub tapes: Vec<Tape>,
    /// For each map, the sum of the probabilities up to its own, of which the last is 1.
    cumulative: Vec<f64>,
    pub axes: usize,
    /// Where walkers start.
    pub range: Bounds,
    pub schedule: Schedule,
    /// Whether endless walks magnify small differences.
    pub is_chaotic: bool,
}

impl Schedule {
    /// The steps from a walker's start to its first point.
    pub fn delay(self) -> u32 {
        match self {
            Self::Endless { burn_in: steps } | Self::Steps(steps) => steps,
        }
    }

    /// The least steps over which a walk's points are spread. The small steps of a flow keep walkers
    /// together, so a few steps in a row would show only a piece of the figure.
    pub fn spread(self) -> u32 {
        match self {
            Self::Endless { burn_in } if burn_in >= MIN_SLOW_BURN_IN => burn_in,
            _ => 0,
        }
    }

    /// The steps that each further point costs.
    pub fn steps_per_point(self) -> u32 {
        match self {
            Self::Endless { .. } => 1,
            Self::Steps(steps) => steps.max(1),
        }
    }
}

impl WalkRules {
    /// Each of the system's maps is followed by its entry of `formulas`.
    pub fn new(
        system: &System,
        formulas: &[Option<Formula>],
        range: Bounds,
        schedule: Schedule,
    ) -> Self {
        let axes = system.domain().axes();
        let whole = |(first, formula): (_, &Option<_>)| whole_map(first, formula.as_ref(), axes);
        let maps: Vec<Function> = system.maps().iter().zip(formulas).map(whole).collect();
        let tapes = maps.iter().map(Tape::new).collect();

        let mut total = 0.0;
        let mut cumulative = Vec::with_capacity(maps.len());
        for probability in system.probabilities() {
            total += probability;
            cumulative.push(total);
        }
        cumulative.iter_mut().for_each(|sum| *sum /= total);
        Self { maps, tapes, cumulative, axes, range, schedule, is_chaotic: false }
    }

    /// A power of two that about fills a tape's lanes for each map.
    pub fn walkers(&self) -> usize {
        (TAPE_LANES * self.maps.len()).next_power_of_two().min(MAX_WALKERS)
    }

    /// No coordinate of a walker that has not escaped is this large.
    pub fn escape_radius(&self) -> f64 {
        ESCAPE_FACTOR * self.range.min.amax().max(self.range.max.amax()).max(1.0)
    }

    pub fn history_code(&self) -> HistoryCode {
        HistoryCode::new(self.maps.len(), self.schedule.delay())
    }

    /// Gives each map a run of the walkers in proportion to its probability, by systematic sampling
    /// from `offset` in [0, 1). Maps that get none are left out.
    pub fn share(&self, offset: f64) -> impl Iterator<Item = (usize, Range<usize>)> {
        let walkers = self.walkers();
        let end_of = move |sum: f64| ((sum * walkers as f64 + offset) as usize).min(walkers);
        let mut start = 0;
        std::iter::from_fn(move || {
            let map = self.cumulative.partition_point(|&sum| end_of(sum) <= start);
            let run = start..end_of(*self.cumulative.get(map)?);
            start = run.end;
            Some((map, run))
        })
    }
}

/// `first`, and then `formula`. A complex formula in space leaves z as it is.
fn whole_map(first: &Affine, formula: Option<&Formula>, axes: usize) -> Function {
    let graph = Graph::new();
    let coordinate = |row: usize| {
        let add_term = |sum, axis| graph.input(axis) * first.linear[(row, axis)] + sum;
        (0..axes).fold(graph.constant(first.offset[row]), add_term)
    };
    let mut point: Vec<Term> = (0..axes).map(coordinate).collect();
    if let Some(formula) = formula {
        let dimension = formula.algebra().dimension();
        let mut arguments = [graph.constant(0.0); Formula::INPUTS];
        arguments[Formula::ITERATE..][..dimension].copy_from_slice(&point[..dimension]);
        let image = graph.call(formula.function(), graph.constant(1.0), &arguments);
        point[..dimension].copy_from_slice(&image[..dimension]);
    }
    graph.function(axes, &point)
}
