//! Puts vertices on the true surface.

use super::grid::Grid;
use super::layer::{Crossed, Layer};
use super::shading::Palette;
use super::{Solid, Vec3f, Vertex};
use crate::math::{Ray, Vec3};
use crate::scene::Gamma;

/// A vertex is within this share of a cell of the surface.
pub const TOLERANCE: f64 = 1.0 / 4096.0;

/// Enough rays to fill the vector lanes, and few enough to stay in the cache.
const BATCH: usize = 1024;

/// Two points with the surface between them.
#[derive(Clone, Copy)]
pub struct Bracket {
    pub outside: Vec3,
    pub inside: Vec3,
}

impl Bracket {
    pub fn middle(&self) -> Vec3 {
        (self.outside + self.inside) / 2.0
    }

    fn cut(&mut self, point: Vec3, inside: bool) {
        *(if inside { &mut self.inside } else { &mut self.outside }) = point;
    }
}

/// Shrinks each bracket until its middle is within `tolerance` of the surface. A right guess
/// costs two tests, and a wrong one falls back on bisection.
pub fn narrow(solid: &dyn Solid, brackets: &mut [Bracket], guesses: &[Vec3], tolerance: f64) {
    let beside = |(bracket, guess): (&Bracket, &Vec3)| {
        let span = bracket.inside - bracket.outside;
        let length = span.norm();
        let along = (guess - bracket.outside).dot(&span) / length;
        let at = |shift: f64| bracket.outside + span * ((along + shift) / length).clamp(0.0, 1.0);
        [at(-0.9 * tolerance), at(0.9 * tolerance)]
    };
    let mut points: Vec<_> = brackets.iter().zip(guesses).flat_map(beside).collect();
    let inside = solid.contains(&points);
    for ((bracket, points), inside) in
        brackets.iter_mut().zip(points.chunks(2)).zip(inside.chunks(2))
    {
        bracket.cut(points[0], inside[0]);
        if !inside[0] {
            bracket.cut(points[1], inside[1]);
        }
    }
    let mut wide: Vec<_> = brackets.iter_mut().collect();
    loop {
        wide.retain(|bracket| (bracket.inside - bracket.outside).norm() > 2.0 * tolerance);
        if wide.is_empty() {
            return;
        }
        points.clear();
        points.extend(wide.iter().map(|bracket| bracket.middle()));
        for (bracket, inside) in wide.iter_mut().zip(solid.contains(&points)) {
            bracket.cut(bracket.middle(), inside);
        }
    }
}

/// The vertices on a layer's crossed edges, in order.
pub fn edge_vertices(solid: &dyn Solid, grid: &Grid, gamma: Gamma, layer: &Layer) -> Vec<Vertex> {
    let (mut vertices, mut palette) = (Vec::new(), Palette::new(gamma));
    for edges in layer.crossed().collect::<Vec<_>>().chunks(BATCH) {
        let (mut brackets, rays): (Vec<_>, Vec<_>) =
            edges.iter().map(|edge| inward(grid, edge)).unzip();
        let contacts = solid.cast(&rays, 1.02 * grid.cell);
        let guesses: Vec<_> = std::iter::zip(&rays, &contacts)
            .map(|(ray, contact)| ray.at(contact.map_or(grid.cell / 2.0, |contact| contact.t)))
            .collect();
        narrow(solid, &mut brackets, &guesses, TOLERANCE * grid.cell);
        vertices.extend(edges.iter().zip(brackets).zip(contacts).map(|((edge, bracket), at)| {
            let position = grid.room(edge.node, [edge.axis]).position(bracket.middle());
            match at.filter(|contact| contact.normal.sum().is_finite()) {
                Some(contact) => {
                    let normal = contact.normal.map(|n| n as f32);
                    Vertex { position, normal, color: palette.display(contact.color.rgb) }
                }
                None => Vertex { position, normal: Vec3f::zeros(), color: Palette::UNKNOWN },
            }
        }));
    }
    vertices
}

/// An edge's ends, and the ray along it into the solid.
fn inward(grid: &Grid, edge: &Crossed) -> (Bracket, Ray) {
    let mut upper = edge.node;
    upper[edge.axis] += 1;
    let (low, high) = (grid.point(edge.node), grid.point(upper));
    let (outside, inside, sign) =
        if edge.starts_inside { (high, low, -1.0) } else { (low, high, 1.0) };
    (Bracket { outside, inside }, Ray { origin: outside, direction: Vec3::ith(edge.axis, sign) })
}
