//! How far a marched solid reaches, by cutting its box into ever smaller cubes.

use super::Marched;
use crate::fractal::julia::Side;
use crate::geometry::Spot;
use crate::math::{Bounds, Vec3};
use crate::simd::Level;

/// The last cubes are 1/1024 of the first along each side.
const MOST_CUTS: usize = 10;
/// Cutting goes on while there are at most this many cubes, or fewer on a small budget.
const MOST_CUBES: usize = 3000;
const FEWEST_CUBES: usize = 64;

impl Marched {
    /// For each direction, an upper bound on its product with the solid's points. If a `likely`
    /// one will do, it is closer and may leave out some dust.
    pub fn reach(
        &self,
        directions: &[Vec3],
        likely: bool,
        budget: usize,
        level: Level,
    ) -> Vec<f64> {
        let side = if likely { Side::Neither } else { Side::Outside };
        let (center, mut half) = self.solid.ball();
        let mut cubes = vec![center];
        // Reached by points that are known to be inside.
        let mut certain = vec![f64::NEG_INFINITY; directions.len()];
        for _ in 0..MOST_CUTS {
            if cubes.len() > budget.clamp(FEWEST_CUBES, MOST_CUBES) {
                break;
            }
            half /= 2.0;
            let (offsets, size) = (Bounds::cube(half).corners(), half * 3.0_f64.sqrt());
            let eighths =
                |cube: &Vec3| offsets.map(|offset| Spot { point: cube + offset, size: 1.2 * size });
            let spots: Vec<Spot> = cubes.iter().flat_map(eighths).collect();
            let gaps = self.gaps::<f64>(side, &spots, level);
            for (spot, _) in spots.iter().zip(&gaps).filter(|(_, gap)| **gap <= 0.0) {
                for (certain, direction) in certain.iter_mut().zip(directions) {
                    *certain = certain.max(direction.dot(&spot.point));
                }
            }
            let bars: Vec<f64> = directions
                .iter()
                .zip(&certain)
                .map(|(d, far)| far - half * d.abs().sum())
                .collect();
            let may_pass =
                |point: &Vec3| directions.iter().zip(&bars).any(|(d, bar)| d.dot(point) > *bar);
            let touched = spots.iter().zip(gaps).filter(|(_, gap)| *gap < size);
            cubes = touched.map(|(spot, _)| spot.point).filter(may_pass).collect();
        }
        let farthest = |(direction, certain): (&Vec3, f64)| {
            let corner = half * direction.abs().sum();
            let bound =
                cubes.iter().map(|cube| direction.dot(cube) + corner).fold(certain, f64::max);
            if likely && certain.is_finite() { certain.midpoint(bound) } else { bound }
        };
        directions.iter().zip(certain).map(farthest).collect()
    }
}
