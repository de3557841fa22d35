//! The options of a mesh.

use crate::mesh::GRID_RESOLUTIONS;

/// Fine enough to print, and done in seconds.
const DEFAULT_GRID: u32 = 256;

/// The options that only a mesh heeds.
#[derive(clap::Args, Clone)]
#[group(id = "mesh")]
pub struct MeshArgs {
    /// Cells along the longest side of a mesh [default: 256]
    #[arg(long, value_name = "N", value_parser = grid, help_heading = "Picture")]
    grid: Option<u32>,
}

impl MeshArgs {
    /// Whether any of these options is on the command line.
    pub fn is_given(&self) -> bool {
        self.grid.is_some()
    }

    /// The cells along the grid's longest side.
    pub fn cells(&self) -> u32 {
        self.grid.unwrap_or(DEFAULT_GRID)
    }
}

fn grid(text: &str) -> Result<u32, String> {
    let cells = text.parse().ok().filter(|cells| GRID_RESOLUTIONS.contains(cells));
    cells.ok_or_else(|| {
        format!("a grid has from {} to {} cells", GRID_RESOLUTIONS.start(), GRID_RESOLUTIONS.end())
    })
}
