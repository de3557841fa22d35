//! Vectors and colours with one lane for each ray of a packet, and what several kernels share.

use crate::simd::elementary::pow;
use crate::simd::{F32x16, F64x16, Real, Simd, Xyz};

/// Sixteen points or directions in double precision.
pub type Vec3x16<S> = Xyz<F64x16<S>>;
/// Sixteen directions in single precision.
pub type Vec3fx16<S> = Xyz<F32x16<S>>;
/// Sixteen colours.
pub type Rgbx16<S> = Xyz<F32x16<S>>;

/// The golden ratio less 1. The fractional parts of its multiples cover 0 to 1 evenly.
pub const GOLDEN_STEP: f32 = 0.618_034;
/// A `smoothstep` is at least this wide, so that one with equal or crossed ends is a sharp step.
const MIN_SMOOTHSTEP_WIDTH: f64 = 1e-9;

/// Hermite's cubic, which rises from 0 at `from` to 1 at `to`.
#[inline(always)]
pub fn smoothstep<V: Real>(value: V, from: f64, to: f64) -> V {
    let width = (to - from).max(MIN_SMOOTHSTEP_WIDTH);
    let t = ((value - from) * width.recip()).clamp(0.0, 1.0);
    t * t * t.mul_add(-2.0, 3.0)
}

/// `pow` for features that few scenes use. They share one copy of it at each SIMD level, which
/// keeps the shading kernels smaller.
#[inline(never)]
pub fn outlined_pow<V: Real>(base: V, power: f64) -> V {
    base.simd().vectorize(
        #[inline(always)]
        || pow(base, power),
    )
}
