//! Meshes from the command line.

use std::path::Path;

use crate::bake::Context;
use crate::job::{Failure, Observer};
use crate::scene::Scene;

#[derive(clap::Args, Clone)]
#[group(id = "mesh")]
pub struct Args {
    /// Cells along the longest side of a mesh
    #[arg(long, value_name = "N", help_heading = "Picture")]
    grid: Option<u32>,
}

impl Args {
    pub fn is_given(&self) -> bool {
        self.grid.is_some()
    }
}

/// Writes the solids of one frame to `path`, and gives a few words for the closing line.
pub fn export(
    _args: &Args,
    _scene: &Scene,
    _context: Context,
    _path: &Path,
    _observer: &dyn Observer,
) -> Result<String, Failure> {
    Err(Failure::Usage("meshes cannot be written yet".to_owned()))
}
