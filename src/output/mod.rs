//! Writes films, points and meshes to files.

pub mod csv;
mod draft;
pub mod mesh;
pub mod movie;
pub mod npy;
mod ordered;
mod picture;
pub mod png;
mod shading;
pub mod svg;

pub use draft::Draft;
pub use movie::MovieKind;
pub use ordered::for_each_in_order;
pub use picture::{PictureKind, gather};
pub use shading::{DepthScale, depth_picture, normal_picture};

use crate::render::{Film, Format, Samples};
use crate::scene::Size;

/// What a file says of its pixels before it gives them.
#[derive(Clone, Debug)]
pub struct Header {
    pub size: Size,
    pub format: Format,
    /// Keywords and their ASCII texts, kept by the formats that have a place for them.
    pub notes: Vec<(&'static str, String)>,
}

impl Film {
    /// The samples of a `Color8` film.
    pub fn bytes(&self) -> &[u8] {
        match &self.samples {
            Samples::Bytes(bytes) => bytes,
            _ => unreachable!("a {:?} film holds no bytes", self.format),
        }
    }

    /// The samples of a `Light`, `Depth` or `Normal` film.
    pub fn floats(&self) -> &[f32] {
        match &self.samples {
            Samples::Floats(floats) => floats,
            _ => unreachable!("a {:?} film holds no floats", self.format),
        }
    }

    /// A `Color8` or `Color16` film in `format`, which is its own or `Color8`. Where alpha is lost,
    /// the picture is laid over black.
    #[must_use]
    pub fn converted(self, format: Format) -> Self {
        if format == self.format {
            return self;
        }
        let mut bytes = match self.samples {
            Samples::Bytes(bytes) => bytes,
            Samples::Words(words) => {
                words.iter().map(|&word| ((u32::from(word) + 128) / 257) as u8).collect()
            }
            Samples::Floats(_) => unreachable!("a {:?} film holds no display colours", self.format),
        };
        if self.format.has_alpha() && !format.has_alpha() {
            let dim =
                |value: u8, alpha: u8| ((u16::from(value) * u16::from(alpha) + 127) / 255) as u8;
            bytes = bytes
                .as_chunks()
                .0
                .iter()
                .flat_map(|&[r, g, b, a]| [r, g, b].map(|v| dim(v, a)))
                .collect();
        } else if format.has_alpha() && !self.format.has_alpha() {
            bytes = bytes.as_chunks().0.iter().flat_map(|&[r, g, b]| [r, g, b, u8::MAX]).collect();
        }
        Self { region: self.region, format, samples: Samples::Bytes(bytes) }
    }
}
