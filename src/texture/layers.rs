//! Flattens a texture at one point into weighted stacks of layers.

use super::context::TextureContext;
use super::{bump, pattern};
use crate::math::Vec3;
use crate::scene::texture::{MapEntry, TextureLayer};
use crate::scene::{Color, Finish, Texture};

/// One layer of a texture at one point.
#[derive(Clone, Copy, Debug)]
pub struct LayerSample<'t> {
    pub color: Color,
    /// The shading normal: after bumps, in world space, of unit length.
    pub normal: Vec3,
    pub finish: &'t Finish,
    /// `Some` on the top layer of a stack: its share, where a map blends several textures.
    pub stack_weight: Option<f32>,
}

/// Appends the stacks of layers that show at a point, each from its top layer down to its first
/// opaque one.
pub fn sample_layers<'t>(
    texture: &'t Texture,
    context: &TextureContext,
    samples: &mut Vec<LayerSample<'t>>,
) {
    push_stacks(texture, context.local_point(), context, 1.0, samples);
}

/// Whether the texture reads `TextureContext::orbit`.
pub fn needs_orbit(texture: &Texture) -> bool {
    texture.summary().needs_orbit
}

/// The weights of the stacks sum to `weight`.
fn push_stacks<'t>(
    texture: &'t Texture,
    point: Vec3,
    context: &TextureContext,
    weight: f64,
    samples: &mut Vec<LayerSample<'t>>,
) {
    match texture {
        Texture::Layers(layers) => {
            let mut stack_weight = Some(weight as f32);
            for layer in layers.iter().rev() {
                let sample = sample_layer(layer, point, context, stack_weight.take());
                samples.push(sample);
                if sample.color.is_opaque() {
                    break;
                }
            }
        }
        Texture::Patterned(patterned) => {
            let point = pattern::pattern_point(patterned, point);
            // Only bumps need to know how the entries' space lies in the world.
            let has_bumps = texture.summary().has_bumps;
            let placement = has_bumps.then(|| patterned.space.transforms_then(context.placement));
            let placement = placement.as_ref().unwrap_or(context.placement);
            let context = TextureContext { placement, ..*context };
            pattern::blend(&patterned.pattern, &patterned.map, point, &context, |entry, share| {
                push_stacks(entry, point, &context, weight * share, samples);
            });
        }
    }
}

#[inline]
fn sample_layer<'t>(
    layer: &'t TextureLayer,
    point: Vec3,
    context: &TextureContext,
    stack_weight: Option<f32>,
) -> LayerSample<'t> {
    // Patterns such as `slope` and `aoi` see the normal with its bumps.
    let bumped;
    let context = match &layer.normal {
        Some(bumps) => {
            let normal = bump::shading_normal(bumps, point, context);
            bumped = TextureContext { normal, ..*context };
            &bumped
        }
        None => context,
    };
    LayerSample {
        color: pattern::color_at(&layer.pigment, point, context),
        normal: context.normal,
        finish: &layer.finish,
        stack_weight,
    }
}
