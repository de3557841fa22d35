//! Real roots of polynomials, found without cancellation.

use std::ops::Range;

use smallvec::SmallVec;

use crate::math::{Ray, Vec3};

/// Newton's method needs about five; the rest allow for bisection beside a double root.
const MAX_STEPS: usize = 64;
/// A root is found to this share of the interval searched.
const TOLERANCE: f64 = 1e-13;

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
    (discriminant > 0.0).then(|| {
        let q = -(half_b + discriminant.sqrt().copysign(half_b));
        [q / a, c / q]
    })
}

/// Where `t⁴ + p t² + q t + r` changes sign within `span`, in rising order.
///
/// The roots of each derivative cut the span into pieces on which the polynomial above it is
/// monotonic. Unlike Ferrari's formula, this neither loses nor invents roots near a tangent.
pub fn depressed_quartic([p, q, r]: [f64; 3], span: Range<f64>) -> Roots {
    let value = |t: f64| ((t * t + p) * t + q) * t + r;
    let slope = |t: f64| (4.0 * t * t + 2.0 * p) * t + q;
    let bend = |t: f64| 12.0 * t * t + 2.0 * p;
    let inflection = (-p / 6.0).sqrt();
    let inflections = [-inflection, inflection].into_iter().filter(|t| span.contains(t)).collect();
    let extremes = between(&inflections, &span, slope, bend);
    between(&extremes, &span, value, slope)
}

/// The roots of a function that is monotonic between `cuts`.
fn between(
    cuts: &Roots,
    span: &Range<f64>,
    value: impl Fn(f64) -> f64,
    slope: impl Fn(f64) -> f64,
) -> Roots {
    let tolerance = TOLERANCE * (span.end - span.start);
    let mut roots = Roots::new();
    let (mut start, mut was_negative) = (span.start, value(span.start) < 0.0);
    for &end in cuts.iter().chain([&span.end]) {
        let negative = value(end) < 0.0;
        if negative != was_negative {
            let (mut low, mut high) = (start, end);
            let mut t = low.midpoint(high);
            for _ in 0..MAX_STEPS {
                let here = value(t);
                *(if (here < 0.0) == was_negative { &mut low } else { &mut high }) = t;
                let newton = t - here / slope(t);
                let next = if (low..=high).contains(&newton) { newton } else { low.midpoint(high) };
                if (std::mem::replace(&mut t, next) - next).abs() <= tolerance {
                    break;
                }
            }
            roots.push(t);
        }
        (start, was_negative) = (end, negative);
    }
    roots
}
