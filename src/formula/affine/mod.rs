//! Revised affine arithmetic (Fryazinov, Pasko and Comninos, *Fast reliable interrogation of
//! procedurally defined implicit surfaces*, 2010): bounds on a function along a line segment.
//!
//! A number is a linear function of the place on the segment, give or take an error. So terms that
//! vary together cancel, and the error of a smooth function falls with the square of the length.
//! Over a long segment a line fits badly, so each number also has an interval, and the two narrow
//! each other, as in Rump and Kashiwagi's mixed arithmetic.

mod approximation;
mod intrinsic;

use std::sync::Arc;

use super::graph::Term;
use super::interpretation::Interpretation;
use super::interval::{IntervalArithmetic, IntervalBounds, Truth, power};
use super::intrinsic::Intrinsic;
use super::op::{BinaryOp, UnaryOp};

/// A form's radius is widened by this factor, which is 32 roundings of an `f32`. Its bounds are
/// differences, and a small one of large terms would otherwise be mostly rounding.
const ROUNDING_MARGIN: f64 = 1.0 + 4e-6;

/// The numbers within `error` of `center + slope * e`, where e goes from -1 to 1 along the segment.
/// If any term is not finite, it says nothing.
#[derive(Clone, Copy, Debug)]
pub struct AffineForm<'g> {
    pub center: Term<'g>,
    pub slope: Term<'g>,
    pub error: Term<'g>,
}

/// Two bounds on one number. Both hold wherever it is not NaN.
#[derive(Clone, Copy, Debug)]
pub struct AffineBounds<'g> {
    pub form: AffineForm<'g>,
    /// It is narrowed by the form only on demand. Until then it is often constant, and is free.
    pub range: IntervalBounds<'g>,
    /// Whether it is known that the form would not narrow the range.
    is_narrow: bool,
}

/// The [`Interpretation`] on [`AffineBounds`].
pub struct AffineArithmetic;

impl<'g> AffineForm<'g> {
    /// The form with no slope that is `range`.
    fn level(range: IntervalBounds<'g>) -> Self {
        let slope = range.low.constant(0.0);
        if range.low == range.high {
            return Self { center: range.low, slope, error: slope };
        }
        Self { center: range.middle(), slope, error: range.radius() }
    }

    /// How far its numbers are from the centre at most.
    pub fn radius(self) -> Term<'g> {
        self.slope.abs() + self.error
    }

    fn plus(self, other: Self) -> Self {
        Self {
            center: self.center + other.center,
            slope: self.slope + other.slope,
            error: self.error + other.error,
        }
    }

    fn scaled(self, factor: Term<'g>) -> Self {
        Self {
            center: self.center * factor,
            slope: self.slope * factor,
            error: self.error * factor.abs(),
        }
    }

    fn negated(self) -> Self {
        Self { center: -self.center, slope: -self.slope, ..self }
    }

    /// The term in e² is replaced by the middle of its values.
    fn times(self, other: Self) -> Self {
        let half_quadratic = self.slope * other.slope * 0.5;
        let from_own = self.error * (other.center.abs() + other.slope.abs());
        let from_other = other.error * (self.center.abs() + self.radius());
        Self {
            center: self.center * other.center + half_quadratic,
            slope: self.center * other.slope + other.center * self.slope,
            error: half_quadratic.abs() + (from_own + from_other),
        }
    }

    /// `self` where `test` is not 0, and `other` elsewhere.
    fn only_if(self, test: Term<'g>, other: Self) -> Self {
        Self {
            center: test.select(self.center, other.center),
            slope: test.select(self.slope, other.slope),
            error: test.select(self.error, other.error),
        }
    }

    /// Holds both. It has no `min` or `max`, which might drop a NaN.
    fn hull(self, other: Self) -> Self {
        let apart = self.center - other.center;
        let wider = self.error - other.error;
        let highs_apart = (apart + wider).abs();
        let lows_apart = (apart - wider).abs();
        let errors = self.error + other.error + (self.slope - other.slope).abs();
        Self {
            center: (self.center + other.center) * 0.5 + (highs_apart - lows_apart) * 0.25,
            slope: (self.slope + other.slope) * 0.5,
            error: errors * 0.5 + (highs_apart + lows_apart) * 0.25,
        }
    }
}

impl<'g> AffineBounds<'g> {
    /// A variable of which only its form is known.
    pub fn new(form: AffineForm<'g>) -> Self {
        Self::narrow(form, IntervalBounds::around(form.center, form.radius()))
    }

    /// For a range that is the image of a narrowed one.
    fn narrow(form: AffineForm<'g>, range: IntervalBounds<'g>) -> Self {
        Self { form, range, is_narrow: true }
    }

    /// For a range that ignores how its operands vary together.
    fn loose(form: AffineForm<'g>, range: IntervalBounds<'g>) -> Self {
        Self { form, range, is_narrow: false }
    }

    /// The result of a linear operation on this and `other`.
    fn combined(self, other: Self, form: AffineForm<'g>, range: IntervalBounds<'g>) -> Self {
        let has_constant = self.range.as_constant().or(other.range.as_constant()).is_some();
        Self { form, range, is_narrow: has_constant && self.is_narrow && other.is_narrow }
    }

    /// The narrowest interval that the two bounds give.
    pub fn interval(self) -> IntervalBounds<'g> {
        if self.is_narrow {
            return self.range;
        }
        let radius = self.form.radius() * ROUNDING_MARGIN;
        self.range.narrowed(self.form.center - radius, self.form.center + radius)
    }

    /// The same number, whose range its form may narrow.
    fn loosened(self) -> Self {
        Self::loose(self.form, self.range)
    }

    fn level(range: IntervalBounds<'g>) -> Self {
        Self::narrow(AffineForm::level(range), range)
    }

    /// With `form` if its error is less than that of `range`, and otherwise with no slope.
    fn best_of(form: AffineForm<'g>, range: IntervalBounds<'g>) -> Self {
        let level = AffineForm::level(range);
        Self::narrow(form.only_if(form.error.lt(level.error), level), range)
    }

    fn negated(self) -> Self {
        Self { form: self.form.negated(), range: -self.range, ..self }
    }

    fn plus(self, other: Self) -> Self {
        self.combined(other, self.form.plus(other.form), self.range + other.range)
    }

    fn minus(self, other: Self) -> Self {
        self.combined(other, self.form.plus(other.form.negated()), self.range - other.range)
    }

    fn times(self, other: Self) -> Self {
        self.combined(other, self.form.times(other.form), self.range * other.range)
    }

    fn select(test: Truth<'g>, yes: Self, no: Self) -> Self {
        let first = yes.form.only_if(test.possibly, no.form);
        let second = yes.form.only_if(test.certainly, no.form);
        Self::best_of(first.hull(second), test.select(yes.interval(), no.interval()))
    }
}

impl Interpretation for AffineArithmetic {
    type Value<'g> = AffineBounds<'g>;

    const WIDTH: usize = 3 + IntervalArithmetic::WIDTH;

    fn to_terms<'g>(value: Self::Value<'g>) -> Vec<Term<'g>> {
        let AffineForm { center, slope, error } = value.form;
        [vec![center, slope, error], IntervalArithmetic::to_terms(value.range)].concat()
    }

    fn from_terms<'g>(terms: &[Term<'g>]) -> AffineBounds<'g> {
        let form = AffineForm { center: terms[0], slope: terms[1], error: terms[2] };
        AffineBounds::loose(form, IntervalArithmetic::from_terms(&terms[3..]))
    }

    fn fixed(number: Term<'_>) -> AffineBounds<'_> {
        AffineBounds::level(IntervalArithmetic::fixed(number))
    }

    fn unary(op: UnaryOp, x: Self::Value<'_>) -> Self::Value<'_> {
        match op {
            UnaryOp::Neg => x.negated(),
            UnaryOp::Abs => x.abs(),
            UnaryOp::Square => x.square(),
            UnaryOp::Sqrt => x.sqrt(),
            UnaryOp::Floor => x.floor(),
            UnaryOp::Sin | UnaryOp::Cos => x.wave(op),
            UnaryOp::Tan => x.wave(UnaryOp::Sin).divided_by(x.wave(UnaryOp::Cos)),
            UnaryOp::Exp | UnaryOp::Cosh | UnaryOp::Ln | UnaryOp::Log10 | UnaryOp::Acosh => {
                x.convex_or_concave(op)
            }
            UnaryOp::Asin
            | UnaryOp::Acos
            | UnaryOp::Atan
            | UnaryOp::Sinh
            | UnaryOp::Tanh
            | UnaryOp::Asinh
            | UnaryOp::Atanh => x.inflected_at_zero(op),
        }
    }

    fn binary<'g>(op: BinaryOp, a: Self::Value<'g>, b: Self::Value<'g>) -> Self::Value<'g> {
        match op {
            BinaryOp::Add => a.plus(b),
            BinaryOp::Sub => a.minus(b),
            BinaryOp::Mul => a.times(b),
            BinaryOp::Div => a.divided_by(b),
            BinaryOp::Rem => a.remainder(b),
            BinaryOp::Pow => power::<Self>(a.range.low.graph(), a, b, b.range.as_constant()),
            BinaryOp::Min | BinaryOp::Max => a.extreme(op, b),
            BinaryOp::Atan2 => a.atan2(b),
            BinaryOp::Copysign => {
                AffineBounds::select(b.interval().has_minus_sign(), a.abs().negated(), a.abs())
            }
            BinaryOp::Less
            | BinaryOp::LessEqual
            | BinaryOp::Equal
            | BinaryOp::NotEqual
            | BinaryOp::And
            | BinaryOp::Or => {
                AffineBounds::level(IntervalArithmetic::binary(op, a.interval(), b.interval()))
            }
        }
    }

    fn select<'g>(
        test: Self::Value<'g>,
        yes: Self::Value<'g>,
        no: Self::Value<'g>,
    ) -> Self::Value<'g> {
        AffineBounds::select(test.interval().truth(), yes, no)
    }

    fn may_hold(guard: Self::Value<'_>) -> Term<'_> {
        guard.interval().truth().possibly
    }

    fn intrinsic<'g>(
        intrinsic: &Arc<dyn Intrinsic>,
        guard: Term<'g>,
        arguments: &[Self::Value<'g>],
    ) -> Vec<Self::Value<'g>> {
        intrinsic::bounds(intrinsic, guard, arguments)
    }
}
