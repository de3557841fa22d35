//! One of the files to be joined.

use std::fmt::Display;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use image::{ImageDecoder, ImageFormat, ImageReader};

use crate::job::failure::Failure;
use crate::job::metadata::PartMetadata;
use crate::render::{Film, PixelData, PixelFormat};
use crate::scene::{Region, Size};

/// A PNG file that is being decoded row by row.
pub type PngReader = png::Reader<BufReader<File>>;

/// A picture file whose header has been read.
pub struct PartFile {
    pub path: PathBuf,
    pub metadata: Option<PartMetadata>,
    /// Its place in the whole picture.
    pub region: Region,
    /// `Color8` or `Color16`.
    pub format: PixelFormat,
}

impl PartFile {
    /// Reads no pixels.
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let unreadable = |cause: &dyn Display| Failure::reading(path, cause);
        let reader = open(path)?;
        let is_png = reader.format() == Some(ImageFormat::Png);
        let decoder = reader.into_decoder().map_err(|error| match error {
            image::ImageError::Unsupported(_) => unreadable(&"it is not a PNG or JPEG picture"),
            other => unreadable(&other),
        })?;
        let color = decoder.color_type();
        let (width, height) = decoder.dimensions();
        let alpha = color.has_alpha();
        let is_16_bit = color.bytes_per_pixel() > color.channel_count();
        let format =
            if is_16_bit { PixelFormat::Color16 { alpha } } else { PixelFormat::Color8 { alpha } };
        let region = Size { width, height }.whole();
        let mut part = Self { path: path.to_owned(), metadata: None, region, format };
        if is_png {
            part.metadata = PartMetadata::of(part.rows()?.info()).map_err(|why| {
                Failure::Input(format!("{} cannot be joined: {why}", path.display()))
            })?;
            part.region = part.metadata.as_ref().map_or(region, PartMetadata::region);
        }
        Ok(part)
    }

    /// Its metadata, if they make it a frame or a region, and not a whole still.
    pub fn partial_metadata(&self) -> Option<&PartMetadata> {
        let metadata = self.metadata.as_ref()?;
        let is_partial = metadata.animation.is_some() || self.region != metadata.size().whole();
        is_partial.then_some(metadata)
    }

    /// Opens it as a PNG.
    pub fn rows(&self) -> Result<PngReader, Failure> {
        let file = File::open(&self.path).map_err(|cause| Failure::reading(&self.path, cause))?;
        let mut decoder = png::Decoder::new(BufReader::new(file));
        decoder.set_transformations(png::Transformations::EXPAND);
        decoder.read_info().map_err(|cause| Failure::reading(&self.path, cause))
    }

    /// All its pixels, in 8 bits.
    pub fn load(&self) -> Result<Film, Failure> {
        let image =
            open(&self.path)?.decode().map_err(|cause| Failure::reading(&self.path, cause))?;
        if (image.width(), image.height()) != (self.region.width, self.region.height) {
            return Err(Failure::reading(&self.path, "it has just been changed"));
        }
        let alpha = image.color().has_alpha();
        let bytes =
            if alpha { image.into_rgba8().into_raw() } else { image.into_rgb8().into_raw() };
        Ok(Film {
            region: self.region,
            format: PixelFormat::Color8 { alpha },
            samples: PixelData::Bytes(bytes),
        })
    }
}

fn open(path: &Path) -> Result<ImageReader<BufReader<File>>, Failure> {
    let reader = ImageReader::open(path).and_then(ImageReader::with_guessed_format);
    reader.map_err(|cause| Failure::reading(path, cause))
}
