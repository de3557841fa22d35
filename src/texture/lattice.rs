//! Value-gradient lattice noise, and the hashes of lattice points.
//!
//! Each lattice point holds a random value within ±½ and a random gradient within ±1, hashed from
//! its coordinates. Hermite's cubic blends the linear functions of a cell's eight corners (Ebert
//! and others, "Texturing and Modeling", chapter 2).

use fearless_simd::prelude::*;

use crate::math::Vec3;

/// Coordinates are 32-bit fixed-point numbers with so many bits of fraction.
const FRACTION_BITS: u32 = 20;
/// The side of a cell, in fixed point.
const ONE: u32 = 1 << FRACTION_BITS;
/// The noise repeats after this many cells, where the coordinates wrap.
pub const PERIOD: f64 = (1 << (32 - FRACTION_BITS)) as f64;
/// The unit of `noise`'s results, which callers fold into a product of their own.
pub const VALUE_UNIT: f32 = 1.0 / (1u64 << 32) as f32;
/// The bounds on the size of the noise, and of its first and second derivatives along any line.
/// Each is linear in the corners' random numbers, so it is worst where all of those are extreme.
/// The first two are then reached at a cell's centre, and the third, 24.49, at a face's.
pub const MAX_VALUE: f64 = 2.0;
pub const MAX_SLOPE: f64 = 5.0;
pub const MAX_CURVATURE: f64 = 24.5;
/// Odd multipliers that spread each coordinate over the whole word.
pub const AXIS_MULTIPLIERS: [u32; 3] = [0x9E37_79B1, 0x85EB_CA77, 0xC2B2_AE3D];
/// A multiplier of the hash for each component of vector noise, which makes them independent.
const COMPONENT_MULTIPLIERS: [u32; 3] = [0x2C1B_3C6D, 0x297A_2D39, 0x7FEB_352D];

/// `N` independent noises at fixed-point coordinates; about 0 ± 0.26, in units of `VALUE_UNIT`.
#[inline(always)]
pub fn noise<S: Simd, const N: usize>(simd: S, [x, y, z]: [S::u32s; 3]) -> [S::f32s; N] {
    let x_planes = LatticePlane::<S>::both(x, 0);
    let y_planes = LatticePlane::<S>::both(y, 1);
    let z_planes = LatticePlane::<S>::both(z, 2);
    let mut sums = [S::f32s::splat(simd, 0.0); N];
    // Terrain is noise in the plane y = 0, where the corners above have no weight.
    let is_level = (y & (ONE - 1)).simd_eq(0).all_true();
    for x in &x_planes {
        add_corner(x, &y_planes[0], &z_planes[0], &mut sums);
        add_corner(x, &y_planes[0], &z_planes[1], &mut sums);
        if !is_level {
            add_corner(x, &y_planes[1], &z_planes[0], &mut sums);
            add_corner(x, &y_planes[1], &z_planes[1], &mut sums);
        }
    }
    sums
}

/// Adds the weighted functions of the lattice point where three planes meet.
#[inline(always)]
fn add_corner<S: Simd, const N: usize>(
    x: &LatticePlane<S>,
    y: &LatticePlane<S>,
    z: &LatticePlane<S>,
    sums: &mut [S::f32s; N],
) {
    let key = x.key + y.key + z.key;
    let weight = x.weight * y.weight * z.weight;
    for (component, sum) in sums.iter_mut().enumerate() {
        let [value, ..] = corner_function(key, component, [x, y, z]);
        *sum = value.mul_add(weight, *sum);
    }
}

/// One component of `noise`, followed by its gradient.
#[inline(always)]
pub fn noise_with_gradient<S: Simd>(
    simd: S,
    [x, y, z]: [S::u32s; 3],
    component: usize,
) -> [S::f32s; 4] {
    let x_planes = LatticePlane::<S>::both(x, 0);
    let y_planes = LatticePlane::<S>::both(y, 1);
    let z_planes = LatticePlane::<S>::both(z, 2);
    let mut sums = [S::f32s::splat(simd, 0.0); 4];
    for x in &x_planes {
        for y in &y_planes {
            let area = x.weight * y.weight;
            let area_by_x = x.slope * y.weight;
            let area_by_y = x.weight * y.slope;
            for z in &z_planes {
                let [value, by_x, by_y, by_z] =
                    corner_function(x.key + y.key + z.key, component, [x, y, z]);
                let weight = area * z.weight;
                let layer = value * z.weight;
                // Offsets are in half cells.
                let twice = weight + weight;
                sums[0] = value.mul_add(weight, sums[0]);
                sums[1] = layer.mul_add(area_by_x, by_x.mul_add(twice, sums[1]));
                sums[2] = layer.mul_add(area_by_y, by_y.mul_add(twice, sums[2]));
                sums[3] = value.mul_add(area * z.slope, by_z.mul_add(twice, sums[3]));
            }
        }
    }
    sums
}

/// The value of a lattice point's linear function, and its derivative by each plane's offset.
#[inline(always)]
fn corner_function<S: Simd>(
    key: S::u32s,
    component: usize,
    [x, y, z]: [&LatticePlane<S>; 3],
) -> [S::f32s; 4] {
    let random: S::i32s = hash(key, component).cast_signed();
    // Shifted to the top of a signed word, each byte is a number within ±2³¹.
    let by_x = S::f32s::float_from(random << 16);
    let by_y = S::f32s::float_from(random << 8);
    let by_z = S::f32s::float_from(random);
    let value = by_x.mul_add(x.offset, S::f32s::float_from(random << 24));
    [by_z.mul_add(z.offset, by_y.mul_add(y.offset, value)), by_x, by_y, by_z]
}

/// One of the two lattice planes beside a coordinate.
struct LatticePlane<S: Simd> {
    /// Its term in the sum that is hashed for a lattice point.
    key: S::u32s,
    /// From the plane to the coordinate, in half cells: gradients have twice the range of values.
    offset: S::f32s,
    /// Hermite's cubic of the offset: 1 on this plane, and 0 on the other.
    weight: S::f32s,
    /// The derivative of `weight` by the coordinate.
    slope: S::f32s,
}

impl<S: Simd> LatticePlane<S> {
    /// The plane below `coordinate`, and the one above.
    #[inline(always)]
    fn both(coordinate: S::u32s, axis: usize) -> [Self; 2] {
        let fraction: S::i32s = (coordinate & (ONE - 1)).cast_signed();
        let offset = S::f32s::float_from(fraction) * (2.0 / ONE as f32);
        let weight = offset * offset * offset.mul_add(-0.25, 0.75);
        let slope = offset * offset.mul_add(-1.5, 3.0);
        let keys = [Self::key(coordinate, axis), Self::key(coordinate + ONE, axis)];
        let below = Self { key: keys[0], offset, weight: -weight + 1.0, slope: -slope };
        let above = Self { key: keys[1], offset: offset - 2.0, weight, slope };
        [below, above]
    }

    /// The added constant keeps the origin's key from being 0, which hashes to 0.
    #[inline(always)]
    fn key(coordinate: S::u32s, axis: usize) -> S::u32s {
        (coordinate >> FRACTION_BITS) * AXIS_MULTIPLIERS[axis] + COMPONENT_MULTIPLIERS[axis]
    }
}

/// Three random numbers from 0 to 1 for the unit cube with this lowest corner. The multipliers are
/// those of SplitMix64. Below AVX-512 their 64-bit products are faster outside of vectors.
pub fn of_cell(corner: Vec3) -> Vec3 {
    let mut state = 0x9E37_79B9_7F4A_7C15_u64;
    for &coordinate in corner.iter() {
        let cell = coordinate as i64 as u64;
        state = (state ^ cell).rotate_left(29).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    }
    Vec3::from_fn(|_, _| {
        state = (state ^ (state >> 31)).wrapping_mul(0x94D0_49BB_1331_11EB);
        (state >> 11) as i64 as f64 / (1u64 << 53) as f64
    })
}

/// An xorshift-multiply hash of each lane, whose bytes are independent random numbers.
#[inline(always)]
pub fn hash<S: Simd, V: SimdInt<S, Element = u32>>(key: V, component: usize) -> V {
    let once = (key ^ (key >> 15)) * 0x846C_A68B;
    let twice = (once ^ (once >> 16)) * COMPONENT_MULTIPLIERS[component];
    twice ^ (twice >> 15)
}
