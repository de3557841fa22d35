//! A ball and a box that fit a solid roughly, from an octree over its bailout ball.

use super::step::OrbitStep;
use crate::math::{Bounds, Mat3, Vec3};

/// Enough to come down from the largest bailout to a solid of ordinary size.
const MAX_DEPTH: usize = 64;
/// Cubes are split while there are at most this many, which leaves the ball a third too large.
const MAX_CUBES: usize = 1200;
/// The same while the ball may be over [`LOOSE_RATIO`] times too large.
const MAX_CUBES_IF_LOOSE: usize = 8000;
const LOOSE_RATIO: f64 = 2.0;
/// A cube is empty if its centre's distance is this many circumradii, since that is an estimate.
const CLEARANCE_IN_RADII: f64 = 1.5;

/// Where a solid is.
pub struct Extent {
    pub center: Vec3,
    /// Zero if the solid is empty.
    pub radius: f64,
    pub bounds: Bounds,
}

impl Extent {
    /// From the solid's signed `distances` from points.
    ///
    /// A steep slice squeezes the solid and its distances. So the octree is laid out in coordinates
    /// in which the lift keeps lengths.
    pub fn of(step: &OrbitStep, distances: impl Fn(&[Vec3]) -> Vec<f64>) -> Self {
        let (origin, radius) = step.slice.ball_within(step.bailout);
        let stretch = step.lift_stretch();
        let uphill = step.slice.tilt().try_normalize(0.0).unwrap_or_default();
        let squeeze = Mat3::identity() - uphill * uphill.transpose() * (1.0 - stretch.recip());
        let place = |point: Vec3| origin + squeeze * point;
        let lifted = Self::fit(radius, |points| {
            let points: Vec<Vec3> = points.iter().copied().map(place).collect();
            distances(&points).into_iter().map(|distance| distance * stretch).collect()
        });
        let bounds = match lifted.bounds {
            bounds if bounds.is_empty() => bounds,
            bounds => Bounds::around(bounds.corners().map(place)),
        };
        Self { center: place(lifted.center), radius: lifted.radius, bounds }
    }

    /// For a solid within `radius` of the origin.
    fn fit(radius: f64, distances: impl Fn(&[Vec3]) -> Vec<f64>) -> Self {
        let center = Vec3::zeros();
        let mut cubes = vec![center];
        let mut half_side = radius;
        // The ball and the box of the points that are known to be inside.
        let mut inner = Self { center, radius: 0.0, bounds: Bounds::EMPTY };
        let mut outer_radius = radius;
        for _ in 0..MAX_DEPTH {
            let is_loose = outer_radius > LOOSE_RATIO * inner.radius;
            if cubes.is_empty()
                || cubes.len() > if is_loose { MAX_CUBES_IF_LOOSE } else { MAX_CUBES }
            {
                break;
            }
            half_side /= 2.0;
            let circumradius = half_side * 3.0_f64.sqrt();
            let offsets = Bounds::cube(half_side).corners();
            let octants: Vec<Vec3> =
                cubes.iter().flat_map(|it| offsets.map(|to| it + to)).collect();
            cubes.clear();
            for (octant, distance) in octants.iter().zip(distances(&octants)) {
                if distance <= 0.0 {
                    inner.radius = inner.radius.max(octant.norm());
                    inner.bounds = inner.bounds.union(&Bounds::around([*octant]));
                }
                if distance < CLEARANCE_IN_RADII * circumradius {
                    cubes.push(*octant);
                }
            }
            let reach = |cube: &Vec3| cube.norm() + circumradius;
            let adds_nothing = |cube: &Vec3| {
                let corners = [-half_side, half_side].map(|to| cube.add_scalar(to));
                reach(cube) <= inner.radius && corners.iter().all(|it| inner.bounds.contains(*it))
            };
            cubes.retain(|cube| !adds_nothing(cube));
            outer_radius = cubes.iter().map(reach).fold(inner.radius, f64::max).min(radius);
        }
        if cubes.is_empty() {
            return inner;
        }
        let bounds = Bounds::around(cubes).grown(half_side).union(&inner.bounds);
        let around_box = bounds.size().norm() / 2.0;
        if around_box < outer_radius {
            Self { center: bounds.center(), radius: around_box, bounds }
        } else {
            Self { center, radius: outer_radius, bounds }
        }
    }
}
