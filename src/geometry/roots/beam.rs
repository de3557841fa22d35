//! Beam tracing: one beam around a packet crosses the empty space for all of its rays.
//!
//! A beam is an axis with a box around each of its points, whose half sides are the errors of the
//! coordinates' affine forms. It stops where not even a segment as short as it is wide is clear.

use super::iteration::{Iteration, Layout, Rows};
use super::local::ClippedPacket;
use super::segment::{Band, FIRST_MAX_GROWTH, RaySegment, bounds};
use crate::formula::{AffineForm, Graph};
use crate::fractal::isosurface::{ImplicitFunction, is_inside};
use crate::geometry::packet::{Columns, LANES, get_lane};
use crate::math::{Ray, Vec3};
use crate::simd::{F64x16, Level, Real, Scalar, Simd, Xyz, dispatch};

/// A packet with fewer rays does not repay a beam.
const MIN_RAYS: u32 = 4;
/// The first segment's share of the beam: nothing better is known yet.
const FIRST_SHARE: f64 = 0.125;
/// The shortest segment, in sums of the box's half sides.
const MIN_LENGTH_IN_WIDTHS: f64 = 2.0;
/// Each step lengthens that by this factor, so a beam that creeps along a surface is soon given up.
const MIN_LENGTH_GROWTH: f64 = 1.05;

/// The columns of a beam's row: twelve for its shape and one for its length, and then these.
const T: usize = 13;
const SIDE: usize = 14;
const COLUMNS: usize = 18;

/// Holds the rays of a packet between two lengths along them.
#[derive(Clone, Copy)]
pub struct Beam {
    /// An index into the local packets.
    packet: usize,
    /// The points of the axis at the two lengths.
    ends: [Vec3; 2],
    /// The half sides of the boxes there.
    half_sides: [Vec3; 2],
    start: f64,
    end: f64,
}

/// The stretch of a packet's rays that its beam has not found to be clear.
#[derive(Clone, Copy)]
pub struct UnclearSpan {
    pub start: f64,
    pub end: f64,
    /// Of all that is before `start`: 1 for outside, and -1 for inside.
    pub side: f64,
}

impl UnclearSpan {
    pub const WHOLE: Self = Self { start: f64::NEG_INFINITY, end: f64::INFINITY, side: 1.0 };
}

impl Beam {
    /// A beam for each packet that repays one.
    pub fn around_each(level: Level, packets: &[ClippedPacket]) -> Vec<Self> {
        let mut beams = Vec::with_capacity(packets.len());
        dispatch!(level, simd => for (index, rays) in packets.iter().enumerate() {
            beams.extend(Self::around(simd, rays, index));
        });
        beams
    }

    /// The axis lies midway between the first and the last ray, which for a square block of pixels
    /// is its centre.
    #[inline(always)]
    fn around<S: Simd>(simd: S, rays: &ClippedPacket, packet: usize) -> Option<Self> {
        if rays.lanes.count_ones() < MIN_RAYS {
            return None;
        }
        let mask = F64x16::mask(simd, rays.lanes.into());
        let infinity = F64x16::splat(simd, f64::INFINITY);
        let start = Real::select(mask, Real::load(simd, &rays.start), infinity).lowest();
        let end = Real::select(mask, Real::load(simd, &rays.end), -infinity).highest();
        let axis =
            Ray { origin: middle(rays, &rays.origin), direction: middle(rays, &rays.direction) };

        // The distance between two lines is convex along them, so its values at the ends bound it.
        let mut ends = [Vec3::zeros(); 2];
        let mut half_sides = ends;
        for (index, length) in [start, end].into_iter().enumerate() {
            ends[index] = axis.at(length);
            let offset = rays.points(infinity.constant(length)) - Xyz::splat(simd, ends[index]);
            let Xyz { x, y, z } = offset.abs().only(mask);
            half_sides[index] = Vec3::new(x.highest(), y.highest(), z.highest());
        }
        Some(Self { packet, ends, half_sides, start, end })
    }

    /// The same beam, from its other end.
    fn reversed(mut self) -> Self {
        self.ends.reverse();
        self.half_sides.reverse();
        self
    }

    /// Its row, for a search of the first `length` of it, in a precision with this `resolution`.
    fn row(&self, length: f64, resolution: f64) -> [f64; COLUMNS] {
        let whole = self.end - self.start;
        let rate = |[first, last]: [Vec3; 2]| (last - first) / whole;
        let half_side = self.half_sides[0].add_scalar(resolution);
        let shape = [self.ends[0], rate(self.ends), half_side, rate(self.half_sides)];
        let mut row = [0.0; COLUMNS];
        row[..T - 1].copy_from_slice(shape.map(<[f64; 3]>::from).as_flattened());
        row[T - 1..].copy_from_slice(&[
            length,
            0.0,
            1.0,
            whole * FIRST_SHARE,
            resolution,
            FIRST_MAX_GROWTH,
        ]);
        row
    }
}

#[inline(always)]
fn middle(rays: &ClippedPacket, columns: &Columns<f64>) -> Vec3 {
    let first = rays.lanes.trailing_zeros() as usize % LANES;
    let last = rays.lanes.ilog2() as usize;
    (get_lane(columns, first) + get_lane(columns, last)) * 0.5
}

/// The loop that advances beams.
pub struct BeamTracer(Iteration);

impl BeamTracer {
    pub fn new(function: &ImplicitFunction) -> Self {
        let layout = Layout { state: T..COLUMNS, results: 2, parameters: 0 };
        let graph = Graph::new();
        let [shape @ .., end, t, side, length, min_length, max_growth] = graph.inputs::<COLUMNS>();

        let segment = RaySegment::new(t, length.max(min_length), end);
        let coordinates = [0, 1, 2].map(|axis| {
            let half_side = segment.coordinate(shape[6 + axis], shape[9 + axis]);
            let error = half_side.center + half_side.slope.abs();
            AffineForm { error, ..segment.coordinate(shape[axis], shape[3 + axis]) }
        });
        let (bounds, prelude) = bounds(function, coordinates, &layout);

        // Until some of it is clear, it is on whichever side the bounds suggest.
        let is_negative =
            (bounds.form.center - bounds.form.slope).lt(0.0) & bounds.range.low.lt(0.0);
        let is_within = is_inside(bounds.range) | (is_negative & bounds.range.is_defined());
        let side = t.gt(0.0).select(side, is_within.select(-1.0, 1.0));
        let progress = Band::new(bounds, side).progress(graph.constant(-1.0), max_growth);

        let next_t = progress.place.gt(-1.0).select(segment.at(progress.place), t);
        let next_length = segment.half_length * 2.0 * progress.growth;
        let width = coordinates[0].error + coordinates[1].error + coordinates[2].error;
        let shortest = (width * MIN_LENGTH_IN_WIDTHS).max(min_length * MIN_LENGTH_GROWTH);
        let is_stuck = progress.place.lt(1.0) & length.min(end - t).le(shortest);
        let is_through = progress.place.ge(1.0) & length.max(min_length).ge(end - t);
        let next_t = is_through.select(f64::INFINITY, next_t);
        let next = [next_t, side, next_length, shortest, progress.max_growth];
        Self(Iteration::new(layout, prelude, &next, !(is_stuck | is_through)))
    }

    /// Sets the `spans` of the beams' packets. Rays that leave a surface mostly end in the open, so
    /// with `from_both_ends` a beam that has stopped is traced backwards too.
    pub fn trace<E: Scalar>(
        &self,
        level: Level,
        resolution: f64,
        beams: &[Beam],
        from_both_ends: bool,
        rows: &mut Rows<E>,
        spans: &mut [UnclearSpan],
    ) {
        rows.reset(beams.len().div_ceil(LANES), COLUMNS);
        for (row, beam) in beams.iter().enumerate() {
            rows.set(row, &beam.row(beam.end - beam.start, resolution));
        }
        self.0.run(level, &[], rows);
        for (row, beam) in beams.iter().enumerate() {
            spans[beam.packet].start = beam.start + rows.get(row, T);
            spans[beam.packet].side = rows.get(row, SIDE);
        }
        if !from_both_ends {
            return;
        }

        let stopped: Vec<&Beam> =
            beams.iter().filter(|beam| spans[beam.packet].start < beam.end).collect();
        rows.reset(stopped.len().div_ceil(LANES), COLUMNS);
        for (row, beam) in stopped.iter().enumerate() {
            rows.set(row, &beam.reversed().row(beam.end - spans[beam.packet].start, resolution));
        }
        self.0.run(level, &[], rows);
        for (row, beam) in stopped.iter().enumerate() {
            let span = &mut spans[beam.packet];
            span.end = (beam.end - rows.get(row, T)).max(span.start);
        }
    }
}
