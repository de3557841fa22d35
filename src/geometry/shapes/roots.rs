//! Real roots of polynomials, found without cancellation.

use std::ops::Range;

use smallvec::SmallVec;

use crate::math::{Ray, Vec3};

/// Newton's method needs about five; the rest allow for bisection beside a double root.
const MAX_STEPS: usize = 64;
/// A root is found to this fraction of the interval searched.
const TOLERANCE: f64 = 1e-13;

/// The real roots of a polynomial, in rising order.
pub type Roots = SmallVec<[f64; 4]>;

/// Where along `ray` it passes closest to `center`, and that point as seen from `center`.
///
/// A polynomial set up from there keeps its precision however far away the ray starts.
pub fn closest_approach(ray: &Ray, center: Vec3) -> (f64, Vec3) {
    let origin = ray.origin - center;
    let t = -origin.dot(&ray.direction) / ray.direction.norm_squared();
    (t, origin + ray.direction * t)
}

/// The roots of `a t² + 2 half_b t + c`, in no order. Where `a` is 0, one is not finite.
pub fn quadratic(a: f64, half_b: f64, c: f64) -> Option<[f64; 2]> {
    let discriminant = half_b * half_b - a * c;
    if discriminant > 0.0 {
        let q = -(half_b + discriminant.sqrt().copysign(half_b));
        Some([q / a, c / q])
    } else {
        None
    }
}

/// Where `t⁴ + p t² + q t + r` changes sign within `span`.
///
/// The roots of each derivative cut the span into pieces on which the polynomial above it is
/// monotonic. Unlike Ferrari's formula, this neither loses nor invents roots near a tangent.
pub fn depressed_quartic([p, q, r]: [f64; 3], span: Range<f64>) -> Roots {
    let value = |t: f64| ((t * t + p) * t + q) * t + r;
    let derivative = |t: f64| (4.0 * t * t + 2.0 * p) * t + q;
    let second_derivative = |t: f64| 12.0 * t * t + 2.0 * p;
    let inflection = (-p / 6.0).sqrt();
    let inflections = [-inflection, inflection].into_iter().filter(|t| span.contains(t)).collect();
    let extrema = piecewise_monotonic(&inflections, &span, derivative, second_derivative);
    piecewise_monotonic(&extrema, &span, value, derivative)
}

/// The roots within `span` of a function that is monotonic between `cuts`.
fn piecewise_monotonic(
    cuts: &Roots,
    span: &Range<f64>,
    value: impl Fn(f64) -> f64,
    derivative: impl Fn(f64) -> f64,
) -> Roots {
    let tolerance = TOLERANCE * (span.end - span.start);
    let mut roots = Roots::new();
    let mut start = span.start;
    let mut starts_negative = value(start) < 0.0;
    for &end in cuts.iter().chain([&span.end]) {
        let ends_negative = value(end) < 0.0;
        if ends_negative != starts_negative {
            let bracket = start..end;
            roots.push(newton_bisection(bracket, starts_negative, tolerance, &value, &derivative));
        }
        start = end;
        starts_negative = ends_negative;
    }
    roots
}

/// The one root in `bracket`, by Newton's method, with a bisection for each step that leaves it.
fn newton_bisection(
    mut bracket: Range<f64>,
    starts_negative: bool,
    tolerance: f64,
    value: impl Fn(f64) -> f64,
    derivative: impl Fn(f64) -> f64,
) -> f64 {
    let mut t = bracket.start.midpoint(bracket.end);
    for _ in 0..MAX_STEPS {
        let residual = value(t);
        if (residual < 0.0) == starts_negative {
            bracket.start = t;
        } else {
            bracket.end = t;
        }
        let newton = t - residual / derivative(t);
        let stays_within = (bracket.start..=bracket.end).contains(&newton);
        let next = if stays_within { newton } else { bracket.start.midpoint(bracket.end) };
        let step = t - next;
        t = next;
        if step.abs() <= tolerance {
            break;
        }
    }
    t
}
