//! What all rays of one search share, and their move into the field's space.

use crate::fractal::distance_field::FieldProperties;
use crate::geometry::packet::{LaneMask, Packet};
use crate::geometry::query::RayQuery;
use crate::geometry::to_local::ToLocal;
use crate::simd::{F32x16, F64x16, Level, Mask, Real, Simd, Xyz};

/// The bounding ball is grown by this factor, so that rays enter it outside the solid.
const BALL_MARGIN: f64 = 1.001;
/// The minimum step for a picture: thinner parts would hardly show.
const MIN_STEP_IN_PIXELS: f64 = 1.0;
/// The minimum step for exact queries, whose results are measured and not only seen.
const EXACT_MIN_STEP_IN_PIXELS: f64 = 0.125;

/// How much has to be found out about a hit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HitDetail {
    /// Only whether there is one.
    Occlusion,
    /// Its place to a pixel or two, a point past it, and whether the ray enters or leaves.
    Coarse,
    /// Its place, its normal, and a point just before it.
    NearSide,
    /// A point just past it too, for rays that go on.
    BothSides,
}

/// What all rays of one search share.
///
/// A ray's *minimum step* is the length that it may skip unchecked. That is the width of its pixel
/// where it is, or `min_step_limit` if that is less.
#[derive(Clone, Copy)]
pub struct MarchContext<'a> {
    pub properties: &'a FieldProperties,
    pub level: Level,
    pub to_local: ToLocal,
    pub query: RayQuery,
    pub detail: HitDetail,
    /// The most that a minimum step may grow to.
    pub min_step_limit: f64,
}

/// A packet's rays in the field's space. Distances along them are local lengths from `origin`.
pub struct LocalRays<S: Simd> {
    pub origin: Xyz<F64x16<S>>,
    /// Of unit length.
    pub direction: Xyz<F64x16<S>>,
    /// The packet's `t` for each unit of length.
    pub t_per_length: F64x16<S>,
    /// Where the ray itself begins.
    pub near: F64x16<S>,
    /// Where its part within the bounding ball begins.
    pub start: F64x16<S>,
    /// Where that part ends.
    pub end: F64x16<S>,
    /// The lanes that leave the ball before they end.
    pub escapes: <F64x16<S> as Real>::Mask,
    /// The minimum step at `origin`, before it is limited.
    pub min_step: F64x16<S>,
    /// The lanes in which `start < end`.
    pub lanes: LaneMask,
}

impl MarchContext<'_> {
    fn min_step_in_pixels(&self) -> f64 {
        let pixels = if self.query.exact { EXACT_MIN_STEP_IN_PIXELS } else { MIN_STEP_IN_PIXELS };
        pixels * self.properties.feature_scale
    }

    /// How much the minimum step widens, with its pixel, along each unit of a ray.
    pub fn min_step_spread(&self) -> f64 {
        self.min_step_in_pixels() * self.query.spread
    }

    /// Whether hits are found by bisection, and normals taken right beside them. A secant cannot
    /// find a jump, and from farther off a discontinuity that makes no face may seem the nearest.
    pub fn bisects(&self) -> bool {
        self.query.exact || self.properties.has_discontinuities
    }

    /// Moves a packet's rays into the field's space, and clips them to its bounding ball.
    #[inline(always)]
    pub fn localize<S: Simd>(&self, simd: S, packet: &Packet) -> LocalRays<S> {
        let (origin, direction) = self.to_local.rays(simd, packet);
        let squared = direction.dot(direction);
        // A guess to single precision and one step of Newton's method cost less than a division.
        let guess = match self.to_local.uniform_scale() {
            Some(scale) => squared.constant(scale),
            None => squared.narrow().sqrt().recip().widen(),
        };
        let t_per_length = guess * (squared * guess * guess).mul_add(-0.5, 1.5);
        let length_per_t = squared * t_per_length;
        let direction = direction.scaled(t_per_length);

        let from_center = origin - Xyz::splat(simd, self.properties.center);
        let closest = -from_center.dot(direction);
        let offset = from_center.plus(direction, closest);
        let discriminant = -offset.dot(offset) + (BALL_MARGIN * self.properties.radius).powi(2);
        let half_chord = discriminant.max(0.0).narrow().sqrt().widen();
        let entry = closest - half_chord;
        let exit = closest + half_chord;

        let near = F64x16::load(simd, &packet.near) * length_per_t;
        let far = F64x16::load(simd, &packet.far) * length_per_t;
        let start = entry.max(near);
        let end = exit.min(far);
        let pixel = F32x16::load(simd, &packet.width).widen() * length_per_t;
        LocalRays {
            origin,
            direction,
            t_per_length,
            near,
            start,
            end,
            escapes: exit.lt(far),
            min_step: pixel * self.min_step_in_pixels(),
            lanes: start.lt(end).bits() as LaneMask,
        }
    }
}
