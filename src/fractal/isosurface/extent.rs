//! A box around an isosurface's solid, which may be far smaller than its container.

use super::definition::Container;
use super::implicit::{ImplicitFunction, is_outside};
use crate::formula::{Graph, IntervalBounds, TAPE_LANES, Tape, Workspace};
use crate::math::{Bounds, Vec3};
use crate::simd::Level;

/// A box is divided into this many cells along each side.
const CELLS_PER_SIDE: usize = 8;
/// The most divisions. Each can make a side four times shorter.
const MAX_ROUNDS: usize = 12;
/// Another division is worth its cost if the last made some side shorter than this share.
const MIN_SHRINKAGE: f64 = 0.8;
/// The box is grown by this share of its sides, so that its faces are clear of the solid.
const MARGIN: f64 = 0.01;

/// Shrinks the container's box to the cells of a grid that may hold some of the solid, repeatedly.
pub fn bounds(function: &ImplicitFunction, container: &Container, level: Level) -> Bounds {
    let tape = cell_test(function, container);
    let mut workspace = Workspace::new(&tape, level);
    let mut bounds = container.bounds();
    for _ in 0..MAX_ROUNDS {
        let before = bounds.size();
        bounds = occupied_cells(&mut workspace, function.bounds_fuel(), &bounds);
        if bounds.is_empty() {
            return Bounds::EMPTY;
        }
        if bounds.size() >= before * MIN_SHRINKAGE {
            break;
        }
    }
    let margin = bounds.size() * MARGIN;
    Bounds { min: bounds.min - margin, max: bounds.max + margin }.intersection(&container.bounds())
}

/// From a cell's least and greatest corners, 1 if it is certainly outside.
fn cell_test(function: &ImplicitFunction, container: &Container) -> Tape {
    let graph = Graph::new();
    let corners = graph.inputs::<6>();
    let sides = [0, 1, 2].map(|axis| IntervalBounds::new(corners[axis], corners[axis + 3]));
    let center = container.bounds().center();
    let nearest = [0, 1, 2].map(|axis| sides[axis].low.max(center[axis]).min(sides[axis].high));
    let is_beyond = container.signed_distance(nearest).gt(0.0);
    Tape::new(&graph.function(6, &[is_beyond | is_outside(function.interval(sides))]))
}

/// The box around those cells of `whole` that are not certainly outside.
fn occupied_cells(test: &mut Workspace<f64>, fuel: u32, whole: &Bounds) -> Bounds {
    let side = whole.size() / CELLS_PER_SIDE as f64;
    let cell = |index: usize| {
        let place = |axis: usize| index / CELLS_PER_SIDE.pow(axis as u32) % CELLS_PER_SIDE;
        let min = whole.min + Vec3::from_fn(|axis, _| place(axis) as f64).component_mul(&side);
        Bounds { min, max: min + side }
    };
    let cells: Vec<Bounds> = (0..CELLS_PER_SIDE.pow(3)).map(cell).collect();

    let mut occupied = Bounds::EMPTY;
    for cells in cells.chunks(TAPE_LANES) {
        let inputs = test.inputs();
        for (lane, cell) in cells.iter().enumerate() {
            for (input, bound) in inputs.iter_mut().zip(cell.min.iter().chain(&cell.max)) {
                input[lane] = *bound;
            }
        }
        let is_outside = &test.run_with_fuel(cells.len(), fuel)[0];
        let kept = cells.iter().zip(is_outside).filter(|(_, is_outside)| **is_outside != 1.0);
        occupied = kept.fold(occupied, |all, (cell, _)| all.union(cell));
    }
    occupied
}
