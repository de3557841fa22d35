//! One of the files to be joined.

use std::fmt::Display;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use image::{ImageDecoder, ImageFormat, ImageReader};

use crate::job::{Failure, Stamp};
use crate::render::{Film, Format, Samples};
use crate::scene::{Region, Size};

pub type PngReader = png::Reader<BufReader<File>>;

pub struct Part {
    pub path: PathBuf,
    pub stamp: Option<Stamp>,
    /// Its place in the whole picture.
    pub region: Region,
    /// `Color8` or `Color16`.
    pub format: Format,
}

impl Part {
    /// Reads no pixels.
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let unreadable = |cause: &dyn Display| Failure::reading(path, cause);
        let reader = open(path)?;
        let is_png = reader.format() == Some(ImageFormat::Png);
        let decoder = reader.into_decoder().map_err(|error| match error {
            image::ImageError::Unsupported(_) => unreadable(&"it is not a PNG or JPEG picture"),
            other => unreadable(&other),
        })?;
        let (color, (width, height)) = (decoder.color_type(), decoder.dimensions());
        let alpha = color.has_alpha();
        let deep = color.bytes_per_pixel() > color.channel_count();
        let format = if deep { Format::Color16 { alpha } } else { Format::Color8 { alpha } };
        let region = Size { width, height }.whole();
        let mut part = Self { path: path.to_owned(), stamp: None, region, format };
        if is_png {
            part.stamp = Stamp::of(part.rows()?.info()).map_err(|why| {
                Failure::Input(format!("{} cannot be joined: {why}", path.display()))
            })?;
            part.region = part.stamp.as_ref().map_or(region, Stamp::region);
        }
        Ok(part)
    }

    /// Its stamp, if that makes it a frame or a region, and not a whole still.
    pub fn piece_stamp(&self) -> Option<&Stamp> {
        let is_piece =
            |stamp: &&Stamp| stamp.animation.is_some() || self.region != stamp.size().whole();
        self.stamp.as_ref().filter(is_piece)
    }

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
            format: Format::Color8 { alpha },
            samples: Samples::Bytes(bytes),
        })
    }
}

fn open(path: &Path) -> Result<ImageReader<BufReader<File>>, Failure> {
    let reader = ImageReader::open(path).and_then(ImageReader::with_guessed_format);
    reader.map_err(|cause| Failure::reading(path, cause))
}
