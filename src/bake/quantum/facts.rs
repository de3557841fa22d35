//! What `qfs info` says of a quantum fractal.

use std::fmt;

use serde::Serialize;

use super::Plan;
use crate::bake::{Context, Placed, Values};
use crate::fractal::quantum::{Chart, DIMENSION_METHOD, Hemisphere};
use crate::scene::quantum::Quantum;

#[derive(Clone, Debug, Serialize)]
pub struct Facts {
    detectors: Vec<[f64; 3]>,
    alpha: f64,
    #[serde(flatten)]
    method: Method,
    /// This and the next three describe the array of `--pass counts`.
    projection: &'static str,
    hemisphere: &'static str,
    rows: usize,
    columns: usize,
    fullest_cell: Cell,
    /// That of the limiting distribution, also with `markov`.
    dimension: f64,
    dimension_method: &'static str,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum Method {
    Jumps(u64),
    Markov(u32),
}

/// Rows and columns count from 0 at the top left.
#[derive(Clone, Copy, Debug, Serialize)]
struct Cell {
    row: usize,
    column: usize,
    #[serde(flatten)]
    content: Content,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum Content {
    Hits(u64),
    Probability(f64),
}

impl Facts {
    pub fn new(quantum: &Quantum, placed: &Placed, context: Context) -> Self {
        let plan = Plan::for_counts(quantum, placed, context);
        let (cell, content) = match plan.values(context) {
            Values::Hits(hits) => fullest(&hits, Content::Hits),
            Values::Probabilities(shares) => fullest(&shares, Content::Probability),
        };
        let (process, grid) = (&quantum.process, plan.grid);
        Self {
            detectors: process.detectors().iter().map(|&detector| detector.into()).collect(),
            alpha: process.alpha(),
            method: plan.markov.map_or(Method::Jumps(plan.jumps), Method::Markov),
            projection: name(&Chart::NAMED, grid.chart()),
            hemisphere: name(&Hemisphere::NAMED, grid.hemisphere()),
            rows: grid.rows(),
            columns: grid.columns(),
            fullest_cell: Cell {
                row: cell / grid.columns(),
                column: cell % grid.columns(),
                content,
            },
            dimension: (process.dimension(context.run()) * 1e3).round() / 1e3,
            dimension_method: DIMENSION_METHOD,
        }
    }
}

/// The first cell with the most in it. A grid is never empty.
fn fullest<T: Copy + PartialOrd>(values: &[T], content: fn(T) -> Content) -> (usize, Content) {
    let fuller = |best, cell| if values[cell] > values[best] { cell } else { best };
    let cell = (1..values.len()).fold(0, fuller);
    (cell, content(values[cell]))
}

fn name<T: PartialEq>(named: &[(&'static str, T)], wanted: T) -> &'static str {
    named.iter().find(|(_, choice)| *choice == wanted).map_or("", |(name, _)| name)
}

impl fmt::Display for Facts {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { projection, hemisphere, rows, columns, .. } = self;
        writeln!(f, "detectors: {}", self.detectors.len())?;
        writeln!(f, "alpha: {}", self.alpha)?;
        match self.method {
            Method::Jumps(jumps) => writeln!(f, "jumps: {jumps}")?,
            Method::Markov(steps) => writeln!(f, "markov: {steps}")?,
        }
        writeln!(f, "cells: {columns}x{rows}, {projection}, {hemisphere}")?;
        let Cell { row, column, content } = self.fullest_cell;
        let content = match content {
            Content::Hits(hits) => format!("{hits} hits"),
            Content::Probability(share) => format!("probability {share:.4e}"),
        };
        writeln!(f, "fullest cell: {content}, in row {row}, column {column}")?;
        write!(f, "dimension: {:.2} ({})", self.dimension, self.dimension_method)
    }
}
