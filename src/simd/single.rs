//! One lane, so that a kernel also serves a lone ray or point.

use std::ops::{Add, Div, Mul, Neg, Sub};

use fearless_simd::Simd;

use super::real::{Mask, Operand, Real, Scalar};

/// One `f64` that is rounded just as the lanes of a vector at the level `S` are.
#[derive(Clone, Copy)]
pub struct Single<S>(f64, S);

impl<S: Simd> Single<S> {
    #[inline(always)]
    pub fn get(self) -> f64 {
        self.0
    }

    /// Whether the level's vectors have a fused multiply-add. It is known at compile time.
    #[inline(always)]
    fn is_fused(self) -> bool {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        return self.1.level().as_avx2().is_some();
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        return cfg!(target_arch = "aarch64");
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd, R: Operand<Self>> $operator<R> for Single<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: R) -> Self {
                Self(self.0.$method(other.spread(self).0), self.1)
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> Neg for Single<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, self.1)
    }
}

impl Mask for bool {
    #[inline(always)]
    fn bits(self) -> u64 {
        self.into()
    }

    #[inline(always)]
    fn any(self) -> bool {
        self
    }
}

impl<S: Simd> Real for Single<S> {
    type Simd = S;
    type Scalar = f64;
    type Mask = bool;
    const LANES: usize = 1;

    #[inline(always)]
    fn simd(self) -> S {
        self.1
    }

    #[inline(always)]
    fn splat(simd: S, value: f64) -> Self {
        Self(value, simd)
    }

    #[inline(always)]
    fn mask(_: S, bits: u64) -> bool {
        bits & 1 == 1
    }

    #[inline(always)]
    fn load(simd: S, numbers: &[f64]) -> Self {
        Self(numbers[0], simd)
    }

    #[inline(always)]
    fn store(self, numbers: &mut [f64]) {
        numbers[0] = self.0;
    }

    #[inline(always)]
    fn store_packed(self, _: bool, numbers: &mut [f64]) {
        self.store(numbers);
    }

    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }

    #[inline(always)]
    fn lt(self, other: impl Operand<Self>) -> bool {
        self.0 < other.spread(self).0
    }

    #[inline(always)]
    fn le(self, other: impl Operand<Self>) -> bool {
        self.0 <= other.spread(self).0
    }

    #[inline(always)]
    fn min(self, other: impl Operand<Self>) -> Self {
        let other = other.spread(self);
        Self::select(self.0 < other.0, self, other)
    }

    #[inline(always)]
    fn max(self, other: impl Operand<Self>) -> Self {
        let other = other.spread(self);
        Self::select(self.0 > other.0, self, other)
    }

    #[inline(always)]
    fn mul_add(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self {
        let factor = factor.spread(self);
        let term = term.spread(self);
        if self.is_fused() {
            Self(self.0.mul_add(factor.0, term.0), self.1)
        } else {
            self * factor + term
        }
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs(), self.1)
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt(), self.1)
    }

    #[inline(always)]
    fn round(self) -> Self {
        Self(self.0.round_ties_even(), self.1)
    }

    #[inline(always)]
    fn copysign(self, sign: Self) -> Self {
        Self(self.0.copysign(sign.0), self.1)
    }

    #[inline(always)]
    fn lowest(self) -> f64 {
        self.0
    }

    #[inline(always)]
    fn highest(self) -> f64 {
        self.0
    }

    #[inline(always)]
    fn split_exponent(self) -> (Self, Self) {
        let bits = self.0.to_bits();
        let mantissa = f64::from_bits(bits & !f64::INFINITY.to_bits() | 1.0_f64.to_bits());
        let exponent = (bits >> f64::FRACTION_BITS) as f64 - f64::EXPONENT_BIAS;
        (Self(mantissa, self.1), Self(exponent, self.1))
    }

    #[inline(always)]
    fn whole_power_of_two(self) -> Self {
        let exponent = (self.0 + f64::EXPONENT_BIAS) as u64;
        Self(f64::from_bits(exponent << f64::FRACTION_BITS), self.1)
    }
}
