//! A quantum fractal as a texture, as counts and as points.
//!
//! For a picture, `requests` gathers the resolutions that a frame needs, `histogram` samples the
//! process, `mipmap` tones and filters the result, and `texture` puts it on a shape.

mod export;
mod histogram;
mod info;
mod mipmap;
mod requests;
mod texture;

pub(super) use export::{counts, points};
pub use info::QuantumInfo;
pub(super) use requests::{BakeRequests, HistogramCache};
