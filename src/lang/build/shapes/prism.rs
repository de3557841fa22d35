//! Builds prisms, with their splines cut into straight edges.

use super::{Arg, Body, Built, Context, Result, check_count, finish};
use crate::math::Vec2;
use crate::scene::Primitive;
use crate::scene::primitive::{Edge, Prism};

/// A curve that turns by a right angle then strays by 1/2000 of its radius.
const EDGES_PER_CURVE: usize = 24;
/// Points nearer to each other than this close a loop.
const CLOSING: f64 = 1e-10;

pub fn build(cx: &mut Context, body: &Body) -> Result<Built> {
    let points: Vec<Vec2> = body.bare().map(Arg::vec2).collect();
    check_count(&body[2], points.len(), "points")?;
    let last = |ending| body.entries.iter().map(|it| it.word).rfind(|word| word.ends_with(ending));
    let edges = match last("_spline") {
        Some("quadratic_spline") => curved(&points, 0, quadratic),
        Some("cubic_spline") => curved(&points, 1, catmull_rom),
        Some("bezier_spline") => beziers(&points),
        _ => Some(straight(&points)),
    };
    let edges = edges.ok_or_else(|| {
        body[2].bad("these points do not make closed loops").with_help(
            "a loop ends where it starts, not counting control points; a Bézier curve has 4 points",
        )
    })?;
    let (a, b) = (body[0].float(), body[1].float());
    let (conic, open) = (last("_sweep") == Some("conic_sweep"), body.has("open"));
    let prism = Prism { heights: [a.min(b), a.max(b)], edges, conic, open };
    finish(cx, Primitive::Prism(prism), body)
}

/// The place of the first later point that equals the first one.
fn closing(points: &[Vec2]) -> Option<usize> {
    let (first, others) = points.split_first()?;
    others.iter().position(|point| (point - first).norm() < CLOSING).map(|place| place + 1)
}

/// As in POV-Ray, the last loop may be left open.
fn straight(mut points: &[Vec2]) -> Vec<Edge> {
    let mut edges = Vec::new();
    while !points.is_empty() {
        let length = closing(points).unwrap_or(points.len());
        let ends = (0..length).map(|place| [points[place], points[(place + 1) % length]]);
        edges.extend(ends.map(|ends| Edge { ends, tangents: None }));
        points = points.get(length + 1..).unwrap_or_default();
    }
    edges
}

/// Each loop has one control point before it, and `trailing` after it.
fn curved(mut points: &[Vec2], trailing: usize, span: fn(&[Vec2]) -> Bezier) -> Option<Vec<Edge>> {
    let mut edges = Vec::new();
    while !points.is_empty() {
        let (figure, rest) = points.split_at_checked(closing(&points[1..])? + 2 + trailing)?;
        edges.extend(figure.windows(3 + trailing).map(span).flat_map(cut));
        points = rest;
    }
    Some(edges)
}

fn beziers(points: &[Vec2]) -> Option<Vec<Edge>> {
    let (curves, []) = points.as_chunks::<4>() else { return None };
    // In closed loops, each curve's end is another's start.
    let gap: Vec2 = curves.iter().map(|curve| curve[3] - curve[0]).sum();
    (gap.norm() < 1e-6).then(|| curves.iter().copied().flat_map(cut).collect())
}

type Bezier = [Vec2; 4];

/// The parabola through three points, between the last two.
fn quadratic(p: &[Vec2]) -> Bezier {
    let (start, end) = ((p[2] - p[0]) / 2.0, (p[0] - p[1] * 4.0 + p[2] * 3.0) / 2.0);
    [p[1], p[1] + start / 3.0, p[2] - end / 3.0, p[2]]
}

fn catmull_rom(p: &[Vec2]) -> Bezier {
    [p[1], p[1] + (p[2] - p[0]) / 6.0, p[2] - (p[3] - p[1]) / 6.0, p[2]]
}

fn cut([a, b, c, d]: Bezier) -> impl Iterator<Item = Edge> {
    let at = move |step: usize| {
        let t = step as f64 / EDGES_PER_CURVE as f64;
        let [ab, bc, cd] = [a.lerp(&b, t), b.lerp(&c, t), c.lerp(&d, t)];
        let (near, far) = (ab.lerp(&bc, t), bc.lerp(&cd, t));
        (near.lerp(&far, t), (far - near).try_normalize(0.0))
    };
    (0..EDGES_PER_CURVE).map(move |step| {
        let ((start, leaving), (end, arriving)) = (at(step), at(step + 1));
        Edge { ends: [start, end], tangents: leaving.zip(arriving).map(Into::into) }
    })
}
