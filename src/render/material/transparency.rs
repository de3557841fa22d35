//! The share of light that passes straight through a surface.

use crate::geometry::{Packet, Surface, TexturedHits, each_lane};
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
    let textured = TexturedHits::with_transparency(scene.level, hits, surfaces);
    for (index, packet) in hits.iter().enumerate() {
        for (surface, lanes) in packet.by_surface(packet.hit) {
            let surface = &surfaces[surface];
            let is_opaque = surface.is_opaque();
            let plain_color = surface.texture.as_plain().map(|(color, _)| color);
            let uniform =
                surface.part_color(scene.gamma).or(plain_color).map(|it| it.transmittance());
            for lane in each_lane(lanes) {
                let layered = || layered_transmittance(textured.layers(index, lane));
                visit(index, lane, (!is_opaque).then(|| uniform.unwrap_or_else(layered)));
            }
        }
    }
}

/// The weighted sum, over the stacks, of the product of their layers' transmittances.
fn layered_transmittance(layers: impl Iterator<Item = LayerSample>) -> Rgb {
    let mut earlier_stacks = Rgb::zeros();
    let mut stack = Rgb::zeros();
    for layer in layers {
        if let Some(weight) = layer.stack_weight {
            earlier_stacks += std::mem::replace(&mut stack, Rgb::repeat(weight));
        }
        stack.component_mul_assign(&layer.color.transmittance());
    }
    earlier_stacks + stack
}
