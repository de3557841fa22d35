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

pub use draft::{Draft, folder_of};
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
}
