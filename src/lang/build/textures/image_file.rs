//! Finds, decodes and caches the images that a scene names.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::Arc;

use image::{ImageFormat, ImageReader, Limits};

use crate::interrupt::checkpoint;
use crate::lang::build::body::Body;
use crate::lang::source::{Code, Diagnostic, GenerationalCache, Result};
use crate::lang::syntax::Library;
use crate::scene::texture::TextureImage;
use crate::scene::{Gamma, srgb_encode};

/// The most pixels in one image, which then takes 1 GiB.
const MAX_PIXELS: u64 = 1 << 27;

/// What a decoder may allocate: the largest image, and as much again to work in.
const MAX_DECODER_BYTES: u64 = 2 * MAX_PIXELS * size_of::<[u16; 4]>() as u64;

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

/// What has been decoded or tabulated, since a scene may name one image in a loop and in each frame.
#[derive(Default)]
pub struct ImageCache {
    files: GenerationalCache<PathBuf, ImageFile>,
    /// By the file's gamma and the scene's.
    level_tables: GenerationalCache<[GammaKey; 2], Arc<[f32]>>,
}

/// A [`Gamma`] in a form that can be hashed: its variant, and the bits of any power.
type GammaKey = (std::mem::Discriminant<Gamma>, u32);

fn gamma_key(gamma: Gamma) -> GammaKey {
    let bits = if let Gamma::Power(power) = gamma { power.to_bits() } else { 0 };
    (std::mem::discriminant(&gamma), bits)
}

impl ImageCache {
    /// The file that an image's block names. Its path is added to `used`.
    pub fn load(
        &self,
        library: &Library,
        body: &Body,
        used: &mut BTreeSet<PathBuf>,
    ) -> Result<ImageFile> {
        let written = body[0].text();
        let span = body[0].span;
        let (word, extensions) =
            FORMATS.iter().copied().find(|(word, _)| body.has(word)).unwrap_or(DEFAULT_FORMAT);
        let completed = extensions.iter().map(|extension| format!("{written}.{extension}"));
        let mut names = std::iter::once(written.to_owned()).chain(completed);
        let name = names.find(|name| library.exists(name, span)).unwrap_or_else(|| written.into());
        let path = library.find(&name, span)?;
        used.insert(path.clone());
        let is_tga = word == "tga" || ImageFormat::from_path(&path).ok() == Some(ImageFormat::Tga);
        self.files.get_or_make(path, || {
            let bytes = library.bytes(&name, span)?;
            let image = decode(&bytes, is_tga).map_err(|reason| {
                let message = format!("cannot read the picture `{name}`: {reason}");
                Diagnostic::error(Code::BadData, span, message)
            })?;
            let size = size_of_val(&*image.pixels);
            Ok((ImageFile { image: Arc::new(image), gamma: declared_gamma(&bytes) }, size))
        })
    }

    /// For each 16-bit level of a file with one gamma, its value in a scene with the other.
    pub fn level_table(&self, file: Gamma, scene: Gamma) -> Arc<[f32]> {
        let convert = |level: u16| {
            let value = f32::from(level) / f32::from(u16::MAX);
            if file == scene { value } else { scene.working_value(srgb_encode(file.light(value))) }
        };
        let Ok(table) = self.level_tables.get_or_make([file, scene].map(gamma_key), || {
            let table: Arc<[f32]> = (0..=u16::MAX).map(convert).collect();
            let size = size_of_val(&*table);
            Ok::<_, Infallible>((table, size))
        });
        table
    }

    /// Lets go of what only earlier frames have needed.
    pub fn end_frame(&self) {
        self.files.end_frame();
        self.level_tables.end_frame();
    }
}

/// A file's bytes, with a checkpoint wherever a decoder asks for more.
struct InterruptibleReader<'a>(Cursor<&'a [u8]>);

impl Read for InterruptibleReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        checkpoint(0);
        self.0.read(buffer)
    }
}

impl Seek for InterruptibleReader<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}

/// The bytes tell the format, except that TGA has no signature. Fails with the reason.
fn decode(bytes: &[u8], is_tga: bool) -> std::result::Result<TextureImage, String> {
    let format = match image::guess_format(bytes) {
        Ok(format) if format.reading_enabled() => format,
        _ if is_tga => ImageFormat::Tga,
        _ => return Err("it is not a PNG, JPEG, GIF or TGA file".to_owned()),
    };
    let reader = || {
        let input = BufReader::new(InterruptibleReader(Cursor::new(bytes)));
        let mut limits = Limits::default();
        limits.max_alloc = Some(MAX_DECODER_BYTES);
        let mut reader = ImageReader::with_format(input, format);
        reader.limits(limits);
        reader
    };
    let (width, height) = reader().into_dimensions().map_err(|error| error.to_string())?;
    if !(1..=MAX_PIXELS).contains(&(u64::from(width) * u64::from(height))) {
        return Err(format!("it has {width} x {height} pixels, and may have 1 to {MAX_PIXELS}"));
    }
    let decoded = reader().decode().map_err(|error| error.to_string())?.into_rgba16();
    let width = decoded.width() as usize;
    let height = decoded.height() as usize;
    // The pixels keep their memory, unless its capacity is not a whole number of them.
    let pixels: Vec<[u16; 4]> = bytemuck::try_cast_vec(decoded.into_raw())
        .unwrap_or_else(|(_, channels)| channels.as_chunks().0.to_vec());
    let has_alpha = pixels.iter().any(|[.., alpha]| *alpha != u16::MAX);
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

#[cfg(test)]
mod tests {
    use super::decode;

    /// Why a 16-bit PNG file of this size, which has no pixels, cannot be read.
    fn refusal(width: u32, height: u32) -> String {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_depth(png::BitDepth::Sixteen);
        encoder.write_header().unwrap().write_chunk(png::chunk::IDAT, &[0x78, 0x9c]).unwrap();
        decode(&bytes, false).unwrap_err()
    }

    #[test]
    fn the_only_limit_is_that_on_pixels() {
        assert_eq!(refusal(16384, 8192), refusal(16, 8));
        assert!(refusal(16384, 8193).contains("16384 x 8193 pixels"));
    }
}
