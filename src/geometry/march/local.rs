//! Rays in the solid's own space, clipped to its ball.

use crate::fractal::julia::Solid;
use crate::geometry::to_local::ToLocal;
use crate::geometry::{Lanes, Packet, Query};
use crate::simd::{F32x16, F64x16, Level, Mask, Real, Simd, Xyz};

/// The ball is grown by this factor, so that rays enter it outside the solid.
const MARGIN: f64 = 1.001;
/// No step is shorter than this share of a pixel, unless the solid's `precision` asks for it.
const STEP_IN_PIXELS: f64 = 1.0;
const EXACT_STEP_IN_PIXELS: f64 = 0.125;

/// How much has to be found out about a crossing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Only whether there is one.
    Whether,
    /// Its place to a pixel or two, a point past it, and whether the ray enters or leaves.
    Passing,
    /// Its place, and a point just before it.
    NearSide,
    /// A point just past it too, for rays that go on.
    BothSides,
}

/// What all rays of one search share.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub solid: &'a Solid,
    pub level: Level,
    pub to_local: ToLocal,
    pub query: Query,
    pub effort: Effort,
    /// The longest stretch that a ray may leave unchecked.
    pub coarsest: f64,
}

/// Distances along these rays are local lengths from `origin`.
pub struct Local<S: Simd> {
    pub origin: Xyz<F64x16<S>>,
    pub direction: Xyz<F64x16<S>>,
    /// The packet's `t` for each unit of length.
    pub per_length: F64x16<S>,
    pub near: F64x16<S>,
    pub start: F64x16<S>,
    pub end: F64x16<S>,
    /// The lanes that leave the ball before they end.
    pub escapes: <F64x16<S> as Real>::Mask,
    /// The shortest step at `origin`.
    pub step: F64x16<S>,
    /// Those in which `start < end`.
    pub lanes: Lanes,
}

impl Setting<'_> {
    pub fn step_in_pixels(&self) -> f64 {
        let step = if self.query.exact { EXACT_STEP_IN_PIXELS } else { STEP_IN_PIXELS };
        step * self.solid.thickness()
    }

    /// Whether crossings are found by halving, and normals taken right beside them. A secant cannot
    /// find a jump, and from farther off a branch cut that makes no face may seem the nearest.
    pub fn bisects(&self) -> bool {
        self.query.exact || self.solid.has_cuts()
    }

    /// How much the shortest step grows along each unit of a ray.
    pub fn step_growth(&self) -> f64 {
        self.step_in_pixels() * self.query.spread
    }

    #[inline(always)]
    pub fn localize<S: Simd>(&self, simd: S, packet: &Packet) -> Local<S> {
        let (origin, direction) = self.to_local.rays(simd, packet);
        let squared = direction.dot(direction);
        // A guess to single precision and one step of Newton's method cost less than a division.
        let guess = match self.to_local.uniform_scale() {
            Some(scale) => squared.constant(scale),
            None => squared.narrow().sqrt().recip().widen(),
        };
        let per_length = guess * (squared * guess * guess).mul_add(-0.5, 1.5);
        let (direction, length) = (direction.scaled(per_length), squared * per_length);

        let (center, radius) = self.solid.ball();
        let from_center = origin - Xyz::splat(simd, center);
        let closest = -from_center.dot(direction);
        let passing = from_center.plus(direction, closest);
        let room = -passing.dot(passing) + (MARGIN * radius).powi(2);
        let half = room.max(0.0).narrow().sqrt().widen();
        let near = F64x16::load(simd, &packet.near) * length;
        let start = (closest - half).max(near);
        let far = F64x16::load(simd, &packet.far) * length;
        let (end, escapes) = ((closest + half).min(far), (closest + half).lt(far));
        let width = F32x16::load(simd, &packet.width).widen();
        let step = width * length * self.step_in_pixels();
        let lanes = start.lt(end).bits() as Lanes;
        Local { origin, direction, per_length, near, start, end, escapes, step, lanes }
    }
}
