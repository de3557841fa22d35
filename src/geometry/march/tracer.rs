//! A distance field as a shape: its hits, its bounds and its distances from points.

use super::cone::{self, BoundingCone, PacketSpan};
use super::context::{HitDetail, MarchContext};
use super::stream::RayStream;
use crate::fractal::distance_field::{
    DistanceField, FieldKernels, FieldProperties, MAX_LANES, Probes, SurfaceSide,
};
use crate::geometry::packet::{Packet, PacketLanes};
use crate::geometry::query::{PointQuery, QueryPoint, RayQuery, distance_sign};
use crate::geometry::to_local::ToLocal;
use crate::interrupt::checkpoint;
use crate::math::{Bounds, Ray, Transform};
use crate::simd::{Level, Scalar};

/// A distance is measured in single precision if that resolves this share of its point's `size`.
const DISTANCE_DETAIL: f64 = 0.01;

/// A solid whose surface is found by sphere tracing its distance field.
pub struct SphereTracer {
    pub(super) field: Box<dyn DistanceField>,
    pub(super) properties: FieldProperties,
}

impl SphereTracer {
    pub fn new(field: impl DistanceField + 'static) -> Self {
        Self { properties: field.properties(), field: Box::new(field) }
    }

    /// A box around the field's bounding ball.
    pub fn bounds(&self) -> Bounds {
        let FieldProperties { center, radius, .. } = self.properties;
        if radius == 0.0 { Bounds::EMPTY } else { Bounds::around([center]).grown(radius) }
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
        let context = MarchContext {
            properties: &self.properties,
            level,
            to_local: ToLocal::new(to_world),
            query,
            detail,
            min_step_limit: self.properties.tolerance,
        };
        let spans = cone::clip_packets(&*self.field, &context, packets, subset);
        for entry in subset.iter_mut() {
            entry.lanes = 0;
        }
        let f32_limit = if query.exact { f64::INFINITY } else { self.properties.f32_resolution };
        let (coarse, fine): (Vec<_>, Vec<_>) =
            spans.into_iter().partition(|span| span.min_step >= f32_limit);
        march::<f32>(&*self.field, &context, &coarse, packets, subset);
        march::<f64>(&*self.field, &context, &fine, packets, subset);
    }

    /// Whether it is certain that no ray between `edges`, given in the field's space, hits.
    pub fn misses_frustum(&self, edges: &[Ray; 4], level: Level) -> bool {
        BoundingCone::around_frustum(edges, &self.properties).is_some_and(|cone| {
            cone::free_lengths(&*self.field, &self.properties, level, &[cone])[0] >= cone.length
        })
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

/// Adds the lanes that cross the surface to `subset`. Every ray is first taken to start outside,
/// and the few that do not are marched again.
fn march<E: Scalar>(
    kernels: &dyn FieldKernels<E>,
    context: &MarchContext,
    spans: &[PacketSpan],
    packets: &mut [Packet],
    subset: &mut [PacketLanes],
) {
    if spans.is_empty() {
        return;
    }
    let inside = RayStream::run(kernels, context, SurfaceSide::Outside, spans, packets, subset);
    if !inside.is_empty() {
        RayStream::run(kernels, context, SurfaceSide::Inside, &inside, packets, subset);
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
