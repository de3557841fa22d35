//! A fast renderer of Julia, quantum and IFS fractals, with a POV-Ray-like scene language.
#![allow(dead_code, unused_imports, unused_macros)]

mod bake;
mod check;
mod cli;
mod eval;
mod fractal;
mod job;
#[cfg(feature = "lsp")]
mod lsp;
mod math;
mod mesh;
mod output;
mod render;
mod sampler;
mod scene;
mod schema;
mod shape;
mod simd;
mod source;
mod stage;
#[cfg(feature = "studio")]
mod studio;
mod syntax;
mod texture;
mod trace;

#[doc(hidden)]
pub use cli::main as run_command_line;
