//! Changes the layers of a texture, and stacks textures.

use std::sync::Arc;

use super::{defaults, finish, normal, pigment};
use crate::lang::build::body::{Arg, BodyEntry};
use crate::lang::build::context::BuildContext;
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic, Result, Span};
use crate::math::Transform;
use crate::scene::texture::{Normal, TextureLayer, Warp};
use crate::scene::{Finish, Pigment, Texture};

/// The most layers in one texture. A loop that layers a texture on itself doubles them each turn.
const MAX_LAYERS: usize = 256;

/// The layers that a block starts from. A patterned texture has none, and the default takes its
/// place.
pub fn from_texture(cx: &BuildContext, texture: &Texture) -> Vec<TextureLayer> {
    match texture {
        Texture::Layers(layers) => layers.clone(),
        Texture::Patterned(_) => vec![defaults::layer(cx)],
    }
}

/// Applies a pigment, normal or finish, as a block or a declared value, to the top layer of a
/// texture that has been transformed by `moved`.
pub fn change_top(
    cx: &mut BuildContext,
    layers: &mut [TextureLayer],
    moved: &Transform,
    entry: &BodyEntry,
) -> Result<()> {
    let Some(top) = layers.last_mut() else { return Ok(()) };
    match entry.word {
        "pigment" => top.pigment = pigment::build_from(cx, &top.pigment, moved, entry.block())?,
        "normal" => {
            let normal = normal::build_from(cx, top.normal.as_deref(), entry.block())?;
            top.normal = Some(Arc::new(normal));
        }
        "finish" => top.finish = finish::build_from(cx, top.finish.clone(), entry.block())?,
        _ if entry[0].is(Type::PIGMENT) => top.pigment = entry[0].downcast::<Pigment>().clone(),
        _ if entry[0].is(Type::FINISH) => top.finish = entry[0].downcast::<Finish>().clone(),
        _ => top.normal = Some(Arc::new(entry[0].downcast::<Normal>().clone())),
    }
    Ok(())
}

/// Warps the pigment and the normal of each layer.
pub fn add_warp(layers: &mut [TextureLayer], warp: &Warp) {
    for layer in layers {
        pigment::add_warp(&mut layer.pigment, warp);
        if let Some(normal) = &mut layer.normal {
            Arc::make_mut(normal).space.push(warp.clone());
        }
    }
}

/// Stacks two textures that follow each other in a declaration.
pub fn layered(cx: &mut BuildContext, below: &Arg, above: &Arg) -> Result<Arc<Texture>> {
    stack(cx, below.downcast::<Arc<Texture>>(), Arc::clone(above.downcast()), above.span)
}

/// Puts `above`, which stands at `span`, on top of `below`.
pub fn stack(
    cx: &BuildContext,
    below: &Texture,
    above: Arc<Texture>,
    span: Span,
) -> Result<Arc<Texture>> {
    match (below, &*above) {
        (Texture::Layers(lower), Texture::Layers(upper))
            if lower.len() + upper.len() <= MAX_LAYERS =>
        {
            let mut layers = [lower.as_slice(), upper].concat();
            // Up to this version, POV-Ray does not let an upper layer tint those below it.
            if cx.version <= 3.1 {
                for layer in &mut layers[1..] {
                    pigment::filter_to_transmit(&mut layer.pigment);
                }
            }
            Ok(Arc::new(Texture::Layers(layers)))
        }
        _ if above.is_opaque() => Ok(above),
        (Texture::Layers(_), Texture::Layers(_)) => {
            let message = format!("this texture has more than {MAX_LAYERS} layers");
            Err(Diagnostic::error(Code::Limit, span, message))
        }
        _ => {
            let message = "a patterned texture cannot be one of several layers";
            let help =
                "put the layers inside each of the pattern's textures, or use a `pigment_map`";
            Err(Diagnostic::error(Code::Conflict, span, message).with_help(help))
        }
    }
}
