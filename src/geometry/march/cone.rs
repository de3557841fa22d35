//! Cone marching: one cone around a packet crosses the empty space for all of its rays.

use super::batch::{CAPACITY, MarchBatch, STOPPED, ScalarColumn, StepState};
use super::context::MarchContext;
use super::step::HINT_MARGIN;
use crate::fractal::distance_field::{DistanceField, FieldKernels, FieldProperties};
use crate::geometry::packet::{Columns, LANES, LaneMask, Packet, PacketLanes, get_lane};
use crate::math::{Ray, Vec3};
use crate::simd::{F32x16, F64x16, Level, Mask, Real, Scalar, Simd, Xyz, dispatch};

/// A cone that creeps along a surface is left to its rays after this many steps.
const MAX_STEPS: usize = 64;
/// A cone stops when a step gains less than this share of its radius.
const MIN_GAIN: f64 = 0.3;
/// A cone's first hint, as a share of the bounding ball's radius: nothing better is known yet.
const FIRST_HINT: f64 = 0.05;
/// A packet with fewer rays does not repay a cone.
const MIN_RAYS: u32 = 3;
/// Of a packet's four by four pixels, one in the middle.
const MIDDLE_LANE: usize = 5;

/// Rays of one packet, and the local distances between which they may meet the surface.
#[derive(Clone, Copy, Debug)]
pub struct PacketSpan {
    /// An index into the subset of rays that is searched.
    pub entry: usize,
    pub lanes: LaneMask,
    pub start: f64,
    pub end: f64,
    /// The least of the rays' minimum steps, which decides their precision.
    pub min_step: f64,
}

/// A line segment with a radius that changes evenly along it.
#[derive(Clone, Copy)]
pub struct BoundingCone {
    ends: [Vec3; 2],
    radii: [f64; 2],
    pub length: f64,
}

impl BoundingCone {
    /// Holds all that the rays between `edges` have in the field's bounding ball. There is none
    /// for a frustum that widens more than half as fast as it advances.
    pub fn around_frustum(edges: &[Ray; 4], field: &FieldProperties) -> Option<Self> {
        let mean = |part: fn(&Ray) -> Vec3| edges.iter().map(part).sum::<Vec3>() / 4.0;
        let axis = Ray { origin: mean(|ray| ray.origin), direction: mean(|ray| ray.direction) };
        let radius_at =
            |t| edges.iter().map(|ray| (ray.at(t) - axis.at(t)).norm()).fold(0.0, f64::max);
        let speed = axis.direction.norm();
        let widening =
            edges.iter().map(|ray| (ray.direction - axis.direction).norm()).fold(0.0, f64::max);
        if 2.0 * widening > speed {
            return None;
        }
        let to_center = (field.center - axis.origin).norm();
        let first = ((to_center - field.radius - radius_at(0.0)) / (speed + widening)).max(0.0);
        let last = (to_center + field.radius + radius_at(0.0)) / (speed - widening);
        Some(Self {
            ends: [first, last].map(|t| axis.at(t)),
            radii: [first, last].map(radius_at),
            length: (last - first) * speed,
        })
    }

    fn reversed(&self) -> Self {
        Self { ends: [self.ends[1], self.ends[0]], radii: [self.radii[1], self.radii[0]], ..*self }
    }
}

/// The spans of the packets that may meet the surface, without the empty space at their ends.
pub fn clip_packets(
    field: &dyn DistanceField,
    context: &MarchContext,
    packets: &[Packet],
    subset: &[PacketLanes],
) -> Vec<PacketSpan> {
    let mut spans = Vec::with_capacity(subset.len());
    let mut cones = Vec::with_capacity(subset.len());
    dispatch!(context.level, simd => for (index, entry) in subset.iter().enumerate() {
        enclose(simd, context, &packets[entry.packet], index, entry.lanes, &mut spans, &mut cones);
    });
    let march =
        |cones: &[BoundingCone]| free_lengths(field, context.properties, context.level, cones);

    let (owners, cones): (Vec<usize>, Vec<BoundingCone>) = cones.into_iter().unzip();
    for (&owner, free) in owners.iter().zip(march(&cones)) {
        spans[owner].start += free;
    }
    // Rays that leave a surface mostly end in the open, so their far ends are worth a cone too.
    if context.query.secondary {
        let (owners, reversed): (Vec<usize>, Vec<BoundingCone>) = owners
            .into_iter()
            .zip(&cones)
            .filter(|&(owner, _)| spans[owner].start < spans[owner].end)
            .map(|(owner, cone)| (owner, cone.reversed()))
            .unzip();
        for (owner, free) in owners.into_iter().zip(march(&reversed)) {
            spans[owner].end -= free;
        }
    }
    spans.retain_mut(|span| {
        let at_start = span.min_step + context.min_step_spread() * span.start;
        span.min_step = at_start.min(context.min_step_limit);
        span.start < span.end
    });
    spans
}

/// Adds the span of a packet's rays that meet the bounding ball. If they are enough, it also adds
/// a cone around them, with the index of that span.
#[inline(always)]
fn enclose<S: Simd>(
    simd: S,
    context: &MarchContext,
    packet: &Packet,
    entry: usize,
    lanes: LaneMask,
    spans: &mut Vec<PacketSpan>,
    cones: &mut Vec<(usize, BoundingCone)>,
) {
    let rays = context.localize(simd, packet);
    let lanes = lanes & rays.lanes;
    if lanes == 0 {
        return;
    }
    // Comparing across lanes is slow, and half as slow in single precision.
    let mask = F32x16::mask(simd, lanes.into());
    let infinity = F32x16::splat(simd, f64::INFINITY);
    let rounding = f64::from(f32::EPSILON);
    let start = F32x16::select(mask, rays.start.narrow(), infinity).lowest() * (1.0 - rounding);
    let end = F32x16::select(mask, rays.end.narrow(), -infinity).highest() * (1.0 + rounding);
    let min_step = F32x16::select(mask, rays.min_step.narrow(), infinity).lowest();
    spans.push(PacketSpan { entry, lanes, start, end, min_step });
    if lanes.count_ones() < MIN_RAYS {
        return;
    }

    // The axis is the first ray from the middle on.
    let past_middle = lanes.rotate_right(MIDDLE_LANE as u32).trailing_zeros() as usize;
    let axis = (past_middle + MIDDLE_LANE) % LANES;
    let mut cone = BoundingCone { ends: Default::default(), radii: [0.0; 2], length: end - start };
    // The distance between two lines is convex along them, so its values at the ends bound it.
    for (index, t) in [start, end].into_iter().enumerate() {
        let points = rays.origin.plus(rays.direction, F64x16::splat(simd, t));
        let mut columns = Columns::<f64>::default();
        points.store(&mut columns);
        cone.ends[index] = get_lane(&columns, axis);
        let from_axis = (points - Xyz::splat(simd, cone.ends[index])).narrow();
        cone.radii[index] = from_axis.length().only(mask).highest();
    }
    cones.push((spans.len() - 1, cone));
}

/// How far each cone is certain to be outside the solid.
pub fn free_lengths(
    field: &dyn DistanceField,
    properties: &FieldProperties,
    level: Level,
    cones: &[BoundingCone],
) -> Vec<f64> {
    let is_wide =
        |cone: &BoundingCone| cone.radii[0].max(cone.radii[1]) > properties.f32_resolution;
    let first_hint = FIRST_HINT * properties.radius;
    let mut free = vec![0.0; cones.len()];
    for (cones, free) in cones.chunks(CAPACITY).zip(free.chunks_mut(CAPACITY)) {
        if cones.iter().all(is_wide) {
            march_cones::<f32>(field, level, cones, properties.f32_resolution, first_hint, free);
        } else {
            march_cones::<f64>(field, level, cones, properties.f64_resolution(), first_hint, free);
        }
    }
    free
}

/// Writes the free lengths of one batch of cones, each widened by the precision's `resolution`.
fn march_cones<E: Scalar>(
    kernels: &dyn FieldKernels<E>,
    level: Level,
    cones: &[BoundingCone],
    resolution: f64,
    first_hint: f64,
    free: &mut [f64],
) {
    let mut active = ConeBatch::<E>::default();
    let mut stopped = ConeBatch::<E>::default();
    for cone in cones {
        active.push(cone, resolution, first_hint);
    }
    dispatch!(level, simd => {
        let mut steps = 0;
        while active.count > 0 {
            active.prepare(simd);
            let threshold = active.compaction_threshold();
            loop {
                active.evaluate_around(kernels, level);
                steps += 1;
                if active.advance::<E::Register<_>>(simd, steps < MAX_STEPS) <= threshold {
                    break;
                }
            }
            active.compact(simd, &mut stopped);
        }
    });
    for (id, t) in stopped.id[..stopped.count].iter().zip(stopped.t.iter()) {
        free[id.wide() as usize] = t.wide();
    }
}

/// Cones that march together along their axes. Each is free of the solid up to its `t`.
type ConeBatch<E> = MarchBatch<E, ConeState<E>>;

/// The radius of each cone of a batch.
#[derive(Default)]
struct ConeState<E: Scalar> {
    start_radius: ScalarColumn<E>,
    radius_per_length: ScalarColumn<E>,
}

impl<E: Scalar> StepState<E> for ConeState<E> {
    #[inline(always)]
    fn columns(&mut self) -> impl IntoIterator<Item = &mut ScalarColumn<E>> {
        [&mut self.start_radius, &mut self.radius_per_length]
    }
}

impl<E: Scalar> ConeBatch<E> {
    /// Appends a cone to a batch that has not marched yet. Its id is its row.
    #[inline]
    fn push(&mut self, cone: &BoundingCone, resolution: f64, hint: f64) {
        let BoundingCone { ends: [from, to], radii, length } = *cone;
        let row = self.count;
        for axis in 0..3 {
            self.origin.slices_mut()[axis][row] = E::of(from[axis]);
            self.direction.slices_mut()[axis][row] =
                E::of((to[axis] - from[axis]) * length.recip());
        }
        self.end[row] = E::of(length);
        self.id[row] = E::of(row as f64);
        self.hint[row] = E::of(hint);
        self.state.start_radius[row] = E::of(radii[0] + resolution);
        self.state.radius_per_length[row] = E::of((radii[1] - radii[0]) * length.recip());
        self.count += 1;
    }

    /// Steps each cone by what its distance bound has beyond its radius, which every ray in it has
    /// free. Returns how many cones are still active.
    #[inline(always)]
    fn advance<V: Real<Scalar = E>>(&mut self, simd: V::Simd, may_continue: bool) -> usize {
        let may_continue = V::uniform_mask(simd, may_continue);
        let mut active_count = 0;
        for row in self.vectors::<V>() {
            let t: V = self.t.load(simd, row);
            let end: V = self.end.load(simd, row);
            let distance: V = self.distance.load(simd, row);
            let start_radius: V = self.state.start_radius.load(simd, row);
            let radius_per_length: V = self.state.radius_per_length.load(simd, row);

            let active = end.ge(0.0);
            let radius = radius_per_length.mul_add(t, start_radius);
            let gain = (distance - radius).max(0.0).only(active);
            let next_t = t + gain;
            let continues = gain.gt(radius * MIN_GAIN) & next_t.lt(end) & may_continue;

            self.t.store(row, next_t);
            self.move_probe(row, next_t);
            self.end.store(row, V::select(active & !continues, end.constant(STOPPED), end));
            self.hint.store(row, distance.max(0.0).mul_add(HINT_MARGIN, radius * 2.0));
            active_count += continues.bits().count_ones() as usize;
        }
        active_count
    }
}
