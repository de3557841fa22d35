//! [`Real`] for the vector types of `fearless_simd`.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16, f64x8};

use super::operation::operation;
use super::pair::Pair;
use super::real::{Mask, Operand, Real, Scalar};

/// The lanes `V`, with the proof `S` that the processor has their instructions.
#[derive(Clone, Copy)]
pub struct Vector<S, V>(pub(super) V, pub(super) S);

/// One truth value for each lane of a [`Vector`].
#[derive(Clone, Copy)]
pub struct VectorMask<S, M>(pub(super) M, S);

/// One `f32` for each child of a node in a BVH.
pub type F32x8<S> = Vector<S, f32x8<S>>;
/// One `f32` for each ray of a packet.
pub type F32x16<S> = Vector<S, f32x16<S>>;
/// One `f64` for each ray of a packet.
pub type F64x16<S> = Pair<Vector<S, f64x8<S>>>;

impl<S: Simd> F64x16<S> {
    /// Rounds to single precision.
    #[inline(always)]
    pub fn narrow(self) -> F32x16<S> {
        operation!(self.simd() => Vector(self.0.0.narrow(self.1.0), self.simd()))
    }
}

impl<S: Simd> F32x16<S> {
    /// The same numbers in double precision.
    #[inline(always)]
    pub fn widen(self) -> F64x16<S> {
        let (low, high) = operation!(self.1 => self.0.widen());
        Pair(Vector(low, self.1), Vector(high, self.1))
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd, V: SimdFloat<S, Element: Scalar>, R: Operand<Self>> $operator<R> for Vector<S, V> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: R) -> Self {
                let other = other.spread(self);
                operation!(self.1 => Self(self.0.$method(other.0), self.1))
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd, V: SimdFloat<S>> Neg for Vector<S, V> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        operation!(self.1 => Self(-self.0, self.1))
    }
}

macro_rules! logic {
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd, M: SimdMask<S>> $operator for VectorMask<S, M> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                operation!(self.1 => Self(self.0.$method(other.0), self.1))
            }
        }
    )*};
}
logic!(BitAnd bitand, BitOr bitor);

impl<S: Simd, M: SimdMask<S>> Not for VectorMask<S, M> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        operation!(self.1 => Self(!self.0, self.1))
    }
}

impl<S: Simd, M: SimdMask<S>> Mask for VectorMask<S, M> {
    #[inline(always)]
    fn bits(self) -> u64 {
        operation!(self.1 => self.0.to_bitmask())
    }

    #[inline(always)]
    fn any(self) -> bool {
        operation!(self.1 => self.0.any_true())
    }
}

impl<S: Simd, V: SimdFloat<S, Element: Scalar>> Real for Vector<S, V> {
    type Simd = S;
    type Scalar = V::Element;
    type Mask = VectorMask<S, V::Mask>;
    const LANES: usize = V::LEN;

    #[inline(always)]
    fn simd(self) -> S {
        self.1
    }

    #[inline(always)]
    fn splat(simd: S, value: f64) -> Self {
        operation!(simd => Self(V::splat(simd, Scalar::of(value)), simd))
    }

    #[inline(always)]
    fn mask(simd: S, bits: u64) -> Self::Mask {
        operation!(simd => VectorMask(V::Mask::from_bitmask(simd, bits), simd))
    }

    #[inline(always)]
    fn load(simd: S, numbers: &[V::Element]) -> Self {
        Self(V::from_slice(simd, &numbers[..V::LEN]), simd)
    }

    #[inline(always)]
    fn store(self, numbers: &mut [V::Element]) {
        self.0.store_slice(&mut numbers[..V::LEN]);
    }

    #[inline(always)]
    fn store_packed(self, keep: Self::Mask, numbers: &mut [V::Element]) {
        Self(self.0.compress(keep.0), self.1).store(numbers);
    }

    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        operation!(yes.1 => Self(mask.0.select(yes.0, no.0), yes.1))
    }

    #[inline(always)]
    fn lt(self, other: impl Operand<Self>) -> Self::Mask {
        let other = other.spread(self);
        operation!(self.1 => VectorMask(self.0.simd_lt(other.0), self.1))
    }

    #[inline(always)]
    fn le(self, other: impl Operand<Self>) -> Self::Mask {
        let other = other.spread(self);
        operation!(self.1 => VectorMask(self.0.simd_le(other.0), self.1))
    }

    #[inline(always)]
    fn min(self, other: impl Operand<Self>) -> Self {
        let other = other.spread(self);
        operation!(self.1 => Self(self.0.min(other.0), self.1))
    }

    #[inline(always)]
    fn max(self, other: impl Operand<Self>) -> Self {
        let other = other.spread(self);
        operation!(self.1 => Self(self.0.max(other.0), self.1))
    }

    #[inline(always)]
    fn mul_add(self, factor: impl Operand<Self>, term: impl Operand<Self>) -> Self {
        let factor = factor.spread(self);
        let term = term.spread(self);
        operation!(self.1 => Self(self.0.mul_add(factor.0, term.0), self.1))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        operation!(self.1 => Self(self.0.abs(), self.1))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        operation!(self.1 => Self(self.0.sqrt(), self.1))
    }

    #[inline(always)]
    fn round(self) -> Self {
        // Plain SSE2 has no rounding instruction; this is exact below a quarter of `WHOLE`.
        (self + 1.5 * V::Element::WHOLE) - 1.5 * V::Element::WHOLE
    }

    #[inline(always)]
    fn copysign(self, sign: Self) -> Self {
        operation!(self.1 => Self(self.0.copysign(sign.0), self.1))
    }

    #[inline(always)]
    fn lowest(self) -> f64 {
        operation!(self.1 => self.0.reduce_min().wide())
    }

    #[inline(always)]
    fn highest(self) -> f64 {
        operation!(self.1 => self.0.reduce_max().wide())
    }

    #[inline(always)]
    fn split_exponent(self) -> (Self, Self) {
        let bits = self.0.bitcast::<V::Bits>();
        let exponent_field = self.constant(f64::INFINITY).0.bitcast::<V::Bits>();
        let mantissa = (bits & !exponent_field) | self.constant(1.0).0.bitcast::<V::Bits>();
        let counted = (bits >> V::Element::FRACTION_BITS)
            | self.constant(V::Element::WHOLE).0.bitcast::<V::Bits>();
        let exponent =
            Self(counted.bitcast::<V>(), self.1) - (V::Element::WHOLE + V::Element::EXPONENT_BIAS);
        (Self(mantissa.bitcast::<V>(), self.1), exponent)
    }

    #[inline(always)]
    fn whole_power_of_two(self) -> Self {
        let counted = self + (V::Element::WHOLE + V::Element::EXPONENT_BIAS);
        Self((counted.0.bitcast::<V::Bits>() << V::Element::FRACTION_BITS).bitcast(), self.1)
    }
}
