//! The lattice of points at which a solid is tested.

use std::ops::RangeInclusive;

use super::data::Vec3f;
use super::error::MeshError;
use crate::math::{Bounds, Vec3};

/// How many cells the longest side may have.
pub const GRID_RESOLUTIONS: RangeInclusive<u32> = 2..=4096;

/// Nodes stand this far, in cells, from the centres of the cells that fill the bounds, so that
/// none lies on a plane of symmetry or where two parts touch.
const NODE_OFFSETS: [f64; 3] = [0.013_7, 0.029_3, -0.019_1];

/// A cell spans at least this many 32-bit numbers along each axis, so that its vertices differ.
const MIN_ULPS_PER_CELL: f64 = 64.0;

/// The fraction of a cell that vertices keep clear of its corners, so that no two coincide.
const VERTEX_MARGIN: f64 = 1.0 / 4096.0;

/// Within these sizes, areas too are 32-bit numbers.
const SOLID_SIZES: RangeInclusive<f64> = 1e-15..=1e15;

/// The position of a node in the grid, or of the cell that has it as its lowest corner.
pub type GridIndex = [usize; 3];

/// A grid of cubic cells around a solid.
pub struct SamplingGrid {
    /// The nodes' coordinates along each axis. The first and last lie outside the solid.
    coordinates: [Vec<f32>; 3],
    /// The side of a cell.
    pub cell_size: f64,
}

impl SamplingGrid {
    /// A grid with `cells` along the longest side of `bounds`.
    pub fn new(bounds: Bounds, cells: u32) -> Result<Self, MeshError> {
        if !bounds.is_finite() {
            return Err(MeshError::NoSolid);
        }
        let size = bounds.size();
        if !SOLID_SIZES.contains(&size.max()) {
            return Err(MeshError::OutOfRange);
        }
        let cell_size = size.max() / f64::from(cells);
        let farthest = bounds.min.amax().max(bounds.max.amax());
        if cell_size < MIN_ULPS_PER_CELL * f64::from(f32::EPSILON) * farthest {
            return Err(MeshError::TooFine { cells });
        }

        let center = bounds.center();
        let coordinates = [0, 1, 2].map(|axis| {
            let inner_nodes = ((size[axis] / cell_size).ceil() as u32).clamp(1, cells);
            let nodes = inner_nodes + 2;
            let first = NODE_OFFSETS[axis] - f64::from(nodes - 1) / 2.0;
            let coordinate = |node| center[axis] + (first + f64::from(node)) * cell_size;
            (0..nodes).map(|node| coordinate(node) as f32).collect()
        });
        Ok(Self { coordinates, cell_size })
    }

    /// The number of nodes along an axis.
    pub fn node_count(&self, axis: usize) -> usize {
        self.coordinates[axis].len()
    }

    pub fn point(&self, node: GridIndex) -> Vec3 {
        Vec3::from_fn(|axis, _| self.coordinates[axis][node[axis]].into())
    }

    /// The interior of the edge, face or cell that extends from `node` along `axes`.
    pub fn vertex_bounds(&self, node: GridIndex, axes: &[usize]) -> VertexBounds {
        let margin = (VERTEX_MARGIN * self.cell_size) as f32;
        let corner = self.point(node);
        let mut bounds = Bounds { min: corner, max: corner };
        for &axis in axes {
            let low = self.coordinates[axis][node[axis]];
            let high = self.coordinates[axis][node[axis] + 1];
            bounds.min[axis] = (low + margin).max(low.next_up()).into();
            bounds.max[axis] = (high - margin).min(high.next_down()).into();
        }
        VertexBounds(bounds)
    }
}

/// Where the vertex of one edge, face or cell may stand. No two of these share a point.
#[derive(Clone, Copy)]
pub struct VertexBounds(Bounds);

impl VertexBounds {
    /// The nearest point within the bounds.
    pub fn clamp(&self, point: Vec3) -> Vec3 {
        point.sup(&self.0.min).inf(&self.0.max)
    }

    /// The position of a vertex that belongs at `point`.
    pub fn position(&self, point: Vec3) -> Vec3f {
        self.clamp(point).map(|coordinate| coordinate as f32)
    }
}
