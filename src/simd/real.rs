//! What kernels may ask of a vector of numbers.

use std::fmt::Debug;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use fearless_simd::{Simd, SimdFloatElement};

use super::vector::{F32x16, F64x16, Vector};

/// `f32` or `f64`.
pub trait Scalar: SimdFloatElement + Debug + Send + Sync + 'static {
    const FRACTION_BITS: u32;
    const EXPONENT_BIAS: f64;
    const EPSILON: f64;
    /// Adding this keeps a decaying product away from the slow subnormal numbers.
    const TINY: f64;

    /// As many lanes as one register holds.
    type Register<S: Simd>: Real<Simd = S, Scalar = Self>;
    type Sixteen<S: Simd>: Real<Simd = S, Scalar = Self>;

    fn of(value: f64) -> Self;
    fn wide(self) -> f64;
    fn sixteen<S: Simd>(lanes: F64x16<S>) -> Self::Sixteen<S>;
}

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
    fn sixteen<S: Simd>(lanes: F64x16<S>) -> F32x16<S> {
        lanes.narrow()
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
    fn sixteen<S: Simd>(lanes: F64x16<S>) -> F64x16<S> {
        lanes
    }
}

/// One truth value for each lane.
pub trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    /// Lane 0 is the lowest bit.
    fn bits(self) -> u64;
    fn any(self) -> bool;
}

/// A value for every lane: lanes themselves, or one `f64` for all of them.
pub trait Operand<V> {
    fn spread(self, like: V) -> V;
}

impl<V: Real> Operand<V> for V {
    #[inline(always)]
    fn spread(self, _: V) -> V {
        self
    }
}

impl<V: Real> Operand<V> for f64 {
    #[inline(always)]
    fn spread(self, like: V) -> V {
        like.constant(self)
    }
}

/// Lanes of floating-point numbers. Comparisons with NaN are false; `min` and `max` of NaN may
/// give either operand.
pub trait Real:
    Copy
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    type Simd: Simd;
    type Scalar: Scalar;
    type Mask: Mask;
    const LANES: usize;

    fn simd(self) -> Self::Simd;
    fn splat(simd: Self::Simd, value: f64) -> Self;
    fn mask(simd: Self::Simd, bits: u64) -> Self::Mask;
    /// Reads the first `LANES` numbers.
    fn load(simd: Self::Simd, numbers: &[Self::Scalar]) -> Self;
    fn store(self, numbers: &mut [Self::Scalar]);
    /// Writes the lanes of `keep` side by side. It may overwrite all of the first `LANES` numbers.
    fn store_packed(self, keep: Self::Mask, numbers: &mut [Self::Scalar]);

    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    fn lt(self, other: impl Operand<Self>) -> Self::Mask;
    fn le(self, other: impl Operand<Self>) -> Self::Mask;
    fn min(self, other: impl Operand<Self>) -> Self;
    fn max(self, other: impl Operand<Self>) -> Self;
    fn mul_add(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    /// To the nearest whole number.
    fn round(self) -> Self;
    fn copysign(self, sign: Self) -> Self;
    fn lowest(self) -> f64;
    fn highest(self) -> f64;

    /// For a positive normal number: `(m, e)` with `self = m * 2^e` and `1 <= m < 2`.
    fn split_exponent(self) -> (Self, Self);
    /// `2^self`, for a whole number within the range of normal exponents.
    fn whole_power_of_two(self) -> Self;

    /// The same truth value in every lane.
    #[inline(always)]
    fn uniform_mask(simd: Self::Simd, value: bool) -> Self::Mask {
        Self::mask(simd, if value { u64::MAX } else { 0 })
    }

    /// `value` in every lane. `self` only supplies the type and the proof of its instructions.
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self::splat(self.simd(), value)
    }

    #[inline(always)]
    fn gt(self, other: impl Operand<Self>) -> Self::Mask {
        other.spread(self).lt(self)
    }

    #[inline(always)]
    fn ge(self, other: impl Operand<Self>) -> Self::Mask {
        other.spread(self).le(self)
    }

    #[inline(always)]
    fn recip(self) -> Self {
        self.constant(1.0) / self
    }

    #[inline(always)]
    fn clamp(self, low: f64, high: f64) -> Self {
        self.max(low).min(high)
    }

    /// `self` in the lanes of `mask`, and zero in the others.
    #[inline(always)]
    fn only(self, mask: Self::Mask) -> Self {
        Self::select(mask, self, self.constant(0.0))
    }

    /// Overwrites the numbers in the lanes of `mask` alone.
    #[inline(always)]
    fn store_where(self, mask: Self::Mask, numbers: &mut [Self::Scalar]) {
        Self::select(mask, self, Self::load(self.simd(), numbers)).store(numbers);
    }
}
