//! The normal of a face at which the function jumps, and so has no gradient that tells.
//!
//! A point before the hit and one after it are on opposite sides. Three paths lead from the one to
//! the other, each by a corner beside the ray, and each crosses the surface. Bisection finds where,
//! and the plane through those three points has the normal.

use std::f64::consts::TAU;

use super::iteration::{Iteration, Layout, Rows};
use super::normal::PROBE_IN_MIN_STEPS;
use super::step::column;
use crate::formula::Graph;
use crate::fractal::isosurface::ImplicitFunction;
use crate::geometry::packet::{LANES, each_lane, set_lane};
use crate::math::Vec3;
use crate::simd::{Level, Scalar};

/// Three points fix a plane.
const PATHS: usize = 3;
/// Bisection ends at this share of a path. It leaves a flat face's shading within a level of 255.
const LAST_STEP: f64 = 1.0 / 1024.0;
/// A path ends this far from the bracket's middle. Were the surface at an end, all would cross there.
const REACH_IN_BRACKETS: f64 = 0.75;
/// The column of a path's row that has the place on it, after those of its shape and its side.
const PLACE: usize = 10;
const COLUMNS: usize = 12;

/// A way from `center - along` by `center + across` to `center + along`. A place on it is a number
/// from -1 to 1.
struct Path {
    center: Vec3,
    along: Vec3,
    across: Vec3,
    /// Of its start: 1 for outside, and -1 for inside.
    side: f64,
}

impl Path {
    fn row(&self) -> Vec<f64> {
        let shape = [self.center, self.along, self.across].map(<[f64; 3]>::from);
        [shape.as_flattened(), &[self.side, 0.0, 0.5]].concat()
    }

    /// From `center` to a place.
    fn offset(&self, place: f64) -> Vec3 {
        self.along * place + self.across * (1.0 - place.abs())
    }
}

/// The loop that bisects paths.
pub struct JumpProber(Iteration);

impl JumpProber {
    pub fn new(function: &ImplicitFunction) -> Self {
        let graph = Graph::new();
        let [shape @ .., side, place, step] = graph.inputs::<COLUMNS>();
        let point = [0, 1, 2].map(|axis| {
            shape[axis] + (shape[3 + axis] * place + shape[6 + axis] * (1.0 - place.abs()))
        });
        let onwards = function.value(point).lt(0.0).select(-side, side);
        let next = [place + onwards * step, step * 0.5];
        let layout = Layout { state: PLACE..COLUMNS, results: 1, parameters: 0 };
        Self(Iteration::new(layout, None, &next, step.gt(LAST_STEP)))
    }

    /// Sets the normals of these rows of `rays`. It works in `f64`, as the paths are short.
    pub fn find_normals<E: Scalar>(
        &self,
        level: Level,
        resolution: f64,
        rays: &mut Rows<E>,
        jumps: &[usize],
    ) {
        let paths: Vec<Path> = jumps.iter().flat_map(|row| paths(rays, *row, resolution)).collect();
        let mut rows = Rows::<f64>::default();
        rows.reset(paths.len().div_ceil(LANES), COLUMNS);
        for (row, path) in paths.iter().enumerate() {
            rows.set(row, &path.row());
        }
        self.0.run(level, &[], &mut rows);

        for (index, &row) in jumps.iter().enumerate() {
            let first = index * PATHS;
            let [a, b, c] = [0, 1, 2].map(|k| paths[first + k].offset(rows.get(first + k, PLACE)));
            // The corners go anticlockwise around `along`, so this points the way of the ray.
            let onwards = (b - a).cross(&(c - a)).try_normalize(0.0).unwrap_or(paths[first].along);
            let normal = onwards.normalize() * -paths[first].side;
            let columns = rays.group_mut(row / LANES)[column::NORMAL..].first_chunk_mut();
            set_lane(columns.expect("a row has its normal"), row % LANES, normal.map(E::of));
        }
    }
}

/// The rows of `rays` that have run, and have got no normal from the gradient.
pub fn rows_without_normal<E: Scalar>(rays: &Rows<E>) -> Vec<usize> {
    let mut rows = Vec::new();
    for (group, &lanes) in rays.lanes.iter().enumerate() {
        let normal = &rays.group(group)[column::NORMAL..][..3];
        let is_zero = |lane: &usize| normal.iter().all(|axis| axis[*lane].wide() == 0.0);
        rows.extend(each_lane(lanes).filter(is_zero).map(|lane| group * LANES + lane));
    }
    rows
}

/// The paths around the bracket in one row.
fn paths<E: Scalar>(rays: &Rows<E>, row: usize, resolution: f64) -> [Path; PATHS] {
    let vector = |first: usize| Vec3::from_fn(|axis, _| rays.get(row, first + axis));
    let direction = vector(column::DIRECTION);
    let near = rays.get(row, column::T);
    let far = rays.get(row, column::END);
    let least_reach = rays.get(row, column::MIN_STEP) * PROBE_IN_MIN_STEPS;
    let reach = ((far - near) * REACH_IN_BRACKETS).max(least_reach) + resolution;

    let first_across = direction.cross(&Vec3::ith(direction.iamin(), 1.0)).normalize();
    let second_across = direction.cross(&first_across);
    std::array::from_fn(|index| {
        let angle = TAU * index as f64 / PATHS as f64;
        Path {
            center: vector(column::ORIGIN) + direction * near.midpoint(far),
            along: direction * reach,
            across: (first_across * angle.cos() + second_across * angle.sin()) * reach,
            side: rays.get(row, column::SIDE),
        }
    })
}
