//! Sweeps the grid in slabs of layers, with each layer of a slab on its own core.
//!
//! Every node and vertex is worked out once and numbered in the order of the layers, so the mesh
//! is the same on any number of threads.

use std::hash::Hash;
use std::iter::zip;
use std::ops::Range;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;

use super::contour::{CellContour, SegmentEnds, SplitVertices};
use super::data::{Mesh, Vertex};
use super::error::MeshError;
use super::grid::SamplingGrid;
use super::implicit::ImplicitSolid;
use super::layer::{CellLayer, CrossedEdgeSet, NodeLayer};
use super::occupancy::OccupancyPlane;
use super::{cell, crease, locate, shading, triangulate};
use crate::interrupt;
use crate::parallel;
use crate::scene::Gamma;

/// Enough to keep many cores busy. It decides the order of the vertices, so it may not depend on
/// the number of cores.
const LAYERS_PER_SLAB: usize = 64;

/// Makes the slabs of the finest grids thinner. A node takes a little over half a byte.
const NODES_PER_SLAB: usize = 1 << 29;

/// The meshing of one solid on one grid.
pub struct MarchingCubes<'a> {
    pub solid: &'a dyn ImplicitSolid,
    pub grid: &'a SamplingGrid,
    pub gamma: Gamma,
    /// Whether to look for sharp edges and corners.
    pub find_creases: bool,
    /// Whether a row of nodes is empty as far as a ray along it gets.
    pub trust_rays: bool,
    pub max_vertices: usize,
    pub cancel: &'a AtomicBool,
}

/// What a layer of cells gives before its crease vertices have indices, and before those of the
/// layer below are known.
struct PartialLayer {
    /// Of the contours that have no crease.
    triangles: Vec<[u32; 3]>,
    /// The contours that are still to be filled.
    creased: Vec<CellContour>,
    splits: Vec<(SegmentEnds, Vertex)>,
    /// By the contour's position in `creased`.
    corners: Vec<(usize, Vertex)>,
}

impl MarchingCubes<'_> {
    /// Makes the mesh. `progress` is told the fraction that is done.
    pub fn run(&self, progress: &dyn Fn(f64)) -> Result<Mesh, MeshError> {
        let nodes_per_layer = self.grid.node_count(0) * self.grid.node_count(1);
        let slab_thickness = LAYERS_PER_SLAB.min(NODES_PER_SLAB / nodes_per_layer);
        // The last layer of cells looks one plane ahead, to an empty one beyond the grid.
        let layer_count = self.grid.node_count(2) + 1;

        let plane = OccupancyPlane::empty(self.grid);
        let edges = CrossedEdgeSet::new(&plane, &plane);
        let mut layers = vec![NodeLayer { z: 0, plane, edges, first_vertex: 0 }];
        let mut splits = SplitVertices::default();
        let mut mesh = Mesh::default();
        for start in (1..layer_count).step_by(slab_thickness) {
            let end = layer_count.min(start + slab_thickness);
            // The cells between the last two layers are the first of this slab.
            layers.drain(..layers.len().saturating_sub(2));
            self.add_node_layers(start..end, &mut layers, &mut mesh)?;
            splits = self.add_cell_layers(&layers, splits, &mut mesh)?;
            progress(end as f64 / layer_count as f64);
        }
        shading::finish(&mut mesh);
        Ok(mesh)
    }

    /// Appends the layers of `slab` to `layers`, and the vertices on their edges to the mesh.
    fn add_node_layers(
        &self,
        slab: Range<usize>,
        layers: &mut Vec<NodeLayer>,
        mesh: &mut Mesh,
    ) -> Result<(), MeshError> {
        let first_new = layers.len();
        let planes = self.in_parallel(slab.len(), &|index| {
            OccupancyPlane::sample(self.solid, self.grid, slab.start + index, self.trust_rays)
        })?;
        let edge_sets = self.in_parallel(slab.len(), &|index| {
            let below = if index == 0 { &layers[first_new - 1].plane } else { &planes[index - 1] };
            CrossedEdgeSet::new(below, &planes[index])
        })?;

        let mut vertex_count = mesh.vertices.len();
        for (z, (plane, edges)) in zip(slab.clone(), zip(planes, edge_sets)) {
            let first_vertex = vertex_count as u32;
            vertex_count += edges.count();
            layers.push(NodeLayer { z, plane, edges, first_vertex });
        }
        self.check_vertex_count(vertex_count)?;

        let located = self.in_parallel(slab.len(), &|index| {
            locate::edge_vertices(self.solid, self.grid, self.gamma, &layers[first_new + index])
        })?;
        for vertices in located {
            mesh.vertices.extend(vertices);
        }
        Ok(())
    }

    /// Meshes the cells between all `layers` but the last. Takes the splits of the cells just
    /// below them, and gives those of the highest.
    fn add_cell_layers(
        &self,
        layers: &[NodeLayer],
        splits_below: SplitVertices,
        mesh: &mut Mesh,
    ) -> Result<SplitVertices, MeshError> {
        let count = layers.len() - 2;
        let partials = self.in_parallel(count, &|index| {
            let layer = CellLayer {
                lower: &layers[index],
                upper: &layers[index + 1],
                next: &layers[index + 2].plane,
            };
            self.begin_layer(layer, &mesh.vertices)
        })?;

        let mut splits = vec![splits_below];
        let mut corners = Vec::new();
        for partial in &partials {
            splits.push(append_vertices(&partial.splits, &mut mesh.vertices));
            corners.push(append_vertices(&partial.corners, &mut mesh.vertices));
        }
        self.check_vertex_count(mesh.vertices.len())?;

        let creased_triangles = self.in_parallel(count, &|index| {
            let splits_below_and_here = &splits[index..index + 2];
            let mut triangles = Vec::new();
            for (position, contour) in partials[index].creased.iter().enumerate() {
                let rim = contour.rim(&mesh.vertices, splits_below_and_here);
                match corners[index].get(&position) {
                    Some(&corner) => triangulate::fan_around(&rim, corner, &mut triangles),
                    None => triangulate::best_fan(&rim, &mut triangles),
                }
            }
            triangles
        })?;
        for (partial, creased) in zip(partials, creased_triangles) {
            mesh.triangles.extend(partial.triangles);
            mesh.triangles.extend(creased);
        }
        Ok(splits.swap_remove(count))
    }

    /// Fills the smooth contours of a layer, and finds the crease vertices of the others.
    fn begin_layer(&self, layer: CellLayer, vertices: &[Vertex]) -> PartialLayer {
        let mut triangles = Vec::new();
        let mut creased = Vec::new();
        for (cell, case) in layer.surface_cells() {
            for segments in cell::contours(case) {
                let contour = CellContour::new(layer, cell, segments);
                if self.find_creases && contour.has_crease(vertices) && cell::is_simple(case) {
                    creased.push(contour);
                } else {
                    triangulate::best_fan(&contour.rim(vertices, &[]), &mut triangles);
                }
            }
        }

        let mut splits = Vec::new();
        let mut corners = Vec::new();
        for (position, contour) in creased.iter().enumerate() {
            splits.extend(contour.split_candidates(self.grid, layer, vertices));
            if let Some(corner) = contour.corner_candidate(self.grid, vertices) {
                corners.push((position, corner));
            }
        }
        PartialLayer {
            triangles,
            creased,
            splits: crease::confirm(self.solid, self.grid, splits),
            corners: crease::confirm(self.solid, self.grid, corners),
        }
    }

    fn check_vertex_count(&self, count: usize) -> Result<(), MeshError> {
        if count > self.max_vertices { Err(MeshError::TooLarge) } else { Ok(()) }
    }

    /// Does `count` tasks of uneven cost, and gives their results in order.
    fn in_parallel<T: Send>(
        &self,
        count: usize,
        task: &(dyn Fn(usize) -> T + Sync),
    ) -> Result<Vec<T>, MeshError> {
        let interruptible = |index| {
            interrupt::catch(self.cancel, || {
                interrupt::checkpoint(0);
                task(index)
            })
        };
        Ok(parallel::try_map(count, interruptible)?)
    }
}

/// Appends `new` to the mesh's vertices, and gives each key its vertex's index.
fn append_vertices<K: Copy + Eq + Hash>(
    new: &[(K, Vertex)],
    vertices: &mut Vec<Vertex>,
) -> FxHashMap<K, u32> {
    let first = vertices.len() as u32;
    vertices.extend(new.iter().map(|&(_, vertex)| vertex));
    new.iter().map(|&(key, _)| key).zip(first..).collect()
}
