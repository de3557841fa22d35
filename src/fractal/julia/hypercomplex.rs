//! Kernels for the hypercomplex formulas.
//!
//! A hypercomplex number is two complex ones that every function acts on separately:
//! `a = (x - w) + (y + z)i` and `b = (x + w) + (y - z)i`. They are kept in the two halves of a
//! [`Pair`], and meet only in the squared length, `(|a|² + |b|²) / 2`.

use nalgebra::Matrix2x3;

use super::definition::{ComplexFunction, Julia};
use super::potential::EscapePotential;
use crate::fractal::distance_field::SurfaceSide;
use crate::math::{Vec3, Vec4};
use crate::simd::{Complex, Mask, Pair, Real, Scalar, Xyz};

/// The distance bounds and the gradient of `h -> f(h) + c`, for a complex function `f`.
#[derive(Clone, Debug)]
pub struct HypercomplexKernels {
    pub function: ComplexFunction,
    parts: [IdempotentPart; 2],
    iterations: u32,
    bailout: f64,
    pub potential: Option<EscapePotential>,
}

/// One of the two complex numbers, `a` or `b`, of the idempotent decomposition.
#[derive(Clone, Debug)]
struct IdempotentPart {
    /// The real and imaginary part of its start, as affine functions of a point.
    re: [f64; 4],
    im: [f64; 4],
    c: nalgebra::Complex<f64>,
    /// The most that those functions stretch a step.
    lipschitz: f64,
}

impl IdempotentPart {
    /// The part a for `sign = 1`, and b for `sign = -1`.
    fn new(julia: &Julia, sign: f64) -> Self {
        let w = julia.slice.tilt().push(julia.slice.lift(Vec3::zeros()).w);
        let re = Vec4::x() - w * sign;
        let im = Vec4::new(0.0, 1.0, sign, 0.0);
        let linear = Matrix2x3::from_rows(&[re.xyz().transpose(), im.xyz().transpose()]);
        let gram = linear * linear.transpose();
        // The larger eigenvalue is the square of the operator norm.
        let largest = gram.trace() / 2.0 + ((gram.m11 - gram.m22) / 2.0).hypot(gram.m12);
        let c = nalgebra::Complex::new(julia.c.x - sign * julia.c.w, julia.c.y + sign * julia.c.z);
        Self { re: re.into(), im: im.into(), c, lipschitz: largest.sqrt() }
    }

    /// The square of how fast the start moves along `direction`, or along the fastest one.
    #[inline(always)]
    fn speed_squared<V: Real>(&self, like: V, direction: Option<Xyz<V>>) -> V {
        match direction {
            Some(d) => Complex::new(d.linear(&self.re), d.linear(&self.im)).norm_squared() + 1e-6,
            None => like.constant(self.lipschitz * self.lipschitz),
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

/// The sum over both parts.
#[inline(always)]
fn sum<V: Real>(parts: Pair<V>) -> V {
    parts.0 + parts.1
}

/// Selects in both parts by one mask.
#[inline(always)]
fn select_both<V: Real>(mask: V::Mask, yes: Pair<V>, no: Pair<V>) -> Pair<V> {
    Pair(V::select(mask, yes.0, no.0), V::select(mask, yes.1, no.1))
}

impl HypercomplexKernels {
    pub fn new(julia: &Julia, function: ComplexFunction) -> Self {
        let parts = [IdempotentPart::new(julia, 1.0), IdempotentPart::new(julia, -1.0)];
        let constants = [parts[0].c, parts[1].c];
        let potential = match function {
            ComplexFunction::Sqr => {
                EscapePotential::new(2, &constants, julia.bailout, julia.iterations)
            }
            ComplexFunction::Cube => {
                EscapePotential::new(3, &constants, julia.bailout, julia.iterations)
            }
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
    fn speeds_squared<V: Real>(&self, like: V, direction: Option<Xyz<V>>) -> Pair<V> {
        let [a, b] = &self.parts;
        Pair(a.speed_squared(like, direction), b.speed_squared(like, direction))
    }

    /// The distance bound from the escape potential. With a `direction`, it holds along that alone,
    /// and is larger.
    #[inline(always)]
    pub fn potential_bound<V: Real, const CUBE: bool>(
        &self,
        potential: &EscapePotential,
        point: Xyz<V>,
        direction: Option<Xyz<V>>,
    ) -> V {
        let (mut z, c) = self.start(point);
        let mut norms = z.norm_squared();
        let mut slopes = self.speeds_squared(point.x, direction);
        let escape_norm = point.x.constant(2.0 * potential.escape_norm);
        let floor = norms.constant(potential.slope_floor);
        let mut running = V::uniform_mask(point.x.simd(), true);
        for _ in 1..self.iterations {
            running = sum(norms).le(escape_norm);
            if !running.any() {
                break;
            }
            let growth = if CUBE { norms * 9.0 } else { norms.constant(4.0) };
            let grown = slopes.mul_add(growth.mul_add(norms, floor), V::Scalar::TINY);
            z = if CUBE { z.squared() * z } else { z.squared() } + c;
            let next = z.norm_squared();
            norms = select_both(running, next, norms);
            slopes = select_both(running, grown, slopes);
        }
        let norm = sum(norms) * 0.5;
        let half_slopes = (norms * slopes).sqrt() * 0.5;
        // A part that is well outside by itself makes the other's course irrelevant.
        let leader = norms.0.max(norms.1) * 0.5;
        let alone = leader.gt(2.0 * self.bailout * self.bailout);
        let leader_slope = V::select(norms.0.gt(norms.1), half_slopes.0, half_slopes.1);
        let norm = V::select(alone, leader, norm);
        let half_slope = V::select(alone, leader_slope, sum(half_slopes));
        potential.distance_bound(potential.escape(norm, half_slope * half_slope / norm, running))
    }

    /// The distance bound by ball arithmetic: it follows a disc along each part's orbit, and finds
    /// the share of `hint` that is certain to stay on its centre's side of the surface.
    ///
    /// The bound on a disc's growth holds within `valid_shares` of it. Of that, `outside_share` is
    /// past the bailout at some iterate, and `inside_share` is within it at all of them.
    #[inline(always)]
    pub fn ball_bound<V: Real>(
        &self,
        side: SurfaceSide,
        point: Xyz<V>,
        direction: Option<Xyz<V>>,
        hint: V,
    ) -> V {
        let (mut z, c) = self.start(point);
        let mut radii = self.speeds_squared(hint, direction).sqrt() * Pair(hint, hint);
        let mut valid_shares = radii.constant(1.0);
        let mut outside_share = hint.constant(0.0);
        let mut inside_share = hint.constant(1.0);
        let mut inside = V::uniform_mask(hint.simd(), true);
        let limit = hint.constant(2.0 * self.bailout * self.bailout);
        let part_limit = Pair(limit, limit).sqrt();
        let overflow_norm = Pair(limit, limit) * 2048.0;
        // From outside, an iterate well within the bailout says nothing.
        let min_excess = limit * if side == SurfaceSide::Inside { -2.0 } else { -0.5 };
        for remaining in (0..self.iterations).rev() {
            let norms = z.norm_squared();
            let excess = sum(norms) - limit;
            inside = inside & excess.le(0.0);
            let per_both = (radii.0 * radii.1).recip();
            let per_radius = Pair(radii.1 * per_both, radii.0 * per_both);
            let both_valid = valid_shares.0.min(valid_shares.1);
            inside_share = inside_share.min(both_valid);
            let matters = excess.gt(min_excess);
            if matters.any() {
                // The share s at which the sum of (length -+ s * radius)² reaches the bailout's.
                let lengths = norms.sqrt();
                let linear = sum(lengths * radii);
                let root = match side {
                    SurfaceSide::Outside | SurfaceSide::Neither => linear,
                    SurfaceSide::Inside => {
                        linear.mul_add(linear, -(sum(radii * radii) * excess.min(0.0))).sqrt()
                    }
                };
                let joint = excess / (linear + root);
                let alone = (lengths - part_limit) * per_radius;
                for (share, cap) in
                    [(joint, both_valid), (alone.0, valid_shares.0), (alone.1, valid_shares.1)]
                {
                    let improves = share.gt(outside_share) & cap.gt(outside_share);
                    outside_share = V::select(improves, share.min(cap), outside_share);
                }
                inside_share = V::select(matters, inside_share.min(-joint), inside_share);
            }
            // A gain of under a quarter, or the hint's last tenth, is not worth more iterations.
            let best_possible = valid_shares.0.max(valid_shares.1);
            let may_improve = best_possible.gt(outside_share * 1.25) & outside_share.lt(0.9);
            let followed = inside | may_improve;
            if remaining == 0 || !followed.any() {
                break;
            }

            let expansion = self.function.expand(z);
            let valid_radius = if side == SurfaceSide::Neither {
                expansion.radius
            } else {
                expansion.radius.min(expansion.cut.abs())
            };
            let allowed = valid_shares.min(valid_radius * per_radius).only(norms.lt(overflow_norm));
            valid_shares = Pair(allowed.0.only(followed), allowed.1.only(followed));
            let steepness = expansion.derivative.norm_squared().sqrt();
            let curvature = steepness.mul_add(expansion.relative_curvature, expansion.curvature);
            let slope = curvature.mul_add(radii.min(valid_radius), steepness);
            radii = radii.mul_add(slope, V::Scalar::TINY).min(V::Scalar::TINY.recip());
            z = expansion.value + c;
        }
        let depth = inside_share.max(0.0) * hint;
        V::select(inside, -depth, outside_share.mul_add(hint, V::Scalar::TINY))
    }

    /// The outward normal of the nearest face, for a point just outside: the gradient of the
    /// longest iterate's squared length, or that of the distance to a branch cut.
    #[inline(always)]
    pub fn gradient<V: Real>(&self, point: Xyz<V>, cut_within: V) -> Xyz<V> {
        let limit = 2.0 * self.bailout * self.bailout;
        let escape_norm = self.potential.map_or(limit, |p| 2.0 * p.escape_norm);
        let [a, b] = &self.parts;
        let (mut z, c) = self.start(point);
        let mut derivative = Complex::new(z.re.constant(1.0), z.re.constant(0.0));
        let mut max_norm = point.x.constant(-1.0);
        let mut gradient = point;
        let mut cut_distance = point.x.constant(f64::INFINITY);
        let mut cut_normal = point;
        for remaining in (0..self.iterations).rev() {
            let norm = sum(z.norm_squared());
            let longer = max_norm.le(escape_norm) & norm.gt(max_norm);
            let weight = Complex::new(z.re, -z.im) * derivative;
            let slope = a.gradient(weight.re.0, weight.im.0) + b.gradient(weight.re.1, weight.im.1);
            max_norm = V::select(longer, norm, max_norm);
            gradient = Xyz::select(longer, slope, gradient);
            let running = max_norm.le(escape_norm);
            if remaining == 0 || !running.any() {
                break;
            }

            let expansion = self.function.expand(z);
            let across =
                if self.function.is_rotated() { derivative } else { -derivative.times_i() };
            for (offset, slope) in [
                (expansion.cut.0, a.gradient(across.re.0, across.im.0)),
                (expansion.cut.1, b.gradient(across.re.1, across.im.1)),
            ] {
                if offset.abs().lt(f64::INFINITY).any() {
                    let distance = offset.abs() / slope.length();
                    let nearer = running & distance.lt(cut_distance);
                    let outward = slope.scaled(offset.constant(1.0).copysign(offset));
                    cut_distance = V::select(nearer, distance, cut_distance);
                    cut_normal = Xyz::select(nearer, outward, cut_normal);
                }
            }
            z = expansion.value + c;
            derivative = expansion.derivative * derivative;
        }
        let level_distance = (max_norm - limit).abs() / (gradient.length() * 2.0);
        let on_cut = cut_distance.le(cut_within) & !level_distance.le(cut_distance);
        Xyz::select(on_cut, cut_normal, gradient)
    }
}
