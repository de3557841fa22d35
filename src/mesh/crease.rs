//! Vertices on sharp edges and corners, which plain marching cubes would cut off.
//!
//! Where the tangent planes at a cell's vertices differ, they meet near a crease, as in extended
//! marching cubes (Kobbelt and others, 2001). That point is only a candidate: it becomes a vertex
//! if the surface is found there, within the same face or cell. So no triangle leaves its cell.

use std::iter::zip;

use super::cell::other_axes;
use super::data::Vertex;
use super::grid::{GridIndex, SamplingGrid, VertexBounds};
use super::implicit::ImplicitSolid;
use super::locate::{SURFACE_TOLERANCE, SurfaceBracket, refine};
use crate::math::Vec3;

/// The cosine of the least angle between normals that counts as a crease, about 25 degrees.
const CREASE_COSINE: f32 = 0.9;

/// The least volume that three unit normals span at a corner. Below it they lie along one edge.
const MIN_CORNER_DETERMINANT: f64 = 0.15;

/// The same for two normals and a face's. Below it the crease runs almost within the face.
const MIN_EDGE_DETERMINANT: f64 = 0.02;

/// How far from a candidate the surface may be, as a fraction of the candidate's height above the
/// vertices. It is under a half, which is where a smooth arc lies.
const SEARCH_DISTANCE: f64 = 0.3;

/// How far a corner may be from the tangent plane of any vertex around it, in cells.
const MAX_RESIDUAL: f64 = 0.1;

/// A lower crease, in cells, cannot be told from the error in its vertices.
const MIN_HEIGHT: f64 = 4.0 * SURFACE_TOLERANCE;

/// Unit vectors whose sum is shorter than this are opposite, and have no mean direction.
const MIN_SUM_LENGTH: f64 = 1e-3;

/// Whether the normals of two vertices differ enough for a crease to lie between them.
pub fn lies_between(a: &Vertex, b: &Vertex) -> bool {
    a.is_shaded() && b.is_shaded() && a.normal.dot(&b.normal) < CREASE_COSINE
}

/// A vertex where tangent planes meet, which has yet to be checked against the solid.
pub struct CreaseCandidate {
    vertex: Vertex,
    bounds: VertexBounds,
    /// Where the surface has to be for the candidate to hold.
    bracket: SurfaceBracket,
}

impl CreaseCandidate {
    /// Where a crease between `a` and `b` passes through the face at `node` across `axis`.
    pub fn on_face(
        grid: &SamplingGrid,
        node: GridIndex,
        axis: usize,
        a: &Vertex,
        b: &Vertex,
    ) -> Option<Self> {
        let face = PlaneEquation { normal: Vec3::ith(axis, 1.0), distance: a.position_f64()[axis] };
        let point = intersect([tangent_plane(a), tangent_plane(b), face], MIN_EDGE_DETERMINANT)?;

        let chord = (b.position_f64() - a.position_f64()).normalize();
        let height = (point - a.position_f64()).cross(&chord).norm();
        let within_face = |normal: Vec3| (normal - face.normal * normal[axis]).normalize();
        let outward = within_face(a.normal_f64()) + within_face(b.normal_f64());

        let normal = (a.normal + b.normal).try_normalize(MIN_SUM_LENGTH as f32)?;
        let bounds = grid.vertex_bounds(node, &other_axes(axis));
        Self::new(grid, bounds, Vertex { normal, ..*a }, point, outward, height)
    }

    /// The corner in the cell at `node`, if the vertices `around` it lie on three or more faces of
    /// the solid.
    pub fn in_cell(grid: &SamplingGrid, node: GridIndex, around: &[Vertex]) -> Option<Self> {
        let triple = most_independent(around)?;
        let point = intersect(triple.map(tangent_plane), MIN_CORNER_DETERMINANT)?;
        let residual =
            |vertex: &Vertex| vertex.normal_f64().dot(&(point - vertex.position_f64())).abs();
        if around.iter().any(|vertex| residual(vertex) > MAX_RESIDUAL * grid.cell_size) {
            return None;
        }

        // This direction rises from all three planes alike.
        let raised = |vertex: &Vertex| PlaneEquation { normal: vertex.normal_f64(), distance: 1.0 };
        let outward = intersect(triple.map(raised), 0.0)?;
        let [a, b, c] = triple.map(Vertex::position_f64);
        let height = (point - (a + b + c) / 3.0).norm();

        let normal = outward.normalize().map(|component| component as f32);
        let bounds = grid.vertex_bounds(node, &[0, 1, 2]);
        Self::new(grid, bounds, Vertex { normal, ..*triple[0] }, point, outward, height)
    }

    /// A candidate at `point`, with the normal and colour of `shading`. `height` is how far it
    /// stands out from the vertices around it.
    fn new(
        grid: &SamplingGrid,
        bounds: VertexBounds,
        shading: Vertex,
        point: Vec3,
        outward: Vec3,
        height: f64,
    ) -> Option<Self> {
        let min_height = MIN_HEIGHT * grid.cell_size;
        let is_within_bounds = bounds.clamp(point).metric_distance(&point) < min_height;
        let is_plausible = height > min_height && is_within_bounds;
        if !is_plausible {
            return None;
        }
        let search_distance = (SEARCH_DISTANCE * height).max(min_height);
        let offset = outward.try_normalize(MIN_SUM_LENGTH)? * search_distance;
        let bracket = SurfaceBracket {
            outside: bounds.clamp(point + offset),
            inside: bounds.clamp(point - offset),
        };
        let vertex = Vertex { position: bounds.position(point), ..shading };
        Some(Self { vertex, bounds, bracket })
    }
}

/// The candidates whose brackets hold the surface, moved onto it, with their keys.
pub fn confirm<K>(
    solid: &dyn ImplicitSolid,
    grid: &SamplingGrid,
    candidates: Vec<(K, CreaseCandidate)>,
) -> Vec<(K, Vertex)> {
    let ends: Vec<_> = candidates
        .iter()
        .flat_map(|(_, candidate)| [candidate.bracket.outside, candidate.bracket.inside])
        .collect();
    let inside = solid.contains(&ends);
    let confirmed: Vec<_> = zip(candidates, inside.chunks(2))
        .filter(|(_, ends_inside)| *ends_inside == [false, true])
        .map(|(candidate, _)| candidate)
        .collect();

    let (mut brackets, guesses): (Vec<_>, Vec<_>) = confirmed
        .iter()
        .map(|(_, candidate)| (candidate.bracket, candidate.vertex.position_f64()))
        .unzip();
    refine(solid, &mut brackets, &guesses, SURFACE_TOLERANCE * grid.cell_size);

    zip(confirmed, brackets)
        .map(|((key, candidate), bracket)| {
            let position = candidate.bounds.position(bracket.middle());
            (key, Vertex { position, ..candidate.vertex })
        })
        .collect()
}

/// The three vertices whose normals span the most volume.
fn most_independent(vertices: &[Vertex]) -> Option<[&Vertex; 3]> {
    let volume = |[a, b, c]: &[&Vertex; 3]| a.normal.cross(&b.normal).dot(&c.normal).abs();
    (0..vertices.len())
        .flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])))
        .map(|triple| triple.map(|index| &vertices[index]))
        .max_by(|one, other| volume(one).total_cmp(&volume(other)))
}

/// The points p with `normal . p = distance`.
#[derive(Clone, Copy)]
struct PlaneEquation {
    normal: Vec3,
    distance: f64,
}

fn tangent_plane(vertex: &Vertex) -> PlaneEquation {
    let normal = vertex.normal_f64();
    PlaneEquation { normal, distance: normal.dot(&vertex.position_f64()) }
}

/// The point on three planes, by Cramer's rule, if their normals span more than `min_determinant`.
fn intersect(planes: [PlaneEquation; 3], min_determinant: f64) -> Option<Vec3> {
    let [a, b, c] = planes.map(|plane| plane.normal);
    let [p, q, r] = planes.map(|plane| plane.distance);
    let determinant = a.dot(&b.cross(&c));
    let point = (b.cross(&c) * p + c.cross(&a) * q + a.cross(&b) * r) / determinant;
    (determinant.abs() > min_determinant).then_some(point)
}
