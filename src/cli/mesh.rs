//! Meshes from the command line.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::bake::Context;
use crate::job::{Failure, Observer, Sink, counted, proceed};
use crate::mesh::{Change, Error, GRIDS, Mesh, Solids};
use crate::output::mesh::MeshKind;
use crate::scene::Scene;

const DEFAULT_GRID: u32 = 256;

/// The units of work in one mesh's progress bar.
const TICKS: u64 = 1000;

#[derive(clap::Args, Clone)]
#[group(id = "mesh")]
pub struct Args {
    /// Cells along the longest side of a mesh [default: 256]
    #[arg(long, value_name = "N", value_parser = grid, help_heading = "Picture")]
    grid: Option<u32>,
}

impl Args {
    pub fn is_given(&self) -> bool {
        self.grid.is_some()
    }
}

fn grid(text: &str) -> Result<u32, String> {
    let cells = text.parse().ok().filter(|cells| GRIDS.contains(cells));
    cells.ok_or_else(|| format!("a grid has from {} to {} cells", GRIDS.start(), GRIDS.end()))
}

/// Writes one mesh for each frame.
pub struct Exporter<'a> {
    cells: u32,
    observer: &'a dyn Observer,
    /// With several frames the progress bar counts those, and an error has to name its file.
    several: bool,
    /// All of the scene's, chosen or not.
    frames: usize,
    told: RefCell<BTreeSet<Change>>,
    /// The files that are not written, because their frames hold no solid.
    empty: RefCell<BTreeSet<PathBuf>>,
}

impl<'a> Exporter<'a> {
    pub fn new(args: &Args, chosen: usize, frames: usize, observer: &'a dyn Observer) -> Self {
        let cells = args.grid.unwrap_or(DEFAULT_GRID);
        let (told, empty) = Default::default();
        Self { cells, observer, several: chosen > 1, frames, told, empty }
    }

    /// Writes the solids of one frame to `path`, and gives a few words for the closing line.
    pub fn export(&self, scene: &Scene, context: Context, path: &Path) -> Result<String, Failure> {
        let sink = Sink::create(path)?;
        let solids = Solids::of(&scene.objects, context.level);
        for &change in &solids.changes {
            if self.told.borrow_mut().insert(change) {
                self.observer.warn(&change.to_string());
            }
        }
        let bar = if self.several { &() } else { self.observer };
        bar.begin("meshing", TICKS);
        let shown = Cell::new(0);
        let progress = |share: f64| {
            let ticks = (share * TICKS as f64) as u64;
            bar.advance(ticks - shown.replace(ticks));
        };
        let mesh = Mesh::new(&solids, scene, self.cells, context.level, context.cancel, &progress);
        proceed(context.cancel)?;
        // A solid may appear and vanish in an animation. It is a fault only if it never shows.
        if let Err(Error::NoSolid | Error::Missed { .. }) = mesh
            && self.empty.borrow().len() + 1 < self.frames
        {
            self.empty.borrow_mut().insert(path.to_owned());
            return Ok(String::new());
        }
        let mesh = mesh.map_err(|error| {
            let file = if self.several { format!("{}: ", path.display()) } else { String::new() };
            let help = error.help().map(|help| format!("\n{help}")).unwrap_or_default();
            Failure::Input(format!("{file}{error}{help}"))
        })?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        sink.fill(|out| Ok(kind(path).write(&mesh, &name, out)?))?;
        Ok(counted(mesh.triangles.len(), "triangle"))
    }

    /// Warns of the frames that got no file, and gives the names that they would have had.
    pub fn finish(self) -> BTreeSet<PathBuf> {
        let empty = self.empty.into_inner();
        if let Some(first) = empty.first() {
            let (frames, first) = (counted(empty.len(), "frame"), first.display());
            self.observer.warn(&format!("left out {frames} with no solid, such as {first}"));
        }
        empty
    }
}

/// `path` is known to name a mesh.
fn kind(path: &Path) -> MeshKind {
    match path.extension().unwrap_or_default() {
        ending if ending.eq_ignore_ascii_case("ply") => MeshKind::Ply,
        ending if ending.eq_ignore_ascii_case("glb") => MeshKind::Glb,
        _ => MeshKind::Stl,
    }
}
