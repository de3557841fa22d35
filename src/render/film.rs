//! Finished pixels.

use crate::scene::Region;

/// What a film holds for each pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// sRGB in `Samples::Bytes`. With `alpha` the background is clear, and colours are not
    /// multiplied by the fourth channel.
    Color8 { alpha: bool },
    /// The same in `Samples::Words`.
    Color16 { alpha: bool },
    /// Unclipped linear light in `Samples::Floats`, multiplied by `alpha` where there is one.
    Light { alpha: bool },
    /// One float: the distance along the pixel's central ray, infinite for a miss.
    Depth,
    /// Three floats: the outward unit normal in world space, zero for a miss.
    Normal,
}

impl Format {
    pub fn has_alpha(self) -> bool {
        match self {
            Self::Color8 { alpha } | Self::Color16 { alpha } | Self::Light { alpha } => alpha,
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
pub enum Samples {
    Bytes(Vec<u8>),
    Words(Vec<u16>),
    Floats(Vec<f32>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Film {
    pub region: Region,
    pub format: Format,
    pub samples: Samples,
}

impl Film {
    pub fn blank(region: Region, format: Format) -> Self {
        let count = region.pixel_count() * format.channels();
        let samples = match format {
            Format::Color8 { .. } => Samples::Bytes(vec![0; count]),
            Format::Color16 { .. } => Samples::Words(vec![0; count]),
            Format::Light { .. } | Format::Depth | Format::Normal => {
                Samples::Floats(vec![0.0; count])
            }
        };
        Self { region, format, samples }
    }

    /// Takes over the pixels that it shares with `part`, a film of the same format.
    pub(super) fn paste(&mut self, part: &Self) {
        fn copy<T: Copy>(to: (&mut [T], Region), from: (&[T], Region), channels: usize) {
            let shared = to.1.within(from.1);
            let row = |of: Region, y: u32| {
                let pixel = (y - of.y) as usize * of.width as usize + (shared.x - of.x) as usize;
                pixel * channels..(pixel + shared.width as usize) * channels
            };
            for y in shared.y..shared.y + shared.height {
                to.0[row(to.1, y)].copy_from_slice(&from.0[row(from.1, y)]);
            }
        }
        let (own, other, channels) = (self.region, part.region, self.format.channels());
        match (&mut self.samples, &part.samples) {
            (Samples::Bytes(to), Samples::Bytes(from)) => copy((to, own), (from, other), channels),
            (Samples::Words(to), Samples::Words(from)) => copy((to, own), (from, other), channels),
            (Samples::Floats(to), Samples::Floats(from)) => {
                copy((to, own), (from, other), channels)
            }
            _ => unreachable!("a renderer draws one format"),
        }
    }
}
