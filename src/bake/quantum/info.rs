//! What `qfs info` says of a quantum fractal.

use std::fmt;

use serde::Serialize;

use super::histogram::HistogramSpec;
use crate::bake::context::BakeContext;
use crate::bake::counts::CellValues;
use crate::bake::state::InstanceState;
use crate::fractal::quantum::{Chart, DIMENSION_METHOD, Hemisphere};
use crate::scene::quantum::Quantum;

/// The description of one instance. The fields' names are those of the JSON.
#[derive(Clone, Debug, Serialize)]
pub struct QuantumInfo {
    detectors: Vec<[f64; 3]>,
    alpha: f64,
    #[serde(flatten)]
    method: MethodInfo,
    /// This and the next three describe the array of `--pass counts`.
    projection: &'static str,
    hemisphere: &'static str,
    rows: usize,
    columns: usize,
    fullest_cell: CellInfo,
    /// That of the limiting distribution, also with `markov`, to three decimals.
    dimension: f64,
    dimension_method: &'static str,
}

/// The method, with its default filled in.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum MethodInfo {
    Jumps(u64),
    Markov(u32),
}

/// One cell of the histogram. Rows and columns count from 0 at the top left.
#[derive(Clone, Copy, Debug, Serialize)]
struct CellInfo {
    row: usize,
    column: usize,
    #[serde(flatten)]
    content: CellContent,
}

/// What a cell holds, under either method.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum CellContent {
    Hits(u64),
    Probability(f64),
}

impl QuantumInfo {
    /// Samples the fractal, which takes as long as for a picture.
    pub fn new(quantum: &Quantum, state: &InstanceState, context: BakeContext) -> Self {
        let spec = HistogramSpec::for_counts(quantum, state, context);
        let (cell, content) = match spec.values(context) {
            CellValues::Hits(hits) => fullest(&hits, CellContent::Hits),
            CellValues::Probabilities(shares) => fullest(&shares, CellContent::Probability),
        };
        let process = &quantum.process;
        let grid = spec.grid;
        Self {
            detectors: process.detectors().iter().map(|&detector| detector.into()).collect(),
            alpha: process.alpha(),
            method: spec.markov.map_or(MethodInfo::Jumps(spec.jumps), MethodInfo::Markov),
            projection: name(&Chart::NAMED, grid.chart()),
            hemisphere: name(&Hemisphere::NAMED, grid.hemisphere()),
            rows: grid.rows(),
            columns: grid.columns(),
            fullest_cell: CellInfo {
                row: cell / grid.columns(),
                column: cell % grid.columns(),
                content,
            },
            dimension: (process.dimension(context.sampling()) * 1e3).round() / 1e3,
            dimension_method: DIMENSION_METHOD,
        }
    }
}

/// The first cell with the most in it. A grid is never empty.
fn fullest<T: Copy + PartialOrd>(
    values: &[T],
    content: fn(T) -> CellContent,
) -> (usize, CellContent) {
    let fuller = |best, cell| if values[cell] > values[best] { cell } else { best };
    let cell = (1..values.len()).fold(0, fuller);
    (cell, content(values[cell]))
}

/// The word for a choice in a scene.
fn name<T: PartialEq>(named: &[(&'static str, T)], wanted: T) -> &'static str {
    named.iter().find(|(_, choice)| *choice == wanted).map_or("", |(name, _)| name)
}

impl fmt::Display for QuantumInfo {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { projection, hemisphere, rows, columns, .. } = self;
        writeln!(f, "detectors: {}", self.detectors.len())?;
        writeln!(f, "alpha: {}", self.alpha)?;
        match self.method {
            MethodInfo::Jumps(jumps) => writeln!(f, "jumps: {jumps}")?,
            MethodInfo::Markov(steps) => writeln!(f, "markov: {steps}")?,
        }
        writeln!(f, "cells: {columns}x{rows}, {projection}, {hemisphere}")?;
        let CellInfo { row, column, content } = self.fullest_cell;
        let content = match content {
            CellContent::Hits(hits) => format!("{hits} hits"),
            CellContent::Probability(share) => format!("probability {share:.4e}"),
        };
        writeln!(f, "fullest cell: {content}, in row {row}, column {column}")?;
        write!(f, "dimension: {:.2} ({})", self.dimension, self.dimension_method)
    }
}
