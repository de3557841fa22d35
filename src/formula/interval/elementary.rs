//! Elementary functions of intervals.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{IntervalBounds, MAYBE, either_undefined, is_nonnegative};
use crate::formula::graph::Term;
use crate::formula::op::UnaryOp;

/// The least and the greatest number of which `op` is not NaN, where there is one.
pub fn domain(op: UnaryOp) -> (Option<f64>, Option<f64>) {
    match op {
        UnaryOp::Sqrt | UnaryOp::Ln | UnaryOp::Log10 => (Some(0.0), None),
        UnaryOp::Asin | UnaryOp::Acos | UnaryOp::Atanh => (Some(-1.0), Some(1.0)),
        UnaryOp::Acosh => (Some(1.0), None),
        _ => (None, None),
    }
}

impl<'g> IntervalBounds<'g> {
    /// The part that is in the domain of `op`. The rest makes it undefined.
    pub(in crate::formula) fn within_domain(self, op: UnaryOp) -> Self {
        let (least, greatest) = domain(op);
        let mut part = self;
        if let Some(least) = least.filter(|least| *least != 0.0 || !is_nonnegative(self.low)) {
            part = part.at_least(least);
        }
        if let Some(greatest) = greatest {
            part = -(-part).at_least(-greatest);
        }
        part
    }

    fn at_least(self, least: f64) -> Self {
        let below = self.high.lt(least).select(1.0, self.low.lt(least).select(MAYBE, 0.0));
        let undefined = either_undefined(self.undefined, below);
        Self { low: self.low.max(least), high: self.high.max(least), undefined }
    }

    /// The image under a function that never decreases on it.
    pub(super) fn increasing(self, op: UnaryOp) -> Self {
        let part = self.within_domain(op);
        let image = part.with_bounds(part.low.unary(op), part.high.unary(op));
        match op {
            UnaryOp::Sqrt | UnaryOp::Floor => image,
            UnaryOp::Square | UnaryOp::Exp | UnaryOp::Cosh => {
                image.with_bounds(image.saturated().low, image.high)
            }
            _ => image.saturated(),
        }
    }

    pub(super) fn sin(self) -> Self {
        self.wave(UnaryOp::Sin, FRAC_PI_2)
    }

    pub(super) fn cos(self) -> Self {
        self.wave(UnaryOp::Cos, 0.0)
    }

    /// The image under the sine or the cosine, which is 1 at `crest`.
    fn wave(self, op: UnaryOp, crest: f64) -> Self {
        let turns = |bound: Term<'g>, from: f64| (bound - from) * TAU.recip();
        let passes = |angle: f64| turns(self.high, angle).floor().ge(turns(self.low, angle));
        let [first, last] = [self.low, self.high].map(|bound| bound.unary(op));
        let low = passes(crest + PI).select(-1.0, first.min(last));
        let high = passes(crest).select(1.0, first.max(last));
        self.with_bounds(low, high)
    }

    /// Whether the box of `x` and this y has points on both sides of the cut of `atan2`.
    pub(in crate::formula) fn crosses_cut(self, x: Self) -> Term<'g> {
        x.low.le(0.0) & self.low.lt(0.0) & self.high.ge(0.0)
    }

    /// The angles of the box of `x` and this y. Off the cut, the extremes are at two corners.
    pub(super) fn atan2(self, x: Self) -> Self {
        let y = self;
        let first_x = y.low.ge(0.0).select(x.high, x.low);
        let first_y = first_x.ge(0.0).select(y.low, y.high);
        let last_x = y.high.ge(0.0).select(x.low, x.high);
        let last_y = last_x.ge(0.0).select(y.high, y.low);

        let crosses_cut = y.crosses_cut(x);
        let angle = |y: Term<'g>, x: Term<'g>, limit: f64| {
            // The sign of a bound of zero means nothing.
            let [y, x] = [y, x].map(|bound| bound.equals(0.0).select(0.0, bound));
            let angle = y.atan2(x);
            crosses_cut.select(limit, angle.equals(angle).select(angle, limit))
        };
        Self {
            low: angle(first_y, first_x, -PI),
            high: angle(last_y, last_x, PI),
            undefined: either_undefined(y.undefined, x.undefined),
        }
    }
}
