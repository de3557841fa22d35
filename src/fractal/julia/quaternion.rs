//! Kernels for the quaternion square and cube.
//!
//! A power multiplies a quaternion's vector part by a real number. So once the axes are turned to
//! put c's vector part along i, the j and k parts only ever scale together, and an iterate is
//! three numbers: `x`, `y`, and `rest`, the squared length of the other two.

use nalgebra::{Complex, Rotation3};

use super::Julia;
use super::potential::Potential;
use crate::math::{Vec3, Vec4};
use crate::simd::{Complex as Lanes, Mask, Real, Scalar, Xyz};

#[derive(Clone, Debug)]
pub struct Quaternion<const CUBE: bool> {
    /// The turned i, j and k parts of h(0), as affine functions of a point.
    lift: [[f64; 4]; 3],
    c: Complex<f64>,
    /// The most that the lift stretches a step.
    stretch: f64,
    iterations: u32,
    bailout: f64,
    pub potential: Option<Potential>,
}

/// An iterate, or its derivative along some axis.
#[derive(Clone, Copy)]
struct Iterate<V> {
    x: V,
    y: V,
    rest: V,
}

impl<V: Real> Iterate<V> {
    /// The squared length of the vector part.
    #[inline(always)]
    fn vector_norm(self) -> V {
        self.y.mul_add(self.y, self.rest)
    }

    #[inline(always)]
    fn norm(self) -> V {
        self.x.mul_add(self.x, self.vector_norm())
    }
}

impl<const CUBE: bool> Quaternion<CUBE> {
    pub fn new(julia: &Julia) -> Self {
        let vector = Vec3::new(julia.c.y, julia.c.z, julia.c.w);
        let sign = if vector.x < 0.0 { -1.0 } else { 1.0 };
        let turn = Rotation3::rotation_between(&vector, &(Vec3::x() * sign)).unwrap_or_default();
        let w = julia.slice.tilt().push(julia.slice.lift(Vec3::zeros()).w);
        let row = |i| (Vec4::new(0.0, turn[(i, 0)], turn[(i, 1)], 0.0) + w * turn[(i, 2)]).into();
        let c = Complex::new(julia.c.x, (turn * vector).x);
        Self {
            lift: std::array::from_fn(row),
            c,
            stretch: julia.slice.normal().w.abs().recip(),
            iterations: julia.iterations,
            bailout: julia.bailout,
            potential: Potential::new(2 + i32::from(CUBE), &[c], julia.bailout, julia.iterations),
        }
    }

    /// The first iterate, and c. Numbers that a loop needs are spread over the lanes before it,
    /// since the compiler does not move that past the loop's early exit.
    #[inline(always)]
    fn start<V: Real>(&self, point: Xyz<V>) -> (Iterate<V>, Lanes<V>) {
        let (j, k) = (point.affine(&self.lift[1]), point.affine(&self.lift[2]));
        let h = Iterate { x: point.x, y: point.affine(&self.lift[0]), rest: j.mul_add(j, k * k) };
        (h, Lanes::new(j.constant(self.c.re), j.constant(self.c.im)))
    }

    /// What the power multiplies the vector part by.
    #[inline(always)]
    fn factor<V: Real>(h: Iterate<V>) -> V {
        if CUBE { (h.x * 3.0).mul_add(h.x, -h.vector_norm()) } else { h.x + h.x }
    }

    #[inline(always)]
    fn next<V: Real>(h: Iterate<V>, c: Lanes<V>) -> Iterate<V> {
        let (vector, factor) = (h.vector_norm(), Self::factor(h));
        let x = if CUBE {
            h.x.mul_add(h.x, vector * -3.0).mul_add(h.x, c.re)
        } else {
            h.x.mul_add(h.x, c.re) - vector
        };
        let rest = (factor * factor).mul_add(h.rest, V::Scalar::TINY * V::Scalar::TINY);
        Iterate { x, y: factor.mul_add(h.y, c.im), rest }
    }

    /// The derivative of `next` at `h`, applied to `d`.
    #[inline(always)]
    fn next_tangent<V: Real>(h: Iterate<V>, d: Iterate<V>) -> Iterate<V> {
        let (factor, d_vector) = (Self::factor(h), (h.y + h.y).mul_add(d.y, d.rest));
        let (x, d_factor) = if CUBE {
            let along_x = h.x.mul_add(h.x, -h.vector_norm()) * 3.0;
            (along_x.mul_add(d.x, h.x * -3.0 * d_vector), (h.x * 6.0).mul_add(d.x, -d_vector))
        } else {
            (factor.mul_add(d.x, -d_vector), d.x + d.x)
        };
        let rest = (factor * factor).mul_add(d.rest, factor * 2.0 * h.rest * d_factor);
        Iterate { x, y: factor.mul_add(d.y, h.y * d_factor), rest }
    }

    #[inline(always)]
    pub fn potential_gap<V: Real>(&self, potential: &Potential, point: Xyz<V>) -> V {
        let (mut h, c) = self.start(point);
        let (mut norm, mut slope) = (h.norm(), h.x.constant(self.stretch * self.stretch));
        let (settled, floor) =
            (norm.constant(potential.settled), norm.constant(potential.slope_floor));
        for done in 1..self.iterations {
            let near = norm.le(settled);
            // A wrongly predicted exit costs more than a few idle rounds.
            if done % 4 == 1 && !near.any() {
                break;
            }
            let growth = if CUBE { norm * 9.0 } else { norm.constant(4.0) };
            let grown = slope.mul_add(growth.mul_add(norm, floor), V::Scalar::TINY);
            h = Self::next(h, c);
            (norm, slope) = (V::select(near, h.norm(), norm), V::select(near, grown, slope));
        }
        potential.gap(norm, potential.excess(norm), (norm * slope).sqrt())
    }

    /// Follows a ball of radius `hint` along the orbit, and finds the share of it that is certain
    /// to stay on its centre's side of the surface.
    #[inline(always)]
    pub fn ball_gap<V: Real>(&self, point: Xyz<V>, hint: V) -> V {
        let ((mut h, c), mut radius) = (self.start(point), hint * self.stretch);
        let mut trusted = hint.constant(1.0);
        let (mut outer, mut inner) = (hint.constant(0.0), trusted);
        let mut inside = V::mask(hint.simd(), u64::MAX);
        for _ in 0..self.iterations {
            let (length, per_radius) = (h.norm().sqrt(), radius.recip());
            let beyond = (length - self.bailout) * per_radius;
            inside = inside & length.le(self.bailout);
            outer = V::select(beyond.gt(outer) & trusted.gt(outer), beyond.min(trusted), outer);
            inner = inner.min(trusted).min(-beyond);

            let reach = length.mul_add(0.5, 0.5);
            trusted = trusted.min(reach * per_radius).only(length.lt(self.bailout * 64.0));
            if !(inside | trusted.gt(outer)).any() {
                break;
            }
            let r = radius.min(reach);
            let slope =
                if CUBE { (length * 3.0).mul_add(length + r, r * r) } else { length + length + r };
            radius = radius.mul_add(slope, V::Scalar::TINY).min(V::Scalar::TINY.recip());
            h = Self::next(h, c);
        }
        V::select(inside, -(inner * hint), outer.mul_add(hint, V::Scalar::TINY))
    }

    /// The gradient of the longest iterate's squared length.
    #[inline(always)]
    pub fn gradient<V: Real>(&self, point: Xyz<V>) -> Xyz<V> {
        let last = point.x.constant(self.potential.map_or(self.bailout.powi(2), |p| p.settled));
        let (mut h, c) = self.start(point);
        let (j, k) = (point.affine(&self.lift[1]), point.affine(&self.lift[2]));
        let mut tangents = [h; 3];
        for (axis, tangent) in tangents.iter_mut().enumerate() {
            *tangent = Iterate {
                x: j.constant(if axis == 0 { 1.0 } else { 0.0 }),
                y: j.constant(self.lift[0][axis]),
                rest: j.mul_add(2.0 * self.lift[1][axis], k * (2.0 * self.lift[2][axis])),
            };
        }
        let mut longest = j.constant(-1.0);
        let mut gradient = [longest; 3];
        for _ in 0..self.iterations {
            let (near, norm) = (longest.le(last), h.norm());
            if !near.any() {
                break;
            }
            let longer = near & norm.gt(longest);
            longest = V::select(longer, norm, longest);
            for (slope, d) in gradient.iter_mut().zip(&mut tangents) {
                *slope =
                    V::select(longer, h.x.mul_add(d.x, h.y.mul_add(d.y, d.rest * 0.5)), *slope);
                *d = Self::next_tangent(h, *d);
            }
            h = Self::next(h, c);
        }
        Xyz::new(gradient[0], gradient[1], gradient[2])
    }
}
