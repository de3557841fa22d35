//! Evaluates textures at points of a surface.

mod blocks;
mod bump;
mod crackle;
mod image;
mod noise;
mod pattern;
mod rings;
#[cfg(test)]
mod tests;
mod warp;
mod wave;

use crate::math::{Transform, Vec3, Vec4};
use crate::scene::texture::{Entry, Kind, Map, Pattern};
use crate::scene::{Color, Finish, Pigment, Rgb, Texture};

/// A point of a surface.
#[derive(Clone, Copy)]
pub struct TextureContext<'a> {
    /// In world space.
    pub point: Vec3,
    /// In world space, of unit length, on the side that the ray comes from.
    pub normal: Vec3,
    /// The ray's direction, of unit length.
    pub view: Vec3,
    /// About how wide a pixel is here, in world space.
    pub width: f64,
    /// From the texture's space to world space.
    pub placement: &'a Transform,
    /// The point's iterates, if it lies on a Julia solid and the texture `needs_orbit`.
    pub orbit: &'a [Vec4],
}

/// One layer of a texture at a site.
#[derive(Clone, Copy, Debug)]
pub struct LayerSample<'t> {
    pub color: Color,
    /// The site's normal after bumps: in world space, of unit length.
    pub normal: Vec3,
    pub finish: &'t Finish,
    /// `Some` on the top layer of a stack: the stack's share, where a map blends several textures.
    pub starts_stack: Option<f32>,
}

/// Appends the stacks of layers that show at `site`, each from its top layer down to its first
/// opaque one.
pub fn coats<'t>(texture: &'t Texture, site: &TextureContext, coats: &mut Vec<LayerSample<'t>>) {
    stacks(texture, site.placement.inverse_point(site.point), site, 1.0, coats);
}

pub fn color(pigment: &Pigment, site: &TextureContext) -> Color {
    color_at(pigment, site.placement.inverse_point(site.point), site)
}

/// Whether the texture reads `TextureContext::orbit`.
pub fn needs_orbit(texture: &Texture) -> bool {
    texture.summary().needs_orbit
}

/// Here and in the modules below, `point` is the site's point in the space of what is evaluated.
fn stacks<'t>(
    texture: &'t Texture,
    point: Vec3,
    site: &TextureContext,
    share: f64,
    out: &mut Vec<LayerSample<'t>>,
) {
    match texture {
        Texture::Layers(layers) => {
            let mut starts_stack = Some(share as f32);
            for layer in layers.iter().rev() {
                let bumps = layer.normal.as_deref();
                let normal = bumps.map_or(site.normal, |bumps| bump::normal(bumps, point, site));
                let color = match bumps {
                    Some(_) => color_at(&layer.pigment, point, &TextureContext { normal, ..*site }),
                    None => color_at(&layer.pigment, point, site),
                };
                let (finish, starts_stack) = (&layer.finish, starts_stack.take());
                out.push(LayerSample { color, normal, finish, starts_stack });
                if color.is_opaque() {
                    break;
                }
            }
        }
        Texture::Patterned(patterned) => {
            let point = pattern::stir(&patterned.pattern, warp::apply(&patterned.space, point));
            // Only bumps need to know how the entries' space lies in the world.
            let placed =
                texture.summary().has_bumps.then(|| patterned.space.placed(site.placement));
            let site =
                TextureContext { placement: placed.as_ref().unwrap_or(site.placement), ..*site };
            blend(&patterned.pattern, &patterned.map, point, &site, |entry, weight| {
                stacks(entry, point, &site, share * weight, out);
            });
        }
    }
}

#[inline]
fn color_at(pigment: &Pigment, point: Vec3, site: &TextureContext) -> Color {
    match pigment {
        Pigment::Plain(color) => *color,
        _ => varying_color_at(pigment, point, site),
    }
}

fn varying_color_at(pigment: &Pigment, point: Vec3, site: &TextureContext) -> Color {
    match pigment {
        Pigment::Plain(color) => *color,
        Pigment::Painted(painting) => {
            painting.color(point, site.width * site.placement.inverse_linear().amax())
        }
        Pigment::Image(map, space) => image::color(map, warp::apply(space, point)),
        Pigment::Patterned(patterned) => {
            let point = pattern::stir(&patterned.pattern, warp::apply(&patterned.space, point));
            let mut sum = Color::BLACK;
            blend(&patterned.pattern, &patterned.map, point, site, |entry, weight| {
                let (color, weight) = (color_at(entry, point, site), weight as f32);
                sum.rgb += color.rgb * weight;
                sum.filter += color.filter * weight;
                sum.transmit += color.transmit * weight;
            });
            sum
        }
    }
}

/// Visits the entries that `pattern` chooses at `point`, with weights that sum to 1.
#[inline(always)]
fn blend<'m, T>(
    pattern: &Pattern,
    map: &'m Map<T>,
    point: Vec3,
    site: &TextureContext,
    mut visit: impl FnMut(&'m T, f64),
) {
    if matches!(pattern.kind, Kind::Average) {
        let total: f64 = map.entries().iter().map(|(weight, _)| weight).sum();
        return map.entries().iter().for_each(|(weight, entry)| visit(entry, weight / total));
    }
    match map.around(pattern::value(pattern, point, site)) {
        (only, None) => visit(only, 1.0),
        (below, Some((above, share))) => {
            visit(below, 1.0 - share);
            visit(above, share);
        }
    }
}

/// POV-Ray's grey value of a colour.
fn brightness(rgb: Rgb) -> f64 {
    f64::from(rgb.dot(&Rgb::new(0.297, 0.589, 0.114)))
}
