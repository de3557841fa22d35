//! Turns a scene into pixels.
//!
//! From the outside in:
//!
//! - `renderer` cuts a region into tiles and hands them to threads.
//! - `tile` has a `sampler` place a tile's samples, asks an integrator for their values, and
//!   averages them. `camera` turns samples into rays, `overlay` composites flat figures, and
//!   `film` converts the result to the output's format.
//! - `integrator` computes a value for each camera ray: light, depth or a normal.
//! - An integrator of light is put together from `environment` (fog and sky), `material` (textures
//!   to BRDFs), `direct` (the light of the sources in `light`, with shadows) and `secondary`
//!   (reflected and refracted rays). They work on the packets of a `queue`, whose hits on
//!   glass `contact` has settled.
//!
//! `defaults` has the camera and the lights of a scene that brings none.

mod batch;
mod camera;
mod contact;
pub mod defaults;
mod direct;
mod environment;
mod film;
mod fog;
mod integrator;
mod lanes;
mod light;
mod material;
mod medium;
mod overlay;
mod queue;
mod radiance;
mod renderer;
mod roulette;
mod sampler;
mod scene;
mod scratch;
mod secondary;
mod sky_sphere;
mod tile;

pub use film::{Film, PixelData, PixelFormat};
pub use renderer::{RenderOptions, Renderer};
