//! Reads regions side by side, a strip at a time.

use super::cover::bottom;
use super::part::{Part, PngReader};
use crate::job::Failure;
use crate::render::{Film, Format, Samples};
use crate::scene::Region;

const STRIP_PIXELS: u32 = 1 << 18;

/// The strips of a picture, from the top down, in the format of its parts.
pub struct Rows<'a> {
    /// A file is open only while its rows are being read.
    parts: Vec<(&'a Part, Option<PngReader>)>,
    format: Format,
    /// What is yet to be read.
    rest: Region,
}

impl<'a> Rows<'a> {
    /// `parts` cover `whole` exactly.
    pub fn new(parts: &'a [Part], whole: Region) -> Self {
        let format = parts[0].format;
        Self { parts: parts.iter().map(|part| (part, None)).collect(), format, rest: whole }
    }

    fn read(&mut self, strip: Region) -> Result<Film, Failure> {
        let deep = matches!(self.format, Format::Color16 { .. });
        let pixel = self.format.channels() * (1 + usize::from(deep));
        let mut bytes = vec![0; strip.pixel_count() * pixel];
        for (part, reader) in &mut self.parts {
            let Region { x, y, width, .. } = part.region;
            for y in y.max(strip.y)..bottom(part.region).min(bottom(strip)) {
                let open = match reader {
                    Some(open) => open,
                    None => reader.insert(part.rows()?),
                };
                let is_plain = part.format == self.format && !open.info().interlaced;
                let row = open.next_row().map_err(|cause| Failure::reading(&part.path, cause))?;
                let row = row.filter(|row| is_plain && row.data().len() == width as usize * pixel);
                let row = row.ok_or_else(|| {
                    Failure::reading(&part.path, "another program has rewritten it")
                })?;
                let start = (y - strip.y) as usize * strip.width as usize + (x - strip.x) as usize;
                bytes[start * pixel..][..row.data().len()].copy_from_slice(row.data());
            }
            if bottom(part.region) <= bottom(strip)
                && let Some(mut done) = reader.take()
            {
                // The last checksum comes after the last row.
                done.finish().map_err(|cause| Failure::reading(&part.path, cause))?;
            }
        }
        let samples = match deep {
            true => Samples::Words(
                bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect(),
            ),
            false => Samples::Bytes(bytes),
        };
        Ok(Film { region: strip, format: self.format, samples })
    }
}

impl Iterator for Rows<'_> {
    type Item = Result<Film, Failure>;

    fn next(&mut self) -> Option<Self::Item> {
        let height = (STRIP_PIXELS / self.rest.width).max(16).min(self.rest.height);
        let strip = Region { height, ..self.rest };
        self.rest = Region { y: bottom(strip), height: self.rest.height - height, ..self.rest };
        (height > 0).then(|| self.read(strip))
    }
}
