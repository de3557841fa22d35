//! Operators and functions on [`Term`]s, so that a formula is written as it is read.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Rem, Sub};

use super::graph::{IntoTerm, Term};
use super::op::{BinaryOp, UnaryOp};

macro_rules! operators {
    ($($operator:ident $method:ident $op:ident),*) => {$(
        impl<'g, R: IntoTerm<'g>> $operator<R> for Term<'g> {
            type Output = Self;

            fn $method(self, other: R) -> Self {
                self.binary(BinaryOp::$op, other)
            }
        }

        impl<'g> $operator<Term<'g>> for f64 {
            type Output = Term<'g>;

            fn $method(self, other: Term<'g>) -> Term<'g> {
                other.constant(self).binary(BinaryOp::$op, other)
            }
        }
    )*};
}
operators!(
    Add add Add, Sub sub Sub, Mul mul Mul, Div div Div, Rem rem Rem, BitAnd bitand And,
    BitOr bitor Or
);

impl Neg for Term<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.unary(UnaryOp::Neg)
    }
}

impl Not for Term<'_> {
    type Output = Self;

    fn not(self) -> Self {
        self.equals(0.0)
    }
}

macro_rules! unary_methods {
    ($($method:ident $op:ident),*) => {$(
        pub fn $method(self) -> Self {
            self.unary(UnaryOp::$op)
        }
    )*};
}

macro_rules! binary_methods {
    ($($method:ident $op:ident),*) => {$(
        pub fn $method(self, other: impl IntoTerm<'g>) -> Self {
            self.binary(BinaryOp::$op, other)
        }
    )*};
}

impl<'g> Term<'g> {
    unary_methods!(
        abs Abs, square Square, sqrt Sqrt, floor Floor, exp Exp, ln Ln, sin Sin, cos Cos,
        sinh Sinh, cosh Cosh
    );
    binary_methods!(
        pow Pow, min Min, max Max, atan2 Atan2, copysign Copysign, lt Less, le LessEqual,
        equals Equal, differs NotEqual
    );

    pub fn gt(self, other: impl IntoTerm<'g>) -> Self {
        other.into_term(self.graph()).lt(self)
    }

    pub fn ge(self, other: impl IntoTerm<'g>) -> Self {
        other.into_term(self.graph()).le(self)
    }

    pub fn ceil(self) -> Self {
        -(-self).floor()
    }

    /// Rounds towards zero.
    pub fn trunc(self) -> Self {
        self.abs().floor().copysign(self)
    }

    pub fn clamp(self, low: impl IntoTerm<'g>, high: impl IntoTerm<'g>) -> Self {
        self.max(low).min(high)
    }
}
