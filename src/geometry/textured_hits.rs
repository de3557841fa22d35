//! Evaluates the textures at the hits of many packets, in one batch for each texture.

use std::ptr;

use super::packet::{Column, LANES, LaneMask, Packet, each_lane};
use super::surface::Surface;
use crate::scene::texture::MapEntry;
use crate::simd::{F32x16, F64x16, Level, Real, Simd, Xyz, dispatch};
use crate::texture::{
    self, LayerBatch, LayerSample, MAX_BATCH_LEN, Scalars, SurfacePoints, TextureContext, Vectors,
};

/// The layers of texture at all hits of some packets, except those whose texture is plain.
#[derive(Default)]
pub struct TexturedHits<'w> {
    layers: Vec<LayerBatch<'w>>,
    /// In the order of their packets, and then of their layers.
    parts: Vec<LayerPart>,
    /// For each packet up to the last that has any, where its `parts` start.
    first_parts: Vec<usize>,
}

/// The rows of a `LayerBatch` that belong to one packet's hits on one surface.
#[derive(Clone, Copy)]
struct LayerPart {
    packet: usize,
    layer: usize,
    rows: LaneRows,
}

/// Where some lanes of a packet lie in a batch: side by side, in their order.
#[derive(Clone, Copy)]
pub struct LaneRows {
    pub lanes: LaneMask,
    /// The row of the lowest lane.
    pub first: usize,
}

/// One packet's hits on one surface.
#[derive(Clone, Copy)]
struct SurfaceLanes<'s, 'w> {
    surface: &'s Surface<'w>,
    packet: usize,
    lanes: LaneMask,
}

impl<'w> TexturedHits<'w> {
    /// For traced `packets`, along whose rays a pixel widens by `spread`.
    pub fn new(level: Level, packets: &[Packet], surfaces: &[Surface<'w>], spread: f64) -> Self {
        Self::of_surfaces(level, packets, surfaces, spread, |surface| {
            surface.texture.as_plain().is_none()
        })
    }

    /// For rays that only ask how much light gets through. It leaves out opaque surfaces too.
    pub fn with_transparency(level: Level, packets: &[Packet], surfaces: &[Surface<'w>]) -> Self {
        Self::of_surfaces(level, packets, surfaces, 0.0, |surface| {
            surface.texture.as_plain().is_none() && !surface.is_opaque()
        })
    }

    fn of_surfaces(
        level: Level,
        packets: &[Packet],
        surfaces: &[Surface<'w>],
        spread: f64,
        is_wanted: fn(&Surface) -> bool,
    ) -> Self {
        let mut textured = Self::default();
        if !surfaces.iter().any(is_wanted) {
            return textured;
        }

        let mut hits = Vec::new();
        for (packet, rays) in packets.iter().enumerate() {
            for (index, lanes) in rays.by_surface(rays.hit) {
                let surface = &surfaces[index];
                hits.extend(is_wanted(surface).then_some(SurfaceLanes { surface, packet, lanes }));
            }
        }
        hits.sort_by_cached_key(|hits| ptr::from_ref(hits.surface.texture));
        for alike in hits.chunk_by(|a, b| share_a_batch(a.surface, b.surface)) {
            let mut rest = alike;
            while !rest.is_empty() {
                let mut len = 0;
                let fits = |hits: &&SurfaceLanes| {
                    len += hits.lanes.count_ones() as usize;
                    len <= MAX_BATCH_LEN
                };
                let batch;
                (batch, rest) = rest.split_at(rest.iter().take_while(fits).count());
                textured.add_batch(level, packets, batch, spread);
            }
        }
        textured.parts.sort_by_key(|part| part.packet);
        for (index, part) in textured.parts.iter().enumerate() {
            textured.first_parts.resize(part.packet + 1, index);
        }
        textured
    }

    /// The layers at a packet's hits, with their rows. Those of any one lane come stack by stack,
    /// each from the top down.
    #[inline]
    pub fn in_packet(&self, packet: usize) -> impl Iterator<Item = (&LayerBatch<'w>, LaneRows)> {
        let first = self.first_parts.get(packet).copied().unwrap_or(self.parts.len());
        let parts = self.parts[first..].iter().take_while(move |part| part.packet == packet);
        parts.map(|part| (&self.layers[part.layer], part.rows))
    }

    /// The same for one lane.
    pub fn layers(&self, packet: usize, lane: usize) -> impl Iterator<Item = LayerSample> {
        let in_lane = self.in_packet(packet).filter(move |(_, rows)| rows.lanes >> lane & 1 == 1);
        in_lane.map(move |(layer, rows)| {
            let lower_lanes = rows.lanes & ((1 << lane) - 1);
            layer.sample(rows.first + lower_lanes.count_ones() as usize)
        })
    }

    fn add_batch(
        &mut self,
        level: Level,
        packets: &[Packet],
        hits: &[SurfaceLanes<'_, 'w>],
        spread: f64,
    ) {
        let surface = hits[0].surface;
        let (points, surface_points) = gather(level, packets, hits, spread);
        let context = TextureContext::new(level, &surface_points)
            .placed(&surface.placement)
            .on_julia(surface.julia.as_ref());
        for layer in texture::sample_layers(surface.texture, &points, &context) {
            // Both the hits and the layer's rows ascend, so one pass matches them up.
            let mut batch_row = 0;
            let mut layer_row = 0;
            for hits in hits {
                let mut rows = LaneRows { lanes: hits.lanes, first: layer_row };
                if layer.rows.len() < points.len() {
                    for (lane, row) in each_lane(hits.lanes).zip(batch_row..) {
                        let shows = layer.rows.get(layer_row) == Some(&row);
                        rows.lanes &= !(LaneMask::from(!shows) << lane);
                        layer_row += usize::from(shows);
                    }
                }
                batch_row += hits.lanes.count_ones();
                layer_row = rows.first + rows.lanes.count_ones() as usize;
                let part = LayerPart { packet: hits.packet, layer: self.layers.len(), rows };
                self.parts.extend((rows.lanes != 0).then_some(part));
            }
            self.layers.push(layer);
        }
    }
}

/// Each point is taken into its own surface's texture space, so instances can share a batch unless
/// bumps or orbits need more of their placement.
fn share_a_batch(a: &Surface, b: &Surface) -> bool {
    let solid = |surface: &Surface| surface.julia.map(|(julia, at)| (ptr::from_ref(julia), at));
    ptr::eq(a, b)
        || ptr::eq(a.texture, b.texture)
            && solid(a) == solid(b)
            && (a.placement.linear() == b.placement.linear() || !a.texture.summary().has_bumps)
}

/// The hits' points in their texture's space, and what else that texture reads.
fn gather(
    level: Level,
    packets: &[Packet],
    hits: &[SurfaceLanes],
    spread: f64,
) -> (Vectors, SurfacePoints) {
    let len = hits.iter().map(|hits| hits.lanes.count_ones() as usize).sum();
    let mut points = Vectors::zeros(len);
    let reads_surface = hits[0].surface.texture.summary().reads_surface;
    let mut surface = SurfacePoints::default();
    if reads_surface {
        let [positions, normals, views] = [len; 3].map(Vectors::zeros);
        surface = SurfacePoints { positions, normals, views, widths: Scalars::zeros(len) };
    }

    let mut first = 0;
    dispatch!(level, simd => for hits in hits {
        let packet = &packets[hits.packet];
        let placement = &hits.surface.placement;
        let rows = LaneRows { lanes: hits.lanes, first };
        first += hits.lanes.count_ones() as usize;

        let t = F64x16::load(simd, &packet.far);
        let view = Xyz::<F64x16<_>>::load(simd, &packet.direction);
        let position = Xyz::load(simd, &packet.origin) + view.scaled(t);
        let from_offset = position - Xyz::splat(simd, placement.offset());
        rows.write_vectors(texture::transformed(placement.inverse_linear(), from_offset), &mut points);
        if reads_surface {
            let outward = Xyz::<F32x16<_>>::load(simd, &packet.normal).widen();
            let normal = Xyz::select(outward.dot(view).gt(0.0), -outward, outward);
            let width = t.mul_add(spread, F32x16::load(simd, &packet.width).widen());
            rows.write_vectors(position, &mut surface.positions);
            rows.write_vectors(normal, &mut surface.normals);
            rows.write_vectors(view, &mut surface.views);
            rows.write(width * placement.inverse_linear().amax(), surface.widths.column_mut(0));
        }
    });
    (points, surface)
}

impl LaneRows {
    /// Copies the lanes into their rows.
    #[inline(always)]
    fn write<S: Simd>(self, lanes: F64x16<S>, column: &mut [f64]) {
        let rows = &mut column[self.first..];
        if self.lanes == LaneMask::MAX {
            lanes.store(rows);
        } else {
            let mut numbers = [0.0; LANES];
            lanes.store(&mut numbers);
            for (row, lane) in rows.iter_mut().zip(each_lane(self.lanes)) {
                *row = numbers[lane];
            }
        }
    }

    /// Copies the lanes into their rows.
    #[inline(always)]
    pub fn write_vectors<S: Simd>(self, lanes: Xyz<F64x16<S>>, vectors: &mut Vectors) {
        self.write(lanes.x, vectors.column_mut(0));
        self.write(lanes.y, vectors.column_mut(1));
        self.write(lanes.z, vectors.column_mut(2));
    }

    /// Copies their rows of one of a batch's columns into the lanes, and leaves the other lanes.
    #[inline(always)]
    pub fn read<T: Copy>(self, column: &[T], lanes: &mut Column<f32>, convert: impl Fn(T) -> f32) {
        let rows = &column[self.first..];
        if let (LaneMask::MAX, Some(&rows)) = (self.lanes, rows.first_chunk::<LANES>()) {
            // From a copy, which cannot overlap the lanes, the compiler moves whole vectors.
            for (lane, &row) in lanes.iter_mut().zip(&rows) {
                *lane = convert(row);
            }
        } else {
            for (lane, &row) in each_lane(self.lanes).zip(rows) {
                lanes[lane] = convert(row);
            }
        }
    }
}
