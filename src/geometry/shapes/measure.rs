//! Distances and bounds that several shapes need.

use nalgebra::SVector;

use crate::math::{Bounds, Vec3};

/// The distance from `point` to the line segment between `ends`.
#[inline]
pub fn segment_distance<const N: usize>(point: SVector<f64, N>, ends: [SVector<f64, N>; 2]) -> f64 {
    let edge = ends[1] - ends[0];
    let offset = point - ends[0];
    let fraction = offset.dot(&edge) / edge.norm_squared().max(f64::MIN_POSITIVE);
    (offset - edge * fraction.clamp(0.0, 1.0)).norm()
}

/// The signed distance to the Cartesian product of two sets, from the signed distance to each.
pub fn product_distance(a: f64, b: f64) -> f64 {
    let inside = a.max(b).min(0.0);
    let outside = (a.max(0.0).powi(2) + b.max(0.0).powi(2)).sqrt();
    inside + outside
}

/// A box around a circle whose `axis` has unit length.
pub fn circle_bounds(center: Vec3, axis: Vec3, radius: f64) -> Bounds {
    let half_size = axis.map(|cosine| radius * (1.0 - cosine * cosine).max(0.0).sqrt());
    Bounds { min: center - half_size, max: center + half_size }
}
