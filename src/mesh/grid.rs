//! The lattice of points at which a solid is tested.

use super::{Error, Vec3f};
use crate::math::{Bounds, Vec3};

/// Nodes stand this far, in cells, from the centres of the cells that fill the bounds, so that
/// none lies on a plane of symmetry or where two parts touch.
const OFFSETS: [f64; 3] = [0.013_7, 0.029_3, -0.019_1];

/// A cell spans at least this many 32-bit numbers along each axis.
const LEAST_STEPS_PER_CELL: f64 = 64.0;

/// The share of a cell that vertices keep clear of its corners, so that no two coincide.
const CLEARANCE: f64 = 1.0 / 4096.0;

/// Within these sizes, areas too are 32-bit numbers.
const SIZES: std::ops::RangeInclusive<f64> = 1e-15..=1e15;

/// A node, or the cell that has it as its lowest corner.
pub type Node = [usize; 3];

pub struct Grid {
    /// The nodes' coordinates along each axis. The first and last lie outside the solid.
    coordinates: [Vec<f32>; 3],
    pub cell: f64,
}

impl Grid {
    pub fn new(bounds: Bounds, cells: u32) -> Result<Self, Error> {
        if !bounds.is_finite() {
            return Err(Error::NoSolid);
        }
        let size = bounds.size();
        let cell = size.max() / f64::from(cells);
        if !SIZES.contains(&size.max()) {
            return Err(Error::OutOfRange);
        }
        let farthest = bounds.min.amax().max(bounds.max.amax());
        if cell < LEAST_STEPS_PER_CELL * f64::from(f32::EPSILON) * farthest {
            return Err(Error::TooFine { cells });
        }
        let coordinates = [0, 1, 2].map(|axis| {
            let count = ((size[axis] / cell).ceil() as u32).clamp(1, cells) + 2;
            let start = OFFSETS[axis] - f64::from(count - 1) / 2.0;
            let at = |node| bounds.center()[axis] + (start + f64::from(node)) * cell;
            (0..count).map(|node| at(node) as f32).collect()
        });
        Ok(Self { coordinates, cell })
    }

    /// The number of nodes along an axis.
    pub fn count(&self, axis: usize) -> usize {
        self.coordinates[axis].len()
    }

    pub fn point(&self, node: Node) -> Vec3 {
        Vec3::from_fn(|axis, _| self.coordinates[axis][node[axis]].into())
    }

    /// The edge, face or cell that reaches from `node` along `axes`.
    pub fn room(&self, node: Node, axes: impl IntoIterator<Item = usize>) -> Room {
        let corner = self.point(node);
        let mut bounds = Bounds { min: corner, max: corner };
        for axis in axes {
            let [low, high] = [0, 1].map(|step| self.coordinates[axis][node[axis] + step]);
            let clearance = (CLEARANCE * self.cell) as f32;
            bounds.min[axis] = (low + clearance).max(low.next_up()).into();
            bounds.max[axis] = (high - clearance).min(high.next_down()).into();
        }
        Room(bounds)
    }
}

/// Where the vertex of one edge, face or cell may stand. No two rooms share a point.
#[derive(Clone, Copy)]
pub struct Room(Bounds);

impl Room {
    pub fn nearest(&self, point: Vec3) -> Vec3 {
        point.sup(&self.0.min).inf(&self.0.max)
    }

    pub fn position(&self, point: Vec3) -> Vec3f {
        self.nearest(point).map(|coordinate| coordinate as f32)
    }
}
