//! What an instance of a shape inherits from the objects around it.

use std::sync::Arc;

use crate::math::Transform;
use crate::scene::{Object, PlacedTexture, Visibility};

/// The transform, texture and visibility that have accumulated from the top of a scene down to one
/// instance of a shape.
#[derive(Clone, Debug)]
pub struct InstanceState {
    pub to_world: Transform,
    /// The innermost texture, placed in the shape's own space.
    pub texture: Option<PlacedTexture>,
    /// Whether it is part of an intersection, a merge or an initiator, is clipped, or clips.
    pub in_csg: bool,
    pub visibility: Visibility,
}

impl InstanceState {
    /// At the top of a scene.
    pub const ROOT: Self = Self {
        to_world: Transform::IDENTITY,
        texture: None,
        in_csg: false,
        visibility: Visibility::ALL,
    };

    /// The state of the shape of `object`, if this is that of the shape that holds it.
    pub(super) fn enter(&self, object: &Object) -> Self {
        let texture = match &object.texture {
            Some(own) => Some(PlacedTexture::clone(own)),
            None => self.texture.as_ref().map(|inherited| PlacedTexture {
                texture: inherited.texture.clone(),
                placement: inherited.placement.then(&object.transform.inverse()),
            }),
        };
        let outer = self.visibility;
        let own = object.visibility;
        Self {
            to_world: object.transform.then(&self.to_world),
            texture,
            in_csg: self.in_csg || !object.clipped_by.is_empty(),
            visibility: Visibility {
                image: outer.image && own.image,
                direct: outer.direct && own.direct,
                shadow: outer.shadow && own.shadow,
                reflection: outer.reflection && own.reflection,
            },
        }
    }

    /// The same instance, with its own space as the world.
    pub(super) fn untransformed(&self) -> Self {
        Self { to_world: Transform::IDENTITY, ..self.clone() }
    }

    /// Equality, with textures compared by address.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        let key = |state: &Self| {
            let texture = state.texture.as_ref();
            let texture = texture.map(|own| (Arc::as_ptr(&own.texture), own.placement));
            (state.to_world, texture, state.in_csg, state.visibility)
        };
        key(self) == key(other)
    }
}
