//! The 256 cases of marching cubes: how the surface passes through a cell, given which of its
//! corners are inside.
//!
//! The table is derived from one rule for a face, which settles the ambiguous cases alike in the
//! two cells that share the face. Bit `n` of a corner's number is its offset along axis `n`, and
//! bit `c` of a case is set if corner `c` is inside.

use std::sync::LazyLock;

/// The most edges that one contour crosses, in any of the cases.
pub const MAX_CONTOUR_LENGTH: usize = 7;

/// One of a cell's twelve edges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellEdge {
    pub axis: usize,
    /// The corner at its lower end.
    pub corner: usize,
}

/// One of a cell's six faces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellFace {
    /// The axis that is perpendicular to it.
    pub axis: usize,
    pub is_upper: bool,
}

/// One piece of a contour: from a crossed edge over a face, to the edge where the next one starts.
#[derive(Clone, Copy, Debug)]
pub struct ContourSegment {
    pub start: CellEdge,
    pub face: CellFace,
}

/// The closed contours in which the surface meets the faces of a cell. Each is wound as its
/// triangles are.
pub fn contours(case: u8) -> &'static [Vec<ContourSegment>] {
    static TABLE: LazyLock<Vec<Vec<Vec<ContourSegment>>>> =
        LazyLock::new(|| (0..=u8::MAX).map(link_contours).collect());
    &TABLE[usize::from(case)]
}

/// Whether a cell has one contour, which crosses no face twice. Only there can a segment be split
/// at a crease with no risk of meeting another piece of the surface.
pub fn is_simple(case: u8) -> bool {
    let [segments] = contours(case) else { return false };
    let faces = segments.iter().fold(0, |faces, segment| faces | segment.face.bit());
    faces.count_ones() as usize == segments.len()
}

/// Links the segments of the six faces end to end.
fn link_contours(case: u8) -> Vec<Vec<ContourSegment>> {
    let faces = (0..6).map(|index| CellFace { axis: index / 2, is_upper: index % 2 == 1 });
    let mut unlinked: Vec<_> = faces.flat_map(|face| face.segments(case)).collect();
    let mut contours = Vec::new();
    while let Some((first, mut end)) = unlinked.pop() {
        let mut contour = vec![first];
        while let Some(next) = unlinked.iter().position(|(segment, _)| segment.start == end) {
            let (segment, next_end) = unlinked.swap_remove(next);
            contour.push(segment);
            end = next_end;
        }
        contours.push(contour);
    }
    contours
}

impl CellEdge {
    /// The edge that joins two neighbouring corners.
    fn between(a: usize, b: usize) -> Self {
        Self { axis: (a ^ b).trailing_zeros() as usize, corner: a & b }
    }

    /// The set of the two faces that meet here.
    pub fn faces(self) -> u8 {
        let face = |axis: usize| CellFace { axis, is_upper: (self.corner >> axis) & 1 == 1 };
        let [u, v] = other_axes(self.axis);
        face(u).bit() | face(v).bit()
    }
}

impl CellFace {
    /// Its bit in a set of faces.
    pub fn bit(self) -> u8 {
        1 << (2 * self.axis + usize::from(self.is_upper))
    }

    /// Marching squares: the segments on this face, each with the edge where it ends.
    ///
    /// A segment cuts off one run of outside corners, so inside corners across a diagonal stay
    /// joined, as a 3-D print needs.
    fn segments(self, case: u8) -> Vec<(ContourSegment, CellEdge)> {
        let [u, v] = other_axes(self.axis).map(|axis| 1 << axis);
        let clockwise = if self.is_upper { [0, v, u | v, u] } else { [0, u, u | v, v] };
        let offset = usize::from(self.is_upper) << self.axis;

        // These take a position in the walk around the face.
        let corner = |index: usize| clockwise[index % 4] | offset;
        let is_inside = |index: usize| (case >> corner(index)) & 1 == 1;
        let edge_after = |index: usize| CellEdge::between(corner(index), corner(index + 1));

        let exits = (0..4).filter(|&index| is_inside(index) && !is_inside(index + 1));
        let segment_from = |exit: usize| {
            let entry = (exit + 1..exit + 4).find(|&index| is_inside(index + 1))?;
            let segment = ContourSegment { start: edge_after(exit), face: self };
            Some((segment, edge_after(entry)))
        };
        exits.filter_map(segment_from).collect()
    }
}

/// The two axes that follow `axis`, in cyclic order.
pub fn other_axes(axis: usize) -> [usize; 2] {
    [(axis + 1) % 3, (axis + 2) % 3]
}
