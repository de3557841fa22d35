//! A fast renderer of Julia, quantum and IFS fractals, with a POV-Ray-like scene language.
//!
//! ```
//! let scene = qfs::Scene::parse("julia_fractal <-0.083, 0, -0.83, -0.025>")?;
//! let picture = scene.render(&qfs::Options::new().size(160, 120))?;
//! assert_eq!(picture.bytes().len(), 160 * 120 * 3);
//! # let folder = tempfile::tempdir().unwrap();
//! # std::env::set_current_dir(&folder).unwrap();
//! picture.save("julia.png")?;
//! # Ok::<(), qfs::Error>(())
//! ```
//!
//! Without its default features, the crate leaves out the live preview and the language server.
#![warn(missing_docs)]

mod api;
mod bake;
mod cli;
mod formula;
mod fractal;
mod geometry;
mod interrupt;
mod job;
mod lang;
#[cfg(feature = "lsp")]
mod lsp;
mod math;
mod mesh;
mod output;
mod parallel;
#[cfg(feature = "studio")]
mod preview;
mod render;
mod scene;
mod simd;
mod texture;

pub use api::{Error, Options, Picture, Scene};
#[doc(hidden)]
pub use cli::main as run_command_line;
