//! An isosurface as a shape that rays can hit.

use std::cell::Cell;
use std::thread::LocalKey;

use super::context::{Passes, SearchContext};
use super::local::LocalSpace;
use super::search::PacketSearch;
use crate::fractal::distance_field::{DistanceField, FieldProperties};
use crate::fractal::isosurface::{Container, Isosurface, IsosurfaceField};
use crate::geometry::march::HitDetail;
use crate::geometry::packet::{Packet, PacketLanes};
use crate::geometry::query::RayQuery;
use crate::math::Transform;
use crate::simd::{Level, Scalar};

/// The most packets that are searched together: a tile's, whose beams fill a tape's lanes.
const MAX_PACKETS: usize = 256;

/// Where a thread keeps its memory between searches.
type SearchSlot<E> = Cell<Option<Box<PacketSearch<E>>>>;

thread_local! {
    static COARSE_SEARCH: SearchSlot<f32> = const { Cell::new(None) };
    static FINE_SEARCH: SearchSlot<f64> = const { Cell::new(None) };
}

/// Lends the thread's memory to `work`. If that is interrupted, the memory is dropped.
fn with_search<E: Scalar>(
    slot: &'static LocalKey<SearchSlot<E>>,
    work: impl FnOnce(&mut PacketSearch<E>),
) {
    let mut search = slot.take().unwrap_or_default();
    work(&mut search);
    slot.set(Some(search));
}

/// Finds where rays cross an isosurface.
pub struct RootFinder {
    passes: Passes,
    container: Container,
    is_closed: bool,
    properties: FieldProperties,
}

impl RootFinder {
    /// `field` is that of `isosurface`.
    pub fn new(isosurface: &Isosurface, field: &IsosurfaceField) -> Self {
        Self {
            passes: Passes::new(field.function().clone()),
            container: isosurface.container,
            is_closed: !isosurface.is_open,
            properties: field.properties(),
        }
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
        let FieldProperties { bounds, tolerance, f32_resolution, .. } = self.properties;
        let space = LocalSpace::new(to_world, self.container, bounds, query.spread);
        let tries_f32 = !query.exact && f32_resolution <= tolerance;
        let fine = SearchContext {
            passes: &self.passes,
            space: &space,
            level,
            query,
            is_occlusion: detail == HitDetail::Occlusion,
            is_closed: self.is_closed,
            accuracy: tolerance,
            resolution: self.properties.f64_resolution(),
            next_resolution: if tries_f32 { f32_resolution } else { 0.0 },
            defers_fine_packets: false,
        };
        let coarse =
            SearchContext { resolution: f32_resolution, defers_fine_packets: true, ..fine };
        for hits in subset.chunks_mut(MAX_PACKETS) {
            let mut pending = hits.to_vec();
            for entry in hits.iter_mut() {
                entry.lanes = 0;
            }
            if bounds.is_empty() {
                continue;
            }
            if tries_f32 {
                with_search(&COARSE_SEARCH, |search| {
                    search.run(&coarse, packets, &mut pending, hits)
                });
            }
            if pending.iter().any(|entry| entry.lanes != 0) {
                with_search(&FINE_SEARCH, |search| search.run(&fine, packets, &mut pending, hits));
            }
        }
    }
}
