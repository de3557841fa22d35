//! Finished pixels.

use crate::scene::Region;

/// What a film holds for each pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PixelFormat {
    /// sRGB in `PixelData::Bytes`. With `alpha` the background is clear, and colours are not
    /// multiplied by the fourth channel.
    Color8 { alpha: bool },
    /// The same in `PixelData::Words`.
    Color16 { alpha: bool },
    /// Unclipped linear light in `PixelData::Floats`, multiplied by `alpha` where there is one.
    Linear { alpha: bool },
    /// One float: the distance along the pixel's central ray, infinite for a miss.
    Depth,
    /// Three floats: the outward unit normal in world space, zero for a miss.
    Normal,
}

impl PixelFormat {
    pub fn has_alpha(self) -> bool {
        match self {
            Self::Color8 { alpha } | Self::Color16 { alpha } | Self::Linear { alpha } => alpha,
            Self::Depth | Self::Normal => false,
        }
    }

    pub fn channels(self) -> usize {
        match self {
            Self::Depth => 1,
            _ => 3 + usize::from(self.has_alpha()),
        }
    }
}

/// Rows from the top down, with the channels of each pixel side by side.
#[derive(Clone, Debug, PartialEq)]
pub enum PixelData {
    Bytes(Vec<u8>),
    Words(Vec<u16>),
    Floats(Vec<f32>),
}

/// The finished pixels of some region of the picture.
#[derive(Clone, Debug, PartialEq)]
pub struct Film {
    pub region: Region,
    pub format: PixelFormat,
    pub samples: PixelData,
}

impl Film {
    /// A film of zeros.
    pub fn blank(region: Region, format: PixelFormat) -> Self {
        let count = region.pixel_count() * format.channels();
        let samples = match format {
            PixelFormat::Color8 { .. } => PixelData::Bytes(vec![0; count]),
            PixelFormat::Color16 { .. } => PixelData::Words(vec![0; count]),
            PixelFormat::Linear { .. } | PixelFormat::Depth | PixelFormat::Normal => {
                PixelData::Floats(vec![0.0; count])
            }
        };
        Self { region, format, samples }
    }

    /// A film that is one pixel wide, widened to `width` by repeating each pixel.
    pub(in crate::render) fn repeated_across(&self, width: u32) -> Self {
        let channels = self.format.channels();
        let samples = match &self.samples {
            PixelData::Bytes(column) => PixelData::Bytes(repeat_each(column, channels, width)),
            PixelData::Words(column) => PixelData::Words(repeat_each(column, channels, width)),
            PixelData::Floats(column) => PixelData::Floats(repeat_each(column, channels, width)),
        };
        Self { region: Region { width, ..self.region }, format: self.format, samples }
    }

    /// Takes over the pixels that it shares with `part`, a film of the same format.
    pub(in crate::render) fn paste(&mut self, part: &Self) {
        let channels = self.format.channels();
        match (&mut self.samples, &part.samples) {
            (PixelData::Bytes(target), PixelData::Bytes(source)) => {
                copy_overlap(target, self.region, source, part.region, channels);
            }
            (PixelData::Words(target), PixelData::Words(source)) => {
                copy_overlap(target, self.region, source, part.region, channels);
            }
            (PixelData::Floats(target), PixelData::Floats(source)) => {
                copy_overlap(target, self.region, source, part.region, channels);
            }
            _ => unreachable!("a renderer draws one format"),
        }
    }
}

/// Each of `pixels`, `count` times in a row.
fn repeat_each<T: Copy>(pixels: &[T], channels: usize, count: u32) -> Vec<T> {
    let rows = pixels.chunks(channels).map(|pixel| pixel.repeat(count as usize));
    rows.collect::<Vec<_>>().concat()
}

/// Copies the pixels that lie in both regions.
fn copy_overlap<T: Copy>(
    target: &mut [T],
    target_region: Region,
    source: &[T],
    source_region: Region,
    channels: usize,
) {
    let overlap = target_region.intersection(source_region);
    let row_in = |region: Region, y: u32| {
        let first =
            (y - region.y) as usize * region.width as usize + (overlap.x - region.x) as usize;
        first * channels..(first + overlap.width as usize) * channels
    };
    for y in overlap.y..overlap.y + overlap.height {
        target[row_in(target_region, y)].copy_from_slice(&source[row_in(source_region, y)]);
    }
}
