//! Two vectors that act as one of twice the width.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::operation::operation;
use super::real::{Mask, Operand, Real};

/// Two vectors as one. The halves are independent, so the processor works on one while it waits
/// for the other.
#[derive(Clone, Copy)]
pub struct Pair<V>(pub V, pub V);

/// One truth value for each lane of a [`Pair`].
#[derive(Clone, Copy)]
pub struct PairMask<V: Real>(V::Mask, V::Mask);

macro_rules! arithmetic {
    ($($operator:ident $method:ident),*) => {$(
        impl<V: Real, R: Operand<Self>> $operator<R> for Pair<V> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: R) -> Self {
                let other = other.spread(self);
                operation!(self.simd() => Self(self.0.$method(other.0), self.1.$method(other.1)))
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl<V: Real> Neg for Pair<V> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        operation!(self.simd() => Self(-self.0, -self.1))
    }
}

macro_rules! logic {
    ($($operator:ident $method:ident),*) => {$(
        impl<V: Real> $operator for PairMask<V> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0), self.1.$method(other.1))
            }
        }
    )*};
}
logic!(BitAnd bitand, BitOr bitor);

impl<V: Real> Not for PairMask<V> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0, !self.1)
    }
}

impl<V: Real> Mask for PairMask<V> {
    #[inline(always)]
    fn bits(self) -> u64 {
        self.0.bits() | self.1.bits() << V::LANES
    }

    #[inline(always)]
    fn any(self) -> bool {
        (self.0 | self.1).any()
    }
}

/// Defines methods that act on each half by itself.
macro_rules! by_halves {
    ($($method:ident($($operand:ident),*);)*) => {$(
        #[inline(always)]
        fn $method(self $(, $operand: impl Operand<Self>)*) -> Self {
            $(let $operand = $operand.spread(self);)*
            operation!(self.simd() => {
                Self(self.0.$method($($operand.0),*), self.1.$method($($operand.1),*))
            })
        }
    )*};
}

impl<V: Real> Real for Pair<V> {
    type Simd = V::Simd;
    type Scalar = V::Scalar;
    type Mask = PairMask<V>;
    const LANES: usize = 2 * V::LANES;

    by_halves! {
        min(other);
        max(other);
        mul_add(factor, term);
        abs();
        sqrt();
        round();
        whole_power_of_two();
    }

    #[inline(always)]
    fn simd(self) -> V::Simd {
        self.0.simd()
    }

    #[inline(always)]
    fn splat(simd: V::Simd, value: f64) -> Self {
        let half = V::splat(simd, value);
        Self(half, half)
    }

    #[inline(always)]
    fn mask(simd: V::Simd, bits: u64) -> PairMask<V> {
        PairMask(V::mask(simd, bits), V::mask(simd, bits >> V::LANES))
    }

    #[inline(always)]
    fn load(simd: V::Simd, numbers: &[V::Scalar]) -> Self {
        let (low, high) = numbers[..Self::LANES].split_at(V::LANES);
        Self(V::load(simd, low), V::load(simd, high))
    }

    #[inline(always)]
    fn store(self, numbers: &mut [V::Scalar]) {
        let (low, high) = numbers[..Self::LANES].split_at_mut(V::LANES);
        self.0.store(low);
        self.1.store(high);
    }

    #[inline(always)]
    fn store_packed(self, keep: PairMask<V>, numbers: &mut [V::Scalar]) {
        self.0.store_packed(keep.0, numbers);
        self.1.store_packed(keep.1, &mut numbers[keep.0.bits().count_ones() as usize..]);
    }

    #[inline(always)]
    fn select(mask: PairMask<V>, yes: Self, no: Self) -> Self {
        operation!(yes.simd() => {
            Self(V::select(mask.0, yes.0, no.0), V::select(mask.1, yes.1, no.1))
        })
    }

    #[inline(always)]
    fn lt(self, other: impl Operand<Self>) -> PairMask<V> {
        let other = other.spread(self);
        PairMask(self.0.lt(other.0), self.1.lt(other.1))
    }

    #[inline(always)]
    fn le(self, other: impl Operand<Self>) -> PairMask<V> {
        let other = other.spread(self);
        PairMask(self.0.le(other.0), self.1.le(other.1))
    }

    #[inline(always)]
    fn copysign(self, sign: Self) -> Self {
        Self(self.0.copysign(sign.0), self.1.copysign(sign.1))
    }

    #[inline(always)]
    fn lowest(self) -> f64 {
        self.0.min(self.1).lowest()
    }

    #[inline(always)]
    fn highest(self) -> f64 {
        self.0.max(self.1).highest()
    }

    #[inline(always)]
    fn split_exponent(self) -> (Self, Self) {
        let low = self.0.split_exponent();
        let high = self.1.split_exponent();
        (Self(low.0, high.0), Self(low.1, high.1))
    }
}
