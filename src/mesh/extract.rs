//! From a scene's solids to their mesh.

use std::sync::atomic::AtomicBool;

use super::data::Mesh;
use super::error::{MAX_VERTICES, MeshError};
use super::grid::SamplingGrid;
use super::marching_cubes::MarchingCubes;
use super::solids::Solids;
use super::steps::StepChooser;
use crate::geometry::World;
use crate::scene::SceneDescription;
use crate::simd::Level;

/// The pixel's width, in cells, for an `ifs` that divides until it is finer than a pixel. Finer
/// parts would fall between the nodes and come out as dust.
const STEPLESS_IFS_DETAIL: f64 = 5.0;

impl Mesh {
    /// Meshes the `solids` of `scene` with `cells` along their longest side, on the current rayon
    /// pool. `progress` is told the fraction that is done.
    pub fn new(
        solids: &Solids,
        scene: &SceneDescription,
        cells: u32,
        level: Level,
        cancel: &AtomicBool,
        progress: &dyn Fn(f64),
    ) -> Result<Self, MeshError> {
        let mut grid = SamplingGrid::new(solids.bounds, cells)?;
        let mut objects = solids.objects.clone();
        let mut chooser = StepChooser::default();
        if solids.has_stepless_ifs {
            objects = chooser.objects(&objects, grid.cell_size);
            // Copies of an initiator have other bounds than the attractor.
            let bounds = World::untextured(&objects, level).bounds();
            grid = SamplingGrid::new(bounds, cells)?;
        }

        let detail_in_cells = if chooser.has_stepless_ifs { STEPLESS_IFS_DETAIL } else { 1.0 };
        let detail = grid.cell_size * detail_in_cells;
        let world = World::new(&objects, &scene.default_texture, detail, level);
        let mesher = MarchingCubes {
            solid: &world,
            grid: &grid,
            gamma: scene.gamma,
            find_creases: solids.has_creases,
            // Rays and points need not stop dividing at the same depth.
            trust_rays: !chooser.has_stepless_ifs,
            max_vertices: MAX_VERTICES,
            cancel,
        };
        let mesh = mesher.run(progress)?;
        if mesh.triangles.is_empty() {
            return Err(MeshError::Missed { cells });
        }
        Ok(mesh)
    }
}
