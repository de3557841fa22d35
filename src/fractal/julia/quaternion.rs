//! Kernels for the quaternion square and cube.
//!
//! A power multiplies a quaternion's vector part by a real number. So once the axes are rotated to
//! put c's vector part along i, the j and k parts only ever scale together, and an iterate is
//! three numbers: `x`, `y`, and `rest`, the squared length of the other two.

use nalgebra::Rotation3;

use super::definition::Julia;
use super::potential::EscapePotential;
use crate::math::{Vec3, Vec4};
use crate::simd::{Complex, Mask, Real, Scalar, Xyz};

/// The distance bounds and the gradient of `h -> h² + c`, or with `CUBE` of `h -> h³ + c`.
#[derive(Clone, Debug)]
pub struct QuaternionKernels<const CUBE: bool> {
    /// The rotated i, j and k parts of h(0), as affine functions of a point.
    lift: [[f64; 4]; 3],
    c: nalgebra::Complex<f64>,
    /// The most that the lift stretches a step.
    lipschitz: f64,
    iterations: u32,
    bailout: f64,
    pub potential: Option<EscapePotential>,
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

    /// The squared length.
    #[inline(always)]
    fn norm(self) -> V {
        self.x.mul_add(self.x, self.vector_norm())
    }
}

impl<const CUBE: bool> QuaternionKernels<CUBE> {
    pub fn new(julia: &Julia) -> Self {
        let vector = Vec3::new(julia.c.y, julia.c.z, julia.c.w);
        let sign = if vector.x < 0.0 { -1.0 } else { 1.0 };
        let rotation =
            Rotation3::rotation_between(&vector, &(Vec3::x() * sign)).unwrap_or_default();
        let w = julia.slice.tilt().push(julia.slice.lift(Vec3::zeros()).w);
        let row = |i| {
            (Vec4::new(0.0, rotation[(i, 0)], rotation[(i, 1)], 0.0) + w * rotation[(i, 2)]).into()
        };
        let c = nalgebra::Complex::new(julia.c.x, (rotation * vector).x);
        let power = if CUBE { 3 } else { 2 };
        Self {
            lift: std::array::from_fn(row),
            c,
            lipschitz: julia.slice.normal().w.abs().recip(),
            iterations: julia.iterations,
            bailout: julia.bailout,
            potential: EscapePotential::new(power, &[c], julia.bailout, julia.iterations),
        }
    }

    /// The first iterate, and c. Numbers that a loop needs are spread over the lanes before it,
    /// since the compiler does not move that past the loop's early exit.
    #[inline(always)]
    fn start<V: Real>(&self, point: Xyz<V>) -> (Iterate<V>, Complex<V>) {
        let j = point.affine(&self.lift[1]);
        let k = point.affine(&self.lift[2]);
        let h = Iterate { x: point.x, y: point.affine(&self.lift[0]), rest: j.mul_add(j, k * k) };
        (h, Complex::new(j.constant(self.c.re), j.constant(self.c.im)))
    }

    /// What the power multiplies the vector part by.
    #[inline(always)]
    fn factor<V: Real>(h: Iterate<V>) -> V {
        if CUBE { (h.x * 3.0).mul_add(h.x, -h.vector_norm()) } else { h.x + h.x }
    }

    #[inline(always)]
    fn next<V: Real>(h: Iterate<V>, c: Complex<V>) -> Iterate<V> {
        let vector = h.vector_norm();
        let factor = Self::factor(h);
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
        let factor = Self::factor(h);
        let d_vector = (h.y + h.y).mul_add(d.y, d.rest);
        let (x, d_factor) = if CUBE {
            let along_x = h.x.mul_add(h.x, -h.vector_norm()) * 3.0;
            (along_x.mul_add(d.x, h.x * -3.0 * d_vector), (h.x * 6.0).mul_add(d.x, -d_vector))
        } else {
            (factor.mul_add(d.x, -d_vector), d.x + d.x)
        };
        let rest = (factor * factor).mul_add(d.rest, factor * 2.0 * h.rest * d_factor);
        Iterate { x, y: factor.mul_add(d.y, h.y * d_factor), rest }
    }

    /// The distance bound from the escape potential. It follows the squared length of the iterate,
    /// and that of its derivative.
    #[inline(always)]
    pub fn potential_bound<V: Real>(&self, potential: &EscapePotential, point: Xyz<V>) -> V {
        let (mut h, c) = self.start(point);
        let mut norm = h.norm();
        let mut slope = h.x.constant(self.lipschitz * self.lipschitz);
        let escape_norm = norm.constant(potential.escape_norm);
        let floor = norm.constant(potential.slope_floor);
        for done in 1..self.iterations {
            let running = norm.le(escape_norm);
            // A wrongly predicted exit costs more than a few idle rounds.
            if done % 4 == 1 && !running.any() {
                break;
            }
            let growth = if CUBE { norm * 9.0 } else { norm.constant(4.0) };
            let grown = slope.mul_add(growth.mul_add(norm, floor), V::Scalar::TINY);
            h = Self::next(h, c);
            norm = V::select(running, h.norm(), norm);
            slope = V::select(running, grown, slope);
        }
        potential.distance_bound(norm, (norm * slope).sqrt())
    }

    /// The distance bound by ball arithmetic: it follows a ball of radius `hint` along the orbit,
    /// and finds the share of it that is certain to stay on its centre's side of the surface.
    ///
    /// The bound on a ball's growth holds within `valid_share` of it. Of that, `outside_share` is
    /// past the bailout at some iterate, and `inside_share` is within it at all of them.
    #[inline(always)]
    pub fn ball_bound<V: Real>(&self, point: Xyz<V>, hint: V) -> V {
        let (mut h, c) = self.start(point);
        let mut radius = hint * self.lipschitz;
        let mut valid_share = hint.constant(1.0);
        let mut outside_share = hint.constant(0.0);
        let mut inside_share = valid_share;
        let mut inside = V::uniform_mask(hint.simd(), true);
        for _ in 0..self.iterations {
            let length = h.norm().sqrt();
            let per_radius = radius.recip();
            let beyond = (length - self.bailout) * per_radius;
            inside = inside & length.le(self.bailout);
            let improves = beyond.gt(outside_share) & valid_share.gt(outside_share);
            outside_share = V::select(improves, beyond.min(valid_share), outside_share);
            inside_share = inside_share.min(valid_share).min(-beyond);

            let valid_radius = length.mul_add(0.5, 0.5);
            // An orbit this far out is about to overflow.
            let in_range = length.lt(self.bailout * 64.0);
            valid_share = valid_share.min(valid_radius * per_radius).only(in_range);
            if !(inside | valid_share.gt(outside_share)).any() {
                break;
            }
            let r = radius.min(valid_radius);
            let slope =
                if CUBE { (length * 3.0).mul_add(length + r, r * r) } else { length + length + r };
            radius = radius.mul_add(slope, V::Scalar::TINY).min(V::Scalar::TINY.recip());
            h = Self::next(h, c);
        }
        V::select(inside, -(inside_share * hint), outside_share.mul_add(hint, V::Scalar::TINY))
    }

    /// The gradient of the longest iterate's squared length, by forward differentiation.
    #[inline(always)]
    pub fn gradient<V: Real>(&self, point: Xyz<V>) -> Xyz<V> {
        let escape_norm = self.potential.map_or(self.bailout.powi(2), |p| p.escape_norm);
        let escape_norm = point.x.constant(escape_norm);
        let (mut h, c) = self.start(point);
        let j = point.affine(&self.lift[1]);
        let k = point.affine(&self.lift[2]);
        let mut tangents = [h; 3];
        for (axis, tangent) in tangents.iter_mut().enumerate() {
            *tangent = Iterate {
                x: j.constant(if axis == 0 { 1.0 } else { 0.0 }),
                y: j.constant(self.lift[0][axis]),
                rest: j.mul_add(2.0 * self.lift[1][axis], k * (2.0 * self.lift[2][axis])),
            };
        }
        let mut max_norm = j.constant(-1.0);
        let mut gradient = [max_norm; 3];
        for _ in 0..self.iterations {
            let running = max_norm.le(escape_norm);
            let norm = h.norm();
            if !running.any() {
                break;
            }
            let longer = running & norm.gt(max_norm);
            max_norm = V::select(longer, norm, max_norm);
            for (slope, d) in gradient.iter_mut().zip(&mut tangents) {
                let half_derivative = h.x.mul_add(d.x, h.y.mul_add(d.y, d.rest * 0.5));
                *slope = V::select(longer, half_derivative, *slope);
                *d = Self::next_tangent(h, *d);
            }
            h = Self::next(h, c);
        }
        Xyz::new(gradient[0], gradient[1], gradient[2])
    }
}
