//! Builds `image_map`, `bump_map` and `image_pattern`.

use std::sync::Arc;

use crate::lang::build::body::Body;
use crate::lang::build::context::BuildContext;
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::scene::Gamma;
use crate::scene::texture::{ImageMap, ImageProjection, Interpolation, TextureImage};

/// For `image_map`, whose values are converted to the scene's gamma.
pub fn colors(cx: &mut BuildContext, body: &Body) -> Result<Arc<ImageMap>> {
    let file = cx.images.load(cx.library, body, cx.data_files.get_mut())?;
    // Before version 3.7, POV-Ray converts only an image that declares its gamma, and only for a
    // scene that declares its own.
    let gamma = if cx.version < 3.7 {
        cx.assumed_gamma.and(file.gamma)
    } else {
        file.gamma.or(Some(Gamma::Display))
    };
    build(cx, body, file.image, gamma)
}

/// For an image whose values are taken as they are, unless the block gives a `gamma`.
pub fn heights(cx: &mut BuildContext, body: &Body) -> Result<Arc<ImageMap>> {
    let file = cx.images.load(cx.library, body, cx.data_files.get_mut())?;
    build(cx, body, file.image, None)
}

/// Without a `gamma` in the block or a `default_gamma`, the image's values are not converted.
fn build(
    cx: &mut BuildContext,
    body: &Body,
    image: Arc<TextureImage>,
    default_gamma: Option<Gamma>,
) -> Result<Arc<ImageMap>> {
    let projection = projection(body)?;
    if image.has_alpha
        && let Some(entry) = body.last("premultiplied")
        && entry.is_on()
    {
        let message = "`premultiplied` is left out: alpha is read as straight";
        cx.defer_warning(Diagnostic::warning(Code::Approximated, entry.span, message));
    }
    let given_gamma = body.arg("gamma").map(|gamma| match gamma.components() {
        [power] => Gamma::Power(*power as f32),
        _ => Gamma::Display,
    });
    let (from, to) = match given_gamma.or(default_gamma) {
        Some(gamma) => (gamma, cx.gamma()),
        None => (Gamma::Linear, Gamma::Linear),
    };
    Ok(Arc::new(ImageMap {
        image,
        levels: cx.images.level_table(from, to),
        projection,
        interpolation: interpolation(body),
        once: body.has("once"),
        filter: transparency(body, "filter")?,
        transmit: transparency(body, "transmit")?,
    }))
}

fn projection(body: &Body) -> Result<ImageProjection> {
    let Some(map_type) = body.arg("map_type") else { return Ok(ImageProjection::Plane) };
    match map_type.float() {
        0.0 => Ok(ImageProjection::Plane),
        1.0 => Ok(ImageProjection::Sphere),
        2.0 => Ok(ImageProjection::Cylinder),
        5.0 => Ok(ImageProjection::Torus),
        _ => {
            Err(map_type
                .bad_value("`map_type` is 0 (plane), 1 (sphere), 2 (cylinder) or 5 (torus)"))
        }
    }
}

/// By POV-Ray's numbers. Its normalised distance, 4, is drawn as bilinear.
fn interpolation(body: &Body) -> Interpolation {
    match body.float_or("interpolate", 0.0) as u8 {
        2 | 4 => Interpolation::Bilinear,
        3 => Interpolation::Bicubic,
        _ => Interpolation::Nearest,
    }
}

/// The sum of the block's `filter all` or `transmit all` items, whichever `word` is.
fn transparency(body: &Body, word: &str) -> Result<f32> {
    let entries = body.entries.iter().filter(|entry| entry.word == word);
    if let Some(entry) = entries.clone().find(|entry| entry[0].is(Type::FLOAT)) {
        let message = format!("`{word}` for one entry of a palette is not supported");
        let help = format!("use `{word} all`, or give the picture an alpha channel");
        return Err(Diagnostic::error(Code::Unsupported, entry.span, message).with_help(help));
    }
    Ok(entries.map(|entry| entry[1].float32()).sum())
}
