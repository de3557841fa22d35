//! Tests on intervals, in Kleene's logic of true, false and unknown.

use std::ops::Not;

use super::IntervalBounds;
use crate::formula::function::Operation;
use crate::formula::graph::Term;
use crate::formula::op::BinaryOp;

/// What is known of a test over all the numbers in some intervals. Each term is 1 or 0.
#[derive(Clone, Copy, Debug)]
pub struct Truth<'g> {
    pub certainly: Term<'g>,
    pub possibly: Term<'g>,
}

impl<'g> Truth<'g> {
    /// For `And` and `Or`.
    pub(super) fn combine(self, op: BinaryOp, other: Self) -> Self {
        Self {
            certainly: self.certainly.binary(op, other.certainly),
            possibly: self.possibly.binary(op, other.possibly),
        }
    }

    /// `yes` and `no` where the test may go either way, and otherwise the one that it picks, twice.
    pub fn candidates(self, yes: Term<'g>, no: Term<'g>) -> [Term<'g>; 2] {
        [self.possibly.select(yes, no), self.certainly.select(yes, no)]
    }

    /// The hull of the branches that may be taken.
    pub fn select(self, yes: IntervalBounds<'g>, no: IntervalBounds<'g>) -> IntervalBounds<'g> {
        let [low, other_low] = self.candidates(yes.low, no.low);
        let [high, other_high] = self.candidates(yes.high, no.high);
        let [undefined, other_undefined] = self.candidates(yes.undefined, no.undefined);
        IntervalBounds {
            low: low.min(other_low),
            high: high.max(other_high),
            undefined: (undefined + other_undefined) * 0.5,
        }
    }
}

impl Not for Truth<'_> {
    type Output = Self;

    fn not(self) -> Self {
        Self { certainly: !self.possibly, possibly: !self.certainly }
    }
}

impl<'g> From<Truth<'g>> for IntervalBounds<'g> {
    fn from(truth: Truth<'g>) -> Self {
        Self::new(truth.certainly, truth.possibly)
    }
}

impl<'g> IntervalBounds<'g> {
    /// Whether the number counts as true, as NaN does.
    pub(in crate::formula) fn truth(self) -> Truth<'g> {
        if self.is_truth() {
            return Truth { certainly: self.low, possibly: self.high };
        }
        let zero = self.low.constant(0.0);
        !self.equals(Self::new(zero, zero))
    }

    /// Whether it was made from a [`Truth`].
    pub(in crate::formula) fn is_truth(self) -> bool {
        let is_test = |bound: Term| match bound.operation() {
            Operation::Binary(op, ..) => op.is_test(),
            _ => matches!(bound.as_constant(), Some(0.0 | 1.0)),
        };
        is_test(self.low) && is_test(self.high) && self.undefined.as_constant() == Some(0.0)
    }

    /// For `Less` and `LessEqual`.
    pub(super) fn compare(self, op: BinaryOp, other: Self) -> Truth<'g> {
        let certainly = self.high.binary(op, other.low);
        let possibly = self.low.binary(op, other.high);
        self.false_for_nan(other, Truth { certainly, possibly })
    }

    pub(super) fn equals(self, other: Self) -> Truth<'g> {
        let certainly = self.high.le(other.low) & other.high.le(self.low);
        let possibly = self.low.le(other.high) & other.low.le(self.high);
        self.false_for_nan(other, Truth { certainly, possibly })
    }

    /// The sign of a zero or a NaN is not known.
    pub(in crate::formula) fn has_minus_sign(self) -> Truth<'g> {
        Truth {
            certainly: self.high.lt(0.0) & self.is_defined(),
            possibly: self.low.le(0.0) | !self.is_defined(),
        }
    }

    /// A comparison with `other`, from its truth for numbers.
    fn false_for_nan(self, other: Self, truth: Truth<'g>) -> Truth<'g> {
        let undefined = super::either_undefined(self.undefined, other.undefined);
        Truth {
            certainly: truth.certainly & undefined.le(0.0),
            possibly: truth.possibly & undefined.lt(1.0),
        }
    }
}
