//! Prisms: plane figures swept along y.

use std::ops::Range;

use super::outline::Outline;
use super::{Form, Nearest, product_distance};
use crate::math::{Bounds, Intersection, Ray, Vec2, Vec3};
use crate::scene::primitive::{Edge, Prism};

/// Walls overlap by this share of their width, so that no ray slips between two.
const OVERLAP: f64 = 1e-12;
/// Which side of a wall is inside is tested this share of its width away from it.
const PROBE: f64 = 1e-7;

#[derive(Debug)]
pub struct Sweep {
    prism: Prism,
    outline: Outline,
}

impl Sweep {
    pub fn new(prism: &Prism) -> Self {
        let edges = prism.edges.iter().map(|edge| edge.ends).collect();
        Self { prism: prism.clone(), outline: Outline { edges } }
    }

    /// How much the figure is enlarged at a height.
    fn scale_at(&self, height: f64) -> f64 {
        if self.prism.conic { height } else { 1.0 }
    }

    /// Where `point` lies in the figure's own plane.
    fn project(&self, point: Vec3) -> Vec2 {
        point.xz() / self.scale_at(point.y)
    }

    fn spans(&self, height: f64) -> bool {
        (self.prism.heights[0]..=self.prism.heights[1]).contains(&height)
    }

    /// The outward normal at `point` of the plane of `edge`'s wall, if the wall reaches there.
    fn wall_normal(&self, edge: &Edge, point: Vec3) -> Option<Vec3> {
        let (flat, along) = (self.project(point), edge.ends[1] - edge.ends[0]);
        let share = (flat - edge.ends[0]).dot(&along) / along.norm_squared();
        if !self.spans(point.y) || !(-OVERLAP..=1.0 + OVERLAP).contains(&share) {
            return None;
        }
        // Loops may cross, so a wall can face out along one stretch and in along the next.
        let beside = edge.ends[0] + along * share.clamp(PROBE.sqrt(), 1.0 - PROBE.sqrt());
        let faces_in = self.outline.contains(beside + right_of(along) * PROBE);
        let tangent = edge.tangents.map_or(along, |[a, b]| a.lerp(&b, share));
        let outward = right_of(tangent) * if faces_in { -1.0 } else { 1.0 };
        let lean = if self.prism.conic { -outward.dot(&flat) } else { 0.0 };
        Some(Vec3::new(outward.x, lean, outward.y) * self.scale_at(point.y).signum())
    }
}

fn right_of(direction: Vec2) -> Vec2 {
    Vec2::new(direction.y, -direction.x)
}

impl Form for Sweep {
    fn bounds(&self) -> Bounds {
        Bounds::around(self.outline.edges.iter().flat_map(|&[corner, _]| {
            self.prism.heights.map(|height| {
                let scaled = corner * self.scale_at(height);
                Vec3::new(scaled.x, height, scaled.y)
            })
        }))
    }

    fn crossing(&self, ray: &Ray, span: Range<f64>) -> Option<Intersection> {
        let mut nearest = Nearest::within(span);
        if !self.prism.open {
            for (height, way) in self.prism.heights.into_iter().zip([-1.0, 1.0]) {
                let t = (height - ray.origin.y) / ray.direction.y;
                let on_cap = || self.outline.contains(self.project(ray.at(t)));
                nearest.offer(t, || on_cap().then(|| Vec3::y() * way));
            }
        }
        let growth = if self.prism.conic { ray.direction.y } else { 0.0 };
        for edge in &self.prism.edges {
            let [start, end] = edge.ends;
            let across = right_of(end - start);
            let gap = across.dot(&(start * self.scale_at(ray.origin.y) - ray.origin.xz()));
            let t = gap / across.dot(&(ray.direction.xz() - start * growth));
            nearest.offer(t, || self.wall_normal(edge, ray.at(t)));
        }
        nearest.found
    }

    fn contains(&self, point: Vec3) -> bool {
        self.spans(point.y) && self.outline.contains(self.project(point))
    }

    fn clearance(&self, point: Vec3, _reach: f64) -> f64 {
        let [low, high] = self.prism.heights;
        let scale = self.scale_at(point.y.clamp(low, high));
        let across = if scale == 0.0 {
            point.xz().norm()
        } else {
            self.outline.signed_distance(point.xz() / scale) * scale.abs()
        };
        let across = if self.prism.open { across.abs() } else { across };
        product_distance(across, (low - point.y).max(point.y - high))
    }

    fn is_closed(&self) -> bool {
        !self.prism.open
    }
}
