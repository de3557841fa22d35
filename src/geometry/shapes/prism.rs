//! The prism.

use std::ops::Range;
use std::sync::Arc;

use super::arguments::{ShapeArguments, ShapeError, ShapeResult};
use super::fill::EvenOddFill;
use super::measure::product_distance;
use super::nearest::NearestIntersection;
use super::spline::{self, SplineEdge};
use crate::math::{Bounds, Intersection, Ray, Vec2, Vec3};
use crate::scene::primitive::{Enclosure, Primitive};

/// Walls overlap by this fraction of their width, so that no ray slips between two.
const OVERLAP: f64 = 1e-12;
/// Which side of a wall is inside is tested this fraction of its width away from it.
const PROBE_OFFSET: f64 = 1e-7;

/// A figure in the x-z plane, swept along y.
#[derive(Clone, Debug)]
pub struct Prism {
    /// The lower one first.
    heights: [f64; 2],
    /// The edges of closed loops. Each sweeps out a wall.
    edges: Vec<SplineEdge>,
    /// What the edges enclose.
    fill: EvenOddFill,
    /// The figure is scaled by the height, so that it shrinks to a point at y = 0.
    conic: bool,
    /// Has no end caps.
    open: bool,
}

impl Prism {
    pub fn new([a, b]: [f64; 2], edges: Vec<SplineEdge>, conic: bool, open: bool) -> Self {
        let fill = EvenOddFill { edges: edges.iter().map(|edge| edge.ends).collect() };
        Self { heights: [a.min(b), a.max(b)], edges, fill, conic, open }
    }

    pub fn create(arguments: &dyn ShapeArguments) -> ShapeResult {
        let points = arguments.points_2d();
        let splines = ["linear_spline", "quadratic_spline", "cubic_spline", "bezier_spline"];
        let edges = match arguments.last_of(&splines) {
            Some("quadratic_spline") => spline::quadratic(&points),
            Some("cubic_spline") => spline::cubic(&points),
            Some("bezier_spline") => spline::bezier(&points),
            _ => Some(spline::linear(&points)),
        };
        let Some(edges) = edges else {
            return Err(ShapeError::at("count", "these points do not make closed loops").with_help(
                "a loop ends where it starts, not counting control points; a Bézier curve has 4 points",
            ));
        };
        let heights = [arguments.float("height_1"), arguments.float("height_2")];
        let conic = arguments.last_of(&["linear_sweep", "conic_sweep"]) == Some("conic_sweep");
        Ok(Arc::new(Self::new(heights, edges, conic, arguments.has("open"))))
    }

    /// How much the figure is enlarged at a height.
    fn scale_at(&self, height: f64) -> f64 {
        if self.conic { height } else { 1.0 }
    }

    /// Where `point` lies in the figure's own plane.
    fn project(&self, point: Vec3) -> Vec2 {
        point.xz() / self.scale_at(point.y)
    }

    fn is_between_caps(&self, height: f64) -> bool {
        (self.heights[0]..=self.heights[1]).contains(&height)
    }

    /// The outward normal at a `point` in the plane of `edge`'s wall, if it is on the wall.
    fn wall_normal(&self, edge: &SplineEdge, point: Vec3) -> Option<Vec3> {
        let [start, end] = edge.ends;
        let along = end - start;
        let projected = self.project(point);
        let fraction = (projected - start).dot(&along) / along.norm_squared();
        if !self.is_between_caps(point.y) || !(-OVERLAP..=1.0 + OVERLAP).contains(&fraction) {
            return None;
        }
        // Loops may cross, so a wall can face out along one stretch and in along the next. The
        // probe keeps clear of the corners, where the next wall would decide.
        let corner_margin = PROBE_OFFSET.sqrt();
        let on_edge = start + along * fraction.clamp(corner_margin, 1.0 - corner_margin);
        let faces_in = self.fill.contains(on_edge + right_of(along) * PROBE_OFFSET);

        let tangent = edge.tangents.map_or(along, |[a, b]| a.lerp(&b, fraction));
        let outward = right_of(tangent) * if faces_in { -1.0 } else { 1.0 };
        let vertical = if self.conic { -outward.dot(&projected) } else { 0.0 };
        Some(Vec3::new(outward.x, vertical, outward.y) * self.scale_at(point.y).signum())
    }
}

/// `direction`, turned clockwise by a right angle.
fn right_of(direction: Vec2) -> Vec2 {
    Vec2::new(direction.y, -direction.x)
}

impl Primitive for Prism {
    fn keyword(&self) -> &'static str {
        "prism"
    }

    fn bounds(&self) -> Bounds {
        Bounds::around(self.fill.edges.iter().flat_map(|&[corner, _]| {
            self.heights.map(|height| {
                let scaled = corner * self.scale_at(height);
                Vec3::new(scaled.x, height, scaled.y)
            })
        }))
    }

    fn intersect(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let mut nearest = NearestIntersection::within(span);
        if !self.open {
            for (height, sign) in self.heights.into_iter().zip([-1.0, 1.0]) {
                let t = (height - ray.origin.y) / ray.direction.y;
                nearest.offer(t, || {
                    let is_on_cap = self.fill.contains(self.project(ray.at(t)));
                    is_on_cap.then_some(Vec3::y() * sign)
                });
            }
        }
        let scale_rate = if self.conic { ray.direction.y } else { 0.0 };
        for edge in &self.edges {
            let [start, end] = edge.ends;
            let across = right_of(end - start);
            let to_wall = across.dot(&(start * self.scale_at(ray.origin.y) - ray.origin.xz()));
            let t = to_wall / across.dot(&(ray.direction.xz() - start * scale_rate));
            nearest.offer(t, || self.wall_normal(edge, ray.at(t)));
        }
        nearest.found
    }

    fn contains(&self, point: Vec3) -> bool {
        self.is_between_caps(point.y) && self.fill.contains(self.project(point))
    }

    fn signed_distance(&self, point: Vec3, _max_distance: f64) -> f64 {
        let [low, high] = self.heights;
        let scale = self.scale_at(point.y.clamp(low, high));
        let horizontal = if scale == 0.0 {
            point.xz().norm()
        } else {
            self.fill.signed_distance(point.xz() / scale) * scale.abs()
        };
        let horizontal = if self.open { horizontal.abs() } else { horizontal };
        let vertical = (low - point.y).max(point.y - high);
        product_distance(horizontal, vertical)
    }

    fn enclosure(&self) -> Enclosure {
        if self.open { Enclosure::Uncapped } else { Enclosure::Closed }
    }

    fn to_closed(&self) -> Option<Arc<dyn Primitive>> {
        Some(Arc::new(Self { open: false, ..self.clone() }))
    }
}
