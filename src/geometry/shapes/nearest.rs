//! Picks the nearest of a ray's intersections with the faces of one shape.

use std::ops::Range;

use crate::math::{Intersection, Vec3};

/// The nearest of the candidate intersections that it has been offered.
pub struct NearestIntersection {
    /// Where a candidate has to lie. Its end shrinks to each one that is taken.
    pub span: Range<f64>,
    pub found: Option<Intersection>,
}

impl NearestIntersection {
    pub fn within(span: Range<f64>) -> Self {
        Self { span, found: None }
    }

    /// `normal` is called only if `t` would be the nearest so far, and declines it with `None`.
    /// A `t` that is infinite or NaN, as from a ray parallel to a face, is never taken.
    pub fn offer(&mut self, t: f64, normal: impl FnOnce() -> Option<Vec3>) {
        if self.span.start < t
            && t < self.span.end
            && let Some(normal) = normal()
        {
            self.span.end = t;
            self.found = Some(Intersection { t, normal });
        }
    }
}
