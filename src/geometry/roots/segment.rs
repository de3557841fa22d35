//! What bounds say about one segment of a ray: how much of it is clear, and how long the next is.
//!
//! A place on the segment is a number e from -1 to 1. The function is signed to be positive on the
//! ray's own side, and lies between two parallel lines. The ray is clear while the lower line is
//! positive, and has crossed once the upper one is negative. So for a smooth function each step
//! brackets the root as one of Newton's would, and convergence is quadratic.

use super::iteration::{Layout, Prelude};
use crate::formula::{AffineArithmetic, AffineBounds, AffineForm, Interpretation, Term};
use crate::fractal::isosurface::{ImplicitFunction, is_inside, is_outside};

/// The next length is this share of the one whose error would just equal the function's value.
const CAUTION: f64 = 0.7;
/// A segment is at least this share of the one before,
const MIN_GROWTH: f64 = 0.3;
/// and at most this multiple.
const MAX_GROWTH: f64 = 4.0;
/// The same until one has brought progress. The first is a guess, so its failure tells nothing.
pub const FIRST_MAX_GROWTH: f64 = 6.0;
/// It is at most this share of one that brought no progress.
const FAILED_GROWTH: f64 = 0.6;
/// The most growth after a failure. The bounds of an iterated function give way all at once, so
/// without a memory every other segment would fail.
const GROWTH_AFTER_FAILURE: f64 = 1.1;
/// Each success raises that limit by this factor.
const RECOVERY: f64 = 1.15;
/// The growth where only the interval is clear, and the lines give no guidance.
const BLIND_GROWTH: f64 = 2.0;
/// The next segment covers this multiple of the stretch in which the lines place the root.
const BRACKET_MARGIN: f64 = 1.2;

/// A piece of a line.
#[derive(Clone, Copy)]
pub struct RaySegment<'g> {
    /// The length along the line at which its middle is.
    pub middle: Term<'g>,
    pub half_length: Term<'g>,
}

impl<'g> RaySegment<'g> {
    /// From `start`, with this `length` unless it comes to `end` first.
    pub fn new(start: Term<'g>, length: Term<'g>, end: Term<'g>) -> Self {
        let half_length = length.min(end - start) * 0.5;
        Self { middle: start + half_length, half_length }
    }

    /// The length along the line at a place.
    pub fn at(self, place: Term<'g>) -> Term<'g> {
        self.middle + self.half_length * place
    }

    /// One of its coordinates, for a line with that `origin` and `direction`.
    pub fn coordinate(self, origin: Term<'g>, direction: Term<'g>) -> AffineForm<'g> {
        AffineForm {
            center: origin + direction * self.middle,
            slope: direction * self.half_length,
            error: origin.constant(0.0),
        }
    }
}

/// Bounds on `function` over a segment, for a loop's body. Those that make calls need a prelude.
pub fn bounds<'g>(
    function: &ImplicitFunction,
    segment: [AffineForm<'g>; 3],
    layout: &Layout,
) -> (AffineBounds<'g>, Option<Prelude>) {
    let bounds = function.affine(segment);
    if !function.may_recurse() {
        return (bounds, None);
    }
    let terms = AffineArithmetic::to_terms(bounds);
    let input = |index| segment[0].center.graph().input(layout.inputs() + index);
    let inputs: Vec<Term> = (0..terms.len()).map(input).collect();
    let prelude = Prelude::new(layout, &terms, function.bounds_fuel());
    (AffineArithmetic::from_terms(&inputs), Some(prelude))
}

/// The bounds on a segment as a ray on one side sees them. Any of them may be NaN.
pub struct Band<'g> {
    center: Term<'g>,
    slope: Term<'g>,
    error: Term<'g>,
    /// Whether the interval alone keeps all of it on the ray's side.
    is_clear: Term<'g>,
    /// Whether the lower line can show that. NaN is outside, wherever the lines are.
    has_lower: Term<'g>,
    /// Whether the upper line can show a crossing.
    has_upper: Term<'g>,
}

/// How far a ray gets on a segment.
pub struct Advance<'g> {
    /// The place up to which it has not crossed.
    pub place: Term<'g>,
    /// The next segment's length, as a multiple of this one's.
    pub growth: Term<'g>,
    /// The most that the growth after that may be.
    pub max_growth: Term<'g>,
}

impl<'g> Band<'g> {
    /// `side` is 1 outside, and -1 inside.
    pub fn new(bounds: AffineBounds<'g>, side: Term<'g>) -> Self {
        let AffineBounds { form, range, .. } = bounds;
        let starts_outside = side.gt(0.0);
        let is_defined = range.is_defined();
        // A function that is zero all along is as much outside as a positive one.
        let is_nonzero = (form.center.abs() + form.radius()).differs(0.0);
        Self {
            center: is_nonzero.select(form.center, 1.0) * side,
            slope: form.slope * side,
            error: form.error,
            is_clear: starts_outside.select(is_outside(range), is_inside(range)),
            has_lower: starts_outside.select(1.0, is_defined),
            has_upper: starts_outside.select(is_defined, 1.0),
        }
    }

    /// The stretch before the place `first_checked` is taken to be clear. `max_growth` comes from
    /// the last segment's progress, or else is [`FIRST_MAX_GROWTH`].
    pub fn progress(&self, first_checked: Term<'g>, max_growth: Term<'g>) -> Advance<'g> {
        let Self { center, slope, error, .. } = *self;
        let lower = self.has_lower.select(center - error, f64::NAN);
        let start = slope.gt(0.0).select(first_checked, -1.0);
        let is_start_clear = (lower + slope * start).gt(0.0);
        let is_end_clear = (lower + slope).gt(0.0);
        let by_line = is_start_clear.select(is_end_clear.select(1.0, -lower / slope), -1.0);
        let place = self.is_clear.select(1.0, by_line);

        // The error is taken to grow with the square of the length.
        let value = center + slope * by_line;
        let growth = (value / error).sqrt() * CAUTION;
        let growth = growth.gt(MIN_GROWTH).select(growth, MIN_GROWTH);
        let to_bracket = error / -slope * BRACKET_MARGIN;
        let limit =
            is_start_clear.select(is_end_clear.select(max_growth, to_bracket), FAILED_GROWTH);
        let after_failure = max_growth.gt(MAX_GROWTH).select(max_growth, GROWTH_AFTER_FAILURE);
        Advance {
            place,
            growth: by_line.lt(place).select(max_growth.min(BLIND_GROWTH), growth.min(limit)),
            max_growth: place
                .gt(-1.0)
                .select((max_growth * RECOVERY).min(MAX_GROWTH), after_failure),
        }
    }

    /// The place from which the ray has certainly crossed. It is beyond 1 if there is none.
    pub fn crossing(&self) -> Term<'g> {
        let upper = self.has_upper.select(self.center + self.error, f64::NAN);
        let root = self.slope.lt(0.0).select(-upper / self.slope, f64::INFINITY);
        (upper + self.slope).lt(0.0).select(root, f64::INFINITY)
    }
}
