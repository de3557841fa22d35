//! Builds textures and their parts.
//!
//! A block starts from its base, or else from what is already there, and changes only what it
//! names. So each builder takes a finished part of the scene apart again.
//!
//! From the outside in: `material` gives an object its texture, `texture` is made of `layers`, a
//! layer has a `pigment`, a `normal` and a `finish`, and a `pattern` chooses from one of the `maps`.

mod cost;
mod defaults;
mod finish;
pub mod function;
mod image_file;
mod image_map;
mod interior;
mod layers;
pub(super) mod maps;
pub(super) mod material;
mod normal;
mod pattern;
mod pattern_kind;
pub(super) mod pigment;
mod state;
mod texture;
mod warp;

pub use image_file::ImageCache;
pub use interior::warn_of_negative_fade;
pub use layers::layered;
pub use state::TextureState;
pub use texture::{build as texture, set_default};

use self::material::MaterialValue;
use super::builder::{BuildFn, built};

/// This topic's builders.
pub const BUILDERS: &[(&str, BuildFn)] = &[
    ("material", |cx, body| built(material::build(cx, MaterialValue::default(), body))),
    ("texture", |cx, body| built(texture::build(cx, body))),
    ("pigment", |cx, body| built(pigment::build(cx, body))),
    ("normal", |cx, body| built(normal::build(cx, body))),
    ("finish", |cx, body| built(finish::build(cx, body))),
    ("interior", |cx, body| built(Ok(interior::build_from(cx, None, body)))),
    ("color_map", |_, body| built(maps::color_map(body))),
    ("colour_map", |_, body| built(maps::color_map(body))),
    ("pigment_map", |cx, body| built(maps::build(cx, body, pigment::build))),
    ("normal_map", |cx, body| built(maps::build(cx, body, normal::build))),
    ("slope_map", |cx, body| built(maps::build(cx, body, normal::slope_point))),
    ("texture_map", |cx, body| built(texture::build_map(cx, body))),
];
