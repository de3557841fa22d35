//! The distribution after K jumps, without sampling.
//!
//! A cell's probability after a jump is the sum, over the detectors, of the probability that lay in
//! the cell's preimage and made that detector fire. The distribution is kept on a grid of longitude
//! and latitude, and by Green's theorem the integral over a preimage is one of the grid's running
//! column sums along its outline. Neighbouring cells share the integral along their common edge, so
//! no probability is lost or made, however spiky the distribution or distorted the cell. The one
//! approximation is that the distribution is even within each cell of the previous step.

use std::f64::consts::{FRAC_PI_2, PI};

use nalgebra::Rotation3;
use rayon::prelude::*;

use super::grid::{Chart, ChartGrid, Hemisphere};
use super::process::{Process, jump};
use crate::fractal::density::SamplingContext;
use crate::math::{Vec2, Vec3, Vec4};

/// Each step is a pass over a grid for every detector, so this bounds the time.
pub const MAX_MARKOV_STEPS: u32 = 10_000;

/// The rows of the grids between the steps. The last is about as fine as the result, and each
/// earlier one is coarser by `COARSENING`, since the jumps that follow shrink its errors.
const ROWS: std::ops::RangeInclusive<f64> = 192.0..=2048.0;
/// The rows of a grid, as a share of the next one's.
const COARSENING: f64 = 0.7;
/// Once a step moves less probability than this, more steps on the same grid are skipped.
const CONVERGED: f64 = 1e-9;
/// The rows of cells in one thread's task.
const BAND_ROWS: usize = 16;
/// How often an edge may be halved to follow its curved preimage.
const MAX_HALVINGS: u32 = 24;

impl Process {
    /// The probability of each cell of `grid` after `steps` jumps from a uniform start.
    pub fn probabilities(&self, steps: u32, grid: ChartGrid, context: SamplingContext) -> Vec<f64> {
        // Outlines are least accurate at the poles of the grids between the steps, so those are
        // turned away from the axes, where detectors tend to be.
        let tilt = Rotation3::from_euler_angles(0.37, 0.61, 0.0);
        let transition = |n: &Vec3| Transition::firing(self, tilt * n);
        let transitions: Vec<_> = self.detectors().iter().map(transition).collect();

        let finest = self.finest_rows(grid).clamp(2.0 * ROWS.start(), *ROWS.end());
        let grid_before = |steps_left: u32| {
            let rows = (finest * COARSENING.powi(steps_left as i32 - 1)).max(*ROWS.start());
            ChartGrid::new(Chart::Equirectangular, Hemisphere::Both, rows as u32)
        };
        let mut source = CumulativeGrid::uniform(grid_before(steps.max(1)));
        let mut previous = Vec::new();
        let mut converged = false;
        for target in (1..steps).rev().map(grid_before) {
            if context.is_cancelled() || (converged && target == source.grid) {
                continue;
            }
            let next = source.push_forward(&transitions, target, &Rotation3::identity(), context);
            let moved = next.iter().zip(&previous).map(|(a, b): (_, &f64)| (a - b).abs());
            converged =
                target == source.grid && !previous.is_empty() && moved.sum::<f64>() < CONVERGED;
            source = CumulativeGrid::new(target, &next);
            previous = next;
        }
        let last = if steps == 0 { &[Transition::IDENTITY][..] } else { &transitions };
        source.push_forward(last, grid, &tilt, context)
    }

    /// The rows of the last grid before `grid`. Few detectors make a spiky distribution, which
    /// needs finer cells, and their steps cost less.
    fn finest_rows(&self, grid: ChartGrid) -> f64 {
        let across = if grid.chart() == Chart::Spherical { grid.rows() / 2 } else { grid.rows() };
        across as f64 * (20.0 / self.detectors().len() as f64).sqrt().clamp(1.0, 2.0)
    }
}

/// One of the maps that lead from a step to the next, with its probability.
struct Transition {
    detector: Vec3,
    alpha: f64,
    /// It is taken from `r` with a probability in proportion to `weight . (r, 1)`.
    weight: Vec4,
}

impl Transition {
    const IDENTITY: Self = Self {
        detector: Vec3::new(0.0, 0.0, 1.0),
        alpha: 0.0,
        weight: Vec4::new(0.0, 0.0, 0.0, 1.0),
    };

    fn firing(process: &Process, detector: Vec3) -> Self {
        Self { detector, alpha: process.alpha, weight: (detector * process.bias()).push(1.0) }
    }
}

/// A distribution on a whole equirectangular grid, ready to be integrated.
struct CumulativeGrid {
    grid: ChartGrid,
    /// At the top of each cell and below the last row, the sum of `probability * (r, 1)` over the
    /// cells above.
    above: Vec<Vec4>,
}

impl CumulativeGrid {
    fn uniform(grid: ChartGrid) -> Self {
        let z = |row: usize| (PI * row as f64 / grid.rows() as f64).cos();
        let share = |cell| (z(cell / grid.columns()) - z(cell / grid.columns() + 1)) / 2.0;
        let cells = (0..grid.cell_count()).map(|cell| share(cell) / grid.columns() as f64);
        Self::new(grid, &cells.collect::<Vec<_>>())
    }

    fn new(grid: ChartGrid, probabilities: &[f64]) -> Self {
        let middle = |x: f64, y: f64| grid.point(Vec2::new(x, y)).0;
        let rows = grid.rows() as f64;
        let columns = grid.columns();
        let equator: Vec<_> = (0..columns).map(|x| middle(x as f64 + 0.5, rows / 2.0)).collect();
        let mut above = Vec::with_capacity(probabilities.len() + columns);
        above.resize(columns, Vec4::zeros());
        for (y, row) in probabilities.chunks(columns).enumerate() {
            let meridian = middle(rows, y as f64 + 0.5);
            for (probability, around) in row.iter().zip(&equator) {
                let r = Vec4::new(around.x * meridian.x, around.y * meridian.x, meridian.z, 1.0);
                above.push(above[above.len() - columns] + r * *probability);
            }
        }
        Self { grid, above }
    }

    /// The probabilities in `target` after one of `transitions`. `rotation` takes the target's
    /// points to the axes of this grid.
    fn push_forward(
        &self,
        transitions: &[Transition],
        target: ChartGrid,
        rotation: &Rotation3<f64>,
        context: SamplingContext,
    ) -> Vec<f64> {
        let whole: Vec4 = self.above[self.grid.cell_count()..].iter().sum();
        let total: f64 = transitions.iter().map(|transition| transition.weight.dot(&whole)).sum();
        let mut cells = vec![0.0; target.cell_count()];
        let bands = cells.par_chunks_mut(BAND_ROWS * target.columns()).enumerate();
        bands.for_each(|(band, cells)| {
            for (number, panel) in target.panels().into_iter().enumerate() {
                let rows = band * BAND_ROWS..band * BAND_ROWS + cells.len() / target.columns();
                let corners: Vec<Vec<_>> = (rows.start..=rows.end)
                    .map(|y| (0..=panel.columns()).map(move |x| Vec2::new(x as f64, y as f64)))
                    .map(|row| row.map(|place| CellCorner::new(panel, rotation, place)).collect())
                    .collect();
                for transition in transitions.iter().take_while(|_| !context.is_cancelled()) {
                    let all = transition.weight.dot(&whole);
                    let preimages = Preimages { source: self, transition, panel, rotation, all };
                    let rows = cells.chunks_mut(target.columns());
                    preimages.add(&corners, rows.map(|row| &mut row[number * panel.columns()..]));
                }
            }
            cells.iter_mut().for_each(|cell| *cell = (*cell / total).max(0.0));
        });
        cells
    }

    /// Where a point lies, in cells from the top left.
    #[inline]
    fn place(&self, point: Vec3) -> Vec2 {
        let per_radian = self.grid.rows() as f64 / PI;
        let latitude = atan2(point.z, point.xy().norm());
        Vec2::new(PI + atan2(point.y, point.x), FRAC_PI_2 - latitude) * per_radian
    }

    /// The integral over x, along a straight line, of the probability above it times `weight`.
    #[inline]
    fn integral(&self, from: Vec2, delta: Vec2, weight: &Vec4) -> f64 {
        let columns = self.grid.columns() as isize;
        let rows = self.grid.rows() as isize;
        let mut x = AxisTraversal::new(from.x, delta.x);
        let mut y = AxisTraversal::new(from.y, delta.y);
        let mut done = 0.0;
        let mut sum = 0.0;
        loop {
            let leave = if x.leave < y.leave { x.leave } else { y.leave };
            let until = if leave < 1.0 { leave } else { 1.0 };
            let column =
                x.cell + columns * (isize::from(x.cell < 0) - isize::from(x.cell >= columns));
            let row = y.cell.clamp(0, rows - 1);
            let depth = from.y + delta.y * (done + until) / 2.0 - row as f64;
            let top = (row * columns + column) as usize;
            let above = self.above[top].lerp(&self.above[top + columns as usize], depth);
            sum += (until - done) * weight.dot(&above);
            if until == 1.0 {
                return sum * delta.x;
            }
            done = until;
            if x.leave < y.leave { x.advance() } else { y.advance() }
        }
    }
}

/// The cells that a line passes through along one axis, as in the grid traversal of Amanatides
/// and Woo.
struct AxisTraversal {
    cell: isize,
    direction: isize,
    /// The fraction of the line at which it leaves `cell`, and that which a whole cell takes.
    leave: f64,
    per_cell: f64,
}

impl AxisTraversal {
    #[inline]
    fn new(from: f64, delta: f64) -> Self {
        let cell = from as isize;
        let per_cell = (delta.abs() + f64::MIN_POSITIVE).recip();
        let within = from - cell as f64;
        let (direction, ahead) = if delta < 0.0 { (-1, within) } else { (1, 1.0 - within) };
        Self { cell, direction, leave: ahead * per_cell, per_cell }
    }

    #[inline]
    fn advance(&mut self) {
        self.cell += self.direction;
        self.leave += self.per_cell;
    }
}

/// A point on the outline of a target cell.
#[derive(Clone, Copy)]
struct CellCorner {
    place: Vec2,
    point: Vec3,
    beyond_rim: bool,
}

impl CellCorner {
    fn new(panel: ChartGrid, rotation: &Rotation3<f64>, place: Vec2) -> Self {
        let (point, beyond_rim) = panel.point(place);
        Self { place, point: rotation * point, beyond_rim }
    }
}

/// A corner with the place in the source grid that it comes from.
#[derive(Clone, Copy)]
struct TracedCorner<'a> {
    corner: &'a CellCorner,
    origin: Vec2,
}

/// The cells of one panel, traced back through one transition.
struct Preimages<'a> {
    source: &'a CumulativeGrid,
    transition: &'a Transition,
    panel: ChartGrid,
    rotation: &'a Rotation3<f64>,
    /// The weighted probability of the whole sphere.
    all: f64,
}

impl Preimages<'_> {
    /// Adds each preimage's weighted probability to its cell. `corners` has one more row than
    /// `rows`.
    fn add<'c>(&self, corners: &[Vec<CellCorner>], rows: impl Iterator<Item = &'c mut [f64]>) {
        let trace = |row: &[CellCorner]| row.iter().map(|corner| self.origin(corner)).collect();
        let origins: Vec<Vec<_>> = corners.iter().map(|row| trace(row)).collect();
        let corner =
            |x: usize, y: usize| TracedCorner { corner: &corners[y][x], origin: origins[y][x] };
        let edge = |from, to| self.edge(from, to, MAX_HALVINGS);
        let columns = self.panel.columns();
        let mut tops: Vec<_> = (0..columns).map(|x| edge(corner(x, 0), corner(x + 1, 0))).collect();
        let sense = if self.panel.is_mirrored() { -1.0 } else { 1.0 };
        for (y, row) in rows.enumerate() {
            let mut left = edge(corner(0, y), corner(0, y + 1));
            for (x, (cell, top)) in row.iter_mut().zip(&mut tops).enumerate() {
                let bottom = edge(corner(x, y + 1), corner(x + 1, y + 1));
                let right = edge(corner(x + 1, y), corner(x + 1, y + 1));
                let outline = (left + bottom - right - *top) * sense;
                // An outline that runs backwards round the grid has the south pole inside, and
                // has given minus the probability outside it.
                let has_south_pole = outline.y < -(self.source.grid.rows() as f64);
                if self.touches_sphere(&corners[y][x]) {
                    *cell += outline.x + if has_south_pole { self.all } else { 0.0 };
                }
                (left, *top) = (right, bottom);
            }
        }
    }

    /// Whether any of the cell with this top left corner is within the rim.
    #[inline]
    fn touches_sphere(&self, corner: &CellCorner) -> bool {
        let middle = Vec2::repeat(self.panel.rows() as f64 / 2.0);
        let nearest = middle.sup(&corner.place).inf(&corner.place.add_scalar(1.0));
        !corner.beyond_rim || (nearest - middle).norm_squared() < middle.x * middle.x
    }

    /// The place in the source grid that the transition takes to `corner`.
    #[inline]
    fn origin(&self, corner: &CellCorner) -> Vec2 {
        self.source.place(jump(corner.point, self.transition.detector, -self.transition.alpha))
    }

    /// Along the preimage of an edge: the source's integral, and the columns gone east.
    fn edge(&self, from: TracedCorner, to: TracedCorner, halvings: u32) -> Vec2 {
        let columns = self.source.grid.columns() as f64;
        let mut delta = to.origin - from.origin;
        if delta.x.abs() > columns / 2.0 {
            delta.x -= columns.copysign(delta.x);
        }
        if halvings == 0 || self.is_straight(from.corner, to.corner, delta) {
            let integral = self.source.integral(from.origin, delta, &self.transition.weight);
            return Vec2::new(integral, delta.x);
        }
        let halfway = (from.corner.place + to.corner.place) / 2.0;
        let middle = CellCorner::new(self.panel, self.rotation, halfway);
        let middle = TracedCorner { corner: &middle, origin: self.origin(&middle) };
        self.edge(from, middle, halvings - 1) + self.edge(middle, to, halvings - 1)
    }

    /// Whether the preimage of an edge is close enough to the straight `delta` between its ends.
    #[inline]
    fn is_straight(&self, from: &CellCorner, to: &CellCorner, delta: Vec2) -> bool {
        const LONGEST_IN_CELLS: f64 = 3.0;
        let Transition { detector, alpha, .. } = *self.transition;
        // Both ends may come from the far side while the middle, by the detector, comes from
        // anywhere. So a piece has to be short beside its distance from there.
        let from_detector = (1.0 - alpha).powi(2) + 2.0 * (1.0 - detector.dot(&from.point));
        let length = (to.point - from.point).norm_squared();
        let crosses_rim = from.beyond_rim != to.beyond_rim && length > 1e-9;
        delta.norm_squared() < LONGEST_IN_CELLS.powi(2)
            && length < 1e-3 * from_detector
            && !crosses_rim
    }
}

/// Within 1e-7, and several times as fast as the library's. Its error only moves the edges of
/// cells.
#[inline]
fn atan2(y: f64, x: f64) -> f64 {
    const SERIES: [f64; 8] = [
        0.9999992174,
        -0.3332940478,
        0.1994148203,
        -0.1388366467,
        0.0957931899,
        -0.0550649128,
        0.0212818188,
        -0.0038952757,
    ];
    let across = x.abs();
    let up = y.abs();
    // The tangent of the angle from the diagonal.
    let tangent = (up - across) / (up + across + f64::MIN_POSITIVE);
    let series = SERIES.iter().rev().fold(0.0, |sum, term| sum * (tangent * tangent) + term);
    let angle = (PI / 4.0 + tangent * series).clamp(0.0, FRAC_PI_2);
    (if x < 0.0 { PI - angle } else { angle }).copysign(y)
}
