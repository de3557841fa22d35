//! Writes films, points and meshes to files.
//!
//! `format` is the table of all that can be written. The encoders are in `picture`, `movie`,
//! `mesh`, `csv` and `svg`, and an [`AtomicFile`] makes what they write appear whole or not at all.

mod atomic_file;
pub mod csv;
mod format;
mod header;
pub mod mesh;
pub mod movie;
pub mod npy;
mod ordered;
mod picture;
mod pixels;
pub mod png;
mod shading;
pub mod svg;

pub use atomic_file::AtomicFile;
pub use format::{BitDepth, FileFormat, FileKind, MeshKind, MovieKind, PictureKind, SizeLimit};
pub use header::PictureHeader;
pub use ordered::for_each_in_order;
pub use picture::gather;
pub use shading::{DepthScale, depth_picture, normal_picture};
