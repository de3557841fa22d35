//! One closed contour of one cell, with the vertices of the mesh that lie on it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::cell::{self, ContourSegment, MAX_CONTOUR_LENGTH};
use super::crease::{self, CreaseCandidate};
use super::data::Vertex;
use super::grid::{GridIndex, SamplingGrid};
use super::layer::CellLayer;
use super::triangulate::RimVertex;

/// The indices of the vertices at the start and the end of a segment.
pub type SegmentEnds = [u32; 2];

/// The vertices at which creases split segments, on the faces of one layer of cells.
///
/// A face belongs to the cell on its lower side, and the key is in that cell's direction.
pub type SplitVertices = FxHashMap<SegmentEnds, u32>;

/// A contour of a cell's case, placed in the grid.
pub struct CellContour {
    cell: GridIndex,
    segments: &'static [ContourSegment],
    /// The index of the vertex at the start of each segment.
    starts: [u32; MAX_CONTOUR_LENGTH],
}

impl CellContour {
    pub fn new(layer: CellLayer, cell: GridIndex, segments: &'static [ContourSegment]) -> Self {
        let mut starts = [0; MAX_CONTOUR_LENGTH];
        for (start, segment) in starts.iter_mut().zip(segments) {
            *start = layer.vertex_index(cell, segment.start);
        }
        Self { cell, segments, starts }
    }

    fn segments(&self) -> impl Iterator<Item = (&ContourSegment, SegmentEnds)> {
        self.segments.iter().enumerate().map(|(index, segment)| {
            let next = if index + 1 == self.segments.len() { 0 } else { index + 1 };
            (segment, [self.starts[index], self.starts[next]])
        })
    }

    fn creased_segments(
        &self,
        vertices: &[Vertex],
    ) -> impl Iterator<Item = (&ContourSegment, SegmentEnds)> {
        self.segments().filter(|&(_, [start, end])| {
            crease::lies_between(&vertices[start as usize], &vertices[end as usize])
        })
    }

    pub fn has_crease(&self, vertices: &[Vertex]) -> bool {
        self.creased_segments(vertices).next().is_some()
    }

    /// Where creases may split the segments on the faces that belong to this cell.
    pub fn split_candidates(
        &self,
        grid: &SamplingGrid,
        layer: CellLayer,
        vertices: &[Vertex],
    ) -> impl Iterator<Item = (SegmentEnds, CreaseCandidate)> {
        let owned = self.creased_segments(vertices).filter(|(segment, _)| segment.face.is_upper);
        owned.filter_map(move |(segment, ends)| {
            let axis = segment.face.axis;
            let mut neighbor = self.cell;
            neighbor[axis] += 1;
            if !cell::is_simple(layer.case(neighbor)) {
                return None;
            }
            let [start, end] = ends.map(|index| &vertices[index as usize]);
            let candidate = CreaseCandidate::on_face(grid, neighbor, axis, start, end)?;
            Some((ends, candidate))
        })
    }

    /// Where creases may meet within the cell.
    pub fn corner_candidate(
        &self,
        grid: &SamplingGrid,
        vertices: &[Vertex],
    ) -> Option<CreaseCandidate> {
        let around: SmallVec<[_; MAX_CONTOUR_LENGTH]> =
            self.segments().map(|(_, [start, _])| vertices[start as usize]).collect();
        CreaseCandidate::in_cell(grid, self.cell, &around)
    }

    /// Its vertices in order, with those of `splits` that lie on it.
    pub fn rim(&self, vertices: &[Vertex], splits: &[SplitVertices]) -> SmallVec<[RimVertex; 8]> {
        let vertex = |index: u32| &vertices[index as usize];
        let mut rim = SmallVec::new();
        for (segment, [start, end]) in self.segments() {
            rim.push(RimVertex::new(start, vertex(start), segment.start.faces()));
            // The cell that owns a lower face runs along this segment in the other direction.
            let key = if segment.face.is_upper { [start, end] } else { [end, start] };
            if let Some(&split) = splits.iter().find_map(|splits| splits.get(&key)) {
                let on_face = RimVertex::new(split, vertex(split), segment.face.bit());
                rim.push(on_face.on_crease_between(vertex(start), vertex(end)));
            }
        }
        rim
    }
}
