//! The sixteen lanes of a packet, in memory and in registers.

use fearless_simd::{f32x16, prelude::*};

use crate::simd::{Real, Register, Xyz};

/// The rays or points that go down a tree together.
pub const WIDTH: usize = 16;

/// One number for each lane.
pub type Lanes<T> = [T; WIDTH];
/// One vector for each lane, as the columns of x, y and z.
pub type VectorLanes<T> = [Lanes<T>; 3];

/// The lanes in which a comparison holds, with lane 0 as the lowest bit.
#[inline(always)]
pub fn bits<S: Simd>(mask: impl SimdMask<S>) -> u16 {
    mask.to_bitmask() as u16
}

/// The inverse of `bits`.
#[inline(always)]
pub fn mask<S: Simd>(simd: S, lanes: u16) -> fearless_simd::mask32x16<S> {
    fearless_simd::mask32x16::from_bitmask(simd, lanes.into())
}

/// The numbers of the lanes whose bits are set.
#[inline(always)]
pub fn set_bits(mut lanes: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

/// The first lane of each `Register` that holds any of `lanes`.
#[inline(always)]
pub fn register_starts<S: Simd>(_: S, mut lanes: u16) -> impl Iterator<Item = usize> {
    let width = Register::<S>::LANES;
    std::iter::from_fn(move || {
        let first = (lanes != 0).then(|| lanes.trailing_zeros() as usize % WIDTH)?;
        let start = first / width * width;
        lanes &= !(u16::MAX >> (WIDTH - width) << start);
        Some(start)
    })
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, numbers: &Lanes<f32>) -> f32x16<S> {
    f32x16::from_slice(simd, numbers)
}

#[inline(always)]
pub fn load_vectors<S: Simd>(simd: S, [x, y, z]: &VectorLanes<f32>) -> [f32x16<S>; 3] {
    [load(simd, x), load(simd, y), load(simd, z)]
}

/// The vectors in the register that begins at lane `start`.
#[inline(always)]
pub fn load_register<S: Simd>(
    simd: S,
    [x, y, z]: &VectorLanes<f64>,
    start: usize,
) -> Xyz<Register<S>> {
    Xyz::load_at(simd, [x, y, z], start)
}

#[inline(always)]
pub fn store_register<V: Real<Scalar = f64>>(
    vectors: Xyz<V>,
    [x, y, z]: &mut VectorLanes<f64>,
    start: usize,
) {
    vectors.store_at(&mut [x, y, z], start);
}

/// The product of each lane's vector with one for all.
#[inline(always)]
pub fn project<S: Simd>([x, y, z]: [f32x16<S>; 3], onto: [f32; 3]) -> f32x16<S> {
    x.mul_add(onto[0], y.mul_add(onto[1], z * onto[2]))
}

#[inline(always)]
pub fn dot<S: Simd>(a: [f32x16<S>; 3], b: [f32x16<S>; 3]) -> f32x16<S> {
    a[0].mul_add(b[0], a[1].mul_add(b[1], a[2] * b[2]))
}

#[inline(always)]
pub fn cross<S: Simd>(a: [f32x16<S>; 3], b: [f32x16<S>; 3]) -> [f32x16<S>; 3] {
    [
        a[1].mul_sub(b[2], a[2] * b[1]),
        a[2].mul_sub(b[0], a[0] * b[2]),
        a[0].mul_sub(b[1], a[1] * b[0]),
    ]
}
