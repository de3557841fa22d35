//! Builds materials, and gives objects their textures and interiors.

use std::sync::Arc;

use super::{interior, layers, texture};
use crate::lang::build::body::{Body, BodyEntry};
use crate::lang::build::context::BuildContext;
use crate::lang::build::transform;
use crate::lang::source::Result;
use crate::math::Transform;
use crate::scene::texture::Warp;
use crate::scene::{Interior, Object, PlacedTexture, Texture};

/// The value of a `material` block.
#[derive(Clone, Default)]
pub struct MaterialValue {
    texture: Option<Arc<Texture>>,
    interior: Option<Arc<Interior>>,
}

impl MaterialValue {
    fn add_layers(&mut self, cx: &mut BuildContext, body: &Body) -> Result<()> {
        self.texture = Some(texture::build_above(cx, self.texture.as_deref(), body)?);
        Ok(())
    }

    /// POV-Ray's older form has `ior` in the finish, from where it goes to the interior.
    fn move_ior_to_interior(&mut self) {
        if let Some(Texture::Layers(layers)) = self.texture.as_deref()
            && let Some(ior) = layers.last().and_then(|top| top.finish.ior)
        {
            Arc::make_mut(self.interior.get_or_insert_default()).ior = ior.into();
        }
    }
}

/// Builds a `material` that starts from its base, or else from `start`.
pub fn build(cx: &mut BuildContext, start: MaterialValue, body: &Body) -> Result<MaterialValue> {
    let mut material = body.base().cloned().unwrap_or(start);
    for entry in &body.entries {
        match entry.word {
            "texture" => material.add_layers(cx, entry.block())?,
            "interior" => {
                let start = material.interior.as_ref();
                material.interior = Some(interior::build_from(cx, start, entry.block()));
            }
            _ => {
                if let Some(step) = transform::from_entry(cx, entry)?
                    && let Some(texture) = &mut material.texture
                {
                    texture::add_warp(Arc::make_mut(texture), &Warp::Transform(step));
                }
            }
        }
    }
    Ok(material)
}

/// Applies an entry to an object if it is one of `MATERIALS`.
pub fn apply(cx: &mut BuildContext, object: &mut Object, entry: &BodyEntry) -> Result<()> {
    if entry.word == "interior" {
        object.interior = Some(interior::build_from(cx, object.interior.as_ref(), entry.block()));
        return Ok(());
    }
    if !matches!(entry.word, "texture" | "pigment" | "normal" | "finish" | "material") {
        return Ok(());
    }
    let (texture, moved) = texture_in_current_space(object);
    let mut material = MaterialValue { texture, interior: object.interior.clone() };
    match entry.word {
        "material" => material = build(cx, material, entry.block())?,
        "texture" => material.add_layers(cx, entry.block())?,
        _ => {
            let start = material.texture.as_deref().unwrap_or(&cx.default_texture);
            let mut layers = layers::from_texture(cx, start);
            layers::change_top(cx, &mut layers, &moved, entry)?;
            material.texture = Some(Arc::new(Texture::Layers(layers)));
        }
    }
    material.move_ior_to_interior();
    let placement = object.transform.inverse();
    object.texture = material.texture.map(|texture| Arc::new(PlacedTexture { texture, placement }));
    object.interior = material.interior;
    Ok(())
}

/// An object's texture in the space that the object is in at this point of its block, of which
/// the next entry speaks; and the transform that has brought it there.
fn texture_in_current_space(object: &Object) -> (Option<Arc<Texture>>, Transform) {
    let Some(placed) = &object.texture else { return (None, Transform::IDENTITY) };
    let mut texture = Arc::clone(&placed.texture);
    if placed.placement == object.transform.inverse() {
        return (Some(texture), Transform::IDENTITY);
    }
    let moved = placed.placement.then(&object.transform);
    texture::add_warp(Arc::make_mut(&mut texture), &Warp::Transform(moved));
    (Some(texture), moved)
}
