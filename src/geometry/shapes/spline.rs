//! Closed splines in a plane, flattened into straight edges.

use super::fill::CLOSING_DISTANCE;
use crate::math::Vec2;

/// A curve that turns by a right angle then strays by 1/2000 of its radius.
const EDGES_PER_CURVE: usize = 24;
/// Bézier curves make closed loops if their chords add up to less than this.
const BEZIER_CLOSING_DISTANCE: f64 = 1e-6;

/// A straight piece of a spline.
#[derive(Clone, Copy, Debug)]
pub struct SplineEdge {
    pub ends: [Vec2; 2],
    /// Where the edge stands for a piece of a curve, the curve's direction at each end.
    pub tangents: Option<[Vec2; 2]>,
}

/// The control points of a cubic Bézier curve.
type CubicBezier = [Vec2; 4];

/// Straight edges between `points`. As in POV-Ray, the last loop may be left open.
pub fn linear(mut points: &[Vec2]) -> Vec<SplineEdge> {
    let mut edges = Vec::new();
    while !points.is_empty() {
        let length = loop_length(points).unwrap_or(points.len());
        for index in 0..length {
            let ends = [points[index], points[(index + 1) % length]];
            edges.push(SplineEdge { ends, tangents: None });
        }
        points = points.get(length + 1..).unwrap_or_default();
    }
    edges
}

/// Arcs of parabolas, or `None` if a loop is not closed. Each loop starts with a control point.
pub fn quadratic(points: &[Vec2]) -> Option<Vec<SplineEdge>> {
    interpolating(points, 0, parabola_segment)
}

/// Catmull-Rom splines, or `None` if a loop is not closed. Each loop starts and ends with a
/// control point.
pub fn cubic(points: &[Vec2]) -> Option<Vec<SplineEdge>> {
    interpolating(points, 1, catmull_rom_segment)
}

/// Curves of four points each, or `None` if they do not make closed loops.
pub fn bezier(points: &[Vec2]) -> Option<Vec<SplineEdge>> {
    let (curves, []) = points.as_chunks::<4>() else { return None };
    // In closed loops, each curve's end is another's start.
    let gap: Vec2 = curves.iter().map(|curve| curve[3] - curve[0]).sum();
    if gap.norm() < BEZIER_CLOSING_DISTANCE {
        Some(curves.iter().copied().flat_map(flatten).collect())
    } else {
        None
    }
}

/// The index of the first later point that equals the first one.
fn loop_length(points: &[Vec2]) -> Option<usize> {
    let (first, others) = points.split_first()?;
    let index = others.iter().position(|point| (point - first).norm() < CLOSING_DISTANCE)?;
    Some(index + 1)
}

/// Each loop has one control point before it, and `trailing` after it.
fn interpolating(
    mut points: &[Vec2],
    trailing: usize,
    segment: fn(&[Vec2]) -> CubicBezier,
) -> Option<Vec<SplineEdge>> {
    let mut edges = Vec::new();
    while !points.is_empty() {
        // The leading control point, the loop, its first point again, and the trailing ones.
        let count = 1 + loop_length(&points[1..])? + 1 + trailing;
        let (own, rest) = points.split_at_checked(count)?;
        edges.extend(own.windows(3 + trailing).map(segment).flat_map(flatten));
        points = rest;
    }
    Some(edges)
}

/// The parabola through three points, between the last two.
fn parabola_segment(p: &[Vec2]) -> CubicBezier {
    let start_velocity = (p[2] - p[0]) / 2.0;
    let end_velocity = (p[0] - p[1] * 4.0 + p[2] * 3.0) / 2.0;
    [p[1], p[1] + start_velocity / 3.0, p[2] - end_velocity / 3.0, p[2]]
}

/// The Catmull-Rom spline through four points, between the middle two.
fn catmull_rom_segment(p: &[Vec2]) -> CubicBezier {
    [p[1], p[1] + (p[2] - p[0]) / 6.0, p[2] - (p[3] - p[1]) / 6.0, p[2]]
}

fn flatten(curve: CubicBezier) -> impl Iterator<Item = SplineEdge> {
    let at = move |step: usize| de_casteljau(&curve, step as f64 / EDGES_PER_CURVE as f64);
    (0..EDGES_PER_CURVE).map(move |step| {
        let (start, start_tangent) = at(step);
        let (end, end_tangent) = at(step + 1);
        let tangents = start_tangent.zip(end_tangent).map(Into::into);
        SplineEdge { ends: [start, end], tangents }
    })
}

/// A curve's point at `t`, and its unit tangent if it has one there.
fn de_casteljau([a, b, c, d]: &CubicBezier, t: f64) -> (Vec2, Option<Vec2>) {
    let ab = a.lerp(b, t);
    let bc = b.lerp(c, t);
    let cd = c.lerp(d, t);
    let abc = ab.lerp(&bc, t);
    let bcd = bc.lerp(&cd, t);
    (abc.lerp(&bcd, t), (bcd - abc).try_normalize(0.0))
}
