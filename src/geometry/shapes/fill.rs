//! The part of a plane that loops of straight edges enclose.

use super::measure::segment_distance;
use crate::math::Vec2;
use crate::simd::Real;

/// Points of a list that are nearer to each other than this close a loop.
pub const CLOSING_DISTANCE: f64 = 1e-10;

/// What closed loops of edges enclose, by the even-odd rule.
#[derive(Clone, Debug)]
pub struct EvenOddFill {
    pub edges: Vec<[Vec2; 2]>,
}

impl EvenOddFill {
    /// By the crossing number: the count of edges that a ray along +x crosses.
    pub fn contains(&self, point: Vec2) -> bool {
        let is_crossed = |[a, b]: &&[Vec2; 2]| {
            let straddles = (a.y > point.y) != (b.y > point.y);
            let rises = b.y > a.y;
            straddles && ((b - a).perp(&(point - a)) > 0.0) == rises
        };
        self.edges.iter().filter(is_crossed).count() % 2 == 1
    }

    /// The same test for lanes of points.
    #[inline(always)]
    pub fn contains_lanes<V: Real>(&self, x: V, y: V) -> V::Mask {
        let mut parity = x.constant(1.0);
        for [a, b] in &self.edges {
            let [low, high] = if a.y < b.y { [a, b] } else { [b, a] };
            let straddles = y.ge(low.y) & y.lt(high.y);
            let is_to_left = ((x - low.x) * (high.y - low.y)).lt((y - low.y) * (high.x - low.x));
            parity = V::select(straddles & is_to_left, -parity, parity);
        }
        parity.lt(0.0)
    }

    /// The distance to the nearest edge, negative inside.
    pub fn signed_distance(&self, point: Vec2) -> f64 {
        let distances = self.edges.iter().map(|&edge| segment_distance(point, edge));
        let distance = distances.fold(f64::INFINITY, f64::min);
        if self.contains(point) { -distance } else { distance }
    }
}
