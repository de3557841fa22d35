//! Kernels for the hypercomplex formulas.
//!
//! A hypercomplex number is two complex ones, `a = (x - w) + (y + z)i` and `b = (x + w) + (y - z)i`,
//! that every function acts on separately. They ride in the two halves of a [`Pair`], and meet
//! only in the squared length, `(|a|² + |b|²) / 2`.

use nalgebra::Matrix2x3;

use super::potential::Potential;
use super::{Function, Julia, Side};
use crate::math::{Vec3, Vec4};
use crate::simd::{Complex, Mask, Pair, Real, Scalar, Xyz};

#[derive(Clone, Debug)]
pub struct Hypercomplex {
    pub function: Function,
    parts: [Part; 2],
    iterations: u32,
    bailout: f64,
    pub potential: Option<Potential>,
}

#[derive(Clone, Debug)]
struct Part {
    /// The real and imaginary part of its start, as affine functions of a point.
    re: [f64; 4],
    im: [f64; 4],
    c: nalgebra::Complex<f64>,
    /// The most that those functions stretch a step.
    stretch: f64,
}

impl Part {
    /// Part a for `sign = 1`, and b for `sign = -1`.
    fn new(julia: &Julia, sign: f64) -> Self {
        let w = julia.slice.tilt().push(julia.slice.lift(Vec3::zeros()).w);
        let (re, im) = (Vec4::x() - w * sign, Vec4::new(0.0, 1.0, sign, 0.0));
        let linear = Matrix2x3::from_rows(&[re.xyz().transpose(), im.xyz().transpose()]);
        let gram = linear * linear.transpose();
        let largest = gram.trace() / 2.0 + ((gram.m11 - gram.m22) / 2.0).hypot(gram.m12);
        let c = nalgebra::Complex::new(julia.c.x - sign * julia.c.w, julia.c.y + sign * julia.c.z);
        Self { re: re.into(), im: im.into(), c, stretch: largest.sqrt() }
    }

    /// The square of how fast the start moves along `direction`, or along the fastest one.
    #[inline(always)]
    fn speed<V: Real>(&self, like: V, direction: Option<Xyz<V>>) -> V {
        match direction {
            Some(d) => Complex::new(d.linear(&self.re), d.linear(&self.im)).norm_squared() + 1e-6,
            None => like.constant(self.stretch * self.stretch),
        }
    }

    /// The gradient of `Re(weight * start)` with respect to the point.
    #[inline(always)]
    fn gradient<V: Real>(&self, re: V, im: V) -> Xyz<V> {
        Xyz::new(
            re.mul_add(self.re[0], im * -self.im[0]),
            re.mul_add(self.re[1], im * -self.im[1]),
            re.mul_add(self.re[2], im * -self.im[2]),
        )
    }
}

#[inline(always)]
fn sum<V: Real>(parts: Pair<V>) -> V {
    parts.0 + parts.1
}

impl Hypercomplex {
    pub fn new(julia: &Julia, function: Function) -> Self {
        let parts = [Part::new(julia, 1.0), Part::new(julia, -1.0)];
        let constants = [parts[0].c, parts[1].c];
        let potential = match function {
            Function::Sqr => Potential::new(2, &constants, julia.bailout, julia.iterations),
            Function::Cube => Potential::new(3, &constants, julia.bailout, julia.iterations),
            _ => None,
        };
        Self { function, parts, iterations: julia.iterations, bailout: julia.bailout, potential }
    }

    /// The first iterate and c.
    #[inline(always)]
    fn start<V: Real>(&self, p: Xyz<V>) -> (Complex<Pair<V>>, Complex<Pair<V>>) {
        let [a, b] = &self.parts;
        let start = Complex::new(
            Pair(p.affine(&a.re), p.affine(&b.re)),
            Pair(p.affine(&a.im), p.affine(&b.im)),
        );
        let c = Complex::new(
            Pair(p.x.constant(a.c.re), p.x.constant(b.c.re)),
            Pair(p.x.constant(a.c.im), p.x.constant(b.c.im)),
        );
        (start, c)
    }

    #[inline(always)]
    fn speeds<V: Real>(&self, like: V, direction: Option<Xyz<V>>) -> Pair<V> {
        Pair(self.parts[0].speed(like, direction), self.parts[1].speed(like, direction))
    }

    /// With a `direction`, the gap holds along it alone, and is wider.
    #[inline(always)]
    pub fn potential_gap<V: Real, const CUBE: bool>(
        &self,
        potential: &Potential,
        point: Xyz<V>,
        direction: Option<Xyz<V>>,
    ) -> V {
        let (mut z, c) = self.start(point);
        let (mut norms, mut slopes) = (z.norm_squared(), self.speeds(point.x, direction));
        let settled = point.x.constant(2.0 * potential.settled);
        let floor = norms.constant(potential.slope_floor);
        for _ in 1..self.iterations {
            let near = sum(norms).le(settled);
            if !near.any() {
                break;
            }
            let growth = if CUBE { norms * 9.0 } else { norms.constant(4.0) };
            let grown = slopes.mul_add(growth.mul_add(norms, floor), V::Scalar::TINY);
            z = if CUBE { z.squared() * z } else { z.squared() } + c;
            let next = z.norm_squared();
            norms = Pair(V::select(near, next.0, norms.0), V::select(near, next.1, norms.1));
            slopes = Pair(V::select(near, grown.0, slopes.0), V::select(near, grown.1, slopes.1));
        }
        let (norm, half_slopes) = (sum(norms) * 0.5, (norms * slopes).sqrt() * 0.5);
        // A part that is well outside by itself makes the other's course irrelevant.
        let leader = norms.0.max(norms.1) * 0.5;
        let alone = leader.gt(2.0 * self.bailout * self.bailout);
        let leader_slope = V::select(norms.0.gt(norms.1), half_slopes.0, half_slopes.1);
        let norm = V::select(alone, leader, norm);
        potential.gap(
            norm,
            potential.excess(norm),
            V::select(alone, leader_slope, sum(half_slopes)),
        )
    }

    /// Follows a disc along each part's orbit, and finds the share of `hint` that is certain to
    /// stay on its centre's side of the surface.
    #[inline(always)]
    pub fn ball_gap<V: Real>(
        &self,
        side: Side,
        point: Xyz<V>,
        direction: Option<Xyz<V>>,
        hint: V,
    ) -> V {
        let (mut z, c) = self.start(point);
        let mut radii = self.speeds(hint, direction).sqrt() * Pair(hint, hint);
        let mut trusted = radii.constant(1.0);
        let (mut outer, mut inner) = (hint.constant(0.0), hint.constant(1.0));
        let mut inside = V::mask(hint.simd(), u64::MAX);
        let limit = hint.constant(2.0 * self.bailout * self.bailout);
        let (lone_limit, lost) = (Pair(limit, limit).sqrt(), Pair(limit, limit) * 2048.0);
        // From outside, an iterate well within the bailout says nothing.
        let telling = limit * if side == Side::Inside { -2.0 } else { -0.5 };
        for left in (0..self.iterations).rev() {
            let norms = z.norm_squared();
            let excess = sum(norms) - limit;
            inside = inside & excess.le(0.0);
            let per_both = (radii.0 * radii.1).recip();
            let per_radius = Pair(radii.1 * per_both, radii.0 * per_both);
            let both_trusted = trusted.0.min(trusted.1);
            inner = inner.min(both_trusted);
            if excess.gt(telling).any() {
                // The share s at which the sum of (length -+ s * radius)² reaches the bailout's.
                let lengths = norms.sqrt();
                let linear = sum(lengths * radii);
                let root = match side {
                    Side::Outside | Side::Neither => linear,
                    Side::Inside => {
                        linear.mul_add(linear, -(sum(radii * radii) * excess.min(0.0))).sqrt()
                    }
                };
                let (joint, alone) =
                    (excess / (linear + root), (lengths - lone_limit) * per_radius);
                for (share, cap) in
                    [(joint, both_trusted), (alone.0, trusted.0), (alone.1, trusted.1)]
                {
                    outer = V::select(share.gt(outer) & cap.gt(outer), share.min(cap), outer);
                }
                inner = inner.min(-joint);
            }
            let hopeful = trusted.0.max(trusted.1).gt(outer * 1.25) & outer.lt(0.9);
            let followed = inside | hopeful;
            if left == 0 || !followed.any() {
                break;
            }

            let image = self.function.image(z);
            let reach =
                if side == Side::Neither { image.reach } else { image.reach.min(image.cut.abs()) };
            let allowed = trusted.min(reach * per_radius).only(norms.lt(lost));
            trusted = Pair(allowed.0.only(followed), allowed.1.only(followed));
            let steepness = image.derivative.norm_squared().sqrt();
            let slope =
                steepness.mul_add(image.swell, image.bend).mul_add(radii.min(reach), steepness);
            radii = radii.mul_add(slope, V::Scalar::TINY).min(V::Scalar::TINY.recip());
            z = image.value + c;
        }
        V::select(inside, -(inner.max(0.0) * hint), outer.mul_add(hint, V::Scalar::TINY))
    }

    /// The outward normal of the nearest face, for a point just outside: the gradient of the
    /// longest iterate's squared length, or that of the distance to a branch cut.
    #[inline(always)]
    pub fn gradient<V: Real>(&self, point: Xyz<V>, cut_within: V) -> Xyz<V> {
        let limit = 2.0 * self.bailout * self.bailout;
        let last = self.potential.map_or(limit, |p| 2.0 * p.settled);
        let [a, b] = &self.parts;
        let (mut z, c) = self.start(point);
        let mut derivative = Complex::new(z.re.constant(1.0), z.re.constant(0.0));
        let (mut longest, mut gradient) = (point.x.constant(-1.0), point);
        let (mut cut_distance, mut cut_normal) = (point.x.constant(f64::INFINITY), point);
        for left in (0..self.iterations).rev() {
            let norm = sum(z.norm_squared());
            let longer = longest.le(last) & norm.gt(longest);
            let weight = Complex::new(z.re, -z.im) * derivative;
            let slope = a.gradient(weight.re.0, weight.im.0) + b.gradient(weight.re.1, weight.im.1);
            longest = V::select(longer, norm, longest);
            gradient = Xyz::select(longer, slope, gradient);
            let near = longest.le(last);
            if left == 0 || !near.any() {
                break;
            }

            let image = self.function.image(z);
            let across = if self.function.is_turned() { derivative } else { -derivative.times_i() };
            for (offset, slope) in [
                (image.cut.0, a.gradient(across.re.0, across.im.0)),
                (image.cut.1, b.gradient(across.re.1, across.im.1)),
            ] {
                if offset.abs().lt(f64::INFINITY).any() {
                    let distance = offset.abs() / slope.length();
                    let nearer = near & distance.lt(cut_distance);
                    let outward = slope.scaled(offset.constant(1.0).copysign(offset));
                    cut_distance = V::select(nearer, distance, cut_distance);
                    cut_normal = Xyz::select(nearer, outward, cut_normal);
                }
            }
            (z, derivative) = (image.value + c, image.derivative * derivative);
        }
        let level_distance = (longest - limit).abs() / (gradient.length() * 2.0);
        let on_cut = cut_distance.le(cut_within) & !level_distance.le(cut_distance);
        Xyz::select(on_cut, cut_normal, gradient)
    }
}
