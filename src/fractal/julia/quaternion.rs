//! Kernels for the quaternion square and cube.
//!
//! A power multiplies a quaternion's vector part by a real number. So once the axes are rotated to
//! put c's vector part along i, the j and k parts only ever scale together, and an iterate is
//! three numbers: `x`, `y`, and `rest`, the squared length of the other two.
//!
//! The kernels iterate `H = k h`, with `k` chosen so that the power p becomes `H^p / p`. Its slope
//! is then plain `|H|^(p - 1)`, which saves a quarter of the products.

use nalgebra::Rotation3;
use smallvec::SmallVec;

use super::definition::Julia;
use super::potential::{Escape, EscapePotential};
use crate::math::{Vec3, Vec4};
use crate::simd::{Complex, Mask, Real, Scalar, Xyz};

/// Past this bailout, two steps of the cube from the escape radius can overflow an `f32` slope.
const MAX_PAIRED_CUBE_BAILOUT: f64 = 8.0;

/// A gradient keeps this many iterates on the stack. Few orbits that it follows are longer.
const USUAL_ITERATIONS: usize = 40;

/// The distance bounds and the gradient of `h -> h² + c`, or with `CUBE` of `h -> h³ + c`.
#[derive(Clone, Debug)]
pub struct QuaternionKernels<const CUBE: bool> {
    /// The rotated i, j and k parts of H(0), as affine functions of a point.
    lift: [[f64; 4]; 3],
    /// Times `k`.
    c: nalgebra::Complex<f64>,
    /// The most that the lift to h(0) stretches a step.
    lipschitz: f64,
    iterations: u32,
    /// Times `k`.
    bailout: f64,
    pub potential: Option<EscapePotential>,
}

/// An iterate, or the derivatives of some number by its parts.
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
        self.x * self.x + self.vector_norm()
    }
}

/// An orbit on its way out, with what the escape potential needs of it.
struct EscapingOrbit<V: Real> {
    /// It goes on to overflow once the orbit has been left.
    h: Iterate<V>,
    /// The squared length of the last iterate that counts, up to the last steps.
    norm: V,
    /// A bound on the squared length of that iterate's derivative.
    slope: V,
    /// The orbits that took the last steps.
    running: V::Mask,
}

impl<V: Real> EscapingOrbit<V> {
    /// Counts the last steps, and stops the orbits that they have taken past `escape_norm`.
    #[inline(always)]
    fn test(&mut self, escape_norm: f64) {
        self.norm = V::select(self.running, self.h.norm(), self.norm);
        self.running = self.norm.le(escape_norm);
    }
}

impl<const CUBE: bool> QuaternionKernels<CUBE> {
    /// `k`: the square root of 3 for the cube.
    const SCALE: f64 = if CUBE { 1.732_050_807_568_877_2 } else { 2.0 };
    /// Its square, which takes the squared length of h to that of H.
    const NORM_SCALE: f64 = if CUBE { 3.0 } else { 4.0 };

    pub fn new(julia: &Julia) -> Self {
        let vector = Vec3::new(julia.c.y, julia.c.z, julia.c.w);
        let sign = if vector.x < 0.0 { -1.0 } else { 1.0 };
        let rotation =
            Rotation3::rotation_between(&vector, &(Vec3::x() * sign)).unwrap_or_default();
        let w = julia.slice.tilt().push(julia.slice.lift(Vec3::zeros()).w);
        let row = |i| {
            let row =
                Vec4::new(0.0, rotation[(i, 0)], rotation[(i, 1)], 0.0) + w * rotation[(i, 2)];
            (row * Self::SCALE).into()
        };
        let c = nalgebra::Complex::new(julia.c.x, (rotation * vector).x);
        let power = if CUBE { 3 } else { 2 };
        Self {
            lift: std::array::from_fn(row),
            c: c * Self::SCALE,
            lipschitz: julia.slice.normal().w.abs().recip(),
            iterations: julia.iterations,
            bailout: julia.bailout * Self::SCALE,
            potential: EscapePotential::new(power, &[c], julia.bailout, julia.iterations),
        }
    }

    /// The first iterate, and c. Numbers that a loop needs are spread over the lanes before it,
    /// since the compiler does not move that past the loop's early exit.
    #[inline(always)]
    fn start<V: Real>(&self, point: Xyz<V>) -> (Iterate<V>, Complex<V>) {
        let j = point.affine(&self.lift[1]);
        let k = point.affine(&self.lift[2]);
        let x = point.x * Self::SCALE;
        let h = Iterate { x, y: point.affine(&self.lift[0]), rest: j.mul_add(j, k * k) };
        (h, Complex::new(j.constant(self.c.re), j.constant(self.c.im)))
    }

    /// What the power multiplies the vector part by.
    #[inline(always)]
    fn factor<V: Real>(h: Iterate<V>) -> V {
        if CUBE { h.vector_norm().mul_add(-1.0 / 3.0, h.x * h.x) } else { h.x }
    }

    #[inline(always)]
    fn next<V: Real>(h: Iterate<V>, c: Complex<V>) -> Iterate<V> {
        let factor = Self::factor(h);
        let x = if CUBE {
            h.norm().mul_add(-2.0 / 3.0, factor).mul_add(h.x, c.re)
        } else {
            (h.x * h.x - h.vector_norm()).mul_add(0.5, c.re)
        };
        let rest = (factor * factor).mul_add(h.rest, V::Scalar::TINY * V::Scalar::TINY);
        Iterate { x, y: factor.mul_add(h.y, c.im), rest }
    }

    /// Takes the derivatives of a number by the parts of `next(h)` back to those by the parts of `h`.
    #[inline(always)]
    fn previous_adjoint<V: Real>(h: Iterate<V>, by: Iterate<V>) -> Iterate<V> {
        let factor = Self::factor(h);
        let by_factor = ((factor + factor) * h.rest).mul_add(by.rest, by.y * h.y);
        let (x, by_vector_norm) = if CUBE {
            let along_x = h.x * h.x - h.vector_norm();
            (
                along_x.mul_add(by.x, (h.x + h.x) * by_factor),
                by_factor.mul_add(-1.0 / 3.0, -h.x * by.x),
            )
        } else {
            (h.x.mul_add(by.x, by_factor), by.x * -0.5)
        };
        let y = factor.mul_add(by.y, (h.y + h.y) * by_vector_norm);
        Iterate { x, y, rest: (factor * factor).mul_add(by.rest, by_vector_norm) }
    }

    /// Follows the squared length of the iterate, and that of its derivative, for the escape
    /// potential.
    #[inline(always)]
    pub fn escape<V: Real>(&self, potential: &EscapePotential, point: Xyz<V>) -> Escape<V> {
        let (h, c) = self.start(point);
        let norm = h.norm();
        let slope = norm.constant(self.lipschitz * self.lipschitz);
        let mut orbit =
            EscapingOrbit { h, norm, slope, running: V::uniform_mask(norm.simd(), true) };
        let steps = self.iterations - 1;
        let may_overflow = CUBE && self.bailout > MAX_PAIRED_CUBE_BAILOUT * Self::SCALE;
        let pairs = if potential.is_estimate || may_overflow { 0 } else { steps / 2 };
        for step in 0..steps - 2 * pairs {
            orbit.test(potential.escape_norm * Self::NORM_SCALE);
            if step % 4 == 3 && !orbit.running.any() {
                break;
            }
            Self::advance::<V, 1>(&mut orbit, c, potential);
        }
        for remaining in (0..pairs).rev() {
            orbit.test(potential.escape_norm * Self::NORM_SCALE);
            // A wrongly predicted exit costs more than a few idle steps.
            if remaining % 2 == 1 && !orbit.running.any() {
                break;
            }
            Self::advance::<V, 2>(&mut orbit, c, potential);
        }
        let norm = V::select(orbit.running, orbit.h.norm(), orbit.norm);
        potential.escape(norm * Self::NORM_SCALE.recip(), orbit.slope, orbit.running)
    }

    /// Takes `STEPS` steps along the orbits that are running. One test for several steps costs
    /// less, and an iterate that is farther out only makes the potential more exact.
    #[inline(always)]
    fn advance<V: Real, const STEPS: usize>(
        orbit: &mut EscapingOrbit<V>,
        c: Complex<V>,
        potential: &EscapePotential,
    ) {
        let one = c.re.constant(1.0);
        let mut growth = one;
        for _ in 0..STEPS {
            let norm = orbit.h.norm();
            let floor = potential.slope_floor;
            growth = growth * if CUBE { norm.mul_add(norm, floor) } else { norm + floor };
            orbit.h = Self::next(orbit.h, c);
        }
        orbit.slope = orbit.slope.mul_add(V::select(orbit.running, growth, one), V::Scalar::TINY);
    }

    /// The distance bound by ball arithmetic: it follows a ball of radius `hint` along the orbit,
    /// and finds the share of it that is certain to stay on its centre's side of the surface.
    ///
    /// The bound on a ball's growth holds within `valid_share` of it. Of that, `outside_share` is
    /// past the bailout at some iterate, and `inside_share` is within it at all of them.
    #[inline(always)]
    pub fn ball_bound<V: Real>(&self, point: Xyz<V>, hint: V) -> V {
        let (mut h, c) = self.start(point);
        let mut radius = hint * (self.lipschitz * Self::SCALE);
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

            let valid_radius = length.mul_add(0.5, 0.5 * Self::SCALE);
            // An orbit this far out is about to overflow.
            let in_range = length.lt(self.bailout * 64.0);
            valid_share = valid_share.min(valid_radius * per_radius).only(in_range);
            if !(inside | valid_share.gt(outside_share)).any() {
                break;
            }
            let r = radius.min(valid_radius);
            let slope = if CUBE {
                length.mul_add(length + r, r * r * (1.0 / 3.0))
            } else {
                r.mul_add(0.5, length)
            };
            radius = radius.mul_add(slope, V::Scalar::TINY).min(V::Scalar::TINY.recip());
            h = Self::next(h, c);
        }
        V::select(inside, -(inside_share * hint), outside_share.mul_add(hint, V::Scalar::TINY))
    }

    /// The gradient of the longest iterate's squared length, by reverse-mode differentiation: one
    /// pass back along the orbit serves all three axes.
    #[inline(always)]
    pub fn gradient<V: Real>(&self, point: Xyz<V>) -> Xyz<V> {
        let escape_norm =
            self.potential.map_or(self.bailout.powi(2), |p| p.escape_norm * Self::NORM_SCALE);
        let escape_norm = point.x.constant(escape_norm);
        let (mut h, c) = self.start(point);
        let mut max_norm = h.x.constant(-1.0);
        let mut earlier: SmallVec<[(Iterate<V>, V::Mask); USUAL_ITERATIONS]> = SmallVec::new();
        let mut is_past_longest = loop {
            let norm = h.norm();
            let is_longest_yet = max_norm.le(escape_norm) & norm.gt(max_norm);
            max_norm = V::select(is_longest_yet, norm, max_norm);
            if earlier.len() + 1 >= self.iterations as usize || !max_norm.le(escape_norm).any() {
                break is_longest_yet;
            }
            earlier.push((h, is_longest_yet));
            h = Self::next(h, c);
        };

        // Half an iterate's squared length has the derivatives x, y and 1/2.
        let half = h.x.constant(0.5);
        let mut by = Iterate { rest: half, ..h };
        for &(h, is_longest_yet) in earlier.iter().rev() {
            let Iterate { x, y, rest } = Self::previous_adjoint(h, by);
            by.x = V::select(is_past_longest, x, h.x);
            by.y = V::select(is_past_longest, y, h.y);
            by.rest = V::select(is_past_longest, rest, half);
            is_past_longest = is_past_longest | is_longest_yet;
        }

        let by_rest = by.rest + by.rest;
        let j = point.affine(&self.lift[1]);
        let k = point.affine(&self.lift[2]);
        let by_lifted = Xyz::new(by.y, by_rest * j, by_rest * k);
        let [a, b, c] = &self.lift;
        Xyz::new(
            by_lifted.linear(&[a[0], b[0], c[0], 0.0]) + by.x * Self::SCALE,
            by_lifted.linear(&[a[1], b[1], c[1], 0.0]),
            by_lifted.linear(&[a[2], b[2], c[2], 0.0]),
        )
    }
}
