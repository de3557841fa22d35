//! Chooses the directions of a tree's slabs: those of the largest facets of the attractor's hull.
//! The initiator is cut down to a polytope along the same directions.

use std::f64::consts::PI;

use super::dop::DIRECTIONS;
use crate::fractal::ifs::affine::Affine;
use crate::math::{Bounds, Mat3, Vec3};

/// Points may lie this share of the attractor's length in front of a facet.
const FACET_TOLERANCE: f64 = 2e-3;
/// The least that a facet's doubled area may be, as a share of that length squared.
const MIN_FACET_AREA: f64 = 1e-3;
/// Two normals whose angle has at least this cosine count as one.
const PARALLEL_COSINE: f64 = 0.995;
/// The directions in which extreme points are sought.
const PROBE_DIRECTIONS: usize = 48;
/// The search for them takes about this many rounds, divided by the number of maps.
const ROUND_BUDGET: usize = 256;
/// And at most this many.
const MAX_ROUNDS: usize = 32;
/// A corner of a polytope may be outside it by this share of its length, for rounding.
const CORNER_TOLERANCE: f64 = 1e-9;

/// The corners of a polytope around a solid, which has this box and this support function. Its
/// faces are the box's, and those across the box's diagonals and across `normals`.
pub fn outer_corners(
    bounds: Bounds,
    normals: &[Vec3],
    support: impl FnOnce(&[Vec3]) -> Vec<f64>,
) -> Vec<Vec3> {
    let diagonals = Bounds::cube(1.0).corners().map(|corner| corner.normalize());
    let both_ways = normals.iter().flat_map(|&normal| [normal, -normal]);
    let directions: Vec<Vec3> = both_ways.chain(diagonals).collect();
    let center = bounds.center();
    // Each face is a normal, and a distance from the centre.
    let mut faces = Vec::new();
    for axis in 0..3 {
        faces.extend([1.0, -1.0].map(|sign| (Vec3::ith(axis, sign), bounds.size()[axis] / 2.0)));
    }
    let tolerance = CORNER_TOLERANCE * bounds.size().max();
    for (normal, support) in directions.iter().zip(support(&directions)) {
        let distance = support - normal.dot(&center);
        if distance < normal.abs().dot(&bounds.size()) / 2.0 - tolerance {
            faces.push((*normal, distance));
        }
    }

    let mut corners: Vec<Vec3> = Vec::new();
    for (i, a) in faces.iter().enumerate() {
        for (j, b) in faces.iter().enumerate().skip(i + 1) {
            for c in &faces[j + 1..] {
                let matrix = Mat3::from_columns(&[a.0, b.0, c.0]).transpose();
                let Some(corner) = matrix.lu().solve(&Vec3::new(a.1, b.1, c.1)) else { continue };
                let is_inside = faces
                    .iter()
                    .all(|(normal, distance)| normal.dot(&corner) <= distance + tolerance);
                if is_inside && corners.iter().all(|known| (known - corner).amax() > tolerance) {
                    corners.push(corner);
                }
            }
        }
    }
    if faces.len() == 6 || corners.is_empty() {
        return bounds.corners().to_vec();
    }
    corners.iter().map(|corner| center + corner).collect()
}

/// The normals of the largest facets of the attractor's convex hull, but for those of a box.
pub fn facet_normals(maps: &[Affine]) -> Vec<Vec3> {
    let mut facets = facets(&extreme_points(maps));
    facets.sort_by(|a, b| b.norm().total_cmp(&a.norm()));
    let mut normals = vec![Vec3::x(), Vec3::y(), Vec3::z()];
    for normal in facets.iter().map(Vec3::normalize) {
        let differs = |known: &Vec3| known.dot(&normal).abs() < PARALLEL_COSINE;
        if normals.len() < DIRECTIONS && normals.iter().all(differs) {
            normals.push(normal);
        }
    }
    normals.split_off(3)
}

/// The area vectors of the triangles that have all the points on one side, by brute force.
fn facets(points: &[Vec3]) -> Vec<Vec3> {
    let length = Bounds::around(points.iter().copied()).size().max();
    let mut facets = Vec::new();
    for (i, a) in points.iter().enumerate() {
        for (j, b) in points.iter().enumerate().skip(i + 1) {
            for c in &points[j + 1..] {
                let area = (b - a).cross(&(c - a));
                let is_large = area.norm() > MIN_FACET_AREA * length * length;
                let tolerance = FACET_TOLERANCE * length * area.norm();
                let all_behind =
                    |side: Vec3| points.iter().all(|p| side.dot(&(p - a)) <= tolerance);
                if is_large && (all_behind(area) || all_behind(-area)) {
                    facets.push(area);
                }
            }
        }
    }
    facets
}

/// Points of the attractor that are about the farthest in some direction. Each round keeps the
/// extreme points among those of the last round and their images.
fn extreme_points(maps: &[Affine]) -> Vec<Vec3> {
    let mut candidates: Vec<Vec3> = maps.iter().filter_map(Affine::fixed_point).collect();
    let mut extremes: Vec<Vec3> = Vec::new();
    for _ in 0..(ROUND_BUDGET / maps.len()).clamp(1, MAX_ROUNDS) {
        extremes.clear();
        for direction in (0..PROBE_DIRECTIONS).map(fibonacci_direction) {
            let by_height = |a: &Vec3, b: &Vec3| direction.dot(a).total_cmp(&direction.dot(b));
            if let Some(point) = candidates.iter().copied().max_by(by_height)
                && !extremes.contains(&point)
            {
                extremes.push(point);
            }
        }
        candidates.clear();
        for &point in &extremes {
            candidates.extend(maps.iter().map(|map| map.point(point)));
        }
        candidates.extend(&extremes);
    }
    extremes
}

/// One of `PROBE_DIRECTIONS` points of a Fibonacci lattice, which covers the sphere evenly.
fn fibonacci_direction(number: usize) -> Vec3 {
    let z = 1.0 - (2 * number + 1) as f64 / PROBE_DIRECTIONS as f64;
    let radius = (1.0 - z * z).sqrt();
    // Each point is the golden angle on from the last.
    let angle = number as f64 * PI * (3.0 - 5f64.sqrt());
    let (sin, cos) = angle.sin_cos();
    Vec3::new(cos * radius, sin * radius, z)
}
