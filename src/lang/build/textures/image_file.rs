//! Finds, decodes and caches the images that a scene names.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::PathBuf;
use std::sync::Arc;

use image::{ImageFormat, ImageReader};

use crate::lang::build::body::Body;
use crate::lang::source::{Code, Diagnostic, Result};
use crate::lang::syntax::Library;
use crate::scene::texture::TextureImage;
use crate::scene::{Gamma, srgb_encode};

/// The most pixels in one image, which then takes 1 GiB.
const MAX_PIXELS: u64 = 1 << 27;

/// Each format's word, with the extensions that are tried when a name has none.
const FORMATS: &[(&str, &[&str])] =
    &[("jpeg", &["jpg", "jpeg"]), ("gif", &["gif"]), ("tga", &["tga"])];
/// The format of a block that names none of the others.
const DEFAULT_FORMAT: (&str, &[&str]) = ("png", &["png"]);

/// A decoded file.
#[derive(Clone)]
pub struct ImageFile {
    pub image: Arc<TextureImage>,
    /// The gamma that the file declares.
    pub gamma: Option<Gamma>,
}

/// What has been decoded or tabulated, since a scene may name one image in a loop.
#[derive(Default)]
pub struct ImageCache {
    files: HashMap<PathBuf, ImageFile>,
    /// By the file's gamma and the scene's.
    level_tables: Vec<([Gamma; 2], Arc<[f32]>)>,
}

impl ImageCache {
    /// The file that an image's block names.
    pub fn load(&mut self, library: &Library, body: &Body) -> Result<ImageFile> {
        let written = body[0].text();
        let span = body[0].span;
        let (word, extensions) =
            FORMATS.iter().copied().find(|(word, _)| body.has(word)).unwrap_or(DEFAULT_FORMAT);
        let completed = extensions.iter().map(|extension| format!("{written}.{extension}"));
        let mut names = std::iter::once(written.to_owned()).chain(completed);
        let name = names.find(|name| library.exists(name, span)).unwrap_or_else(|| written.into());
        let path = library.find(&name, span)?;
        if let Some(known) = self.files.get(&path) {
            return Ok(known.clone());
        }
        let bytes = library.bytes(&name, span)?;
        let is_tga = word == "tga" || ImageFormat::from_path(&path).ok() == Some(ImageFormat::Tga);
        let image = decode(&bytes, is_tga).map_err(|reason| {
            let message = format!("cannot read the picture `{name}`: {reason}");
            Diagnostic::error(Code::BadData, span, message)
        })?;
        let file = ImageFile { image: Arc::new(image), gamma: declared_gamma(&bytes) };
        self.files.insert(path, file.clone());
        Ok(file)
    }

    /// For each 16-bit level of a file with one gamma, its value in a scene with the other.
    pub fn level_table(&mut self, file: Gamma, scene: Gamma) -> Arc<[f32]> {
        let key = [file, scene];
        if let Some((_, table)) = self.level_tables.iter().find(|(known, _)| *known == key) {
            return Arc::clone(table);
        }
        let convert = |level: u16| {
            let value = f32::from(level) / f32::from(u16::MAX);
            if file == scene { value } else { scene.working_value(srgb_encode(file.light(value))) }
        };
        let table: Arc<[f32]> = (0..=u16::MAX).map(convert).collect();
        self.level_tables.push((key, Arc::clone(&table)));
        table
    }
}

/// The bytes tell the format, except that TGA has no signature. Fails with the reason.
fn decode(bytes: &[u8], is_tga: bool) -> std::result::Result<TextureImage, String> {
    let format = match image::guess_format(bytes) {
        Ok(format) if format.reading_enabled() => format,
        _ if is_tga => ImageFormat::Tga,
        _ => return Err("it is not a PNG, JPEG, GIF or TGA file".to_owned()),
    };
    let reader = || ImageReader::with_format(Cursor::new(bytes), format);
    let (width, height) = reader().into_dimensions().map_err(|error| error.to_string())?;
    if !(1..=MAX_PIXELS).contains(&(u64::from(width) * u64::from(height))) {
        return Err(format!("it has {width} x {height} pixels, and may have 1 to {MAX_PIXELS}"));
    }
    let decoded = reader().decode().map_err(|error| error.to_string())?.into_rgba16();
    let pixels: Vec<[u16; 4]> = decoded.pixels().map(|pixel| pixel.0).collect();
    let has_alpha = pixels.iter().any(|[.., alpha]| *alpha != u16::MAX);
    let width = decoded.width() as usize;
    let height = decoded.height() as usize;
    Ok(TextureImage { width, height, pixels, has_alpha })
}

/// The gamma of a PNG file's `sRGB` or `gAMA` chunk.
fn declared_gamma(bytes: &[u8]) -> Option<Gamma> {
    let reader = png::Decoder::new(Cursor::new(bytes)).read_info().ok()?;
    if reader.info().srgb.is_some() {
        return Some(Gamma::Display);
    }
    let encoding = reader.info().gama_chunk?.into_value();
    (encoding > 0.0).then(|| Gamma::Power(encoding.recip()))
}
