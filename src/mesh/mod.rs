//! Turns solids into closed, manifold triangle meshes.
//!
//! The method is marching cubes on inside tests, with the creases of cubical marching squares.
//! Which vertices are joined follows from the tests at the grid's nodes alone, so no rounding
//! error or misplaced ray can open the mesh.

mod cell;
mod crease;
mod grid;
mod layer;
mod locate;
mod march;
mod patch;
mod shading;
mod solids;
mod steps;
#[cfg(test)]
mod tests;
mod volume;

use std::ops::RangeInclusive;
use std::sync::atomic::AtomicBool;

use grid::Grid;
pub use solids::{Change, Solids};
pub use volume::volume;

use crate::geometry::{Contact, World};
use crate::math::{Ray, Vec3};
use crate::scene::Scene;
use crate::simd::Level;

/// How many cells the longest side may have.
pub const GRIDS: RangeInclusive<u32> = 2..=4096;

/// Keeps a mesh within a few gigabytes, and its GLB file within that format's 32-bit lengths.
const MAX_VERTICES: usize = 50_000_000;

/// The pixel's width, in cells, for an `ifs` that divides until it is finer than a pixel. Finer
/// parts would fall between the nodes and come out as dust.
const ENDLESS_DETAIL: f64 = 5.0;

type Vec3f = nalgebra::Vector3<f32>;

/// Every edge joins two triangles, the triangles around each vertex form one fan, no two
/// vertices have the same position, and no triangle passes through another.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    /// In the scene's axes.
    pub vertices: Vec<Vertex>,
    /// For corners a, b and c, `(b - a).cross(c - a)` points out of the solid.
    pub triangles: Vec<[u32; 3]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Vertex {
    pub position: Vec3f,
    /// Of unit length in a finished mesh. Until then, zero if no ray has met the surface here.
    pub normal: Vec3f,
    /// sRGB.
    pub color: [u8; 3],
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("the scene has no finite solid to make a mesh of")]
    NoSolid,
    #[error("no point of a grid of {cells} cells lies inside a solid")]
    Missed { cells: u32 },
    #[error("the solids are too small for their distance from the origin, with {cells} cells")]
    TooFine { cells: u32 },
    #[error("the solids are too large or too small for the 32-bit numbers of a mesh file")]
    OutOfRange,
    #[error("the mesh would have more than {} million vertices", MAX_VERTICES / 1_000_000)]
    TooLarge,
    #[error("the mesh was not finished")]
    Cancelled,
}

impl Error {
    pub fn help(&self) -> Option<&'static str> {
        Some(match self {
            Self::NoSolid => {
                "a mesh holds Julia solids, 3-D `ifs` solids, finite shapes and their CSG; \
                 a flat `ifs` goes to .svg, and a sampled fractal to .csv"
            }
            Self::Missed { .. } => {
                "the solids are empty or thinner than a cell: raise --grid, or lower \
                 `max_iteration` or `steps`"
            }
            Self::TooFine { .. } => "translate them to the origin, or lower --grid",
            Self::OutOfRange => "scale them to a size between 1e-15 and 1e15",
            Self::TooLarge => "lower --grid: half as many cells give about a quarter as many",
            Self::Cancelled => return None,
        })
    }
}

/// What the mesher asks of a solid. `contains` defines it, and `cast` is a guide.
trait Solid: Sync {
    fn contains(&self, points: &[Vec3]) -> Vec<bool>;
    fn cast(&self, rays: &[Ray], far: f64) -> Vec<Option<Contact>>;
}

impl Solid for World {
    fn contains(&self, points: &[Vec3]) -> Vec<bool> {
        self.contains(points)
    }

    fn cast(&self, rays: &[Ray], far: f64) -> Vec<Option<Contact>> {
        self.cast(rays, far)
    }
}

impl Mesh {
    /// Meshes the `solids` of `scene` with `cells` along their longest side, on the current rayon
    /// pool. `progress` is told the share that is done.
    pub fn new(
        solids: &Solids,
        scene: &Scene,
        cells: u32,
        level: Level,
        cancel: &AtomicBool,
        progress: &dyn Fn(f64),
    ) -> Result<Self, Error> {
        let mut grid = Grid::new(solids.bounds, cells)?;
        let mut chooser = steps::Chooser::default();
        let mut objects = solids.objects.clone();
        if solids.some_are_endless {
            objects = chooser.objects(&objects, grid.cell);
            grid = Grid::new(World::untextured(&objects, level).bounds(), cells)?;
        }
        let detail = grid.cell * if chooser.some_are_endless { ENDLESS_DETAIL } else { 1.0 };
        let world = World::new(&objects, &scene.default_texture, detail, level);
        let job = march::Job {
            solid: &world,
            grid: &grid,
            gamma: scene.gamma,
            creases: solids.have_creases,
            // Rays and points need not stop dividing at the same depth.
            trust_rays: !chooser.some_are_endless,
            max_vertices: MAX_VERTICES,
            cancel,
        };
        let mesh = job.run(progress)?;
        if mesh.triangles.is_empty() { Err(Error::Missed { cells }) } else { Ok(mesh) }
    }

    /// Perpendicular to a triangle, outward, and as long as twice its area.
    pub fn area_vector(&self, triangle: [u32; 3]) -> Vec3 {
        let [a, b, c] = triangle.map(|corner| self.vertices[corner as usize].point());
        (b - a).cross(&(c - a))
    }
}

impl Vertex {
    fn point(&self) -> Vec3 {
        self.position.map(f64::from)
    }

    fn direction(&self) -> Vec3 {
        self.normal.map(f64::from)
    }

    fn is_shaded(&self) -> bool {
        self.normal.x != 0.0 || self.normal.y != 0.0 || self.normal.z != 0.0
    }
}
