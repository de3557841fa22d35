//! Elements, and their operations in every algebra.

use std::ops::{Add, Div, Mul, Neg, Rem, Sub};

use super::complex::ComplexTerm;
use super::function::ElementFunction;
use super::kind::Algebra;
use super::{hypercomplex, quaternion, triplex};
use crate::formula::graph::Term;

/// An element of an algebra, in a graph.
///
/// Products, quotients and [`apply`](Self::apply) panic unless [`Algebra::has_product`], which the
/// type checker sees to.
#[derive(Clone, Copy)]
pub struct Element<'g> {
    algebra: Algebra,
    /// Those beyond the algebra's dimension are zero.
    components: [Term<'g>; 4],
}

impl<'g> Element<'g> {
    /// The element whose component along each of the algebra's axes is `component(axis)`.
    pub(super) fn from_fn(algebra: Algebra, component: impl Fn(usize) -> Term<'g>) -> Self {
        let zero = component(0).constant(0.0);
        let padded = |axis| if axis < algebra.dimension() { component(axis) } else { zero };
        Self { algebra, components: std::array::from_fn(padded) }
    }

    /// For an `axis` from 0 to 3. It is zero beyond the algebra's dimension.
    pub fn component(self, axis: usize) -> Term<'g> {
        self.components[axis]
    }

    pub(super) fn components(self) -> [Term<'g>; 4] {
        self.components
    }

    pub fn pow(self, exponent: Term<'g>) -> Self {
        if exponent.as_constant() == Some(1.0) {
            return self;
        }
        match self.algebra {
            Algebra::Complex => self.with_complex(self.complex().pow(exponent)),
            Algebra::Quaternion => self.with(&quaternion::pow(self.components, exponent)),
            Algebra::Hypercomplex => self.with(&hypercomplex::pow(self.components, exponent)),
            Algebra::Triplex => self.with(&triplex::pow(self.xyz(), exponent)),
        }
    }

    pub fn apply(self, function: ElementFunction) -> Self {
        let of_complex = |z: ComplexTerm<'g>| z.apply(function);
        match self.algebra {
            Algebra::Complex => self.with_complex(of_complex(self.complex())),
            Algebra::Quaternion => self.with(&quaternion::apply(self.components, of_complex)),
            Algebra::Hypercomplex => self.with(&hypercomplex::apply(self.components, of_complex)),
            Algebra::Triplex => panic!("a triplex has no functions"),
        }
    }

    /// Negates all components but the first.
    pub fn conj(self) -> Self {
        let [x, y, z, w] = self.components;
        self.with(&[x, -y, -z, -w])
    }

    pub fn abs(self) -> Self {
        self.map(Term::abs)
    }

    pub fn floor(self) -> Self {
        self.map(Term::floor)
    }

    pub fn min(self, other: Self) -> Self {
        self.zip(other, Term::min)
    }

    pub fn max(self, other: Self) -> Self {
        self.zip(other, Term::max)
    }

    pub fn clamp(self, low: Self, high: Self) -> Self {
        self.max(low).min(high)
    }

    /// Each component's remainder, which has that component's sign.
    pub fn modulo(self, divisor: Self) -> Self {
        self.zip(divisor, Term::rem)
    }

    pub fn select(test: Term<'g>, yes: Self, no: Self) -> Self {
        yes.zip(no, |yes, no| test.select(yes, no))
    }

    pub fn dot(self, other: Self) -> Term<'g> {
        let [x, y, z, w] = self.zip(other, Term::mul).components;
        x + y + z + w
    }

    pub fn length(self) -> Term<'g> {
        self.dot(self).sqrt()
    }

    /// The cross product of the first three components.
    pub fn cross(self, other: Self) -> Self {
        let [a, b, c] = self.xyz();
        let [x, y, z] = other.xyz();
        self.with(&[b * z - c * y, c * x - a * z, a * y - b * x])
    }

    /// Turns the first three components about x, then y and then z. A fourth stays.
    pub fn rotate(self, degrees: [Term<'g>; 3]) -> Self {
        // The matrix comes first, since constant angles fold into it.
        let unit = |axis: usize| {
            std::array::from_fn(|own| degrees[0].constant(if own == axis { 1.0 } else { 0.0 }))
        };
        let columns = [0, 1, 2].map(|axis| rotated(unit(axis), degrees));
        let [x, y, z, w] = self.components;
        let row = |row: usize| columns[0][row] * x + columns[1][row] * y + columns[2][row] * z;
        self.with(&[row(0), row(1), row(2), w])
    }

    /// An element of the same algebra, padded with zeros.
    fn with(self, components: &[Term<'g>]) -> Self {
        let zero = self.components[0].constant(0.0);
        Self::from_fn(self.algebra, |axis| components.get(axis).copied().unwrap_or(zero))
    }

    fn with_complex(self, z: ComplexTerm<'g>) -> Self {
        self.with(&[z.re, z.im])
    }

    fn complex(self) -> ComplexTerm<'g> {
        ComplexTerm::new(self.components[0], self.components[1])
    }

    fn xyz(self) -> [Term<'g>; 3] {
        let [x, y, z, _] = self.components;
        [x, y, z]
    }

    fn map(self, operation: impl Fn(Term<'g>) -> Term<'g>) -> Self {
        Self::from_fn(self.algebra, |axis| operation(self.components[axis]))
    }

    fn zip(self, other: Self, operation: impl Fn(Term<'g>, Term<'g>) -> Term<'g>) -> Self {
        Self::from_fn(self.algebra, |axis| operation(self.components[axis], other.components[axis]))
    }
}

fn rotated<'g>(mut point: [Term<'g>; 3], degrees: [Term<'g>; 3]) -> [Term<'g>; 3] {
    for (axis, angle) in degrees.into_iter().enumerate() {
        let from = (axis + 1) % 3;
        let towards = (axis + 2) % 3;
        let turn = ComplexTerm::from_polar(angle.constant(1.0), angle * 1_f64.to_radians());
        let turned = ComplexTerm::new(point[from], point[towards]) * turn;
        point[from] = turned.re;
        point[towards] = turned.im;
    }
    point
}

impl Add for Element<'_> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.zip(other, Term::add)
    }
}

impl Sub for Element<'_> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.zip(other, Term::sub)
    }
}

impl Neg for Element<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.map(Term::neg)
    }
}

impl Mul for Element<'_> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let left = self.components;
        let right = other.components;
        match self.algebra {
            Algebra::Triplex => panic!("a triplex has no product"),
            // A square takes about half the operations of a product.
            _ if left == right => self.pow(left[0].constant(2.0)),
            Algebra::Complex => self.with_complex(self.complex() * other.complex()),
            Algebra::Quaternion => self.with(&quaternion::product(left, right)),
            Algebra::Hypercomplex => self.with(&hypercomplex::product(left, right)),
        }
    }
}

impl Div for Element<'_> {
    type Output = Self;

    /// The divisor's inverse stands on the right.
    fn div(self, divisor: Self) -> Self {
        self * divisor.pow(self.components[0].constant(-1.0))
    }
}

impl<'g> Mul<Term<'g>> for Element<'g> {
    type Output = Self;

    fn mul(self, factor: Term<'g>) -> Self {
        self.map(|component| component * factor)
    }
}

impl<'g> Div<Term<'g>> for Element<'g> {
    type Output = Self;

    /// A division costs several products, so all components share one.
    fn div(self, divisor: Term<'g>) -> Self {
        self * (1.0 / divisor)
    }
}
