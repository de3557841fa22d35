//! Sweeps the grid in slabs of layers, with each layer of a slab on its own core.
//!
//! Every node and vertex is worked out once and numbered in the order of the layers, so the mesh
//! is the same on any number of threads.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cell::{self, LONGEST_LOOP, Side};
use super::crease::{self, Proposal};
use super::grid::{Grid, Node};
use super::layer::{Crossings, Layer, Plane, Storey};
use super::patch::{self, Peg};
use super::{Error, Mesh, Solid, Vertex, locate, shading};
use crate::scene::Gamma;

/// Enough to keep many cores busy. It decides the order of vertices, so it cannot follow them.
const LAYERS_PER_SLAB: usize = 64;

/// Makes the slabs of the finest grids thinner. A node takes a little over half a byte.
const NODES_PER_SLAB: usize = 1 << 29;

pub struct Job<'a> {
    pub solid: &'a dyn Solid,
    pub grid: &'a Grid,
    pub gamma: Gamma,
    /// Whether to look for sharp edges and corners.
    pub creases: bool,
    /// Whether a row of nodes is empty as far as a ray along it gets.
    pub trust_rays: bool,
    pub max_vertices: usize,
    pub cancel: &'a AtomicBool,
}

/// The vertices that creases put on the faces of a storey, by the vertices at the ends of the
/// side that each one bends. A face belongs to the cell on its lower side.
type Bends = FxHashMap<[u32; 2], u32>;

/// One loop of one cell.
struct Loop {
    cell: Node,
    sides: &'static [Side],
    /// The vertex at the start of each side.
    numbers: [u32; LONGEST_LOOP],
}

/// A storey's triangles as far as they can be made without its creases.
#[derive(Default)]
struct Draft {
    triangles: Vec<[u32; 3]>,
    creased: Vec<Loop>,
    bends: Vec<([u32; 2], Vertex)>,
    /// By the loop's place in `creased`.
    corners: Vec<(usize, Vertex)>,
}

impl Job<'_> {
    pub fn run(&self, progress: &dyn Fn(f64)) -> Result<Mesh, Error> {
        let [width, height, depth] = [0, 1, 2].map(|axis| self.grid.count(axis));
        let thickness = LAYERS_PER_SLAB.min(NODES_PER_SLAB / (width * height));
        let plane = Plane::empty(self.grid);
        let crossings = Crossings::new(&plane, &plane);
        let mut layers = vec![Layer { z: 0, plane, crossings, first_vertex: 0 }];
        let (mut mesh, mut bends) = (Mesh::default(), Bends::default());
        // An empty layer beyond the grid is the attic of the last storey.
        let depth = depth + 1;
        for start in (1..depth).step_by(thickness) {
            let end = depth.min(start + thickness);
            layers.drain(..layers.len().saturating_sub(2));
            self.add_layers(start..end, &mut layers, &mut mesh)?;
            bends = self.add_storeys(&layers, bends, &mut mesh)?;
            progress(end as f64 / depth as f64);
        }
        shading::finish(&mut mesh);
        Ok(mesh)
    }

    /// Puts more layers on top of `layers`, and their vertices in the mesh.
    fn add_layers(
        &self,
        zs: Range<usize>,
        layers: &mut Vec<Layer>,
        mesh: &mut Mesh,
    ) -> Result<(), Error> {
        let Self { solid, grid, gamma, .. } = *self;
        let planes =
            self.each(zs.len(), &|n| Plane::sample(solid, grid, zs.start + n, self.trust_rays))?;
        let old = layers.len();
        let below = |n: usize| n.checked_sub(1).map_or(&layers[old - 1].plane, |n| &planes[n]);
        let crossings = self.each(zs.len(), &|n| Crossings::new(below(n), &planes[n]))?;
        let mut count = mesh.vertices.len();
        for (z, (plane, crossings)) in zs.clone().zip(planes.into_iter().zip(crossings)) {
            let first_vertex = count as u32;
            count += crossings.count();
            layers.push(Layer { z, plane, crossings, first_vertex });
        }
        self.allow(count)?;
        let locate = |n: usize| locate::edge_vertices(solid, grid, gamma, &layers[old + n]);
        self.each(zs.len(), &locate)?.into_iter().for_each(|layer| mesh.vertices.extend(layer));
        Ok(())
    }

    /// Meshes the storeys between all `layers` but the last, given the bends of the storey under them, and gives
    /// those of the highest.
    fn add_storeys(&self, layers: &[Layer], under: Bends, mesh: &mut Mesh) -> Result<Bends, Error> {
        let storeys = layers.len() - 2;
        let storey = |n: usize| Storey {
            floor: &layers[n],
            ceiling: &layers[n + 1],
            attic: &layers[n + 2].plane,
        };
        let drafts = self.each(storeys, &|n| self.draft(storey(n), &mesh.vertices))?;
        let (mut bends, mut corners) = (vec![under], Vec::new());
        for draft in &drafts {
            bends.push(numbered(&draft.bends, &mut mesh.vertices));
            corners.push(numbered(&draft.corners, &mut mesh.vertices));
        }
        self.allow(mesh.vertices.len())?;
        let creased = self.each(storeys, &|n| {
            let mut triangles = Vec::new();
            for (place, ring) in drafts[n].creased.iter().enumerate() {
                let rim = ring.rim(&mesh.vertices, &bends[n..n + 2]);
                match corners[n].get(&place) {
                    Some(&corner) => patch::fan(&rim, corner, &mut triangles),
                    None => patch::fill(&rim, &mut triangles),
                }
            }
            triangles
        })?;
        for (draft, creased) in drafts.into_iter().zip(creased) {
            mesh.triangles.extend(draft.triangles);
            mesh.triangles.extend(creased);
        }
        Ok(bends.swap_remove(storeys))
    }

    fn allow(&self, vertices: usize) -> Result<(), Error> {
        if vertices > self.max_vertices { Err(Error::TooLarge) } else { Ok(()) }
    }

    /// Does `count` tasks of uneven cost in parallel.
    fn each<T: Send>(
        &self,
        count: usize,
        task: &(dyn Fn(usize) -> T + Sync),
    ) -> Result<Vec<T>, Error> {
        let unless_cancelled = |n| (!self.cancel.load(Relaxed)).then(|| task(n));
        let results: Vec<_> =
            (0..count).into_par_iter().with_max_len(1).map(unless_cancelled).collect();
        results.into_iter().collect::<Option<_>>().ok_or(Error::Cancelled)
    }

    fn draft(&self, storey: Storey, vertices: &[Vertex]) -> Draft {
        let mut draft = Draft::default();
        for (cell, corners) in storey.cells() {
            for sides in cell::loops(corners) {
                let mut numbers = [0; LONGEST_LOOP];
                for (number, side) in numbers.iter_mut().zip(sides) {
                    *number = storey.vertex(cell, side.from);
                }
                let ring = Loop { cell, sides, numbers };
                if self.creases
                    && ring.sharp_sides(vertices).next().is_some()
                    && cell::is_simple(corners)
                {
                    draft.creased.push(ring);
                } else {
                    patch::fill(&ring.rim(vertices, &[]), &mut draft.triangles);
                }
            }
        }
        let bends = draft.creased.iter().flat_map(|ring| ring.bends(self.grid, storey, vertices));
        draft.bends = crease::confirm(self.solid, self.grid, bends.collect());
        let corners = (draft.creased.iter().enumerate())
            .filter_map(|(place, ring)| Some((place, ring.corner(self.grid, vertices)?)));
        draft.corners = crease::confirm(self.solid, self.grid, corners.collect());
        draft
    }
}

impl Loop {
    /// Each side with the vertices at its ends.
    fn sides(&self) -> impl Iterator<Item = (&Side, [u32; 2])> {
        let next = |place: usize| if place + 1 == self.sides.len() { 0 } else { place + 1 };
        (self.sides.iter().enumerate())
            .map(move |(place, side)| (side, [self.numbers[place], self.numbers[next(place)]]))
    }

    fn sharp_sides(&self, vertices: &[Vertex]) -> impl Iterator<Item = (&Side, [u32; 2])> {
        self.sides().filter(|(_, [a, b])| {
            crease::lies_between(&vertices[*a as usize], &vertices[*b as usize])
        })
    }

    fn bends(
        &self,
        grid: &Grid,
        storey: Storey,
        vertices: &[Vertex],
    ) -> impl Iterator<Item = ([u32; 2], Proposal)> {
        self.sharp_sides(vertices).filter(|(side, _)| side.face.upper).filter_map(
            move |(side, ends)| {
                let mut node = self.cell;
                node[side.face.axis] += 1;
                let [a, b] = ends.map(|end| &vertices[end as usize]);
                let proposal = Proposal::on_face(grid, node, side.face.axis, a, b)?;
                cell::is_simple(storey.corners(node)).then_some((ends, proposal))
            },
        )
    }

    fn corner(&self, grid: &Grid, vertices: &[Vertex]) -> Option<Proposal> {
        let around: SmallVec<[_; LONGEST_LOOP]> =
            self.sides().map(|(_, [start, _])| vertices[start as usize]).collect();
        Proposal::in_cell(grid, self.cell, &around)
    }

    fn rim(&self, vertices: &[Vertex], bends: &[Bends]) -> SmallVec<[Peg; 8]> {
        let vertex = |number: u32| &vertices[number as usize];
        let mut rim = SmallVec::new();
        for (side, [a, b]) in self.sides() {
            rim.push(Peg::new(a, vertex(a), side.from.faces()));
            // The cell that owns a lower face runs along this side the other way.
            let key = if side.face.upper { [a, b] } else { [b, a] };
            if let Some(&bend) = bends.iter().find_map(|bends| bends.get(&key)) {
                let peg = Peg::new(bend, vertex(bend), side.face.bit());
                rim.push(peg.between(vertex(a), vertex(b)));
            }
        }
        rim
    }
}

/// Appends vertices to the mesh's, and gives each key its vertex's number.
fn numbered<K: Copy + Eq + std::hash::Hash>(
    new: &[(K, Vertex)],
    vertices: &mut Vec<Vertex>,
) -> FxHashMap<K, u32> {
    let first = vertices.len() as u32;
    vertices.extend(new.iter().map(|&(_, vertex)| vertex));
    new.iter().map(|&(key, _)| key).zip(first..).collect()
}
