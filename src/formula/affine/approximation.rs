//! A line through each operation that is not linear, and a bound on how far it is off.

use super::{AffineBounds, AffineForm};
use crate::formula::derivative::slope;
use crate::formula::graph::Term;
use crate::formula::interpretation::Interpretation;
use crate::formula::interval::{IntervalArithmetic, IntervalBounds, domain, is_nonnegative};
use crate::formula::op::{BinaryOp, UnaryOp};

/// Over more than this many radians to either side, no line is much nearer to a sine than 0 is.
const MAX_WAVE_RADIUS: f64 = 1.7;

impl<'g> AffineForm<'g> {
    /// Plus a number between 0 and `offset`.
    fn plus_up_to(self, offset: Term<'g>) -> Self {
        let size = if is_nonnegative(offset) { offset } else { offset.abs() };
        Self { center: self.center + offset * 0.5, error: self.error + size * 0.5, ..self }
    }

    /// For a factor that is not negative.
    fn scaled_by_size(self, size: Term<'g>) -> Self {
        Self { error: self.error * size, ..self.scaled(size) }
    }

    fn widened(self, error: Term<'g>) -> Self {
        Self { error: self.error + error, ..self }
    }

    /// Says nothing where `test` is 0.
    fn provided(self, test: Term<'g>) -> Self {
        Self { error: test.select(self.error, f64::INFINITY), ..self }
    }

    /// Its image under the line that has `value` at `place`.
    fn through_line(self, place: Term<'g>, value: Term<'g>, slope: Term<'g>) -> Self {
        let scaled = Self { center: self.center - place, ..self }.scaled(slope);
        Self { center: scaled.center + value, ..scaled }
    }
}

impl<'g> AffineBounds<'g> {
    pub(super) fn abs(self) -> Self {
        let range = self.interval();
        let above = range.high.max(0.0);
        let below = range.low.min(0.0);
        let slope = share_of(above + below, above - below);
        Self::narrow(self.form.scaled(slope).plus_up_to(above - above * slope), range.abs())
    }

    /// For `Min` and `Max`: a mean of the two, which leans to the one that is more often chosen.
    pub(super) fn extreme(self, op: BinaryOp, other: Self) -> Self {
        let lead = if op == BinaryOp::Max { self.minus(other) } else { other.minus(self) };
        let lead = lead.interval();
        let ahead = lead.high.max(0.0);
        let behind = lead.low.min(0.0);
        let share = share_of(ahead, ahead - behind);
        let mean = self.form.scaled_by_size(share).plus(other.form.scaled_by_size(1.0 - share));
        let gap = if op == BinaryOp::Max { -behind * share } else { behind * share };
        let range = IntervalArithmetic::binary(op, self.interval(), other.interval());
        let form = mean.plus_up_to(gap).provided(lead.is_defined());

        // A clamp cuts its operand's interval short, but only scales the error of its form. For an
        // octave of noise that is finer than the segment, that error would be twice the interval's.
        let is_clamp = self.range.as_constant().or(other.range.as_constant()).is_some();
        if is_clamp { Self::best_of(form, range) } else { Self::narrow(form, range) }
    }

    pub(super) fn square(self) -> Self {
        let AffineForm { center, .. } = self.form;
        let tangent = AffineForm { center: center.square(), ..self.form.scaled(center * 2.0) };
        let range = IntervalArithmetic::unary(UnaryOp::Square, self.interval());
        Self::narrow(tangent.plus_up_to(self.form.radius().square()), range)
    }

    /// The chord, which is farthest below the curve where it is parallel to it.
    pub(super) fn sqrt(self) -> Self {
        let operand = self.interval();
        let range = IntervalArithmetic::unary(UnaryOp::Sqrt, operand);
        let slope = 1.0 / (range.low + range.high);
        let chord = self.form.through_line(range.low.square(), range.low, slope);
        Self::best_of(chord.plus_up_to(range.radius().square() * slope), range)
    }

    pub(super) fn floor(self) -> Self {
        let range = IntervalArithmetic::unary(UnaryOp::Floor, self.interval());
        Self::best_of(self.form.plus_up_to(range.low.constant(-1.0)), range)
    }

    /// The sine or cosine of `center + d`, by the sum formulas. Where d is at most r in size,
    ///
    /// ```text
    /// cos d = 1 - r²/4 ± r²/4        sin d = (1 - r²/8) d ± r³/23
    /// ```
    ///
    /// The second is Chebyshev's economisation of `d - d³/6`, with room for the term in d⁵.
    pub(super) fn wave(self, op: UnaryOp) -> Self {
        let AffineForm { center, slope: run, error } = self.form;
        let radius = self.form.radius();
        let is_narrow = radius.lt(MAX_WAVE_RADIUS);
        let sag = radius.square() * 0.25;
        let flattening = 1.0 - sag * 0.5;
        let sine_error = flattening * error + sag * radius * (4.0 / 23.0);

        // All but these are shared by the sine and the cosine of one angle.
        let value = center.unary(op);
        let derivative = slope(op, center);
        let error = value.abs() * sag + derivative.abs() * sine_error;
        let form = AffineForm {
            center: value * is_narrow.select(1.0 - sag, 0.0),
            slope: derivative * is_narrow.select(flattening * run, 0.0),
            error: is_narrow.select(error, 1.0),
        };
        Self::loose(form, self.range.with_bounds(value.constant(-1.0), value.constant(1.0)))
    }

    /// A curve whose slope only rises, or only falls, stays on one side of its chord. It is within
    /// a quarter of the chord's width times the change in slope.
    pub(super) fn convex_or_concave(self, op: UnaryOp) -> Self {
        self.by_chord(op, |chord, operand| {
            let change = slope(op, operand.low) - slope(op, operand.high);
            chord.plus_up_to(operand.radius() * change * 0.5)
        })
    }

    /// The same bound holds to either side for any curve, with the spread of all its slopes.
    pub(super) fn inflected_at_zero(self, op: UnaryOp) -> Self {
        self.by_chord(op, |chord, operand| {
            let inflection = operand.low.max(0.0).min(operand.high);
            let [first, turning, last] =
                [operand.low, inflection, operand.high].map(|x| slope(op, x));
            let change = (first - turning).abs() + (last - turning).abs();
            chord.widened(operand.radius() * change * 0.5)
        })
    }

    /// The chord of `op` over the operand's interval, and what `widen` adds to it.
    fn by_chord(
        self,
        op: UnaryOp,
        widen: impl Fn(AffineForm<'g>, IntervalBounds<'g>) -> AffineForm<'g>,
    ) -> Self {
        let operand = self.interval();
        let part = operand.within_domain(op);
        let [first, last] = [part.low, part.high].map(|bound| bound.unary(op));
        let chord =
            self.form.through_line(part.low, first, (last - first) / (part.high - part.low));

        // At the ends of a domain the slope is infinite.
        let (least, greatest) = domain(op);
        let mut form = widen(chord, part);
        if let Some(least) = least {
            form = form.provided(part.low.gt(least));
        }
        if let Some(greatest) = greatest {
            form = form.provided(part.high.lt(greatest));
        }
        Self::best_of(form, IntervalArithmetic::unary(op, operand))
    }

    pub(super) fn divided_by(self, divisor: Self) -> Self {
        if divisor.range.as_constant().is_some_and(|constant| constant != 0.0) {
            let AffineForm { center, slope, error } = self.form;
            let by = divisor.form.center;
            let form =
                AffineForm { center: center / by, slope: slope / by, error: error / by.abs() };
            return self.combined(divisor, form, self.range / divisor.range);
        }
        // The chord of 1 / x is off by (√high - √low)² / (low high), which is at most this.
        let by = divisor.interval();
        let slope = -1.0 / (by.low * by.high);
        let nearest = by.low.gt(0.0).select(by.low, by.high);
        let bulge = by.radius().square() * slope / nearest;
        let chord = divisor.form.through_line(by.low, 1.0 / by.low, slope);
        let form = self.form.times(chord.plus_up_to(bulge)).provided(slope.lt(0.0));
        Self::best_of(form, self.interval() / by)
    }

    pub(super) fn remainder(self, divisor: Self) -> Self {
        let operands = [self.interval(), divisor.interval()];
        let times = operands[0].whole_quotient(operands[1]);
        let rest = self.form.plus(divisor.form.scaled(-times.low));
        let range = IntervalArithmetic::binary(BinaryOp::Rem, operands[0], operands[1]);
        Self::best_of(rest.provided(times.low.equals(times.high)), range)
    }

    /// The tangent plane at the middle of the box of `x` and this y. For a complex w of size s,
    /// `arg(1 + w)` is within `s² / (2 - 2s)` of the imaginary part of w.
    pub(super) fn atan2(self, x: Self) -> Self {
        let [ys, xs] = [self.interval(), x.interval()];
        let [y0, x0] = [ys.middle(), xs.middle()];
        let scale = 1.0 / (x0.square() + y0.square());
        let size_squared = (xs.radius().square() + ys.radius().square()) * scale;
        let size = size_squared.sqrt();

        let by_y = self.form.through_line(y0, y0.atan2(x0), x0 * scale);
        let by_x = x.form.through_line(x0, x0.constant(0.0), -y0 * scale);
        let form = by_y.plus(by_x).widened(size_squared / (2.0 - size * 2.0));
        let is_smooth = size.lt(1.0) & !ys.crosses_cut(xs);
        Self::best_of(form.provided(is_smooth), IntervalArithmetic::binary(BinaryOp::Atan2, ys, xs))
    }
}

/// `part / whole`, or 0 if the whole is 0.
fn share_of<'g>(part: Term<'g>, whole: Term<'g>) -> Term<'g> {
    whole.gt(0.0).select(part / whole, 0.0)
}
