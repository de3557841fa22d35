//! The share of light that passes straight through a surface.

use super::texture_sampler::TextureSampler;
use crate::geometry::{Packet, Surface, each_lane};
use crate::render::scene::RenderScene;
use crate::scene::Rgb;
use crate::texture::LayerSample;

/// Calls `visit` with the packet, the lane and the transmittance of each of `hits`. That is `None`
/// on a surface that is opaque all over.
#[inline]
pub fn for_each_transmittance(
    scene: &RenderScene,
    hits: &[Packet],
    surfaces: &[Surface],
    mut visit: impl FnMut(usize, usize, Option<Rgb>),
) {
    let mut textures = TextureSampler::default();
    for (index, packet) in hits.iter().enumerate() {
        for (surface, lanes) in packet.by_surface(packet.hit) {
            let surface = &surfaces[surface];
            let is_opaque = surface.is_opaque();
            let plain_color = surface.texture.as_plain().map(|(color, _)| color);
            let uniform =
                surface.part_color(scene.gamma).or(plain_color).map(|it| it.transmittance());
            for lane in each_lane(lanes) {
                let layered = || layered_transmittance(textures.sample(surface, packet, lane, 0.0));
                visit(index, lane, (!is_opaque).then(|| uniform.unwrap_or_else(layered)));
            }
        }
    }
}

/// The weighted sum, over the stacks, of the product of their layers' transmittances.
fn layered_transmittance(layers: &[LayerSample]) -> Rgb {
    let stack_transmittance = |stack: &[LayerSample]| {
        let weight = Rgb::repeat(stack[0].stack_weight.unwrap_or(1.0));
        stack.iter().fold(weight, |light, layer| light.component_mul(&layer.color.transmittance()))
    };
    layers.chunk_by(|_, next| next.stack_weight.is_none()).map(stack_transmittance).sum()
}
