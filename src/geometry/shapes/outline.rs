//! Plane figures with straight edges, filled by the even-odd rule.

use nalgebra::SVector;

use crate::math::Vec2;

#[derive(Debug)]
pub struct Outline {
    pub edges: Vec<[Vec2; 2]>,
}

impl Outline {
    pub fn contains(&self, point: Vec2) -> bool {
        let passes_on_the_right = |[a, b]: &&[Vec2; 2]| {
            (a.y > point.y) != (b.y > point.y) && ((b - a).perp(&(point - a)) > 0.0) == (b.y > a.y)
        };
        self.edges.iter().filter(passes_on_the_right).count() % 2 == 1
    }

    /// The distance to the nearest edge.
    pub fn distance(&self, point: Vec2) -> f64 {
        self.edges.iter().map(|&edge| segment_distance(point, edge)).fold(f64::INFINITY, f64::min)
    }

    /// Negative inside.
    pub fn signed_distance(&self, point: Vec2) -> f64 {
        if self.contains(point) { -self.distance(point) } else { self.distance(point) }
    }
}

pub fn segment_distance<const N: usize>(point: SVector<f64, N>, ends: [SVector<f64, N>; 2]) -> f64 {
    let (edge, offset) = (ends[1] - ends[0], point - ends[0]);
    let share = offset.dot(&edge) / edge.norm_squared().max(f64::MIN_POSITIVE);
    (offset - edge * share.clamp(0.0, 1.0)).norm()
}
