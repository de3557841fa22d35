//! Sources of light, and what they send to a point before shadows.

mod area;
mod sky;
mod source;

pub use area::{AreaSamples, CLUSTER_SIZE, LightPoint};
pub use sky::SkyLight;
pub use source::LightSource;
