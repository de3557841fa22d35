//! Reads the pictures of `image_map`, `bump_map` and `image_pattern`.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::PathBuf;
use std::sync::Arc;

use image::{ImageFormat, ImageReader, ImageResult};

use super::{Body, Context, Entry, Result};
use crate::lang::schema::Type;
use crate::lang::source::{Code, Diagnostic};
use crate::scene::texture::{Image, ImageMap, Interpolation, Wrapping};
use crate::scene::{Gamma, srgb_encode};

/// The most pixels in one picture.
pub const MAX_PIXELS: u64 = 1 << 27;

/// Each format's word, with the extensions that are tried when a name has none.
const FORMATS: &[(&str, &[&str])] =
    &[("jpeg", &["jpg", "jpeg"]), ("gif", &["gif"]), ("tga", &["tga"]), ("png", &["png"])];

/// What has been read or worked out, since a scene may name one picture in a loop.
#[derive(Default)]
pub struct Cache {
    /// With the gamma that the file declares.
    pictures: HashMap<PathBuf, (Arc<Image>, Option<Gamma>)>,
    /// From a file's gamma to a scene's.
    levels: Vec<([Gamma; 2], Arc<[f32]>)>,
}

/// For `image_map`, whose values are converted to the scene's gamma.
pub fn colors(cx: &mut Context, body: &Body) -> Result<Arc<ImageMap>> {
    let (image, declared) = load(cx, body)?;
    // Before version 3.7, POV-Ray converts only a picture that declares its gamma, and only for
    // a scene that declares its own.
    let usual = match cx.version < 3.7 {
        true => declared.filter(|_| cx.assumed_gamma.is_some()),
        false => declared.or(Some(Gamma::Display)),
    };
    wrap(cx, body, image, usual)
}

/// For a picture whose values are taken as they are, unless the scene gives a `gamma`.
pub fn heights(cx: &mut Context, body: &Body) -> Result<Arc<ImageMap>> {
    let (image, _) = load(cx, body)?;
    wrap(cx, body, image, None)
}

fn wrap(
    cx: &mut Context,
    body: &Body,
    image: Arc<Image>,
    usual: Option<Gamma>,
) -> Result<Arc<ImageMap>> {
    let given = body.arg("gamma").map(|gamma| match gamma.components() {
        [power] => Gamma::Power(*power as f32),
        _ => Gamma::Display,
    });
    let gammas = given.or(usual).map_or([Gamma::Linear; 2], |file| [file, cx.gamma()]);
    let wrapping = match body.arg("map_type").map(|shape| (shape.float(), shape)) {
        None | Some((0.0, _)) => Wrapping::Plane,
        Some((1.0, _)) => Wrapping::Sphere,
        Some((2.0, _)) => Wrapping::Cylinder,
        Some((5.0, _)) => Wrapping::Torus,
        Some((_, shape)) => {
            return Err(shape.bad("`map_type` is 0 (plane), 1 (sphere), 2 (cylinder) or 5 (torus)"));
        }
    };
    let interpolation = match body.arg("interpolate").map(|method| method.float() as u8) {
        Some(2 | 4) => Interpolation::Bilinear,
        Some(3) => Interpolation::Bicubic,
        _ => Interpolation::Nearest,
    };
    if let Some(entry) = body.last("premultiplied").filter(|it| it.is_on() && image.has_alpha) {
        let message = "`premultiplied` is left out: alpha is read as straight";
        cx.note(Diagnostic::warning(Code::Approximated, entry.span, message));
    }
    Ok(Arc::new(ImageMap {
        image,
        levels: levels(&mut cx.textures.pictures, gammas),
        wrapping,
        interpolation,
        once: body.has("once"),
        filter: clearness(body, "filter")?,
        transmit: clearness(body, "transmit")?,
    }))
}

fn clearness(body: &Body, word: &str) -> Result<f32> {
    let amount = |entry: &Entry| {
        if entry[0].is(Type::FLOAT) {
            let message = format!("`{word}` for one entry of a palette is not supported");
            return Err(Diagnostic::error(Code::Unsupported, entry.span, message)
                .with_help(format!("use `{word} all`, or give the picture an alpha channel")));
        }
        Ok(entry[1].rgb().x)
    };
    body.entries.iter().filter(|entry| entry.word == word).map(amount).sum()
}

fn levels(cache: &mut Cache, gammas: [Gamma; 2]) -> Arc<[f32]> {
    if let Some((_, levels)) = cache.levels.iter().find(|(known, _)| *known == gammas) {
        return Arc::clone(levels);
    }
    let [file, scene] = gammas;
    let convert = |value| {
        if file == scene { value } else { scene.working_value(srgb_encode(file.light(value))) }
    };
    let levels: Arc<[f32]> =
        (0..=u16::MAX).map(|level| convert(f32::from(level) / 65535.0)).collect();
    cache.levels.push((gammas, Arc::clone(&levels)));
    levels
}

fn load(cx: &mut Context, body: &Body) -> Result<(Arc<Image>, Option<Gamma>)> {
    let (written, span) = (body[0].text(), body[0].span);
    let (word, extensions) = FORMATS.iter().find(|(word, _)| body.has(word)).unwrap_or(&FORMATS[3]);
    let completed = extensions.iter().map(|extension| format!("{written}.{extension}"));
    let mut names = std::iter::once(written.to_owned()).chain(completed);
    let name = names.find(|name| cx.library.exists(name, span)).unwrap_or_else(|| written.into());
    let path = cx.library.find(&name, span)?;
    if let Some(known) = cx.textures.pictures.pictures.get(&path) {
        return Ok(known.clone());
    }
    let bytes = cx.library.bytes(&name, span)?;
    // TGA files do not announce themselves.
    let is_tga =
        *word == "tga" || ImageFormat::from_path(&path).is_ok_and(|it| it == ImageFormat::Tga);
    let fault = |why: &dyn std::fmt::Display| {
        Diagnostic::error(Code::BadData, span, format!("cannot read the picture `{name}`: {why}"))
    };
    let format = image::guess_format(&bytes).ok().filter(ImageFormat::reading_enabled);
    let format = format.or(is_tga.then_some(ImageFormat::Tga));
    let format = format.ok_or_else(|| fault(&"it is not a PNG, JPEG, GIF or TGA file"))?;
    let reader = || ImageReader::with_format(Cursor::new(&bytes), format);
    let (width, height) = reader().into_dimensions().map_err(|why| fault(&why))?;
    if !(1..=MAX_PIXELS).contains(&(u64::from(width) * u64::from(height))) {
        return Err(fault(&format!(
            "it has {width} x {height} pixels, and may have 1 to {MAX_PIXELS}"
        )));
    }
    let picture = (Arc::new(decode(reader()).map_err(|why| fault(&why))?), declared_gamma(&bytes));
    cx.textures.pictures.pictures.insert(path, picture.clone());
    Ok(picture)
}

fn decode(reader: ImageReader<Cursor<&Vec<u8>>>) -> ImageResult<Image> {
    let picture = reader.decode()?.into_rgba16();
    let pixels: Vec<[u16; 4]> = picture.pixels().map(|pixel| pixel.0).collect();
    let has_alpha = pixels.iter().any(|[.., alpha]| *alpha != u16::MAX);
    Ok(Image {
        width: picture.width() as usize,
        height: picture.height() as usize,
        pixels,
        has_alpha,
    })
}

fn declared_gamma(bytes: &[u8]) -> Option<Gamma> {
    let reader = png::Decoder::new(Cursor::new(bytes)).read_info().ok()?;
    if reader.info().srgb.is_some() {
        return Some(Gamma::Display);
    }
    let encoding = reader.info().gama_chunk?.into_value();
    (encoding > 0.0).then(|| Gamma::Power(encoding.recip()))
}
