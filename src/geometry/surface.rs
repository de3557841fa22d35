//! The surface that a ray hits, and what it inherits from the objects around it.

use std::ptr;
use std::sync::{Arc, LazyLock};

use crate::fractal::ifs::Address;
use crate::fractal::julia::Julia;
use crate::math::Transform;
use crate::scene::ifs::Ifs;
use crate::scene::{Color, Finish, Gamma, Interior, PlacedTexture, Texture};
use crate::texture;

/// The default texture of queries that do not shade. Its address also tells that a surface has
/// none of its own.
pub(super) static PLACEHOLDER_TEXTURE: LazyLock<PlacedTexture> =
    LazyLock::new(|| unplaced(Texture::plain(Color::BLACK, Finish::POVRAY)));

/// A texture whose space is the world.
pub(super) fn unplaced(texture: Texture) -> PlacedTexture {
    PlacedTexture { texture: Arc::new(texture), placement: Transform::IDENTITY }
}

/// All that shading needs to know about a hit, besides its position and normal.
#[derive(Clone, Copy)]
pub struct Surface<'w> {
    pub texture: &'w Texture,
    /// From the texture's space to the world. A plain texture needs none, and may have any.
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
    /// The colour of its part of an `ifs`, which overrides the texture's pigment.
    pub fn part_color(&self, gamma: Gamma) -> Option<Color> {
        self.part.and_then(|(ifs, address)| ifs.color(address, gamma))
    }

    pub fn is_opaque(&self) -> bool {
        match self.part_color(Gamma::Display) {
            Some(color) => color.is_opaque(),
            None => self.texture.is_opaque(),
        }
    }

    /// Whether hits on both can be shaded as one.
    pub(super) fn shades_like(&self, other: &Self) -> bool {
        let has_fractal_data = |surface: &Self| surface.julia.is_some() || surface.part.is_some();
        ptr::eq(self.texture, other.texture)
            && self.interior.map(ptr::from_ref) == other.interior.map(ptr::from_ref)
            && self.closed == other.closed
            && !has_fractal_data(self)
            && !has_fractal_data(other)
            && (self.texture.as_plain().is_some() || self.placement == other.placement)
    }
}

/// What a node inherits from its ancestors in a traversal, like pbrt's graphics state.
///
/// `'w` borrows from the world, and `'t` borrows the transforms of the calls above.
#[derive(Clone, Copy)]
pub(super) struct InheritedState<'w, 't> {
    pub to_world: &'t Transform,
    /// Whether inside and outside have changed places an odd number of times.
    pub inverse: bool,
    pub texture: &'w PlacedTexture,
    /// The `to_world` of the shape that was given `texture`.
    pub texture_to_world: &'t Transform,
    pub interior: Option<&'w Interior>,
    /// The Julia solid whose orbits a texture may read, with its `to_world`.
    pub julia: Option<(&'w Julia, &'t Transform)>,
}

impl<'w> InheritedState<'w, '_> {
    pub fn root(default_texture: &'w PlacedTexture) -> Self {
        Self {
            to_world: &Transform::IDENTITY,
            inverse: false,
            texture: default_texture,
            texture_to_world: &Transform::IDENTITY,
            interior: None,
            julia: None,
        }
    }

    /// The state within a child that has this `to_world`, and may have a material of its own.
    #[inline]
    pub fn within<'t>(
        &'t self,
        to_world: &'t Transform,
        texture: Option<&'w PlacedTexture>,
        interior: Option<&'w Interior>,
    ) -> InheritedState<'w, 't> {
        InheritedState {
            to_world,
            texture: texture.unwrap_or(self.texture),
            texture_to_world: if texture.is_some() { to_world } else { self.texture_to_world },
            interior: interior.or(self.interior),
            ..*self
        }
    }

    /// Calls `visit` with the state of a part that was lifted into this group, and has `material`.
    #[inline]
    pub fn with_material<T>(
        &self,
        material: &'w FlatMaterial,
        visit: impl FnOnce(&InheritedState<'w, '_>) -> T,
    ) -> T {
        let pattern_to_world = material.pattern_to_union.as_ref().map(|it| it.then(self.to_world));
        let mut state = *self;
        if let Some(texture) = &material.texture {
            state.texture = texture;
            state.texture_to_world = pattern_to_world.as_ref().unwrap_or(self.to_world);
        }
        state.interior = material.interior.as_deref().or(self.interior);
        visit(&state)
    }

    /// The surface of a leaf that has this state.
    pub fn surface(&self, closed: bool) -> Surface<'w> {
        let texture = &*self.texture.texture;
        let julia = match self.julia {
            Some((julia, to_world)) if texture::needs_orbit(texture) => Some((julia, *to_world)),
            _ => None,
        };
        let placement = match texture.as_plain() {
            Some(_) => Transform::IDENTITY,
            None => self.texture.placement.then(self.texture_to_world),
        };
        Surface { texture, placement, interior: self.interior, closed, julia, part: None }
    }
}

/// What a part of a flattened union has of its own, or from the unions that were opened around it.
/// Whatever is `None` is inherited.
#[derive(Clone, Default)]
pub struct FlatMaterial {
    pub texture: Option<Arc<PlacedTexture>>,
    /// Whether no light gets through `texture`.
    pub opaque: Option<bool>,
    /// Unless `texture` is plain: from the space of the shape that was given it to the union's.
    pub pattern_to_union: Option<Arc<Transform>>,
    pub interior: Option<Arc<Interior>>,
}

impl FlatMaterial {
    /// With the texture of a shape that `to_union` places, where `None` is the identity.
    pub fn with_texture(&self, placed: &Arc<PlacedTexture>, to_union: Option<&Transform>) -> Self {
        let has_pattern = placed.texture.as_plain().is_none();
        Self {
            texture: Some(Arc::clone(placed)),
            opaque: Some(placed.texture.is_opaque()),
            pattern_to_union: has_pattern.then(|| Arc::new(to_union.copied().unwrap_or_default())),
            interior: self.interior.clone(),
        }
    }
}
