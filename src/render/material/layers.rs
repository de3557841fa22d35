//! Sorts the layers of texture at a packet's hits into columns, so that they are shaded in lanes.

use super::texture_sampler::TextureSampler;
use crate::geometry::{Column, Columns, LANES, LaneMask, Packet, Surface, each_lane, set_lane};
use crate::render::scene::RenderScene;
use crate::scene::{Color, Finish};

/// In place of a stack's weight, for a layer that lies under another.
const NOT_ON_TOP: f32 = -1.0;

/// One layer of texture, on those lanes of a packet where it has one finish.
#[repr(C, align(64))]
pub struct PacketLayer<'w> {
    /// With bumps, on the ray's side.
    pub normal: Columns<f32>,
    pub pigment: Columns<f32>,
    pub filter: Column<f32>,
    pub transmit: Column<f32>,
    /// Where this is the top of a stack of layers, that stack's share of the surface. Elsewhere it
    /// is negative.
    pub stack_weight: Column<f32>,
    /// How many layers come before it on each of its lanes.
    rank: usize,
    pub lanes: LaneMask,
    pub finish: &'w Finish,
}

impl<'w> PacketLayer<'w> {
    /// A stack of one layer, with one colour and no bumps.
    #[inline(always)]
    fn plain(lanes: LaneMask, color: Color, finish: &'w Finish, normal: &Columns<f32>) -> Self {
        Self {
            normal: *normal,
            pigment: [[color.rgb.x; LANES], [color.rgb.y; LANES], [color.rgb.z; LANES]],
            filter: [color.filter; LANES],
            transmit: [color.transmit; LANES],
            stack_weight: [1.0; LANES],
            rank: 0,
            lanes,
            finish,
        }
    }

    /// Whether a lane's layer with this rank and finish can join it.
    #[inline(always)]
    fn accepts(&self, rank: usize, finish: &Finish) -> bool {
        self.rank == rank && std::ptr::eq(self.finish, finish)
    }

    #[inline(always)]
    fn add_lane(&mut self, lane: usize, color: Color, stack_weight: f32) {
        self.lanes |= 1 << lane;
        set_lane(&mut self.pigment, lane, color.rgb);
        self.filter[lane] = color.filter;
        self.transmit[lane] = color.transmit;
        self.stack_weight[lane] = stack_weight;
    }
}

/// Finds the layers of one packet after another. It holds nothing but memory.
#[derive(Default)]
pub struct LayerCollector<'w> {
    layers: Vec<PacketLayer<'w>>,
    textures: TextureSampler<'w>,
}

impl<'w> LayerCollector<'w> {
    /// The layers at the hits of `packet`. Those of any one lane come stack by stack, each from the
    /// top down.
    #[inline(always)]
    pub fn collect(
        &mut self,
        scene: &RenderScene,
        surfaces: &[Surface<'w>],
        packet: &Packet,
    ) -> &[PacketLayer<'w>] {
        self.layers.clear();
        for (index, lanes) in packet.by_surface(packet.hit) {
            let surface = &surfaces[index];
            if let Some((color, finish)) = surface.texture.as_plain() {
                let color = surface.part_color(scene.gamma).unwrap_or(color);
                self.add_plain(lanes, color, finish, packet);
            } else {
                self.add_patterned(scene, surface, lanes, packet);
            }
        }
        &self.layers
    }

    /// Surfaces of one finish share a layer, however many colours they have.
    #[inline(always)]
    fn add_plain(&mut self, lanes: LaneMask, color: Color, finish: &'w Finish, packet: &Packet) {
        match self.layers.last_mut() {
            Some(last) if last.accepts(0, finish) => {
                for lane in each_lane(lanes) {
                    last.add_lane(lane, color, 1.0);
                }
            }
            _ => self.layers.push(PacketLayer::plain(lanes, color, finish, &packet.normal)),
        }
    }

    /// Scalar code, which is kept out of the SIMD kernels.
    #[inline(never)]
    fn add_patterned(
        &mut self,
        scene: &RenderScene,
        surface: &Surface<'w>,
        lanes: LaneMask,
        packet: &Packet,
    ) {
        let Self { layers, textures } = self;
        let first = layers.len();
        let part_color = surface.part_color(scene.gamma);
        for lane in each_lane(lanes) {
            let samples = textures.sample(surface, packet, lane, scene.pixel_spread);
            for (rank, sample) in samples.iter().enumerate() {
                let accepts = |layer: &PacketLayer| layer.accepts(rank, sample.finish);
                let found = layers[first..].iter().position(accepts);
                let index = found.map_or(layers.len(), |offset| first + offset);
                if found.is_none() {
                    let empty = PacketLayer::plain(0, Color::BLACK, sample.finish, &packet.normal);
                    layers.push(PacketLayer { rank, ..empty });
                }
                let layer = &mut layers[index];
                let color = part_color.unwrap_or(sample.color);
                layer.add_lane(lane, color, sample.stack_weight.unwrap_or(NOT_ON_TOP));
                set_lane(&mut layer.normal, lane, sample.normal.cast::<f32>());
            }
        }
        layers[first..].sort_by_key(|layer| layer.rank);
    }
}
