//! The two precisions, and the vectors that each is computed in.

use fearless_simd::Simd;

use super::real::Scalar;
use super::vector::{F32x16, F64x16, Vector};

impl Scalar for f32 {
    const FRACTION_BITS: u32 = 23;
    const EXPONENT_BIAS: f64 = 127.0;
    const EPSILON: f64 = f32::EPSILON as f64;
    const TINY: f64 = 1e-18;

    type Register<S: Simd> = Vector<S, S::f32s>;
    type Sixteen<S: Simd> = F32x16<S>;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn wide(self) -> f64 {
        f64::from(self)
    }

    #[inline(always)]
    fn past_whole(self) -> usize {
        (self.to_bits() % (1 << Self::FRACTION_BITS)) as usize
    }

    #[inline(always)]
    fn sixteen<S: Simd>(lanes: F64x16<S>) -> F32x16<S> {
        lanes.narrow()
    }

    #[inline(always)]
    fn narrow<S: Simd>(lanes: F32x16<S>) -> F32x16<S> {
        lanes
    }

    #[inline(always)]
    fn widen<S: Simd>(lanes: F32x16<S>) -> F64x16<S> {
        lanes.widen()
    }
}

impl Scalar for f64 {
    const FRACTION_BITS: u32 = 52;
    const EXPONENT_BIAS: f64 = 1023.0;
    const EPSILON: f64 = f64::EPSILON;
    const TINY: f64 = 1e-150;

    type Register<S: Simd> = Vector<S, S::f64s>;
    type Sixteen<S: Simd> = F64x16<S>;

    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn wide(self) -> f64 {
        self
    }

    #[inline(always)]
    fn past_whole(self) -> usize {
        (self.to_bits() % (1 << Self::FRACTION_BITS)) as usize
    }

    #[inline(always)]
    fn sixteen<S: Simd>(lanes: F64x16<S>) -> F64x16<S> {
        lanes
    }

    #[inline(always)]
    fn narrow<S: Simd>(lanes: F64x16<S>) -> F32x16<S> {
        lanes.narrow()
    }

    #[inline(always)]
    fn widen<S: Simd>(lanes: F64x16<S>) -> F64x16<S> {
        lanes
    }
}
