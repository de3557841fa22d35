//! Moves packets of rays into an object's space.

use super::packet::Packet;
use crate::math::{Mat3, Transform, Vec3};
use crate::simd::{F64x16, Real, Simd, Xyz};

/// A transform scales uniformly if its Gram matrix is a multiple of the identity to this relative
/// error, which allows for the rounding of many rotations.
pub const UNIFORM_TOLERANCE: f64 = 1e-9;

/// The inverse of an object's transform, laid out for vector code.
#[derive(Clone, Copy)]
pub struct ToLocal {
    /// The inverse of the linear part.
    rows: [[f64; 4]; 3],
    /// The object's origin in the world.
    offset: Vec3,
    uniform_scale: Option<f64>,
}

impl ToLocal {
    pub fn new(to_world: &Transform) -> Self {
        let row = |i| to_world.inverse_linear().row(i).transpose().push(0.0).into();
        let gram = to_world.linear().tr_mul(to_world.linear());
        let is_uniform = (gram - Mat3::identity() * gram.m11).amax() < UNIFORM_TOLERANCE * gram.m11;
        let uniform_scale = is_uniform.then(|| gram.m11.sqrt());
        Self { rows: std::array::from_fn(row), offset: to_world.offset(), uniform_scale }
    }

    /// The world's length for a local unit, if that is the same in all directions.
    pub fn uniform_scale(&self) -> Option<f64> {
        self.uniform_scale
    }

    /// A packet's origins and directions.
    #[inline(always)]
    pub fn rays<S: Simd>(&self, simd: S, packet: &Packet) -> (Xyz<F64x16<S>>, Xyz<F64x16<S>>) {
        let origin = Xyz::load(simd, &packet.origin) - Xyz::splat(simd, self.offset);
        (self.vector(origin), self.vector(Xyz::load(simd, &packet.direction)))
    }

    #[inline(always)]
    fn vector<V: Real>(&self, v: Xyz<V>) -> Xyz<V> {
        Xyz::new(v.linear(&self.rows[0]), v.linear(&self.rows[1]), v.linear(&self.rows[2]))
    }
}
