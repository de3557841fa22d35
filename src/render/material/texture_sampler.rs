//! Evaluates a surface's texture at one hit.

use crate::geometry::{Packet, Surface, get_lane};
use crate::math::Vec4;
use crate::texture::{self, LayerSample, TextureContext};

/// Evaluates textures ray by ray. It holds nothing but memory.
#[derive(Default)]
pub struct TextureSampler<'w> {
    orbit: Vec<Vec4>,
    layers: Vec<LayerSample<'w>>,
}

impl<'w> TextureSampler<'w> {
    /// The stacks of layers at a lane's hit, which lies on `surface`.
    pub fn sample(
        &mut self,
        surface: &Surface<'w>,
        packet: &Packet,
        lane: usize,
        pixel_spread: f64,
    ) -> &[LayerSample<'w>] {
        let point = packet.end_point(lane);
        let view = get_lane(&packet.direction, lane);
        let normal = get_lane(&packet.normal, lane).cast::<f64>();
        surface.orbit(point, &mut self.orbit);
        let context = TextureContext {
            point,
            normal: if normal.dot(&view) > 0.0 { -normal } else { normal },
            view,
            width: packet.width_at(lane, packet.far[lane], pixel_spread),
            placement: &surface.placement,
            orbit: &self.orbit,
        };
        self.layers.clear();
        texture::sample_layers(surface.texture, &context, &mut self.layers);
        &self.layers
    }
}
