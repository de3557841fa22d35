//! Vertices on sharp edges and corners, which plain marching cubes would cut off.
//!
//! Where the tangent planes at a cell's vertices differ, they meet near a crease. That point is
//! only a proposal: it becomes a vertex if the surface is found there, within the same face or
//! cell. So triangles never leave their cell.

use super::grid::{Grid, Node, Room};
use super::locate::{Bracket, TOLERANCE, narrow};
use super::{Solid, Vertex};
use crate::math::Vec3;

/// The cosine of the least angle between normals that counts as a crease, about 25 degrees.
const SHARP: f32 = 0.9;

/// The least volume that three unit normals span at a corner.
const LEAST_SPREAD: f64 = 0.15;

/// How far from a proposal the surface may be, as a share of the proposal's height above the
/// vertices. A smooth arc lies half way up.
const SLACK: f64 = 0.3;

/// How far a corner may be from the tangent plane of any vertex around it, in cells.
const MISFIT: f64 = 0.1;

pub fn lies_between(a: &Vertex, b: &Vertex) -> bool {
    a.is_shaded() && b.is_shaded() && a.normal.dot(&b.normal) < SHARP
}

pub struct Proposal {
    vertex: Vertex,
    room: Room,
    bracket: Bracket,
}

impl Proposal {
    /// Where a crease between `a` and `b` passes through the face at `node` across `axis`.
    pub fn on_face(grid: &Grid, node: Node, axis: usize, a: &Vertex, b: &Vertex) -> Option<Self> {
        let across = Vec3::ith(axis, 1.0);
        let planes = [tangent(a), tangent(b), (across, a.point()[axis])];
        let point = meeting(planes, 0.02)?;
        let chord = (b.point() - a.point()).normalize();
        let height = (point - a.point()).cross(&chord).norm();
        let in_face = |normal: Vec3| (normal - across * normal[axis]).normalize();
        let outward = in_face(a.direction()) + in_face(b.direction());
        let vertex = Vertex { normal: (a.normal + b.normal).try_normalize(1e-3)?, ..*a };
        let room = grid.room(node, (0..3).filter(|&other| other != axis));
        Self::new(grid, room, vertex, point, outward, height)
    }

    /// The corner in the cell at `node`, if the vertices `around` it lie on three or more faces.
    pub fn in_cell(grid: &Grid, node: Node, around: &[Vertex]) -> Option<Self> {
        let triples = (0..around.len())
            .flat_map(|c| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c])))
            .map(|triple| triple.map(|place| &around[place]));
        let spread = |[a, b, c]: &[&Vertex; 3]| a.normal.cross(&b.normal).dot(&c.normal).abs();
        let widest = triples.max_by(|a, b| spread(a).total_cmp(&spread(b)))?;
        let point = meeting(widest.map(tangent), LEAST_SPREAD)?;
        let misfit = |vertex: &Vertex| vertex.direction().dot(&(point - vertex.point())).abs();
        if around.iter().any(|vertex| misfit(vertex) > MISFIT * grid.cell) {
            return None;
        }
        // This direction rises from all three planes alike.
        let outward = meeting(widest.map(|vertex| (vertex.direction(), 1.0)), 0.0)?;
        let [a, b, c] = widest.map(Vertex::point);
        let height = (point - (a + b + c) / 3.0).norm();
        let vertex = Vertex { normal: outward.normalize().map(|n| n as f32), ..*widest[0] };
        Self::new(grid, grid.room(node, 0..3), vertex, point, outward, height)
    }

    fn new(
        grid: &Grid,
        room: Room,
        vertex: Vertex,
        point: Vec3,
        outward: Vec3,
        height: f64,
    ) -> Option<Self> {
        let least = 4.0 * TOLERANCE * grid.cell;
        let reach = outward.try_normalize(1e-3)? * (SLACK * height).max(least);
        let (outside, inside) = (room.nearest(point + reach), room.nearest(point - reach));
        (height > least && room.nearest(point).metric_distance(&point) < least).then(|| Self {
            vertex: Vertex { position: room.position(point), ..vertex },
            room,
            bracket: Bracket { outside, inside },
        })
    }
}

/// The proposals that hold, moved onto the surface, with their keys.
pub fn confirm<K>(solid: &dyn Solid, grid: &Grid, all: Vec<(K, Proposal)>) -> Vec<(K, Vertex)> {
    let ends =
        all.iter().flat_map(|(_, Proposal { bracket, .. })| [bracket.outside, bracket.inside]);
    let inside = solid.contains(&ends.collect::<Vec<_>>());
    let held: Vec<_> = std::iter::zip(all, inside.chunks(2))
        .filter_map(|(proposal, inside)| (inside == [false, true]).then_some(proposal))
        .collect();
    let (mut brackets, guesses): (Vec<_>, Vec<_>) =
        held.iter().map(|(_, proposal)| (proposal.bracket, proposal.vertex.point())).unzip();
    narrow(solid, &mut brackets, &guesses, TOLERANCE * grid.cell);
    let place = |((key, Proposal { vertex, room, .. }), bracket): (_, Bracket)| {
        (key, Vertex { position: room.position(bracket.middle()), ..vertex })
    };
    held.into_iter().zip(brackets).map(place).collect()
}

/// The points p with `normal . p = distance`.
type Plane = (Vec3, f64);

fn tangent(vertex: &Vertex) -> Plane {
    (vertex.direction(), vertex.direction().dot(&vertex.point()))
}

/// The point on three planes, if their normals span more than `least_spread`.
fn meeting([(a, p), (b, q), (c, r)]: [Plane; 3], least_spread: f64) -> Option<Vec3> {
    let spread = a.dot(&b.cross(&c));
    let point = (b.cross(&c) * p + c.cross(&a) * q + a.cross(&b) * r) / spread;
    (spread.abs() > least_spread).then_some(point)
}
