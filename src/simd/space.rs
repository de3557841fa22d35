//! Lanes of three-component vectors: points, directions and colours.

use std::ops::{Add, Mul, Neg, Sub};

use fearless_simd::Simd;

use super::real::{Operand, Real};
use super::vector::{F32x16, F64x16};

/// A three-component vector in each lane.
#[derive(Clone, Copy)]
pub struct Xyz<V> {
    pub x: V,
    pub y: V,
    pub z: V,
}

impl<V: Real> Xyz<V> {
    #[inline(always)]
    pub fn new(x: V, y: V, z: V) -> Self {
        Self { x, y, z }
    }

    /// `value` in all three components.
    #[inline(always)]
    pub fn uniform(value: V) -> Self {
        Self::new(value, value, value)
    }

    /// The same vector in every lane.
    #[inline(always)]
    pub fn splat<T: Copy + Into<f64>>(simd: V::Simd, value: impl Into<[T; 3]>) -> Self {
        let [x, y, z] = value.into();
        Self::new(V::splat(simd, x.into()), V::splat(simd, y.into()), V::splat(simd, z.into()))
    }

    #[inline(always)]
    pub fn load<const N: usize>(simd: V::Simd, [x, y, z]: &[[V::Scalar; N]; 3]) -> Self {
        Self::new(V::load(simd, x), V::load(simd, y), V::load(simd, z))
    }

    /// Reads from three columns, starting at `row`.
    #[inline(always)]
    pub fn load_at(simd: V::Simd, [x, y, z]: [&[V::Scalar]; 3], row: usize) -> Self {
        Self::new(V::load(simd, &x[row..]), V::load(simd, &y[row..]), V::load(simd, &z[row..]))
    }

    #[inline(always)]
    pub fn store<const N: usize>(self, [x, y, z]: &mut [[V::Scalar; N]; 3]) {
        self.x.store(x);
        self.y.store(y);
        self.z.store(z);
    }

    /// Like `load`, for the lanes from `first` on.
    #[inline(always)]
    pub fn load_from<const N: usize>(
        simd: V::Simd,
        [x, y, z]: &[[V::Scalar; N]; 3],
        first: usize,
    ) -> Self {
        Self::load_at(simd, [x, y, z], first)
    }

    /// Like `store`, for the lanes from `first` on.
    #[inline(always)]
    pub fn store_from<const N: usize>(self, [x, y, z]: &mut [[V::Scalar; N]; 3], first: usize) {
        self.store_at(&mut [x, y, z], first);
    }

    /// Overwrites the vectors in the lanes of `mask` alone.
    #[inline(always)]
    pub fn store_where<const N: usize>(self, mask: V::Mask, [x, y, z]: &mut [[V::Scalar; N]; 3]) {
        self.x.store_where(mask, x);
        self.y.store_where(mask, y);
        self.z.store_where(mask, z);
    }

    /// Writes to three columns, starting at `row`.
    #[inline(always)]
    pub fn store_at(self, [x, y, z]: &mut [&mut [V::Scalar]; 3], row: usize) {
        self.x.store(&mut x[row..]);
        self.y.store(&mut y[row..]);
        self.z.store(&mut z[row..]);
    }

    /// Adds `self` to `sums` in the lanes of `mask`.
    #[inline(always)]
    pub fn add_to<const N: usize>(self, mask: V::Mask, sums: &mut [[V::Scalar; N]; 3]) {
        (Self::load(self.x.simd(), sums) + self).store_where(mask, sums);
    }

    #[inline(always)]
    pub fn select(mask: V::Mask, yes: Self, no: Self) -> Self {
        Self::new(
            V::select(mask, yes.x, no.x),
            V::select(mask, yes.y, no.y),
            V::select(mask, yes.z, no.z),
        )
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> V {
        self.x.mul_add(other.x, self.y.mul_add(other.y, self.z * other.z))
    }

    /// `row . (x, y, z, 1)`
    #[inline(always)]
    pub fn affine(self, row: &[f64; 4]) -> V {
        self.x.mul_add(row[0], self.y.mul_add(row[1], self.z.mul_add(row[2], row[3])))
    }

    /// `row . (x, y, z, 0)`
    #[inline(always)]
    pub fn linear(self, row: &[f64; 4]) -> V {
        self.x.mul_add(row[0], self.y.mul_add(row[1], self.z * row[2]))
    }

    #[inline(always)]
    pub fn length(self) -> V {
        self.dot(self).sqrt()
    }

    #[inline(always)]
    pub fn normalized(self) -> Self {
        self.scaled(self.length().recip())
    }

    #[inline(always)]
    pub fn scaled(self, factor: impl Operand<V>) -> Self {
        self * Self::uniform(factor.spread(self.x))
    }

    /// `self + step * factor`
    #[inline(always)]
    pub fn plus(self, step: Self, factor: V) -> Self {
        Self::new(
            step.x.mul_add(factor, self.x),
            step.y.mul_add(factor, self.y),
            step.z.mul_add(factor, self.z),
        )
    }

    /// The mirror image in a plane with this unit normal.
    #[inline(always)]
    pub fn reflected(self, normal: Self) -> Self {
        self.plus(normal, self.dot(normal) * -2.0)
    }

    /// `self` in the lanes of `mask`, and zero in the others.
    #[inline(always)]
    pub fn only(self, mask: V::Mask) -> Self {
        Self::new(self.x.only(mask), self.y.only(mask), self.z.only(mask))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self::new(self.x.abs(), self.y.abs(), self.z.abs())
    }

    /// The greatest component in each lane.
    #[inline(always)]
    pub fn largest(self) -> V {
        self.x.max(self.y).max(self.z)
    }
}

impl<S: Simd> Xyz<F64x16<S>> {
    #[inline(always)]
    pub fn narrow(self) -> Xyz<F32x16<S>> {
        Xyz::new(self.x.narrow(), self.y.narrow(), self.z.narrow())
    }
}

impl<S: Simd> Xyz<F32x16<S>> {
    #[inline(always)]
    pub fn widen(self) -> Xyz<F64x16<S>> {
        Xyz::new(self.x.widen(), self.y.widen(), self.z.widen())
    }
}

macro_rules! by_components {
    ($($operator:ident $method:ident),*) => {$(
        impl<V: Real> $operator for Xyz<V> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::new(self.x.$method(other.x), self.y.$method(other.y), self.z.$method(other.z))
            }
        }
    )*};
}
by_components!(Add add, Sub sub, Mul mul);

impl<V: Real> Neg for Xyz<V> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y, -self.z)
    }
}
