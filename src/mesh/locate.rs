//! Puts vertices on the true surface, by bisection from a ray's guess.

use std::iter::zip;

use super::data::{Vec3f, Vertex};
use super::grid::SamplingGrid;
use super::implicit::ImplicitSolid;
use super::layer::{CrossedEdge, NodeLayer};
use super::shading::{ColorEncoder, UNKNOWN_COLOR};
use crate::math::{Ray, Vec3};
use crate::scene::Gamma;

/// A vertex is within this fraction of a cell of the surface.
pub const SURFACE_TOLERANCE: f64 = 1.0 / 4096.0;

/// How far on each side of a guess the first two tests lie, in tolerances. It is under 1 so that
/// rounding cannot leave the bracket of a right guess too wide.
const PROBE_OFFSET: f64 = 0.9;

/// The length of a ray along an edge, in cells. It is over 1 to find a hit at the far end too.
const EDGE_RAY_LENGTH: f64 = 1.02;

/// Enough rays to fill the vector lanes, and few enough to stay in the cache.
const EDGES_PER_BATCH: usize = 1024;

/// Two points with the surface between them.
#[derive(Clone, Copy)]
pub struct SurfaceBracket {
    pub outside: Vec3,
    pub inside: Vec3,
}

impl SurfaceBracket {
    pub fn middle(&self) -> Vec3 {
        (self.outside + self.inside) / 2.0
    }

    fn length(&self) -> f64 {
        (self.inside - self.outside).norm()
    }

    /// The points of the bracket that lie `offset` before and after `guess`.
    fn probes(&self, guess: Vec3, offset: f64) -> [Vec3; 2] {
        let span = self.inside - self.outside;
        let length = span.norm();
        let along = (guess - self.outside).dot(&span) / length;
        [along - offset, along + offset]
            .map(|distance| self.outside + span * (distance / length).clamp(0.0, 1.0))
    }

    /// Moves one end to a point that has been tested.
    fn shrink_to(&mut self, point: Vec3, is_inside: bool) {
        if is_inside {
            self.inside = point;
        } else {
            self.outside = point;
        }
    }
}

/// Shrinks each bracket until its middle is within `tolerance` of the surface. A right guess
/// costs two tests, and a wrong one falls back on bisection.
pub fn refine(
    solid: &dyn ImplicitSolid,
    brackets: &mut [SurfaceBracket],
    guesses: &[Vec3],
    tolerance: f64,
) {
    let probes: Vec<[Vec3; 2]> = zip(&*brackets, guesses)
        .map(|(bracket, &guess)| bracket.probes(guess, PROBE_OFFSET * tolerance))
        .collect();
    let inside = solid.contains(probes.as_flattened());
    for (bracket, ([before, after], inside)) in zip(&mut *brackets, zip(probes, inside.chunks(2))) {
        bracket.shrink_to(before, inside[0]);
        if !inside[0] {
            bracket.shrink_to(after, inside[1]);
        }
    }

    let mut unfinished: Vec<_> = brackets.iter_mut().collect();
    let mut middles = Vec::new();
    loop {
        unfinished.retain(|bracket| bracket.length() > 2.0 * tolerance);
        if unfinished.is_empty() {
            return;
        }
        middles.clear();
        middles.extend(unfinished.iter().map(|bracket| bracket.middle()));
        for (bracket, is_inside) in zip(&mut unfinished, solid.contains(&middles)) {
            bracket.shrink_to(bracket.middle(), is_inside);
        }
    }
}

/// The vertices on a layer's crossed edges, in order.
pub fn edge_vertices(
    solid: &dyn ImplicitSolid,
    grid: &SamplingGrid,
    gamma: Gamma,
    layer: &NodeLayer,
) -> Vec<Vertex> {
    let mut vertices = Vec::with_capacity(layer.edges.count());
    let mut encoder = ColorEncoder::new(gamma);
    for edges in layer.crossed_edges().chunks(EDGES_PER_BATCH) {
        let (mut brackets, rays): (Vec<_>, Vec<_>) =
            edges.iter().map(|edge| bracket_and_ray(grid, edge)).unzip();
        let hits = solid.cast(&rays, EDGE_RAY_LENGTH * grid.cell_size);
        let guesses: Vec<_> = zip(&rays, &hits)
            .map(|(ray, hit)| ray.at(hit.map_or(grid.cell_size / 2.0, |hit| hit.t)))
            .collect();
        refine(solid, &mut brackets, &guesses, SURFACE_TOLERANCE * grid.cell_size);

        for (edge, (bracket, hit)) in zip(edges, zip(brackets, hits)) {
            let position = grid.vertex_bounds(edge.node, &[edge.axis]).position(bracket.middle());
            vertices.push(match hit {
                Some(hit) if hit.normal.sum().is_finite() => Vertex {
                    position,
                    normal: hit.normal.map(|component| component as f32),
                    color: encoder.encode(hit.color.rgb),
                },
                _ => Vertex { position, normal: Vec3f::zeros(), color: UNKNOWN_COLOR },
            });
        }
    }
    vertices
}

/// An edge's ends, and the ray along it into the solid.
fn bracket_and_ray(grid: &SamplingGrid, edge: &CrossedEdge) -> (SurfaceBracket, Ray) {
    let mut upper_node = edge.node;
    upper_node[edge.axis] += 1;
    let lower = grid.point(edge.node);
    let upper = grid.point(upper_node);
    let (bracket, sign) = if edge.starts_inside {
        (SurfaceBracket { outside: upper, inside: lower }, -1.0)
    } else {
        (SurfaceBracket { outside: lower, inside: upper }, 1.0)
    };
    (bracket, Ray { origin: bracket.outside, direction: Vec3::ith(edge.axis, sign) })
}
