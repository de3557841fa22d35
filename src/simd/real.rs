//! What kernels may ask of a vector of numbers.

use std::fmt::Debug;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};
use std::sync::atomic::{Ordering, compiler_fence};

use fearless_simd::{Simd, SimdFloatElement};

/// `f32` or `f64`.
pub trait Scalar: SimdFloatElement + bytemuck::Pod + Debug + Send + Sync + 'static {
    /// The bits of the significand that are stored.
    const FRACTION_BITS: u32;
    /// What the stored exponent has beyond the true one.
    const EXPONENT_BIAS: f64;
    /// The distance from 1 to the next larger number.
    const EPSILON: f64;
    /// From here up to twice this, the numbers are the whole ones, and their low bits count them.
    const WHOLE: f64 = (1_u64 << Self::FRACTION_BITS) as f64;
    /// Adding this keeps a decaying product away from the slow subnormal numbers.
    const TINY: f64;

    /// As many lanes as one register holds.
    type Register<S: Simd>: Real<Simd = S, Scalar = Self>;
    /// Sixteen lanes, in as many registers as that takes.
    type Sixteen<S: Simd>: Real<Simd = S, Scalar = Self>;

    /// Rounds to this precision.
    fn of(value: f64) -> Self;
    /// The same number in double precision.
    fn wide(self) -> f64;
    /// `n` for the number `WHOLE + n`, which costs far less than a cast.
    fn past_whole(self) -> usize;
    /// Rounds sixteen lanes to this precision.
    fn sixteen<S: Simd>(lanes: <f64 as Scalar>::Sixteen<S>) -> Self::Sixteen<S>;
    /// Rounds sixteen lanes of this precision to single precision.
    fn narrow<S: Simd>(lanes: Self::Sixteen<S>) -> <f32 as Scalar>::Sixteen<S>;
    /// The same sixteen lanes in double precision.
    fn widen<S: Simd>(lanes: Self::Sixteen<S>) -> <f64 as Scalar>::Sixteen<S>;
}

/// As many lanes of the precision `E` as one register holds.
pub type Register<S, E = f64> = <E as Scalar>::Register<S>;

/// One truth value for each lane.
pub trait Mask: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    /// Lane 0 is the lowest bit.
    fn bits(self) -> u64;
    fn any(self) -> bool;
}

/// A value for every lane: lanes themselves, or one `f64` for all of them.
pub trait Operand<V> {
    /// The value as lanes of the same kind as `like`.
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

    /// The proof that the processor has these lanes' instructions.
    fn simd(self) -> Self::Simd;
    fn splat(simd: Self::Simd, value: f64) -> Self;
    /// The inverse of [`Mask::bits`].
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
    /// `self * factor + term`, fused where the processor can.
    fn mul_add(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self;
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    /// To the nearest whole number.
    fn round(self) -> Self;
    fn copysign(self, sign: Self) -> Self;
    /// The least of the lanes.
    fn lowest(self) -> f64;
    /// The greatest of the lanes.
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

    /// Overwrites the numbers in the lanes of `mask` alone. Use it wherever a `select` of what was
    /// loaded goes back to the same place.
    #[inline(always)]
    fn store_where(self, mask: Self::Mask, numbers: &mut [Self::Scalar]) {
        let blended = Self::select(mask, self, Self::load(self.simd(), numbers));
        // This emits no instruction. It keeps LLVM from making a masked store of the three, which
        // with AVX2 takes AMD's processors several times as long.
        compiler_fence(Ordering::SeqCst);
        blended.store(numbers);
    }
}
