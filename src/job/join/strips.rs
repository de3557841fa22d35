//! Reads regions side by side, a strip at a time.

use super::cover::bottom;
use super::part::{PartFile, PngReader};
use crate::job::failure::Failure;
use crate::render::{Film, PixelData, PixelFormat};
use crate::scene::Region;

/// A strip has about this many pixels: enough to compress well, and little to hold.
const STRIP_PIXELS: u32 = 1 << 18;
/// A strip's first row compresses badly, since it cannot be predicted from the one above.
const MIN_STRIP_ROWS: u32 = 16;

/// The strips of a picture, from the top down, in the format of its parts.
pub struct StripReader<'a> {
    /// A file is open only while its rows are being read.
    parts: Vec<(&'a PartFile, Option<PngReader>)>,
    format: PixelFormat,
    /// What is yet to be read.
    rest: Region,
}

impl<'a> StripReader<'a> {
    /// `parts` cover `whole` exactly.
    pub fn new(parts: &'a [PartFile], whole: Region) -> Self {
        let format = parts[0].format;
        Self { parts: parts.iter().map(|part| (part, None)).collect(), format, rest: whole }
    }

    fn read(&mut self, strip: Region) -> Result<Film, Failure> {
        let is_16_bit = matches!(self.format, PixelFormat::Color16 { .. });
        let pixel_bytes = self.format.channels() * (1 + usize::from(is_16_bit));
        let mut bytes = vec![0; strip.pixel_count() * pixel_bytes];
        for (part, reader) in &mut self.parts {
            let region = part.region;
            let row_bytes = region.width as usize * pixel_bytes;
            for y in region.y.max(strip.y)..bottom(region).min(bottom(strip)) {
                let open = match reader {
                    Some(open) => open,
                    None => reader.insert(part.rows()?),
                };
                let row = next_row(part, open, self.format, row_bytes)?;
                let row_start = (y - strip.y) as usize * strip.width as usize;
                let first_pixel = row_start + (region.x - strip.x) as usize;
                bytes[first_pixel * pixel_bytes..][..row_bytes].copy_from_slice(row);
            }
            if bottom(region) <= bottom(strip)
                && let Some(mut done) = reader.take()
            {
                // The last checksum comes after the last row.
                done.finish().map_err(|cause| Failure::reading(&part.path, cause))?;
            }
        }
        let samples = if is_16_bit {
            let pairs = bytes.as_chunks().0.iter().copied();
            PixelData::Words(pairs.map(u16::from_be_bytes).collect())
        } else {
            PixelData::Bytes(bytes)
        };
        Ok(Film { region: strip, format: self.format, samples })
    }
}

/// The next row of `part`, which has to be as qfs wrote it: of this format and length, not
/// interlaced.
fn next_row<'a>(
    part: &PartFile,
    reader: &'a mut PngReader,
    format: PixelFormat,
    length: usize,
) -> Result<&'a [u8], Failure> {
    let is_as_written = part.format == format && !reader.info().interlaced;
    match reader.next_row().map_err(|cause| Failure::reading(&part.path, cause))? {
        Some(row) if is_as_written && row.data().len() == length => Ok(row.data()),
        _ => Err(Failure::reading(&part.path, "another program has rewritten it")),
    }
}

impl Iterator for StripReader<'_> {
    type Item = Result<Film, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        let height = (STRIP_PIXELS / self.rest.width).max(MIN_STRIP_ROWS).min(self.rest.height);
        let strip = Region { height, ..self.rest };
        self.rest = Region { y: bottom(strip), height: self.rest.height - height, ..self.rest };
        (height > 0).then(|| self.read(strip))
    }
}
