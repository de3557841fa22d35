//! Evaluates textures at points of a surface.

use crate::math::{Transform, Vec3, Vec4};
use crate::scene::{Color, Finish, Pigment, Texture};

/// A point of a surface.
pub struct Site<'a> {
    /// In world space.
    pub point: Vec3,
    /// In world space, of unit length, pointing out of the solid.
    pub normal: Vec3,
    /// About how wide a pixel is here, in world space.
    pub width: f64,
    /// From the texture's space to world space.
    pub placement: &'a Transform,
    /// The point's iterates, if it lies on a Julia solid and the texture `needs_orbit`.
    pub orbit: &'a [Vec4],
}

/// One layer of a texture at a site.
#[derive(Clone, Copy, Debug)]
pub struct Coat<'t> {
    pub color: Color,
    /// The site's normal after bumps: in world space, of unit length.
    pub normal: Vec3,
    pub finish: &'t Finish,
    /// `Some` on the top layer of a stack: the stack's share, where a map blends several textures.
    pub starts_stack: Option<f32>,
}

/// Appends the stacks of layers that show at `site`, each from its top layer down.
pub fn coats<'t>(texture: &'t Texture, site: &Site, coats: &mut Vec<Coat<'t>>) {
    let Texture::Layers(layers) = texture;
    coats.extend(layers.iter().rev().enumerate().map(|(depth, layer)| Coat {
        color: color(&layer.pigment, site),
        normal: site.normal,
        finish: &layer.finish,
        starts_stack: (depth == 0).then_some(1.0),
    }));
}

pub fn color(pigment: &Pigment, site: &Site) -> Color {
    match pigment {
        Pigment::Plain(color) => *color,
        Pigment::Painted(painting) => {
            let shrink = site.placement.inverse_linear().amax();
            painting.color(site.placement.inverse_point(site.point), site.width * shrink)
        }
    }
}

/// Whether the texture reads `Site::orbit`.
pub fn needs_orbit(_texture: &Texture) -> bool {
    false
}
