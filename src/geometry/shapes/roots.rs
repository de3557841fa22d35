//! Real roots of polynomials, in lanes, found without cancellation.

use super::kernel::Interval;
use crate::simd::{Mask, Real};

/// Newton's method needs about seven; the rest allow for its slow approach to a double root.
const MAX_STEPS: usize = 48;
/// A residual below this fraction of the sum of its terms' magnitudes is only their rounding.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// A residual below this ends the approach to a root at zero, whose terms vanish with it.
const NEGLIGIBLE_RESIDUAL: f64 = 1e-36;
/// A root of the resolvent cubic below this may have too few correct digits to divide by.
const MIN_DIVISOR: f64 = 1e-16;

/// The roots of `a t² + 2 half_b t + c`, and the lanes that have two. Elsewhere the result is the
/// vertex. Where `a` is 0, one root is infinite.
#[inline(always)]
pub fn quadratic<V: Real>(a: V, half_b: V, c: V) -> (Interval<V>, V::Mask) {
    let discriminant = half_b.mul_add(half_b, -(a * c));
    let has_roots = discriminant.gt(0.0);
    let q = -(half_b + discriminant.max(0.0).sqrt().copysign(half_b));
    let first = q / a;
    (Interval::between(first, V::select(has_roots, c / q, first)), has_roots)
}

/// The roots of `t⁴ + p t² + q t + r` in two pairs, each empty where it is not real. Coefficients
/// should be of the order of 1. Only the lanes of `mask` are solved.
///
/// By Descartes's factorisation into `(t² + u t + v)(t² - u t + w)`, where `u²` is the greatest
/// root of the resolvent cubic. That root is found by iteration, to a residual of mere rounding,
/// so the factors are exact for a quartic that differs by no more. Cardano's formula would lose
/// and invent roots near a tangent.
#[inline(always)]
pub fn depressed_quartic<V: Real>([p, q, r]: [V; 3], mask: V::Mask) -> [Interval<V>; 2] {
    let resolvent = [p * 2.0, p.mul_add(p, r * -4.0), -(q * q)];
    let u_squared = greatest_cubic_root(resolvent, mask).max(0.0);
    let u = u_squared.sqrt();
    let sum = p + u_squared;
    let from_product = sum.mul_add(sum, r * -4.0).max(0.0).sqrt().copysign(q);
    let difference = V::select(u_squared.gt(MIN_DIVISOR), q / u, from_product);
    [
        monic_quadratic(u * 0.5, (sum - difference) * 0.5, mask),
        monic_quadratic(u * -0.5, (sum + difference) * 0.5, mask),
    ]
}

/// Between the roots of `t² + 2 half_b t + c`, in those lanes of `mask` that have two.
#[inline(always)]
fn monic_quadratic<V: Real>(half_b: V, c: V, mask: V::Mask) -> Interval<V> {
    let discriminant = half_b.mul_add(half_b, -c);
    let half_width = discriminant.sqrt();
    let roots = Interval { entry: -half_b - half_width, exit: half_width - half_b };
    roots.only(mask & discriminant.gt(0.0))
}

/// The greatest real root of `z³ + b z² + c z + d`, in the lanes of `mask`.
///
/// Newton's method starts beyond all roots, on the side of the inflection where that one lies, and
/// so approaches it monotonically, as in Kahan's "To Solve a Real Cubic Equation" (1986).
#[inline(always)]
fn greatest_cubic_root<V: Real>([b, c, d]: [V; 3], mask: V::Mask) -> V {
    let inflection = b * (-1.0 / 3.0);
    let slope = b.mul_add(inflection, c);
    let value = (inflection + b).mul_add(inflection, c).mul_add(inflection, d);
    let has_three_roots = (slope * slope * slope * 4.0 + value * value * 27.0).lt(0.0);
    let side = V::select(value.le(0.0) | has_three_roots, b.constant(1.0), b.constant(-1.0));

    // No root is farther out than `spread` plus the cube root of `value`, which is no more than the
    // greater of its square root and its fourth root. Ours lies beyond the turning point.
    let spread = (-slope).max(0.0).sqrt();
    let square_root = value.abs().sqrt();
    let mut z = side.mul_add(spread + square_root.max(square_root.sqrt()), inflection);
    let turning_point = side.mul_add(spread * (1.0_f64 / 3.0).sqrt(), inflection);

    let mut unsolved = mask;
    for _ in 0..MAX_STEPS {
        let residual = (z + b).mul_add(z, c).mul_add(z, d);
        let magnitude = (z.abs() + b.abs()).mul_add(z.abs(), c.abs()).mul_add(z.abs(), d.abs());
        unsolved = unsolved & residual.abs().gt(magnitude.mul_add(ROUNDING, NEGLIGIBLE_RESIDUAL));
        let next = z - residual / z.mul_add(3.0, b * 2.0).mul_add(z, c);
        unsolved = unsolved & ((next - turning_point) * side).ge(0.0);
        if !unsolved.any() {
            break;
        }
        z = V::select(unsolved, next, z);
    }
    z
}
