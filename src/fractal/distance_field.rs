//! What sphere tracing asks of a solid: lower bounds on the distance to its surface, and normals.
//!
//! Each call carries a batch of points, up to 256 from the marcher, so the dynamic dispatch costs
//! nothing beside the work. In return neither side is generic over the other: a field's kernels
//! and the marcher are each compiled once for every SIMD level and precision.

use crate::math::{Bounds, Vec3};
use crate::simd::Level;

/// The lanes of the widest vector that a kernel may use: two AVX-512 registers of `f32`. Kernels
/// may read and write columns up to the next multiple of this many rows.
pub const MAX_LANES: usize = 32;

/// A solid that is known by its signed distance bounds, in both precisions.
pub trait DistanceField: FieldKernels<f32> + FieldKernels<f64> + Send + Sync {
    /// The facts that hold for the whole field. They are read once.
    fn properties(&self) -> FieldProperties;

    /// Whether its estimates of distance are seldom much too long.
    fn has_cautious_estimates(&self) -> bool {
        true
    }

    /// Whether its bounds may be a tiny share of the distance, as those of a user's formula may.
    fn may_have_short_bounds(&self) -> bool {
        false
    }
}

/// The evaluation of a [`DistanceField`] in the precision `E`.
///
/// The rows past [`Probes::count`] hold arbitrary numbers, and their results are ignored. They
/// differ from run to run, so a row's result must not depend on the other rows.
pub trait FieldKernels<E> {
    /// Writes how far each point is from the surface at least: positive outside, and zero or
    /// negative inside. The sign is always right. The size is a true bound on `side`, and may be an
    /// estimate on the other.
    fn distance_bounds(&self, level: Level, side: SurfaceSide, probes: Probes<E>, out: &mut [E]);

    /// Writes the outward normal, of any length, for points outside the surface and within their
    /// hint of it. A normal that cannot be found is not finite.
    fn normals(&self, level: Level, probes: Probes<E>, out: [&mut [E]; 3]);
}

/// The extent of a [`DistanceField`], and how finely it can and must be sampled.
#[derive(Clone, Copy, Debug)]
pub struct FieldProperties {
    /// The centre of a ball that holds the solid.
    pub center: Vec3,
    /// The radius of that ball. It is zero if the solid is empty.
    pub radius: f64,
    /// A box that holds the solid. It may reach beyond the ball.
    pub bounds: Bounds,
    /// No part of the solid that is thicker than this along a ray may be missed.
    pub tolerance: f64,
    /// At most 1: the share of a pixel that a ray may skip, less for a solid that is squeezed thin.
    pub feature_scale: f64,
    /// The smallest step that the `f32` kernels resolve. It is infinite if they cannot be used.
    pub f32_resolution: f64,
    /// Whether the surface may have faces at which the field jumps, as on a branch cut.
    pub has_discontinuities: bool,
    /// About how many times its distance bound a point near the surface really is from it.
    pub distance_per_bound: f64,
}

impl FieldProperties {
    /// Far outside the bounding ball, a bound can exceed the true distance: a potential's grows as
    /// `r ln r`. Cut short to this, it holds everywhere.
    pub fn max_trusted_bound(&self) -> f64 {
        self.radius
    }

    /// The smallest step that `f64` resolves: a few roundings of the largest coordinate.
    pub fn f64_resolution(&self) -> f64 {
        8.0 * f64::EPSILON * (self.center.amax() + self.radius)
    }
}

/// The points at which a field is evaluated, in columns.
#[derive(Clone, Copy)]
pub struct Probes<'a, E> {
    pub count: usize,
    pub position: [&'a [E]; 3],
    /// Unit vectors. With them, a distance bound has to hold along that line only.
    pub direction: Option<[&'a [E]; 3]>,
    /// The distance that matters at each point. A bound is tightest when it is near its hint, and
    /// may be cut short to it.
    pub hint: &'a [E],
}

/// The side of the surface on which distances have to be true bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SurfaceSide {
    Outside,
    Inside,
    /// Estimates will do on both. They pass over discontinuities, most of which make no face.
    Neither,
}
