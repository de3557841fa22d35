//! The support function of a distance field, by branch and bound on an octree.

use super::sampled_support::CandidateCubes;
use super::tracer::{SphereTracer, distance_bounds};
use crate::fractal::distance_field::SurfaceSide;
use crate::geometry::query::QueryPoint;
use crate::math::{Bounds, Vec3};
use crate::simd::Level;

/// The last cubes are 1/1024 of the first along each side.
const MAX_DEPTH: usize = 10;
/// Subdivision goes on while there are at most this many cubes, or fewer on a small budget.
const MAX_CUBES: usize = 3000;
/// Even the smallest budget allows this many cubes, and so three levels.
const MIN_CUBES: usize = 64;
/// A cube's hint, in its circumradii. It is over 1 since a bound may be cut short to its hint.
const HINT_IN_RADII: f64 = 1.2;
/// An estimate is loose if its bounds are apart by this share of the box round the inside points.
const LOOSE_SHARE: f64 = 0.25;
/// A loose one is taken from this many samples for each cube that the budget allows.
const SAMPLES_PER_CUBE: usize = 8;

impl SphereTracer {
    /// Whether a ball is inside the solid, if it is certain that it lies on one side.
    pub fn side_of_ball(&self, center: Vec3, radius: f64, level: Level) -> Option<bool> {
        let ball = [QueryPoint { point: center, size: HINT_IN_RADII * radius }];
        let bound = |side| distance_bounds::<f64>(&*self.field, level, side, &ball)[0];
        match bound(SurfaceSide::Outside) {
            outside if outside > 0.0 => {
                (outside.min(self.properties.max_trusted_bound()) > radius).then_some(false)
            }
            _ => (bound(SurfaceSide::Inside) < -radius).then_some(true),
        }
    }

    /// For each direction, an upper bound on its product with the solid's points. An `estimate`
    /// is closer, and may leave out some dust.
    pub fn support(
        &self,
        directions: &[Vec3],
        estimate: bool,
        budget: usize,
        level: Level,
    ) -> Vec<f64> {
        let trusts_estimates = estimate && self.field.has_cautious_estimates();
        let side = if trusts_estimates { SurfaceSide::Neither } else { SurfaceSide::Outside };
        let mut centers = vec![self.properties.center];
        let mut half_side = self.properties.radius;
        // Attained by points that are known to be inside.
        let mut lower_bounds = vec![f64::NEG_INFINITY; directions.len()];
        let mut inside = Bounds::EMPTY;
        let max_cubes = budget.clamp(MIN_CUBES, MAX_CUBES);
        for _ in 0..MAX_DEPTH {
            if centers.len() > max_cubes {
                break;
            }
            half_side /= 2.0;
            let offsets = Bounds::cube(half_side).corners();
            let circumradius = half_side * 3.0_f64.sqrt();
            let size = HINT_IN_RADII * circumradius;
            let split =
                |center: &Vec3| offsets.map(|offset| QueryPoint { point: center + offset, size });
            let octants: Vec<QueryPoint> = centers.iter().flat_map(split).collect();
            let distances = distance_bounds::<f64>(&*self.field, level, side, &octants);

            for (octant, &distance) in octants.iter().zip(&distances) {
                if distance <= 0.0 {
                    inside = inside.union(&Bounds::around([octant.point]));
                    for (lower, direction) in lower_bounds.iter_mut().zip(directions) {
                        *lower = lower.max(direction.dot(&octant.point));
                    }
                }
            }

            // A cube is kept if it may touch the solid, and a corner of it passes a lower bound.
            let threshold =
                |(direction, lower): (&Vec3, &f64)| lower - half_side * direction.abs().sum();
            let thresholds: Vec<f64> =
                directions.iter().zip(&lower_bounds).map(threshold).collect();
            let may_improve = |center: &Vec3| {
                let mut tests = directions.iter().zip(&thresholds);
                tests.any(|(direction, &threshold)| direction.dot(center) > threshold)
            };
            centers = octants
                .iter()
                .zip(distances)
                .filter(|(_, distance)| *distance < circumradius)
                .map(|(octant, _)| octant.point)
                .filter(may_improve)
                .collect();
        }

        let mut supports = Vec::with_capacity(directions.len());
        let max_gap = if inside.is_empty() { 0.0 } else { LOOSE_SHARE * inside.size().max() };
        let mut is_loose = false;
        for (direction, &lower) in directions.iter().zip(&lower_bounds) {
            let to_corner = half_side * direction.abs().sum();
            let corners = centers.iter().map(|center| direction.dot(center) + to_corner);
            let upper = corners.fold(lower, f64::max);
            is_loose |= upper - lower > max_gap * direction.norm();
            supports.push(if estimate && lower.is_finite() {
                lower.midpoint(upper)
            } else {
                upper
            });
        }
        if !(estimate && is_loose && self.field.may_have_short_bounds()) {
            return supports;
        }
        let count = SAMPLES_PER_CUBE * max_cubes;
        CandidateCubes { centers, half_side }
            .sampled_support(&*self.field, level, directions, lower_bounds, count)
            .unwrap_or(supports)
    }
}
