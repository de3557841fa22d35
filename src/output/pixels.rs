//! A film's pixels as the encoders take them.

use crate::render::{Film, PixelData, PixelFormat};

impl Film {
    /// The samples of a `Color8` film.
    pub fn bytes(&self) -> &[u8] {
        match &self.samples {
            PixelData::Bytes(bytes) => bytes,
            _ => unreachable!("a {:?} film holds no bytes", self.format),
        }
    }

    /// The samples of a `Linear`, `Depth` or `Normal` film.
    pub fn floats(&self) -> &[f32] {
        match &self.samples {
            PixelData::Floats(floats) => floats,
            _ => unreachable!("a {:?} film holds no floats", self.format),
        }
    }

    /// A `Color8` or `Color16` film in `format`, which is its own or `Color8`. Where alpha is lost,
    /// the picture is laid over black.
    #[must_use]
    pub fn converted(self, format: PixelFormat) -> Self {
        if format == self.format {
            return self;
        }
        let mut bytes = match self.samples {
            PixelData::Bytes(bytes) => bytes,
            PixelData::Words(words) => words.into_iter().map(to_eight_bits).collect(),
            PixelData::Floats(_) => {
                unreachable!("a {:?} film holds no display colours", self.format)
            }
        };
        if self.format.has_alpha() && !format.has_alpha() {
            bytes = bytes.as_chunks().0.iter().copied().flat_map(over_black).collect();
        } else if format.has_alpha() && !self.format.has_alpha() {
            bytes = bytes.as_chunks().0.iter().flat_map(|&[r, g, b]| [r, g, b, u8::MAX]).collect();
        }
        Self { region: self.region, format, samples: PixelData::Bytes(bytes) }
    }
}

/// The nearest 8-bit value: 257 is 65535 / 255.
fn to_eight_bits(word: u16) -> u8 {
    ((u32::from(word) + 128) / 257) as u8
}

/// The colour of a pixel with straight alpha, laid over black.
fn over_black([red, green, blue, alpha]: [u8; 4]) -> [u8; 3] {
    [red, green, blue].map(|value| ((u16::from(value) * u16::from(alpha) + 127) / 255) as u8)
}
