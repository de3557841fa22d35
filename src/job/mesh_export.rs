//! A scene's solids as mesh files, one for each frame.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::failure::{Failure, proceed};
use super::observer::Observer;
use super::output_file::OutputFile;
use super::wording::counted;
use crate::bake::BakeContext;
use crate::interrupt;
use crate::mesh::{Mesh, MeshError, MeshWarning, Solids};
use crate::output::MeshKind;
use crate::scene::SceneDescription;

/// The units of work in one mesh's progress bar.
const PROGRESS_UNITS: u64 = 1000;

/// Writes one mesh for each frame that has a solid.
pub struct MeshExporter<'a> {
    kind: MeshKind,
    /// Along the longest side of the grid.
    cells: u32,
    observer: &'a dyn Observer,
    /// With several frames the progress bar counts those, and an error has to name its file.
    has_several_frames: bool,
    /// All of the scene's frames, chosen or not.
    frame_count: usize,
    /// The warnings that have been given, so that none is repeated for each frame.
    reported: BTreeSet<MeshWarning>,
    /// The files that are not written, because their frames hold no solid.
    skipped: BTreeSet<PathBuf>,
}

impl<'a> MeshExporter<'a> {
    /// For `chosen` frames out of the scene's `frame_count`.
    pub fn new(
        kind: MeshKind,
        cells: u32,
        chosen: usize,
        frame_count: usize,
        observer: &'a dyn Observer,
    ) -> Self {
        Self {
            kind,
            cells,
            observer,
            has_several_frames: chosen > 1,
            frame_count,
            reported: BTreeSet::new(),
            skipped: BTreeSet::new(),
        }
    }

    /// Writes the solids of one frame to `path`, and gives a few words on what it wrote.
    pub fn write(
        &mut self,
        path: &Path,
        scene: &SceneDescription,
        context: BakeContext,
    ) -> Result<String, Failure> {
        let file = OutputFile::create(path)?;
        let mesh = interrupt::catch(context.cancel, || self.triangulate(scene, context))?;
        proceed(context.cancel)?;
        // A solid may appear and vanish in an animation. It is an error only if it never shows.
        if let Err(MeshError::NoSolid | MeshError::Missed { .. }) = mesh
            && self.skipped.len() + 1 < self.frame_count
        {
            self.skipped.insert(path.to_owned());
            return Ok(String::new());
        }
        let mesh = mesh.map_err(|error| self.failure(path, &error))?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        file.fill(|out| Ok(self.kind.write(&mesh, &name, out)?))?;
        Ok(counted(mesh.triangles.len(), "triangle"))
    }

    /// Warns of the frames that got no file, and gives the names that they would have had.
    pub fn finish(self) -> BTreeSet<PathBuf> {
        if let Some(first) = self.skipped.first() {
            let frames = counted(self.skipped.len(), "frame");
            let first = first.display();
            self.observer.warn(&format!("left out {frames} with no solid, such as {first}"));
        }
        self.skipped
    }

    fn triangulate(
        &mut self,
        scene: &SceneDescription,
        context: BakeContext,
    ) -> Result<Mesh, MeshError> {
        let solids = Solids::of(&scene.objects, context.level);
        for &warning in &solids.warnings {
            if self.reported.insert(warning) {
                self.observer.warn(&warning.to_string());
            }
        }
        let bar = if self.has_several_frames { &() } else { self.observer };
        bar.begin("meshing", PROGRESS_UNITS);
        let shown = Cell::new(0);
        let progress = |share: f64| {
            let done = (share * PROGRESS_UNITS as f64) as u64;
            bar.advance(done - shown.replace(done));
        };
        Mesh::new(&solids, scene, self.cells, context.level, context.cancel, &progress)
    }

    fn failure(&self, path: &Path, error: &MeshError) -> Failure {
        let file =
            if self.has_several_frames { format!("{}: ", path.display()) } else { String::new() };
        let hint = error.help().map(|help| format!("\n{help}")).unwrap_or_default();
        Failure::Input(format!("{file}{error}{hint}"))
    }
}
