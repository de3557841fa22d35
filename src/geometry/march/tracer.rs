//! A distance field as a shape: its hits, its bounds and its distances from points.

use std::cell::Cell;
use std::f64::consts::TAU;
use std::thread::LocalKey;

use super::bounding_cone::BoundingCone;
use super::context::{EXACT_MIN_STEP_SHARE, FieldSpace, HitDetail, MarchContext};
use super::marcher::{MAX_PACKETS, PacketMarcher};
use crate::fractal::distance_field::{
    DistanceField, FieldKernels, FieldProperties, MAX_LANES, Probes, SurfaceSide,
};
use crate::geometry::packet::{Packet, PacketLanes};
use crate::geometry::query::{PointQuery, QueryPoint, RayKind, RayQuery, distance_sign};
use crate::geometry::to_local::ToLocal;
use crate::interrupt::checkpoint;
use crate::math::{Bounds, Ray, Transform};
use crate::simd::{Level, Scalar};

/// A distance is measured in single precision if that resolves this share of its point's `size`.
const DISTANCE_DETAIL: f64 = 0.01;

/// Where a thread keeps its marcher between searches.
type MarcherSlot<E> = Cell<Option<Box<PacketMarcher<E>>>>;

thread_local! {
    static COARSE_MARCHER: MarcherSlot<f32> = const { Cell::new(None) };
    static FINE_MARCHER: MarcherSlot<f64> = const { Cell::new(None) };
}

/// Lends the thread's marcher to `work`. If that is interrupted, the marcher is dropped.
fn with_marcher<E: Scalar, T>(
    slot: &'static LocalKey<MarcherSlot<E>>,
    work: impl FnOnce(&mut PacketMarcher<E>) -> T,
) -> T {
    let mut marcher = slot.take().unwrap_or_else(new_marcher);
    let result = work(&mut marcher);
    slot.set(Some(marcher));
    result
}

/// Not inlined: a marcher is made on the stack, and each search would touch all those pages.
#[cold]
#[inline(never)]
fn new_marcher<E: Scalar>() -> Box<PacketMarcher<E>> {
    Box::default()
}

/// A solid whose surface is found by sphere tracing its distance field.
pub struct SphereTracer {
    pub(super) field: Box<dyn DistanceField>,
    pub(super) properties: FieldProperties,
}

impl SphereTracer {
    pub fn new(field: impl DistanceField + 'static) -> Self {
        Self::boxed(Box::new(field))
    }

    pub fn boxed(field: Box<dyn DistanceField>) -> Self {
        Self { properties: field.properties(), field }
    }

    /// A box around the solid, and within that of its bounding ball.
    pub fn bounds(&self) -> Bounds {
        let FieldProperties { center, radius, bounds, .. } = self.properties;
        let around_ball = Bounds::around([center]).grown(radius);
        if radius == 0.0 { Bounds::EMPTY } else { around_ball.intersection(&bounds) }
    }

    /// The box around the bounding ball, as `transform` moves it, if that leaves a ball which fewer
    /// rays meet than meet `bounds`. By Cauchy's formula their numbers go by the surface areas.
    pub fn tighter_ball(&self, transform: &Transform, bounds: &Bounds) -> Option<Bounds> {
        let radius = self.properties.radius * ToLocal::new(transform).uniform_scale()?;
        let center = transform.point(self.properties.center);
        let is_tighter = TAU * radius * radius < bounds.size().dot(&bounds.size().yzx());
        is_tighter.then(|| Bounds::around([center]).grown(radius))
    }

    /// Stops the rays that cross the surface, and leaves only their lanes in `subset`. With
    /// [`HitDetail::Occlusion`], the packets are left alone.
    pub fn intersect(
        &self,
        level: Level,
        to_world: &Transform,
        query: RayQuery,
        detail: HitDetail,
        packets: &mut [Packet],
        subset: &mut [PacketLanes],
    ) {
        let field = &*self.field;
        let [coarse, fine] = self.contexts(level, to_world, query, detail);
        let tries_f32 = !query.exact && coarse.resolution <= self.properties.tolerance;
        for hits in subset.chunks_mut(MAX_PACKETS) {
            let mut pending = hits.to_vec();
            for entry in hits.iter_mut() {
                entry.lanes = 0;
            }
            if tries_f32 {
                with_marcher(&COARSE_MARCHER, |marcher| {
                    marcher.search(field, &coarse, packets, &mut pending, hits);
                });
            }
            if pending.iter().any(|entry| entry.lanes != 0) {
                with_marcher(&FINE_MARCHER, |marcher| {
                    marcher.search(field, &fine, packets, &mut pending, hits);
                });
            }
        }
    }

    /// Whether it is certain that no ray between `edges`, given in the field's space, hits.
    pub fn misses_frustum(&self, edges: &[Ray; 4], level: Level) -> bool {
        let Some(cone) = BoundingCone::around_frustum(edges, &self.properties) else {
            return false;
        };
        let field = &*self.field;
        let query = RayQuery { kind: RayKind::Image, spread: 0.0, exact: false, secondary: false };
        let [coarse, fine] =
            self.contexts(level, &Transform::IDENTITY, query, HitDetail::Occlusion);
        if cone.is_wider_than(coarse.resolution) {
            with_marcher(&COARSE_MARCHER, |marcher| marcher.cones.is_free(field, &coarse, &cone))
        } else {
            with_marcher(&FINE_MARCHER, |marcher| marcher.cones.is_free(field, &fine, &cone))
        }
    }

    /// What a search's rays share in `f32`, and in `f64`.
    fn contexts(
        &self,
        level: Level,
        to_world: &Transform,
        query: RayQuery,
        detail: HitDetail,
    ) -> [MarchContext<'_>; 2] {
        let space = FieldSpace::new(to_world, &self.properties);
        let share = if query.exact { EXACT_MIN_STEP_SHARE } else { 1.0 };
        let fine = MarchContext {
            properties: &self.properties,
            level,
            space,
            query,
            detail,
            min_step_limit: share * self.properties.tolerance,
            resolution: self.properties.f64_resolution(),
            defers_fine_packets: false,
        };
        [MarchContext { resolution: space.f32_resolution, defers_fine_packets: true, ..fine }, fine]
    }

    /// Answers a query about points in the field's space. The answers are negative inside.
    pub fn signed_distances(
        &self,
        query: PointQuery,
        points: &[QueryPoint],
        level: Level,
    ) -> Vec<f64> {
        let FieldProperties { f32_resolution, distance_per_bound, .. } = self.properties;
        let is_coarse = |point: &QueryPoint| DISTANCE_DETAIL * point.size >= f32_resolution;
        let mut distances = if query == PointQuery::Distance && points.iter().all(is_coarse) {
            distance_bounds::<f32>(&*self.field, level, SurfaceSide::Neither, points)
        } else {
            distance_bounds::<f64>(&*self.field, level, SurfaceSide::Neither, points)
        };
        for distance in &mut distances {
            *distance = match query {
                PointQuery::Inside => distance_sign(*distance <= 0.0),
                _ => *distance * distance_per_bound,
            };
        }
        distances
    }
}

/// The distance bound at each point, with the point's size as its hint.
pub(super) fn distance_bounds<E: Scalar>(
    kernels: &dyn FieldKernels<E>,
    level: Level,
    side: SurfaceSide,
    points: &[QueryPoint],
) -> Vec<f64> {
    const ROWS: usize = 8 * MAX_LANES;
    let mut all = Vec::with_capacity(points.len());
    let [mut x, mut y, mut z, mut hint, mut bounds] = [[E::of(1.0); ROWS]; 5];
    for batch in points.chunks(ROWS) {
        checkpoint(0);
        for (row, at) in batch.iter().enumerate() {
            x[row] = E::of(at.point.x);
            y[row] = E::of(at.point.y);
            z[row] = E::of(at.point.z);
            hint[row] = E::of(at.size.max(E::EPSILON));
        }
        let count = batch.len();
        let probes = Probes { count, position: [&x, &y, &z], direction: None, hint: &hint };
        kernels.distance_bounds(level, side, probes, &mut bounds);
        all.extend(bounds[..count].iter().map(|bound| bound.wide()));
    }
    all
}
