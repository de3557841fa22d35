//! `qfs watch`: a page that shows a scene and follows its files.
//!
//! The page holds all that one viewer has changed, and sends it with every request for a picture.
//! So tabs are independent, and the server keeps only what saves work.

mod julia;
mod picture;
mod pose;
mod problem;
mod protocol;
mod reshape;
mod revision;
mod server;
mod sliders;
mod take;
#[cfg(test)]
mod tests;
mod text;
mod watcher;

use std::path::PathBuf;

pub use server::Server;

use crate::job::Timing;
use crate::lang::eval;
use crate::scene::Size;
use crate::simd::Level;

/// What the command line asks for. Where it is silent, the scene's `render { }` decides.
pub struct Config {
    pub scene: PathBuf,
    /// The entry of a `.ifs` file.
    pub entry: Option<String>,
    pub options: eval::Options,
    pub size: Option<Size>,
    pub antialias: Option<u32>,
    pub timing: Timing,
    pub seed: u64,
    pub level: Level,
    /// 0 uses all cores.
    pub threads: usize,
    /// Gets the text of each `#debug`.
    pub debug: Box<dyn Fn(&str) + Send + Sync>,
}
