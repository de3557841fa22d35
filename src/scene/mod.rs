//! What a scene file means, as plain data with no expressions left in it.
//!
//! A `description` holds objects, lights and an `atmosphere`, and is seen through a `camera`. An
//! `object` has a `texture` and a shape: a `primitive`, a Julia solid, an `ifs`, a `quantum` fractal
//! or CSG of other objects. Shapes are shared, and `visit` walks their graph.

mod atmosphere;
mod camera;
mod color;
mod description;
pub mod ifs;
mod light;
mod object;
pub mod primitive;
pub mod quantum;
pub mod texture;
pub mod visit;

pub use atmosphere::{Background, Fog, GroundFog, Sky};
pub use camera::{Camera, FocalBlur, Projection, Region, Size, View};
pub use color::{Color, Gamma, Rgb, srgb_decode, srgb_encode};
pub use description::{Frame, SceneDescription};
pub use light::{AreaLight, Fade, Light, Lighting, Spotlight};
pub use object::{Interior, Object, PlacedTexture, Shape, Visibility};
pub use primitive::Primitive;
pub use texture::{Finish, Pigment, Texture};
