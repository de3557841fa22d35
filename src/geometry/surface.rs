//! What a surface inherits from the objects around it.

use crate::fractal::ifs::Address;
use crate::fractal::julia::Julia;
use crate::math::{Transform, Vec3, Vec4};
use crate::scene::ifs::Ifs;
use crate::scene::{Color, Gamma, Interior, PlacedTexture, Texture};
use crate::texture;

/// All that shading needs to know about a hit, besides its place and normal.
#[derive(Clone, Copy)]
pub struct Surface<'w> {
    pub texture: &'w Texture,
    /// From the texture's space to the world.
    pub placement: Transform,
    pub interior: Option<&'w Interior>,
    /// Whether its normal tells a ray that enters from one that leaves.
    pub closed: bool,
    /// The Julia solid that it lies on or cuts, with the map from that one's space to the world.
    pub julia: Option<(&'w Julia, Transform)>,
    /// The part of an `ifs` that it belongs to, if parts differ in colour.
    pub part: Option<(&'w Ifs, Address)>,
}

impl Surface<'_> {
    /// A colour that wins over the texture's pigment.
    pub fn tint(&self, gamma: Gamma) -> Option<Color> {
        self.part.and_then(|(ifs, address)| ifs.color(address, gamma))
    }

    pub fn is_opaque(&self) -> bool {
        self.tint(Gamma::Display).map_or_else(|| self.texture.is_opaque(), |tint| tint.is_opaque())
    }

    /// Replaces `orbit` by the iterates of `point`, if the texture reads them.
    pub fn orbit(&self, point: Vec3, orbit: &mut Vec<Vec4>) {
        orbit.clear();
        if let Some((julia, to_world)) = &self.julia {
            orbit.extend(julia.orbit(to_world.inverse_point(point)));
        }
    }

    /// Whether hits on both can be shaded as one.
    pub(super) fn looks_like(&self, other: &Self) -> bool {
        let uniform = |surface: &Self| surface.julia.is_none() && surface.part.is_none();
        std::ptr::eq(self.texture, other.texture)
            && self.interior.map(std::ptr::from_ref) == other.interior.map(std::ptr::from_ref)
            && self.closed == other.closed
            && uniform(self)
            && uniform(other)
            && (self.texture.as_plain().is_some() || self.placement == other.placement)
    }
}

/// Where a search stands in the tree of objects. It borrows the transforms of the calls above it.
#[derive(Clone, Copy)]
pub(super) struct Place<'w, 'p> {
    pub to_world: &'p Transform,
    pub inverse: bool,
    /// With the map from its shape's space to the world.
    pub texture: (&'w PlacedTexture, &'p Transform),
    pub interior: Option<&'w Interior>,
    pub julia: Option<(&'w Julia, &'p Transform)>,
}

impl<'w> Place<'w, '_> {
    pub fn root(default: &'w PlacedTexture) -> Self {
        let to_world = &Transform::IDENTITY;
        Self { to_world, inverse: false, texture: (default, to_world), interior: None, julia: None }
    }

    pub fn surface(&self, closed: bool) -> Surface<'w> {
        let (placed, to_world) = self.texture;
        let julia = self.julia.filter(|_| texture::needs_orbit(&placed.texture));
        Surface {
            texture: &placed.texture,
            placement: placed.placement.then(to_world),
            interior: self.interior,
            closed,
            julia: julia.map(|(julia, to_world)| (julia, *to_world)),
            part: None,
        }
    }
}
