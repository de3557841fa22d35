//! Sources of light, and what they send to a point before shadows.

mod sky;
mod source;

pub use sky::SkyLight;
pub use source::{LightSource, area_light_offset};
